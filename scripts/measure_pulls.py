"""Runs the rule measure_pulls."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.pulls import measure_pulls

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    measure_pulls(snakemake.input.tracks, snakemake.input.tune, snakemake.output.result, snakemake.params.settings)
