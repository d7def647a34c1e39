"""The compared distributions of a batch."""

from typing import TYPE_CHECKING, Self

import awkward as ak

from mcslib.arrays import flat_columns
from mcslib.evaluation.observables import observe
from mcslib.evaluation.settings import Spectra
from mcslib.evaluation.spectrum import Spectrum, save_spectra
from mcslib.model.methods import lists_for
from mcslib.model.tune import load_tune
from mcslib.pipeline.job import Stage
from mcslib.tracks.selection import usable
from mcslib.tracks.store import column_chunks, read_chunks, read_metadata

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan


class FillSpectra(Stage):
    """Each observable for each estimator, in every universe."""

    options: Spectra
    min_length: float
    methods: list[str]

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """The same for every batch."""
        return cls(options=plan.config.comparison.spectra, min_length=plan.config.cuts.min_length, methods=plan.methods)

    def run(self, tracks: str, estimates: str, tune: str, spectra: str) -> None:
        """Store the histograms, with the records of the batch's files."""
        constants, edges = load_tune(tune), self.options.observables()
        methods = constants.usable(self.methods)
        totals = {(method, name): Spectrum.empty(len(edges[name]) - 1) for name in edges for method in methods}
        fitted = column_chunks(estimates, ["contained", *(f"{method}_energy" for method in methods)])
        for chunk, results in zip(read_chunks(tracks, lists_for(methods), universes=True), fitted, strict=True):
            columns = flat_columns(chunk)
            used, contained = usable(columns, self.min_length), results["contained"]
            universes = {name: ak.to_numpy(ak.drop_none(chunk[name][used], 0)) for name in chunk.fields if ":" in name}
            for method in methods:
                observed = observe(chunk, results[f"{method}_energy"], contained, used, constants, method, self.options)
                for name, values in observed.items():
                    totals[method, name] += Spectrum.fill(values[used], edges[name], columns["weight"][used], universes)
        save_spectra(spectra, totals, read_metadata(tracks)["files"])
