"""Runs the rule draw_figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from mcslib.pipeline.job import logged
from mcslib.pipeline.stages.figures import draw_figures

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    folder = Path(snakemake.output.figures[0]).parent
    draw_figures(snakemake.input.result, folder, snakemake.output.captions, snakemake.params.settings)
