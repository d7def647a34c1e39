"""Data against model: the covariance by source, χ² and the p-value."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import chdtrc

from mcslib.arrays import Array, Columns
from mcslib.evaluation.spectrum import Spectrum
from mcslib.results.comparison import Test

SOURCES = ("data_statistics", "simulation_statistics", "flux", "cross_section", "reinteraction", "detector")
_SINGULAR = 1e-10  # An eigenvalue of the correlation matrix below this counts as zero.


@dataclass(frozen=True)
class Prediction:
    """The model, scaled to the data's exposure.

    Each of `variations` is a detector variation and its reference, scaled to a common exposure.
    Their fractional difference is applied to `simulation`.
    """

    simulation: Spectrum
    backgrounds: dict[str, Spectrum] = field(default_factory=dict)
    variations: tuple[tuple[Spectrum, Spectrum], ...] = ()

    def total(self) -> Spectrum:
        """Simulation and backgrounds together."""
        return sum(self.backgrounds.values(), self.simulation)

    def merged(self, starts: Array) -> Self:
        """See `Spectrum.merged`."""
        backgrounds = {name: spectrum.merged(starts) for name, spectrum in self.backgrounds.items()}
        variations = tuple((varied.merged(starts), reference.merged(starts)) for varied, reference in self.variations)
        return type(self)(self.simulation.merged(starts), backgrounds, variations)


def covariances(prediction: Prediction, shape_only: bool = False) -> Columns:
    """The covariance from each of `SOURCES`. With `shape_only`, the total number of events is held fixed.

    The data's variance is the predicted count (Pearson), which unlike the observed count does not
    favour downward fluctuations.
    """
    total = prediction.total()
    parts = {source: np.zeros((len(total.counts),) * 2) for source in SOURCES}
    parts["data_statistics"], parts["simulation_statistics"] = np.diag(total.counts), np.diag(total.variances)
    for name, shifts in total.shifts.items():
        parts[name.partition(":")[0]] += shifts.T @ shifts / len(shifts)
    for varied, reference in prediction.variations:
        ratio = np.divide(varied.counts, reference.counts, out=np.ones(len(total.counts)), where=reference.counts > 0)
        shift = (ratio - 1) * prediction.simulation.counts
        parts["detector"] += np.outer(shift, shift)
    if shape_only and total.counts.any():
        projector = np.eye(len(total.counts)) - total.counts[:, None] / total.counts.sum()
        parts = {source: projector @ part @ projector.T for source, part in parts.items()}
    return parts


def chi_squared(difference: Array, covariance: Array) -> tuple[float, int]:
    """χ² and the degrees of freedom, which are the matrix's rank. Directions with no variance are left out."""
    scale = np.sqrt(np.abs(np.diag(covariance)))
    live = scale > _SINGULAR * scale.max(initial=0)
    eigenvalues, vectors = np.linalg.eigh((covariance[np.ix_(live, live)] / scale[live]) / scale[live, None])
    kept = eigenvalues > _SINGULAR
    return float(np.sum((vectors.T @ (difference[live] / scale[live]))[kept] ** 2 / eigenvalues[kept])), int(kept.sum())


def _merged_starts(expected: Array, least: float) -> Array:
    starts, held = [0], 0.0
    for k, count in enumerate(expected):
        held += count
        if held > 0 and held >= least:
            starts, held = [*starts, k + 1], 0.0
    return np.array(starts[:-1] or [0])  # What is left over at the end joins the last full bin.


def compare(data: Array, prediction: Prediction, min_expected: float, shape_only: bool = False) -> Test:
    """The comparison in one distribution. χ² uses bins merged until each expects `min_expected` events.

    With `shape_only`, the simulation is first scaled to the data's total.
    """
    if shape_only and prediction.simulation.counts.any():
        scaled = prediction.simulation * (data.sum() / prediction.simulation.counts.sum())
        prediction = Prediction(scaled, {}, prediction.variations)
    expected = prediction.total().counts
    starts = _merged_starts(expected, min_expected)
    coarse = prediction.merged(starts)
    covariance = np.sum(list(covariances(coarse, shape_only).values()), axis=0)
    value, ndf = chi_squared(np.add.reduceat(data, starts) - coarse.total().counts, covariance)
    notes = []
    if not expected.any():
        notes.append("the model predicts no events, so there is no χ²")
    elif len(starts) < len(data):
        notes.append(f"{len(data)} bins merged into {len(starts)}, each expecting at least {min_expected:g} events")
    if expected.any() and ndf < len(starts) - shape_only:
        notes.append(f"the covariance is singular: its rank is {ndf}")
    if unconstrained := sum(np.sum((r.counts == 0) & (coarse.simulation.counts > 0)) for _, r in coarse.variations):
        notes.append(f"a variation's reference is empty in {unconstrained} bin(s), which get no uncertainty from it")
    errors = {source: np.sqrt(np.abs(np.diag(part))) for source, part in covariances(prediction, shape_only).items()}
    fractions = {
        source: np.divide(error, expected, out=np.full(len(data), np.nan), where=expected > 0)
        for source, error in errors.items()
    }
    return {
        "data": data,
        "prediction": expected,
        "backgrounds": {name: spectrum.counts for name, spectrum in prediction.backgrounds.items()},
        "band": np.sqrt(sum(errors[source] ** 2 for source in SOURCES[1:])),
        "errors": dict(errors),
        "fractions": dict(fractions),
        "mean_fractions": {source: error.sum() / (expected.sum() or np.nan) for source, error in errors.items()},
        "chi2": value if ndf else np.nan,
        "ndf": ndf,
        "p_value": float(chdtrc(ndf, value)) if ndf else np.nan,
        "notes": notes,
    }
