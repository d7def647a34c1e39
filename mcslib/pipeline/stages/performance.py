"""Bias, resolution and coverage on the validation runs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from mcslib.arrays import Columns, take
from mcslib.evaluation.performance import measure
from mcslib.evaluation.settings import PerformanceBinning
from mcslib.files import write_json
from mcslib.pipeline.job import Stage, warn
from mcslib.results.performance import Performance
from mcslib.tracks.selection import Cuts, Spans, in_runs
from mcslib.tracks.status import Status
from mcslib.tracks.store import column_chunks, concatenate, read_metadata

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan

_TRACK = ("run", "status", "selected", "length", "contained", "true_energy", "weight")
_SHORT_NAMES = {"energy": "energy", "energy_low": "low", "energy_high": "high", "energy_best": "best"}


class MeasurePerformance(Stage):
    """Every estimator against the truth. A selected muon whose path could not be found counts as a failure."""

    binning: PerformanceBinning
    cuts: Cuts
    runs: Spans

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """For all of the simulation."""
        return cls(binning=plan.config.performance, cuts=plan.config.cuts, runs=plan.runs("validation"))

    def _validating(self, columns: Columns) -> Columns:
        failed = np.isin(columns["status"], (Status.no_path, Status.bad_input))
        counted = ((columns["length"] >= self.cuts.min_length) | failed) & columns["selected"]
        return take(columns, counted & np.isfinite(columns["true_energy"]) & in_runs(columns["run"], self.runs))

    def run(self, estimates: Sequence[str], result: str) -> None:
        """Write the rows of the tables and figures."""
        about = read_metadata(estimates[0])
        estimators, steps = about["estimators"], about["steps"]
        names = {name: name for name in _TRACK}
        names |= {f"{each}_{a}": f"{each}_{b}" for each in estimators + steps for a, b in _SHORT_NAMES.items()}
        stored = concatenate([self._validating(part) for store in estimates for part in column_chunks(store, names)])
        order = np.lexsort((stored["weight"], stored["length"], stored["true_energy"]))  # The same for any files.
        columns = {names[name]: values[order] for name, values in stored.items()}
        empty = "no simulated muon is in the validation periods, so the performance tables are empty"
        out = Performance(
            **measure(columns, estimators, steps, self.binning, self.cuts.long_track),
            estimators=estimators,
            long_track=self.cuts.long_track,
            notes=[],
            warnings=warn([] if len(order) else [empty]),
        )
        write_json(result, out)
