"""How far the log-likelihood may fall inside a 68% interval."""

from typing import Any, Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from mcslib.schema import Model


class Intervals(Model):
    """Thresholds by track length. The default, 0.5, is the uncalibrated textbook value."""

    lengths: tuple[PositiveFloat, ...] = (100.0,)
    """Track lengths in cm, between which the thresholds are interpolated."""
    exiting: tuple[PositiveFloat, ...] = (0.5,)
    """The threshold at each length for exiting tracks."""
    contained: tuple[PositiveFloat, ...] = (0.5,)
    """The same for contained tracks, where range straggling matters too."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not len(self.lengths) == len(self.exiting) == len(self.contained) > 0:
            raise ValueError("lengths, exiting and contained must be lists of one size")
        if list(self.lengths) != sorted(self.lengths):
            raise ValueError("lengths must increase")
        return self

    def threshold(self, length: Any, contained: Any) -> Any:
        """The threshold for each track."""
        return np.where(
            contained, *(np.interp(length, self.lengths, values) for values in (self.contained, self.exiting))
        )
