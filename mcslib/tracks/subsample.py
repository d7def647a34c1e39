"""Drawing a subsample of whole tracks that does not depend on how events are split into files."""

from collections.abc import Callable, Collection, Iterable, Sequence

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns, flat_columns
from mcslib.tracks.detector import Detector
from mcslib.tracks.selection import is_contained
from mcslib.tracks.store import read_chunks, read_columns

_CARRIED = ("run", "subrun", "event", "selected", "true_energy", "weight", "end_x", "end_y", "end_z")
_MEASURED = ("status", "length", "smooth_length", "extent", "contained")


def mix(keys: Iterable[Array]) -> Array:
    """A well-mixed number for each row of whole numbers (SplitMix64's finaliser)."""
    state = np.zeros(1, np.uint64)
    for values in keys:
        state = state + values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state


def _hashes(columns: Columns) -> Array:
    length = np.nan_to_num(columns["length"]).astype(np.int64)
    return mix([columns["run"], columns["subrun"], columns["event"], length])


def draw(
    stores: Sequence[str], eligible: Callable[[Columns], Array], size: int, lists: Collection[str], detector: Detector
) -> ak.Array:
    """The `eligible` tracks with the lowest hashes of their event's numbers and length, in the order of those."""
    lowest = np.zeros(0, np.uint64)
    for columns in map(read_columns, stores):
        lowest = np.sort(np.concatenate([lowest, _hashes(columns)[eligible(columns)]]))[:size]
    parts, hashes = list[ak.Array](), []
    for store in stores:
        for tracks in read_chunks(store, lists):
            columns = flat_columns(tracks)
            own = _hashes(columns)
            chosen = eligible(columns) & (own <= lowest.max(initial=0))
            if chosen.any() or not parts:
                tracks["contained"] = is_contained(columns, detector)
                parts.append(ak.to_packed(tracks[[*_CARRIED, *_MEASURED, *lists]][chosen]))
                hashes.append(own[chosen])
    tracks = ak.concatenate(parts)
    return ak.to_packed(tracks[np.lexsort((ak.to_numpy(tracks["length"]), np.concatenate(hashes)))[:size]])
