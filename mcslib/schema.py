"""The base of every config, layout and tune model, and readable errors for them."""

import difflib
import itertools
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from mcslib.errors import ConfigError


def _increasing(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(high <= low for low, high in itertools.pairwise(values)):
        raise ValueError("the values must increase")
    return values


Edges = Annotated[tuple[float, ...], Field(min_length=2), AfterValidator(_increasing)]
Span = Annotated[tuple[float, float], AfterValidator(_increasing)]


class Model(BaseModel):
    """Immutable settings that refuse unknown keys. A field's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        for key in data:
            if key not in fields:
                close = difflib.get_close_matches(str(key), fields, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(fields)}"
                raise ValueError(f"unknown key {key!r}; {hint}")
        # A section whose lines are all commented out reads as null.
        return {
            key: value for key, value in data.items() if not (value is None and isinstance(fields[key].default, Model))
        }

    @classmethod
    def parse(cls, data: Any, source: object = "settings") -> Self:
        """Validate `data`, or raise a `ConfigError` that names `source` and each wrong key."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            problems = []
            for item in error.errors():
                where = ".".join(map(str, item["loc"]))
                message = item["msg"].removeprefix("Value error, ")
                if isinstance(item["input"], str | int | float):
                    message += f" (got {item['input']!r})"
                problems.append(f"{where}: {message}" if where else message)
            raise ConfigError(f"{source}: " + "; ".join(problems[:5])) from None

    def plain(self) -> dict[str, Any]:
        """The fields as dicts, lists, numbers and text."""
        return self.model_dump(mode="json")

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.model_validate({**dict(self), **changes})
