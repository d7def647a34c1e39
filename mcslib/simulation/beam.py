"""The muons' starting energies, places and directions, and their made-up weights."""

from typing import NamedTuple

import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.simulation.settings import Spectrum

MAX_WEIGHT = 1.25
MUONS_PER_POT = 2e-16


class Muons(NamedTuple):
    """Muons at their start. The beam runs along z."""

    kinetic: Array
    position: Array
    direction: Array
    weight: Array


def throw_muons(rng: np.random.Generator, n: int, spectrum: Spectrum, volume: Array, unweighted: bool) -> Muons:
    """`n` weighted muons, or with `unweighted` a Poisson sample of the same model and exposure."""
    n = rng.poisson(n * MAX_WEIGHT) if unweighted else n
    in_tail = rng.random(n) < spectrum.tail_fraction
    bulk = 0.02 + rng.gamma(spectrum.shape, spectrum.mean / spectrum.shape, n)
    kinetic = np.where(in_tail, rng.uniform(*spectrum.tail, n), bulk)
    # A momentum transfer Q² of about 0.3 GeV² sets the angle. The tail is kept wide, to reach every |vx| class.
    scale = np.where(in_tail, 0.15, 0.3 / (2 * (kinetic + 0.1) * (kinetic + 0.35)))
    cosine = 1 + scale * np.log1p(rng.random(n) * np.expm1(-2 / scale))
    sine, azimuth = np.sqrt(np.maximum(1 - cosine**2, 0)), rng.uniform(0, 2 * np.pi, n)
    direction = np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), cosine], axis=1)
    position = rng.uniform(volume[:, 0] + 3, volume[:, 1] - 3, (n, 3))
    muons = Muons(kinetic, position, direction, 1 + (MAX_WEIGHT - 1) * np.tanh(2 * (0.6 - kinetic)))
    if not unweighted:
        return muons
    kept = rng.random(n) * MAX_WEIGHT < muons.weight
    return Muons(kinetic[kept], position[kept], direction[kept], np.ones(kept.sum()))


def universe_factors(muons: Muons, universes: int, seed: int) -> Columns:
    """Smooth reweightings in energy and angle, the same in every file with this seed."""
    rng = np.random.default_rng([seed, 0xA11])
    shapes = np.stack([np.ones(len(muons.kinetic)), np.log(muons.kinetic / 0.5), muons.direction[:, 2] - 0.7], axis=1)
    sizes = {"flux": (0.06, 0.03, 0.0), "cross_section": (0.08, 0.04, 0.05), "reinteraction": (0.01, 0.005, 0.0)}
    return {
        name: np.exp(shapes @ rng.normal(0, size, (universes, 3)).T).astype(np.float32) for name, size in sizes.items()
    }
