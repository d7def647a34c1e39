"""A weighted histogram with its systematic universes."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from mcslib.arrays import Array, Columns


@dataclass(frozen=True)
class Spectrum:
    """`shifts` holds, by ``source:knob``, how far each universe (row) lies from `counts`."""

    counts: Array
    variances: Array
    shifts: Columns = field(default_factory=dict)

    @classmethod
    def empty(cls, bins: int) -> Self:
        """No events."""
        return cls(np.zeros(bins), np.zeros(bins))

    @classmethod
    def fill(cls, values: Array, edges: tuple[float, ...], weights: Array, universes: Columns) -> Self:
        """Histogram the values that are not NaN. The end bins also take those beyond them."""
        rows = np.flatnonzero(~np.isnan(values))
        bins = np.searchsorted(edges[1:-1], values[rows], side="right")
        membership = csr_array((np.ones(len(rows)), (bins, rows)), shape=(len(edges) - 1, len(values)))
        central = weights.astype(np.float32)[:, None]  # Universes are stored in single precision.
        shifts = {name: (membership @ (table - central)).T for name, table in universes.items()}
        return cls(membership @ weights, membership @ weights**2, shifts)

    def __add__(self, other: Self) -> Self:
        """Both together. Events that lack a knob or a universe keep their central weight in it."""
        shifts = {}
        for name in sorted({*self.shifts, *other.shifts}):
            parts = [each.shifts[name] for each in (self, other) if name in each.shifts]
            shifts[name] = np.zeros((max(map(len, parts)), len(self.counts)))
            for part in parts:
                shifts[name][: len(part)] += part
        return type(self)(self.counts + other.counts, self.variances + other.variances, shifts)

    def __mul__(self, scale: float) -> Self:
        return type(self)(
            self.counts * scale, self.variances * scale**2, {k: v * scale for k, v in self.shifts.items()}
        )

    def merged(self, starts: Array) -> Self:
        """With the bins from each of `starts` to the next added together."""
        shifts = {name: np.add.reduceat(values, starts, axis=1) for name, values in self.shifts.items()}
        return type(self)(np.add.reduceat(self.counts, starts), np.add.reduceat(self.variances, starts), shifts)
