"""Runs the rule finish_tune."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.finish_tune import finish_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    fits = next(iter(snakemake.input.fits), None)
    finish_tune(fits, snakemake.input.methods, snakemake.input.tracks, snakemake.output.tune, snakemake.params.settings)
