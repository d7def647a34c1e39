"""How many tracks pass each cut."""

import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.tracks.detector import Detector
from mcslib.tracks.selection import Cuts, is_contained, selections
from mcslib.tracks.status import Status

STEPS = ("all", "no_muon", "bad_input", "no_path", "too_short", "min_length", "selection", "truth", "fc", "pc", "pc_1m")
"""Each step up to ``truth`` is applied after those before it. The last three each start from what those leave."""


def passing(columns: Columns, cuts: Cuts, detector: Detector, needs_truth: bool) -> Array:
    """Which tracks are left after each of `STEPS`, as (step, track)."""
    everything = np.ones(len(columns["status"]), bool)
    statuses = [columns["status"] != Status[name] for name in STEPS[1:5]]
    truth = np.isfinite(columns["true_energy"]) if needs_truth else everything
    left = np.logical_and.accumulate(
        [everything, *statuses, columns["length"] >= cuts.min_length, columns["selected"], truth]
    )
    final = selections(is_contained(columns, detector), columns["length"], cuts.long_track)
    return np.vstack([left, *(left[-1] & rows for rows in final.values())])


def removed(tracks: Array) -> list[int]:
    """How many tracks each step removes, given how many it leaves."""
    before = [0, *range(len(STEPS) - 3), len(STEPS) - 4, len(STEPS) - 2]
    return (tracks[before] - tracks).tolist()
