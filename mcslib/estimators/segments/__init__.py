"""The paper's likelihood of the angles between segments. Its tune is made in `mcslib.tuning`."""

from mcslib.moved import forward

__getattr__ = forward(__name__, f"{__name__}.likelihood")
