"""What a reader gives for a run of entries."""

from dataclasses import dataclass, field

import numpy as np

from mcslib.arrays import Columns
from mcslib.tracks.clouds import Clouds

IDENTIFIERS = ("run", "subrun", "event")
FLAG_UNKNOWN = -1
"""The value of ``contained_flag`` where the file does not say."""


@dataclass(frozen=True)
class Chunk:
    """One row per track, and at least one per entry.

    `columns` has ``entry``, ``track`` (its place in the entry; -1 if the entry has none), the
    `IDENTIFIERS` and ``contained_flag``. For the pipeline it also has ``track_id``, ``true_energy``
    (total; NaN if unknown), ``selected``, ``weight`` and ``weight_reset``. `universes` holds each row's
    whole weight in each universe, by ``source:knob``.
    """

    clouds: Clouds
    columns: Columns
    entries: int
    universes: Columns = field(default_factory=dict)


def empty_chunk() -> Chunk:
    """Stands in for an empty tree, so that its output still gets every column."""
    whole, real, vertices = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 3))
    columns = dict.fromkeys(("entry", "track", *IDENTIFIERS, "track_id"), whole)
    columns |= {"contained_flag": whole.astype(np.int8), "true_energy": real, "weight": real}
    columns |= dict.fromkeys(("selected", "weight_reset"), np.zeros(0, bool))
    return Chunk(Clouds(np.zeros(1, np.int64), real, real, real, vertices, vertices, whole), columns, 0)
