"""Observations for learning curves: the bundled electrolyser data, or a user's table."""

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
    table, name = read_table(source, _HEADINGS, **options), name_of(source)
    blank = table[list(_HEADINGS)].isna().any(axis=1)
    if blank.all():
        raise InputError(f"{name}: no row has all of year, cost and capacity")
    if blank.any():
        rows = ", ".join(map(str, table.index[blank]))
        _warn(f"{name}: left out rows that lack a year, cost or capacity: {rows}", "rows-left-out")
    table = table[~blank]
    for column, wrong, mend in (
        ("year", ~table["year"].between(1800, 2200), "write the year in full, such as 2020"),
        ("cost", table["cost"] <= 0, "it must be above 0, or empty"),
        ("capacity", table["capacity"] <= 0, "it must be above 0, or empty"),
    ):
        if wrong.any():
            row = wrong.idxmax()
            raise InputError(f"{name}, row {row}: {column} is {table.loc[row, column]:g}; {mend}")
    falls = table.sort_values(["year", "capacity"])["capacity"].diff() < 0
    if falls.any():
        _warn(
            f"{name}, row {falls.idxmax()}: capacity is less than in an earlier year; a learning "
            "curve needs the cumulative capacity of one technology",
            "capacity-falls",
        )
    return table


def electrolyser_prices(technology: str) -> pd.DataFrame:
    """Observed system prices: `year`, `cost` (2020 US$/kW) and cumulative `capacity` (MW)."""
    return _observations("system_prices", "price_usd2020_per_kw", technology)


def electrolyser_energy(technology: str) -> pd.DataFrame:
    """Observed energy use: `year`, `cost` (kWh/kg) and cumulative `capacity` (MW)."""
    return _observations("energy_consumption", "kwh_per_kg", technology)


def electrolyser_capacity() -> pd.DataFrame:
    """The world's cumulative capacity in MW, 2000 to 2020, with a column a technology."""
    table = _bundled("cumulative_capacity")
    wide = table.pivot(index="year", columns="technology", values="cumulative_kw")
    return wide[list(TECHNOLOGIES)] / 1000


def projected_capacity(growth: str) -> pd.DataFrame:
    """Cumulative MW from 2020 to 2030 under `past`, `policy`, `industry` or `net-zero` growth.

    For one number, `projected_capacity("policy").loc[2030, "PEM"]`.
    """
    target = GROWTH_TARGETS_MW[_choice("growth", growth, tuple(GROWTH_TARGETS_MW))]
    return project_capacity(electrolyser_capacity(), TARGET_YEAR, target)


def _observations(file: str, column: str, technology: str) -> pd.DataFrame:
    technology = _choice("technology", technology, TECHNOLOGIES)
    table = _bundled(file).rename(columns={column: "cost"})
    table["capacity"] = table["year"].map(electrolyser_capacity()[technology])
    chosen = table[table["technology"] == technology]
    return chosen[["year", "cost", "capacity", "source_type"]].reset_index(drop=True)


def _warn(message: str, code: str) -> None:
    warnings.warn(DataWarning(message, code=code), stacklevel=3)


def _bundled(file: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "learning" / f"{file}.csv", encoding="utf-8")


def _choice(name: str, given: str, choices: tuple[str, ...]) -> str:
    best = nearest(str(given), choices)
    if best.lower() != str(given).lower():
        raise InputError(f"{name} {given!r} is not one of {choices}; did you mean {best!r}?")
    return best
