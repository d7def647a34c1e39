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
