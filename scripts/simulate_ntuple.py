"""Runs the rule simulate_ntuple."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.simulate import simulate_ntuple

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    simulate_ntuple(snakemake.output.ntuple, snakemake.params.settings)
