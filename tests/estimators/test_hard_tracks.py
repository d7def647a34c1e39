import numpy as np
import pytest
from helpers import DATA, estimate_csv

HARD = DATA / "hard_tracks.root"
pytestmark = pytest.mark.usefixtures("here")


def test_published_tune():
    out = estimate_csv(HARD)
    energy, status = out["energy"], list(out["status"])
    # Clean; reversed; shuffled; every point twice; with NaN points; with -999 points.
    assert energy[:6] == pytest.approx([0.9435] * 6, rel=5e-4)
    assert energy[6] == pytest.approx(energy[0], rel=0.15)  # A 25 cm gap.
    assert out["n_segments"][6] >= 18
    assert energy[7] == pytest.approx(energy[0], rel=0.05)  # Points 3 cm apart.
    assert energy[8] == pytest.approx(0.839, rel=1e-3)  # Along the drift axis.
    assert status[9:11] == ["at_limit"] * 2  # Exactly straight.
    assert np.isinf(out["energy_high"][9:11]).all()
    assert (status[11], out["length"][11]) == ("ok", pytest.approx(98.7, abs=3))  # A half circle.
    assert (status[12], out["n_segments"][12]) == ("ok", 2)  # 23 cm.
    assert status[13:] == ["too_short"] * 4 + ["bad_input"]  # 18 cm; one point; none; start equals end; NaN start.
    assert np.isnan(energy[13:]).all()


def test_kalman():
    out = estimate_csv(HARD, "--tune", DATA / "tune_v1.yaml", "--method", "kalman")
    assert len(set(out["energy"][:6])) == 1
    assert out["energy"][:9] == pytest.approx([0.970] * 9, rel=0.15)  # The true energy.
    assert list(out["status"][9:]) == ["at_limit"] * 2 + ["ok"] * 2 + ["too_short"] * 4 + ["bad_input"]
