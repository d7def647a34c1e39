"""The tune of an estimator that is fitted to whole tracks."""

from typing import Any

from mcslib.files import write_json
from mcslib.model.methods import lists_for
from mcslib.pipeline.job import warn
from mcslib.tracks.store import read_chunks
from mcslib.tuning.methods import tune_method
from mcslib.tuning.settings import SubsampleFits


def run_method_tune(subsample: str, output: str, settings: dict[str, Any]) -> None:
    """Fit and calibrate the estimator. A failure is stored as a warning, and the run goes on."""
    (tracks,) = read_chunks(subsample, lists_for([settings["method"]]))
    tuned = tune_method(settings["method"], tracks, SubsampleFits.parse(settings["subsample"]))
    warn(list(tuned.warnings))
    write_json(output, tuned.plain())
