"""The test on stopping muons that are cut short."""

from collections.abc import Iterator

from mcslib.evaluation.names import ESTIMATORS, PIECE_SAMPLES, TUNES
from mcslib.results.cut_tracks import CutTracks, PieceRow
from mcslib.tables.table import Cell, Table, number, span

_COLUMNS = (
    *("tune", "estimator", "sample", "axis", "low", "high", "n", "muons"),
    *("median", "median_err", "width68", "width68_err", "coverage", "coverage_err"),
)


def _cells(row: PieceRow) -> list[Cell]:
    return [
        str(row["muons"]),
        number(row["median"], 1, row["median_err"]),
        number(row["width68"], 1, row["width68_err"]),
        number(row["coverage"], 0, row["coverage_err"]),
    ]


def _side_by_side(rows: list[PieceRow], labels: list[str]) -> list[list[Cell]]:
    """A line for each distinct label, with the cells of its rows in turn."""
    lines: dict[str, list[Cell]] = {}
    for label, row in zip(labels, rows, strict=True):
        lines.setdefault(label, [label]).extend(_cells(row))
    return list(lines.values())


def _header(groups: list[str]) -> list[Cell]:
    return [cell for name in groups for cell in (f"{name}: muons", "Median", "Half-width", "Coverage")]


def _tunes(result: CutTracks) -> Table:
    rows = [row for row in result["rows"] if row["axis"] == "overall"]
    tunes, blocks = list(dict.fromkeys(row["tune"] for row in rows)), list[tuple[Cell, list[list[Cell]]]]()
    for method in dict.fromkeys(row["estimator"] for row in rows):
        own = [row for row in rows if row["estimator"] == method]
        lines = _side_by_side(own, [PIECE_SAMPLES[row["sample"]] for row in own])
        before = 4 * tunes.index(own[0]["tune"])  # An estimator that only one tune has keeps to that one's columns.
        blocks.append(
            (
                ESTIMATORS[method],
                [[a, *[""] * before, *b, *[""] * (4 * len(tunes) - before - len(b))] for a, *b in lines],
            )
        )
    return Table(
        "tunes",
        f"The fractional error on the total energy, in percent, over {result['long_track']:g} cm and at "
        f"{span(rows[0]['low'], rows[0]['high'])} GeV. Pieces are of stopping muons, estimated as exiting ones. "
        "They are mostly shorter than real exiting muons, so they come out wider.",
        _COLUMNS,
        rows,
        ["Measured on", *_header([TUNES[name] for name in tunes])],
        blocks,
    )


def _bins(result: CutTracks) -> Table:
    rows = [row for row in result["rows"] if row["tune"] == result["tune"] and row["axis"] != "overall"]
    rows = [row for row in rows if row["sample"] in ("data", "simulation")]
    blocks = []
    for method in dict.fromkeys(row["estimator"] for row in rows):
        own = [row for row in rows if row["estimator"] == method]
        labels = [f"{span(r['low'], r['high'])} GeV" if r["axis"] == "energy" else f"{r['low']:g} cm" for r in own]
        blocks.append((ESTIMATORS[method], _side_by_side(own, labels)))
    return Table(
        "cut_tracks",
        f"{TUNES[result['tune']]}: pieces of stopping muons against their range, in percent, by energy (long pieces) "
        "and by length (headline energies). The errors come from resampling whole muons.",
        _COLUMNS,
        result["rows"],
        ["Pieces", *_header([name.capitalize() for name in dict.fromkeys(row["sample"] for row in rows)])],
        blocks,
    )


def tables(result: CutTracks, show_paper: bool) -> Iterator[Table]:
    """Each tune overall, and the run's own by energy and length."""
    yield _tunes(result)
    yield _bins(result)
