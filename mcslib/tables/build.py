"""Tables from a set of results."""

from typing import Any

from mcslib.tables import angles, comparison, cutflow, performance
from mcslib.tables.table import Table

_BUILDERS = {
    "cutflow": cutflow.tables,
    "angles": angles.tables,
    "performance": performance.tables,
    "comparison": comparison.tables,
}


def build_tables(name: str, result: dict[str, Any], show_paper: bool) -> list[Table]:
    """The tables of the results called `name`; none if those have only figures."""
    return list(_BUILDERS[name](result, show_paper)) if name in _BUILDERS else []


def measured_on(settings: dict[str, Any]) -> str:
    """A sentence that says which simulation the numbers come from."""
    samples = settings["samples"]
    return f"Measured on: {settings['origin']['simulation']}; sample(s) {', '.join(samples)}." if samples else ""
