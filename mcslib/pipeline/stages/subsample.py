"""Whole tracks, for the fits and checks that need them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from mcslib.arrays import Array, Columns
from mcslib.model.methods import lists_for
from mcslib.pipeline.job import Stage
from mcslib.tracks.detector import Detector
from mcslib.tracks.selection import Spans, usable, usable_with_truth
from mcslib.tracks.store import store_writer
from mcslib.tracks.subsample import draw

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan

_CHECKED = 4000


class DrawSubsample(Stage):
    """Usable tracks of the ``tune`` or ``validation`` runs, or of the ``data``."""

    size: int
    runs: Spans | None
    min_length: float
    lists: list[str]
    detector: Detector

    @classmethod
    def of(cls, plan: "Plan", use: str) -> Self:
        """For one of those uses."""
        fits = plan.config.tuning.subsample
        return cls(
            size=max(fits.kalman_tracks, fits.learned_tracks, fits.calibration_tracks) if use == "tune" else _CHECKED,
            runs=None if use == "data" else plan.runs(use),
            min_length=plan.config.cuts.min_length,
            lists=lists_for(plan.methods),
            detector=plan.volume,
        )

    def _eligible(self, columns: Columns) -> Array:
        if self.runs is None:
            return usable(columns, self.min_length)
        return usable_with_truth(columns, self.min_length, self.runs) & (columns["weight"] > 0)

    def run(self, tracks: Sequence[str], subsample: str) -> None:
        """Store them in a random order."""
        with store_writer(subsample, {}) as write:
            write(draw(tracks, self._eligible, self.size, self.lists, self.detector))
