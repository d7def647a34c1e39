"""Simulating one ntuple."""

from typing import Any

import numpy as np

from mcslib.simulation.ntuple import simulate_file
from mcslib.simulation.settings import Simulate, Simulator
from mcslib.tracks.detector import Box

_MOST_RUNS = 10_000  # Per period.


def simulate_ntuple(output: str, settings: dict[str, Any]) -> None:
    """Write one file of a simulated sample, with run numbers spread over all periods."""
    runs = np.concatenate([np.arange(first, min(last + 1, first + _MOST_RUNS)) for first, last in settings["runs"]])
    sample, simulator = Simulate.parse(settings["sample"]), Simulator.parse(settings["simulator"])
    simulate_file(output, sample, simulator, Box.parse(settings["volume"]), runs, settings["index"], settings["data"])
