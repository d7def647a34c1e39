"""Noticing, without truth, that a tune does not fit; and a fit that fails does not stop a run."""

from importlib import import_module

import pytest
import uproot
from helpers import DATA, SAMPLE, cli, geometry, simulate, usable_tracks

import mcslib
from mcslib.estimators.kalman import tuning as kalman
from mcslib.model.methods import METHODS
from mcslib.tuning.methods import tune_method
from mcslib.tuning.settings import SubsampleFits

SMOOTHED = {"spacing": 0.3, "noise_scale": 0.3, "smoothing": {"half_widths": [3, 6]}}
ALIEN = {"noise_x": [{"size": 0.5}], "noise_y": [{"size": 0.001}], "burst_factor": 1, "spacing": 1.2}


@pytest.mark.parametrize(("method", "response"), [("segments", SMOOTHED), ("kalman", SMOOTHED), ("learned", ALIEN)])
def test_one_warning_from_the_command_inspect_and_python(here, method, response):
    tune = DATA / "tune_v1.yaml"
    files = [simulate(here / f"{seed}.root", 200, seed, response=response) for seed in (1, 2)]
    options = "--tune", tune, "--method", method
    assert cli("estimate", *files, *options, "-o", "out.csv").output.count("does not fit these points") == 1
    assert "retune on your own" in cli("inspect", files[0], *options).output
    with uproot.open(files[0]) as file, pytest.warns(mcslib.McsWarning, match="does not fit") as caught:
        mcslib.estimate(*geometry(file["tracks"].arrays()), tune, method=method)
    assert len(caught) == 1
    assert "Warning" not in cli("estimate", SAMPLE, *options, "-o", "out.csv").output


@pytest.mark.parametrize(
    ("name", "warns"),
    [
        ("pandora_points_runs45.root", True),
        ("pandora_trajectory_runs45.root", True),
        ("geant4_runs45.root", False),
        ("wirecell_layout.root", False),
        ("real/sbnd_data_stopping.root", False),
    ],
)
def test_published_tune_on_real_reconstruction(reference_data, here, name, warns):
    assert ("does not fit" in cli("estimate", reference_data / name, "-o", "out.csv").output) == warns
    assert "does not fit" not in cli("estimate", reference_data / name, "--method", "learned", "-o", "out.csv").output


@pytest.mark.parametrize("method", [name for name in METHODS if name != "segments"])
def test_too_few_tracks_or_too_little_time(method):
    tracks = usable_tracks(SAMPLE)
    failed = tune_method(method, tracks[:5], SubsampleFits())
    assert failed.model is None
    assert "could not be tuned" in failed.warnings[0]
    hurried = tune_method(method, tracks, SubsampleFits(max_seconds=1e-9))
    assert hurried.model
    assert "max_seconds" in hurried.warnings[0]


def test_a_spent_budget_gives_the_best_model_so_far():
    tuned = tune_method("kalman", usable_tracks(SAMPLE), SubsampleFits(kalman_max_passes=15))
    assert tuned.model
    assert not tuned.fit["converged"]
    assert "kalman_max_passes" in tuned.warnings[0]


def test_any_fault_in_a_fit_becomes_a_warning(monkeypatch):
    monkeypatch.setattr(kalman, "tune_kalman", lambda *arguments: 1 / 0)
    assert "ZeroDivisionError" in tune_method("kalman", usable_tracks(SAMPLE), SubsampleFits()).warnings[0]


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("estimators.filter", "advance"),
        ("estimators.kalman", "kalman_model"),
        ("estimators.segments", "prepare"),
        ("tuning.kalman", "tune_kalman"),
        ("tuning.minimise", "minimise_squares"),
    ],
)
def test_released_module_paths_still_import(module, name):
    assert callable(getattr(import_module(f"mcslib.{module}"), name))
