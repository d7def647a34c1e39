"""Runs the rule tune_angles."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.angle_tune import run_angle_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    run_angle_tune(snakemake.input.histograms, snakemake.output.fits, snakemake.params.settings)
