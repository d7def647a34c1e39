"""Signs that a file is not what its layout says."""

import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.tracks.detector import Detector

_SPACING = (0.02, 4.0)  # cm
_MAX_MEDIAN_ENERGY = 50.0  # GeV
_MARGIN = 20.0  # cm


def end_points(columns: Columns) -> Array:
    """The tracks' end vertices, with shape (n, 3)."""
    return np.stack([columns[f"end_{axis}"] for axis in "xyz"], axis=1)


def unit_warnings(path: str, columns: Columns, detector: Detector) -> list[str]:
    """Messages about likely wrong units, or a wrong detector, from the columns of `extract_tracks`."""
    found, messages = np.isfinite(columns["length"]), []
    if not found.any():
        return []
    spacing = float(np.median(columns["spacing"][found]))
    if not _SPACING[0] < spacing < _SPACING[1]:
        unit = "m" if spacing <= _SPACING[0] else "mm"
        messages.append(f"points are {spacing:.3g} cm apart; are the lengths in {unit}? Set the units in the layout")
    elif (outside := 1 - detector.volume.holds(end_points(columns)[found], -_MARGIN).mean()) > 0.25:
        messages.append(
            f"{outside:.0%} of tracks end well outside the detector's volume; "
            "check the units (mm?) in the layout, and detector.volume in the config"
        )
    truth = columns.get("true_energy", np.zeros(0))
    if np.isfinite(truth).any() and (energy := float(np.nanmedian(truth))) > _MAX_MEDIAN_ENERGY:
        messages.append(f"the median true energy is {energy:.3g} GeV; is it in MeV? Set the units in the layout")
    return [f"{path}: {message}" for message in messages]


def repeated_rows(keys: list[Array]) -> Array:
    """The rows whose keys all equal those of an earlier row."""
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    return np.sort(order[1:][same])
