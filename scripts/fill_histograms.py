"""Runs the rule fill_histograms."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.histograms import fill_histograms

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    fill_histograms(snakemake.input.tracks, snakemake.output.histograms, snakemake.params.settings)
