"""The Kalman filter's pulls."""

from collections.abc import Sequence
from pathlib import Path

from mcslib.evaluation.pulls import innovation_pulls
from mcslib.files import write_json
from mcslib.model.tune import load_tune
from mcslib.pipeline.job import warn
from mcslib.tracks.store import read_chunks

_TOLERANCE, _FEWEST_NODES = 0.1, 2000


def measure_pulls(subsamples: Sequence[str], tune_file: str, output: str) -> None:
    """Histogram the pulls of each subsample, and warn where their RMS is far from 1."""
    tune = load_tune(tune_file)
    pulls = {
        Path(store).stem: innovation_pulls(next(read_chunks(store, ["segments", "nodes"])), tune)
        for store in subsamples
    }
    messages = [
        f"the Kalman noise model does not fit the {use} tracks in {row['plane']}' at "
        f"|vx| {row['vx'][0]:g}-{row['vx'][1]:g}: the pulls' RMS is {row['rms']:.2f}"
        for use, rows in pulls.items()
        for row in rows
        if abs(row["rms"] - 1) > _TOLERANCE and row["nodes"] >= _FEWEST_NODES
    ]
    write_json(output, {"pulls": pulls, "warnings": warn(messages)})
