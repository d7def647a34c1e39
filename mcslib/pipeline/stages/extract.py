"""Reading one ntuple. No cut is applied here, so that a changed cut never rereads it."""

from typing import Any

import awkward as ak
import numpy as np

from mcslib.errors import InputError
from mcslib.ntuples.chunk import empty_chunk
from mcslib.ntuples.detect import open_ntuple
from mcslib.ntuples.layout import Layout
from mcslib.ntuples.reader import Ntuple
from mcslib.tracks.detector import Box
from mcslib.tracks.extract import extract_tracks
from mcslib.tracks.store import store_writer


def _require_truth(ntuple: Ntuple) -> None:
    if ntuple.has("truth"):
        return
    cause = f"branch {ntuple.missing['truth'][0]} is missing" if ntuple.layout.truth else "its layout has no 'truth'"
    raise InputError(f"{ntuple.path}: a sample of kind simulation needs the true energy, but {cause}")


def extract_file(output: str, settings: dict[str, Any]) -> None:
    """Store every track of an ntuple with its segments, nodes, truth and weights."""
    layout = Layout.parse(settings["layout"]) if settings["layout"] else None
    excluded = [Box.parse(box) for box in settings["excluded"]]
    with open_ntuple(settings["path"], layout, settings["layout_name"] or "") as ntuple:
        ntuple.check(full=True)
        assert isinstance(ntuple, Ntuple)
        if settings["needs_truth"]:
            _require_truth(ntuple)
        knobs: set[str] = set()
        metadata = {
            "path": settings["path"],
            "layout": ntuple.layout_name,
            "entries": ntuple.entries,
            "several": ntuple.several,
            "has_ids": ntuple.has("event"),
            "pot": ntuple.pot(),
            "missing": {name: branches[0] for name, branches in ntuple.missing.items()},
        }
        with store_writer(output, metadata) as write:
            for chunk in (
                ntuple.chunks(full=True, universes=settings["universes"]) if ntuple.entries else [empty_chunk()]
            ):
                tracks = extract_tracks(chunk.clouds, settings["segment_length"], excluded, nodes=True)
                columns = chunk.columns
                if not settings["weighted"]:
                    columns = columns | {"weight": np.ones(len(tracks)), "weight_reset": np.zeros(len(tracks), bool)}
                write(ak.Array({**{name: tracks[name] for name in tracks.fields}, **columns, **chunk.universes}))
                knobs |= set(chunk.universes)
            metadata["knobs"] = sorted(knobs)
