"""`mcslib inspect`: what a file holds and what it lacks."""

from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from mcslib.arrays import flat_columns
from mcslib.errors import InputError
from mcslib.ntuples.detect import detect, open_ntuple
from mcslib.ntuples.draft import draft_layout
from mcslib.ntuples.layout import LayoutLike
from mcslib.ntuples.reader import Ntuple
from mcslib.ntuples.rootfile import RootFile
from mcslib.tracks.clouds import Clouds
from mcslib.tracks.detector import Detector
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.plausibility import unit_warnings
from mcslib.tracks.selection import Periods, in_runs

Check = Callable[[Clouds], list[str]]
"""Gives further warnings about a file's first clouds."""

_SAMPLE = 1000
_WITHOUT = {
    "truth": "it cannot tune or validate",
    "contained": "containment comes from the volume",
    "weight": "every weight is 1",
    "selection": "every track is selected",
}


def _periods(ntuple: Ntuple, periods: Periods) -> list[str]:
    runs = ntuple.runs()
    if not len(runs):
        return []
    lines = [f"runs: {runs.min()}-{runs.max()}"]
    for name, span in periods.runs.items():
        use = "tunes" if name in periods.tune else "validates" if name in periods.validation else "unused"
        lines.append(f"  period {name} ({use}): {in_runs(runs, [span]).sum()} entries")
    outside = np.sum(~in_runs(runs, list(periods.runs.values())))
    return lines + [f"  in no period: {outside} entries"] * bool(outside)


def _contents(ntuple: Ntuple, periods: Periods, detector: Detector, check: Check) -> Iterator[str]:
    yield from _periods(ntuple, periods)
    yield f"has: {', '.join(name for name in ntuple.layout.branches() if ntuple.has(name))}"
    for name in dict.fromkeys([*ntuple.missing, *(name for name in _WITHOUT if not ntuple.has(name))]):
        branches = f" (no branch {', '.join(ntuple.missing[name])})" if name in ntuple.missing else ""
        allowed = name in _WITHOUT and (name in ntuple.layout.optional or name not in ntuple.missing)
        yield f"missing: {name}{branches}" + f", so {_WITHOUT.get(name)}" * allowed
    stored, pot = ntuple.universe_form(), ntuple.pot()
    yield f"POT: {f'{pot:.4g}' if pot else 'not recorded'}"
    yield f"universes: {f'in {stored[0].name}' if stored else 'none'}"
    ntuple.check(full=True)
    if ntuple.entries:
        chunk = ntuple.read(0, min(ntuple.entries, _SAMPLE), full=True)
        columns = flat_columns(extract_tracks(chunk.clouds)) | chunk.columns
        yield from (
            f"warning: {message}" for message in unit_warnings(ntuple.path, columns, detector) + check(chunk.clouds)
        )


def describe_file(
    path: str, layout: LayoutLike | None, periods: Periods, detector: Detector, check: Check = lambda clouds: []
) -> str:
    """The layout, entries, run periods and missing inputs; or for an unknown file, a draft layout."""
    with closing(RootFile(path)) as file:
        if layout is None and detect(file) is None:
            return f"# No built-in layout fits. Save this, and pass it with --layout.\n{draft_layout(file)}"
    with open_ntuple(path, layout) as ntuple:
        lines = [f"file: {path}", f"layout: {ntuple.layout_name}", f"entries: {ntuple.entries}"]
        if not isinstance(ntuple, Ntuple):
            return "\n".join(
                [*lines, "missing: run numbers and truth, so it serves only 'mcslib estimate' and 'display'"]
            )
        try:
            lines.extend(_contents(ntuple, periods, detector, check))
        except InputError as error:
            lines.append(f"problem: {error}")
        return "\n".join(lines)
