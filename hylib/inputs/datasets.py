"""Load the built-in series: from their source files where those are found, else from stand-ins.

In goes a site, a region or a year. Out comes a float Series on a regular index of interval starts,
at a fixed offset from UTC. `attrs["data"]` is "source" or "stand-in". The step, the notes and the
basis in `attrs` are as for a user's own file, and a stand-in has the basis of its source.
"""

import json
import warnings
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, timezone
from functools import cache, lru_cache, partial
from inspect import currentframe
from pathlib import Path
from traceback import walk_stack
from typing import TypeVar

import numpy as np
import pandas as pd

from hylib.errors import InputError, StandInWarning, nearest
from hylib.files import DATA, replacing
from hylib.inputs import registry, sources, standins
from hylib.inputs.reading.basis import calendar_years
from hylib.inputs.sites import find_site, sites
from hylib.inputs.sources import AEST, CST

REGIONS = ("NSW", "QLD", "SA", "TAS", "VIC")
PRICE_PERIODS = ("2018-19", "2019", "2025")
ERCOT_YEARS = (2016, 2018, 2019, 2020)
SIBARI_YEARS = tuple(range(2000, 2010))
#: Each farm has AEMO's name for it, its capacity in MW and, if it is solar, its latitude.
FARMS = {"Moree": ("MOREESF1", 56.0, -29.6), "Kiata": ("KIATAWF1", 31.0, None)}
STAND_INS = DATA / "stand_ins"

_ERCOT_FILES = {
    2016: "DAMLZHBSPP_2016.zip",
    2018: "ercot_hourly_demand_and_price_2018.csv",
    2019: "DAMLZHBSPP_2019.xlsx",
    2020: "DAMLZHBSPP_2020.xlsx",
}
_TECHNOLOGIES = ("solar", "wind")
_SIBARI_LATITUDE = 39.69
_WIND_COLUMNS = {"wind output": "electricity", "wind speed": "wind_speed"}
_Choice = TypeVar("_Choice", str, int)


@dataclass(frozen=True)
class Dataset:
    """One year of one quantity: its source files, how they are read, and its calendar."""

    group: str
    name: str
    files: tuple[str, ...]
    read: Callable[..., pd.Series] = field(compare=False)
    start: str
    clock: timezone = AEST
    step_minutes: int = 60
    latitude: float | None = None  # It is given only for a series that follows the sun.
    timed_by: str | None = None  # The stand-in rises and falls with this series of its group.
    unit: str = "pu"
    rating: str | None = None  # Solar output is per "DC" or "AC" capacity, where that is known.
    capacity_kw: float | None = None  # The source's output is divided by this capacity.

    def index(self) -> pd.DatetimeIndex:
        """Return the starts of the year's intervals."""
        first = pd.Timestamp(self.start, tz=self.clock)
        last = first + pd.DateOffset(years=1)
        return pd.date_range(first, last, freq=f"{self.step_minutes}min", inclusive="left")

    def seed(self) -> int:
        """Return the seed of the stand-in's noise."""
        return zlib.crc32(f"{self.group} {self.timed_by or self.name}".encode())

    def load(self) -> pd.Series:
        """Return the source series if all its files are present and whole, else the stand-in."""
        paths = self.paths()
        cached = _stand_in(self) if paths is None else _source(self, paths)
        return cached.copy()

    def paths(self) -> tuple[Path, ...] | None:
        """Return the source files. If the stand-in takes their place, warn and return None."""
        paths = registry.locate(self.files)
        if paths is None:
            _warn_once()
        return paths


@lru_cache(maxsize=256)
def for_table(table: str, place: str, period: str = "") -> Dataset:
    """Return the data set behind a scenario's table: a farm's at a site, or a region's."""
    if table in _TECHNOLOGIES:
        return _site(place, table)
    if table == "market":
        return _nem_prices(place, period)
    return _intensity(place)


def site_trace(site: str, technology: str) -> pd.Series:
    """Load the output per unit of a "solar" or "wind" farm at a site, hourly for 2019."""
    return _site(site, _one_of(technology, _TECHNOLOGIES, "technology")).load()


def nem_prices(region: str, period: str) -> pd.Series:
    """Load a region's spot prices in A$/MWh.

    The periods "2018-19" (July to June) and "2019" are half-hourly, and "2025" is five-minute.
    """
    return _nem_prices(_region(region), _one_of(period, PRICE_PERIODS, "price period")).load()


def nem_demand(region: str) -> pd.Series:
    """Load a region's total demand in MW, half-hourly for 2019."""
    return _nem_demand(_region(region)).load()


def nem_farm(name: str) -> pd.Series:
    """Load the available output per unit of the "Moree" solar or "Kiata" wind farm.

    It is five-minute, for 2025.
    """
    return _farm(_one_of(name, FARMS, "farm")).load()


def nem_intensity(region: str) -> pd.Series:
    """Load a region's average emissions intensity in t CO2e/MWh, hourly for 2020."""
    return _intensity(_region(region)).load()


def ercot_prices(year: int) -> pd.Series:
    """Load ERCOT's hub-average price in US$/MWh, hourly, in Central Standard Time."""
    return _ercot(_one_of(year, ERCOT_YEARS, "ERCOT year")).load()


def gladstone_ghi() -> pd.Series:
    """Load the global horizontal irradiance near Gladstone in W/m², hourly for 2019."""
    return _GHI.load()


def gladstone_wind_speed_2019() -> pd.Series:
    """Load the wind speed in m/s that comes with `gladstone_ghi`. Its file gives no height."""
    return _SURFACE_WIND.load()


def gladstone_wind() -> pd.Series:
    """Load the output per unit of a wind turbine near Gladstone, hourly for 2023."""
    return _gladstone_wind("wind output").load()


def gladstone_wind_speed() -> pd.Series:
    """Load the wind speed in m/s behind `gladstone_wind`."""
    return _gladstone_wind("wind speed").load()


def sibari(technology: str, year: int | None = None) -> pd.Series:
    """Load the output per unit of a tracking "solar" or a "wind" farm at Sibari, in southern Italy.

    It is hourly in UTC, for one year or for all of 2000 to 2009.
    """
    technology = _one_of(technology, _TECHNOLOGIES, "technology")
    years = SIBARI_YEARS if year is None else (_one_of(year, SIBARI_YEARS, "Sibari year"),)
    parts = [_sibari(technology, calendar_year).load() for calendar_year in years]
    series = pd.concat(parts).rename(technology)
    # If any year is a stand-in, the whole series is labelled as one.
    label = data_label(*parts)
    series.attrs = next(part.attrs for part in parts if part.attrs["data"] == label)
    series.attrs["local_offset_minutes"] = 60
    series.attrs["calendar_years"] = years
    return series


def data_label(*series: pd.Series) -> str:
    """Say what a result rests on: "stand-in" if any series is one, else "user", else "source"."""
    labels = {member.attrs.get("data", "user") for member in series}
    if "stand-in" in labels:
        return "stand-in"
    if "user" in labels:
        return "user"
    return "source"


def catalogue() -> list[Dataset]:
    """List every built-in series."""
    datasets = []
    for technology in _TECHNOLOGIES:
        datasets += [_site(site_id, technology) for site_id in sites().index]
    for period in PRICE_PERIODS:
        datasets += [_nem_prices(region, period) for region in REGIONS]
    datasets += [_nem_demand(region) for region in REGIONS]
    datasets += [_farm(name) for name in FARMS]
    datasets += [_intensity(region) for region in REGIONS]
    datasets += [_ercot(year) for year in ERCOT_YEARS]
    datasets += [_GHI, *map(_gladstone_wind, _WIND_COLUMNS), _SURFACE_WIND]
    for technology in _TECHNOLOGIES:
        datasets += [_sibari(technology, year) for year in SIBARI_YEARS]
    return datasets


def write_summaries(folder: Path) -> list[Path]:
    """Work out the stand-ins' statistics from the source files, as one JSON file a group."""
    groups: dict[str, list[str]] = {}
    for dataset in catalogue():
        groups.setdefault(dataset.group, []).append(_summary_line(dataset))
    for group, lines in groups.items():
        with replacing(folder / f"{group}.json") as draft:
            draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return [folder / f"{group}.json" for group in groups]


def _summary_line(dataset: Dataset) -> str:
    """Summarise a source series as one line of its group's JSON file."""
    paths = registry.locate(dataset.files)
    if paths is None:
        raise InputError(f"summarising needs all the source files: {registry.HOW_TO_GET}")
    summary = standins.summarise(_source(dataset, paths), dataset.seed(), dataset.latitude)
    rounded = {key: np.round(value, 4).tolist() for key, value in summary.items()}
    return f"{json.dumps(dataset.name)}: {json.dumps(rounded, separators=(',', ':'))}"


def _site(site_id: str, technology: str) -> Dataset:
    site = find_site(site_id)
    clock = timezone(timedelta(hours=site.utc_offset_hours))
    return Dataset(
        group=f"site_{technology}",
        name=site.id,
        files=(f"hysupply/{technology}-traces.csv",),
        read=partial(sources.hysupply_trace, site.id, clock),
        start="2019",
        clock=clock,
        latitude=site.latitude if technology == "solar" else None,
    )


def _nem_prices(region: str, period: str) -> Dataset:
    if period == "2025":
        return Dataset(
            group="nem_prices",
            name=f"{region} {period}",
            files=(f"nem_prices_2025/rrp_{region}1_2025.parquet",),
            read=sources.aemo_five_minute_prices,
            start="2025",
            step_minutes=5,
            unit="/MWh",
        )
    start = "2018-07" if period == "2018-19" else "2019-01"
    months = pd.period_range(start, periods=12, freq="M").strftime("%Y%m")
    return Dataset(
        group="nem_prices",
        name=f"{region} {period}",
        files=tuple(f"nem_prices/PRICE_AND_DEMAND_{month}_{region}1.csv" for month in months),
        read=sources.aemo_monthly_prices,
        start=start,
        step_minutes=30,
        unit="/MWh",
    )


def _nem_demand(region: str) -> Dataset:
    prices = _nem_prices(region, "2019")  # Demand is in the same files.
    return replace(
        prices, group="nem_demand", name=region, read=sources.aemo_monthly_demand, unit="MW"
    )


def _sibari(technology: str, year: int) -> Dataset:
    is_solar = technology == "solar"
    file_prefix = "solar_tracking" if is_solar else "wind"
    return Dataset(
        group="sibari",
        name=f"{technology} {year}",
        files=(f"sibari/{file_prefix}_{year}.csv",),
        read=sources.ninja_output,
        start=str(year),
        clock=UTC,
        latitude=_SIBARI_LATITUDE if is_solar else None,
        rating="DC" if is_solar else None,
    )


def _farm(name: str) -> Dataset:
    aemo_name, capacity_mw, latitude = FARMS[name]
    return Dataset(
        group="nem_farms",
        name=name,
        files=(f"nem_farms/availability_{aemo_name}_2025.parquet",),
        read=partial(sources.aemo_availability, capacity_mw),
        start="2025",
        step_minutes=5,
        latitude=latitude,
        unit="MW",
        rating=None if latitude is None else "AC",
        capacity_kw=1000 * capacity_mw,
    )


def _intensity(region: str) -> Dataset:
    return Dataset(
        group="nem_intensity",
        name=region,
        files=("nem_emissions/emissions_data_2020.parquet",),
        read=partial(sources.aemo_intensity, region),
        start="2020",
        unit="t/MWh",
    )


def _ercot(year: int) -> Dataset:
    return Dataset(
        group="ercot_prices",
        name=str(year),
        files=(f"ercot/{_ERCOT_FILES[year]}",),
        read=sources.ercot_table if year == 2018 else partial(sources.ercot_workbook, year),
        start=str(year),
        clock=CST,
        unit="/MWh",
    )


def _gladstone_wind(name: str) -> Dataset:
    return Dataset(
        group="gladstone",
        name=name,
        files=("gladstone/ninja_wind_-24.0_151.25_2023.csv",),
        read=partial(sources.gladstone_wind, _WIND_COLUMNS[name]),
        start="2023",
        timed_by="wind speed",
        unit="m/s" if name == "wind speed" else "pu",
    )


_GHI = Dataset(
    group="gladstone",
    name="ghi",
    files=("gladstone/weather_Gladstone1_2019.csv",),
    read=sources.gladstone_ghi,
    start="2019",
    latitude=-24.08,
    unit="W/m2",
)
_SURFACE_WIND = replace(
    _GHI, name="surface wind", read=sources.gladstone_speed, latitude=None, unit="m/s"
)


@cache
def _source(dataset: Dataset, paths: tuple[Path, ...]) -> pd.Series:
    """Read a data set's source files, and put the series on its calendar."""
    as_read = dataset.read(*paths)
    series = as_read.tz_convert(dataset.clock).reindex(dataset.index())
    notes = list(as_read.attrs.get("notes", ()))
    missing = int(series.isna().sum())
    if missing:
        hours = missing * dataset.step_minutes / 60
        notes.append(f"{hours:g} hours that the source lacks repeat the same time a day earlier.")
        series = series.groupby(series.index.time).ffill()
    return _labelled(series, dataset, "source", notes)


@cache
def _stand_in(dataset: Dataset) -> pd.Series:
    """Generate a data set's stand-in from the statistics that hylib ships."""
    summaries = json.loads((STAND_INS / f"{dataset.group}.json").read_bytes())
    own = summaries[dataset.name]
    timing = summaries[dataset.timed_by or dataset.name]
    summary = timing | {"edges": own["edges"], "means": own["means"]}
    series = standins.generate(summary, dataset.index(), dataset.seed())
    note = "A stand-in: synthetic, from summary statistics of the source."
    return _labelled(series, dataset, "stand-in", [note])


def _labelled(series: pd.Series, dataset: Dataset, data: str, notes: list[str]) -> pd.Series:
    """Give a series the name and the `attrs` of its data set."""
    series = series.rename(dataset.name)
    attrs = {
        "data": data,
        "step_minutes": dataset.step_minutes,
        "notes": tuple(notes),
        "calendar_years": calendar_years(series.index),
        "unit": dataset.unit,
        "unit_stated": True,
        "rating": dataset.rating,
        "capacity_kw": dataset.capacity_kw,
    }
    series.attrs = {key: value for key, value in attrs.items() if value is not None}
    return series


@cache
def _warn_once() -> None:
    """Warn at the line of the user's own code, however deep in hylib the series was asked for."""
    stacklevel = 1
    for frame, _ in walk_stack(currentframe()):
        if not frame.f_globals.get("__name__", "").startswith("hylib."):
            break
        stacklevel += 1
    warnings.warn(
        f"using stand-in data, as source files are absent; to get them, {registry.HOW_TO_GET}",
        StandInWarning,
        stacklevel=stacklevel,
    )


def _region(region: str) -> str:
    return _one_of(str(region).removesuffix("1"), REGIONS, "NEM region")


def _one_of(value: object, choices: Iterable[_Choice], what: str) -> _Choice:
    """Return the choice that a value spells in any letter case, or refuse the value."""
    by_text = {str(choice).lower(): choice for choice in choices}
    text = str(value).lower()
    if text in by_text:
        return by_text[text]
    names = [str(choice) for choice in by_text.values()]
    raise InputError(
        f"unknown {what} {value!r}: did you mean {nearest(text, names)!r}? "
        f"The choices are {', '.join(names)}"
    )
