"""The test on stopping muons that are cut short. Errors and coverage are in percent."""

from typing import TypedDict

from mcslib.results.common import Messages

FEWEST_MUONS = 10
"""A bin with fewer muons tests nothing."""


class PieceStatistics(TypedDict):
    """Of `n` pieces from so many `muons`."""

    n: int
    muons: int
    median: float
    median_err: float
    width68: float
    width68_err: float
    coverage: float
    coverage_err: float


class PieceRow(PieceStatistics):
    """One bin of the `axis`, which is ``overall``, ``energy`` or ``length``.

    `sample` is ``data`` or ``simulation`` for pieces against their range, ``simulation_truth`` for the same pieces
    against the truth, and ``exiting`` for simulated muons that really leave.
    """

    tune: str
    estimator: str
    sample: str
    axis: str
    low: float
    high: float


class CutTracks(Messages):
    """Rows for the run's own `tune` and any other, and the total energy in GeV up to which the data tests them."""

    rows: list[PieceRow]
    tune: str
    reach: float | None
    long_track: float
