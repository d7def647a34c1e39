"""The Kalman filter's measurements: means of a few path points, on an unrolled track.

A smooth reference direction follows the track. Steps between nodes are measured across it, and its
own turning is added back, so a curved track becomes two plane curves with small local slopes.
"""

import math
from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array
from mcslib.jit.compile import inner, kernel
from mcslib.tracks.geometry import (
    Vector,
    cross,
    dot,
    local_axes,
    minus,
    plus,
    point,
    put,
    squared_distance,
    touches,
    unit,
)
from mcslib.tracks.path import Paths

NODE_LENGTH = 3.6
"""The length of track in one node, in cm, as near as whole points allow."""

_SMOOTHING = 5  # Nodes on each side that set the reference direction.
_SMOOTHEST = 1e-3  # A floor under the roughness, in cm.
_MAX_GAP = 30.0  # The filter starts afresh after a longer gap, in cm.
_ALIGNMENT = 0.5  # Pull of x' towards the drift axis per node. It fades for tracks along that axis.


class Nodes(NamedTuple):
    """Track ``i`` has nodes ``offsets[i]:offsets[i + 1]``.

    `step` is the advance from the node before, and `dx` and `dy` the change in offset along x' and y'.
    A `step` of 0 starts a new stretch. `distance` runs along the track from the start vertex.
    `rough_x` and `rough_y` are the logarithm of how far, in cm, the node's points lie from the line
    through their neighbours. Scattering barely adds to that, so it shows where the noise is large.
    """

    offsets: Array
    distance: Array
    step: Array
    dx: Array
    dy: Array
    vx: Array
    n_points: Array
    rough_x: Array
    rough_y: Array


@inner
def _typical_spacing(path: Array) -> float:
    """The mean step, leaving out gaps, and those that a first mean shows to be long."""
    mean = np.inf
    for _ in range(2):
        total, count = 0.0, 0
        for i in range(1, len(path)):
            square = squared_distance(point(path, i), point(path, i - 1))
            if square <= 9 * mean * mean:
                total, count = total + math.sqrt(square), count + 1
        mean = total / count
    return max(mean, 1e-3)


@inner
def _average(path: Array, boxes: Array, means: Array, counts: Array, begins: Array, fresh: Array) -> int:
    """Group the points into nodes and return their number. `fresh` marks those that start a stretch."""
    spacing = _typical_spacing(path)
    size = max(1, int(NODE_LENGTH / spacing + 0.5))
    n, restart = 0, True
    for i in range(len(path)):
        here, before = point(path, i), point(path, max(i - 1, 0))
        square = squared_distance(here, before)
        if len(boxes) and touches(before, here, boxes):
            restart = True
            continue
        restart |= square > _MAX_GAP**2
        if restart or counts[n - 1] == size or square > (NODE_LENGTH + spacing) ** 2:
            put(means, n, here)
            counts[n], begins[n], fresh[n], restart = 1, i, restart, False
            n += 1
        else:
            counts[n - 1] += 1
            put(means, n - 1, plus(point(means, n - 1), 1.0 / counts[n - 1], minus(here, point(means, n - 1))))
    return n


@inner
def _roughness(path: Array, first: int, count: int, x: Vector, y: Vector) -> tuple[float, float]:
    square_x = square_y = _SMOOTHEST**2 * count
    for row in range(first, first + count if len(path) > 2 else first):
        i = min(max(row, 1), len(path) - 2)
        chord, side = minus(point(path, i + 1), point(path, i - 1)), minus(point(path, i), point(path, i - 1))
        off = plus(side, -dot(side, chord) / max(dot(chord, chord), 1e-12), chord)
        square_x, square_y = square_x + dot(off, x) ** 2, square_y + dot(off, y) ** 2
    return 0.5 * math.log(square_x / count), 0.5 * math.log(square_y / count)


@inner
def _unroll(path: Array, means: Array, begins: Array, distance: float, out: Nodes, at: int) -> float:
    """Write one stretch of nodes from row `at` on, and return the distance at its end."""
    n = len(means)
    z = unit(minus(point(means, min(_SMOOTHING - 1, n - 1)), point(means, 0)), (0.0, 0.0, 1.0))
    x, y = local_axes(z)
    heading_x = heading_y = 0.0
    for i in range(n):
        z = unit(minus(point(means, min(i + _SMOOTHING - 1, n - 1)), point(means, max(i - _SMOOTHING, 0))), z)
        heading_x, heading_y = heading_x + dot(z, x), heading_y + dot(z, y)
        x = plus(x, math.copysign(_ALIGNMENT, x[0] - z[0] * dot(x, z)), (1.0, 0.0, 0.0))
        x = unit(plus(x, -dot(x, z), z), local_axes(z)[0])
        y = cross(z, x)
        chord = minus(point(means, i), point(means, max(i - 1, 0)))
        step = max(dot(chord, z), 0.05) if i else 0.0
        distance += step
        out.distance[at + i], out.step[at + i], out.vx[at + i] = distance, step, abs(z[0])
        out.dx[at + i], out.dy[at + i] = dot(chord, x) + heading_x * step, dot(chord, y) + heading_y * step
        out.rough_x[at + i], out.rough_y[at + i] = _roughness(path, begins[i], int(out.n_points[at + i]), x, y)
    return distance


@kernel
def _make_nodes(offsets: Array, points: Array, boxes: Array, out: Nodes) -> None:
    most = 1
    for track in range(len(offsets) - 1):
        most = max(most, offsets[track + 1] - offsets[track])
    means, begins, fresh = np.empty((most, 3)), np.empty(most, np.int64), np.empty(most, np.bool_)
    for track in range(len(offsets) - 1):
        path = points[offsets[track] : offsets[track + 1]]
        at = out.offsets[track]
        # The vertices are left out: they are not measured as the points are.
        n = _average(path[1:-1], boxes, means, out.n_points[at:], begins, fresh) if len(path) else 0
        first, distance = 0, 0.0
        for last in range(1, n + 1):
            if last == n or fresh[last]:
                before = point(means, first - 1) if first else point(path, 0)
                distance += math.sqrt(squared_distance(point(means, first), before))
                distance = _unroll(path[1:-1], means[first:last], begins[first:last], distance, out, at + first)
                first = last
        out.offsets[track + 1] = at + n


def make_nodes(paths: Paths, boxes: Array) -> Nodes:
    """The nodes of each path. Points in the excluded `boxes` (n × 3 × 2) are left out."""
    out = Nodes(
        np.zeros(len(paths.offsets), np.int64), *(np.empty(len(paths.points), np.float32) for _ in Nodes._fields[1:])
    )
    _make_nodes(paths.offsets, paths.points, boxes, out)
    return Nodes(out.offsets, *(values[: out.offsets[-1]].copy() for values in out[1:]))
