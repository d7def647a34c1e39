"""Runs the rule tune_kalman."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.kalman_tune import run_kalman_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    run_kalman_tune(snakemake.input.tracks, snakemake.output.model, snakemake.params.settings)
