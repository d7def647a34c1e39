import awkward as ak
import numpy as np
import pytest
from helpers import SAMPLE, geometry, one_track, simulate, usable_tracks
from scipy.stats import t as student

import mcslib
from mcslib import McsError
from mcslib.estimators.columns import COLUMNS
from mcslib.estimators.fit import find_energies, fit_tracks, log_likelihood
from mcslib.evaluation.pulls import innovation_pulls
from mcslib.model.angles import double_gaussian
from mcslib.model.baseline import baseline_tune
from mcslib.model.kalman import Episode
from mcslib.model.learned import general
from mcslib.model.methods import METHODS
from mcslib.physics.highland import highland
from mcslib.physics.particles import MASSES, MUON_MASS
from mcslib.physics.range import RangeTable

methods = pytest.mark.parametrize("method", ["segments", "kalman", "learned"])
ENERGIES = np.geomspace(0.05, 4, 50)


@pytest.fixture(scope="module")
def tracks():
    return usable_tracks(SAMPLE)


def local_energies(track, tune):
    local = tune.range_table.local_kinetic(ENERGIES[:, None], ak.to_numpy(track.segments.distance))
    return (local[:, 1:] + local[:, :-1]) / 2


def test_kernel_against_plain_numpy(tracks):
    tune = mcslib.load_tune()
    for index in range(60):
        segments, local = tracks[index].segments[1:], local_energies(tracks[index], tune)
        density = double_gaussian(ak.to_numpy(segments.theta_xz), *tune.shape(0, local))
        for k, (theta, vx) in enumerate(zip(segments.theta_yz, segments.vx, strict=True)):
            weights = tune.class_weights(np.searchsorted(tune.vx_edges, abs(vx)), local[:, k])
            density[:, k] *= sum(w * double_gaussian(theta, *tune.shape(c, local[:, k])) for c, w in enumerate(weights))
        expected = np.log(density + 1e-300).sum(axis=1)
        near = expected > expected.max() - 30
        np.testing.assert_allclose(log_likelihood(tracks[index:], tune, ENERGIES)[near], expected[near], atol=2e-3)


@pytest.mark.parametrize("particle", MASSES)
def test_2017_baseline_against_its_formula(tracks, particle):
    tune, mass = baseline_tune(14.0), MASSES[particle]
    table, scale = tune.range_table, mass / MUON_MASS  # At equal speed, energy and range are proportional to mass.
    left = scale * table.range(ENERGIES[:, None] / scale) - ak.to_numpy(tracks[0].segments.distance)
    local = scale * table.kinetic(np.maximum(left, 1) / scale)
    local = (local[:, 1:] + local[:, :-1]) / 2
    p = np.sqrt(local * (local + 2 * mass))
    sigma = np.hypot((0.105 / p**2 + 11.004) * 1e-3 / (p * p / (local + mass)), 0.003)
    squares = ak.to_numpy(tracks[0].segments.theta_xz ** 2 + tracks[0].segments.theta_yz ** 2)[1:]
    expected = np.sum(-squares / (2 * sigma**2) - np.log(2 * np.pi * sigma**2), axis=1)
    np.testing.assert_allclose(
        log_likelihood(tracks, tune, ENERGIES, particle=particle), expected, rtol=1e-4, atol=1e-3
    )


def test_filter_against_a_cholesky_factor(tracks, full_tune):
    """With one mode left the model is linear, and the innovations follow from its full covariance matrix."""
    never, flat = Episode(spacing=1e12, length=1), {"white": (0.2,) * 6, "correlated": (0.4,) * 6, "burst": (1,) * 6}
    noise = full_tune.kalman.x.replace(
        **flat, odds_powers=(0, 0, 0), size_powers=(0, 0), lengths=(4, 4), bursts=never, bending=0
    )
    model = full_tune.kalman.replace(kappa=1, kappa_slow=1, hard_scatters=never, x=noise, y=noise)
    nodes = tracks[1].nodes
    step, s = ak.to_numpy(nodes.step)[1:].astype(float), np.cumsum(ak.to_numpy(nodes.step))[1:].astype(float)
    q = highland(RangeTable().local_kinetic(0.5, ak.to_numpy(nodes.distance)[1:] - step / 2)) ** 2 / 14
    lever = np.where(s[:, None] >= s, s[:, None] - s + step / 2, 0)
    covariance = (
        (lever * q * step) @ lever.T + ((lever > 0) * q * step**3 / 12) @ (lever > 0).T + 4 + 0.25 * np.outer(s, s)
    )
    covariance += 0.4**2 * np.exp(-np.abs(s[:, None] - s) / 4) + np.diag(
        0.2**2 / np.sqrt(ak.to_numpy(nodes.n_points)[1:])
    )
    factor, expected = np.linalg.cholesky(covariance), 0
    for shifts in (ak.to_numpy(nodes.dx)[1:], ak.to_numpy(nodes.dy)[1:]):
        pulls = np.linalg.solve(factor, np.cumsum(shifts) - s * shifts[0] / step[0])
        expected += np.sum((student.logpdf(pulls, 31) - np.log(np.diag(factor)))[1:])
    found = log_likelihood(tracks[1:], full_tune.replace(kalman=model), np.array([0.5]), "kalman")[0]
    assert found == pytest.approx(expected, abs=0.05)


@methods
def test_search_against_a_fine_scan(tracks, full_tune, method):
    plain = {"kalman": full_tune.kalman.replace(correction=None), "learned": general().model.replace(correction=None)}
    tune, grid = full_tune.replace(**plain), np.geomspace(0.01, METHODS[method].max_kinetic, 3000)
    found, agree = find_energies(tracks, tune, method), []
    for k in range(40):
        curve = log_likelihood(tracks[k:], tune, grid, method)
        inside = grid[curve > curve.max() - 0.5]
        ours = [found.low[k], min(found.high[k], grid[-1])]
        agree.append(abs(found.log_likelihood[k] - curve.max()) < 0.1 and np.allclose(ours, inside[[0, -1]], rtol=0.03))
    assert np.mean(agree) >= 0.9


@methods
def test_direction(sample, full_tune, method):
    points, start, end = geometry(sample[sample.contained & (ak.num(sample.x) > 150)])
    forward, backward = (
        mcslib.estimate(points, a, b, full_tune, method=method) for a, b in ((start, end), (end, start))
    )
    assert np.mean(forward.direction_llr > 0) > 0.9
    assert np.mean(backward.direction_llr < 0) > 0.9


@methods
def test_hypotheses_tell_a_stopping_muon_from_a_proton(sample, full_tune, method):
    stops = geometry(sample[sample.contained & (ak.num(sample.x) > 150)])
    muon, proton = (
        mcslib.estimate(*stops, full_tune, method=method, particle=name, contained=True) for name in ("muon", "proton")
    )
    assert np.mean(muon.broken) < 0.1
    assert np.mean(proton.energy < proton.range_energy) > 0.9  # It scatters too much to be a proton of this range.


@methods
def test_energy_best_and_broken(sample, full_tune, method):
    stops = mcslib.estimate(*geometry(sample[sample.contained]), full_tune, method=method, contained=True)
    assert np.mean(stops.energy_best == stops.smooth_range_energy) > 0.9
    fast = geometry(sample[(sample.true_energy > 1.5) & (ak.num(sample.x) > 200) & (ak.num(sample.x) < 700)])
    cut_short, exits = (mcslib.estimate(*fast, full_tune, method=method, contained=flag) for flag in (True, False))
    assert ak.all(cut_short.broken)
    assert not ak.any(exits.broken)
    assert cut_short.energy_best.tolist() == exits.energy_best.tolist() == exits.energy.tolist()


@methods
def test_dropping_segments_loses_the_end(tracks, full_tune, method):
    long = ak.to_packed(tracks[tracks.contained & (tracks.n_segments >= 8)])
    whole, cut = (find_energies(long, full_tune, method, drop=drop) for drop in (0, 6))
    assert np.median(np.log(cut.high / cut.low) / np.log(whole.high / whole.low)) > 2
    assert np.isnan(find_energies(long, full_tune, method, drop=500).kinetic).all()


def test_interval_moves_with_the_stopping_correction(tracks, full_tune):
    stops = ak.to_packed(tracks[tracks.contained & (tracks.length > 100)])
    models = (
        full_tune.kalman.replace(correction=full_tune.kalman.correction.replace(stopping_scale=s)) for s in (1, 0.9)
    )
    plain, scaled = (find_energies(stops, full_tune.replace(kalman=model), "kalman") for model in models)
    for name in ("kinetic", "low", "high"):
        assert np.median(getattr(scaled, name) / getattr(plain, name)) == pytest.approx(0.9)


def test_kalman_survives_a_kink(sample, full_tune):
    points, *_ = one_track(sample, int(np.argmax(ak.num(sample.x))))
    bent, middle = points.copy(), len(points) // 2
    bent[middle:, 0] += 0.4 * np.linalg.norm(points[middle:] - points[middle], axis=1)
    a, b = (mcslib.estimate(cloud, tune=full_tune, method="kalman").energy for cloud in (points, bent))
    assert b == pytest.approx(a, rel=0.1)


def test_pulls_show_a_wrong_noise_model(tracks, full_tune, tmp_path):
    assert [row["rms"] for row in innovation_pulls(tracks, full_tune)] == pytest.approx([1] * 6, abs=0.1)
    noisy = usable_tracks(simulate(tmp_path / "noisy.root", 100, 1, response={"correlation_scale": 0.05}))
    assert max(abs(row["rms"] - 1) for row in innovation_pulls(noisy, full_tune)) > 0.2


def test_kalman_needs_a_tune_and_says_how_to_make_one(tracks):
    with pytest.raises(McsError, match=r"no Kalman model.*mcslib run"):
        fit_tracks(tracks, mcslib.load_tune(), np.zeros(len(tracks), bool), "kalman")


@pytest.mark.filterwarnings("ignore::mcslib.McsWarning")
@pytest.mark.parametrize("contained", [False, True])
def test_an_impossible_estimate_is_flagged_and_not_used(full_tune, contained):
    """A track bent as only a slow muon could be, but too long for one."""
    slopes = np.cumsum(np.random.default_rng(0).normal(0, 0.04, (300, 2)), axis=0)
    slopes -= np.column_stack([np.convolve(each, np.ones(45) / 45, "same") for each in slopes.T])
    points = np.column_stack([np.cumsum(0.6 * slopes, axis=0), 0.6 * np.arange(300)])
    found = mcslib.estimate(points, tune=full_tune, contained=contained)
    assert (found.impossible, found.broken) == (True, False)
    assert found.energy < found.energy_best == found.smooth_range_energy


@methods
def test_energy_best_is_never_below_the_range(sample, full_tune, method):
    clean = mcslib.estimate(*geometry(sample), full_tune, method=method, contained=False)
    assert ak.mean(clean.impossible) < 0.04
    assert not ak.any(clean.energy_best < clean.smooth_range_energy)


def test_columns_are_as_listed(tracks, full_tune):
    assert tuple(fit_tracks(tracks, full_tune, np.zeros(len(tracks), bool))) == COLUMNS
