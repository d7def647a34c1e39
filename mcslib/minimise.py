"""Minuit on problems whose parameters are strongly correlated."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from iminuit import Minuit
from scipy.optimize import least_squares

from mcslib.arrays import Array


class Minimum(NamedTuple):
    """The best parameters, the cost there, and whether Minuit converged."""

    values: Array
    cost: float
    converged: bool


def migrad_whitened(
    cost: Callable[[Array], float],
    gradient: Callable[[Array], Array],
    start: Array,
    curvature: Array,
    errordef: float,
    edm: float,
) -> Minimum:
    """Run Migrad in coordinates in which `curvature`, the cost's approximate Hessian, is the unit matrix."""
    eigenvalues, vectors = np.linalg.eigh(curvature)
    basis = vectors / np.sqrt(np.maximum(eigenvalues, 1e-12 * eigenvalues[-1]))
    minuit = Minuit(
        lambda z: cost(start + basis @ z),
        np.zeros(len(start)),
        grad=lambda z: basis.T @ gradient(start + basis @ z),
        g2=lambda z: np.ones(len(z)),
    )
    minuit.errordef, minuit.strategy, minuit.errors, minuit.tol = errordef, 0, 0.5, edm / (0.002 * errordef)
    minuit.migrad(ncall=400, iterate=3, use_simplex=False)
    return Minimum(start + basis @ np.array(minuit.values), float(minuit.fval), bool(minuit.valid))


def minimise_squares(residuals: Callable[[Array], Array], starts: Iterable[Array]) -> Minimum:
    """Minimise a sum of squares: Gauss-Newton from each start finds the basin, and Migrad ends the fit."""
    best = min(
        (least_squares(residuals, start, x_scale="jac", max_nfev=60) for start in starts), key=lambda fit: fit.cost
    )
    best = least_squares(residuals, best.x, x_scale="jac", max_nfev=600)

    def gradient(values: Array) -> Array:
        steps = 1e-6 * np.eye(len(values))
        return (
            np.array([residuals(values + step) - residuals(values - step) for step in steps]) @ residuals(values) / 1e-6
        )

    curvature = 2 * best.jac.T @ best.jac
    return migrad_whitened(lambda x: float(np.sum(residuals(x) ** 2)), gradient, best.x, curvature, 1.0, edm=0.01)
