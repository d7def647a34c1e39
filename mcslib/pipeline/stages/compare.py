"""Data against model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcslib.evaluation.comparison import compare
from mcslib.evaluation.exposure import Exposure, Scaling
from mcslib.evaluation.spectrum import Spectrum
from mcslib.files import read_json, write_json
from mcslib.pipeline.job import warn

_REJECTED = 0.001


def _spectrum(row: dict[str, Any]) -> Spectrum:
    shifts = {name: np.array(values) for name, values in row["shifts"].items()}
    return Spectrum(np.array(row["counts"]), np.array(row["variances"]), shifts)


def _exposure(name: str, given: dict[str, Any], files: list[dict[str, Any]]) -> Exposure:
    """A sample's POT is unknown if any file with entries records none."""
    recorded = (
        sum(file["pot"] or 0 for file in files) if all(file["pot"] or not file["entries"] for file in files) else None
    )
    return Exposure(name, **{**given, "pot": given["pot"] or recorded})


def _gaps(scaling: Scaling, sources: dict[str, list[dict[str, Any]]]) -> list[str]:
    """What the comparison has to do without."""
    messages = [f"sample {name} has no POT, so only shapes are compared; set its 'pot'" for name in scaling.unknown]
    files = [file for s in scaling.samples if s.kind == "simulation" for file in sources[s.name] if file["entries"]]
    for source in ("flux", "cross_section", "reinteraction"):
        lacking = [file["path"] for file in files if not any(knob.startswith(source) for knob in file["knobs"])]
        if lacking:
            messages.append(
                f"{len(lacking)} of {len(files)} simulation files, such as {lacking[0]}, have no {source} universes"
            )
    if all(sample.kind != "variation" for sample in scaling.samples):
        messages.append("there is no sample of kind variation, so the covariance has no detector uncertainty")
    return messages


def compare_spectra(parts: Sequence[str], output: str, settings: dict[str, Any]) -> None:
    """Add the files of each sample, scale the model to the data, and test each distribution."""
    totals: dict[str, list[Spectrum]] = {}
    sources: dict[str, list[dict[str, Any]]] = {}
    for part, sample in zip(parts, settings["samples"], strict=True):
        stored = read_json(part)
        spectra = list(map(_spectrum, stored["spectra"]))
        totals[sample] = [a + b for a, b in zip(totals[sample], spectra, strict=True)] if sample in totals else spectra
        sources.setdefault(sample, []).append(stored["source"])
    scaling = Scaling([_exposure(name, given, sources[name]) for name, given in settings["exposures"].items()])
    rows = []
    for k, row in enumerate(stored["spectra"]):
        by_sample = {sample: spectra[k] for sample, spectra in totals.items()}
        result = compare(
            scaling.data(by_sample).counts, scaling.prediction(by_sample), settings["min_expected"], scaling.shape_only
        )
        rows.append({**{key: row[key] for key in ("estimator", "observable", "edges")}, **result})
    messages = _gaps(scaling, sources) + [
        f"data and model disagree in {row['observable']} ({row['estimator']}): p = {row['p_value']:.2g}"
        for row in rows
        if row["p_value"] < _REJECTED
    ]
    knobs = sorted({knob for files in sources.values() for file in files for knob in file["knobs"]})
    about = {"pot": None if scaling.shape_only else scaling.data_pot, "min_segments": stored["min_segments"]}
    notes = [f"Universes in the covariance: {', '.join(knobs)}."] * bool(knobs)
    write_json(output, {"rows": rows, **about, "notes": notes, "warnings": warn(messages)})
