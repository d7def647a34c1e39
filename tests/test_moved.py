"""Names that a release had in another module."""

from importlib import import_module

import pytest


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
