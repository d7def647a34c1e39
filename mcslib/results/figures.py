"""A figure, for the report."""

from typing import TypedDict


class FigureRecord(TypedDict):
    """`result` names the results that it shows, and `path` is its PNG."""

    result: str
    name: str
    caption: str
    path: str
