"""Reading an ntuple through a layout, in chunks."""

import bisect
import difflib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.errors import InputError, McsWarning
from mcslib.ntuples.chunk import FLAG_UNKNOWN, IDENTIFIERS, Chunk
from mcslib.ntuples.expressions import Reader, evaluate, parse
from mcslib.ntuples.layout import ENERGY_UNITS, LENGTH_UNITS, Layout, Position, Universes
from mcslib.ntuples.rootfile import RootFile, Tree, fast_zlib
from mcslib.ntuples.rows import Rows
from mcslib.ntuples.universes import holds, read_universes
from mcslib.physics.particles import MUON_MASS
from mcslib.tracks.clouds import Clouds, is_set, outer_points
from mcslib.tracks.status import Status

_ESSENTIAL = ("points", "start", "end", "muon", *IDENTIFIERS)
_CHUNK_BYTES, _CHUNK_ENTRIES = 4e6, 5000  # Of one coordinate.


class Ntuple:
    """A file and the layout to read it with."""

    def __init__(self, file: RootFile, layout: Layout, name: str) -> None:
        self.file, self.path, self.layout, self.layout_name = file, file.path, layout, name
        self.trees = [tree for tree in map(file.tree, layout.trees) if tree]
        self.entries = self.trees[0].entries if self.trees else 0
        self.several = layout.tracks_per_entry == "several"
        self._branches = layout.branches()
        self.missing = {
            name: absent
            for name, branches in self._branches.items()
            if (absent := sorted(branch for branch in branches if not self._find(branch)))
        }

    def _find(self, branch: str) -> tuple[Tree, str] | None:
        """The first tree with this branch; ``tree.branch`` picks one."""
        for tree in self.trees:
            for name in (branch, branch.removeprefix(tree.name.rpartition("/")[2] + ".")):
                if name in tree.branches:
                    return tree, name
        return None

    def has(self, name: str) -> bool:
        """Whether the layout gives this input and the file holds its branches."""
        return name in self._branches and name not in self.missing

    def _lack(self, name: str) -> str:
        branch = self.missing[name][0]
        text = f"{self.path}: branch {branch} is missing (layout {self.layout_name} reads it for '{name}')"
        if absent := [tree for tree in self.layout.trees if not self.file.tree(tree)]:
            return f"{text}; the file has no tree {' or '.join(absent)}"
        close = difflib.get_close_matches(branch, [key for tree in self.trees for key in tree.branches], 1, 0.8)
        return f"{text}; the nearest name is {close[0]}" if close else text

    def check(self, full: bool = False) -> None:
        """Raise unless the file has all that estimating needs, or with `full` all that the pipeline needs."""
        for tree in self.trees:
            self._check_length(tree)
        for name in self.missing:
            if name in _ESSENTIAL or (full and name not in self.layout.optional):
                raise InputError(self._lack(name))
        if "contained" in self.missing and "contained" not in self.layout.optional:
            warnings.warn(f"{self._lack('contained')}; containment comes from the volume", McsWarning, stacklevel=2)

    def _check_length(self, tree: Tree) -> None:
        if tree.entries != self.entries:
            raise InputError(
                f"{self.path}: trees of unequal length: {self.trees[0].name} has {self.entries} entries "
                f"and {tree.name} has {tree.entries}"
            )

    def _check_order(self, trees: list[Tree], start: int, stop: int) -> None:
        for name in ("run", "event"):
            having = [tree for tree in trees if name in tree.branches]
            for tree in having[1:]:
                first, other = having[0].read(name, start, stop), tree.read(name, start, stop)
                if first.ndim == other.ndim == 1 and len(wrong := np.flatnonzero(ak.to_numpy(first != other))):
                    raise InputError(
                        f"{self.path}: {having[0].name} and {tree.name} are not aligned: "
                        f"their {name} numbers differ at entry {start + wrong[0]}"
                    )

    def pot(self) -> float | None:
        """The file's protons on target, if it records them."""
        spec = self.layout.pot
        tree = self.file.tree(spec.tree) if spec else None
        if not spec or not tree or not parse(spec.value)[1] <= set(tree.branches):
            return None
        with self._blame("pot"):
            values = ak.to_numpy(evaluate(spec.value, tree.read)).astype(float) if tree.entries else np.zeros(0)
        if not np.all(np.isfinite(values) & (values >= 0)):
            raise InputError(f"{self.path}: {spec.value} in {tree.name} is negative or not finite")
        return float(values.sum())

    def runs(self) -> Array:
        """The run number of each entry; none if the file has none."""
        if not self.has("run") or not self.entries:
            return np.zeros(0, int)
        with self._blame("run"):
            values = evaluate(str(self.layout.run), self._reader(0, self.entries))
            return ak.to_numpy(ak.ravel(values)) if isinstance(values, ak.Array) else np.full(self.entries, values)

    def universe_form(self) -> tuple[Tree, Universes] | None:
        """The first of the layout's forms of universes that the file holds, and its tree."""
        for form in self.layout.universes:
            if (tree := self.file.tree(form.tree)) and holds(tree, form):
                self._check_length(tree)
                return tree, form
        return None

    def chunks(self, full: bool = False, universes: bool = False, size: int | None = None) -> Iterator[Chunk]:
        """Every entry in order, `size` at a time, or by default about a million points at a time."""
        self.check(full)
        found = self._find(min(self._branches["points"], default=""))
        edges = found[0].boundaries(found[1]) if found and not size else []
        usual = _CHUNK_BYTES / max(found[0].bytes_per_entry(found[1]), 1) if found else 1
        step, start = size or int(np.clip(usual, 1, _CHUNK_ENTRIES)), 0
        while start < self.entries:
            stop = min(start + step, self.entries)
            edge = edges[bisect.bisect_right(edges, stop) - 1] if edges else 0
            stop = edge if edge > start + step // 2 else stop
            yield self.read(start, stop, full, universes)
            start = stop

    @contextmanager
    def _blame(self, name: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, IndexError, OverflowError, AttributeError) as error:
            cause = str(error).strip().splitlines()[0]
            raise InputError(
                f"{self.path}: '{name}' of layout {self.layout_name} does not fit this file: {cause}"
            ) from None

    def _reader(self, start: int, stop: int) -> Reader:
        @cache
        def read(branch: str) -> ak.Array:
            found = self._find(branch)
            assert found, "check() comes first"
            return found[0].read(found[1], start, stop)

        return read

    def read(self, start: int, stop: int, full: bool = False, universes: bool = False) -> Chunk:
        """Entries `start` to `stop`. With `full`, also truth, weights and the selection."""
        read = self._reader(start, stop)
        stored = self.universe_form() if universes else None
        with fast_zlib():
            self._check_order([*self.trees, *(stored[:1] if stored else ())], start, stop)
            rows = self._rows(read, stop - start)
            columns = {
                "entry": start + rows.entry,
                "track": np.zeros_like(rows.entry) if rows.item is None else rows.item,
            }
            for name in (*IDENTIFIERS, *(("track_id",) if full else ())):
                columns[name] = np.nan_to_num(self._numbers(name, rows, read, 0)).astype(np.int64)
            flag = self._numbers("contained", rows, read, np.nan)
            columns["contained_flag"] = np.where(np.isnan(flag), FLAG_UNKNOWN, flag > 0).astype(np.int8)
            if full:
                columns |= self._analysis_columns(rows, read)
            weights = self._universe_weights(*stored, rows, read, columns, start, stop) if stored else {}
            return Chunk(self._clouds(rows, read), columns, stop - start, weights)

    def _numbers(self, name: str, rows: Rows, read: Reader, default: Any, text: str | None = None) -> Array:
        with self._blame(name):
            return rows.numbers(evaluate(text or getattr(self.layout, name), read) if self.has(name) else default)

    def _rows(self, read: Reader, entries: int) -> Rows:
        layout = self.layout
        if layout.muon:
            with self._blame("muon"):
                return Rows.best(evaluate(layout.muon.where, read), evaluate(layout.muon.highest, read))
        if not self.several:
            return Rows.one_each(entries)
        with self._blame("tracks_per_entry"):
            for position, depth in ((layout.points, 3), (layout.end, 2)):
                if position and (values := evaluate(position.x, read)).ndim == depth:
                    return Rows.every(ak.to_numpy(ak.num(values, axis=1)))
            raise ValueError("neither the points nor the end vertex hold a list of tracks")

    def _clouds(self, rows: Rows, read: Reader) -> Clouds:
        layout, scale = self.layout, LENGTH_UNITS[self.layout.units.length]

        def in_cm(values: Array) -> Array:
            return values if scale == 1 else np.where(is_set(values, scale), values.astype(float) * scale, np.nan)

        def vertex(name: str, position: Position) -> Array:
            texts = (position.x, position.y, position.z)
            return in_cm(np.stack([self._numbers(name, rows, read, 0, text) for text in texts], 1).astype(float))

        with self._blame("points"):
            offsets, coordinates = rows.points([evaluate(text, read) for text in dict(layout.points).values()])
            x, y, z = map(in_cm, coordinates)
        status = np.full(len(rows.entry), Status.ok)
        if not (layout.start and layout.end):
            start, end = outer_points(offsets, x, y, z)
            status[np.isnan(start[:, 0])] = Status.too_short
        start = vertex("start", layout.start) if layout.start else start
        end = vertex("end", layout.end) if layout.end else end
        if rows.item is not None:
            status[rows.item < 0] = Status.no_muon
        status[rows.ragged] = Status.bad_input
        return Clouds(offsets, x, y, z, start, end, status, "xyz".index(layout.drift_axis))

    def _analysis_columns(self, rows: Rows, read: Reader) -> Columns:
        truth, spec = self.layout.truth, self.layout.weight
        value = self._numbers("truth", rows, read, np.nan, truth.value if truth else None).astype(float)
        value = np.where(value > 0, value * ENERGY_UNITS[self.layout.units.energy], np.nan)
        kind = truth.kind if truth else "total"
        energy = {"total": value, "kinetic": value + MUON_MASS, "momentum": np.hypot(value, MUON_MASS)}[kind]
        weight = self._numbers("weight", rows, read, 1.0, spec.value if spec else None).astype(float)
        usable = (weight > 0) & (weight <= spec.max) if spec and spec.max else np.isfinite(weight) & (weight >= 0)
        return {
            "true_energy": np.where(np.isfinite(energy) & (energy > MUON_MASS), energy, np.nan),
            "selected": self._numbers("selection", rows, read, True) > 0,
            "weight": np.where(usable, weight, 1.0),
            "weight_reset": ~usable & (rows.item is None or not self.several or rows.item >= 0),
        }

    def _universe_weights(
        self, tree: Tree, form: Universes, rows: Rows, read: Reader, columns: Columns, start: int, stop: int
    ) -> Columns:
        spec, weight = self.layout.weight, columns["weight"]
        rest = weight
        if spec and spec.without_cross_section:
            rest = self._numbers("weight", rows, read, 1.0, spec.without_cross_section)
            rest = np.where(columns["weight_reset"], 1.0, rest)
        weights = {}
        for name, table in read_universes(tree, form, start, stop, spec.max if spec else None).items():
            factors, base = table[rows.entry], rest if name.startswith("cross_section:") else weight
            weights[name] = np.where(np.isnan(factors), weight[:, None], factors * base[:, None]).astype(np.float32)
        return weights
