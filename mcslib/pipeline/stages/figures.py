"""Drawing one group of figures."""

from pathlib import Path
from typing import Any

from mcslib.figures import angles, comparison, errors, performance, pulls, tune
from mcslib.figures.style import Look, save, style, with_blanks
from mcslib.files import read_json, write_json

_GROUPS = {
    "tune": tune.draw,
    "angles": angles.draw,
    "performance": performance.draw,
    "errors": errors.draw,
    "pulls": pulls.draw,
    "comparison": comparison.draw,
}


def draw_figures(result: str, folder: Path, captions: str, settings: dict[str, Any]) -> None:
    """Write each figure as PDF and PNG, and their captions for the report."""
    look = Look(settings["label"], settings["origin"]["simulation"], settings["origin"]["data"], settings["show_paper"])
    listed = []
    with style():
        drawn = _GROUPS[settings["group"]](read_json(result), look)
        for name, figure, caption in with_blanks(drawn, settings["names"]):
            for suffix in ("pdf", "png"):
                save(figure, folder / f"{name}.{suffix}")
            listed.append(
                {"result": Path(result).stem, "name": name, "caption": caption, "path": str(folder / f"{name}.png")}
            )
    write_json(captions, listed)
