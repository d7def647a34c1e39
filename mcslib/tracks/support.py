"""Whether the points support the path that was found through them.

Real tracks have holes, at dead wires or where they run along a wire, and their vertices may lie beyond one.
So a hole is no fault unless it is most of the track, leads off the track's line, or cuts across a bend.
"""

import math

import numpy as np

from mcslib.arrays import Array
from mcslib.jit.compile import inner, kernel
from mcslib.tracks.clouds import Clouds
from mcslib.tracks.geometry import dot, minus, plus, point, squared_distance, unit
from mcslib.tracks.path import Paths, drift_first
from mcslib.tracks.status import PathFault

HOLE = 10.0
"""A longer step, in cm, is not covered by points."""

_NONE, _FAR_VERTEX, _MOSTLY_GAP = map(int, (PathFault.none, PathFault.far_vertex, PathFault.mostly_gap))
_FARTHEST = 100.0  # The most that a vertex may lie from the points, in cm.
_ASIDE = (15.0, 0.5, 35.0)  # And from the track's line: so many cm and this share of the former, up to a limit.
_LEVER = 25.0  # The length of track that gives that line, in cm.
_LINK = 2.5  # Points this many usual steps apart, or closer, are joined.


@inner
def _is_far(path: Array, vertex: int, inward: int) -> bool:
    nearest, i = point(path, vertex + inward), vertex + inward
    offset = minus(point(path, vertex), nearest)
    distance = math.sqrt(dot(offset, offset))
    if distance <= _ASIDE[0]:
        return False
    while 0 < i + inward < len(path) - 1 and squared_distance(point(path, i), nearest) < _LEVER**2:
        i += inward
    outward = unit(minus(nearest, point(path, i)), (0.0, 0.0, 0.0))
    aside = plus(offset, -max(dot(offset, outward), 0.0), outward)
    return distance > _FARTHEST or dot(aside, aside) > min(_ASIDE[0] + _ASIDE[1] * distance, _ASIDE[2]) ** 2


@kernel
def _examine(
    offsets: Array, points: Array, length: Array, sizes: Array, faults: Array, holes: Array, spacing: Array
) -> None:
    for track in range(len(length)):
        path, count = points[offsets[track] : offsets[track + 1]], 0
        if not len(path):
            continue
        for i in range(1, len(path)):
            square = squared_distance(point(path, i), point(path, i - 1))
            if square > HOLE**2:
                holes[track], count = holes[track] + math.sqrt(square), count + 1
        steps = max(len(path) - 3, 1)
        spacing[track] = (length[track] - holes[track]) / max(steps - count, 1)
        if 2 * count > steps:  # Either the points are that far apart, or the path misses most of them.
            spacing[track] = length[track] / max(sizes[track] - 1, 1)
        if _is_far(path, 0, 1) or _is_far(path, len(path) - 1, -1):
            faults[track] = _FAR_VERTEX
        elif 2 * holes[track] > length[track]:
            faults[track] = _MOSTLY_GAP


def _doubles_back(cloud: Array, path: Array, spacing: float) -> bool:
    """Whether points join the two sides of a hole. The path must advance, so it cuts across a bend that does not."""
    from scipy.sparse import coo_array  # Rarely needed, and slow to import.
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    link = min(_LINK * max(spacing, 0.6), 0.8 * HOLE)
    cloud = cloud[np.unique(np.floor(cloud / (link / 4)), axis=0, return_index=True)[1]]  # Bounds the pairs.
    tree = KDTree(cloud)
    pairs = tree.query_pairs(link, output_type="ndarray").T
    part = connected_components(coo_array((np.ones(pairs.shape[1]), pairs), shape=(len(cloud),) * 2), False)[1]
    before = np.flatnonzero(np.linalg.norm(np.diff(path, axis=0), axis=1) > HOLE)
    return bool(np.any(part[tree.query(path[before])[1]] == part[tree.query(path[before + 1])[1]]))


def examine_paths(clouds: Clouds, paths: Paths, shortest: float) -> tuple[Array, Array]:
    """The `PathFault` of each path of at least `shortest` cm, and the distance between its points outside holes."""
    n = len(clouds)
    faults, holes, spacing = np.full(n, _NONE, np.int32), np.zeros(n), np.full(n, np.nan)
    _examine(paths.offsets, paths.points, paths.length, np.diff(clouds.offsets), faults, holes, spacing)
    for row in np.flatnonzero((holes > 0) & (faults != _FAR_VERTEX)).tolist():
        path = paths.points[paths.offsets[row] + 1 : paths.offsets[row + 1] - 1]
        if clouds.offsets[row + 1] - clouds.offsets[row] - len(path) < HOLE / (_LINK * max(spacing[row], 0.6)):
            continue
        cloud = clouds.points(row)[:, drift_first(clouds.drift_axis)]
        steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
        if steps.max(initial=0) > HOLE and _doubles_back(cloud, path, spacing[row]):
            faults[row] = PathFault.doubles_back
    return np.where(paths.length >= shortest, faults, _NONE).astype(np.int32), spacing
