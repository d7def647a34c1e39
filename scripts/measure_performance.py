"""Runs the rule measure_performance."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.performance import measure_performance

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    measure_performance(snakemake.input.estimates, snakemake.output.result, snakemake.params.settings)
