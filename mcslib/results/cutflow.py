"""The cut flow, and the files that it counts."""

from typing import TypedDict

from mcslib.results.common import Messages


class FileRecord(TypedDict):
    """What is known of an ntuple once it has been read."""

    path: str
    layout: str
    entries: int
    several: bool
    has_ids: bool
    pot: float | None
    pot_from_toroid: bool
    missing: dict[str, str]
    """For each input that the file lacks, a branch that it would need."""
    knobs: dict[str, float | None]
    """Each ``source:knob``, with its divisor if that is not its number of universes."""


class InputRecord(FileRecord):
    """A file within its sample."""

    sample: str
    kind: str


class CutRow(TypedDict):
    """The tracks that are left after one step."""

    sample: str
    split: str
    step: str
    tracks: int
    removed: int
    weighted: float


class CutFlow(Messages):
    """Every sample through every cut."""

    rows: list[CutRow]
    inputs: list[InputRecord]
    min_length: float
    long_track: float
