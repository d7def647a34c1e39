"""What the fit of an estimator is allowed, and what it hands back."""

import math
import time
from typing import Any, NamedTuple

from mcslib.model.intervals import Intervals
from mcslib.model.tune import Tune
from mcslib.schema import Model


class Deadline:
    """A limit on a fit's time. Fits also limit their steps, and only that limit gives the same result everywhere."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds, self._began = seconds, time.monotonic()

    @property
    def passed(self) -> bool:
        """Whether the time is up."""
        return time.monotonic() - self._began > self.seconds

    def __str__(self) -> str:
        return f"{self.seconds:g} s (tuning.subsample.max_seconds)"


class Fitted(NamedTuple):
    """A usable model, numbers for the tune's provenance, and what the user should know of the fit."""

    model: Model
    summary: dict[str, Any]
    problems: list[str]


class TunedAngles(Model):
    """The paper's part of a tune, each class's `ClassFits` as plain data, and where bins or classes were merged."""

    tune: Tune
    classes: list[dict[str, Any]]
    notes: list[str]


class Tuned(Model):
    """One estimator's part of a tune; without a `model` if its fit failed."""

    method: str
    model: dict[str, Any] | None = None
    intervals: Intervals | None = None
    fit: dict[str, Any] = {}
    warnings: tuple[str, ...] = ()


class OtherTune(Model):
    """A second tune's file, and the estimators that could be tuned."""

    path: str
    methods: list[str]
    warnings: list[str]
