"""Every estimator that a tune can drive, on files in any layout.

    python benchmarks/reconstruction.py FILE... [--tune TUNE]

With the default tune this shows the published constants and the learned estimator's general model: no tuning at all.
A file with truth is measured against it. In one without, contained tracks with points in order are measured against
the range of their polyline, whole and in pieces of 150 cm.
"""

import warnings
from collections.abc import Iterator

import awkward as ak
import click
import numpy as np

import mcslib
from mcslib.arrays import Array
from mcslib.evaluation.performance import HEADLINE_ENERGIES
from mcslib.model.tune import Tune
from mcslib.ntuples.detect import open_ntuple
from mcslib.ntuples.reader import Ntuple
from mcslib.physics.particles import MUON_MASS
from mcslib.statistics import ONE_SIGMA, median_and_width, weighted_quantile

PIECE, FIRST_START, STRIDE, END_MARGIN = 150.0, 3.0, 25.0, 40.0


def row(label: str, result: ak.Array, truth: Array, weight: Array, warned: bool) -> str:
    """One line of the table."""
    error = ak.to_numpy(result.energy) / truth - 1
    found = np.isfinite(error)
    covered = ak.to_numpy((result.energy_low <= truth) & (truth <= result.energy_high))[found]
    error, weight = error[found], weight[found]
    median, width = median_and_width(error, weight)
    return (
        f"| {label} | {len(error)} | {median:+.1%} | {width:.1%} "
        f"| {weighted_quantile(np.abs(error), weight, ONE_SIGMA):.1%} | {np.sum(np.abs(error) > 0.25)} "
        f"| {np.average(covered, weights=weight):.0%} | {'yes' if warned else 'no'} |"
    )


def estimate(
    points: object, start: object, end: object, tune: Tune, method: str, stops: Array
) -> tuple[ak.Array, bool]:
    """The estimates, and whether the tune was said not to fit."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mcslib.estimate(points, start, end, tune, method=method, contained=stops)
    return result, any("does not fit" in str(warning.message) for warning in caught)


def pieces(line: Array, length: float | None) -> Iterator[tuple[Array, float]]:
    """Pieces of a stopping muon's polyline, or all of it, each with the range left at its start."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
    if length is None:
        yield line, along[-1]
        return
    for begin in np.arange(FIRST_START, along[-1] - END_MARGIN - length, STRIDE):
        inside = (along >= begin) & (along <= begin + length)
        yield line[inside], along[-1] - along[inside][0]


def rows(path: str, tune: Tune) -> Iterator[str]:
    """The lines of one file."""
    with open_ntuple(path) as ntuple:
        assert isinstance(ntuple, Ntuple)
        chunk = ntuple.read(0, ntuple.entries, full=True)
    clouds, truth, weight = chunk.clouds, chunk.columns["true_energy"], chunk.columns["weight"]
    stops = tune.detector.contains(clouds.end, chunk.columns["contained_flag"])
    points = ak.unflatten(ak.zip({"x": clouds.x, "y": clouds.y, "z": clouds.z}), np.diff(clouds.offsets))
    for method in tune.methods:
        if np.isfinite(truth).any():
            result, warned = estimate(points, clouds.start, clouds.end, tune, method, stops)
            headline = (truth >= HEADLINE_ENERGIES[0]) & (truth < HEADLINE_ENERGIES[1])
            long = ~stops & ak.to_numpy(result.length >= 100)
            for name, chosen in (("exiting, over 1 m", headline & long), ("contained", headline & stops)):
                yield row(f"{method}: {name}", result[chosen], truth[chosen], weight[chosen], warned)
            continue
        for name, length in (("whole", None), (f"{PIECE:g} cm pieces", PIECE)):
            if cut := [piece for k in np.flatnonzero(stops).tolist() for piece in pieces(clouds.points(k), length)]:
                lines, left = zip(*cut, strict=True)
                result, warned = estimate(list(lines), None, None, tune, method, np.full(len(cut), length is None))
                by_range = tune.range_table.kinetic(np.array(left)) + MUON_MASS
                yield row(f"{method}: {name}", result, by_range, np.ones(len(cut)), warned)


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--tune", default="microboone")
def main(files: tuple[str, ...], tune: str) -> None:
    """Print a table for each file."""
    for path in files:
        print(f"\n| {path} | Muons | Median | Half-width | 68% of errors | Off by 25% | Coverage | Warns |")
        print("|---|" + "---:|" * 7, *rows(path, mcslib.load_tune(tune)), sep="\n", flush=True)


if __name__ == "__main__":
    main()
