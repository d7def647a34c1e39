"""Putting the tune together, with its calibrations and provenance."""

from importlib.metadata import version
from typing import Any

import awkward as ak

from mcslib.files import read_json
from mcslib.model.kalman import KalmanModel
from mcslib.model.tune import Tune
from mcslib.tracks.store import read_chunks
from mcslib.tuning.correction import learn_correction
from mcslib.tuning.intervals import calibrate_intervals
from mcslib.tuning.settings import SubsampleFits


def finish_tune(fits: str, kalman: str | None, subsample: str, output: str, settings: dict[str, Any]) -> None:
    """Learn the Kalman estimator's correction and both estimators' intervals, and write the tune file."""
    options, angles = SubsampleFits.parse(settings["subsample"]), read_json(fits)
    (tracks,) = read_chunks(subsample, ["segments", "nodes"])
    tracks = ak.to_packed(tracks[: options.calibration_tracks])
    tune = Tune.parse({**angles["tune"], "detector": settings["detector"]})
    provenance = {
        "versions": {package: version(package) for package in ("mcslib", "iminuit", "numba", "numpy", "uproot")},
        "notes": angles["notes"],
        "calibration_tracks": len(tracks),
    }
    if kalman:
        stored = read_json(kalman)
        model = KalmanModel.parse(stored["model"])
        correction = learn_correction(tracks, tune.replace(kalman=model), options.kalman_max_bias)
        tune, provenance["kalman_fit"] = (tune.replace(kalman=model.replace(correction=correction)), stored["fit"])
    intervals = {method: calibrate_intervals(tracks, tune, method) for method in tune.methods}
    tune.replace(intervals=intervals, provenance=provenance | settings["provenance"]).save(output)
