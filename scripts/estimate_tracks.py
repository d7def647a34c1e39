"""Runs the rule estimate_tracks."""

from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.estimate import estimate_file

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    inputs, outputs = snakemake.input, snakemake.output
    ablation = next(iter(inputs.ablation), None)
    estimate_file(inputs.tracks, inputs.tune, ablation, outputs.friend, outputs.estimates, snakemake.params.settings)
