"""The double-Gaussian angle PDF and its energy dependence (arXiv:2605.03048, section 2.2 and appendix A)."""

from typing import Any

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from mcslib.schema import Model, Span


def kappa_curve(kinetic: Any, alpha: Any, e0: float) -> Any:
    """κ = 1 + (α0 + α1 u + … + α4 u⁴) exp(−u), with u = T / E0."""
    u = np.asarray(kinetic) / e0
    return 1 + (alpha[0] + u * (alpha[1] + u * (alpha[2] + u * (alpha[3] + u * alpha[4])))) * np.exp(-u)


def area_curve(kinetic: Any, beta: Any) -> Any:
    """The narrow Gaussian's share A: a sigmoid from β1 at low T to β0 at high T."""
    return beta[0] + (beta[1] - beta[0]) * (1 - np.tanh(beta[2] * (np.asarray(kinetic) - beta[3]) / 2)) / 2


def double_gaussian(theta: Any, sigma1: Any, sigma2: Any, area: Any) -> Any:
    """The probability density of an angle."""
    narrow, wide = (np.exp(-0.5 * (theta / sigma) ** 2) / sigma for sigma in (sigma1, sigma2))
    return (area * narrow + (1 - area) * wide) / np.sqrt(2 * np.pi)


class Kappa(Model):
    """The scaling function of one Gaussian's scattering term."""

    alpha: tuple[float, float, float, float, float] = (0, 0, 0, 0, 0)
    """The polynomial's coefficients."""
    e0: PositiveFloat = 1.0
    """Its energy scale, in GeV."""

    def __call__(self, kinetic: Any) -> Any:
        """κ at the given kinetic energies."""
        return kappa_curve(kinetic, self.alpha, self.e0)


class AngleModel(Model):
    """The PDF of θxz, or of θyz in one |vx| class."""

    vx: Span | None = None
    """The class's range of |vx|; none for θxz."""
    sigma_res1: NonNegativeFloat
    """Detector resolution in the narrow Gaussian, in rad."""
    sigma_res2: NonNegativeFloat
    """Detector resolution in the wide Gaussian, in rad."""
    kappa1: Kappa
    kappa2: Kappa
    beta: tuple[float, float, float, float]
    """The parameters of `area_curve`."""

    def shape(self, kinetic: Any, scattering: Any) -> tuple[Any, Any, Any]:
        """σ1, σ2 and A at the given kinetic energies, where the untuned width is `scattering`."""
        return (
            np.hypot(self.kappa1(kinetic) * scattering, self.sigma_res1),
            np.hypot(self.kappa2(kinetic) * scattering, self.sigma_res2),
            area_curve(kinetic, self.beta),
        )


class Handover(Model):
    """A θyz class whose PDF fades into that of the class below it as the energy rises."""

    vx_class: int
    """The class, counted from 0."""
    centre: PositiveFloat
    """The kinetic energy at which the two PDFs have equal weight."""
    width: PositiveFloat = 0.05
    """The energy scale of the fade."""
    until: PositiveFloat | None = None
    """Above this energy, the class below is used with its own fade."""


PRODUCTION_VX_EDGES = (0.0, 0.1, 0.2, 0.35, 0.75, 1.0)
PRODUCTION_HANDOVER = (Handover(vx_class=3, centre=1.3), Handover(vx_class=4, centre=0.6, until=0.95))
