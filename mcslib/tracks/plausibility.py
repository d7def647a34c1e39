"""Signs that a file is not what its layout says."""

import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.tracks.detector import Detector
from mcslib.tracks.status import PathFault

_SPACING = (0.02, 4.0)  # cm
_MAX_MEDIAN_ENERGY = 50.0  # GeV
_MARGIN = 20.0  # cm
_LONGEST_MEDIAN = 1000.0  # cm
_REFUSED_SHARE = 0.05
_FAULTS = {
    PathFault.far_vertex: "a vertex lies far from their points; is it unset, or in other units or coordinates?",
    PathFault.mostly_gap: "they are mostly gap. Does the file keep only the points at each end, as CAFs do by default?",
    PathFault.doubles_back: "they double back, and a path must advance from start to end",
}


def end_points(columns: Columns) -> Array:
    """The tracks' end vertices, with shape (n, 3)."""
    return np.stack([columns[f"end_{axis}"] for axis in "xyz"], axis=1)


def _named(path: str, messages: list[str]) -> list[str]:
    return [f"{path}: {message}" if path else message for message in messages]


def unit_warnings(path: str, columns: Columns, detector: Detector) -> list[str]:
    """Messages about likely wrong units, or a wrong detector, from the columns of `extract_tracks`.

    The volume matters only for tracks with no ``contained_flag``. Without a `path`, the points came from Python.
    """
    found, messages = np.isfinite(columns["spacing"]), []
    if not found.any():
        return []
    advice = "Set the units in the layout" if path else "They must be in cm"
    spacing, measured = float(np.median(columns["spacing"][found])), np.isfinite(columns["smooth_length"])
    length = float(np.median(columns["length"][measured])) if measured.any() else 0.0
    by_volume = measured & (columns.get("contained_flag", -1) < 0)
    outside = 1 - detector.volume.holds(end_points(columns)[by_volume], -_MARGIN).mean() if by_volume.any() else 0.0
    if not _SPACING[0] < spacing < _SPACING[1]:
        unit = "m" if spacing <= _SPACING[0] else "mm"
        messages.append(f"points are {spacing:.3g} cm apart; are the lengths in {unit}? {advice}")
    elif spacing > 1 and length > _LONGEST_MEDIAN:
        messages.append(
            f"tracks are {length / 100:.3g} m long, with points {spacing:.2g} cm apart; are they in mm? {advice}"
        )
    elif path and outside > 0.25:
        messages.append(
            f"{outside:.0%} of tracks end well outside the detector's volume, which decides whether they are "
            "contained; set detector.volume in the config"
        )
    truth = columns.get("true_energy", np.zeros(0))
    if np.isfinite(truth).any() and (energy := float(np.nanmedian(truth))) > _MAX_MEDIAN_ENERGY:
        messages.append(f"the median true energy is {energy:.3g} GeV; is it in MeV? Set the units in the layout")
    return _named(path, messages)


def support_warnings(path: str, columns: Columns) -> list[str]:
    """Messages if many tracks are refused for one reason, or have a guessed direction."""
    faults, total, messages = columns["path_fault"], int(np.isfinite(columns["spacing"]).sum()), []
    for fault, cause in _FAULTS.items():
        if (count := np.sum(faults == fault)) > _REFUSED_SHARE * total:
            messages.append(f"{count} of {total} track(s) get no energy ({fault.name}), because {cause}")
    if (count := np.sum(columns["unordered"] & np.isfinite(columns["smooth_length"]))) > _REFUSED_SHARE * total:
        messages.append(
            f"{count} track(s) have unordered points and no vertices. Each is taken to run between its far ends, "
            "towards larger z; where direction_llr is negative, give start and end"
        )
    return _named(path, messages)


def repeated_rows(keys: list[Array]) -> Array:
    """The rows whose keys all equal those of an earlier row."""
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    return np.sort(order[1:][same])
