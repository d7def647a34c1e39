"""Drawing a subsample of whole tracks that does not depend on how events are split into files."""

from collections.abc import Sequence
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns, flat_columns
from mcslib.model.methods import METHODS, lists_for
from mcslib.tracks.detector import Detector
from mcslib.tracks.selection import is_contained, usable, usable_with_truth
from mcslib.tracks.store import read_chunks, read_columns, store_writer

_FIELDS = ["status", "length", "extent", "true_energy", "weight", "contained", *lists_for(METHODS)]


def _hashes(columns: Columns) -> Array:
    """A well-mixed number for each track, from its event's numbers and its length (SplitMix64's finaliser)."""
    state = np.zeros(len(columns["run"]), np.uint64)
    for values in (
        columns["run"],
        columns["subrun"],
        columns["event"],
        np.nan_to_num(columns["length"]).astype(np.int64),
    ):
        state = state + values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state


def draw_subsample(stores: Sequence[str], output: str, settings: dict[str, Any]) -> None:
    """Store the usable tracks with the lowest hashes, in the order of their hashes."""
    detector, size = Detector.parse(settings["detector"]), settings["size"]

    def eligible(columns: Columns) -> Array:
        if settings["runs"] is None:
            return usable(columns, settings["min_length"])
        return usable_with_truth(columns, settings["min_length"], settings["runs"]) & (columns["weight"] > 0)

    lowest = np.zeros(0, np.uint64)
    for columns in map(read_columns, stores):
        lowest = np.sort(np.concatenate([lowest, _hashes(columns)[eligible(columns)]]))[:size]
    parts, hashes = list[ak.Array](), []
    for store in stores:
        for tracks in read_chunks(store, lists_for(METHODS)):
            columns = flat_columns(tracks)
            own = _hashes(columns)
            chosen = eligible(columns) & (own <= lowest.max(initial=0))
            if chosen.any() or not parts:
                tracks["contained"] = is_contained(columns, detector)
                parts.append(ak.to_packed(tracks[_FIELDS][chosen]))
                hashes.append(own[chosen])
    tracks = ak.concatenate(parts)
    with store_writer(output, {}) as write:
        write(tracks[np.lexsort((ak.to_numpy(tracks["length"]), np.concatenate(hashes)))[:size]])
