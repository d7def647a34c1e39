"""The steps from the 2017 method to that of the paper, each retuned on the same angles."""

from mcslib.errors import TuneError
from mcslib.model.tune import Tune
from mcslib.tuning.histograms import AngleHistograms
from mcslib.tuning.settings import AngleBinning, AngleFits
from mcslib.tuning.steps import ClassFits, assemble, scattering_curve, tune_class


def ablation_tunes(
    histograms: AngleHistograms, binning: AngleBinning, settings: AngleFits, tune: Tune
) -> tuple[dict[str, Tune], list[str]]:
    """Tunes with the first one, two and three of the paper's changes, and a note for any that cannot be made."""
    every, scattering = list(range(len(binning.vx_edges))), scattering_curve(settings, tune.segment_length)
    tunes, notes = {}, []
    for name, classes, single in (
        ("measured_resolution", every, True),
        ("double_gaussian", every, False),
        ("separate_planes", every[1:], False),
    ):
        try:
            model = tune_class(
                histograms, ClassFits(name, classes), binning.xz_edges, settings, scattering, single
            )
        except TuneError as error:
            notes.append(f"left out of the table of gains: {error}")
            continue
        models = [model if 0 in classes else tune.theta_xz, model]
        tunes[name] = assemble(models, (0.0, 1.0), binning, settings, tune.segment_length)
    return tunes, notes
