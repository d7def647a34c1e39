"""An existing tune into the pipeline, and any tune out to production."""

from typing import TYPE_CHECKING, Self

from mcslib.errors import TuneError
from mcslib.files import write_text
from mcslib.model.fhicl import to_fhicl
from mcslib.model.tune import Tune, load_tune
from mcslib.pipeline.job import Stage, warn

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan


class AdoptTune(Stage):
    """The tune that the config names, in the place of a new one."""

    applied: Tune

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """With the config's detector."""
        assert plan.applied
        return cls(applied=plan.applied.replace(detector=plan.config.detector))

    def run(self, tune: str) -> None:
        """Write it where the later stages look for one."""
        self.applied.save(tune)


class ExportTune(Stage):
    """The tune as the FHiCL table that production reads."""

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """It has no settings."""
        return cls()

    def run(self, tune: str, table: str) -> None:
        """If the table cannot express the tune, write only why, so that no older table stays behind."""
        try:
            write_text(table, to_fhicl(load_tune(tune)))
        except TuneError as error:
            warn([f"{table}: holds no table, because {error}"])
            write_text(table, f"# No table: {error}.\n")
