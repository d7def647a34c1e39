"""Systematic universes, in each form that files store them."""

from fnmatch import fnmatchcase

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.errors import InputError
from mcslib.ntuples.layout import Universes
from mcslib.ntuples.rootfile import Tree

_MOST_AT_ONCE = 500


def _source(form: Universes, knob: str) -> str | None:
    return next((name for name, patterns in form.knobs.items() if any(fnmatchcase(knob, p) for p in patterns)), None)


def knob_divisor(form: Universes, knob: str, universes: int) -> float | None:
    """The first divisor whose pattern matches."""
    rules = [*form.divisors.items(), *(form.pair_divisors.items() if universes == 2 else ())]
    return next((divisor for pattern, divisor in rules if fnmatchcase(knob, pattern)), None)


def replaces_weight(form: Universes, name: str) -> bool:
    """Whether the universes of ``source:knob`` stand in for the cross-section part of the weight."""
    source, _, knob = name.partition(":")
    return source == "cross_section" and not any(fnmatchcase(knob, pattern) for pattern in form.whole_weight)


def weights_per_entry(tree: Tree, form: Universes) -> int:
    """The number of universes of all knobs together, in the first entries that have any."""
    if form.map and form.map not in tree.branches:
        return 0
    start = 0
    while start < tree.entries:
        stop = min(start + min(start + 4, _MOST_AT_ONCE), tree.entries)
        if found := sum(table.shape[1] for table in read_universes(tree, form, start, stop, None).values()):
            return found
        start = stop
    return 0


def holds(tree: Tree, form: Universes) -> bool:
    """Whether the tree stores universes in this form. Production can leave the branches of one form empty."""
    return weights_per_entry(tree, form) > 0


def _from_map(tree: Tree, name: str, start: int, stop: int) -> dict[str, ak.Array]:
    if f"{name}.first" in tree.branches:
        keys, values = (tree.read(f"{name}.{part}", start, stop) for part in ("first", "second"))
    else:
        keys, values = ak.unzip(tree.read(name, start, stop))
    keys, values = ak.to_packed(keys), ak.to_packed(values)
    return {knob: ak.flatten(values[keys == knob], axis=2) for knob in sorted(set(ak.to_list(ak.flatten(keys))))}


def read_universes(tree: Tree, form: Universes, start: int, stop: int, most: float | None) -> Columns:
    """Factors (entry, universe) by ``source:knob``.

    One that is not finite, negative or above `most` is 1. NaN marks universes that an entry lacks.
    """
    if form.map:
        knobs = _from_map(tree, form.map, start, stop)
    else:
        knobs = {name: tree.read(name, start, stop) for name in tree.branches if _source(form, name)}
    factors = {}
    for knob, values in knobs.items():
        source = _source(form, knob)
        if source is None or values.ndim == 1:  # A list's counter branch can match a pattern too.
            continue
        if values.ndim != 2:
            raise InputError(f"{tree.path}: the knob {knob} in {tree.name} must hold a list of numbers per entry")
        counts = ak.to_numpy(ak.num(values))
        flat: Array = ak.to_numpy(ak.flatten(values)).astype(np.float32) / np.float32(form.divide_by)
        table = np.full((len(counts), counts.max(initial=0)), np.nan, np.float32)
        usable = np.isfinite(flat) & (flat >= 0) & (flat <= (most or np.inf))
        table[np.arange(table.shape[1]) < counts[:, None]] = np.where(usable, flat, 1)
        if table.size:
            factors[f"{source}:{knob}"] = table
    return factors
