"""The Highland width of the planar scattering angle (arXiv:2605.03048, eqs. 2.1 and 2.2)."""

import math
from typing import Any

import numpy as np

from mcslib.physics.particles import MUON_MASS

RADIATION_LENGTH = 14.0
HIGHLAND_CONSTANT = 0.0136


def length_factor(length: float) -> float:
    """The width over `length` cm of liquid argon, relative to that over one radiation length."""
    thickness = length / RADIATION_LENGTH
    return math.sqrt(thickness) * (1 + 0.038 * math.log(thickness))


def highland(kinetic: Any, length: float = RADIATION_LENGTH, mass: float = MUON_MASS) -> Any:
    """σH in rad for a particle of the given kinetic energy."""
    return HIGHLAND_CONSTANT * length_factor(length) / _p_beta(np.asarray(kinetic, float), mass)


def _p_beta(kinetic: Any, mass: float) -> Any:
    return kinetic * (kinetic + 2 * mass) / (kinetic + mass)


def muon_like(kinetic: Any, mass: float) -> Any:
    """The kinetic energy of a muon that scatters as much as this particle."""
    half = _p_beta(kinetic, mass) / 2
    return half + np.hypot(half, MUON_MASS) - MUON_MASS
