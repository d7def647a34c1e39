"""Time the pipeline, from ntuples to the report on two cores, on many muons and on many files.

    python benchmarks/scale.py FOLDER [CASE ...] [--earlier CHECKOUT]

FOLDER needs about 12 GB. Making the ntuples, which is done once, and compiling are not timed. With the CHECKOUT of
an earlier release, the cases ``million`` and ``demo`` time that too.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import click
import uproot

from mcslib.files import write_text, yaml_text

HERE = Path(__file__).resolve().parents[1]
FILES, MUONS_PER_FILE, SPLIT = 100, 10_000, 200
CASES = ("million", "paper", "files", "demo")


def run(folder: Path, config: dict[str, Any], *arguments: str, checkout: Path = HERE) -> tuple[float, float]:
    """The seconds, and the CPU seconds, of one ``mcslib run``."""
    write_text(folder / "config.yaml", yaml_text(config))
    command = [sys.executable, "-m", "mcslib", "run", *arguments, "--cores", "2"]
    with open(folder / "run.log", "w") as log:
        began, used = time.perf_counter(), sum(os.times()[2:4])
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        subprocess.run(command, cwd=folder, env=environment, check=True, stdout=log, stderr=log)
        return time.perf_counter() - began, sum(os.times()[2:4]) - used


def peak_memory(folder: Path) -> tuple[int, str]:
    """The largest peak memory in any job's log, in MB, and that job's rule."""
    logs = folder / "results/logs"
    found = ((re.search(r"peak memory (\d+) MB", log.read_text()), log) for log in logs.rglob("*.log"))
    return max((int(match[1]), log.relative_to(logs).parts[0].removesuffix(".log")) for match, log in found if match)


def timed(label: str, folder: Path, config: dict[str, Any], checkout: Path = HERE) -> None:
    """Print one row, and keep only the small results."""
    shutil.rmtree(folder, ignore_errors=True)
    (seconds, cpu), (megabytes, rule) = run(folder, config, checkout=checkout), peak_memory(folder)
    print(f"| {label} | {seconds:.0f} | {cpu:.0f} | {megabytes} MB, {rule} |", flush=True)
    for large in ("work/tracks", "work/estimates", "estimates"):
        shutil.rmtree(folder / "results" / large)


def split(paths: list[str], folder: Path) -> None:
    """Copy the events of each ntuple into `SPLIT` small ones."""
    folder.mkdir()
    for number, path in enumerate(paths):
        with uproot.open(path) as file:
            tracks = file["tracks"].arrays(filter_name=lambda name: name != "npoints", how=dict)
        size = MUONS_PER_FILE // SPLIT
        for k in range(SPLIT):
            with uproot.recreate(folder / f"{number}_{k}.root") as small:
                small.mktree("tracks", {name: values.type.content for name, values in tracks.items()})
                small["tracks"].extend({name: values[k * size : (k + 1) * size] for name, values in tracks.items()})


def on(files: list[str], **more: Any) -> dict[str, Any]:
    """A config for these files."""
    return {"samples": {"toy": {"files": files}}, **more}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path, resolve_path=True))
@click.argument("cases", nargs=-1, type=click.Choice(CASES))
@click.option("--earlier", type=click.Path(exists=True, path_type=Path, resolve_path=True))
def main(folder: Path, cases: tuple[str, ...], earlier: Path | None) -> None:
    """Print the figures as a table."""
    names = [f"results/ntuples/toy/{k:04d}.root" for k in range(FILES)]
    paths = [str(folder / "source" / name) for name in names]
    if not all(map(os.path.exists, paths)):
        toy = {"simulate": {"muons": FILES * MUONS_PER_FILE, "files": FILES}}
        run(folder / "source", {"samples": {"toy": toy}}, *names)
    releases = {"": HERE} | ({", earlier release": earlier} if earlier else {})
    quick = {"subsample": {"kalman_tracks": 100, "calibration_tracks": 300}}
    for number, checkout in enumerate(releases.values()):
        run(folder / f"warm{number}", on(paths[:1], tuning=quick), "results/tables/summary.csv", checkout=checkout)
    print("| Run | Seconds | CPU seconds | Largest job |\n|---|---:|---:|---|")
    for case in cases or CASES:
        for number, (suffix, checkout) in enumerate(releases.items() if case in ("million", "demo") else ()):
            label, config = ("A million muons in 100 files", on(paths)) if case == "million" else ("The demo", {})
            timed(label + suffix, folder / f"{case}{number}", config, checkout)
        if case == "paper":
            timed("A million muons, the paper's method alone", folder / case, on(paths, estimators=["segments"]))
        if case == "files":
            if not (folder / "small").exists():
                split(paths[:10], folder / "small")
            timed("100,000 muons in 10 files", folder / "files10", on(paths[:10]))
            timed("The same in 2,000 files", folder / "files2000", on([str(folder / "small/*.root")]))


if __name__ == "__main__":
    main()
