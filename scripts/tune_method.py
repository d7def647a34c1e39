"""Runs the rule that tunes one estimator on whole tracks."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.method_tune import run_method_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    run_method_tune(snakemake.input.tracks, snakemake.output.tuned, snakemake.params.settings)
