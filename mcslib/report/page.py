"""Filling in the page."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from mcslib.errors import TuneError
from mcslib.evaluation.names import ESTIMATORS, selection_name
from mcslib.files import yaml_text
from mcslib.model.fhicl import production_differences, to_fhicl
from mcslib.model.tune import METHODS, Tune
from mcslib.tables.build import build_tables, measured_on
from mcslib.tables.table import number, span

_SECTIONS = {
    "cutflow": "Cut flow",
    "performance": "Bias and resolution",
    "pulls": "Does the tune fit?",
    "comparison": "Data against model",
    "angles": "The tune",
}
_PACKAGES = (
    "mcslib",
    "snakemake",
    "uproot",
    "awkward",
    "numpy",
    "scipy",
    "numba",
    "iminuit",
    "hist",
    "matplotlib",
    "mplhep",
)


def _cards(results: dict[str, Any]) -> list[tuple[str, str]]:
    cards, performance = [], results.get("performance", {})
    for row in performance.get("summary", ()):
        if row["selection"] == "pc_1m" and row["estimator"] in METHODS and row["n"]:
            what = (
                f"{selection_name('pc_1m', performance['long_track']).lower()}, {span(row['e_low'], row['e_high'])} GeV"
            )
            text = f"{ESTIMATORS[row['estimator']]}: 68% of errors are smaller ({what})."
            text += f" Median {number(row['median'], 1)}%, half-width {number(row['width68'], 1)}%; {row['n']} muons."
            cards.append((f"{number(row['abs68'], 1)}%", text))
    if tests := [row["p_value"] for row in results.get("comparison", {}).get("rows", ()) if row["ndf"]]:
        cards.append((f"p = {min(tests):.2g}", f"The lowest of {len(tests)} comparisons of data with the model."))
    return cards


def _export_notes(tune: Tune) -> tuple[list[str], list[str]]:
    try:
        to_fhicl(tune)
    except TuneError as error:
        return [f"tune.fcl holds no table, because {error}"], []
    return [], [f"With tune.fcl, {note}." for note in production_differences(tune)]


def render(results: dict[str, Any], figures: list[dict[str, str]], tune: Tune, settings: dict[str, Any]) -> str:
    """The report. Each of `figures` has ``result, name, caption`` and a base64 ``png``. All text is escaped."""
    options = settings["tables"]
    sections = [
        {
            "title": title,
            "tables": build_tables(name, results[name], options["show_paper"]),
            "figures": [figure for figure in figures if figure["result"] == name],
        }
        for name, title in _SECTIONS.items()
        if name in results
    ]
    warnings, notes = _export_notes(tune)
    warnings += tune.provenance.get("warnings", [])
    pseudo = " The data here is pseudo-data from the built-in simulator." * (options["origin"]["data"] != "Data")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(Path(__file__).with_name("page.html.j2").read_text(encoding="utf-8")).render(
        title=": ".join(filter(None, (settings["label"], "Muon energy from multiple Coulomb scattering"))),
        origin=measured_on(options) + pseudo,
        cards=_cards(results),
        warnings=settings["warnings"]
        + [text for result in results.values() for text in result.get("warnings", ())]
        + warnings,
        notes=settings["skipped"] + [text for result in results.values() for text in result.get("notes", ())] + notes,
        sections=sections,
        versions={"Python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
        inputs=results["cutflow"]["inputs"],
        config=yaml_text(settings["config"]),
        tune=yaml_text(tune.plain()),
    )
