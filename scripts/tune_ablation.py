"""Runs the rule tune_ablation."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.angle_tune import run_ablation

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    run_ablation(snakemake.input.histograms, snakemake.input.fits, snakemake.output.tunes, snakemake.params.settings)
