"""The Kalman model's tune."""

from typing import Any

import awkward as ak

from mcslib.files import write_json
from mcslib.model.tune import load_tune
from mcslib.tracks.store import read_chunks
from mcslib.tuning.kalman import tune_kalman


def run_kalman_tune(subsample: str, output: str, settings: dict[str, Any]) -> None:
    """Fit the model. It needs no angle tune, so the published one lends its range table."""
    (tracks,) = read_chunks(subsample, ["nodes"])
    model, summary = tune_kalman(ak.to_packed(tracks[: settings["tracks"]]), load_tune())
    write_json(output, {"model": model.plain(), "fit": summary})
