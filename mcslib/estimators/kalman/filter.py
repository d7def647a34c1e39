"""The Kalman filter: interacting multiple models over a track's nodes, in sixteen lanes at once.

In each of x' and y' the state is (offset, slope, correlated noise). The offset is counted from the
latest node, and the noise in units of its own size. At each node a plane is in one of four modes:
quiet, a burst of noise, a hard scatter, or a kink.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array
from mcslib.jit import lanes
from mcslib.jit.compile import inline, inner
from mcslib.jit.lanes import WIDTH, Lanes, load, store
from mcslib.model.kalman import KalmanModel, Noise
from mcslib.physics.highland import RADIATION_LENGTH

MODES = 4
_BURST = 1
DEGREES_OF_FREEDOM = 31
"""Innovations are scored as Student's t, so that no single node can decide a track's energy."""
_LOG_NORM = math.lgamma(16) - math.lgamma(15.5) - 0.5 * math.log(DEGREES_OF_FREEDOM * math.pi)

# A kink is a deflection or a jump of any cause, the same at every energy. These are priors, not tuned.
_KINK_SPACING, _KINK_LENGTH = 2e4, 1.0  # cm
_KINK_ANGLE, _KINK_JUMP = 0.15, 0.5  # rad and cm, per √cm
_START_OFFSET, _START_SLOPE = 4.0, 0.25  # Variances at the start of a stretch.

# Rows of one plane's parameters: by mode; then the powers and decay rates; then six for each knot.
_ENTER, _LEAVE, _SCATTER, _SLOW, _JUMP, _BENDING, _ODDS_POWERS = (k * MODES for k in range(7))
_SIZE_POWERS, _DECAY, _KNOTS = _ODDS_POWERS + 3, _ODDS_POWERS + 5, _ODDS_POWERS + 7
# Rows of one plane's work array. A state is 3 means and 6 covariances, kept by mode.
_STATE, _CENTRE, _FROM_ALL, _TO_QUIET, _NOISE = 0, 9 * MODES, 9 * MODES + 3, 9 * MODES + 12, 9 * MODES + 21
_PROBABILITY, _OWN, _OTHERS, _PRIOR, _SCALE, _BASE, _INNOVATION = (_NOISE + 6 + k * MODES for k in range(7))
WORK_ROWS = _INNOVATION + MODES


class Node(NamedTuple):
    """What the filter knows of one node in one plane.

    `shift` is the change in offset over the `step` to it, and `knot` its |vx| as a position among the
    model's knots. `own`, `near` and `outer` are the logarithm of the roughness here and further out.
    """

    step: float
    shift: float
    knot: float
    n_points: float
    own: float
    near: float
    outer: float


def _plane_rows(model: KalmanModel, noise: Noise) -> list[float]:
    episodes, scatter = (noise.bursts, model.hard_scatters), (1, 1, model.hard_factor, 1)
    rows = [0, *(1 / episode.spacing for episode in episodes), 1 / _KINK_SPACING]
    rows += [0, *(1 / episode.length for episode in episodes), 1 / _KINK_LENGTH]
    rows += [factor * model.kappa for factor in scatter] + [
        factor * (model.kappa_slow - model.kappa) for factor in scatter
    ]
    rows += [0, 0, 0, _KINK_JUMP**2] + [
        noise.bending**2 / RADIATION_LENGTH + kink**2 for kink in (0, 0, 0, _KINK_ANGLE)
    ]
    rows += [*noise.odds_powers, *noise.size_powers, *(-1 / length for length in noise.lengths)]
    for white, correlated, burst, odds, roughness in np.log(
        [noise.white, noise.correlated, noise.burst, noise.burst_odds, noise.roughness]
    ).T:
        rows += [roughness, odds, white, correlated, white + noise.white_power * burst, correlated + burst]
    return rows


def pack(models: Sequence[KalmanModel]) -> Array:
    """Parameters as (plane, row, lane). One model fills every lane; otherwise there is one per lane."""
    values = np.moveaxis(
        np.array([[_plane_rows(model, model.x), _plane_rows(model, model.y)] for model in models]), 0, -1
    )
    return lanes.aligned(np.broadcast_to(values, (*values.shape[:2], WIDTH)))


@inner
def restart(parameters: Array, work: Array, slope: float) -> None:
    """Begin a stretch with a vague state, and with each mode as likely as it is on average."""
    total = lanes.spread(1.0)
    store(work, _PROBABILITY, 1.0)
    for mode in range(1, MODES):
        share = load(parameters, _ENTER + mode) / load(parameters, _LEAVE + mode)
        store(work, _PROBABILITY + mode, share)
        total += share
    for mode in range(MODES):
        store(work, _PROBABILITY + mode, load(work, _PROBABILITY + mode) / total)
        for k, value in enumerate((0.0, np.float64(slope), 0.0, _START_OFFSET, 0.0, 0.0, _START_SLOPE, 0.0, 1.0)):
            store(work, _STATE + 9 * mode + k, value)


@inline
def _local_noise(parameters: Array, work: Array, node: Node) -> Lanes:
    """Store the correlation, size and white variance for quiet and burst; return the factor on a burst's odds."""
    knot = min(int(node.knot), (len(parameters) - _KNOTS) // 6 - 2)
    at, between = _KNOTS + 6 * knot, lanes.spread(node.knot - knot)

    def interpolated(k: int) -> Lanes:
        return load(parameters, at + k) + between * (load(parameters, at + 6 + k) - load(parameters, at + k))

    def relative(roughness: float) -> Lanes:
        return lanes.minimum(lanes.maximum(roughness - interpolated(0), -1.5), 3.0)

    own, near, outer = relative(node.own), relative(node.near), relative(node.outer)
    averaging = 1.0 / math.sqrt(node.n_points)  # Not 1/n: neighbouring points are not independent.
    for level in range(2):
        growth = load(parameters, _SIZE_POWERS + level) * (own + near + outer) * (1 / 3)
        store(work, _NOISE + 3 * level, lanes.exp(node.step * load(parameters, _DECAY + level)))
        store(work, _NOISE + 3 * level + 1, lanes.exp(interpolated(3 + 2 * level) + growth))
        store(work, _NOISE + 3 * level + 2, averaging * lanes.exp(2.0 * (interpolated(2 + 2 * level) + growth)))
    odds = interpolated(1) + own * load(parameters, _ODDS_POWERS) + near * load(parameters, _ODDS_POWERS + 1)
    return lanes.exp(lanes.minimum(lanes.maximum(odds + outer * load(parameters, _ODDS_POWERS + 2), -9.0), 14.0))


@inline
def _pool(parameters: Array, work: Array, step: Lanes, burst_odds: Lanes) -> None:
    """Prepare to mix the modes: give each its prior, and turn the states into moments about their mean.

    A mode other than the quiet one is entered at the same rate from every mode. So what flows into
    it is one pooled sum, and mixing costs one pass over the modes instead of one per pair.
    """
    entering = everything = leaving = total = o = s = n = lanes.spread(0.0)
    for mode in range(MODES):
        entering += load(parameters, _ENTER + mode)
    for mode in range(MODES):
        p, leave, at = load(work, _PROBABILITY + mode), load(parameters, _LEAVE + mode), _STATE + 9 * mode
        stay = p / (1.0 + step * (entering - load(parameters, _ENTER + mode) + leave))
        store(work, _OWN + mode, stay)
        everything, leaving = everything + stay, leaving + stay * leave
        o, s, n = o + p * load(work, at), s + p * load(work, at + 1), n + p * load(work, at + 2)
    for k, value in enumerate((o, s, n)):
        store(work, _CENTRE + k, value)
    for mode in range(MODES):
        at = _STATE + 9 * mode
        do, ds, dn = load(work, at) - o, load(work, at + 1) - s, load(work, at + 2) - n
        for k, value in enumerate((do, ds, dn)):
            store(work, at + k, value)
        for k, value in enumerate((do * do, do * ds, do * dn, ds * ds, ds * dn, dn * dn)):
            store(work, at + 3 + k, load(work, at + 3 + k) + value)
    for k in range(9):
        pooled = returning = lanes.spread(0.0)
        for mode in range(MODES):
            moment = load(work, _OWN + mode) * load(work, _STATE + 9 * mode + k)
            pooled, returning = pooled + moment, returning + moment * load(parameters, _LEAVE + mode)
        store(work, _FROM_ALL + k, pooled)
        store(work, _TO_QUIET + k, returning)
    for mode in range(MODES):
        rate = step * load(parameters, _ENTER + mode) if mode else step
        own = load(work, _OWN + mode) * (1.0 - rate) if mode else load(work, _OWN)
        prior = own + rate * (everything if mode else leaving)
        inverse = 1.0 / prior
        store(work, _OWN + mode, own * inverse)
        store(work, _OTHERS + mode, rate * inverse)
        prior = prior * burst_odds if mode == _BURST else prior
        store(work, _PRIOR + mode, prior)
        total += prior
    total = 1.0 / total
    for mode in range(MODES):
        store(work, _PRIOR + mode, load(work, _PRIOR + mode) * total)


@inline
def _update(work: Array, mode: int, node: Node, q: Lanes, jump: Lanes) -> tuple[Lanes, Lanes]:
    """Predict and correct one mode; return the innovation and its inverse variance.

    `q` is the variance that the step adds to the slope, and `jump` that per cm to the offset.
    """
    at, pooled, level = _STATE + 9 * mode, _FROM_ALL if mode else _TO_QUIET, _NOISE + 3 * (mode == _BURST)
    step, rho, gain = lanes.spread(node.step), load(work, level), load(work, level + 1)

    def mixed(k: int) -> Lanes:
        return load(work, _OWN + mode) * load(work, at + k) + load(work, _OTHERS + mode) * load(work, pooled + k)

    o, s, n = mixed(0), mixed(1), mixed(2)
    oo, os, on = mixed(3) - o * o, mixed(4) - o * s, mixed(5) - o * n
    ss, sn, nn = mixed(6) - s * s, mixed(7) - s * n, mixed(8) - n * n
    s, n = s + load(work, _CENTRE + 1), rho * (n + load(work, _CENTRE + 2))
    o += load(work, _CENTRE) + step * s - node.shift
    oo += step * (2.0 * os + step * (ss + q * (1 / 3)) + jump)
    os, on = os + step * (ss + 0.5 * q), rho * (on + step * sn)
    ss, sn, nn = ss + q, rho * sn, 1.0 + rho * rho * (nn - 1.0)

    ho, hs, hn = oo + gain * on, os + gain * sn, on + gain * nn
    inverse = 1.0 / (lanes.maximum(ho + gain * hn, 1e-9) + load(work, level + 2))
    innovation = 0.0 - (o + gain * n)
    ko, ks, kn = ho * inverse, hs * inverse, hn * inverse
    for k, value in enumerate((o + ko * innovation, s + ks * innovation, n + kn * innovation)):
        store(work, at + k, value)
    for k, value in enumerate((oo - ko * ho, os - ko * hs, on - ko * hn, ss - ks * hs, sn - ks * hn, nn - kn * hn)):
        store(work, at + 3 + k, value)
    return innovation, inverse


@inline
def advance(parameters: Array, work: Array, node: Node, highland: Lanes, slowness: Lanes) -> Lanes:
    """Step one plane to a node and return minus the node's log-likelihood.

    `highland` is σH over 14 cm, and `slowness` the mass over the energy.
    """
    _pool(parameters, work, lanes.spread(node.step), _local_noise(parameters, work, node))
    least, total = lanes.spread(1e30), lanes.spread(0.0)
    for mode in range(MODES):
        width = highland * (load(parameters, _SCATTER + mode) + slowness * load(parameters, _SLOW + mode))
        q = node.step * (width * width * (1 / RADIATION_LENGTH) + load(parameters, _BENDING + mode))
        innovation, inverse = _update(work, mode, node, q, load(parameters, _JUMP + mode))
        precision = lanes.sqrt(inverse)
        pull = innovation * precision
        base = 1.0 + pull * pull * (1 / DEGREES_OF_FREEDOM)
        store(work, _INNOVATION + mode, pull)
        store(work, _BASE + mode, base)
        store(work, _SCALE + mode, precision * load(work, _PRIOR + mode))
        least = lanes.minimum(base, least)
    for mode in range(MODES):
        density = lanes.maximum(least / load(work, _BASE + mode), 0.05)
        for _ in range(4):  # The 16th power, which is (DEGREES_OF_FREEDOM + 1) / 2.
            density *= density
        density *= load(work, _SCALE + mode)
        store(work, _PROBABILITY + mode, density)
        total += density
    norm = 1.0 / total
    for mode in range(MODES):
        store(work, _PROBABILITY + mode, lanes.maximum(load(work, _PROBABILITY + mode) * norm, 1e-12))
    return 16.0 * lanes.log(least) + lanes.log(norm) - _LOG_NORM


@inner
def record_innovations(work: Array, out: Array) -> None:
    """Copy the last step's first lane: each mode's prior probability and pull."""
    for mode in range(MODES):
        out[mode, 0], out[mode, 1] = work[_PRIOR + mode, 0], work[_INNOVATION + mode, 0]
