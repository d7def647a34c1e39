"""The compared distributions of one file."""

from typing import Any

import awkward as ak

from mcslib.arrays import flat_columns
from mcslib.evaluation.observables import observe
from mcslib.evaluation.settings import Spectra
from mcslib.evaluation.spectrum import Spectrum
from mcslib.files import write_json
from mcslib.model.methods import lists_for
from mcslib.model.tune import load_tune
from mcslib.tracks.selection import usable
from mcslib.tracks.store import read_chunks, read_metadata


def fill_spectra(store: str, estimates: str, tune_file: str, output: str, settings: dict[str, Any]) -> None:
    """Histogram each observable for each estimator, in every universe."""
    tune, options = load_tune(tune_file), Spectra.parse(settings["spectra"])
    edges, methods = options.observables(), tune.usable(settings["methods"])
    spectra = {(method, name): Spectrum.empty(len(edges[name]) - 1) for name in edges for method in methods}
    for tracks, fitted in zip(
        read_chunks(store, lists_for(methods), universes=True), read_chunks(estimates), strict=True
    ):
        columns, results = flat_columns(tracks), flat_columns(fitted)
        used = usable(columns, settings["min_length"])
        universes = {name: ak.to_numpy(tracks[name]) for name in tracks.fields if ":" in name}
        for method in methods:
            observed = observe(tracks, results[f"{method}_energy"], results["contained"], used, tune, method, options)
            for name, values in observed.items():
                spectra[method, name] += Spectrum.fill(values, edges[name], columns["weight"], universes)
    rows = [
        {"estimator": method, "observable": name, "edges": edges[name], **vars(each)}
        for (method, name), each in spectra.items()
    ]
    write_json(output, {"source": read_metadata(store), "min_segments": options.min_segments, "spectra": rows})
