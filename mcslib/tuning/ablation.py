"""MicroBooNE's 2017 method, and the steps from it to the paper's, each retuned on the same angles."""

from mcslib.errors import TuneError
from mcslib.model.angles import AngleModel, Kappa
from mcslib.model.tune import Tune
from mcslib.physics.highland import HIGHLAND_CONSTANT
from mcslib.tuning.histograms import AngleHistograms
from mcslib.tuning.settings import AngleBinning, AngleFits
from mcslib.tuning.steps import ClassFits, assemble, scattering_curve, tune_class


def baseline_tune(segment_length: float) -> Tune:
    """The 2017 method: one Gaussian of (0.105/p² + 11.004) MeV/(pβc), and 3 mrad resolution."""
    model = AngleModel(sigma_res1=0.003, sigma_res2=0.003, kappa1=Kappa(), kappa2=Kappa(), beta=(1, 1, 0, 0))
    return Tune(
        segment_length=segment_length,
        highland_factor=11.004e-3 / HIGHLAND_CONSTANT,
        low_momentum_term=0.105 / 11.004,
        handover=(),
        theta_xz=model,
        theta_yz=(model.replace(vx=(0, 1)),),
    )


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
            model = tune_class(histograms, ClassFits(name, classes), binning.xz_edges, settings, scattering, single)
        except TuneError as error:
            notes.append(f"left out of the table of gains: {error}")
            continue
        models = [model if 0 in classes else tune.theta_xz, model]
        tunes[name] = assemble(models, (0.0, 1.0), binning, settings, tune.segment_length)
    return tunes, notes
