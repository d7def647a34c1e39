"""Pulls of an estimator's measurements: standard normal if its tune fits."""

import itertools

import awkward as ak
import numpy as np
from scipy.special import ndtri

from mcslib.arrays import Array
from mcslib.estimators.fit import find_energies
from mcslib.estimators.interface import estimator_named
from mcslib.estimators.mismatch import VX_GROUPS
from mcslib.model.tune import Tune
from mcslib.physics.particles import MUON_MASS
from mcslib.results.common import Density
from mcslib.results.pulls import PullHistogram

_EDGES = np.linspace(-5, 5, 41)


def innovation_pulls(
    tracks: ak.Array, tune: Tune, method: str = "kalman", kinetic: Array | None = None
) -> list[PullHistogram]:
    """A histogram of pulls for each plane and group of |vx|, at each track's estimated `kinetic` energy.

    A pull is the Gaussian quantile of a measurement under the distribution that the estimator predicts for it.
    """
    kinetic = find_energies(tracks, tune, method).kinetic if kinetic is None else kinetic
    vx, probability = estimator_named(method).quantiles(tracks, tune, MUON_MASS, kinetic)
    pulls, group = ndtri(np.clip(probability, 1e-7, 1 - 1e-7)), np.searchsorted(VX_GROUPS[1:-1], vx)
    rows = []
    for (plane, axis), (k, span) in itertools.product(enumerate("xy"), enumerate(itertools.pairwise(VX_GROUPS))):
        values = pulls[plane, (group == k) & np.isfinite(pulls[plane])]
        if len(values):
            counts, norm = np.histogram(values.clip(-4.99, 4.99), _EDGES)[0], len(values) * np.diff(_EDGES)
            shape = Density(edges=_EDGES, density=counts / norm, density_err=np.sqrt(counts) / norm)
            rows.append(PullHistogram(plane=axis, vx=span, nodes=len(values), rms=np.sqrt(np.mean(values**2)), **shape))
    return rows
