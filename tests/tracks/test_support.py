"""Points that do not support their track, clouds without vertices, and the smoothed length."""

import numpy as np
import pytest
from helpers import one_cloud
from hypothesis import given
from hypothesis import strategies as st

import mcslib
from mcslib import Status
from mcslib.tracks.ends import find_ends
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.status import PathFault


def muon(n=400):
    slopes = np.cumsum(np.random.default_rng(1).normal(0, 0.005, (n, 2)), axis=0) + np.array([0.2, 0])
    return np.column_stack([np.cumsum(0.6 * slopes, axis=0) + np.array([80, 0]), 500 + 0.6 * np.arange(n)])


def arc(degrees, radius=40):
    phi = np.arange(0, np.radians(degrees), 0.5 / radius)
    return radius * np.column_stack([0 * phi + 1, np.cos(phi), np.sin(phi)])


P, LONG = muon(), muon(1000)
REFUSED = {
    "unset start": (P, [0, 0, 0], P[-1], PathFault.far_vertex),
    "end to one side": (LONG, LONG[0], LONG[-1] + [0, 60, 0], PathFault.far_vertex),
    "start metres behind": (LONG, LONG[0] - [40, 0, 200], LONG[-1], PathFault.far_vertex),
    "another particle's points": (P + np.array([0, 45, 0]), P[0], P[-1], PathFault.far_vertex),
    "only its ends": (np.delete(P, slice(8, -42), axis=0), P[0], P[-1], PathFault.mostly_gap),
    "three quarters of a circle": (arc(270), arc(270)[0], arc(270)[-1], PathFault.doubles_back),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_its_reason(case):
    *track, fault = REFUSED[case]
    with pytest.warns(mcslib.McsWarning, match=fault.name):
        found = mcslib.estimate(*track, contained=True)
    assert (found.status, found.path_fault) == (Status.no_path, fault)
    assert np.isnan([found.energy, found.energy_best]).all()


@pytest.mark.parametrize("hole", [slice(0, 80), slice(150, 250), slice(-80, None)])
def test_dead_wires_are_no_fault(hole):
    assert mcslib.estimate(np.delete(P, hole, axis=0), P[0], P[-1]).status == Status.ok


@given(st.integers(0, 10**6))
def test_unordered_points_without_vertices(seed):
    cloud = np.random.default_rng(seed).permutation(np.vstack([P, np.zeros((5, 3))]))
    with pytest.warns(mcslib.McsWarning, match="unordered"):
        assert mcslib.estimate(cloud).energy == mcslib.estimate(P).energy
    assert mcslib.estimate(cloud, start=P[-1]).energy == mcslib.estimate(P[::-1]).energy


def test_ordered_points_keep_their_ends_and_direction():
    ray = P[200] + np.arange(1, 9)[:, None] * [0.0, 0.6, 0]
    for cloud, ends in ((arc(300), arc(300)[[0, -1]]), (np.vstack([P[::-1], ray]), P[[-1, 0]])):
        start, end, unordered = find_ends(np.array([0, len(cloud)]), *cloud.T)
        np.testing.assert_array_equal(np.vstack([start, end]), ends)
        assert not unordered.any()


def test_a_track_with_no_t0():
    found = mcslib.estimate(P, [np.nan, *P[0, 1:]], [np.nan, *P[-1, 1:]])
    assert (found.energy, found.contained) == (mcslib.estimate(P).energy, False)


def test_smoothed_length_ignores_noise_and_keeps_curvature():
    true = arc(90, 100)
    noisy = true + np.random.default_rng(0).normal(0, 0.12, true.shape)
    track = extract_tracks(one_cloud(noisy, true[0], true[-1]))[0]
    assert track.length > 1.03 * 0.5 * len(true)
    assert track.smooth_length == pytest.approx(0.5 * (len(true) - 1), rel=0.002)
