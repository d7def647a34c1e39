"""Runs the rule describe_tune."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.describe import run_description

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    run_description(
        snakemake.input.histograms, snakemake.input.fits, snakemake.output.result, snakemake.params.settings
    )
