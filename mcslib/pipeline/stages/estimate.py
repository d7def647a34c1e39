"""The estimates of one file."""

from typing import Any

import awkward as ak

from mcslib.arrays import flat_columns
from mcslib.estimators.fit import find_energies, fit_tracks
from mcslib.files import read_json
from mcslib.model.baseline import BASELINE, baseline_tune
from mcslib.model.methods import PAPER, lists_for
from mcslib.model.tune import Tune, load_tune
from mcslib.ntuples.chunk import IDENTIFIERS
from mcslib.ntuples.output import estimates_writer
from mcslib.physics.particles import MUON_MASS
from mcslib.tracks.selection import is_contained
from mcslib.tracks.store import read_chunks, read_metadata, store_writer

_CARRIED = ("run", "status", "length", "selected", "true_energy", "weight")
_SAME_FOR_ALL = ("length", "range_energy", "n_segments", "contained")


def _other_tunes(tune: Tune, ablation: str | None, settings: dict[str, Any]) -> tuple[dict[str, Tune], dict[str, Tune]]:
    """The further estimators, and the steps that only the table of gains shows."""
    if not settings["compare"]:
        return {}, {}
    earlier = {settings["earlier_name"]: Tune.parse(settings["earlier"])} if settings["earlier"] else {}
    steps = {name: Tune.parse(values) for name, values in read_json(ablation).items()} if ablation else {}
    return {**earlier, BASELINE: baseline_tune(tune.segment_length)}, steps


def estimate_file(
    store: str, tune_file: str, ablation: str | None, friend: str, output: str, settings: dict[str, Any]
) -> None:
    """Write a `friend` tree of the ntuple for the user, and the columns that the later stages read."""
    tune, source = load_tune(tune_file), read_metadata(store)
    methods = tune.usable(settings["methods"])
    others, steps = _other_tunes(tune, ablation, settings)
    about = {
        "method": methods[0],
        "particle": "muon",
        "tune": tune.replace(provenance={}).plain(),
        "inputs": [source["path"]],
    }
    with (
        estimates_writer(friend, source["several"], about) as write_friend,
        store_writer(output, {"estimators": [*methods, *others], "steps": list(steps)}) as write,
    ):
        for tracks in read_chunks(store, lists_for(methods)):
            columns = flat_columns(tracks)
            contained = is_contained(columns, tune.detector)
            shown = {name: columns[name] for name in IDENTIFIERS}
            kept = {"contained": contained, **{name: columns[name] for name in _CARRIED}}
            for method in methods:
                fitted = fit_tracks(tracks, tune, contained, method)
                own = {f"{method}_{name}": values for name, values in fitted.items() if name not in _SAME_FOR_ALL}
                shown |= fitted if method == PAPER else {name: fitted[name] for name in _SAME_FOR_ALL} | own
                kept |= {
                    f"{method}_{short}": fitted[name]
                    for short, name in (("energy", "energy"), ("low", "energy_low"), ("high", "energy_high"))
                }
            for name, other in (others | steps).items():
                kept[f"{name}_energy"] = find_energies(tracks, other).kinetic + MUON_MASS
            write_friend(shown | {name: columns[name] for name in ("entry", "track")[: 1 + source["several"]]})
            write(ak.Array(kept))
