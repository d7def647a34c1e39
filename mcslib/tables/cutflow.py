"""The cut flow."""

import itertools
from collections.abc import Iterator
from typing import Any

from mcslib.evaluation.names import selection_name
from mcslib.tables.table import Table, number


def tables(result: dict[str, Any], show_paper: bool) -> Iterator[Table]:
    """Tracks left after each cut, by sample."""
    cuts = result["cuts"]
    words = {
        "all": "All tracks",
        "no_muon": "Has a muon (else no_muon)",
        "bad_input": "Valid input (else bad_input)",
        "no_path": "Has a path (else no_path)",
        "too_short": "Long enough for an angle (else too_short)",
        "min_length": f"At least {cuts['min_length']:g} cm",
        "selection": "Layout's selection",
        "truth": "True muon (simulation only)",
        **{name: selection_name(name, cuts["long_track"]) for name in ("fc", "pc", "pc_1m")},
    }
    blocks = []
    for sample, group in itertools.groupby(result["rows"], lambda row: row["sample"]):
        rows = {(row["split"], row["step"]): row for row in group}
        cells = [
            [
                text,
                str(rows["all", step]["tracks"]),
                "" if step in ("all", "fc", "pc") else str(rows["all", step]["removed"]),
                number(rows["all", step]["weighted"], 1),
                *(
                    str(rows[split, step]["tracks"]) if (split, step) in rows else "–"
                    for split in ("tune", "validation")
                ),
            ]
            for step, text in words.items()
        ]
        blocks.append((sample, cells))
    yield Table(
        "cutflow",
        "Tracks left after each cut. Contained and exiting tracks together make up the line above them.",
        ("sample", "split", "step", "tracks", "removed", "weighted"),
        result["rows"],
        ("Cut", "Tracks", "Removed", "Weighted", "Tuning runs", "Validation runs"),
        blocks,
    )
