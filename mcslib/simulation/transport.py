"""Muon transport in liquid argon, from first principles.

Energy loss is the Bethe formula with Sternheimer's density effect, and straggles through explicit
knock-on electrons. Deflection is screened Rutherford scattering with Molière's angles and a nuclear
form factor: large single scatters are drawn one by one, and the rest is Gaussian. Two choices
are made to match Geant4: Z² stands for the usual Z(Z + 1), which gives widths 3% larger, and the dipole
form factor is not squared, which would leave a third too few angles beyond 5σ.
Inside this module energies are in MeV.
"""

import math
from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array, offsets_from
from mcslib.jit.compile import allocating, inner, kernel
from mcslib.simulation.beam import Muons
from mcslib.tracks.geometry import Vector, local_axes, plus, point, put, unit

MUON, ELECTRON = 105.6584, 0.510999
Z, A, DENSITY, EXCITATION = 18.0, 39.948, 1.396, 188e-6
KNOCK_ON = 0.153537 * Z / A * DENSITY
"""The number of electrons above T per cm is about this / (β² T)."""

_STERNHEIMER = (0.19559, 3.0, 0.2, 3.0, 5.2146)  # a, k, x0, x1, C for liquid argon (Particle Data Group).
_KNOCK_ON_CUT = 0.2
_SINGLE_SCATTERS = 1.0  # Drawn explicitly in each step, on average.
_NUCLEUS = 1.27 * A**0.27 / 197.327  # Its radius, in 1/MeV.
_MAX_STEP = 0.6


class Trajectories(NamedTuple):
    """Muon ``i`` passed through ``points[offsets[i]:offsets[i + 1]]``, and `stopped` or left the volume."""

    offsets: Array
    points: Array
    stopped: Array


@inner
def _soft_loss(kinetic: float) -> tuple[float, float, float]:
    """The loss per cm to collisions below the knock-on cut, with β² and the largest energy transfer."""
    gamma = 1 + max(kinetic, 0.5) / MUON
    eta2 = gamma * gamma - 1
    beta2 = eta2 / (gamma * gamma)
    largest = 2 * ELECTRON * eta2 / (1 + 2 * gamma * ELECTRON / MUON + (ELECTRON / MUON) ** 2)
    a, k, x0, x1, c = _STERNHEIMER
    x = 0.5 * math.log10(eta2)
    density = 0.0 if x < x0 else 2 * math.log(10) * x - c + a * max(x1 - x, 0.0) ** k
    cut = min(_KNOCK_ON_CUT, largest)
    bracket = math.log(2 * ELECTRON * eta2 * cut / EXCITATION**2) - beta2 * (1 + cut / largest) - density
    return KNOCK_ON / beta2 * bracket, beta2, largest


@allocating
def _lose_energy(rng: np.random.Generator, kinetic: float, step: float) -> float:
    rate, beta2, largest = _soft_loss(kinetic - 0.5 * step * _soft_loss(kinetic)[0])
    loss, span = rate * step, 1 / _KNOCK_ON_CUT - 1 / largest
    for _ in range(rng.poisson(KNOCK_ON / beta2 * step * max(span, 0.0))):
        transfer = 1 / (1 / largest + span * rng.random())
        if rng.random() < 1 - beta2 * transfer / largest + 0.5 * (transfer / (kinetic + MUON)) ** 2:
            loss += transfer
    return loss


@allocating
def _deflect(rng: np.random.Generator, kinetic: float, step: float) -> tuple[float, float, float, float]:
    """The change in direction over a step, and the mean slope along it, in each of two planes."""
    p2 = kinetic * (kinetic + 2 * MUON)
    beta2 = p2 / (kinetic + MUON) ** 2
    critical2 = 0.157 * Z * Z / A * DENSITY * step / (p2 * beta2)
    screening2 = 2.007e-5 * Z ** (2 / 3) * (1 + 3.34 * (Z / 137.036) ** 2 / beta2) / p2
    border2 = critical2 / _SINGLE_SCATTERS
    width = math.sqrt(0.5 * critical2 * max(math.log(border2 / screening2) - 1, 0.0))
    a, b = width * rng.standard_normal(), width * rng.standard_normal()
    mean_a = a / 2 + width * rng.standard_normal() / math.sqrt(12)
    mean_b = b / 2 + width * rng.standard_normal() / math.sqrt(12)
    for _ in range(rng.poisson(_SINGLE_SCATTERS)):
        theta2 = border2 / (1 - rng.random())
        if theta2 < 1 and rng.random() < (1 + p2 * theta2 * _NUCLEUS**2 / 12) ** -2:
            azimuth, remaining = 2 * math.pi * rng.random(), rng.random()
            kick_a, kick_b = math.sqrt(theta2) * math.cos(azimuth), math.sqrt(theta2) * math.sin(azimuth)
            a, b, mean_a, mean_b = (a + kick_a, b + kick_b, mean_a + remaining * kick_a, mean_b + remaining * kick_b)
    return a, b, mean_a, mean_b


@inner
def _turn(direction: Vector, a: float, b: float) -> Vector:
    x, y = local_axes(direction)
    return unit(plus(plus(direction, a, x), b, y), direction)


@inner
def _inside(p: Vector, volume: Array) -> bool:
    return (
        volume[0, 0] <= p[0] <= volume[0, 1]
        and volume[1, 0] <= p[1] <= volume[1, 1]
        and volume[2, 0] <= p[2] <= volume[2, 1]
    )


@kernel
def _follow(
    rng: np.random.Generator, muons: Muons, volume: Array, spacing: float, most: Array, out: Trajectories
) -> None:
    parts = math.ceil(spacing / _MAX_STEP - 1e-9)
    step = spacing / parts
    for i in range(len(muons.kinetic)):
        kinetic, here, direction = 1e3 * muons.kinetic[i], point(muons.position, i), point(muons.direction, i)
        at = out.offsets[i]
        while kinetic > 0 and _inside(here, volume) and at < out.offsets[i] + most[i] - 1:
            put(out.points, at, here)
            at += 1
            for _ in range(parts):
                loss = _lose_energy(rng, kinetic, step)
                a, b, mean_a, mean_b = _deflect(rng, max(kinetic - loss / 2, kinetic / 2), step)
                here = plus(here, step * min(kinetic / loss, 1.0), _turn(direction, mean_a, mean_b))
                kinetic, direction = kinetic - loss, _turn(direction, a, b)
                if kinetic <= 0:
                    break
        out.stopped[i] = _inside(here, volume)
        if out.stopped[i]:
            put(out.points, at, here)
            at += 1
        out.offsets[i + 1] = at


def transport(rng: np.random.Generator, muons: Muons, volume: Array, spacing: float) -> Trajectories:
    """Follow each muon, with a point every `spacing` cm, until it stops or leaves `volume` (3 × 2)."""
    longest = np.minimum(1e3 * muons.kinetic / 1.4, 3 * np.linalg.norm(np.diff(volume)))
    most = (longest / spacing).astype(np.int64) + 3
    n = len(most)
    out = Trajectories(np.zeros(n + 1, np.int64), np.empty((offsets_from(most)[-1], 3)), np.zeros(n, bool))
    _follow(rng, muons, np.ascontiguousarray(volume, float), float(spacing), most, out)
    return out._replace(points=out.points[: out.offsets[-1]])
