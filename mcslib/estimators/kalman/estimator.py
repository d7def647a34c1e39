"""The Kalman filter as an `Estimator`."""

import awkward as ak
import numpy as np

from mcslib.arrays import Array
from mcslib.estimators.interface import Estimator, Quantiles
from mcslib.estimators.kalman import likelihood
from mcslib.estimators.kalman.filter import DEGREES_OF_FREEDOM, MODES
from mcslib.jit.lanes import WIDTH
from mcslib.model.correction import Correction
from mcslib.model.tune import Tune
from mcslib.statistics import student_cdf


class _Kalman(Estimator[likelihood.KalmanData]):
    name = "kalman"
    prepare = staticmethod(likelihood.prepare)
    search = staticmethod(likelihood.search)
    scan = staticmethod(likelihood.scan)
    model = staticmethod(likelihood.kalman_model)

    def correction(self, tune: Tune) -> Correction | None:
        return self.model(tune).correction

    def quantiles(self, tracks: ak.Array, tune: Tune, mass: float, kinetic: Array) -> Quantiles:
        """Those of the innovations, under the mixture over the filter's modes."""
        data = self.prepare(tracks, tune, mass)
        data = data._replace(innovations=np.full((len(data.step), 2, MODES, 2), np.nan, np.float32))
        likelihood.score(data, kinetic, np.empty((len(tracks), WIDTH)))
        priors, pulls = np.moveaxis(data.innovations.astype(float), -1, 0)
        probability = np.sum(priors * student_cdf(pulls, int(DEGREES_OF_FREEDOM)), axis=-1)
        return Quantiles(ak.to_numpy(ak.flatten(tracks["nodes", "vx"])), probability.T)


ESTIMATOR = _Kalman()
