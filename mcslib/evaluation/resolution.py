"""Bias and resolution of a set of fractional errors."""

from typing import Any

import numpy as np
from iminuit import Minuit
from iminuit.cost import ExtendedBinnedNLL
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr

from mcslib.arrays import Array
from mcslib.statistics import effective_count, median_and_width

FEWEST_FOR_FIT = 30
ERROR_RANGE = 1.0
"""The mode and the RMS are those of the fractional errors within ± this."""

_FIT_FIELDS = ("bias", "bias_err", "resolution", "resolution_err", "area", "fit_low", "fit_high")


def _mode(errors: Array, weights: Array) -> float:
    counts, edges = np.histogram(errors, 2000, (-ERROR_RANGE, ERROR_RANGE), weights=weights)
    bandwidth = max(median_and_width(errors, weights)[1] * effective_count(weights) ** (-1 / 7), 1e-3)
    peak = np.argmax(gaussian_filter1d(counts, bandwidth / (edges[1] - edges[0]), mode="constant"))
    return float(edges[peak] + edges[peak + 1]) / 2


def fit_core(errors: Array, weights: Array) -> dict[str, Any]:
    """The paper's fit: a Gaussian of free area, within one RMS of the mode.

    `area` is its share of all the errors. Everything is NaN if there are too few or the fit fails.
    """
    total, inside = weights.sum(), np.abs(errors) < ERROR_RANGE
    errors, weights = errors[inside], weights[inside]
    failed = dict.fromkeys(_FIT_FIELDS, np.nan)
    if effective_count(weights) < FEWEST_FOR_FIT:
        return failed
    mode = _mode(errors, weights)
    rms = max(float(np.sqrt(np.cov(errors, aweights=weights, ddof=0))), 1e-6)
    scale = weights.sum() / np.sum(weights**2)
    counts, edges = np.histogram((errors - mode) / rms, 40, (-1, 1), weights=weights * scale)

    def cdf(x: Array, area: float, mean: float, sigma: float) -> Array:
        return area * total * scale * ndtr((x - mean) / sigma)

    minuit = Minuit(ExtendedBinnedNLL(counts, edges, cdf), area=0.85, mean=0.0, sigma=0.6)
    minuit.limits = [(0.01, 10), (-2, 2), (0.01, 10)]
    minuit.migrad().hesse()
    if not minuit.valid or minuit.fmin.has_parameters_at_limit:
        return failed
    (area, mean, sigma), (_, mean_err, sigma_err) = minuit.values, minuit.errors
    values = (mode + rms * mean, rms * mean_err, rms * sigma, rms * sigma_err, area, mode - rms, mode + rms)
    return dict(zip(_FIT_FIELDS, values, strict=True))
