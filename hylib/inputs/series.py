"""Read generation, prices and other time series from users' files, as they are.

Each reader takes a path, a glob, a Series, a DataFrame or an array, and the options of
`ReadOptions`. It gives floats on a regular index of interval starts, in a fixed-offset time zone
where one is known. ``attrs`` holds `data`, `step_minutes` and `notes` on how the source was read
and, where the source shows them, `longitude`, `local_offset_minutes` and `currency`, or a bare
`currency_sign`. It also holds the series' basis, which `hylib.inputs.reading.basis` describes.
"""

import warnings
from collections.abc import Hashable
from datetime import tzinfo
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.inputs.options import option, parse_options, parse_zone
from hylib.inputs.reading import basis, clocks, gaps, headers, quantities, undated
from hylib.inputs.reading.columns import select
from hylib.inputs.reading.containers import find_paths, name_of, open_grids
from hylib.inputs.reading.model import Column, Grid, Reading, Stamps, Table, clock_text, spread
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.periods import unfold_days
from hylib.inputs.reading.publishers import Publisher, find_publisher
from hylib.inputs.reading.quantities import Quantity, Unit
from hylib.inputs.reading.sheets import find_table
from hylib.inputs.reading.stamps import local_offset, read_stamps
from hylib.inputs.reading.timeline import Timeline, from_stamps
from hylib.inputs.weather.formats import holds_weather
from hylib.types import Array

#: A solar trace centres on noon to within these hours, even in a wide time zone or facing west.
NOON_HOURS = 3


def read_generation(source: Any, **options: Any) -> pd.Series:
    """Read a farm's output, per unit of its capacity."""
    return _read(source, quantities.GENERATION, options)


def read_prices(source: Any, **options: Any) -> pd.Series:
    """Read electricity prices per MWh, in the source's own currency."""
    return _read(source, quantities.PRICE, options)


def read_intensity(source: Any, **options: Any) -> pd.Series:
    """Read the grid's emissions intensity, in t CO2e/MWh."""
    return _read(source, quantities.INTENSITY, options)


def read_demand(source: Any, **options: Any) -> pd.Series:
    """Read the demand for hydrogen, in kg/h."""
    return _read(source, quantities.DEMAND, options)


def read_irradiance(source: Any, **options: Any) -> pd.Series:
    """Read the global horizontal irradiance, in W/m²."""
    return _read(source, quantities.IRRADIANCE, options)


def fingerprint(source: str | Path) -> Hashable:
    """Make a key that changes when a file, or any that a glob matches, changes, comes or goes."""
    versions = []
    for path in find_paths(source):
        status = path.stat()
        versions.append((str(path.resolve()), status.st_size, status.st_mtime_ns))
    return tuple(versions)


def check_daylight(series: pd.Series, name: str) -> None:
    """Warn if a solar trace peaks more than `NOON_HOURS` from noon, local time.

    A trace in UTC may peak at any hour, so it is checked only if its place is known.
    """
    to_local_time = _hours_to_local_time(series)
    if to_local_time is None:
        return
    hours = (series.index.hour + series.index.minute / 60).to_numpy() + to_local_time
    hours += series.attrs.get("step_minutes", 60) / 120  # Move to the middle of each step.
    # Each step is an arrow on a 24-hour dial, as long as its output. Midnight is at angle zero.
    resultant = np.sum(series.to_numpy() * np.exp(2j * np.pi * hours / 24))
    peak_hour = np.angle(resultant) * 12 / np.pi % 24
    has_daily_cycle = abs(resultant) > 0.1 * series.sum()
    if has_daily_cycle and abs(peak_hour - 12) > NOON_HOURS:
        when = "night" if resultant.real > 0 else "far from noon"
        message = (
            f"{name} peaks at about {round(peak_hour) % 24:02}:00 local time, which is {when}. "
            "Check that it is a solar trace; if its stamps are in UTC or another zone, set "
            f"{option('timezone')}."
        )
        key = f"{name}.timezone" if name == "solar.trace" else "timezone"
        warnings.warn(DataWarning(message, code="solar-peak-off-noon", key=key), stacklevel=2)


def _hours_to_local_time(series: pd.Series) -> float | None:
    """Return the hours by which local time leads the index, or None if that cannot be known."""
    if series.index.tz is None:
        return 0.0
    offset_hours = series.index[0].utcoffset().total_seconds() / 3600
    longitude = series.attrs.get("longitude")
    if longitude is not None:
        return longitude / 15 - offset_hours
    local_minutes = series.attrs.get("local_offset_minutes")
    if local_minutes is not None:
        return local_minutes / 60 - offset_hours
    return None if offset_hours == 0 else 0.0


def _read(source: Any, quantity: Quantity, options: dict[str, Any]) -> pd.Series:
    """Read a source as a quantity, and say so if it is weather that was given as a trace."""
    reading = Reading(name_of(source), parse_options(options), isinstance(source, pd.Series))
    earlier_attrs = dict(getattr(source, "attrs", {}))  # These are what an earlier read found.
    grids = open_grids(source, reading)
    column_is_chosen = reading.options.column is not None or reading.one_series
    looks_like_weather = (
        quantity is quantities.GENERATION and not column_is_chosen and holds_weather(grids[0])
    )
    advice = (
        "give it as `weather` in place of `trace` in a scenario (see docs/weather.md), or if a "
        f"column does hold output, set {option('column')}"
    )
    try:
        series = _read_grids(grids, quantity, reading, read_before="step_minutes" in earlier_attrs)
    except InputError:
        if looks_like_weather:
            raise reading.error(f"this is a weather file, not a farm's output; {advice}") from None
        raise
    if looks_like_weather and not grids[0].typed:
        reading.warn(
            f"This looks like a weather file, not a farm's output; {advice}.",
            code="weather-as-trace",
            key="column",
        )
    series.attrs = _merge_attrs(earlier_attrs, series.attrs, reading)
    reading.issue_warnings(stacklevel=3)
    return series


def _merge_attrs(
    earlier: dict[str, Any], found: dict[str, Any], reading: Reading
) -> dict[str, Any]:
    """Combine the `attrs` of this read with those of an earlier one that still hold."""
    notes = tuple(dict.fromkeys([*earlier.get("notes", ()), *reading.notes]))
    inherited = basis.inherited(earlier, found)
    if "capacity_kw" in found:  # Values that are divided anew are per another capacity.
        earlier = {key: earlier[key] for key in earlier if key not in ("rating", "dc_ac_ratio")}
    return {"data": "user", **earlier, **found, **inherited, "notes": notes}


def _read_grids(
    grids: list[Grid], quantity: Quantity, reading: Reading, *, read_before: bool
) -> pd.Series:
    """Run the stages of `hylib.inputs.reading`: find the table, its column, times and unit."""
    table = find_table(grids, reading)
    publisher = find_publisher(table)
    if publisher.name:
        reading.note(f"The layout is {publisher.name}'s.")
    reading.date_order = publisher.dates
    reading.small_values = quantity is quantities.PRICE and publisher.unit[:3] in ("USD", "EUR")
    table = unfold_days(publisher.headed(table), reading)

    stamps = read_stamps(table, reading)
    column, rows = select(table, stamps, quantity, publisher, reading)
    table = table.take(rows)
    if stamps:
        stamps = stamps.take(rows)
    values, cell_unit = parse_numbers(table, column, reading)
    if np.count_nonzero(~np.isnan(values)) < 2:
        raise reading.error(f"column {column.title} has fewer than two values")

    zone = _time_zone(table, stamps, publisher, reading)
    if stamps:
        timeline = from_stamps(values, table, stamps, zone, publisher.stamps, reading)
    else:
        timeline = undated.from_count(values, table, zone, reading)

    unit_texts = _unit_texts(cell_unit, table, column, publisher, reading)
    stated_unit = quantities.choose_unit(quantity, unit_texts, reading)
    unit = stated_unit
    if unit is None and read_before and quantity is quantities.PRICE:
        unit = quantity.units[0]  # The earlier read has already converted the prices.
    if quantity is quantities.GENERATION:
        values, unit = _per_unit(timeline, unit, table, column, reading)
    else:
        values = quantities.convert(timeline.values, timeline.hours, quantity, unit, reading)
    series = gaps.fill_gaps(values, timeline, reading)

    found: dict[str, Any] = {
        "step_minutes": timeline.step,
        "calendar_years": timeline.real_years,
        "unit": (unit or quantity.units[0]).name,
        "unit_stated": stated_unit is not None,
        "longitude": headers.stated_longitude(table),
        "local_offset_minutes": _local_offset(table, stamps, timeline, publisher, reading),
    }
    if timeline.real_years is None:
        found["calendar_years"] = basis.calendar_years(series.index)
    if unit and quantity is quantities.GENERATION:
        found |= basis.of_output(series, unit, table, column, publisher, reading)
    if quantity is quantities.PRICE:
        found |= _currency(unit_texts, table, column, reading)
    series.attrs = {name: value for name, value in found.items() if value is not None}
    return series


def _time_zone(
    table: Table, stamps: Stamps | None, publisher: Publisher, reading: Reading
) -> tzinfo | None:
    """Return the user's time zone, else the file's."""
    given = parse_zone(reading.options.timezone) if reading.options.timezone else None
    if stamps is None or not np.isnan(stamps.offset).any():  # No stamp lacks its offset.
        return given
    stated = headers.stated_zone(table, stamps.column, publisher)
    if given is None:
        return stated
    if stated and str(stated) != str(given):
        reading.warn(
            f"The file's stamps seem to be in {stated}, but {option('timezone')} is used.",
            code="file-overridden",
            key="timezone",
        )
    return given


def _local_offset(
    table: Table, stamps: Stamps | None, timeline: Timeline, publisher: Publisher, reading: Reading
) -> int | None:
    """Return local standard time in minutes ahead of UTC, if the file or its publisher shows it."""
    offset = local_offset(table, stamps, reading) if stamps else None
    if offset is None and timeline.offset == 0 and publisher.zone:
        return clocks.standard_offset(parse_zone(publisher.zone)) or None
    return offset


def _unit_texts(
    cell_unit: str, table: Table, column: Column, publisher: Publisher, reading: Reading
) -> list[list[str]]:
    """Collect the text that may give a column's unit, in groups from the surest to the least."""
    groups = [[cell_unit]]
    groups += [[label] for label in reversed(column.labels)]
    groups += [[text] for text in headers.stated_units(table, column, reading)]
    groups.append(headers.title_units(table))
    groups.append([publisher.unit])
    return groups


def _currency(
    unit_texts: list[list[str]], table: Table, column: Column, reading: Reading
) -> dict[str, Any]:
    """Find the `currency` of prices, or else a `currency_sign`, which several currencies share."""
    sample = table[column].iloc[spread(len(table), 20)]
    groups = [list(map(str, sample)), *unit_texts, headers.titles(table)]
    currency = quantities.choose_currency(groups, reading)
    found = {"currency": currency}
    if not currency and any("$" in text for text in chain.from_iterable(groups)):
        found["currency_sign"] = "$"
    return found


def _per_unit(
    timeline: Timeline, unit: Unit | None, table: Table, column: Column, reading: Reading
) -> tuple[Array, Unit]:
    """Convert a farm's output to a share of its capacity, and return the unit that it was in."""
    stated_kw = headers.stated_capacity_kw(table, reading)
    values, unit = quantities.per_unit(timeline.values, timeline.hours, unit, stated_kw, reading)
    is_negative = values < 0
    if is_negative.any():
        first = int(is_negative.argmax())
        when = clock_text(timeline.start + first * timeline.step)
        raise reading.error(
            f"column {column.title} has {timeline.values[first]:g} at {when}, and generation "
            "cannot be so far under zero; if it marks a missing value, empty the cell"
        )
    if timeline.step > 60:
        reading.warn(
            f"Steps of {timeline.step} minutes hide the swings that decide a plant's output.",
            code="coarse-steps",
        )
    return values, unit
