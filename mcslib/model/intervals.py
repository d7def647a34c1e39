"""How far the log-likelihood may fall inside a 68% interval."""

from typing import Any, Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from mcslib.schema import Model

STOPPING_RANGE_RATIO = 1.3
"""A track counts as stopping if its estimate's range is under this many times its length."""


class Intervals(Model):
    """Thresholds by track length. The default, 0.5, is the uncalibrated textbook value."""

    lengths: tuple[PositiveFloat, ...] = (100.0,)
    """Track lengths in cm, between which the thresholds are interpolated."""
    through: tuple[PositiveFloat, ...] = (0.5,)
    """For tracks that would have gone on well past their end."""
    stopping: tuple[PositiveFloat, ...] = (0.5,)
    """For tracks that stop at or near their end."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not len(self.lengths) == len(self.through) == len(self.stopping) > 0:
            raise ValueError("lengths, through and stopping must be lists of one size")
        if list(self.lengths) != sorted(self.lengths):
            raise ValueError("lengths must increase")
        return self

    def thresholds(self, length: Any) -> tuple[Any, Any]:
        """The two thresholds for tracks of the given lengths."""
        return np.interp(length, self.lengths, self.through), np.interp(length, self.lengths, self.stopping)
