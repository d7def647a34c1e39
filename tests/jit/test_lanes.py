"""The SIMD type."""

import numba
import numpy as np

from mcslib.jit import lanes


def test_lane_exp_and_log():
    @numba.njit
    def apply(exps, logs):
        for row in range(len(exps)):
            lanes.store(exps, row, lanes.exp(lanes.load(exps, row)))
            lanes.store(logs, row, lanes.log(lanes.load(logs, row)))

    x = np.linspace(-49, 49, 1600, dtype=np.float32).reshape(-1, 16)
    exps, logs = x.copy(), np.exp(x)
    apply(exps, logs)
    np.testing.assert_allclose(exps, np.exp(x.astype(float)), rtol=1e-6)
    np.testing.assert_allclose(logs, x, rtol=1e-6, atol=1e-6)
