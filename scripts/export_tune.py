"""Runs the rule export_tune."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.export import export_tune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    export_tune(snakemake.input.tune, snakemake.output.table)
