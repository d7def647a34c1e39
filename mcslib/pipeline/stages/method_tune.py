"""The tune of an estimator that is fitted to whole tracks."""

from typing import TYPE_CHECKING, Self

from mcslib.files import write_json
from mcslib.model.methods import METHODS, lists_for
from mcslib.pipeline.job import Stage, warn
from mcslib.tracks.store import read_chunks
from mcslib.tuning.methods import tune_method
from mcslib.tuning.outcome import Tuned
from mcslib.tuning.settings import SubsampleFits

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan


class TuneMethod(Stage):
    """Fit and calibrate one estimator. A failure becomes a warning, and the run goes on."""

    method: str
    options: SubsampleFits

    @classmethod
    def of(cls, plan: "Plan", method: str) -> Self:
        """Keys that begin with another estimator's name cannot change this one, so they are left out."""
        others = tuple(name for name in METHODS if name != method)
        own = {key: value for key, value in plan.config.tuning.subsample if not key.startswith(others)}
        return cls(method=method, options=SubsampleFits(**own))

    def tune(self, subsample: str) -> Tuned:
        """The estimator's part of the tune."""
        (tracks,) = read_chunks(subsample, lists_for([self.method]))
        return tune_method(self.method, tracks, self.options)

    def run(self, subsample: str, tuned: str) -> None:
        """Store that."""
        part = self.tune(subsample)
        warn(list(part.warnings))
        write_json(tuned, part.plain())
