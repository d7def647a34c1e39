"""Writing the friend tree of each ntuple in a batch."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from mcslib.arrays import Columns, take
from mcslib.estimators.columns import COLUMNS, SAME_FOR_ALL
from mcslib.model.methods import PAPER
from mcslib.model.tune import load_tune
from mcslib.ntuples.chunk import IDENTIFIERS
from mcslib.ntuples.output import estimates_writer
from mcslib.pipeline.job import Stage
from mcslib.tracks.store import column_chunks, read_metadata

if TYPE_CHECKING:
    from mcslib.pipeline.plan import Plan


def _names(methods: list[str]) -> dict[str, str]:
    """The stored name of each branch. Those of the paper's estimator have no prefix."""
    names = {name: name for name in IDENTIFIERS}
    for method, name in itertools.product(methods, COLUMNS):
        stored = name if name in SAME_FOR_ALL else f"{method}_{name}"
        names[name if method == PAPER else stored] = stored
    return names | {"entry": "entry"}


def _by_file(store: str, files: int) -> Iterator[tuple[int, Columns]]:
    """Runs of rows from one file, in order, and at least one for each file."""
    first = 0
    for columns in column_chunks(store):
        last = int(columns["file"].max(initial=first))
        for number in range(first, last + 1):
            yield number, take(columns, slice(*np.searchsorted(columns["file"], [number, number + 1])))
        first = last
    for number in range(first + 1, files):
        yield number, take(columns, slice(0))


class WriteFriends(Stage):
    """One row for each entry of the ntuple."""

    @classmethod
    def of(cls, plan: "Plan") -> Self:
        """It has no settings."""
        return cls()

    def run(self, estimates: str, tune: str, friends: Sequence[str]) -> None:
        """Write the `friends`, which are in the order of the batch's files."""
        about = read_metadata(estimates)
        constants = load_tune(tune).replace(provenance={}).plain()
        shared = {"method": about["methods"][0], "particle": "muon", "tune": constants}
        for number, runs in itertools.groupby(_by_file(estimates, len(friends)), lambda pair: pair[0]):
            file = about["files"][number]
            names = _names(about["methods"]) | ({"track": "track"} if file["several"] else {})
            with estimates_writer(friends[number], file["several"], shared | {"inputs": [file["path"]]}) as write:
                for _, columns in runs:
                    write({name: columns[stored] for name, stored in names.items()})
