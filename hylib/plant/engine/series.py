"""Gather the time series that a scenario names onto one calendar: the weather years.

In goes a scenario. Out come its `Conditions`: one `layout.SERIES` record for each step.
"""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, StandInWarning
from hylib.inputs import datasets, years
from hylib.inputs.align import align
from hylib.plant.engine.bases.basis import Bases, SeriesBasis
from hylib.plant.engine.bases.years import FARM_SERIES
from hylib.plant.engine.layout import SERIES
from hylib.plant.scenario import FARMS, Scenario
from hylib.plant.scenario.conversion import farm_output
from hylib.plant.scenario.rules import check_price_currency
from hylib.plant.scenario.trace import READERS, read_trace
from hylib.types import HOURS_PER_YEAR, Array

_AUSTRALIA = (112, 154)  # the longitudes of the built-in series
_FAR_DEGREES = 15
#: The field of `SERIES` that holds the series of each table of a scenario.
_FIELDS = {
    "solar": "solar",
    "wind": "wind",
    "market": "price",
    "emissions": "intensity",
    "offtake": "demand",
}


@dataclass(frozen=True, eq=False)
class Conditions:
    """What a plant faces at each step, and where that came from."""

    index: pd.DatetimeIndex
    step_hours: float
    #: A `layout.SERIES` record for each step.
    table: np.ndarray
    #: The first step of each weather year, and the end of the last.
    bounds: tuple[int, ...]
    data: str
    notes: tuple[str, ...]
    #: The basis of each series, by its scenario key.
    bases: Bases
    warnings: tuple[DataWarning, ...] = ()

    @property
    def years(self) -> list[slice]:
        """The steps of each weather year."""
        return [slice(*ends) for ends in pairwise(self.bounds)]

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The series that plans read, each as an array of its own."""
        return {name: self.table[name].copy() for name in ("solar", "wind", "price", "demand")}

    def yearly_hours(self, name: str) -> Array:
        """A series summed over 8,760 hours of each weather year, shaped (weather years, 1, 1)."""
        return self._yearly_hours[name]

    @cached_property
    def _yearly_hours(self) -> dict[str, Array]:
        sums = {}
        for name in _FIELDS.values():
            means = np.array([self.table[name][year].mean() for year in self.years])
            sums[name] = HOURS_PER_YEAR * means[:, None, None]
        return sums

    def only(self, year: slice) -> "Conditions":
        """The conditions of just one of its `years`."""
        index = self.index[year]
        return replace(self, index=index, table=self.table[year], bounds=(0, len(index)))


@dataclass(frozen=True)
class _Source:
    """A call that gives a series, and what would make its result stale."""

    load: Callable[..., pd.Series]
    arguments: tuple[Hashable, ...]
    version: Hashable


def conditions(scenario: Scenario) -> Conditions:
    """A scenario's series. Files are read again only when they change."""
    sources = {}
    for key in READERS:
        weather = key.replace(".trace", ".weather")
        if scenario[key]:
            sources[key] = _Source(read_trace, (key, scenario[key]), scenario[key].version)
        elif scenario[weather]:
            given = scenario[weather]
            sources[weather] = _Source(farm_output, (weather, given), given.version)
        else:
            built_in = _built_in(scenario, key)
            if built_in:
                sources[key] = _Source(built_in.load, (), built_in.paths())
    found = _gather(tuple(sources.items()), scenario.series_years == "in order")
    prices = found.bases.get("market.prices")
    if prices and prices.currency:
        check_price_currency(scenario, "market.prices", prices.currency)
    if scenario.farms and scenario["market.dispatch"] == "optimal":
        _warn_of_stand_ins(found.bases)
    return found


def _warn_of_stand_ins(bases: Bases) -> None:
    """A stand-in's hours are made up, so the link between the weather and prices is lost."""
    for key in (*FARM_SERIES, "market.prices"):
        if key in bases and bases[key].data == "stand-in":
            message = (
                f"{key} is a stand-in, so sunny and windy hours do not meet their own prices, "
                "which misstates what trading is worth"
            )
            warnings.warn(message, StandInWarning, stacklevel=4)
            return


def _built_in(scenario: Scenario, key: str) -> datasets.Dataset | None:
    """The data set that takes the place of a series that was left out, if the plant needs one."""
    section = _table(key)
    if section in scenario.farms:
        return datasets.for_table(section, scenario.site)
    if section == "market" and scenario.market:
        return datasets.for_table(section, scenario.region, scenario.market.period)
    if section == "emissions" and scenario.market and scenario.emissions:
        constant = scenario.emissions.intensity_t_per_mwh is not None
        return None if constant else datasets.for_table(section, scenario.region)
    return None


@lru_cache(maxsize=64)
def _gather(sources: tuple[tuple[str, _Source], ...], in_order: bool) -> Conditions:
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        loaded = {key: source.load(*source.arguments) for key, source in sources}
        _check_places(loaded)
        costed, left_over = _whole_years(loaded, in_order)
        together = align(costed)
    index = together.index
    bounds = (0, *years.year_bounds(index)[1:-1], len(index))
    notes = [f"{key}: {note}" for key, one in loaded.items() for note in one.attrs["notes"]]
    span = index[-1] - index[0]
    bases = {key: SeriesBasis.of(one, _year_count(one), span) for key, one in loaded.items()}
    return Conditions(
        index,
        together.step_hours,
        _steps(index, together.values, bounds),
        bounds,
        datasets.data_label(*loaded.values()),
        (*notes, *left_over, *together.notes),
        bases,
        tuple(each.message for each in heard if isinstance(each.message, DataWarning)),
    )


def _steps(
    index: pd.DatetimeIndex, values: dict[str, Array], bounds: tuple[int, ...]
) -> np.ndarray:
    """The aligned series, by their scenario keys, as a `SERIES` record for each step."""
    table = np.ones(len(index), SERIES)
    for key, series in values.items():
        table[_FIELDS[_table(key)]] = series
    clock_hours = index.tz_localize(None).to_numpy().astype("datetime64[h]").astype(np.int64)
    table["ends_hour"] = np.diff(clock_hours, append=-1) != 0
    table["month"] = years.months(index)
    for start, end in pairwise(bounds):
        year = table[start:end]
        year["mean_intensity"] = year["intensity"].mean()
        year["hour"] = np.cumsum(year["ends_hour"]) - year["ends_hour"]
    return table


def _check_places(loaded: dict[str, pd.Series]) -> None:
    """Warn of series from places far apart, going by the longitudes that their files state."""
    for key, series in loaded.items():
        longitude = series.attrs.get("longitude")
        if longitude is None:
            continue
        for other_key, other in loaded.items():
            if other.attrs["data"] == "user":
                degrees_east = (other.attrs.get("longitude", longitude) - longitude + 180) % 360
                degrees_east -= 180
                is_far = degrees_east > _FAR_DEGREES  # so that each pair is reported once
                place = f"at {longitude + degrees_east:.0f}°"
            else:
                is_far = not _AUSTRALIA[0] < longitude < _AUSTRALIA[1]
                place = "in Australia"
            if is_far:
                message = f"{key} is at longitude {longitude:.0f}°, but {other_key} is {place}"
                _warn(f"{message}: check that they are of one plant", "places-far-apart", key)


def _whole_years(
    loaded: dict[str, pd.Series], in_order: bool
) -> tuple[dict[str, pd.Series], list[str]]:
    """What is costed of each series, with the leader first, and notes on what is left over."""
    counts = {key: _year_count(series) for key, series in loaded.items()}
    leader = _leader(loaded, counts, in_order)
    if in_order and counts.get("market.prices", 0) > 1:
        _check_first_year(leader, loaded)

    starts = [series.index[0] for series in loaded.values()]
    costed = {leader: loaded[leader]}
    notes = []
    for key, series in loaded.items():
        whole = years.whole_years(series, starts)
        # A series as long as the leader is left as it is, so that it is matched by the instant.
        costed[key] = whole if key == leader or counts[key] < counts[leader] else series
        if counts[key] and counts[leader] % counts[key]:
            message = (
                f"{key}'s {counts[key]} years repeat to cover {leader}'s {counts[leader]}, so some "
                "count more often than others: give series of equal length, or of whole multiples"
            )
            _warn(message, "years-repeat-unevenly", key)

        if counts[leader]:
            days_over = _days(series) - _days(whole)
            why = "only whole years are costed"
        else:
            days_over = _days(series) - _days(loaded[leader])
            why = f"{leader} is shorter"
        if days_over > 0 and series.attrs["data"] == "user":
            span = f"{days_over:,.0f} days" if days_over >= 2 else f"{days_over * 24:.3g} h"
            note = f"{key} has {span} left over, of {_days(series):,.0f} days: {why}."
            notes.append(note)
            if days_over >= 1:
                _warn(note, "days-left-over", key)
    return costed, notes


def _leader(loaded: dict[str, pd.Series], counts: dict[str, int], in_order: bool) -> str:
    """The key of the series that sets the calendar. `counts` has the whole years of each.

    The longest series leads. Among equals that is a farm, the user's own first; but years taken
    in order follow the prices'. A farm that is allowed to be short cuts the rest to its span.
    """

    def rank(key: str) -> tuple[bool, bool, int]:
        return _table(key) in FARMS, loaded[key].attrs["data"] == "user", counts[key]

    first_choice = max(loaded, key=rank)
    if not counts[first_choice]:
        return first_choice
    most_years = max(counts.values())
    longest = [key for key in loaded if counts[key] == most_years]
    if in_order and most_years > 1 and "market.prices" in longest:
        return "market.prices"
    return max(longest, key=rank)


def _check_first_year(leader: str, loaded: dict[str, pd.Series]) -> None:
    """Warn if years taken in order would begin part of the way through the prices."""
    first = years.label(loaded[leader].index[0])
    last = years.label(loaded[leader].index[-1])
    first_of_prices = years.label(loaded["market.prices"].index[0])
    if first < first_of_prices < last:
        message = (
            f"series_years = 'in order' starts with {leader}'s {first}, and so not with the "
            f"first year of market.prices, {first_of_prices}: cut {leader} to their length"
        )
        _warn(message, "series-starts-early", leader)


def _warn(message: str, code: str, key: str) -> None:
    warnings.warn(DataWarning(message, code=code, key=key), stacklevel=1)


def _table(key: str) -> str:
    return key.partition(".")[0]


def _year_count(series: pd.Series) -> int:
    return len(years.year_bounds(series.index)) - 1


def _days(series: pd.Series) -> float:
    return len(series) * series.attrs["step_minutes"] / 1440
