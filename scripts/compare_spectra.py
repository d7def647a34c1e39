"""Runs the rule compare_spectra."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.compare import compare_spectra

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    compare_spectra(snakemake.input.spectra, snakemake.output.result, snakemake.params.settings)
