"""Bias, resolution and coverage on the validation runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcslib.arrays import Columns, take
from mcslib.evaluation.performance import measure
from mcslib.evaluation.settings import PerformanceBinning
from mcslib.files import write_json
from mcslib.pipeline.job import warn
from mcslib.tracks.selection import Cuts, in_runs
from mcslib.tracks.status import Status
from mcslib.tracks.store import concatenate, read_columns, read_metadata


def measure_performance(stores: Sequence[str], output: str, settings: dict[str, Any]) -> None:
    """Measure every estimator. A selected muon whose path could not be found counts as a failure."""
    cuts, names = Cuts.parse(settings["cuts"]), read_metadata(stores[0])

    def validating(columns: Columns) -> Columns:
        counted = (columns["length"] >= cuts.min_length) | np.isin(
            columns["status"], (Status.no_path, Status.bad_input)
        )
        return take(
            columns,
            counted
            & columns["selected"]
            & np.isfinite(columns["true_energy"])
            & in_runs(columns["run"], settings["runs"]),
        )

    columns = concatenate([validating(read_columns(store)) for store in stores])
    order = np.lexsort(
        (columns["weight"], columns["length"], columns["true_energy"])
    )  # The same for any split into files.
    for name in columns:
        columns[name] = columns[name][order]
    binning = PerformanceBinning.parse(settings["binning"])
    results = measure(columns, names["estimators"], names["steps"], binning, cuts.long_track)
    messages = ["no simulated muon is in the validation periods, so the performance tables are empty"] * (
        not len(order)
    )
    write_json(
        output, {**results, **names, "long_track": cuts.long_track, "muons": len(order), "warnings": warn(messages)}
    )
