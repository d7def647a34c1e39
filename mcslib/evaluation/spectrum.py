"""A weighted histogram with its systematic universes."""

import json
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from mcslib.arrays import Array, Columns
from mcslib.files import PathLike, atomic_path
from mcslib.results.cutflow import FileRecord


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

    def normalised(self, divisors: dict[str, float | None]) -> Self:
        """So that the mean outer product of a knob's shifts is their sum over its divisor, where it has one."""
        shifts = {k: v * np.sqrt(len(v) / (divisors.get(k) or len(v))) for k, v in self.shifts.items()}
        return type(self)(self.counts, self.variances, shifts)

    def merged(self, starts: Array) -> Self:
        """With the bins from each of `starts` to the next added together."""
        shifts = {name: np.add.reduceat(values, starts, axis=1) for name, values in self.shifts.items()}
        return type(self)(np.add.reduceat(self.counts, starts), np.add.reduceat(self.variances, starts), shifts)


def save_spectra(path: PathLike, spectra: dict[tuple[str, str], Spectrum], files: list[FileRecord]) -> None:
    """Store spectra by estimator and observable, with the records of the files that filled them."""
    arrays: dict[str, Any] = {}
    for k, each in enumerate(spectra.values()):
        arrays[f"{k}"] = np.stack([each.counts, each.variances])
        arrays |= {f"{k}_{i}": shifts.astype(np.float32) for i, shifts in enumerate(each.shifts.values())}
    index = {"spectra": [[*key, list(each.shifts)] for key, each in spectra.items()], "files": files}
    with atomic_path(path) as temporary, open(temporary, "wb") as stream:
        np.savez_compressed(stream, index=json.dumps(index), **arrays)


def load_spectra(path: PathLike) -> tuple[dict[tuple[str, str], Spectrum], list[FileRecord]]:
    """What `save_spectra` stored."""
    with np.load(path) as arrays:
        index, spectra = json.loads(str(arrays["index"])), {}
        for k, (estimator, observable, knobs) in enumerate(index["spectra"]):
            counts, variances = arrays[f"{k}"]
            shifts = {knob: arrays[f"{k}_{i}"].astype(float) for i, knob in enumerate(knobs)}
            spectra[estimator, observable] = Spectrum(counts, variances, shifts)
    return spectra, index["files"]
