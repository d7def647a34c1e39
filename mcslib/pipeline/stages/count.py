"""The cut flow, and what is worth a warning about each sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcslib.arrays import Array, Columns
from mcslib.evaluation.cutflow import STEPS, passing, removed
from mcslib.files import write_json
from mcslib.pipeline.job import warn
from mcslib.tracks.detector import Detector
from mcslib.tracks.plausibility import repeated_rows, unit_warnings
from mcslib.tracks.selection import Cuts, in_runs
from mcslib.tracks.store import read_columns, read_metadata

_SHOWN = 5


def _identities(columns: Columns, metadata: dict[str, Any], number: int) -> Array:
    """What tells one track from another, and the number of its file."""
    within = columns["track"] if metadata["several"] else columns["track_id"]
    keys = [columns["run"], columns["subrun"], columns["event"], within, np.full(len(within), number)]
    return np.stack(keys)[:, : None if metadata["has_ids"] else 0]


def _repeats(name: str, keys: Array, paths: list[str]) -> list[str]:
    repeats = repeated_rows(list(keys[:4]))
    if not len(repeats):
        return []
    run, subrun, event, _, number = keys[:, repeats[0]]
    return [
        f"sample {name}: {len(repeats)} event(s) appear twice, and are used twice; "
        f"the first is run {run}, subrun {subrun}, event {event} in {paths[number]}"
    ]


def _count_sample(name: str, stores: list[str], settings: dict[str, Any]) -> dict[str, Any]:
    cuts, detector, kind = (Cuts.parse(settings["cuts"]), Detector.parse(settings["detector"]), settings["kinds"][name])
    splits = ["all", *(settings["runs"] if kind == "simulation" else ())]
    tracks, weighted = np.zeros((len(splits), len(STEPS)), int), np.zeros((len(splits), len(STEPS)))
    inputs, keys, suspicious, reset = [], [], [], 0
    for number, store in enumerate(stores):
        columns, metadata = read_columns(store), read_metadata(store)
        left = passing(columns, cuts, detector, needs_truth=kind == "simulation")
        for k, split in enumerate(splits):
            kept = left & in_runs(columns["run"], settings["runs"][split]) if k else left
            tracks[k], weighted[k] = tracks[k] + kept.sum(axis=1), weighted[k] + kept @ columns["weight"]
        inputs.append({"sample": name, "kind": kind, **metadata})
        keys.append(_identities(columns, metadata, number))
        suspicious += unit_warnings(metadata["path"], columns, detector)
        suspicious += [f"{metadata['path']}: has no entries"] * (not metadata["entries"])
        reset += int(columns["weight_reset"].sum())
    messages = suspicious[:_SHOWN] + [f"sample {name}: {len(suspicious) - _SHOWN} more such warnings"] * (
        len(suspicious) > _SHOWN
    )
    messages += _repeats(name, np.concatenate(keys, axis=1), [file["path"] for file in inputs])
    if kind == "simulation" and (outside := tracks[0, 0] - tracks[1:, 0].sum()):
        messages.append(
            f"sample {name}: {outside} track(s) have run numbers in neither the tuning nor the validation periods"
        )
    notes = [f"Sample {name}: {reset} unusable weight(s) were taken as 1."] * (reset > 0)
    for what, instead in (("weight", "every weight is 1"), ("selection", "every track is selected")):
        lacking = [file for file in inputs if what in file["missing"] and kind not in ("data", "beam_off")]
        if lacking:
            notes.append(
                f"Sample {name}: {len(lacking)} file(s) have no branch {lacking[0]['missing'][what]}, so {instead}."
            )
    rows = [
        {"sample": name, "split": split, "step": step, "tracks": n, "removed": lost, "weighted": weight}
        for k, split in enumerate(splits)
        for step, n, lost, weight in zip(STEPS, tracks[k], removed(tracks[k]), weighted[k], strict=True)
    ]
    return {"rows": rows, "inputs": inputs, "warnings": warn(messages), "notes": notes}


def count_tracks(stores: Sequence[str], output: str, settings: dict[str, Any]) -> None:
    """Count the tracks of every sample through each cut."""
    samples = [
        _count_sample(
            name, [store for store, sample in zip(stores, settings["samples"], strict=True) if sample == name], settings
        )
        for name in settings["kinds"]
    ]
    merged = {key: [item for sample in samples for item in sample[key]] for key in samples[0]}
    write_json(output, {**merged, "cuts": settings["cuts"]})
