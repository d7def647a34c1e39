"""Runs the rule write_tables."""

from pathlib import Path
from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.tables import write_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    write_tables(snakemake.input.result, Path(snakemake.output.tables[0]).parent, snakemake.params.settings)
