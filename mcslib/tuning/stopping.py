"""Stopping muons in place of truth: their range gives their energy at every point.

A real sample is impure. Each track is therefore fitted with the learned estimator's general model, which needs no tune,
and is rejected only if it is far from stopping at its end. Cuts so loose leave the scattering of the rest as it is.
"""

from enum import IntEnum

import awkward as ak
import numpy as np

from mcslib.arrays import Array, flat_columns
from mcslib.estimators.fit import find_energies
from mcslib.model.tune import load_tune
from mcslib.physics.particles import MUON_MASS
from mcslib.physics.range import RangeTable
from mcslib.tracks.detector import Detector
from mcslib.tracks.pieces import END_MARGIN, FIRST_START, cut_pieces
from mcslib.tracks.plausibility import end_points
from mcslib.tuning.settings import Purity

_STRAGGLING = 0.027  # The spread of a muon's range at a given energy, as a share of it.
_SHORTEST_PIECE = 25.0


class Verdict(IntEnum):
    """Why a track is rejected; the first reason that applies."""

    stops = 0
    at_excluded = 1
    reversed = 2
    ends_early = 3
    overruns = 4


def range_energy(tracks: ak.Array) -> Array:
    """The total energy of muons that stop at the ends of these tracks."""
    return RangeTable().kinetic(ak.to_numpy(tracks["smooth_length"])) + MUON_MASS


def judge(tracks: ak.Array, purity: Purity, detector: Detector) -> Array:
    """The `Verdict` on each contained track."""
    tune, columns = load_tune(), flat_columns(tracks)
    found = find_energies(tracks, tune, "learned", probe=range_energy(tracks) - MUON_MASS, backward=True)
    left, unlikely = tune.range_table.range(found.kinetic) - columns["smooth_length"], found.probe_drop > purity.drop
    near = np.zeros(len(tracks), bool)
    for box in detector.excluded:
        near |= box.holds(end_points(columns), -detector.margin)
    reasons = {
        Verdict.at_excluded: near,
        Verdict.reversed: found.backward - found.log_likelihood > purity.backward,
        Verdict.ends_early: unlikely & (left > purity.range_left),
        Verdict.overruns: unlikely & (left < -purity.overrun),
    }
    return np.select(list(reasons.values()), list(map(int, reasons)), int(Verdict.stops))


def calibration_sample(tracks: ak.Array, size: int) -> ak.Array:
    """Up to `size` tracks to set corrections and intervals on.

    Where the energy is ``by_range``, straggling is added to it, and pieces stand in for exiting muons.
    """
    if "by_range" not in tracks.fields:
        return ak.to_packed(tracks[:size])
    rng, table, tracks = np.random.default_rng(0), RangeTable(), ak.to_packed(tracks[: size // 3])
    length = ak.to_numpy(tracks["smooth_length"])
    room = length - FIRST_START - END_MARGIN
    muon = np.repeat(np.flatnonzero(room > _SHORTEST_PIECE), 2)
    sizes = rng.uniform(_SHORTEST_PIECE, room[muon])
    pieces = cut_pieces(tracks, muon, FIRST_START + (room[muon] - sizes) * rng.random(len(muon)) ** 2, sizes)
    straggled = table.kinetic(length * rng.normal(1, _STRAGGLING, len(length))) + MUON_MASS
    return ak.to_packed(ak.concatenate([ak.with_field(tracks, straggled, "true_energy")[pieces.fields], pieces]))
