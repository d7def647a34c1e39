"""The quantities in which data is compared with the model (arXiv:2605.03048, section 5)."""

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.estimators.fit import find_energies
from mcslib.evaluation.settings import Spectra
from mcslib.model.methods import lists_for
from mcslib.model.tune import Tune
from mcslib.physics.particles import MUON_MASS


def observe(
    tracks: ak.Array, energy: Array, contained: Array, used: Array, tune: Tune, method: str, settings: Spectra
) -> Columns:
    """Each of ``settings.observables()`` by track; NaN for a track that does not enter it."""
    kinetic = np.round(energy - MUON_MASS, 9)  # So that an estimate at the bound is in the bin that starts there.
    by_range = tune.range_table.kinetic(ak.to_numpy(tracks["length"]))
    values = {
        "energy_fc": np.where(used & contained, kinetic, np.nan),
        "energy_pc": np.where(used & ~contained, kinetic, np.nan),
        "range_difference": np.where(used & contained, kinetic / by_range - 1, np.nan),
    }
    long = used & contained & (ak.to_numpy(tracks["n_segments"]) >= settings.min_segments)
    some = ak.to_packed(tracks[["status", "length", "extent", *lists_for([method])]][long])
    for drop in settings.drop_segments:
        values[f"range_difference_drop{drop}"] = difference = np.full(len(tracks), np.nan)
        difference[long] = find_energies(some, tune, method, drop=drop).kinetic / by_range[long] - 1
    return values
