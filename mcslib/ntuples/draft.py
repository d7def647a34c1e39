"""A first guess at the layout of an unknown file, for the user to edit."""

import json
import re

from mcslib.errors import InputError
from mcslib.ntuples.rootfile import RootFile, Tree

_SCALARS = {
    "run": r"(?<!sub)(?<!sub_)run(_?(no|id|num|number))?$",
    "subrun": r"sub_?run(_?(no|id|num|number))?$",
    "event": r"(event|evt)(_?(no|id|num|number))?$",
    "contained": r"contain|isfc",
    "weight": r"weight$",
}
_MAX_BRANCHES = 2000


def _expression(branch: str) -> str:
    return json.dumps(branch if re.fullmatch(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", branch) else f"branch({branch!r})")


def _triples(tree: Tree) -> list[tuple[int, list[str]]]:
    """Branches whose names differ only in x, y and z, with how deeply their lists nest."""
    found = []
    for name in list(tree.branches)[:_MAX_BRANCHES]:
        for match in re.finditer("[xX]", name):
            names = [
                name[: match.start()] + letter + name[match.end() :] for letter in ("xyz" if match[0] == "x" else "XYZ")
            ]
            if all(other in tree.branches for other in names):
                try:
                    found.append((tree.read(name, 0, min(tree.entries, 1)).ndim, names))
                except InputError:  # A branch that uproot cannot read is no candidate.
                    continue
    return found


def draft_layout(file: RootFile) -> str:
    """Layout YAML for the tree that looks most like space-points. What cannot be guessed is commented out."""
    trees = [tree for tree in map(file.tree, file.tree_names()) if tree]
    if not trees:
        raise InputError(f"{file.path}: has no trees")
    tree, triples = max(((tree, _triples(tree)) for tree in trees), key=lambda pair: max(pair[1], default=(0, []))[0])
    depth, points = max(triples, key=lambda triple: triple[0], default=(0, []))
    lines = [
        "# A draft: check every line, above all the units and the drift axis.",
        f"trees: [{json.dumps(tree.name)}]",
        "units: {length: cm, energy: GeV}  # cm, mm or m; GeV or MeV",
        "drift_axis: x",
        f"tracks_per_entry: {'several' if depth == 3 else 'one'}",
    ]

    def position(key: str, names: list[str], note: str) -> str:
        if not names:
            return f"# {key}: {{x: ..., y: ..., z: ...}}  # {note}"
        return (
            f"{key}: {{{', '.join(f'{axis}: {_expression(name)}' for axis, name in zip('xyz', names, strict=True))}}}"
        )

    def guess(pattern: str) -> str | None:
        return next((_expression(name) for name in tree.branches if re.search(pattern, name, re.I)), None)

    lines.append(position("points", points if depth > 1 else [], "required"))
    for key, pattern, note in (("start", "start|begin|vertex|vtx", "first"), ("end", "end|stop", "last")):
        fitting = [names for ndim, names in triples if ndim == depth - 1 and re.search(pattern, names[0], re.I)]
        lines.append(position(key, fitting[0] if fitting else [], f"without it, the {note} point"))
    lines += [
        f"{key}: {name}" if (name := guess(_SCALARS[key])) else f"# {key}: ..." for key in ("run", "subrun", "event")
    ]
    truth = guess(r"(true|truth|mc).*(e|energy|p|mom\w*)$") or "..."
    lines += [
        f"# truth: {{value: {truth}, kind: total}}  # total, kinetic or momentum; needed to tune",
        f"# contained: {guess(_SCALARS['contained']) or '...'}",
        f"# weight: {{value: {guess(_SCALARS['weight']) or '...'}}}",
        "# selection: ...",
        f"# Branches: {', '.join(list(tree.branches)[:80])}",
    ]
    return "\n".join(lines) + "\n"
