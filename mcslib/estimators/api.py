"""`mcslib.estimate`: energies from points in memory."""

import warnings
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import Array, flat_list
from mcslib.errors import InputError, McsWarning
from mcslib.estimators.fit import fit_tracks, particle_mass
from mcslib.estimators.mismatch import MismatchCheck
from mcslib.model.methods import lists_for
from mcslib.model.tune import PUBLISHED, TuneLike, load_tune
from mcslib.tracks.clouds import Clouds, outer_points
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.status import Status


def _coordinates(name: str, value: Any) -> list[ak.Array]:
    """The x, y and z of records with those fields, or of an innermost axis of length 3."""
    try:
        if isinstance(value, ak.Record | dict) and np.ndim(value["x"]) == 0:
            value = [value[axis] for axis in "xyz"]
        array = value if isinstance(value, ak.Array) else ak.Array(value)
        if array.fields:
            return [array[axis] for axis in "xyz"]
        if array.ndim == 1 and len(array) and name != "points":
            array = array[np.newaxis]
        if ak.count(array) == 0 and array.ndim < 3 and "3 *" not in str(array.type.content):
            return [ak.values_astype(array, float)] * 3
        if array.ndim > 1 and ak.all(ak.num(array, axis=-1) == 3):
            return [ak.values_astype(array[..., k], float) for k in range(3)]
    except (TypeError, ValueError, KeyError, IndexError):
        pass
    raise InputError(f"{name} must be numbers with a last axis of length 3, or records with fields x, y and z")


def _vertices(name: str, value: Any, n: int) -> Array:
    coordinates = _coordinates(name, value)
    if any(values.ndim != 1 or len(values) != n for values in coordinates):
        raise InputError(f"{name} must hold one point for each of the {n} track(s)")
    return np.stack([ak.to_numpy(ak.fill_none(values, np.nan)) for values in coordinates], axis=1).astype(float)


def estimate(
    points: Any,
    start: Any = None,
    end: Any = None,
    tune: TuneLike = PUBLISHED,
    *,
    method: str = "segments",
    particle: str = "muon",
    contained: Any = None,
    drift_axis: str = "x",
) -> Any:
    """Estimate energies from multiple Coulomb scattering (arXiv:2605.03048).

    Parameters
    ----------
    points
        One cloud of shape (n, 3), or an awkward array or list of them, in cm and in any order.
        Records with fields x, y and z also work. Unset points (NaN, -999) are ignored.
    start, end
        Each track's vertices. By default its first and last point.
    tune
        ``"microboone"``, the path of a tune file, or a `Tune`.
    method
        ``"segments"`` (the paper's), ``"learned"`` or ``"kalman"``. With the default tune, ``"learned"``
        uses its built-in general model, which suits most reconstructions.
    particle
        ``"muon"``, ``"pion"``, ``"kaon"`` or ``"proton"``.
    contained
        Whether each track stops in the detector. By default the tune's volume decides.
    drift_axis
        ``"x"``, ``"y"`` or ``"z"``.

    Returns
    -------
    ak.Record or ak.Array
        One record per track, with the columns of ``mcslib estimate``. ``energy`` is the total energy
        in GeV; it is NaN unless ``status`` is `Status.ok` or `Status.at_limit`.

    Warns
    -----
    McsWarning
        If the tune does not fit the points. It takes some tens of tracks to tell.
    """
    constants = load_tune(tune)
    if drift_axis not in ("x", "y", "z"):
        raise InputError(f"drift_axis must be x, y or z, not {drift_axis!r}")
    coordinates = _coordinates("points", points)
    no_tracks = len(coordinates[0]) == 0 and start is not None and len(_coordinates("start", start)[0]) == 0
    single = coordinates[0].ndim == 1 and not no_tracks
    if coordinates[0].ndim > 2:
        raise InputError("points must be one cloud or a list of clouds; flatten any deeper lists")
    if coordinates[0].ndim == 1:
        coordinates = [ak.unflatten(values, np.full(int(single), len(values))) for values in coordinates]
    lists = [flat_list(values) for values in coordinates]
    offsets, (x, y, z) = lists[0][0], (values for _, values in lists)
    if any(not np.array_equal(offsets, other) for other, _ in lists):
        raise InputError("x, y and z of points differ in length")
    n = len(offsets) - 1
    status = np.full(n, Status.ok)
    if start is None or end is None:
        first, last = outer_points(offsets, x, y, z)
        status[np.isnan(first[:, 0])] = Status.too_short
    first = first if start is None else _vertices("start", start, n)
    last = last if end is None else _vertices("end", end, n)
    flag = np.asarray(-1 if contained is None else contained, int)
    if flag.shape not in ((), (n,)):
        raise InputError(f"contained must hold one flag for each of the {n} track(s)")
    clouds = Clouds(offsets, x, y, z, first, last, status, "xyz".index(drift_axis))
    tracks = extract_tracks(clouds, constants.segment_length, constants.detector.excluded, lists=lists_for([method]))
    columns = fit_tracks(tracks, constants, constants.detector.contains(last, flag), method, particle)
    check = MismatchCheck(constants, method, particle_mass(particle))
    check.add("", tracks, columns["energy"], columns["direction_llr"])
    for message in check.messages():
        warnings.warn(message, McsWarning, stacklevel=2)
    result = ak.Array(columns)
    return result[0] if single else result
