"""The designs that a study tries, checked by column and cut into blocks for the model."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hylib import __version__
from hylib.errors import InputError
from hylib.plant.engine.designs import Designs, numeric_column, parse_number
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.dispatch_inputs import dispatch_varies
from hylib.plant.engine.layout import LANES
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import Conditions, conditions
from hylib.plant.scenario import Scenario, find_key
from hylib.types import Array

MAX_DESIGNS = 10_000_000
MAX_REMADE = 1024  # values of a number that remakes the plant, each of which may hold a series
BLOCK = 16 * LANES
OPTIMAL_BLOCK = 32  # as each design takes so much longer under optimal dispatch

#: A list of values for each key, of which every combination is tried; or a row for each case.
Vary: TypeAlias = Mapping[str, Any] | pd.DataFrame


class TooMany(InputError):
    """A study would not fit in memory."""


@dataclass(frozen=True, eq=False)
class Block:
    """Some cases that share a scenario, and their places in the whole study."""

    scenario: Scenario
    series: Conditions
    columns: dict[str, Array]
    rows: np.ndarray


def cost(scenario: Scenario, series: Conditions, columns: dict[str, Array]) -> dict[str, Array]:
    """One block's summary and `warnings`. This is all that a thread or remote worker does."""
    model = Model(Designs(scenario, columns), series)
    # As rows of text, the warnings can be kept in a chunk's file with the numbers.
    rows = [(str(warning), warning.code, warning.key) for warning in diagnose(model)]
    return {**model.summary(), "warnings": np.array(rows, str)}


class Cases:
    """A grid or a table of cases. Making one checks every case, and reads every series."""

    def __init__(self, scenario: Scenario, vary: Vary) -> None:
        given = _given(vary)
        is_grid = not isinstance(vary, pd.DataFrame)
        shape = [len(values) for values in given.values()]
        self.size = math.prod(shape) if is_grid else len(vary)
        #: How many values each key of a grid has; None for a table of cases.
        self.shape = shape if is_grid else None
        check_size(self.size)
        self.names = list(given)
        #: Keys that take numbers are columns. For the others, each case has an option's number.
        self._columns: dict[str, np.ndarray] = {}
        self._options: dict[str, list[Any]] = {}
        for place, (name, values) in enumerate(given.items()):
            if _is_numeric(name, values):
                column = numeric_column(name, values)[1]
            else:
                self._options[name], column = _options(name, values)
            if is_grid:
                column = np.tile(
                    np.repeat(column, math.prod(shape[place + 1 :])), math.prod(shape[:place])
                )
            self._columns[name] = column
        self.blocks = [block for rows in self._groups() for block in self._blocks(scenario, rows)]
        self.base = scenario
        self.scenarios = list({id(b.scenario): b.scenario for b in self.blocks}.values())
        self.moneys = list(dict.fromkeys(scenario.money for scenario in self.scenarios))

    def column(self, label: Callable[[Block], str]) -> np.ndarray:
        """For each case, the label of its block."""
        column = np.empty(self.size, object)
        for block in self.blocks:
            column[block.rows] = label(block)
        return column

    def varies(self, name: str) -> bool:
        """Whether a key takes more than one value."""
        return bool(np.ptp(self._columns[name]))

    def pairs(self, name: str, count: int) -> "Cases":
        """Up to `count` of the cases, evenly spread, and then the same with `name` changed."""
        rows = np.unique(((np.arange(count) + 0.5) * self.size / count).astype(int))
        columns = {key: np.tile(column[rows], 2) for key, column in self._columns.items()}
        own, low, high = (values := self._columns[name])[rows], values.min(), values.max()
        if name in self._options:
            columns[name][rows.size :] = (own + 1) % (high + 1)
        else:
            columns[name][rows.size :] = np.where(own < (low + high) / 2, high, low)
        chosen = {
            key: pd.Series([options[n] for n in columns[key]], dtype=object)
            for key, options in self._options.items()
        }
        return Cases(self.base, pd.DataFrame(columns | chosen))

    def table(self) -> dict[str, np.ndarray]:
        """The value of each varied key in each case."""
        table = dict(self._columns)
        for name, column in table.items():
            if name in self._options:
                table[name] = _labels(self._options[name])[column]
            elif find_key(name).number.whole:  # type: ignore[union-attr]
                table[name] = column.astype(int)
        return table

    def digest(self) -> str:
        """A name that only the same cases, on the same series, by the same release, can have."""
        digest, seen = hashlib.sha256(__version__.encode()), set()
        for block in self.blocks:
            if id(block.scenario) not in seen:
                seen.add(id(block.scenario))
                calendar = block.series.step_hours, block.series.bounds
                digest.update(repr((block.scenario, list(block.columns), calendar)).encode())
                digest.update(block.series.table.tobytes())
            for array in (block.rows, *block.columns.values()):
                digest.update(array.tobytes())
        return digest.hexdigest()[:20]

    def _groups(self) -> list[np.ndarray]:
        """The rows of each set of cases that differ in numbers alone."""
        if not self._options:
            return [np.arange(self.size)]
        codes = pd.DataFrame({name: self._columns[name] for name in self._options})
        return list(codes.groupby(list(self._options)).indices.values())

    def _blocks(self, base: Scenario, rows: np.ndarray) -> Iterator[Block]:
        first = {name: column[rows[0]] for name, column in self._columns.items()}
        first |= {name: options[first[name]] for name, options in self._options.items()}
        scenario = base.replace(first)
        series = conditions(scenario)
        # A configuration may have left out the table of a varied key.
        numeric = (n for n in self.names if n not in self._options and scenario[n] is not None)
        columns = {name: self._columns[name][rows] for name in numeric}
        Designs(scenario, columns)
        # Bring together the cases that differ only in costs, so that they share a dispatch.
        physical = [
            column
            for name, column in columns.items()
            if dispatch_varies(Designs(scenario, {name: [first[name]] * 2}), series)
        ]
        if 0 < len(physical) < len(columns):
            order = np.lexsort(physical)
            rows, columns = rows[order], {name: column[order] for name, column in columns.items()}
        size = OPTIMAL_BLOCK if scenario["market.dispatch"] == "optimal" else BLOCK
        for start in range(0, rows.size, size):
            part = slice(start, start + size)
            yield Block(scenario, series, {n: c[part] for n, c in columns.items()}, rows[part])


def check_size(count: int) -> None:
    """Refuse a study that is empty or would not fit in memory."""
    if not count:
        raise InputError("there are no cases: give each varied key at least one value")
    if count > MAX_DESIGNS:
        raise TooMany(
            f"{count:,} designs are more than the limit of {MAX_DESIGNS:,}: "
            "use fewer values, or let `optimise` search"
        )


def key_name(name: Any) -> str:
    """The proper name of a key that can be varied."""
    return "configuration" if str(name).strip().lower() == "configuration" else find_key(name).name


def _given(vary: Vary) -> dict[str, Any]:
    if not isinstance(vary, Mapping | pd.DataFrame) or not len(vary.keys()):
        raise InputError('name a key to vary, as in {"solar.capacity_mw": [100, 150]}')
    given: dict[str, Any] = {}
    for name, values in vary.items():
        if (name := key_name(name)) in given:
            raise InputError(f"{name} is varied twice; keep one")
        if not pd.api.types.is_list_like(values) or isinstance(values, Mapping):
            values = [values]
        given[name] = values if isinstance(values, np.ndarray | pd.Series | range) else list(values)
    return given


def _is_numeric(name: str, values: Any) -> bool:
    """Whether a key can be a column of numbers, and is never left out."""
    if name == "configuration" or not find_key(name).column:
        return False
    if np.ndim(values) != 1:
        raise InputError(f"{name} needs a flat list of values")
    return np.asarray(values).dtype != object or not any(value is None for value in values)


def _options(name: str, values: Any) -> tuple[list[Any], np.ndarray]:
    """The distinct values, and which of them each is. Tables and series are told by identity."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    numeric = name != "configuration" and find_key(name).number is not None
    if numeric:  # so that 2030, 2030.0 and "2030" are one
        values = [None if value is None else parse_number(name, value) for value in values]
    marks = [(0, v) if isinstance(v, str | int | float | None) else (1, id(v)) for v in values]
    options = dict(zip(marks, values, strict=True))
    if numeric and not find_key(name).column and len(options) > MAX_REMADE:
        raise TooMany(
            f"each value of {name} remakes the plant, and {len(options):,} are more than the "
            f"limit of {MAX_REMADE:,}: use fewer values or samples"
        )
    number = {mark: place for place, mark in enumerate(options)}
    return list(options.values()), np.array([number[mark] for mark in marks])


def _labels(options: list[Any]) -> np.ndarray:
    """Options as the cells of a table: numbers where all are, else text."""
    if all(isinstance(option, int) for option in options):  # true and false among them
        return np.array(options)
    if all(option is None or isinstance(option, int | float) for option in options):
        return np.array(options, float)
    labels = [
        str(getattr(option, "name", None) or f"series {place}")
        if isinstance(option, pd.Series | np.ndarray)
        else str(option)
        for place, option in enumerate(options, start=1)
    ]
    return np.array(labels, object)
