"""Runs the rule merge_histograms."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.histograms import merge_histograms

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    merge_histograms(snakemake.input.histograms, snakemake.output.histograms, snakemake.params.settings)
