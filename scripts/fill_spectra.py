"""Runs the rule fill_spectra."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.spectra import fill_spectra

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    inputs = snakemake.input
    fill_spectra(inputs.tracks, inputs.estimates, inputs.tune, snakemake.output.spectra, snakemake.params.settings)
