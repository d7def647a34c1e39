"""Runs the rule extract_tracks."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.extract import extract_file

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    extract_file(snakemake.output.tracks, snakemake.params.settings)
