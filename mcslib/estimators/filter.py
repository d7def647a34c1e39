"""The Kalman filter: interacting multiple models over a track's nodes, in sixteen lanes at once.

In each of x' and y' the state is (offset, slope, correlated noise). The offset is counted from the
latest node, and the noise in units of its own size. Both planes share one mode at each node:
quiet, a mild burst of noise, a strong burst, a hard scatter, or a kink.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array
from mcslib.jit import lanes
from mcslib.jit.compile import inline, inner
from mcslib.jit.lanes import WIDTH, Lanes, load, store
from mcslib.model.kalman import KalmanModel
from mcslib.physics.highland import RADIATION_LENGTH

MODES = 5
DEGREES_OF_FREEDOM = 30
"""Innovations are scored as Student's t, so that no single node can decide a track's energy."""

# A kink is a deflection or a jump of any cause, the same at every energy. These are priors, not tuned.
_KINK_SPACING, _KINK_LENGTH = 2e4, 1.0  # cm
_KINK_ANGLE, _KINK_JUMP = 0.15, 0.5  # rad and cm, per √cm
_START_OFFSET, _START_SLOPE = 4.0, 0.25  # Variances at the start of a stretch.

# Rows of one mode's parameters; from _BENDING on they come in pairs for x' and y'. Noise sizes follow.
_ENTER, _LEAVE, _SCATTER, _SLOW, _JUMP, _BENDING, _DECAY, _SIZES = 0, 1, 2, 3, 4, 5, 7, 9
# Rows of the work array. A state is 3 means and 6 covariances, kept by mode and plane.
_STATE, _CENTRE, _FROM_ALL, _TO_QUIET = 0, 18 * MODES, 18 * MODES + 6, 18 * MODES + 24
_PROBABILITY, _OWN, _OTHERS, _PRIOR, _SCALE, _BASE, _INNOVATION = (18 * MODES + 42 + k * MODES for k in range(7))
WORK_ROWS = _INNOVATION + 2 * MODES


class Measurements(NamedTuple):
    """The fields of `mcslib.tracks.nodes.Nodes`, with vx as a position among the model's knots."""

    distance: Array
    step: Array
    dx: Array
    dy: Array
    knot: Array
    n_points: Array


def pack(models: Sequence[KalmanModel]) -> Array:
    """Parameters as (mode, row, lane). One model fills every lane; otherwise there is one per lane."""
    packed = []
    for m in models:
        rows = []
        for enter, leave, level, scatter, jump, kink in (
            (0.0, 0.0, 0.0, 1.0, 0.0, 0.0),
            (1 / m.mild_bursts.spacing, 1 / m.mild_bursts.length, m.mild_power, 1.0, 0.0, 0.0),
            (1 / m.strong_bursts.spacing, 1 / m.strong_bursts.length, 1.0, 1.0, 0.0, 0.0),
            (1 / m.hard_scatters.spacing, 1 / m.hard_scatters.length, 0.0, m.hard_factor, 0.0, 0.0),
            (1 / _KINK_SPACING, 1 / _KINK_LENGTH, 0.0, 1.0, _KINK_JUMP, _KINK_ANGLE),
        ):
            row = [enter, leave, scatter * m.kappa, scatter * (m.kappa_slow - m.kappa), jump**2]
            row += [noise.bending**2 / RADIATION_LENGTH + kink**2 for noise in (m.x, m.y)]
            row += [-1 / (noise.burst_length if level else noise.quiet_length) for noise in (m.x, m.y)]
            for k in range(len(m.vx_knots)):
                for noise in (m.x, m.y):
                    factor = noise.burst[k] ** level
                    row += [noise.white[k] * factor**noise.white_power, noise.correlated[k] * factor]
            rows.append(row)
        packed.append(rows)
    values = np.moveaxis(np.array(packed, np.float32), 0, -1)
    return lanes.aligned(np.broadcast_to(values, (*values.shape[:2], WIDTH)))


@inner
def restart(parameters: Array, work: Array, slope_x: float, slope_y: float) -> None:
    """Begin a stretch with a vague state, and with each mode as likely as it is on average."""
    rows, total = parameters.shape[1], lanes.spread(1.0)
    store(work, _PROBABILITY, 1.0)
    for mode in range(1, MODES):
        share = load(parameters, mode * rows + _ENTER) / load(parameters, mode * rows + _LEAVE)
        store(work, _PROBABILITY + mode, share)
        total += share
    for mode in range(MODES):
        store(work, _PROBABILITY + mode, load(work, _PROBABILITY + mode) / total)
        for plane in range(2):
            at = _STATE + 18 * mode + 9 * plane
            for k in range(9):
                store(work, at + k, 0.0)
            store(work, at + 1, slope_y if plane else slope_x)
            store(work, at + 3, _START_OFFSET)
            store(work, at + 6, _START_SLOPE)
            store(work, at + 8, 1.0)


@inline
def _pool(parameters: Array, work: Array, step: Lanes) -> None:
    """Prepare to mix the modes: give each its prior, and turn the states into moments about their mean.

    A mode other than the quiet one is entered at the same rate from every mode. So what flows into
    it is one pooled sum, and mixing costs one pass over the modes instead of one per pair.
    """
    rows, entering = parameters.shape[1], lanes.spread(0.0)
    for mode in range(MODES):
        entering += load(parameters, mode * rows + _ENTER)
    everything = leaving = lanes.spread(0.0)
    for mode in range(MODES):
        leave = load(parameters, mode * rows + _LEAVE)
        stay = load(work, _PROBABILITY + mode) / (1.0 + step * (entering - load(parameters, mode * rows + _ENTER) + leave))
        store(work, _OWN + mode, stay)
        everything, leaving = everything + stay, leaving + stay * leave
    for plane in range(2):
        for k in range(3):
            centre = lanes.spread(0.0)
            for mode in range(MODES):
                centre += load(work, _PROBABILITY + mode) * load(work, _STATE + 18 * mode + 9 * plane + k)
            store(work, _CENTRE + 3 * plane + k, centre)
        for mode in range(MODES):
            at, middle = _STATE + 18 * mode + 9 * plane, _CENTRE + 3 * plane
            o, s = load(work, at) - load(work, middle), load(work, at + 1) - load(work, middle + 1)
            n = load(work, at + 2) - load(work, middle + 2)
            _store_state(
                work,
                at,
                (o, s, n, load(work, at + 3) + o * o, load(work, at + 4) + o * s, load(work, at + 5) + o * n),
                (load(work, at + 6) + s * s, load(work, at + 7) + s * n, load(work, at + 8) + n * n),
            )
    for k in range(18):
        pooled = returning = lanes.spread(0.0)
        for mode in range(MODES):
            moment = load(work, _OWN + mode) * load(work, _STATE + 18 * mode + k)
            pooled, returning = pooled + moment, returning + moment * load(parameters, mode * rows + _LEAVE)
        store(work, _FROM_ALL + k, pooled)
        store(work, _TO_QUIET + k, returning)
    for mode in range(MODES):
        rate = step * load(parameters, mode * rows + _ENTER) if mode else step
        own = load(work, _OWN + mode) * (1.0 - rate) if mode else load(work, _OWN)
        prior = own + rate * (everything if mode else leaving)
        inverse = 1.0 / prior
        store(work, _PRIOR + mode, prior)
        store(work, _OWN + mode, own * inverse)
        store(work, _OTHERS + mode, rate * inverse)


@inline
def _store_state(work: Array, at: int, first: tuple[Lanes, ...], rest: tuple[Lanes, ...]) -> None:
    for k in range(6):
        store(work, at + k, first[k])
    for k in range(3):
        store(work, at + 6 + k, rest[k])


@inline
def _mixed(work: Array, mode: int, row: int) -> Lanes:
    """One moment of the states that lead to a mode."""
    others = load(work, (_FROM_ALL if mode else _TO_QUIET) + row)
    return load(work, _OWN + mode) * load(work, _STATE + 18 * mode + row) + load(work, _OTHERS + mode) * others


@inline
def _update(work: Array, mode: int, plane: int, step: Lanes, shift: float, noise: tuple[Lanes, ...]) -> tuple[Lanes, Lanes]:
    """Predict and correct one plane of one mode; return the innovation and its inverse variance.

    `noise` is the slope's and the offset's process variance, the correlation, and the noise's size and variance.
    """
    q, jump, rho, gain, white = noise
    row = 9 * plane
    o, s, n = _mixed(work, mode, row), _mixed(work, mode, row + 1), _mixed(work, mode, row + 2)
    oo, os = _mixed(work, mode, row + 3) - o * o, _mixed(work, mode, row + 4) - o * s
    on, ss = _mixed(work, mode, row + 5) - o * n, _mixed(work, mode, row + 6) - s * s
    sn, nn = _mixed(work, mode, row + 7) - s * n, _mixed(work, mode, row + 8) - n * n
    s, n = s + load(work, _CENTRE + 3 * plane + 1), rho * (n + load(work, _CENTRE + 3 * plane + 2))
    o += load(work, _CENTRE + 3 * plane) + step * s - shift
    oo += step * (2.0 * os + step * (ss + q * (1 / 3)) + jump)
    os, on = os + step * (ss + 0.5 * q), rho * (on + step * sn)
    ss, sn, nn = ss + q, rho * sn, 1.0 + rho * rho * (nn - 1.0)

    ho, hs, hn = oo + gain * on, os + gain * sn, on + gain * nn
    inverse = 1.0 / (lanes.maximum(ho + gain * hn, 0.0) + white)
    innovation = 0.0 - (o + gain * n)
    ko, ks, kn = ho * inverse, hs * inverse, hn * inverse
    _store_state(
        work,
        _STATE + 18 * mode + row,
        (o + ko * innovation, s + ks * innovation, n + kn * innovation, oo - ko * ho, os - ko * hs, on - ko * hn),
        (ss - ks * hs, sn - ks * hn, nn - kn * hn),
    )
    return innovation, inverse


@inner
def advance(
    parameters: Array, work: Array, nodes: Measurements, link: int, node: int, highland: Lanes, slowness: Lanes
) -> Lanes:
    """Step to `node` and return minus its log-likelihood.

    `link` is the row that holds the step: `node` itself going forward, ``node + 1`` going backward.
    `highland` is σH over 14 cm, and `slowness` the mass over the energy.
    """
    rows, step = parameters.shape[1], lanes.spread(nodes.step[link])
    sign = np.float32(1.0 if link == node else -1.0)
    knot = min(int(nodes.knot[node]), (rows - _SIZES) // 4 - 2)
    between = lanes.spread(nodes.knot[node] - knot)
    averaging = lanes.spread(1.0 / math.sqrt(nodes.n_points[node]))  # Neighbouring points are not independent.
    _pool(parameters, work, step)
    least = lanes.spread(1e30)
    for mode in range(MODES):
        p = mode * rows
        width = highland * (load(parameters, p + _SCATTER) + slowness * load(parameters, p + _SLOW))
        chi2, precision = lanes.spread(0.0), lanes.spread(1.0)
        for plane in range(2):
            size = p + _SIZES + 4 * knot + 2 * plane
            white = load(parameters, size) + between * (load(parameters, size + 4) - load(parameters, size))
            gain = load(parameters, size + 1) + between * (load(parameters, size + 5) - load(parameters, size + 1))
            rho = lanes.exp(step * load(parameters, p + _DECAY + plane))
            q = step * (width * width * (1 / RADIATION_LENGTH) + load(parameters, p + _BENDING + plane))
            noise = q, load(parameters, p + _JUMP), rho, gain, white * white * averaging
            shift = sign * (nodes.dy[link] if plane else nodes.dx[link])
            innovation, inverse = _update(work, mode, plane, step, shift, noise)
            square = innovation * innovation * inverse
            store(work, _INNOVATION + 2 * mode + plane, lanes.if_less(innovation, 0.0, 0.0 - square, square))
            chi2, precision = chi2 + square, precision * inverse
        base = 1.0 + chi2 * (1 / DEGREES_OF_FREEDOM)
        store(work, _BASE + mode, base)
        store(work, _SCALE + mode, lanes.sqrt(precision) * load(work, _PRIOR + mode))
        least = lanes.minimum(base, least)
    total = lanes.spread(0.0)
    for mode in range(MODES):
        density = lanes.maximum(least / load(work, _BASE + mode), 0.05)
        for _ in range(4):  # The 16th power, which is DEGREES_OF_FREEDOM / 2 + 1.
            density *= density
        density *= load(work, _SCALE + mode)
        store(work, _PROBABILITY + mode, density)
        total += density
    norm = 1.0 / total
    for mode in range(MODES):
        store(work, _PROBABILITY + mode, lanes.maximum(load(work, _PROBABILITY + mode) * norm, 1e-12))
    return 16.0 * lanes.log(least) + lanes.log(norm * (2 * math.pi))


@inner
def record_innovations(work: Array, out: Array) -> None:
    """Copy the last step's first lane: for each mode its prior, and the signed squared pulls in x' and y'."""
    for mode in range(MODES):
        out[mode, 0] = work[_PRIOR + mode, 0]
        for plane in range(2):
            out[mode, 1 + plane] = work[_INNOVATION + 2 * mode + plane, 0]
