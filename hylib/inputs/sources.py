"""Read each kind of source file, with the readers of users' files wherever those serve.

In go the paths of a data set's files. Out comes a series in a known time zone, which `datasets`
puts on the data set's calendar.
"""

import warnings
from contextlib import suppress
from datetime import timedelta, timezone
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.files import cache_dir, replacing
from hylib.inputs.registry import source_files
from hylib.inputs.series import read_generation, read_intensity, read_irradiance, read_prices
from hylib.inputs.weather import read_weather

AEST = timezone(timedelta(hours=10))
CST = timezone(timedelta(hours=-6))


def hysupply_trace(site_id: str, clock: timezone, path: Path) -> pd.Series:
    """Read one site of a HySupply table, whose rows are the hours of 2019."""
    values = _hysupply_table(path)[site_id].to_numpy()
    return pd.Series(values, pd.date_range("2019", periods=len(values), freq="h", tz=clock))


@lru_cache(maxsize=2)
def _hysupply_table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, skiprows=[1], index_col=0)


def aemo_monthly_prices(*paths: Path) -> pd.Series:
    """Read the prices in AEMO's half-hourly price and demand files."""
    return pd.concat(map(read_prices, paths))


def aemo_monthly_demand(*paths: Path) -> pd.Series:
    """Read total demand in MW from the same files, whose stamps end each half hour."""
    table = pd.concat(map(pd.read_csv, paths))
    starts = pd.DatetimeIndex(table["SETTLEMENTDATE"], tz=AEST) - pd.Timedelta(minutes=30)
    return pd.Series(table["TOTALDEMAND"].to_numpy(), starts)


def aemo_five_minute_prices(path: Path) -> pd.Series:
    """Read five-minute prices, whose stamps, unlike AEMO's own, start the interval."""
    return read_prices(path, stamps="start", timezone="AEST")


def aemo_availability(capacity_mw: float, path: Path) -> pd.Series:
    """Read what a farm could make, per unit, before any cap by the market operator."""
    options = {"unit": "MW", "capacity_kw": 1000 * capacity_mw, "stamps": "end", "timezone": "AEST"}
    # There is one known gap, which the series' notes report.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return read_generation(path, column="availability", **options)


def aemo_intensity(region: str, path: Path) -> pd.Series:
    """Read a region's average emissions intensity in t CO2e/MWh."""
    return read_intensity(path, column=f"AEI, {region}1", stamps="end", timezone="AEST")


def gladstone_ghi(path: Path) -> pd.Series:
    """Read global horizontal irradiance in W/m², stamped in local standard time."""
    return read_irradiance(path, column="GHI", timezone="AEST")


def gladstone_speed(path: Path) -> pd.Series:
    """Read the wind speed in m/s from the same file."""
    return read_weather(path, "wind").iloc[:, 0]


def ninja_output(path: Path) -> pd.Series:
    """Read output per unit from a Renewables.ninja download."""
    return read_generation(path, column="electricity")


def gladstone_wind(column: str, path: Path) -> pd.Series:
    """Read a column of the wind file, whose rows are hours of UTC from 31 December 2022."""
    values = pd.read_csv(path)[column].to_numpy()
    return pd.Series(values, pd.date_range("2022-12-31", periods=len(values), freq="h", tz="UTC"))


def ercot_table(path: Path) -> pd.Series:
    """Read hourly prices from a table whose stamps carry their offset."""
    return read_prices(path, column="price", stamps="start")


def ercot_workbook(year: int, path: Path) -> pd.Series:
    """Read the hub average in a day-ahead workbook. It is kept on disk, as parsing is slow."""
    sha256 = source_files()[f"ercot/{path.name}"].sha256
    saved = cache_dir() / "parsed" / f"{sha256}.npy"
    try:
        values = np.load(saved)
    except (OSError, ValueError, EOFError):
        values = read_prices(path, column="HB_HUBAVG").to_numpy()
        with suppress(InputError), replacing(saved) as draft:
            np.save(draft, values)
    return pd.Series(values, pd.date_range(str(year), periods=len(values), freq="h", tz=CST))
