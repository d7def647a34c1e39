"""What became of a track."""

from enum import IntEnum


class Status(IntEnum):
    """The ``status`` column: a number in ROOT files and arrays, a name in CSV. The numbers never change."""

    ok = 0
    at_limit = 1
    too_short = 2
    no_path = 3
    no_muon = 4
    bad_input = 5


class PathFault(IntEnum):
    """The ``path_fault`` column: why a path was found, and then refused as ``no_path``. The numbers never change."""

    none = 0
    far_vertex = 1
    mostly_gap = 2
    doubles_back = 3
