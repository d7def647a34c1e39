"""Runs the rule count_tracks."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.count import count_tracks

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    count_tracks(snakemake.input.tracks, snakemake.output.result, snakemake.params.settings)
