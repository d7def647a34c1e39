"""The collaboration's example file: a TMatrixD of points and two TVectorD vertices per event."""

import re
from collections.abc import Iterator

import numpy as np

from mcslib.arrays import Array, Columns, offsets_from
from mcslib.errors import InputError
from mcslib.ntuples.chunk import FLAG_UNKNOWN, Chunk
from mcslib.ntuples.rootfile import RootFile, reading
from mcslib.ntuples.source import Source
from mcslib.tracks.clouds import Clouds


def matrix_events(file: RootFile) -> list[int]:
    """The N of each ``spacepoints_evtN`` in the file."""
    matches = (re.fullmatch(r"spacepoints_evt(\d+)", name) for name in file.classes)
    return sorted(int(match[1]) for match in matches if match)


class MatrixFile(Source):
    """Reads such a file as `Ntuple` reads a tree. It has no truth, so it serves for estimating only."""

    layout_name, several = "matrix", False

    def __init__(self, file: RootFile) -> None:
        self.file, self.path, self._events = file, file.path, matrix_events(file)
        self.entries = len(self._events)

    def check(self, full: bool = False) -> None:
        """Raise if the pipeline asks for this file."""
        if full:
            raise InputError(f"{self.path}: holds matrices, not trees; only 'mcslib estimate' and 'display' read those")

    def _rows_of_three(self, name: str) -> Array:
        if name not in self.file.classes:
            raise InputError(f"{self.path}: {name} is missing")
        with reading(self.path, name):
            matrix = self.file.directory[name]
            columns = matrix.member("fNcols" if matrix.has_member("fNcols") else "fNrows")
            if columns != 3:
                raise InputError(f"{self.path}: {name} has {columns} columns, not x, y and z")
            return np.array(matrix.member("fElements"), float).reshape(-1, 3)

    def read(self, start: int, stop: int, full: bool = False, universes: bool = False) -> Chunk:
        """Events `start` to `stop`, counted in order of their numbers."""
        events = self._events[start:stop]
        points, starts, ends = (
            [self._rows_of_three(f"{name}_evt{event}") for event in events]
            for name in ("spacepoints", "reco_start", "reco_end")
        )
        zeros = np.zeros(len(events), np.int64)
        x, y, z = np.concatenate(points).T
        offsets = offsets_from(np.array([len(cloud) for cloud in points]))
        columns: Columns = {"entry": np.arange(start, stop), "track": zeros, "run": zeros, "subrun": zeros}
        columns |= {"event": np.array(events), "contained_flag": zeros + FLAG_UNKNOWN}
        columns |= {"tree": zeros, "unordered": zeros > 0}
        return Chunk(
            Clouds(offsets, x, y, z, np.concatenate(starts), np.concatenate(ends), zeros), columns, len(events)
        )

    def runs(self) -> Array:
        """It has none."""
        return np.zeros(0, int)

    def contents(self) -> Iterator[str]:
        """What it lacks."""
        yield "missing: run numbers and truth, so it serves only 'mcslib estimate' and 'display'"
