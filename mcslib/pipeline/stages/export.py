"""An existing tune into the pipeline, and any tune out to production."""

from typing import Any

from mcslib.errors import TuneError
from mcslib.files import write_text
from mcslib.model.fhicl import to_fhicl
from mcslib.model.tune import Tune, load_tune
from mcslib.pipeline.job import warn


def adopt_tune(output: str, settings: dict[str, Any]) -> None:
    """Write the tune that the config names where the later stages look for one."""
    Tune.parse(settings["tune"]).save(output)


def export_tune(tune: str, output: str) -> None:
    """Write the FHiCL table. If it cannot express the tune, write only why, so that no older table stays behind."""
    try:
        write_text(output, to_fhicl(load_tune(tune)))
    except TuneError as error:
        warn([f"{output}: holds no table, because {error}"])
        write_text(output, f"# No table: {error}.\n")
