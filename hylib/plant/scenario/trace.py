"""A scenario's reference to a time series: a file, or values held in memory.

A `Trace` only says where a series is. `read_trace` reads it, and gives a pandas Series.
"""

import hashlib
import os
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ConfigDict, Field, field_validator, model_validator

from hylib.errors import InputError
from hylib.inputs import series as readers
from hylib.inputs.options import ReadOptions
from hylib.inputs.years import MIN_DAYS
from hylib.plant.scenario.fields import tidy_keys

#: The keys that may name a series, each with its reader.
READERS = {
    "solar.trace": readers.read_generation,
    "wind.trace": readers.read_generation,
    "market.prices": readers.read_prices,
    "emissions.intensity": readers.read_intensity,
    "offtake.demand": readers.read_demand,
}


class Values:
    """A private copy of a Series or an array, compared by its content."""

    def __init__(self, values: Any) -> None:
        self.values = values.copy() if hasattr(values, "copy") else list(values)
        table = pd.DataFrame(self.values)
        content = pd.util.hash_pandas_object(table).to_numpy().tobytes()
        labels = repr((list(table.columns), table.index.dtype, getattr(values, "attrs", None)))
        self.digest = hashlib.sha256(content + labels.encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{len(self.values):,} values>"


_IN_MEMORY = (pd.Series, pd.DataFrame, np.ndarray, list, tuple)


class Trace(ReadOptions):
    """A series, and how to read it. A bare path, Series or array stands for the whole table."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    path: str | Values = Field(
        description="A file or glob, relative to the scenario file; in Python, also the values."
    )
    allow_short: bool = Field(False, description="Scale up a series of under 360 days to a year.")

    @model_validator(mode="before")
    @classmethod
    def _from_bare(cls, given: Any) -> Any:
        if isinstance(given, Trace):
            return given
        return tidy_keys(given) if isinstance(given, Mapping) else {"path": given}

    @field_validator("path", mode="before")
    @classmethod
    def _hold(cls, source: Any) -> str | Values:
        if isinstance(source, str | os.PathLike):
            return str(Path(source).expanduser().absolute())
        if isinstance(source, _IN_MEMORY):
            return Values(source)
        if isinstance(source, Values):
            return source
        raise ValueError("must be a file name, a pandas Series or an array")

    @property
    def version(self) -> Hashable:
        """A key that changes when its files do."""
        return None if isinstance(self.path, Values) else readers.fingerprint(self.path)

    @property
    def options(self) -> dict[str, Any]:
        """The reading options that were given."""
        return {key: getattr(self, key) for key in self.model_fields_set - {"path", "allow_short"}}


def read_trace(key: str, trace: Trace) -> pd.Series:
    """Read the series that a scenario gives under `key`, and check that it suits a plant."""
    source = trace.path.values if isinstance(trace.path, Values) else trace.path
    try:
        series = READERS[key](source, **trace.options)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    check_span(key, trace, series)
    if key == "solar.trace":
        readers.check_daylight(series, key)
    return series


def check_span(key: str, trace: Trace, series: pd.Series | pd.DataFrame) -> None:
    """Refuse much less than a year, unless that is allowed."""
    days = len(series) * series.attrs["step_minutes"] / 1440
    if days < MIN_DAYS and not trace.allow_short:
        raise InputError(
            f"{key} ({trace.path}) covers {days:.4g} days, and fewer than {MIN_DAYS} misjudge a "
            f"year; give a longer series, or set {key}.allow_short = true to scale it up"
        )
