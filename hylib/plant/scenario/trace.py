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
from hylib.plant.scenario.fields import Section, number, tidy_keys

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
        if isinstance(given, cls):
            return given
        if isinstance(given, Trace):  # one of another kind, such as a wind farm's
            return {key: getattr(given, key) for key in given.model_fields_set}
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
        given = self.model_fields_set & set(ReadOptions.model_fields)
        return {key: getattr(self, key) for key in given}


class SolarTrace(Trace, Section):
    """A solar farm's output, which may be per kW DC."""

    dc_ac_ratio: float | None = number(
        None,
        "",
        "Rating of the modules over the farm's AC capacity. It turns a trace that is per kW DC "
        "into one per kW AC, which is clipped at 1.",
        low=0.5,
        high=3,
        column=False,
    )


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
    if isinstance(trace, SolarTrace) and trace.dc_ac_ratio:
        return _per_kw_ac(series, trace.dc_ac_ratio)
    return series


def _per_kw_ac(series: pd.Series, ratio: float) -> pd.Series:
    """Solar output per kW DC as output per kW AC. The inverters give no more than their rating."""
    if series.attrs.get("rating") == "AC":
        raise InputError("solar.trace is per kW AC already; leave out solar.trace.dc_ac_ratio")
    converted = (series * ratio).clip(upper=1)
    note = f"Output per kW DC is multiplied by {ratio:g}, up to 1, to be per kW AC."
    converted.attrs = series.attrs | {
        "rating": "AC",
        "dc_ac_ratio": ratio,
        "notes": (*series.attrs["notes"], note),
    }
    return converted


def check_span(key: str, trace: Trace, series: pd.Series | pd.DataFrame) -> None:
    """Refuse much less than a year, unless that is allowed."""
    days = len(series) * series.attrs["step_minutes"] / 1440
    if days < MIN_DAYS and not trace.allow_short:
        raise InputError(
            f"{key} ({trace.path}) covers {days:.4g} days, and fewer than {MIN_DAYS} misjudge a "
            f"year; give a longer series, or set {key}.allow_short = true to scale it up"
        )
