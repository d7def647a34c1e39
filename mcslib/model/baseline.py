"""MicroBooNE's 2017 method, which arXiv:2605.03048 improves on, written as a tune."""

from mcslib.model.angles import AngleModel, Kappa
from mcslib.model.tune import Tune
from mcslib.physics.highland import HIGHLAND_CONSTANT

BASELINE = "baseline_2017"
BASELINE_RESOLUTION = 0.003


def baseline_tune(segment_length: float) -> Tune:
    """The 2017 method: one Gaussian of (0.105/p² + 11.004) MeV/(pβc), and 3 mrad resolution."""
    model = AngleModel(
        sigma_res1=BASELINE_RESOLUTION,
        sigma_res2=BASELINE_RESOLUTION,
        kappa1=Kappa(),
        kappa2=Kappa(),
        beta=(1, 1, 0, 0),
    )
    return Tune(
        segment_length=segment_length,
        highland_factor=11.004e-3 / HIGHLAND_CONSTANT,
        low_momentum_term=0.105 / 11.004,
        handover=(),
        theta_xz=model,
        theta_yz=(model.replace(vx=(0, 1)),),
    )
