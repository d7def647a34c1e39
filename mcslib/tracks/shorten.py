"""Leaving out the end of a track."""

import awkward as ak
import numpy as np

from mcslib.arrays import Array, offsets_from


def nodes_up_to(offsets: Array, distance: Array, limit: Array) -> Array:
    """For each track, the end of its nodes that lie within `limit` cm of its start."""
    within = distance <= np.repeat(limit, np.diff(offsets))
    return offsets[:-1] + np.diff(offsets_from(within)[offsets])


def nodes_kept(tracks: ak.Array, offsets: Array, distance: Array, drop: int) -> Array:
    """For each track, the end of its nodes that lie before its last `drop` segments."""
    if not drop:
        return offsets[1:].copy()
    kept = ak.fill_none(ak.firsts(tracks["segments", "reach"][:, -drop - 1 : -drop]), 0.0)
    whole = np.append(0.0, distance)[offsets[1:]]
    return nodes_up_to(offsets, distance, whole - ak.to_numpy(tracks["extent"] - kept))
