"""The detector's geometry, in cm along the ntuple's own axes."""

from typing import Any

import numpy as np
from pydantic import NonNegativeFloat

from mcslib.schema import Model, Span


class Box(Model):
    """A box. An axis that is left out is unbounded."""

    x: Span | None = None
    """Lowest and highest x."""
    y: Span | None = None
    """Lowest and highest y."""
    z: Span | None = None
    """Lowest and highest z."""

    def bounds(self) -> Any:
        """A 3 × 2 array of the lowest and highest value on each axis."""
        return np.array([span or (-np.inf, np.inf) for span in (self.x, self.y, self.z)], float)

    def holds(self, points: Any, margin: float = 0.0) -> Any:
        """Which points lie at least `margin` inside."""
        low, high = self.bounds().T
        return np.all((points >= low + margin) & (points <= high - margin), axis=-1)


class Detector(Model):
    """Geometry, in cm along the ntuple's own axes."""

    volume: Box = Box(x=(0, 256.35), y=(-116.5, 116.5), z=(0, 1036.8))
    """The active volume; MicroBooNE's by default."""
    margin: NonNegativeFloat = 3.0
    """Where the ntuple has no containment flag, a track that ends this far inside the volume is contained."""
    excluded: tuple[Box, ...] = ()
    """Regions such as a cathode or dead wires. Angles that touch one are left out."""

    def contains(self, end: Any, flag: Any) -> Any:
        """Whether each track is contained: its `flag` if that is 0 or 1, else by its `end` vertex."""
        return np.where(flag < 0, self.volume.holds(end, self.margin), flag > 0)
