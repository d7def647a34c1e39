"""Putting the tune together, with its calibrations and provenance."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import awkward as ak

from mcslib.files import read_json
from mcslib.model.methods import PAPER
from mcslib.model.tune import Tune, load_tune
from mcslib.tracks.store import read_chunks
from mcslib.tuning.intervals import calibrate_intervals
from mcslib.tuning.outcome import Tuned
from mcslib.tuning.settings import SubsampleFits


def finish_tune(
    fits: str | None, methods: Sequence[str] | str | None, subsample: str, output: str, settings: dict[str, Any]
) -> None:
    """Join the angle `fits`, with their intervals, and the other estimators' tunes, and write the tune file."""
    options = SubsampleFits.parse(settings["subsample"])
    (tracks,) = read_chunks(subsample, ["segments"])
    tracks = ak.to_packed(tracks[: options.calibration_tracks])
    provenance: dict[str, Any] = {
        "versions": {package: version(package) for package in ("mcslib", "iminuit", "numba", "numpy", "uproot")},
        "calibration_tracks": len(tracks),
    }
    if fits:
        angles = read_json(fits)
        tune, provenance["notes"] = Tune.parse(angles["tune"]), angles["notes"]
        intervals = {PAPER: calibrate_intervals(tracks, tune, PAPER)}
    else:
        tune, intervals = load_tune().replace(segment_length=settings["segment_length"]), {}
        provenance["angles_not_tuned"] = tune.provenance["source"]
    for path in [methods] if isinstance(methods, str) else methods or ():
        tuned = Tuned.parse(read_json(path))
        provenance["warnings"] = [*provenance.get("warnings", ()), *tuned.warnings]
        if tuned.model and tuned.intervals:
            tune, intervals[tuned.method] = tune.replace(**{tuned.method: tuned.model}), tuned.intervals
            provenance[f"{tuned.method}_fit"] = tuned.fit
    provenance |= settings["provenance"]
    tune.replace(detector=settings["detector"], intervals=intervals, provenance=provenance).save(output)
