"""Time the pipeline on 100,000 and on a million muons, and a dry run of 2,000 files.

    python benchmarks/scale.py FOLDER

FOLDER needs about 6 GB. Making the ntuples, which is done once, and compiling are not timed.
"""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import click

from mcslib.files import write_text, yaml_text

MUONS_PER_FILE = 10_000


def run(folder: Path, samples: dict[str, Any], *arguments: str) -> float:
    """Seconds for one ``mcslib run`` on two cores."""
    write_text(folder / "config.yaml", yaml_text({"samples": samples}))
    with open(folder / "run.log", "w") as log:
        began = time.perf_counter()
        command = [sys.executable, "-m", "mcslib", "run", *arguments, "--cores", "2"]
        subprocess.run(command, cwd=folder, check=True, stdout=log, stderr=log)
        return time.perf_counter() - began


def peak_memory(folder: Path) -> tuple[int, str]:
    """The largest peak memory in any job's log, in MB, and that job's rule."""
    logs = folder / "results/logs"
    found = ((re.search(r"peak memory (\d+) MB", log.read_text()), log) for log in logs.rglob("*.log"))
    return max((int(match[1]), log.relative_to(logs).parts[0].removesuffix(".log")) for match, log in found if match)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path, resolve_path=True))
def main(folder: Path) -> None:
    """Print the figures as a table."""
    names = [f"results/ntuples/toy/{k:04d}.root" for k in range(100)]
    run(folder / "source", {"toy": {"simulate": {"muons": 100 * MUONS_PER_FILE, "files": 100}}}, *names)
    paths = [str(folder / "source" / name) for name in names]
    run(folder / "warm", {"toy": {"files": paths[:1]}}, "results/tables/performance.csv")
    print("| Run | Seconds | Largest job |\n|---|---:|---|")
    for files in (10, 100):
        work = folder / f"files{files}"
        shutil.rmtree(work, ignore_errors=True)
        seconds = run(work, {"toy": {"files": paths[:files]}})
        megabytes, rule = peak_memory(work)
        print(
            f"| {files * MUONS_PER_FILE:,} muons in {files} files | {seconds:.0f} | {megabytes} MB, {rule} |",
            flush=True,
        )
    many = folder / "many"
    many.mkdir(exist_ok=True)
    for k in range(2000):
        (many / f"{k}.root").touch()  # A dry run opens no ntuple.
    print(f"| Dry run of 2,000 files | {run(many, {'toy': {'files': '*.root'}}, '--dry-run'):.0f} | |")


if __name__ == "__main__":
    main()
