"""Runs the rule write_report."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.report import write_report

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    inputs = snakemake.input
    write_report(inputs.results, inputs.captions, inputs.tune, snakemake.output.report, snakemake.params.settings)
