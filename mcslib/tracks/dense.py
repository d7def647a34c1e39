"""The cheapest path through a dense cloud, in n log n time.

Each point is offered its 20 nearest forward steps, as in MicroBooNE's code. They are found in a k-d
tree whose nodes know how far forward they reach, which no library's tree offers.
"""

import math

import numpy as np

from mcslib.arrays import Array
from mcslib.jit.compile import allocating, inner
from mcslib.tracks.geometry import point, put, squared_distance

_STEPS = 20
_LEAF = 16
_MAX_LEAVES = 200  # Bounds a search even where thousands of points are equally far away.


@inner
def _halve(cloud: Array, axis: int) -> None:
    """Reorder the rows so that the first half lies below the second on `axis` (Hoare's selection)."""
    low, high, middle, state = 0, len(cloud) - 1, len(cloud) // 2, 12345
    while low < high:
        state = state * 48271 % 2147483647
        pivot, i, j = cloud[low + state % (high - low + 1), axis], low, high
        while i <= j:
            while cloud[i, axis] < pivot:
                i += 1
            while cloud[j, axis] > pivot:
                j -= 1
            if i <= j:
                for k in range(cloud.shape[1]):
                    cloud[i, k], cloud[j, k] = cloud[j, k], cloud[i, k]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high


@allocating
def _build(points: Array, n: int) -> tuple[Array, Array, Array]:
    """The points (x, y, z, t, row) in tree order, and each node's span and bounds. Node k has children 2k, 2k + 1."""
    leaves = 1
    while leaves * _LEAF < n:
        leaves *= 2
    cloud = np.empty((n, 5))
    for i in range(n):
        put(cloud, i, point(points, i))
        cloud[i, 3], cloud[i, 4] = points[i, 3], i
    spans, bounds = np.empty((2 * leaves, 2), np.int64), np.empty((2 * leaves, 4, 2))
    spans[1, 0], spans[1, 1] = 0, n
    for node in range(1, 2 * leaves):
        first, last = spans[node, 0], spans[node, 1]
        widest, extent = 0, -1.0
        for k in range(4):
            low, high = np.inf, -np.inf
            for value in cloud[first:last, k]:
                low, high = min(low, value), max(high, value)
            bounds[node, k, 0], bounds[node, k, 1] = low, high
            if k < 3 and high - low > extent:
                widest, extent = k, high - low
        if node < leaves:
            _halve(cloud[first:last], widest)
            spans[2 * node, 0], spans[2 * node + 1, 1] = first, last
            spans[2 * node, 1] = spans[2 * node + 1, 0] = (first + last) // 2
    return cloud, spans, bounds


@inner
def _gap(points: Array, i: int, bounds: Array, node: int) -> float:
    """The squared distance from point `i` to a node; infinite if the node holds nothing further forward."""
    if bounds[node, 3, 1] <= points[i, 3]:
        return np.inf
    total = 0.0
    for k in range(3):
        total += max(bounds[node, k, 0] - points[i, k], points[i, k] - bounds[node, k, 1], 0.0) ** 2
    return total


@allocating
def sweep_dense(points: Array, n: int, cost: Array, previous: Array) -> None:
    """Fill `cost` and `previous` for the first `n` rows (x, y, z, t) of `points`, which are sorted by t."""
    cloud, spans, bounds = _build(points, n)
    nearest, squares, stack = np.empty(_STEPS, np.int64), np.empty(_STEPS), np.empty(128, np.int64)
    cost[1:n] = np.inf
    for i in range(n - 1):
        if cost[i] == np.inf:
            continue
        squares[:] = np.inf
        stack[0], depth, visited = 1, 1, 0
        while depth > 0 and visited < _MAX_LEAVES:
            depth -= 1
            node = stack[depth]
            if _gap(points, i, bounds, node) >= squares[-1]:
                continue
            if 2 * node < len(spans):
                right_first = _gap(points, i, bounds, 2 * node + 1) < _gap(points, i, bounds, 2 * node)
                stack[depth], stack[depth + 1] = 2 * node + 1 - right_first, 2 * node + right_first
                depth += 2
                continue
            visited += 1
            for j in range(spans[node, 0], spans[node, 1]):
                square = squared_distance(point(points, i), point(cloud, j))
                if cloud[j, 3] > points[i, 3] and square < squares[-1]:
                    k = _STEPS - 1
                    while k > 0 and squares[k - 1] > square:
                        nearest[k], squares[k] = nearest[k - 1], squares[k - 1]
                        k -= 1
                    nearest[k], squares[k] = int(cloud[j, 4]), square
        for k in range(_STEPS):
            total = cost[i] + math.sqrt(squares[k]) + squares[k]
            if total < np.inf and total < cost[nearest[k]]:
                cost[nearest[k]], previous[nearest[k]] = total, i
