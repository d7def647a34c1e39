"""The search for the most likely energy, shared by all estimators.

A likelihood curve can have several maxima, so it is scanned in ln T and then refined around the two
best. Every sample is kept, and the interval and the ambiguity are read from them.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcslib.arrays import Array
from mcslib.jit import lanes
from mcslib.jit.compile import allocating, inline, inner
from mcslib.jit.lanes import WIDTH, Lanes
from mcslib.model.methods import MAX_KINETIC, MIN_KINETIC
from mcslib.physics.range import MIN_RESIDUAL_RANGE, RangeTable

_LOWEST = math.log(MIN_KINETIC)
_SCAN_FROM = math.log(0.035)  # Below this a muon stops within half a segment, and the curve is all but flat.
_AT_BOUND = 1e-3  # In ln T.
_MAX_SAMPLES = 16 * WIDTH
_RIVAL = 8.0  # A second maximum is refined if its scan value is within this of the best log-likelihood.
_HOPELESS = 40.0  # The scan goes no lower once the log-likelihood has fallen so far.
_SLICES = 4  # Per pair of samples, when the likelihood is integrated.
# Further samples around the maximum, in ln T. They include the limits of the ambiguity.
_AMBIGUOUS = math.log(0.8), math.log(1.2)
_AROUND = np.sort([*_AMBIGUOUS, *(sign * x for x in (0.01, 0.025, 0.045, 0.07, 0.1, 0.14, 0.3) for sign in (-1, 1))])


class Request(NamedTuple):
    """What to find out about each track.

    The interval holds the energies whose log-likelihood is within `threshold` of the best.
    `probe` is a kinetic energy to test; see `Found.probe_drop`. Where `tilt` is a number, the maximum
    is corrected: below `stopping_below` it is multiplied by `stopping_scale`, and above it is replaced
    by the median, over ln T, of the likelihood times T ** -tilt.
    """

    wanted: Array
    threshold: Array
    stopping_below: Array
    probe: Array
    tilt: Array
    stopping_scale: float
    backward: bool


class Found(NamedTuple):
    """Results by track, in kinetic energy; NaN for a track that was not wanted.

    `probe_drop` is the least threshold at which the interval would hold the probe energy.
    `backward` is the best log-likelihood with the track reversed.
    """

    kinetic: Array
    low: Array
    high: Array
    ambiguity: Array
    log_likelihood: Array
    backward: Array
    probe_drop: Array


def range_rows(table: RangeTable, mass: float) -> Array:
    """The range table for `start_range` and `kinetic_at`: range, energy and the slope upwards."""
    energy, length = table.knots(mass)
    rows = np.stack([length[:-1], energy[:-1], np.diff(energy) / np.diff(length)], axis=1)
    return np.ascontiguousarray(rows, np.float32)


@inline
def _rows_for(table: Array, column: int, values: Lanes) -> range:
    """The rows of the table in which any of the lanes lies."""
    low, high, first, last = lanes.lowest(values), lanes.highest(values), 0, 0
    for k in range(1, len(table)):
        first, last = first + (table[k, column] <= low), last + (table[k, column] <= high)
    return range(first, last + 1)


@inner
def start_range(table: Array, kinetic: Lanes) -> Lanes:
    """Range from kinetic energy."""
    result = lanes.spread(0.0)
    for k in _rows_for(table, 1, lanes.maximum(kinetic, 0.0)):
        result = lanes.if_less(kinetic, table[k, 1], result, table[k, 0] + (kinetic - table[k, 1]) / table[k, 2])
    return result


@inline
def rows_within(table: Array, full_range: Lanes, nearest: float, farthest: float) -> tuple[int, int]:
    """The slice of the table that `kinetic_at` needs between two distances. Most of its time goes on the rows."""
    first = _rows_for(table, 0, lanes.maximum(full_range - farthest, MIN_RESIDUAL_RANGE)).start
    return first, _rows_for(table, 0, lanes.maximum(full_range - nearest, MIN_RESIDUAL_RANGE)).stop


@inline
def kinetic_at(table: Array, full_range: Lanes, distance: float) -> Lanes:
    """Kinetic energy after `distance` cm, with at least 1 cm of range left."""
    left = lanes.maximum(full_range - distance, MIN_RESIDUAL_RANGE)
    result = table[0, 1] + (left - table[0, 0]) * table[0, 2]
    for k in range(1, len(table)):
        beyond = left - table[k, 0]
        result = lanes.if_less(beyond, 0.0, result, table[k, 1] + beyond * table[k, 2])
    return result


@inner
def _merge(x: Array, y: Array, n: int, trial: Array, values: Array) -> int:
    """Insert new samples into the sorted ones, leaving out repeats; return their new number."""
    for k in range(1, WIDTH):  # They are nearly in order already.
        j, place, value = k, trial[k], values[k]
        while j > 0 and trial[np.uintp(j - 1)] > place:
            trial[np.uintp(j)], values[np.uintp(j)], j = trial[np.uintp(j - 1)], values[np.uintp(j - 1)], j - 1
        trial[np.uintp(j)], values[np.uintp(j)] = place, value
    new, old = 0, 0
    for k in range(WIDTH):
        while old < n and x[np.uintp(old)] < trial[k] - 1e-5:
            old += 1
        if (old == n or x[np.uintp(old)] > trial[k] + 1e-5) and (new == 0 or trial[k] > trial[new - 1] + 1e-5):
            trial[new], values[new], new = trial[k], values[k], new + 1
    old = n
    for k in range(new - 1, -1, -1):
        while old > 0 and x[np.uintp(old - 1)] > trial[k]:
            x[np.uintp(old + k)], y[np.uintp(old + k)], old = x[np.uintp(old - 1)], y[np.uintp(old - 1)], old - 1
        x[np.uintp(old + k)], y[np.uintp(old + k)] = trial[k], values[k]
    return n + new


@inner
def _lowest(y: Array, first: int, last: int) -> int:
    best, least = first, y[first]
    for i in range(first + 1, last):
        if y[np.uintp(i)] < least:
            best, least = i, y[np.uintp(i)]
    return best


@inner
def _rival(y: Array, n: int, best: int) -> int:
    """The lowest other local minimum that is worth refining, or -1."""
    rival, limit = -1, y[best] + _RIVAL
    for i in range(n):
        if i != best and y[i] < limit and (i == 0 or y[i] < y[i - 1]) and (i == n - 1 or y[i] < y[i + 1]):
            rival, limit = i, y[i]
    return rival


@inner
def _vertex(x: Array, y: Array, n: int, i: int) -> tuple[float, float]:
    """The minimum of the parabola through sample `i` and its neighbours."""
    if i == 0 or i == n - 1:
        return x[i], y[i]
    left, right = (y[i] - y[i - 1]) / (x[i] - x[i - 1]), (y[i + 1] - y[i]) / (x[i + 1] - x[i])
    bend = (right - left) / (x[i + 1] - x[i - 1])
    if not bend > 0:
        return x[i], y[i]
    slope = left + bend * (x[i] - x[i - 1])
    return x[i] - slope / (2 * bend), y[i] - slope * slope / (4 * bend)


@inner
def _crossing(x: Array, depth: Array, outer: int, inward: int, level: float) -> float:
    """Where `depth` first falls to `level`, coming in from the sample `outer`; infinite if it starts there."""
    i = outer
    while depth[i] > level:
        i += inward
    if i == outer:
        return -inward * np.inf
    return x[i] + (x[i - inward] - x[i]) * (level - depth[i]) / (depth[i - inward] - depth[i])


@inner
def _median(x: Array, depth: Array, n: int, tilt: float) -> float:
    """The median in x of exp(−depth² − tilt · x), with `depth` linear between the samples."""
    half = np.inf
    for _ in range(2):  # First to find the whole area, then to stop at half of it.
        area = 0.0
        for i in range(n - 1):
            width = (x[i + 1] - x[i]) / _SLICES
            for k in range(_SLICES if min(depth[i], depth[i + 1]) < 4.5 else 0):
                here = depth[i] + (depth[i + 1] - depth[i]) * (k + 0.5) / _SLICES
                height = math.exp(-here * here - tilt * (x[i] + (k + 0.5) * width))
                if area + height * width > half:
                    return x[i] + k * width + (half - area) / height
                area += height * width
        half = area / 2
    return x[_lowest(depth, 0, n)]


@inner
def _summarise(
    x: Array, y: Array, n: int, peak: float, least: float, highest: float, request: Request, out: Found, k: int
) -> None:
    """Fill row `k` from the samples, which this overwrites with the square root of their drop."""
    log_highest = math.log(highest)
    rival, top, least = np.inf, 0, min(least, y[_lowest(y, 0, n)])
    for i in range(n):
        if x[i] <= max(peak + _AMBIGUOUS[0], _LOWEST) + 2e-5 or x[i] >= min(peak + _AMBIGUOUS[1], log_highest) - 2e-5:
            rival = min(rival, y[i])
        y[i] = math.sqrt(y[i] - least)  # Linear in ln T on both sides of a Gaussian peak.
        if abs(x[i] - peak) < abs(x[top] - peak):
            top = i
    if top == _lowest(y, 0, n):
        x[top] = peak
    y[_lowest(y, 0, n)] = 0.0
    if not _LOWEST + _AT_BOUND < peak < log_highest - _AT_BOUND:
        kinetic = MIN_KINETIC if peak < 0 else highest
    elif math.isnan(request.tilt[k]):
        kinetic = math.exp(peak)
    elif math.exp(peak) < request.stopping_below[k]:
        kinetic = math.exp(peak) * request.stopping_scale
        for i in range(n):  # The interval moves with the estimate.
            x[i] += math.log(request.stopping_scale)
    else:
        kinetic = math.exp(_median(x, y, n, request.tilt[k]))
    level = math.sqrt(request.threshold[k])
    out.kinetic[k], out.log_likelihood[k], out.ambiguity[k] = kinetic, -least, math.exp(least - rival)
    out.low[k] = min(math.exp(_crossing(x, y, 0, 1, level)), kinetic)
    out.high[k] = max(math.exp(_crossing(x, y, n - 1, -1, level)), kinetic)
    if request.probe[k] > 0:
        probe, i = min(max(math.log(request.probe[k]), x[0]), x[n - 1]), 1
        while i < n - 1 and x[i] < probe:
            i += 1
        depth = y[i - 1] + (y[i] - y[i - 1]) * (probe - x[i - 1]) / (x[i] - x[i - 1])
        beyond = _lowest(y, i, n) if probe > math.log(kinetic) else _lowest(y, 0, i)
        out.probe_drop[k] = min(depth, y[beyond]) ** 2


def make_search(
    curve: Callable[..., Lanes], scans: int, smooth: float, highest: float = MAX_KINETIC
) -> Callable[[Any, Request, Found], None]:
    """Compile the search for one likelihood, with a first scan of ``scans * WIDTH`` energies up to `highest`.

    ``curve(data, track, backward, kinetic)`` gives minus the log-likelihood at each starting energy.
    Refining stops once the best sample's neighbours are within `smooth` of it. The reversed track
    needs only its best likelihood, so it gets a coarser search.
    """
    log_highest = math.log(highest)

    @inner
    def sample(data: Any, track: int, backward: bool, work: Array, x: Array, y: Array, n: int) -> int:
        lanes.store(work, 1, curve(data, track, backward, lanes.exp(lanes.load(work, 0))))
        return _merge(x, y, n, work[0], work[1])

    @inner
    def zoom(data: Any, track: int, backward: bool, work: Array, x: Array, y: Array, n: int, i: int) -> int:
        low, high = x[max(i - 1, 0)], x[min(i + 1, n - 1)]
        for k in range(WIDTH):  # Half on each side, so that the samples stay evenly spaced.
            side = low if (k < WIDTH // 2 and i > 0) or i == n - 1 else high
            steps = WIDTH // 2 - k if k < WIDTH // 2 else k + 1 - WIDTH // 2
            work[0, k] = x[i] + (side - x[i]) * steps / (WIDTH // 2 + 1)
        return sample(data, track, backward, work, x, y, n)

    @inner
    def maximise(data: Any, track: int, backward: bool, work: Array, x: Array, y: Array) -> int:
        n: Any = np.int64(0)  # A literal 0 would make numba compile `sample` twice.
        passes = 1 if backward else scans
        for scan in range(passes - 1, -1, -1):
            if n and y[0] > y[_lowest(y, 0, n)] + _HOPELESS:
                break
            for k in range(WIDTH):
                even = _SCAN_FROM + (log_highest - _SCAN_FROM) * (scan * WIDTH + k - 1) / (passes * WIDTH - 2)
                work[0, k] = even if scan or k else _LOWEST
            n = sample(data, track, backward, work, x, y, n)
        best = _lowest(y, 0, n)
        rival = _rival(y, n, best)
        if rival >= 0:
            before = n
            n = zoom(data, track, backward, work, x, y, n, rival)
            best += n - before if rival < best else 0
        for _ in range(1 if backward else 3):
            n = zoom(data, track, backward, work, x, y, n, best)
            best = _lowest(y, 0, n)
            if max(y[max(best - 1, 0)], y[min(best + 1, n - 1)]) < y[best] + smooth:
                break
        return n

    @allocating
    def search(data: Any, request: Request, out: Found) -> None:
        work, x, y = np.empty((2, WIDTH), np.float32), np.empty(_MAX_SAMPLES), np.empty(_MAX_SAMPLES)
        for track in range(len(request.wanted)):
            for reverse in range((1 + request.backward) * request.wanted[track]):
                backward = reverse == 1
                n = maximise(data, track, backward, work, x, y)
                peak, least = _vertex(x, y, n, _lowest(y, 0, n))
                if backward:
                    out.backward[track] = -least
                    continue
                for k in range(WIDTH):
                    work[0, k] = min(max(peak + _AROUND[k], _LOWEST), log_highest)
                n = sample(data, track, backward, work, x, y, n)
                _summarise(x, y, n, peak, least, highest, request, out, track)

    return search
