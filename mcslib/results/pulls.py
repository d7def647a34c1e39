"""Each estimator's pulls."""

from mcslib.results.common import Density, Messages


class PullHistogram(Density):
    """The pulls in one plane and range of |vx|."""

    plane: str
    vx: tuple[float, float]
    nodes: int
    rms: float


class Pulls(Messages):
    """Histograms by estimator and subsample, and the estimators whose tune does not fit one."""

    pulls: dict[str, dict[str, list[PullHistogram]]]
    misfits: list[str]
