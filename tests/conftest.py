import os
from pathlib import Path

import pytest
import uproot
from helpers import DATA, ROOT
from hypothesis import HealthCheck, settings

import mcslib

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("MCSLIB_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "geant4_runs45.root").exists():
        pytest.skip("the larger reference files are not here")
    return folder


@pytest.fixture(scope="session")
def sample():
    with uproot.open(DATA / "geant4_sample.root") as file:
        tracks = file["tracks"].arrays()
    return tracks[[name for name in tracks.fields if name not in ("nx", "ny", "nz")]]


@pytest.fixture(scope="session")
def full_tune():
    return mcslib.load_tune(DATA / "tune_v1.yaml")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
