"""A block of designs: one scenario, with some of its numbers replaced by columns.

In go a scenario, and a list of values for each key that varies. Out comes any key's value, as a
number or as a column of shape (designs, 1). Either broadcasts against a row of operating years.
"""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from hylib.errors import InputError
from hylib.finance import discount_factors
from hylib.plant.scenario import Scenario, find_key, rules
from hylib.types import Array, Numeric


class Designs:
    """Many variants of a scenario, checked by column and costed together.

    `designs["solar.capacity_mw"]` is a column where the key varies, and the scenario's own value
    where it does not.
    """

    def __init__(self, scenario: Scenario, columns: Mapping[str, Any] | None = None) -> None:
        checked = dict(numeric_column(name, values) for name, values in (columns or {}).items())
        sizes = {column.size for column in checked.values()}
        if len(sizes) > 1:
            raise InputError(f"the columns of {', '.join(checked)} must be equally long")
        self.size = max(sizes, default=1)
        # A varied key switches its table on, as it would in a scenario file.
        if any(scenario[name] is None for name in checked):
            scenario = scenario.replace({name: column[0] for name, column in checked.items()})
        self.scenario = scenario
        self.columns = {name: column[:, None] for name, column in checked.items()}
        self._fixed: dict[str, Any] = {}  # the scenario's values, once they have been looked up
        if checked:
            rules.check_numbers(self.__getitem__)

    def __getitem__(self, name: str) -> Any:
        if name in self.columns:
            return self.columns[name]
        if name not in self._fixed:
            self._fixed[name] = self.scenario[name]
        return self._fixed[name]

    def get(self, name: str, otherwise: Numeric) -> Any:
        """A key's value or column, or `otherwise` where the scenario leaves it out."""
        value = self[name]
        return otherwise if value is None else value

    def given(self, name: str) -> bool:
        """Whether a key varies, or was given in the scenario."""
        return name in self.columns or self.scenario.given(name)

    def without(self, *names: str) -> "Designs":
        """The same designs with these sizes or costs at 0."""
        return self.replace(dict.fromkeys(names, 0.0))

    def replace(self, values: Mapping[str, Numeric]) -> "Designs":
        """The same designs with other numbers or columns for these keys, which are not checked."""
        other = copy.copy(self)
        columns = {name: np.reshape(value, (-1, 1)) for name, value in values.items()}
        other.columns = self.columns | columns
        return other

    @cached_property
    def years(self) -> Array:
        """The operating years, from 1 to the longest life in the block."""
        return np.arange(1.0, np.max(self["finance.life_years"]) + 1)

    @cached_property
    def alive(self) -> Array:
        """1 in each operating year of a design's life, and 0 after it."""
        return np.atleast_2d(self.years <= self["finance.life_years"]).astype(float)

    @cached_property
    def discount_factors(self) -> Array:
        """What one unit of real money in each operating year is worth in year 0; 0 after life."""
        rate = np.ravel(self["finance.discount_rate"])
        return discount_factors(rate, self.years.size)[:, 1:] * self.alive

    @property
    def price_scale(self) -> Numeric:
        """What turns a price of the market's series into the scenario's money."""
        return self["market.exchange_rate"] * self["market.price_factor"]


def numeric_column(name: str, values: Any) -> tuple[str, Array]:
    """A numeric key's proper name and its values as floats, all within the key's range."""
    key = find_key(name)
    if key.number is None:
        raise InputError(f"{key.name} is not a numeric key")
    if not key.column:
        raise InputError(
            f"each value of {key.name} remakes the plant, so it cannot be searched: sweep it"
        )
    column = np.asarray(values).ravel()
    if not column.size:
        raise InputError(f"{key.name} has no values")
    if column.dtype.kind in "iuf":
        out_of_range = column[~key.number.allows(column)]
        if out_of_range.size:
            parse_number(key.name, out_of_range[0].item())  # this raises the error that names it
    else:  # text such as "7%", which few tables have
        column = np.array([parse_number(key.name, value) for value in column.tolist()])
    return key.name, column.astype(float, copy=False)


def parse_number(name: str, value: object) -> float:
    """The number that `value` stands for under a numeric key, which an error names."""
    try:
        return find_key(name).number.parse(value)  # type: ignore[union-attr]
    except ValueError as error:
        raise InputError(f"{name} = {value!r}: {error}") from None
