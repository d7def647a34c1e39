"""Weighted statistics."""

import math
from typing import Any

import numpy as np

from mcslib.arrays import Array

ONE_SIGMA = 0.682689
"""The probability within one standard deviation of a Gaussian's mean."""


def effective_count(weights: Array) -> float:
    """The number of unweighted events with the same statistical power."""
    squares = np.sum(weights**2)
    return float(np.sum(weights) ** 2 / squares) if squares else 0.0


def weighted_quantile(values: Array, weights: Array, q: Any) -> Any:
    """Quantiles, interpolated between the values; NaN if nothing has weight."""
    order = np.lexsort((weights, values))
    order = order[weights[order] > 0]
    if not len(order):
        return np.full(np.shape(q), np.nan)
    cumulative = np.cumsum(weights[order])
    return np.interp(q, (cumulative - weights[order] / 2) / cumulative[-1], values[order])


def median_and_width(values: Array, weights: Array) -> tuple[float, float]:
    """The median, and the half-width of the central 68%."""
    low, median, high = weighted_quantile(values, weights, [(1 - ONE_SIGMA) / 2, 0.5, (1 + ONE_SIGMA) / 2])
    return float(median), float(high - low) / 2


def settle(sums: Any) -> Array:
    """Round sums to single precision, so that the order in which files were added leaves no trace."""
    return np.asarray(sums, np.float32).astype(float)


def student_cdf(t: Array, nu: int) -> Array:
    """Student's cumulative distribution for odd `nu` (Abramowitz and Stegun, 26.7.3), without scipy's start-up."""
    angle = np.arctan(t / math.sqrt(nu))
    term, total = np.sin(angle) * np.cos(angle), angle
    for k in range(1, (nu + 1) // 2):
        total, term = total + term, term * (2 * k / (2 * k + 1)) * nu / (nu + t * t)
    return 0.5 + total / math.pi
