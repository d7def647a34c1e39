"""Runs the rule adopt_tune."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.export import adopt_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    adopt_tune(snakemake.output.tune, snakemake.params.settings)
