import awkward as ak
import numpy as np
import pytest
from helpers import clouds_of, one_cloud, one_track
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import mcslib
from mcslib import Status
from mcslib.tracks.clouds import MAX_POINTS
from mcslib.tracks.detector import Box
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.path import find_paths


def line(start, direction, length, spacing=0.5):
    return np.array(start) + np.arange(0, length, spacing)[:, None] * np.array(direction) / np.linalg.norm(direction)


def extract(points, **options):
    return extract_tracks(one_cloud(points, points[0], points[-1]), nodes=True, **options)[0]


@given(st.integers(0, 10**6), st.integers(3, 150), st.floats(0.05, 10))
def test_path_is_the_cheapest(seed, n, scatter):
    rng = np.random.default_rng(seed)
    points = np.column_stack([rng.normal(0, scatter, (n, 2)), np.sort(rng.uniform(0, 80, n))])
    points[[0, -1], :2] = 0
    steps = np.linalg.norm(points[:, None] - points, axis=2)
    cheapest = dijkstra(np.triu(steps + steps**2), indices=0)[-1]
    path = find_paths(one_cloud(rng.permutation(points), points[0], points[-1]), 21).points
    taken = np.linalg.norm(np.diff(path, axis=0), axis=1)
    assert np.sum(taken + taken**2) == pytest.approx(cheapest)


@pytest.mark.parametrize("crowd", [300, 60_000])
def test_other_particles_do_not_crowd_the_muon_out(sample, crowd):
    """The larger crowd takes the k-d tree's route."""
    points, start, end = one_track(sample, 0)
    blob = points[80] + [0, 25, 0] + np.random.default_rng(1).normal(0, 1.5, (crowd, 3))
    alone, crowded = (
        find_paths(one_cloud(cloud, start, end), 21).points for cloud in (points, np.vstack([blob, points]))
    )
    np.testing.assert_array_equal(crowded, alone)


def test_too_many_points():
    assert mcslib.estimate(np.zeros((MAX_POINTS + 1, 3)), [0, 0, 0], [0, 0, 50]).status == Status.bad_input


def test_cloud_far_from_its_vertices_has_no_path():
    assert mcslib.estimate(line([0, 0, 500], [0, 0, 1], 50), [0, 0, 0], [0, 0, 100]).status == Status.no_path


@pytest.mark.parametrize(
    ("outgoing", "expected"), [((0.1, 0, 1), (np.arctan(0.1), 0)), ((0, 0.1, 1), (0, np.arctan(0.1)))]
)
def test_angle_of_a_kink(outgoing, expected):
    segments = extract(np.vstack([line([0, 0, 0], [0, 0, 1], 13.9), line([0, 0, 14.01], outgoing, 13.9)])).segments
    assert (segments.theta_xz[1], segments.theta_yz[1]) == pytest.approx(expected, abs=1e-9)


def test_no_angle_spans_a_long_gap():
    points = line([0, 0, 0], [0.3, 0.1, 1], 200)
    segments = extract(np.delete(points, slice(113, 200), axis=0)).segments
    gaps = np.diff(ak.to_numpy(segments.distance)) > 28
    assert gaps.sum() == 1
    assert np.array_equal(np.isnan(ak.to_numpy(segments.theta_xz))[1:], gaps)
    assert segments.reach[-1] > 190


@pytest.mark.parametrize("hole", [False, True])
def test_excluded_volume_removes_the_angles_that_touch_it(hole):
    """With a hole in the points, only the step across the volume touches it."""
    points = line([0, 0, 0], [0.2, 0, 1], 140)
    points[points[:, 2] > 62, 1] += 2
    points = points[np.abs(points[:, 2] - 62) > 2 * hole]
    whole, cut = extract(points), extract(points, excluded=[Box(z=(61, 63))])
    assert np.nanmax(np.abs(whole.segments.theta_yz)) > 0.1
    assert np.nanmax(np.abs(cut.segments.theta_yz)) < 1e-6
    assert np.isnan(ak.to_numpy(cut.segments.theta_yz)).sum() == 3
    assert ak.sum(cut.nodes.step == 0) == 2
    assert np.abs(cut.nodes.dy).to_numpy().max() < 1e-5


def test_segment_length(sample):
    short, usual = (extract_tracks(clouds_of(sample), length) for length in (7.0, 14.0))
    assert ak.sum(short.n_segments) / ak.sum(usual.n_segments) == pytest.approx(2, rel=0.05)


def test_unrolling_keeps_the_curvature_of_an_arc():
    phi = np.arange(0, 2.5, 0.006)
    nodes = extract(100 * np.column_stack([0 * phi, np.cos(phi), np.sin(phi)])).nodes[1:]
    curvature = np.polyfit(ak.to_numpy(nodes.distance), ak.to_numpy(nodes.dy / nodes.step), 1)[0]
    assert abs(curvature) == pytest.approx(0.01, rel=0.01)
    assert np.abs(nodes.dx).to_numpy().max() < 1e-5
