"""Load observations for learning curves: the bundled electrolyser data, or a user's table.

In goes the name of a technology, or a file. Out comes a DataFrame of `year`, `cost` and cumulative
`capacity`, for `fit_learning_curve`.
"""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from hylib.errors import DataWarning, InputError, nearest
from hylib.files import DATA
from hylib.inputs.reading.containers import name_of
from hylib.inputs.tables import read_table
from hylib.learning import project_capacity

TECHNOLOGIES = ("alkaline", "PEM", "SOEC")
#: The world's electrolysers in service in 2030, in MW. Glenk et al. (2023), sections 3 and 5.
GROWTH_TARGETS_MW = {"past": None, "policy": 115_000, "industry": 248_000, "net-zero": 850_000}
TARGET_YEAR = 2030

_HEADINGS = {
    "year": ["yr"],
    "cost": ["price", "capex", "unit cost", "system price", "system cost", "capital cost"],
    "capacity": ["cumulative capacity", "cumulative", "installed capacity"],
}


def read_learning_table(source: str | Path | pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Read observations of `year`, `cost` and cumulative `capacity`, for `fit_learning_curve`.

    Costs and capacities keep the table's units, and other columns are kept as covariates. A row
    that lacks one of the three is left out with a warning. `options` are those of `read_table`.
    """
    table = read_table(source, _HEADINGS, **options)
    name = name_of(source)
    table = _complete_rows(table, name)
    _check_ranges(table, name)
    _check_capacity_grows(table, name)
    return table


def _complete_rows(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Leave out the rows that lack a year, a cost or a capacity, with a warning."""
    is_incomplete = table[list(_HEADINGS)].isna().any(axis=1)
    if is_incomplete.all():
        raise InputError(f"{name}: no row has all of year, cost and capacity")
    if is_incomplete.any():
        rows = ", ".join(map(str, table.index[is_incomplete]))
        message = f"{name}: left out rows that lack a year, cost or capacity: {rows}"
        warnings.warn(DataWarning(message, code="rows-left-out"), stacklevel=3)
    return table[~is_incomplete]


def _check_ranges(table: pd.DataFrame, name: str) -> None:
    """Refuse a year, a cost or a capacity that cannot be right."""
    for column, is_wrong, hint in (
        ("year", ~table["year"].between(1800, 2200), "write the year in full, such as 2020"),
        ("cost", table["cost"] <= 0, "it must be above 0, or empty"),
        ("capacity", table["capacity"] <= 0, "it must be above 0, or empty"),
    ):
        if is_wrong.any():
            row = is_wrong.idxmax()
            raise InputError(f"{name}, row {row}: {column} is {table.loc[row, column]:g}; {hint}")


def _check_capacity_grows(table: pd.DataFrame, name: str) -> None:
    """Warn if capacity falls from one year to a later one, which a cumulative figure cannot."""
    falls = table.sort_values(["year", "capacity"])["capacity"].diff() < 0
    if falls.any():
        message = (
            f"{name}, row {falls.idxmax()}: capacity is less than in an earlier year; a learning "
            "curve needs the cumulative capacity of one technology"
        )
        warnings.warn(DataWarning(message, code="capacity-falls"), stacklevel=3)


def electrolyser_prices(technology: str) -> pd.DataFrame:
    """Load observed system prices: `year`, `cost` (2020 US$/kW) and cumulative `capacity` (MW)."""
    return _observations("system_prices", "price_usd2020_per_kw", technology)


def electrolyser_energy(technology: str) -> pd.DataFrame:
    """Load observed energy use: `year`, `cost` (kWh/kg) and cumulative `capacity` (MW)."""
    return _observations("energy_consumption", "kwh_per_kg", technology)


def electrolyser_capacity() -> pd.DataFrame:
    """Load the world's cumulative capacity in MW, 2000 to 2020, with a column per technology."""
    table = _bundled("cumulative_capacity")
    wide = table.pivot(index="year", columns="technology", values="cumulative_kw")
    return wide[list(TECHNOLOGIES)] / 1000


def projected_capacity(growth: str) -> pd.DataFrame:
    """Project cumulative MW for 2020 to 2030, at `past`, `policy`, `industry` or `net-zero` growth.

    For one number, use `projected_capacity("policy").loc[2030, "PEM"]`.
    """
    target = GROWTH_TARGETS_MW[_choice("growth", growth, tuple(GROWTH_TARGETS_MW))]
    return project_capacity(electrolyser_capacity(), TARGET_YEAR, target)


def _observations(file: str, column: str, technology: str) -> pd.DataFrame:
    technology = _choice("technology", technology, TECHNOLOGIES)
    table = _bundled(file).rename(columns={column: "cost"})
    table["capacity"] = table["year"].map(electrolyser_capacity()[technology])
    chosen = table[table["technology"] == technology]
    return chosen[["year", "cost", "capacity", "source_type"]].reset_index(drop=True)


def _bundled(file: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "learning" / f"{file}.csv", encoding="utf-8")


def _choice(name: str, given: str, choices: tuple[str, ...]) -> str:
    """Return the choice that `given` spells in any letter case, or refuse it."""
    best = nearest(str(given), choices)
    if best.lower() != str(given).lower():
        raise InputError(f"{name} {given!r} is not one of {choices}; did you mean {best!r}?")
    return best
