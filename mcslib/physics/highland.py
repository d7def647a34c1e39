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


def highland(kinetic: Any, length: float = RADIATION_LENGTH) -> Any:
    """σH in rad for a muon of the given kinetic energy."""
    kinetic = np.asarray(kinetic, float)
    p_beta = kinetic * (kinetic + 2 * MUON_MASS) / (kinetic + MUON_MASS)
    return HIGHLAND_CONSTANT * length_factor(length) / p_beta
