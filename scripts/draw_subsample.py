"""Runs the rule draw_subsample."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.subsample import draw_subsample

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    draw_subsample(snakemake.input.tracks, snakemake.output.tracks, snakemake.params.settings)
