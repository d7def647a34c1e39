"""A Kalman-filter likelihood of the points; docs/kalman.md describes it."""

from mcslib.moved import forward

__getattr__ = forward(__name__, f"{__name__}.likelihood", "mcslib.tracks.shorten")
