"""The built-in series: from their source files where those are found, else from stand-ins.

Each is a float Series on a regular index of interval starts, at a fixed offset from UTC.
`attrs["data"]` is "source" or "stand-in"; the step, the notes and the basis in `attrs` are as for
a user's own file. A stand-in has the basis of its source.
"""

import json
import warnings
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, timezone
from functools import cache, lru_cache, partial
from inspect import currentframe
from itertools import takewhile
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
# AEMO's name for the unit, its capacity in MW, and its latitude if it follows the sun.
FARMS = {"Moree": ("MOREESF1", 56.0, -29.6), "Kiata": ("KIATAWF1", 31.0, None)}
STAND_INS = DATA / "stand_ins"

_ERCOT_FILES = {
    2016: "DAMLZHBSPP_2016.zip",
    2018: "ercot_hourly_demand_and_price_2018.csv",
    2019: "DAMLZHBSPP_2019.xlsx",
    2020: "DAMLZHBSPP_2020.xlsx",
}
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
    latitude: float | None = None  # only for what follows the sun
    timed_by: str | None = None  # a series of the group with which its stand-in rises and falls
    unit: str = "pu"
    rating: str | None = None  # "DC" or "AC": the capacity that solar output is per, if known
    capacity_kw: float | None = None  # what the source's output is divided by

    def index(self) -> pd.DatetimeIndex:
        """The starts of the year's intervals."""
        first = pd.Timestamp(self.start, tz=self.clock)
        last = first + pd.DateOffset(years=1)
        return pd.date_range(first, last, freq=f"{self.step_minutes}min", inclusive="left")

    def seed(self) -> int:
        """The seed of the stand-in's noise."""
        return zlib.crc32(f"{self.group} {self.timed_by or self.name}".encode())

    def load(self) -> pd.Series:
        """The source series if all its files are present and whole, else the stand-in."""
        paths = self.paths()
        return (_stand_in(self) if paths is None else _source(self, paths)).copy()

    def paths(self) -> tuple[Path, ...] | None:
        """Its source files; or None, with a warning, where the stand-in takes their place."""
        paths = registry.locate(self.files)
        if paths is None:
            _warn_once()
        return paths


@lru_cache(maxsize=256)
def for_table(table: str, place: str, period: str = "") -> Dataset:
    """The data set behind a scenario's table: a farm's at a site, or a region's."""
    if table in ("solar", "wind"):
        return _site(place, table)
    return _nem_prices(place, period) if table == "market" else _intensity(place)


def site_trace(site: str, technology: str) -> pd.Series:
    """Output per unit of capacity of a "solar" or "wind" farm at a site, hourly for 2019."""
    return _site(site, _one_of(technology, ("solar", "wind"), "technology")).load()


def nem_prices(region: str, period: str) -> pd.Series:
    """Spot prices in A$/MWh: "2018-19" (July to June) or "2019" half-hourly, "2025" five-minute."""
    return _nem_prices(_region(region), _one_of(period, PRICE_PERIODS, "price period")).load()


def nem_demand(region: str) -> pd.Series:
    """A region's total demand in MW, half-hourly for 2019."""
    return _nem_demand(_region(region)).load()


def nem_farm(name: str) -> pd.Series:
    """Available output per unit of the "Moree" solar or "Kiata" wind farm, five-minute for 2025."""
    return _farm(_one_of(name, FARMS, "farm")).load()


def nem_intensity(region: str) -> pd.Series:
    """A region's average emissions intensity in t CO2e/MWh, hourly for 2020."""
    return _intensity(_region(region)).load()


def ercot_prices(year: int) -> pd.Series:
    """ERCOT's hub-average price in US$/MWh, hourly, in Central Standard Time."""
    return _ercot(_one_of(year, ERCOT_YEARS, "ERCOT year")).load()


def gladstone_ghi() -> pd.Series:
    """Global horizontal irradiance near Gladstone in W/m², hourly for 2019."""
    return _GHI.load()


def gladstone_wind_speed_2019() -> pd.Series:
    """The wind speed in m/s that comes with `gladstone_ghi`. Its file does not give the height."""
    return _SURFACE_WIND.load()


def gladstone_wind() -> pd.Series:
    """Output per unit of a wind turbine near Gladstone, hourly for 2023."""
    return _gladstone_wind("wind output").load()


def gladstone_wind_speed() -> pd.Series:
    """The wind speed in m/s behind `gladstone_wind`."""
    return _gladstone_wind("wind speed").load()


def sibari(technology: str, year: int | None = None) -> pd.Series:
    """Output per unit of a tracking "solar" or a "wind" farm at Sibari, in southern Italy.

    Hourly in UTC, for one year or for all of 2000 to 2009.
    """
    technology = _one_of(technology, ("solar", "wind"), "technology")
    chosen = SIBARI_YEARS if year is None else [_one_of(year, SIBARI_YEARS, "Sibari year")]
    years = [_sibari(technology, each).load() for each in chosen]
    series = pd.concat(years).rename(technology)
    label = data_label(*years)
    series.attrs = next(each.attrs for each in years if each.attrs["data"] == label)
    series.attrs["local_offset_minutes"] = 60
    series.attrs["calendar_years"] = tuple(chosen)
    return series


def data_label(*series: pd.Series) -> str:
    """What a result rests on: "stand-in" if any series is one, else "user", else "source"."""
    labels = {each.attrs.get("data", "user") for each in series}
    return next((label for label in ("stand-in", "user") if label in labels), "source")


def catalogue() -> list[Dataset]:
    """Every built-in series."""
    return [
        *(_site(site, technology) for technology in ("solar", "wind") for site in sites().index),
        *(_nem_prices(region, period) for period in PRICE_PERIODS for region in REGIONS),
        *map(_nem_demand, REGIONS),
        *map(_farm, FARMS),
        *map(_intensity, REGIONS),
        *map(_ercot, ERCOT_YEARS),
        _GHI,
        *map(_gladstone_wind, _WIND_COLUMNS),
        _SURFACE_WIND,
        *(_sibari(technology, year) for technology in ("solar", "wind") for year in SIBARI_YEARS),
    ]


def write_summaries(folder: Path) -> list[Path]:
    """Work out the stand-ins' statistics from the source files, as one JSON file a group."""
    groups: dict[str, list[str]] = {}
    for dataset in catalogue():
        if (paths := registry.locate(dataset.files)) is None:
            raise InputError(f"summarising needs all the source files: {registry.HOW_TO_GET}")
        summary = standins.summarise(_source(dataset, paths), dataset.seed(), dataset.latitude)
        rounded = {key: np.round(value, 4).tolist() for key, value in summary.items()}
        line = f"{json.dumps(dataset.name)}: {json.dumps(rounded, separators=(',', ':'))}"
        groups.setdefault(dataset.group, []).append(line)
    for group, lines in groups.items():
        with replacing(folder / f"{group}.json") as draft:
            draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return [folder / f"{group}.json" for group in groups]


def _site(site_id: str, technology: str) -> Dataset:
    site = find_site(site_id)
    clock = timezone(timedelta(hours=site.utc_offset_hours))
    read = partial(sources.hysupply_trace, site.id, clock)
    files = (f"hysupply/{technology}-traces.csv",)
    latitude = site.latitude if technology == "solar" else None
    return Dataset(f"site_{technology}", site.id, files, read, "2019", clock, latitude=latitude)


def _nem_prices(region: str, period: str) -> Dataset:
    dataset = partial(Dataset, "nem_prices", f"{region} {period}", unit="/MWh")
    if period == "2025":
        file = f"nem_prices_2025/rrp_{region}1_2025.parquet"
        return dataset((file,), sources.aemo_five_minute_prices, "2025", step_minutes=5)
    start = "2018-07" if period == "2018-19" else "2019-01"
    months = pd.period_range(start, periods=12, freq="M").strftime("%Y%m")
    files = tuple(f"nem_prices/PRICE_AND_DEMAND_{month}_{region}1.csv" for month in months)
    return dataset(files, sources.aemo_monthly_prices, start, step_minutes=30)


def _nem_demand(region: str) -> Dataset:
    prices = _nem_prices(region, "2019")
    return replace(
        prices, group="nem_demand", name=region, read=sources.aemo_monthly_demand, unit="MW"
    )


def _sibari(technology: str, year: int) -> Dataset:
    solar = technology == "solar"
    files = (f"sibari/{'solar_tracking' if solar else 'wind'}_{year}.csv",)
    name, latitude = f"{technology} {year}", 39.69 if solar else None
    dataset = Dataset("sibari", name, files, sources.ninja_output, str(year), UTC)
    return replace(dataset, latitude=latitude, rating="DC" if solar else None)


def _farm(name: str) -> Dataset:
    unit, capacity_mw, latitude = FARMS[name]
    files = (f"nem_farms/availability_{unit}_2025.parquet",)
    read = partial(sources.aemo_availability, capacity_mw)
    dataset = Dataset("nem_farms", name, files, read, "2025", step_minutes=5, latitude=latitude)
    rating = None if latitude is None else "AC"
    return replace(dataset, unit="MW", rating=rating, capacity_kw=1000 * capacity_mw)


def _intensity(region: str) -> Dataset:
    files = ("nem_emissions/emissions_data_2020.parquet",)
    read = partial(sources.aemo_intensity, region)
    return Dataset("nem_intensity", region, files, read, "2020", unit="t/MWh")


def _ercot(year: int) -> Dataset:
    read = sources.ercot_table if year == 2018 else partial(sources.ercot_workbook, year)
    files = (f"ercot/{_ERCOT_FILES[year]}",)
    return Dataset("ercot_prices", str(year), files, read, str(year), CST, unit="/MWh")


def _gladstone_wind(name: str) -> Dataset:
    files = ("gladstone/ninja_wind_-24.0_151.25_2023.csv",)
    read = partial(sources.gladstone_wind, _WIND_COLUMNS[name])
    unit = "m/s" if name == "wind speed" else "pu"
    return Dataset("gladstone", name, files, read, "2023", timed_by="wind speed", unit=unit)


_GHI = Dataset(
    "gladstone",
    "ghi",
    ("gladstone/weather_Gladstone1_2019.csv",),
    sources.gladstone_ghi,
    "2019",
    latitude=-24.08,
    unit="W/m2",
)
_SURFACE_WIND = replace(
    _GHI, name="surface wind", read=sources.gladstone_speed, latitude=None, unit="m/s"
)


@cache
def _source(dataset: Dataset, paths: tuple[Path, ...]) -> pd.Series:
    read = dataset.read(*paths)
    series = read.tz_convert(dataset.clock).reindex(dataset.index())
    notes = list(read.attrs.get("notes", ()))
    if missing := int(series.isna().sum()):
        hours = missing * dataset.step_minutes / 60
        notes.append(f"{hours:g} hours that the source lacks repeat the same time a day earlier.")
        series = series.groupby(series.index.time).ffill()
    return _labelled(series, dataset, "source", notes)


@cache
def _stand_in(dataset: Dataset) -> pd.Series:
    group = json.loads((STAND_INS / f"{dataset.group}.json").read_bytes())
    values = {key: group[dataset.name][key] for key in ("edges", "means")}
    summary = group[dataset.timed_by or dataset.name] | values
    series = standins.generate(summary, dataset.index(), dataset.seed())
    note = "A stand-in: synthetic, from summary statistics of the source."
    return _labelled(series, dataset, "stand-in", [note])


def _labelled(series: pd.Series, dataset: Dataset, data: str, notes: list[str]) -> pd.Series:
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
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    warnings.warn(
        f"using stand-in data, as source files are absent; to get them, {registry.HOW_TO_GET}",
        StandInWarning,
        stacklevel=1 + len(list(takewhile(lambda name: name.startswith("hylib."), modules))),
    )


def _region(region: str) -> str:
    return _one_of(str(region).removesuffix("1"), REGIONS, "NEM region")


def _one_of(value: object, choices: Iterable[_Choice], what: str) -> _Choice:
    by_text = {str(choice).lower(): choice for choice in choices}
    if (text := str(value).lower()) in by_text:
        return by_text[text]
    names = [str(choice) for choice in by_text.values()]
    raise InputError(
        f"unknown {what} {value!r}: did you mean {nearest(text, names)!r}? "
        f"The choices are {', '.join(names)}"
    )
