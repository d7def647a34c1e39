"""Copy the contained tracks of a file without their truth, and spoil a share of them as a real sample is spoiled.

    python benchmarks/impure.py FILE OUT.root [--share 0.1]

FILE is in the ``tracks`` layout, with points in order. Name OUT.root in a sample of kind ``stopping``.
"""

from collections.abc import Callable

import awkward as ak
import click
import numpy as np
import uproot

from mcslib.arrays import Array
from mcslib.ntuples.detect import open_ntuple

Spoil = Callable[[np.random.Generator, Array, list[Array]], Array]


def along(line: Array) -> Array:
    """The distance to each point."""
    return np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]


def michel(rng: np.random.Generator, line: Array, exiting: list[Array]) -> Array:
    """With a wandering electron of 5–22 cm at its end."""
    step = along(line)[-1] / len(line)
    heading = rng.normal(size=3)
    turns = np.cumsum(rng.normal(0, 0.2 * np.sqrt(step), (int(rng.uniform(5, 22) / step), 3)), axis=0)
    headings = heading / np.linalg.norm(heading) + turns
    return np.vstack([line, line[-1] + step * np.cumsum(headings / np.linalg.norm(headings, axis=1)[:, None], axis=0)])


def proton(rng: np.random.Generator, line: Array, exiting: list[Array]) -> Array:
    """Its first metre at most, from the end, scattering as a proton of that range does: about 0.42 times as much."""
    line = line[along(line) > along(line)[-1] - 100]
    straight = line[0] + np.outer(along(line) / along(line)[-1], line[-1] - line[0])
    return straight + 0.42 * (line - straight)


WAYS: dict[str, Spoil] = {
    "broken": lambda rng, line, exiting: line[: max(int(len(line) * rng.uniform(0.3, 0.9)), 2)],
    "leaves": lambda rng, line, exiting: exiting[rng.integers(len(exiting))],
    "reversed": lambda rng, line, exiting: line[::-1],
    "michel": michel,
    "proton": proton,
}


@click.command(help=__doc__)
@click.argument("file")
@click.argument("output")
@click.option("--share", default=0.1, show_default=True, help="The share of tracks to spoil.")
def main(file: str, output: str, share: float) -> None:
    """The branch ``spoiled`` numbers the way from 1, and is 0 for a track that is left alone."""
    with open_ntuple(file) as ntuple:
        chunk = ntuple.read(0, ntuple.entries)
    rng, clouds, flag = np.random.default_rng(1), chunk.clouds, chunk.columns["contained_flag"]
    long = np.diff(clouds.offsets) > 20
    rows = np.flatnonzero(long & (flag == 1))
    exiting = [clouds.points(k) for k in np.flatnonzero(long & (flag == 0)).tolist()]
    ways = np.where(rng.random(len(rows)) < share, rng.choice(5, len(rows), p=[0.25, 0.25, 0.2, 0.2, 0.1]) + 1, 0)
    lines, start, end = [clouds.points(k) for k in rows.tolist()], clouds.start[rows], clouds.end[rows]
    for k in np.flatnonzero(ways).tolist():
        lines[k] = list(WAYS.values())[ways[k] - 1](rng, lines[k], exiting)
        start[k], end[k] = lines[k][0], lines[k][-1]
    branches = {name: chunk.columns[name][rows] for name in ("run", "subrun", "event")}
    branches |= {"contained": np.ones(len(rows), bool), "spoiled": ways}
    for k, axis in enumerate("xyz"):
        branches |= {f"start_{axis}": start[:, k], f"end_{axis}": end[:, k]}
        branches[axis] = ak.unflatten(np.concatenate(lines)[:, k], [len(line) for line in lines])
    with uproot.recreate(output) as out:
        out.mktree("tracks", {name: ak.Array(values).type.content for name, values in branches.items()})
        out["tracks"].extend(branches)


if __name__ == "__main__":
    main()
