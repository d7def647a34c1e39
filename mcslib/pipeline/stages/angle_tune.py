"""The paper's tune, and the tunes with fewer of its changes."""

from dataclasses import asdict
from typing import Any

from mcslib.files import read_json, write_json
from mcslib.model.tune import Tune
from mcslib.pipeline.job import warn
from mcslib.tuning.ablation import ablation_tunes
from mcslib.tuning.checks import check_tune, maxima_notes
from mcslib.tuning.histograms import AngleHistograms
from mcslib.tuning.settings import AngleBinning, AngleFits
from mcslib.tuning.steps import tune_angles


def run_angle_tune(histograms: str, output: str, settings: dict[str, Any]) -> None:
    """Tune, check the tune, and store it with every step's fits."""
    binning, fits = AngleBinning.parse(settings["binning"]), AngleFits.parse(settings["fits"])
    tune, records = tune_angles(AngleHistograms.load(histograms), binning, fits, settings["segment_length"])
    for record in records:
        print(record)  # The log keeps the fits of a tune that is rejected.
    check_tune(tune, records)
    notes = [f"{record.name}: {note}" for record in records for note in record.notes] + maxima_notes(tune)
    write_json(output, {"tune": tune.plain(), "classes": [asdict(record) for record in records], "notes": notes})


def run_ablation(histograms: str, fits: str, output: str, settings: dict[str, Any]) -> None:
    """Store the tunes that lead from the 2017 method to the paper's."""
    binning, options = AngleBinning.parse(settings["binning"]), AngleFits.parse(settings["fits"])
    tunes, notes = ablation_tunes(
        AngleHistograms.load(histograms), binning, options, Tune.parse(read_json(fits)["tune"])
    )
    warn(notes)
    write_json(output, {name: tune.plain() for name, tune in tunes.items()})
