"""Writing the tables of one set of results."""

from pathlib import Path
from typing import Any

from mcslib.files import read_json, write_text
from mcslib.tables.build import build_tables, measured_on


def write_tables(result: str, folder: Path, settings: dict[str, Any]) -> None:
    """Write each table as CSV, and those meant for readers as LaTeX too."""
    for table in build_tables(Path(result).stem, read_json(result), settings["show_paper"]):
        write_text(folder / f"{table.name}.csv", table.csv())
        if table.header:
            write_text(folder / f"{table.name}.tex", table.latex(measured_on(settings)))
