"""Pieces of stopping muons, which look like exiting ones but have a known energy."""

from collections.abc import Sequence

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns, offsets_from, pack_records, unpack_records
from mcslib.physics.particles import MUON_MASS
from mcslib.physics.range import RangeTable

FIRST_START, END_MARGIN = 3.0, 40.0
"""In cm: pieces start this far in, and end at least so far before the muon stops."""

# For each list, the fields that refer to earlier rows: how many of a piece's rows lack them, and their value.
_FRESH: dict[str, dict[str, tuple[int, float]]] = {
    "segments": {"theta_xz": (1, np.nan), "theta_yz": (1, np.nan)},
    "nodes": {"step": (1, 0.0)},
    "kinks": {"step": (1, 0.0), "kink_x": (2, 0.0), "kink_y": (2, 0.0)},
}


def _within(counts: Array) -> Array:
    """0, 1, … up to each of the counts in turn."""
    return np.arange(counts.sum()) - np.repeat(offsets_from(counts)[:-1], counts)


def _cut_list(measurements: ak.Array, name: str, muon: Array, begin: Array, length: Array) -> ak.Array:
    offsets, fields = unpack_records(measurements)
    span = 2 * (fields["distance"].max(initial=0) + (begin + length).max(initial=0)) + 1.0
    place = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)) * float(span) + fields["distance"].clip(0)
    first, last = (
        np.searchsorted(np.maximum.accumulate(place), muon * float(span) + at) for at in (begin, begin + length)
    )
    counts = last - first
    within = _within(counts)
    cut: Columns = {field: values[np.repeat(first, counts) + within] for field, values in fields.items()}
    for field in {"distance", "reach"} & set(cut):
        cut[field] -= np.repeat(begin, counts)
    for field, (rows, value) in _FRESH[name].items():
        cut[field][within < rows] = value
    return pack_records(offsets_from(counts), cut)


def place_pieces(tracks: ak.Array, lengths: Sequence[float], stride: float) -> tuple[Array, Array, Array]:
    """The muon, the beginning and the length of every piece that fits, with one starting every `stride` cm."""
    room = ak.to_numpy(tracks["smooth_length"])[:, None] - FIRST_START - END_MARGIN - np.array(lengths, float)
    counts = (np.floor(room / stride) + 1).clip(0).astype(int).ravel()
    muon, kind = np.divmod(np.repeat(np.arange(len(counts)), counts), len(lengths))
    return muon, FIRST_START + stride * _within(counts), np.array(lengths, float)[kind]


def cut_pieces(tracks: ak.Array, muon: Array, begin: Array, length: Array) -> ak.Array:
    """The pieces as exiting tracks. Each ``true_energy`` is its muon's, carried to the piece's beginning."""
    table, whole = RangeTable(), ak.to_numpy(tracks["true_energy"])[muon] - MUON_MASS
    return ak.Array(
        {
            "status": np.zeros(len(muon), np.int32),
            **dict.fromkeys(("length", "smooth_length", "extent"), length),
            "true_energy": table.local_kinetic(whole, begin) + MUON_MASS,
            "weight": ak.to_numpy(tracks["weight"])[muon],
            "contained": np.zeros(len(muon), bool),
            **{name: _cut_list(tracks[name], name, muon, begin, length) for name in _FRESH if name in tracks.fields},
        }
    )
