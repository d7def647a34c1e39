"""Whether points are of a kind that the network was trained on. Outside that, it may be wrong with good pulls."""

from collections.abc import Mapping

import awkward as ak
import numpy as np

from mcslib.arrays import Columns
from mcslib.estimators.learned.features import unpack_kinks

_TAIL, _MARGIN = (
    0.002,
    1.25,
)  # The range leaves out this share of tracks at each end, and is then widened by this factor.
_FEWEST = 10
_WORDS = {
    "spacing": "spacing",
    "rough_x": "roughness along x'",
    "rough_y": "roughness along y'",
    "thickness": "cloud's thickness",
}


def properties(tracks: ak.Array) -> Columns:
    """Properties of each track's points that do not depend on its energy, in cm."""
    kinks = unpack_kinks(tracks)
    counts = np.diff(kinks.offsets)
    owner = np.repeat(np.arange(len(counts)), counts)
    step, points, rough_x, rough_y, thickness = (
        np.bincount(owner, values, len(counts))[counts > 2] / counts[counts > 2]
        for values in (kinks.step, kinks.n_points * (kinks.step > 0), kinks.rough_x, kinks.rough_y, kinks.thickness)
    )
    spacing = step / np.maximum(points, 1e-9)
    return {"spacing": spacing, "rough_x": np.exp(rough_x), "rough_y": np.exp(rough_y), "thickness": thickness}


def ranges(values: Columns) -> dict[str, tuple[float, float]]:
    """The familiar range of each of `properties`."""
    spans = {name: np.quantile(each, [_TAIL, 1 - _TAIL]) for name, each in values.items()}
    return {
        name: (float(f"{low / _MARGIN:.3g}"), float(f"{high * _MARGIN + 1e-4:.3g}"))
        for name, (low, high) in spans.items()
    }


def departures(tracks: ak.Array, familiar: Mapping[str, tuple[float, float]]) -> list[str]:
    """A phrase for each property in which the typical track lies outside its `familiar` range."""
    phrases = []
    for name, values in properties(tracks).items():
        low, high = familiar.get(name, (0, np.inf))
        if len(values) >= _FEWEST and not low <= (typical := float(np.median(values))) <= high:
            phrases.append(f"the {_WORDS[name]} is {typical:.2g} cm, and was {low:.2g}-{high:.2g} in the training")
    return phrases
