"""How a scenario's inputs are declared, once each, for checks, messages, docs and forms.

A table is a `Section`, whose numeric keys are declared with `number` or `fraction`. `declared`
then gives a `Key` for each input, which holds its unit, range, meaning and source.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator
from pydantic.fields import FieldInfo

from hylib.errors import nearest
from hylib.types import Numeric

FRACTION = "fraction"
_HUGE = 1e18  # past any real input, and short of overflowing a product of several
_OTHER_NAMES = {"ae": "alkaline", "soc": "soec"}  # as HySupply and Glenk write them


@dataclass(frozen=True)
class Number:
    """The unit and range of a numeric input. `$` in a unit stands for the scenario's currency.

    `column` is False for one that picks defaults or shapes a series, before the engine runs.
    `limit` is True for one that a step's limits read, in `engine/limits.py`.
    """

    unit: str
    low: float = 0
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    column: bool = True
    limit: bool = False

    def allows(self, value: Numeric) -> Numeric:
        """Whether each value is in range."""
        good = (np.abs(value) < _HUGE) & (value >= self.low) & (value <= self.high)
        if self.positive:
            good &= value > 0
        if self.whole:
            good &= value == np.round(value)
        return good

    @property
    def range(self) -> str:
        """The range in words."""
        if self.high < math.inf:
            start = "above 0 and at most" if self.positive else f"from {self.low:g} to"
            return f"{start} {self.high:g}"
        if self.low == -math.inf:
            return "of either sign"
        return "above 0" if self.positive else f"of {self.low:g} or more"

    def complaint(self, value: object) -> str:
        """What is wrong with a value that is not allowed, and how to put it right."""
        if self.whole:
            kind = "whole number"
        elif self.unit == FRACTION:
            kind = "fraction"
        else:
            kind = "number"
        wanted = f"must be a {kind} {self.range}"
        if isinstance(value, int | float) and _HUGE <= abs(value) < math.inf:
            return f"is too large; it {wanted}, and under {_HUGE:g}"
        if self.unit != FRACTION:
            return f"{wanted} ({self.unit})" if self.unit else wanted
        if isinstance(value, int | float) and value > self.high and self.allows(value / 100):
            return f"{wanted}; did you mean {value / 100:g}?"
        return wanted

    def parse(self, value: object) -> float | int:
        """The number that `value` stands for: itself, or text such as "150" or "7%"."""
        try:
            if isinstance(value, bool | np.bool_):
                raise TypeError
            if isinstance(value, str) and self.unit == FRACTION and value.strip().endswith("%"):
                number = float(f"{value.strip(' %')}e-2")
            else:
                number = float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            plain = "written with a decimal point and no unit or thousands mark"
            raise ValueError(f"{self.complaint(value)}, {plain}") from None
        if not self.allows(number):
            raise ValueError(self.complaint(number))
        return int(number) if self.whole else number


def number(default: Any, unit: str, meaning: str, source: str = "", **limits: Any) -> Any:
    """Declare a numeric input. `default` may be a function of the section's earlier inputs."""
    given = {"default_factory" if callable(default) else "default": default}
    info = Field(description=meaning, json_schema_extra={"source": source}, **given)
    info.metadata.append(Number(unit, **limits))
    return info


def fraction(default: Any, meaning: str, source: str = "", **limits: Any) -> Any:
    """Declare a share, from 0 to 1 unless `limits` say otherwise."""
    return number(default, FRACTION, meaning, source, **{"high": 1, **limits})


@dataclass(frozen=True)
class Key:
    """One declared input, under its dotted name."""

    name: str
    info: FieldInfo

    @property
    def number(self) -> Number | None:
        """Its unit and range, if it is numeric."""
        return next((item for item in self.info.metadata if isinstance(item, Number)), None)

    @property
    def column(self) -> bool:
        """Whether designs can vary it as a column. Any other key needs a scenario a value."""
        return self.number is not None and self.number.column

    @property
    def is_money(self) -> bool:
        """Whether it is in the scenario's currency."""
        return self.number is not None and "$" in self.number.unit

    def choose(self, value: object) -> str:
        """The one of its `choices` that `value` stands for, whatever its letter case."""
        word = str(value).strip().lower()
        choices = self.choices
        for choice in choices:
            if choice.lower() == _OTHER_NAMES.get(word, word):
                return choice
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"must be one of {listed}; did you mean {nearest(word, choices)!r}?")

    @property
    def choices(self) -> tuple[str, ...]:
        """The words that it may be, if it is one of a few."""
        literals = (kind for kind in self._kinds if get_origin(kind) is Literal)
        return tuple(word for kind in literals for word in get_args(kind))

    @property
    def section(self) -> type[BaseModel] | None:
        """Its model, if it is a table of further keys."""
        for kind in self._kinds:
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                return kind
        return None

    @property
    def meaning(self) -> str:
        """What it is, in a sentence."""
        return self.info.description or ""

    @property
    def source(self) -> str:
        """Where its default comes from."""
        extra = self.info.json_schema_extra
        return str(extra["source"]) if isinstance(extra, dict) else ""

    @property
    def _kinds(self) -> tuple[Any, ...]:
        return (self.info.annotation, *get_args(self.info.annotation))


def declared(model: type[BaseModel], prefix: str = "") -> Iterator[Key]:
    """Every key of a model, each table followed by the keys inside it."""
    for name, info in model.model_fields.items():
        if not info.exclude:
            key = Key(prefix + name, info)
            yield key
            if key.section:
                yield from declared(key.section, f"{key.name}.")


def tidy_keys(table: Mapping[Any, Any]) -> dict[str, Any]:
    """A table with its keys in lower case and trimmed, less those set to None."""
    tidy: dict[str, Any] = {}
    for key, value in table.items():
        name = str(key).strip().lower()
        if name in tidy:
            raise ValueError(f"has {name} twice, as {tidy[name]!r} and {value!r}; keep one")
        if value is not None:
            tidy[name] = value
    return tidy


class Section(BaseModel):
    """A table of a scenario: immutable, forgiving of letter case, strict about all else."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _tidy_keys(cls, table: Any) -> Any:
        return tidy_keys(table) if isinstance(table, Mapping) else table

    @field_validator("*", mode="before")
    @classmethod
    def _tidy_value(cls, value: Any, info: ValidationInfo) -> Any:
        key = Key("", cls.model_fields[str(info.field_name)])
        numeric = key.number
        if numeric:
            return numeric.parse(value)
        return key.choose(value) if key.choices else value
