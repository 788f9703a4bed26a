"""The cases that a sweep or an uncertainty study tries, checked and cut into blocks.

In go a scenario and the values of each varied key. Out come `Block`s, each of which the engine can
cost at once. Keys that take numbers stay as columns within a block. Any other key, such as a site
or a trace, makes a new scenario for each of its *options*, and so a new block.
"""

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
from hylib.plant.engine.dispatch_inputs import dispatch_varies
from hylib.plant.engine.layout import LANES
from hylib.plant.engine.series import Conditions, conditions
from hylib.plant.scenario import Scenario, find_key
from hylib.types import Array

MAX_DESIGNS = 10_000_000
MAX_REMADE = 1024  # values of a number that remakes the plant, each of which may hold a series
BLOCK = 16 * LANES
OPTIMAL_BLOCK = 32  # smaller, because each design takes far longer under optimal dispatch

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
    #: If this is given for each case, all that is wanted is its break-even price against it.
    best_power_plant_npv: Array | None = None


class Cases:
    """A grid or a table of cases. Making one checks every case, and reads every series."""

    def __init__(self, scenario: Scenario, vary: Vary) -> None:
        given = _values_by_key(vary)
        self.base = scenario
        self.names = list(given)
        #: How many values each key of a grid has. A table of cases has no shape.
        self.shape = None if isinstance(vary, pd.DataFrame) else list(map(len, given.values()))
        self.size = math.prod(self.shape) if self.shape else len(vary)
        check_size(self.size)

        #: The distinct values of each key that is not a plain number.
        self._options: dict[str, list[Any]] = {}
        #: Each case's value of each key or, for a key with options, the position of its option.
        self.columns: dict[str, np.ndarray] = {}
        for axis, (name, values) in enumerate(given.items()):
            if _is_numeric(name, values):
                _, column = numeric_column(name, values)
            else:
                self._options[name], column = _options(name, values)
            self.columns[name] = _across_grid(column, self.shape, axis) if self.shape else column

        self.blocks = [block for rows in self._groups() for block in self._blocks(rows)]
        self.scenarios = list({id(one.scenario): one.scenario for one in self.blocks}.values())
        #: Each currency and price year that the cases are in, such as "2025 AUD".
        self.moneys = list(dict.fromkeys(scenario.money for scenario in self.scenarios))

    def column(self, label: Callable[[Block], str]) -> np.ndarray:
        """For each case, the label of its block."""
        column = np.empty(self.size, object)
        for block in self.blocks:
            column[block.rows] = label(block)
        return column

    def varies(self, name: str) -> bool:
        """Whether a key takes more than one value."""
        return bool(np.ptp(self.columns[name]))

    def pairs(self, name: str, count: int) -> "Cases":
        """Up to `count` of the cases, evenly spread, and then the same with `name` changed."""
        rows = np.unique(((np.arange(count) + 0.5) * self.size / count).astype(int))
        values = self.columns[name]
        if name in self._options:
            changed = (values[rows] + 1) % len(self._options[name])
        else:
            changed = farther_end(values[rows], values.min(), values.max())

        columns: dict[str, Any] = {}
        for key, column in self.columns.items():
            columns[key] = np.append(column[rows], changed if key == name else column[rows])
        for key, options in self._options.items():
            columns[key] = pd.Series([options[place] for place in columns[key]], dtype=object)
        return Cases(self.base, pd.DataFrame(columns))

    def table(self) -> dict[str, np.ndarray]:
        """The value of each varied key in each case."""
        table = dict(self.columns)
        for name, column in table.items():
            if name in self._options:
                table[name] = _labels(self._options[name])[column]
            elif is_whole(name):
                table[name] = column.astype(int)
        return table

    def digest(self) -> str:
        """A name that only the same cases, on the same series, by the same release, can have."""
        digest = hashlib.sha256(__version__.encode())
        seen = set()
        for block in self.blocks:
            if id(block.scenario) not in seen:
                seen.add(id(block.scenario))
                calendar = (block.series.step_hours, block.series.bounds)
                digest.update(repr((block.scenario, list(block.columns), calendar)).encode())
                digest.update(block.series.table.tobytes())
            for array in (block.rows, *block.columns.values()):
                digest.update(array.tobytes())
        return digest.hexdigest()[:20]

    def _groups(self) -> list[np.ndarray]:
        """The rows of each set of cases that differ in numbers alone."""
        if not self._options:
            return [np.arange(self.size)]
        chosen = pd.DataFrame({name: self.columns[name] for name in self._options})
        return list(chosen.groupby(list(self._options)).indices.values())

    def _blocks(self, rows: np.ndarray) -> Iterator[Block]:
        """One of the `_groups`, as blocks."""
        first_case = {name: column[rows[0]] for name, column in self.columns.items()}
        for name, options in self._options.items():
            first_case[name] = options[first_case[name]]
        scenario = self.base.replace(first_case)
        series = conditions(scenario)
        columns = {
            name: column[rows]
            for name, column in self.columns.items()
            # A configuration may have left out the table of a varied key.
            if name not in self._options and scenario[name] is not None
        }
        Designs(scenario, columns)  # this checks every case before any is costed

        # Bring together the cases that differ only in costs, so that they share a dispatch.
        physical = [
            column
            for name, column in columns.items()
            if dispatch_varies(Designs(scenario, {name: [first_case[name]] * 2}), series)
        ]
        if 0 < len(physical) < len(columns):
            order = np.lexsort(physical)
            rows = rows[order]
            columns = {name: column[order] for name, column in columns.items()}

        size = OPTIMAL_BLOCK if scenario["market.dispatch"] == "optimal" else BLOCK
        for start in range(0, rows.size, size):
            part = slice(start, start + size)
            its_columns = {name: column[part] for name, column in columns.items()}
            yield Block(scenario, series, its_columns, rows[part])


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
    if str(name).strip().lower() == "configuration":
        return "configuration"
    return find_key(name).name


def is_whole(name: str) -> bool:
    """Whether a key takes only whole numbers, as a life in years does."""
    number = None if name == "configuration" else find_key(name).number
    return number is not None and number.whole


def farther_end(values: Array, low: float, high: float) -> Array:
    """For each value, whichever of `low` and `high` is farther from it."""
    return np.where(values < (low + high) / 2, high, low)


def _values_by_key(vary: Vary) -> dict[str, Any]:
    """A sequence of values under the proper name of each key."""
    if not isinstance(vary, Mapping | pd.DataFrame) or not len(vary.keys()):
        raise InputError('name a key to vary, as in {"solar.capacity_mw": [100, 150]}')
    given: dict[str, Any] = {}
    for written, values in vary.items():
        name = key_name(written)
        if name in given:
            raise InputError(f"{name} is varied twice; keep one")
        if not pd.api.types.is_list_like(values) or isinstance(values, Mapping):
            values = [values]
        given[name] = values if isinstance(values, np.ndarray | pd.Series | range) else list(values)
    return given


def _across_grid(values: np.ndarray, shape: list[int], axis: int) -> np.ndarray:
    """One axis's value in each case of a grid, in which the last axis changes fastest."""
    repeats = math.prod(shape[axis + 1 :])
    cycles = math.prod(shape[:axis])
    return np.tile(np.repeat(values, repeats), cycles)


def _is_numeric(name: str, values: Any) -> bool:
    """Whether a key can be a column of numbers, and is never left out."""
    if name == "configuration" or not find_key(name).column:
        return False
    if np.ndim(values) != 1:
        raise InputError(f"{name} needs a flat list of values")
    return np.asarray(values).dtype != object or not any(value is None for value in values)


def _options(name: str, values: Any) -> tuple[list[Any], np.ndarray]:
    """A key's distinct values, and the position among those of each value given."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    takes_numbers = name != "configuration" and find_key(name).number is not None
    if takes_numbers:  # so that 2030, 2030.0 and "2030" are one option
        values = [None if value is None else parse_number(name, value) for value in values]
    identities = list(map(_identity, values))
    options = dict(zip(identities, values, strict=True))
    if takes_numbers and not find_key(name).column and len(options) > MAX_REMADE:
        raise TooMany(
            f"each value of {name} remakes the plant, and {len(options):,} are more than the "
            f"limit of {MAX_REMADE:,}: use fewer values or samples"
        )
    position = {identity: place for place, identity in enumerate(options)}
    return list(options.values()), np.array([position[identity] for identity in identities])


def _identity(value: Any) -> tuple[str, Any]:
    """What tells options apart. Two tables or series are the same only if they are one object."""
    if isinstance(value, str | int | float | None):
        return ("value", value)
    return ("object", id(value))


def _labels(options: list[Any]) -> np.ndarray:
    """Options as the cells of a table: numbers where all are, else text."""
    if all(isinstance(option, int) for option in options):  # true and false among them
        return np.array(options)
    if all(option is None or isinstance(option, int | float) for option in options):
        return np.array(options, float)
    labels = []
    for place, option in enumerate(options, start=1):
        if isinstance(option, pd.Series | np.ndarray):
            option = getattr(option, "name", None) or f"series {place}"
        labels.append(str(option))
    return np.array(labels, object)
