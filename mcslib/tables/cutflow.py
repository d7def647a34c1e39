"""The cut flow."""

from collections.abc import Iterator

from mcslib.evaluation.names import selection_name
from mcslib.results.cutflow import CutFlow
from mcslib.tables.table import Cell, Table

_STOPPING = {
    "stopping_length": "Long enough to judge",
    "examined": "Drawn for the test",
    "at_excluded": "Does not end at an excluded region",
    "reversed": "Not reversed",
    "ends_early": "Not broken, leaving or a proton",
    "overruns": "No Michel electron",
}
_SPLITS = {"tune": "Of these, tuning", "validation": "Of these, validating"}


def tables(result: CutFlow, show_paper: bool) -> Iterator[Table]:
    """Tracks left after each cut, with a column for each sample."""
    cuts = {
        "all": "All tracks",
        "no_muon": "Has a muon candidate",
        "bad_input": "Usable points and vertices",
        "no_path": "Points cover the track",
        "too_short": "Long enough for an angle",
        "min_length": f"At least {result['min_length']:g} cm",
        "selection": "Passes the selection",
        "truth": "True muon, in simulation",
    }
    counts: dict[tuple[str, ...], int] = {
        (row["sample"], row["split"], row["step"]): row["tracks"] for row in result["rows"]
    }
    samples = list(dict.fromkeys(row["sample"] for row in result["rows"]))

    def lines(steps: dict[str, str], last: str = "") -> list[list[Cell]]:
        keys = {text: ("all", step) for step, text in steps.items()} | {text: (s, last) for s, text in _SPLITS.items()}
        cells = [[text, *(str(counts.get((sample, *key), "–")) for sample in samples)] for text, key in keys.items()]
        return [list(line) for line in cells if set(line[1:]) != {"–"}]

    selections = {name: selection_name(name, result["long_track"]) for name in ("fc", "pc", "pc_1m")}
    blocks = {"": lines(cuts, "truth"), "Selections": lines(selections), "Stopping muons": lines(_STOPPING, "overruns")}
    yield Table(
        "cutflow",
        "Tracks left after each cut. The CSV also has the weighted counts, for the tuning and validation runs too.",
        ("sample", "split", "step", "tracks", "removed", "weighted"),
        result["rows"],
        ("Cut", *samples),
        [(title, block) for title, block in blocks.items() if block],
    )
