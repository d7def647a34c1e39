"""Each estimator's pulls, and whether its tune fits."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcslib.estimators.fit import find_energies
from mcslib.estimators.mismatch import mismatch
from mcslib.evaluation.pulls import innovation_pulls
from mcslib.files import write_json
from mcslib.model.methods import METHODS, lists_for
from mcslib.model.tune import load_tune
from mcslib.pipeline.job import warn
from mcslib.tracks.store import read_chunks

_SAMPLES = {"validation": "simulation, validation runs", "data": "data"}
_ADVICE = {
    "validation": "this estimator cannot describe such points, so prefer one that gives no such warning",
    "data": "the simulation differs from the data, so improve it",
}


def measure_pulls(
    subsamples: Sequence[str], tune_file: str, output: str, settings: dict[str, Any] | None = None
) -> None:
    """Histogram the pulls of each subsample, and warn once for each estimator whose tune does not fit it."""
    tune, messages = load_tune(tune_file), []
    pulls: dict[str, Any] = {method: {} for method in tune.usable(settings["methods"] if settings else METHODS)}
    tuned_here = bool(settings and settings.get("tunes"))
    for store in subsamples:
        use, (tracks,) = Path(store).stem, read_chunks(store, lists_for(pulls))
        for method in pulls:
            kinetic = find_energies(tracks, tune, method).kinetic
            pulls[method][use] = innovation_pulls(tracks, tune, method, kinetic)
            if message := mismatch(tracks, tune, method, kinetic, advice=_ADVICE[use] if tuned_here else ""):
                messages.append(f"{_SAMPLES[use]}: {message}")
    write_json(output, {"pulls": pulls, "warnings": warn(messages)})
