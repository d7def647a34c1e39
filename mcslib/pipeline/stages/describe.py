"""L-scores and the other diagnostics of the angle tune."""

from typing import Any

from mcslib.files import read_json, write_json
from mcslib.model.tune import Tune
from mcslib.tuning.diagnostics import describe_tune
from mcslib.tuning.histograms import AngleHistograms
from mcslib.tuning.settings import AngleBinning
from mcslib.tuning.steps import ClassFits


def run_description(histograms: str, fits: str, output: str, settings: dict[str, Any]) -> None:
    """Compare the tuned PDFs with the angles that they were tuned on."""
    stored = read_json(fits)
    earlier = Tune.parse(settings["earlier"]) if settings["earlier"] else None
    records = [ClassFits(**record) for record in stored["classes"]]
    binning, tune = AngleBinning.parse(settings["binning"]), Tune.parse(stored["tune"])
    description = describe_tune(AngleHistograms.load(histograms), binning, tune, records, earlier)
    write_json(output, {**description, "earlier_name": settings["earlier_name"], "notes": stored["notes"]})
