"""A first guess at the layout of an unknown file, for the user to edit. Each guess is tried on the first entries."""

import json
import re
import warnings
from collections.abc import Iterator
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import flat_columns
from mcslib.errors import InputError, McsError
from mcslib.ntuples.branches import IDENTIFIER_NAMES
from mcslib.ntuples.layout import Layout, load_layout, shipped_layouts
from mcslib.ntuples.reader import Ntuple
from mcslib.ntuples.rootfile import RootFile, Tree
from mcslib.ntuples.shapes import SAMPLED, Triple, counts, expression, samples, triples
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.status import Status

Draft = dict[str, Any]

_VERTICES = {"start": "start|begin|vertex|vtx", "end": "end|stop"}
_UNLIKELY = re.compile(r"tru(e|th)|\bmc|dir|mom|\bp[xyz]\b", re.I)
_MM_SPACING = 3.5  # Points that seem further apart, in cm, are more likely in mm.


def _trial(file: RootFile, draft: Draft) -> tuple[float, float]:
    """The number of points that lie on sound tracks, and their spacing."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ntuple = Ntuple(file, Layout.parse(draft), "draft")
            ntuple.check()
            clouds = ntuple.read(0, min(ntuple.entries, SAMPLED)).clouds
    except McsError:
        return -1.0, 0.0
    found = flat_columns(extract_tracks(clouds))
    sound, measured = found["status"] == Status.ok, np.isfinite(found["spacing"])
    on_paths = np.sum((found["length"] / found["spacing"])[sound])
    return float(on_paths), float(np.median(found["spacing"][measured])) if measured.any() else 0.0


def _position(triple: Triple) -> Draft:
    return dict(zip("xyz", triple.axes, strict=True))


def _guesses(tree: Tree, sampled: dict[str, ak.Array]) -> Iterator[Draft]:
    found = triples(sampled)
    found = [each for each in found if not _UNLIKELY.search(each.axes[0])] or found
    for points in (each for each in found if each.depth):
        for count, depth in [*counts(points, sampled), (None, points.depth - 1)]:
            draft: Draft = {"trees": [tree.name], "tracks_per_entry": "several" if depth else "one"}
            draft["points"] = _position(points) | ({"count": count} if count else {})
            vertices = {
                key: _position(fitting[0])
                for key, pattern in _VERTICES.items()
                if (
                    fitting := [
                        each for each in found if each.depth == depth and re.search(pattern, each.axes[0], re.I)
                    ]
                )
            }
            yield from (draft | vertices, draft)[: 1 + bool(vertices)]


def _renamed(file: RootFile, trees: list[Tree]) -> Iterator[str]:
    """Built-in layouts that fit but for the name of their tree."""
    for name in shipped_layouts():
        layout = load_layout(name)
        for tree in trees if len(layout.trees) == 1 else ():
            last = tree.name.rpartition("/")[2]
            ntuple = Ntuple(file, layout.replace(trees=[tree.name]), name)
            if not set(ntuple.missing) - {*layout.optional, "true_muon"} and (
                not tree.entries or _trial(file, ntuple.layout.plain())[0] > 0
            ):
                yield f"extends: {name}\ntrees: [{json.dumps(last if len(file.matches(last)) > 1 else tree.name)}]\n"


def _text(draft: Draft, unit: str, sampled: dict[str, ak.Array]) -> str:
    def guess(pattern: re.Pattern[str] | str) -> str | None:
        search = pattern.fullmatch if isinstance(pattern, re.Pattern) else re.compile(pattern, re.I).search
        names = [
            name for name in filter(search, sampled) if sampled[name].ndim <= 1 + (draft["tracks_per_entry"] != "one")
        ]
        return json.dumps(expression(min(names, key=len))) if names else None

    lines = [
        "# A draft: check every line, above all the units and the drift axis.",
        f"trees: {json.dumps(draft['trees'])}",
        f"units: {{length: {unit}, energy: GeV}}  # cm, mm or m; GeV or MeV",
        "drift_axis: x",
        f"tracks_per_entry: {draft['tracks_per_entry']}",
    ]
    for key, note in (("points", "required"), ("start", "without it, an end of the points"), ("end", "the same")):
        given = ", ".join(f"{axis}: {json.dumps(text)}" for axis, text in draft.get(key, {}).items())
        lines.append(f"{key}: {{{given}}}" if given else f"# {key}: {{x: ..., y: ..., z: ...}}  # {note}")
    lines += [
        f"{key}: {name}" if (name := guess(names)) else f"# {key}: ..." for key, names in IDENTIFIER_NAMES.items()
    ]
    truth = guess(r"(true|truth|mc|backtracked).*(e|energy|p|mom\w*)$") or "..."
    lines += [
        f"# truth: {{value: {truth}, kind: total}}  # total, kinetic or momentum; needed for simulation",
        f"# contained: {guess('contain|isfc') or '...'}",
        f"# weight: {{value: {guess('weight$') or '...'}}}",
        "# selection: ...",
        f"# Branches: {', '.join(list(sampled)[:80])}",
    ]
    return "\n".join(lines) + "\n"


@np.errstate(invalid="ignore")
def draft_layout(file: RootFile) -> str:
    """Layout YAML for the guess that puts most points on sound tracks. What cannot be guessed is commented out."""
    trees = [tree for tree in map(file.tree, file.tree_names()) if tree]
    if not trees:
        raise InputError(f"{file.path}: has no trees")
    if renamed := next(_renamed(file, trees), None):
        return renamed
    sampled = {tree.name: samples(tree) for tree in trees}
    best: Draft = {"trees": [trees[0].name], "tracks_per_entry": "one"}
    score, spacing = -2.0, 0.0
    for draft in (draft for tree in trees for draft in _guesses(tree, sampled[tree.name])):
        points, apart = _trial(file, draft)
        if points > score + 0.15 * abs(score):  # Earlier guesses use more of the file, so they win a near tie.
            best, score, spacing = draft, points, apart
    own, last = sampled[best["trees"][0]], best["trees"][0].rpartition("/")[2]
    if len(file.matches(last)) > 1:
        best["trees"] = [last]
    return _text(best, "mm" if spacing > _MM_SPACING else "m" if 0 < spacing < 0.02 else "cm", own)
