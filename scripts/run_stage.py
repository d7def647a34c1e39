"""Runs the stage that a rule names in its params."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import run_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

run_job(snakemake.params.stage, snakemake.params.settings, {**snakemake.input, **snakemake.output}, snakemake.log[0])
