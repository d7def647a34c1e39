"""Writing the report."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcslib.files import read_json, write_text
from mcslib.model.tune import load_tune
from mcslib.report.page import render


def write_report(
    results: Sequence[str], captions: Sequence[str], tune: str, output: str, settings: dict[str, Any]
) -> None:
    """Write one HTML page that needs no other file."""
    figures = [figure for path in captions for figure in read_json(path)]
    for figure in figures:
        figure["png"] = base64.b64encode(Path(figure["path"]).read_bytes()).decode()
    write_text(
        output, render({Path(path).stem: read_json(path) for path in results}, figures, load_tune(tune), settings)
    )
