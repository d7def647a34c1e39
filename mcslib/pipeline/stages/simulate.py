"""Simulating one ntuple."""

from typing import TYPE_CHECKING, Self

import numpy as np

from mcslib.pipeline.job import Stage
from mcslib.simulation.ntuple import simulate_file
from mcslib.simulation.settings import Simulate, Simulator
from mcslib.tracks.detector import Box
from mcslib.tracks.selection import Spans

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan

_MOST_RUNS = 10_000  # Per period.


class SimulateNtuple(Stage):
    """One file of a simulated sample, with run numbers spread over all periods."""

    sample: Simulate
    simulator: Simulator
    volume: Box
    runs: Spans
    index: int
    data: bool

    @classmethod
    def of(cls, plan: "Plan", stem: str) -> Self:
        """For one file."""
        file, config = plan.files[stem], plan.config
        sample = config.samples[file.sample]
        assert sample.simulate
        own = sample.simulate.response
        response = config.simulator.response.replace(**{name: getattr(own, name) for name in own.model_fields_set})
        return cls(
            sample=sample.simulate.replace(response=response),
            simulator=config.simulator,
            volume=config.detector.volume,
            runs=sorted(config.periods.runs.values()),
            index=file.index or 0,
            data=sample.is_data,
        )

    def run(self, ntuple: str) -> None:
        """Write the file."""
        runs = np.concatenate([np.arange(first, min(last + 1, first + _MOST_RUNS)) for first, last in self.runs])
        simulate_file(ntuple, self.sample, self.simulator, self.volume, runs, self.index, self.data)
