"""Tables from a set of results."""

from collections.abc import Callable, Iterable
from typing import Any

from mcslib.tables import angles, comparison, cut_tracks, cutflow, performance
from mcslib.tables.table import Table

_BUILDERS: dict[str, Callable[[Any, bool], Iterable[Table]]] = {
    "cut_tracks": cut_tracks.tables,
    "cutflow": cutflow.tables,
    "angles": angles.tables,
    "performance": performance.tables,
    "comparison": comparison.tables,
}


def build_tables(name: str, result: object, show_paper: bool) -> list[Table]:
    """The tables of the results called `name`; none if those have only figures."""
    return list(_BUILDERS[name](result, show_paper)) if name in _BUILDERS else []
