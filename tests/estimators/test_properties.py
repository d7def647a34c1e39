"""What must hold for any track."""

import numpy as np
import pytest
from helpers import DATA, SAMPLE, estimate_csv, one_track
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import mcslib
from mcslib import Status
from mcslib.model.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::mcslib.McsWarning")  # Odd shapes fit no tune.
methods = pytest.mark.parametrize("method", ["segments", "kalman", "learned"])
tracks = st.integers(0, 119)


@methods
@given(index=tracks, seed=st.integers(0, 10**6))
def test_point_order(sample, full_tune, method, index, seed):
    points, start, end = one_track(sample, index)
    shuffled = np.random.default_rng(seed).permutation(points)
    a, b = (mcslib.estimate(cloud, start, end, full_tune, method=method).tolist() for cloud in (points, shuffled))
    np.testing.assert_equal(a, b)


@methods
@given(index=tracks, shift=arrays(float, 3, elements=st.floats(-5000, 5000)))
def test_translation(sample, full_tune, method, index, shift):
    track = one_track(sample, index)
    a, b = (
        mcslib.estimate(*(part + s for part in track), full_tune, method=method, contained=False) for s in (0, shift)
    )
    assert a.status == b.status
    np.testing.assert_allclose([a.energy, a.length, a.energy_low], [b.energy, b.length, b.energy_low], rtol=1e-4)


@methods
@settings(max_examples=4)
@given(size=st.integers(3, 130), cores=st.integers(1, 3))
def test_chunk_size_and_cores(here, method, size, cores):
    options = SAMPLE, "--tune", DATA / "tune_v1.yaml", "--method", method
    np.testing.assert_equal(estimate_csv(*options, "--chunk-size", size, "--cores", cores), estimate_csv(*options))


def assert_sound(result, method):
    assert np.isfinite(result.energy) == (result.status in (Status.ok, Status.at_limit))
    if np.isfinite(result.energy):
        assert 0.105 < result.energy_low <= result.energy <= result.energy_high
        assert result.energy < METHODS[method].max_kinetic + 0.106
        assert 0 <= result.ambiguity <= 1
        assert np.isfinite([result.direction_llr, result.energy_best]).all()


wild = st.one_of(st.floats(), st.floats(-50, 50), st.sampled_from([0.0, 1.0, -999.0, 2.0**31 - 1, 9e5]))


@methods
@settings(max_examples=150)
@given(
    points=arrays(float, st.tuples(st.integers(0, 60), st.just(3)), elements=wild),
    ends=arrays(float, (2, 3), elements=wild),
)
def test_any_numbers(full_tune, method, points, ends):
    assert_sound(mcslib.estimate(points, *ends, full_tune, method=method), method)


@methods
@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(2, 3000),
    scale=st.sampled_from([1e-6, 0.01, 0.5, 5, 300]),
    shape=st.sampled_from(["walk", "grid", "ball", "plane", "helix", "jumps"]),
)
def test_any_shape(full_tune, method, seed, n, scale, shape):
    rng = np.random.default_rng(seed)
    steps, k = rng.normal(size=(n, 3)), np.arange(n)
    points = (
        scale
        * {
            "walk": np.cumsum(steps + 0.5, axis=0),
            "grid": rng.integers(0, 40, (n, 3)).astype(float),
            "ball": 30 * steps,
            "plane": 30 * steps * [1, 1, 0],
            "helix": np.column_stack([0.1 * k, 9 * np.cos(k / 9), 9 * np.sin(k / 9)]),
            "jumps": np.cumsum(rng.standard_cauchy((n, 3)) * 0.01 + [1, 0, 0], axis=0),
        }[shape]
    )
    assert_sound(mcslib.estimate(points, tune=full_tune, method=method), method)
