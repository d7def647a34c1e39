"""Pulls of the Kalman filter's innovations: standard normal if its noise model fits."""

import itertools
from typing import Any

import awkward as ak
import numpy as np
from scipy.special import ndtri, stdtr

from mcslib.estimators import kalman
from mcslib.estimators.filter import DEGREES_OF_FREEDOM, MODES
from mcslib.estimators.fit import find_energies
from mcslib.jit.lanes import WIDTH
from mcslib.model.tune import Tune
from mcslib.physics.particles import MUON_MASS

VX_GROUPS = (0.0, 0.1, 0.35, 1.0)
_EDGES = np.linspace(-5, 5, 41)


def innovation_pulls(tracks: ak.Array, tune: Tune) -> list[dict[str, Any]]:
    """A histogram of pulls for each plane and group of |vx|, at each track's estimated energy.

    The filter predicts a mixture over its modes. The pull is the Gaussian quantile of the node under that mixture.
    """
    data = kalman.prepare(tracks, tune, MUON_MASS)
    data = data._replace(innovations=np.full((len(data.step), 2, MODES, 2), np.nan, np.float32))
    kalman.score(data, find_energies(tracks, tune, "kalman").kinetic, np.empty((len(tracks), WIDTH)))
    priors, pulls = np.moveaxis(data.innovations.astype(float), -1, 0)
    quantiles = ndtri(np.clip(np.sum(priors * stdtr(DEGREES_OF_FREEDOM, pulls), axis=-1), 1e-7, 1 - 1e-7))
    group = np.searchsorted(VX_GROUPS[1:-1], ak.to_numpy(ak.flatten(tracks["nodes", "vx"])))
    rows = []
    for (plane, axis), (k, vx) in itertools.product(enumerate("xy"), enumerate(itertools.pairwise(VX_GROUPS))):
        values = quantiles[(group == k) & np.isfinite(quantiles[:, plane]), plane]
        if len(values):
            counts, norm = np.histogram(values.clip(-4.99, 4.99), _EDGES)[0], len(values) * np.diff(_EDGES)
            row = {"plane": axis, "vx": vx, "nodes": len(values), "rms": float(np.sqrt(np.mean(values**2)))}
            rows.append(row | {"edges": _EDGES, "density": counts / norm, "density_err": np.sqrt(counts) / norm})
    return rows
