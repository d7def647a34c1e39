"""Data against model."""

from typing import TypedDict

from mcslib.results.common import Messages, Numbers


class Test(TypedDict):
    """One distribution. `errors` and their `fractions` of the prediction are by source; `band` is the model's."""

    data: Numbers
    prediction: Numbers
    backgrounds: dict[str, Numbers]
    band: Numbers
    errors: dict[str, Numbers]
    fractions: dict[str, Numbers]
    mean_fractions: dict[str, float]
    chi2: float
    ndf: int
    p_value: float
    notes: list[str]


class ComparisonRow(Test):
    """With what it is a distribution of."""

    estimator: str
    observable: str
    edges: Numbers


class Comparison(Messages):
    """Every distribution. Without `pot`, only shapes are compared."""

    rows: list[ComparisonRow]
    pot: float | None
    min_segments: int
