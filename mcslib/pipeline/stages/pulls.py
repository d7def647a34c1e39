"""Each estimator's pulls, and whether its tune fits."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

import awkward as ak

from mcslib.estimators.fit import find_energies
from mcslib.estimators.mismatch import mismatch
from mcslib.evaluation.pulls import innovation_pulls
from mcslib.files import write_json
from mcslib.model.methods import lists_for
from mcslib.model.tune import load_tune
from mcslib.pipeline.job import Stage, warn
from mcslib.results.pulls import Pulls
from mcslib.tracks.store import read_chunks

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan

_SAMPLES = {"validation": "simulation, validation runs", "data": "data", "stopping": "stopping muons"}
_MOST_TRACKS = 4000


class MeasurePulls(Stage):
    """One warning for each estimator and sample that its tune does not fit."""

    methods: list[str]
    tuned_on: str | None
    """The subsample that is like the tracks of this run's own tune."""

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """For the estimators of the run."""
        like = "validation" if plan.source == "simulation" else "stopping"
        return cls(methods=plan.methods, tuned_on=like if plan.tunes else None)

    def _advice(self, use: str) -> str:
        if use == self.tuned_on:
            return "this estimator cannot describe such points, so prefer one that gives no such warning"
        return "data and simulation differ, so tune on stopping muons for the data" if self.tuned_on else ""

    def run(self, subsamples: Sequence[str], tune: str, result: str) -> None:
        """Histogram the pulls of each subsample."""
        constants = load_tune(tune)
        out = Pulls(pulls={method: {} for method in constants.usable(self.methods)}, misfits=[], warnings=[])
        for store in subsamples:
            use, (tracks,) = Path(store).stem, read_chunks(store, lists_for(out["pulls"]))
            tracks = ak.to_packed(tracks[:_MOST_TRACKS])
            for method, own in out["pulls"].items():
                kinetic = find_energies(tracks, constants, method).kinetic
                own[use] = innovation_pulls(tracks, constants, method, kinetic)
                if message := mismatch(tracks, constants, method, kinetic, advice=self._advice(use)):
                    out["misfits"].append(method)
                    out["warnings"] += warn([f"{_SAMPLES[use]}: {message}"])
        write_json(result, out)
