"""Straight segments along a path, and the angles between them (arXiv:2605.03048, appendix B)."""

import math
from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array
from mcslib.jit.compile import inner, kernel
from mcslib.tracks.geometry import (
    Vector,
    dot,
    local_axes,
    minus,
    plus,
    point,
    principal_axis,
    put,
    sort_rows,
    touches,
    unit,
)
from mcslib.tracks.path import Paths

_MIN_REMAINING_POINTS = 10
_MIN_SPAN = 0.25  # Of the segment length. The stub before a gap has no usable direction.
_MAX_SEPARATION = 2.0  # Segment lengths between the two segments of an angle.


class Segments(NamedTuple):
    """Track ``i`` has segments ``offsets[i]:offsets[i + 1]``.

    `distance` (a segment's middle) and `reach` (its last point) are measured from the start vertex
    along the path's principal axis, as is each track's `extent` to the end vertex. A segment's angles
    are those to the one before: NaN for the first, across a gap, and at an excluded volume.
    """

    offsets: Array
    extent: Array
    n_points: Array
    distance: Array
    reach: Array
    theta_xz: Array
    theta_yz: Array
    direction: Array
    centre: Array


@inner
def _mark_excluded(path: Array, boxes: Array, excluded: Array) -> None:
    excluded[: len(path)] = False
    for i in range(1, len(path) if len(boxes) else 0):
        if touches(point(path, i - 1), point(path, i), boxes):
            excluded[i - 1] = excluded[i] = True


@inner
def _take_segment(path: Array, t: Array, rows: Array, axis: Vector, length: float, spare: Array) -> tuple[int, Vector]:
    """Move the next segment's points to the front of `rows`, keeping the order; return their number and axis."""
    first, n = rows[0], 1
    begin = t[first]
    while n < len(rows) and t[np.uintp(rows[np.uintp(n)])] - begin < length:
        n += 1
    if n < 2:
        return n, axis
    direction, origin = principal_axis(path, rows[:n], axis), point(path, first)
    taken, left, last = 0, 0, rows[n - 1]
    for row in rows:
        if t[np.uintp(row)] - begin > 2 * length:
            break
        if dot(minus(point(path, row), origin), direction) < length:
            rows[np.uintp(taken)] = row
            taken += 1
        else:
            spare[np.uintp(left)] = row
            left += 1
    rest = rows[taken:]
    for k in range(left):
        rest[k] = spare[k]
    unchanged = taken == n and rows[n - 1] == last
    return taken, direction if unchanged else principal_axis(path, rows[:taken], axis)


@kernel
def _cut_segments(offsets: Array, points: Array, length: float, boxes: Array, out: Segments) -> None:
    most = 1
    for track in range(len(offsets) - 1):
        most = max(most, offsets[track + 1] - offsets[track])
    rows, spare = np.empty(most, np.int64), np.empty(most, np.int64)
    t, excluded = np.empty(most), np.empty(most, np.bool_)
    for track in range(len(offsets) - 1):
        path = points[offsets[track] : offsets[track + 1]]
        n = len(path)
        at = out.offsets[track + 1] = out.offsets[track]
        if n == 0:
            continue
        for i in range(n):
            rows[i] = i
        start = point(path, 0)
        axis = principal_axis(path, rows[:n], unit(minus(point(path, n - 1), start), (0.0, 0.0, 1.0)))
        in_order, before = True, -np.inf
        for i in range(n):
            t[i] = dot(minus(point(path, i), start), axis)
            repeated = i in (1, n - 1) and point(path, i) == point(path, i - 1)  # A vertex is often a point too.
            in_order, before = in_order and (t[i] > before or repeated), t[i]
        out.extent[track] = t[n - 1]
        if not in_order:
            sort_rows(rows[:n], t, path, spare)
        _mark_excluded(path, boxes, excluded)
        done, reach, usable, incoming = 0, 0.0, False, axis
        while n - done >= _MIN_REMAINING_POINTS and t[rows[n - 1]] - reach > length / 2:
            count, direction = _take_segment(path, t, rows[done:n], axis, length, spare)
            taken, done = rows[done : done + count], done + count
            chord = minus(point(path, taken[-1]), point(path, taken[0]))
            if dot(chord, direction) < _MIN_SPAN * length:
                continue
            begin, clear = t[taken[-1]], True
            for row in taken:
                clear &= not excluded[np.uintp(row)]
                if reach < t[np.uintp(row)] < begin:
                    begin = t[np.uintp(row)]
            reach = t[taken[-1]]
            out.n_points[at], out.distance[at], out.reach[at] = len(taken), (begin + reach) / 2, reach
            out.theta_xz[at] = out.theta_yz[at] = np.nan
            if usable and clear and out.distance[at] - out.distance[at - 1] <= _MAX_SEPARATION * length:
                x, y = local_axes(incoming)
                out.theta_xz[at] = math.atan2(dot(direction, x), dot(direction, incoming))
                out.theta_yz[at] = math.atan2(dot(direction, y), dot(direction, incoming))
            put(out.direction, at, direction)
            put(out.centre, at, plus(point(path, taken[0]), 0.5, chord))
            at, usable, incoming = at + 1, clear, direction
        out.offsets[track + 1] = at


def cut_segments(paths: Paths, length: float, boxes: Array) -> Segments:
    """Cut each path into segments of `length` cm. `boxes` (n × 3 × 2) are the excluded volumes."""
    n, most = len(paths.length), len(paths.points) // 2  # A segment has two points or more.
    room = np.empty((max(most, 2), 11))  # One block, of which only the first rows are ever touched.
    columns = [*(room[:, k] for k in range(5)), room[:, 5:8], room[:, 8:]]
    out = Segments(np.zeros(n + 1, np.int64), np.full(n, np.nan), *columns)
    _cut_segments(paths.offsets, paths.points, float(length), boxes, out)
    n_points, *rest = (values[: out.offsets[-1]].copy() for values in out[2:])
    return Segments(out.offsets, out.extent, n_points.astype(np.int32), *rest)
