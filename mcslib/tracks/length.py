"""A track's length without its noise.

The path visits every point, so noise and voxels lengthen it by several percent. The smoothed length joins the two
vertices through the means of short stretches of the path instead.
"""

import math

import numpy as np

from mcslib.arrays import Array
from mcslib.jit.compile import kernel
from mcslib.tracks.geometry import plus, point, squared_distance
from mcslib.tracks.path import Paths

STRETCH = 6.0
"""In cm. Much shorter, and noise stays in; much longer, and the curl at a muon's end is cut off."""


@kernel
def _smooth_lengths(offsets: Array, points: Array, out: Array) -> None:
    for track in range(len(out)):
        begin, end = offsets[track], offsets[track + 1] - 1
        if end < begin:
            continue
        length, previous, first, total = 0.0, point(points, begin), begin + 1, (0.0, 0.0, 0.0)
        for i in range(begin + 1, end):
            total = plus(total, 1.0, point(points, i))
            if i + 1 == end or squared_distance(point(points, i + 1), point(points, first)) > STRETCH**2:
                mean = plus((0.0, 0.0, 0.0), 1 / (i + 1 - first), total)
                length += math.sqrt(squared_distance(mean, previous))
                previous, first, total = mean, i + 1, (0.0, 0.0, 0.0)
        out[track] = length + math.sqrt(squared_distance(point(points, end), previous))


def smooth_lengths(paths: Paths) -> Array:
    """In cm; NaN where there is no path."""
    out = np.full(len(paths.length), np.nan)
    _smooth_lengths(paths.offsets, paths.points, out)
    return out
