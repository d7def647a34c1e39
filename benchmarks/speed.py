"""Time, on one core and in one run, uproot's bare read of a file, each stage, and the whole estimate.

    python benchmarks/speed.py FILE [--tune TUNE] [--spine PYTHON]

FILE is in the ``tracks`` layout. A TUNE with a Kalman model adds that estimator. PYTHON is the
interpreter of an environment that has the ``spine`` package, whose fit is then timed on the same paths.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import numpy as np
import uproot

from mcslib.estimators.batch import estimate_files
from mcslib.estimators.fit import fit_tracks
from mcslib.model.tune import Tune, load_tune
from mcslib.ntuples.detect import open_ntuple
from mcslib.ntuples.rootfile import fast_zlib
from mcslib.tracks.centre import centre_lines
from mcslib.tracks.clouds import Clouds
from mcslib.tracks.extract import box_bounds, extract_tracks
from mcslib.tracks.kinks import make_kinks
from mcslib.tracks.nodes import make_nodes
from mcslib.tracks.path import find_paths
from mcslib.tracks.segments import cut_segments

BARE = "uproot's bare read"


def bare_read(path: str) -> None:
    """Every branch of the tree, with uproot's defaults."""
    with uproot.open(path) as file:
        file["tracks"].arrays()


def read_clouds(path: str) -> Clouds:
    """The whole file through its layout."""
    with open_ntuple(path) as ntuple:
        return ntuple.read(0, ntuple.entries).clouds


def tasks(path: str, tune: Tune, folder: Path) -> dict[str, Callable[[], object]]:
    """What to time."""
    clouds, boxes = read_clouds(path), box_bounds([], 0)
    paths, tracks = find_paths(clouds, 21), extract_tracks(clouds, tune.segment_length, nodes=True)
    timed: dict[str, Callable[[], object]] = {
        BARE: partial(bare_read, path),
        "the same with libdeflate": fast_zlib()(partial(bare_read, path)),
        "read through the layout": partial(read_clouds, path),
        "path": partial(find_paths, clouds, 21),
        "segments and angles": partial(cut_segments, paths, tune.segment_length, boxes),
        "nodes": partial(make_nodes, paths, boxes),
        "kinks": lambda: make_kinks(*centre_lines(clouds, paths), boxes),
    }
    for method in tune.methods:
        timed[f"fit, {method}"] = partial(fit_tracks, tracks, tune, np.zeros(len(tracks), bool), method)
        for kind in ("root", "csv"):
            whole = partial(estimate_files, [path], folder / f"out.{kind}", tune, method=method)
            timed[f"mcslib estimate, {method}, to {kind}"] = whole
    return timed


def start_up(folder: Path) -> float:
    """Seconds for the whole command on a file of a few tracks."""
    small = Path(__file__).parents[1] / "tests/data/hard_tracks.root"
    command = [sys.executable, "-m", "mcslib", "estimate", str(small), "-o", str(folder / "small.csv")]
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def time_spine(python: str, path: str, folder: Path) -> float:
    """Seconds per track for SPINE's fit, which is handed the paths and so skips reading and path finding."""
    paths = find_paths(read_clouds(path), 21)
    np.savez(folder / "paths.npz", offsets=paths.offsets, points=paths.points)
    command = [python, str(Path(__file__).with_name("spine_peer.py")), str(folder / "paths.npz")]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])


@click.command(help=__doc__)
@click.argument("file")
@click.option("--tune", default="microboone")
@click.option("--spine", metavar="PYTHON")
@click.option("--repeats", default=15, show_default=True)
def main(file: str, tune: str, spine: str | None, repeats: int) -> None:
    """Print the median of interleaved repeats, after one round that compiles."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    n = len(read_clouds(file))
    with tempfile.TemporaryDirectory() as name:
        timed = tasks(file, load_tune(tune), Path(name))
        seconds: dict[str, list[float]] = {label: [] for label in timed}
        for _ in range(repeats + 1):
            for label, task in timed.items():
                began = time.perf_counter()
                task()
                seconds[label].append((time.perf_counter() - began) / n)
        medians = {label: float(np.median(values[1:])) for label, values in seconds.items()}
        if spine:
            medians["SPINE's fit, on our paths"] = time_spine(spine, file, Path(name))
        print(f"| {n} tracks | µs per track | Bare reads |\n|---|---:|---:|")
        for label, value in medians.items():
            print(f"| {label} | {1e6 * value:.1f} | {value / medians[BARE]:.2f} |")
        print(f"\nStart-up: {np.median([start_up(Path(name)) for _ in range(5)]):.2f} s")


if __name__ == "__main__":
    main()
