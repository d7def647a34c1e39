"""What the network is told about each kink. None of it depends on the energy, or on a later kink.

Every feature is even in the kinks and every predictor is odd, so a mirrored track has the same likelihood.
Features are scaled to be of order 1. A stored model is only valid for these definitions, so they cannot change.
"""

import math
from typing import Any, NamedTuple

import awkward as ak
import numpy as np

from mcslib.arrays import Array, unpack_records
from mcslib.jit.compile import allocating, inline, inner, kernel
from mcslib.model.learned import FEATURES, LAGS, PREDICTORS
from mcslib.physics.highland import RADIATION_LENGTH
from mcslib.tracks.kinks import KINK_STEP, Kinks

_SMALL = np.float32(3e-4**2)  # The square of a kink too small to tell from none.
_RECENT, _CROSSED, _LONG = 6, 8, 30  # Nodes that a running mean remembers.
# Columns of a stretch's history, for each node and plane.
_KINK, _SIZE, _LIKE_LAST, _LIKE_SECOND, _ROUGH, _STEP, _COUNT, _OUTLIERS = range(8)
# Columns of the running means, for each plane.
_RECENT_SIZE, _LONG_SIZE, _LONG_LAST, _LONG_SECOND, _USUAL_ROUGH = range(5)


class Described(NamedTuple):
    """Row ``2 * node + plane``. `thickness` is that of the argon in radiation lengths, and 0 where there is no kink."""

    features: Array
    predictors: Array
    kink: Array
    thickness: Array


def unpack_kinks(tracks: ak.Array) -> Kinks:
    """The ``kinks`` of tracks, as the kernels take them."""
    offsets, fields = unpack_records(tracks["kinks"])
    return Kinks(np.array(offsets), **{name: np.require(values, np.float32, "W") for name, values in fields.items()})


@allocating
def empty_rows(nodes: int) -> Described:
    """Room to describe so many nodes."""
    rows = 2 * nodes
    return Described(
        np.zeros((rows, FEATURES), np.float32),
        np.zeros((rows, PREDICTORS), np.float32),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.float32),
    )


@allocating
def empty_history(offsets: Array) -> Array:
    """Room for `describe` to work in, for any of the tracks."""
    most = 0
    for track in range(len(offsets) - 1):
        most = max(most, offsets[track + 1] - offsets[track])
    return np.zeros((most + LAGS + 2, 2, 8), np.float32)


@inline
def _likeness(a: np.float32, b: np.float32) -> np.float32:
    """From 1 for equal kinks to −1 for opposite ones."""
    return (a + a) * b / (a * a + b * b + _SMALL + _SMALL)


@inner
def _fill_history(kinks: Kinks, first: int, last: int, past: Array, means: Array) -> float:
    """Node ``first + i`` goes to row ``LAGS + i``; the rows around are 0. Return the usual count of points."""
    n, count = last - first, 0.0
    past[:LAGS], past[LAGS + n], means[:] = 0.0, 0.0, 0.0
    for node in range(first, last):
        means[0, _USUAL_ROUGH] += kinks.rough_x[node] / n
        means[1, _USUAL_ROUGH] += kinks.rough_y[node] / n
    for i in range(n):
        node, row = first + i, LAGS + i
        step = 2 * math.log(kinks.step[node] / np.float32(KINK_STEP)) if i else 0.0
        points = math.log(kinks.n_points[node] / np.float32(8))
        count += points / n
        for plane in range(2):
            kink = kinks.kink_y[node] if plane else kinks.kink_x[node]
            rough = kinks.rough_y[node] if plane else kinks.rough_x[node]
            past[row, plane, _KINK] = kink
            past[row, plane, _SIZE] = math.log(kink * kink + _SMALL) / 3 + 3.2 if i > 1 else 0.0
            past[row, plane, _LIKE_LAST] = _likeness(kink, past[row - 1, plane, _KINK])
            past[row, plane, _LIKE_SECOND] = _likeness(kink, past[row - 2, plane, _KINK])
            past[row, plane, _ROUGH] = (rough - means[plane, _USUAL_ROUGH]) / 1.5
            past[row, plane, _STEP], past[row, plane, _COUNT] = step, points
            past[row, plane, _OUTLIERS] = 3 * kinks.outliers[node]
    return count


@inline
def _copy(past: Array, row: int, plane: int, column: int, count: int, out: Array, at: int) -> int:
    """Append one column of `count` nodes, from `row` backwards."""
    for k in range(count):
        out[at + k] = past[row - k, plane, column]
    return at + count


@inner
def _describe_stretch(kinks: Kinks, first: int, last: int, history: Array, out: Described, at: int) -> None:
    means, past = history[0], history[1:]
    usual_count = _fill_history(kinks, first, last, past, means)
    crossed: Any = 0.0  # How alike the two planes' recent kinks are.
    for i in range(last - first):
        node, row = first + i, LAGS + i
        if i < 2:
            out.thickness[at + 2 * i] = out.thickness[at + 2 * i + 1] = 0.0
            continue
        vx = math.log(kinks.vx[node] + np.float32(0.03)) + 1
        for own in range(2):
            other, k = 1 - own, at + 2 * i + own
            f, predictors = out.features[k], out.predictors[k]
            f[0], f[1], f[2], f[3], f[4] = own, vx, 1 / (i - 1), usual_count, 4 * kinks.thickness[node]
            f[5], f[6] = (means[own, _USUAL_ROUGH] + 4) / 1.5, (means[other, _USUAL_ROUGH] + 4) / 1.5
            f[7], f[8], f[9] = means[own, _RECENT_SIZE], means[own, _LONG_SIZE], means[other, _LONG_SIZE]
            f[10], f[11] = 2 * means[own, _LONG_LAST], 2 * means[other, _LONG_LAST]
            f[12], f[13], f[14] = 2 * means[own, _LONG_SECOND], 2 * means[other, _LONG_SECOND], 2 * abs(crossed)
            f[15] = own * past[row, 0, _SIZE]  # y' is given x' at the same node.
            n = _copy(past, row, own, _STEP, 5, f, 16)
            n = _copy(past, row, own, _COUNT, 3, f, n)
            n = _copy(past, row, own, _OUTLIERS, 3, f, n)
            n = _copy(past, row + 1, own, _ROUGH, 4, f, n)
            n = _copy(past, row, other, _ROUGH, 2, f, n)
            n = _copy(past, row - 1, own, _SIZE, 4, f, n)
            n = _copy(past, row - 1, other, _SIZE, 2, f, n)
            n = _copy(past, row - 1, own, _LIKE_LAST, 3, f, n)
            _copy(past, row - 1, own, _LIKE_SECOND, 1, f, n)
            _copy(past, row - 1, own, _KINK, LAGS, predictors, 0)
            predictors[LAGS] = own * crossed * past[row, 0, _KINK]
            predictors[LAGS + 1] = crossed * past[row - 1, other, _KINK]
            out.kink[k] = past[row, own, _KINK]
            out.thickness[k] = (kinks.step[node] + kinks.step[node - 1]) / (2 * RADIATION_LENGTH)
        recent, long = 1 / min(i - 1, _RECENT), 1 / min(i - 1, _LONG)
        crossed += (_likeness(past[row, 0, _KINK], past[row, 1, _KINK]) - crossed) / _CROSSED
        for plane in range(2):
            means[plane, _RECENT_SIZE] += recent * (past[row, plane, _SIZE] - means[plane, _RECENT_SIZE])
            means[plane, _LONG_SIZE] += long * (past[row, plane, _SIZE] - means[plane, _LONG_SIZE])
            means[plane, _LONG_LAST] += long * (past[row, plane, _LIKE_LAST] - means[plane, _LONG_LAST])
            means[plane, _LONG_SECOND] += long * (past[row, plane, _LIKE_SECOND] - means[plane, _LONG_SECOND])


@inner
def describe(kinks: Kinks, first: int, last: int, history: Array, out: Described, at: Any) -> None:
    """Describe one track's nodes ``first:last`` in the rows of `out` from `at` on."""
    begin = first
    for end in range(first + 1, last + 1):
        if end == last or kinks.step[end] == 0:
            _describe_stretch(kinks, begin, end, history, out, at + 2 * (begin - first))
            begin = end


@kernel
def describe_all(kinks: Kinks) -> Described:
    """Describe every node."""
    out, history = empty_rows(len(kinks.step)), empty_history(kinks.offsets)
    for track in range(len(kinks.offsets) - 1):
        describe(kinks, kinks.offsets[track], kinks.offsets[track + 1], history, out, 2 * kinks.offsets[track])
    return out
