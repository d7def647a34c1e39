"""Parts that several results share."""

from collections.abc import Sequence
from typing import TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = Sequence[float] | NDArray[np.float64]
"""An array where it is made, and a list once it has been stored."""


class Messages(TypedDict, total=False):
    """What a result tells the reader of the report."""

    warnings: list[str]
    notes: list[str]


class Density(TypedDict):
    """A normalised histogram."""

    edges: Numbers
    density: Numbers
    density_err: Numbers
