"""Filling the angle histograms of each file, and adding them."""

from collections.abc import Sequence
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import flat_columns
from mcslib.errors import TuneError
from mcslib.tracks.selection import in_runs, usable_with_truth
from mcslib.tracks.store import read_chunks, read_columns
from mcslib.tuning.histograms import AngleHistograms
from mcslib.tuning.settings import AngleBinning


def fill_histograms(store: str, output: str, settings: dict[str, Any]) -> None:
    """Histogram the angles of one file's tuning runs."""
    binning = AngleBinning.parse(settings["binning"])

    def fill(tracks: ak.Array) -> AngleHistograms:
        used = usable_with_truth(flat_columns(tracks), settings["min_length"], settings["runs"])
        return AngleHistograms.of_tracks(binning, tracks[used])

    columns = read_columns(store)
    tuning = in_runs(columns["run"], settings["runs"])
    tally = [tuning.sum(), np.isfinite(columns["true_energy"][tuning]).sum()]
    total = AngleHistograms.total(map(fill, read_chunks(store, ["segments"])))
    total.save(output, runs=np.unique(columns["run"]), tally=tally)


def _why_empty(parts: Sequence[str], spans: list[list[int]]) -> str:
    runs, tally = set[int](), np.zeros(2, int)
    for part in parts:
        with np.load(part) as arrays:
            runs, tally = runs | set(arrays["runs"]), tally + arrays["tally"]
    if not tally[0]:
        held = f"the run numbers there are {min(runs)}-{max(runs)}" if runs else "there are no entries"
        wanted = ", ".join(f"{first}-{last}" for first, last in spans)
        return f"no events in the tuning periods (runs {wanted}); {held}. Check 'periods' in the config"
    if not tally[1]:
        return f"none of the {tally[0]} events in the tuning periods has a true muon energy"
    return f"none of the {tally[1]} muons in the tuning periods passes the selection and the cuts"


def merge_histograms(parts: Sequence[str], output: str, settings: dict[str, Any]) -> None:
    """Add the histograms of every simulation file."""
    total = AngleHistograms.total(map(AngleHistograms.load, parts))
    if not total.counts.any():
        paths = settings["paths"]
        names = ", ".join(paths[:3]) + (f" and {len(paths) - 3} more files" if len(paths) > 3 else "")
        raise TuneError(f"{names}: {_why_empty(parts, settings['runs'])}")
    total.settled().save(output)
