"""A paper's inputs: its files under data/papers, and the frozen object made from them."""

import tomllib
from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hylib.errors import InputError, nearest
from hylib.files import DATA
from hylib.papers.tidy import tabulate

Cost = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
Share = Annotated[float, Field(gt=0, le=1)]


def assumptions(paper: str, section: str) -> dict[str, Any]:
    """The values in one section of a paper's `assumptions.toml`, without their sources."""
    return {name: entry["value"] for name, entry in _sections(paper)[section].items()}


def inputs(paper: str, *sections: str) -> pd.DataFrame:
    """A paper's inputs, or some sections of them: value, unit, basis, and where each is from."""
    rows = {
        (section, name): {
            "value": _written(entry["value"]),
            "unit": entry.get("unit", ""),
            "basis": entry.get("status", "printed"),
            "source": entry["source"],
        }
        for section in sections or _sections(paper)
        for name, entry in _sections(paper)[section].items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["section", "input"])


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_written(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ("; " if isinstance(value[0], list) else ", ").join(map(_written, value))
    return str(value)


@cache
def _sections(paper: str) -> dict[str, Any]:
    return tomllib.loads((DATA / "papers" / paper / "assumptions.toml").read_text(encoding="utf-8"))


def contradictions(paper: str) -> pd.DataFrame:
    """Where a paper disagrees with itself, and what the workbook does about it, by topic."""
    path = DATA / "papers" / paper / "contradictions.csv"
    return pd.read_csv(path, index_col="topic", encoding="utf-8")


class Parameters(BaseModel):
    """Checked, immutable inputs from which variants are made."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            # An input with two forms, such as a number or a list, fails both; report the one given.
            problems = [each for each in error.errors() if not _other_form(each)]
            raise InputError("; ".join(map(self._explain, problems))) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some inputs changed."""
        return type(self)(**{**dict(self), **changes})

    def sweep(self, measure: Callable[[Self], Any], **ranges: Iterable[Any]) -> pd.DataFrame:
        """A row for each combination of `ranges`: those inputs, and what `measure` makes of them.

        `measure` gives named numbers, or one number, whose column then takes the function's name.
        """

        def measured(**changes: Any) -> dict[str, Any]:
            found = measure(self.replace(**changes))
            return dict(found) if hasattr(found, "keys") else {measure.__name__: found}

        return tabulate(measured, **ranges)

    @classmethod
    def _explain(cls, problem: Any) -> str:
        name = problem["loc"][0]
        given = problem["input"]
        if problem["type"] == "extra_forbidden":
            return f"there is no input {name!r}; did you mean {nearest(name, cls.model_fields)!r}?"
        if problem["type"] == "missing":
            return f"{name} is missing"
        is_percentage = problem["type"].startswith("less_than") and 1 < float(given) <= 100
        hint = f"; did you mean {float(given) / 100:g}?" if is_percentage else ""
        return f"{name} = {given!r}: {problem['msg'].lower()}{hint}"


def _other_form(problem: Any) -> bool:
    is_list = isinstance(problem["input"], list | tuple)
    return len(problem["loc"]) > 1 and problem["type"] == (
        "float_type" if is_list else "tuple_type"
    )
