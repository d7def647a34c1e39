"""Highland and range."""

import numpy as np
import pytest

from mcslib.physics.highland import highland
from mcslib.physics.range import RangeTable


def test_highland_and_range_against_published_values():
    assert highland(1.0) == pytest.approx(0.0136 / (1.100598**2 / 1.105658), rel=1e-5)
    assert highland(1.0, 7.0) / highland(1.0) == pytest.approx(0.6885, rel=1e-3)
    assert RangeTable().range(np.array([0.2, 0.4, 1.0])) == pytest.approx([76.4, 171.3, 442.5], rel=0.005)  # Geant4
