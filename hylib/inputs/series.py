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
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.inputs.options import option, parse_options, parse_zone
from hylib.inputs.reading import basis, clocks, gaps, headers, quantities, timeline, undated
from hylib.inputs.reading.columns import select
from hylib.inputs.reading.containers import find_paths, name_of, open_grids
from hylib.inputs.reading.model import Column, Grid, Reading, Stamps, Table, clock_text, spread
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.periods import unfold_days
from hylib.inputs.reading.publishers import Publisher, find_publisher
from hylib.inputs.reading.quantities import Quantity
from hylib.inputs.reading.sheets import find_table
from hylib.inputs.reading.stamps import local_offset, read_stamps
from hylib.inputs.weather.formats import holds_weather
from hylib.types import Array

#: A solar trace centres on noon to within this, even in a wide time zone or facing west.
NOON_HOURS = 3


def read_generation(source: Any, **options: Any) -> pd.Series:
    """A farm's output, per unit of its capacity."""
    return _read(source, quantities.GENERATION, options)


def read_prices(source: Any, **options: Any) -> pd.Series:
    """Electricity prices per MWh, in the source's own currency."""
    return _read(source, quantities.PRICE, options)


def read_intensity(source: Any, **options: Any) -> pd.Series:
    """The grid's emissions intensity, in t CO2e/MWh."""
    return _read(source, quantities.INTENSITY, options)


def read_demand(source: Any, **options: Any) -> pd.Series:
    """Demand for hydrogen, in kg/h."""
    return _read(source, quantities.DEMAND, options)


def read_irradiance(source: Any, **options: Any) -> pd.Series:
    """Global horizontal irradiance, in W/m²."""
    return _read(source, quantities.IRRADIANCE, options)


def fingerprint(source: str | Path) -> Hashable:
    """A key that changes when a file, or any that a glob matches, is changed, added or removed."""
    facts = ((path, path.stat()) for path in find_paths(source))
    return tuple((str(path.resolve()), stat.st_size, stat.st_mtime_ns) for path, stat in facts)


def check_daylight(series: pd.Series, name: str) -> None:
    """Warn if a solar trace peaks more than `NOON_HOURS` from noon, local time.

    A trace in UTC may peak at any hour, so it is checked only if its place is known.
    """
    index = series.index
    ahead = 0.0  # Hours by which local time leads the index.
    if index.tz is not None:
        offset = index[0].utcoffset().total_seconds() / 3600
        if (longitude := series.attrs.get("longitude")) is not None:
            ahead = longitude / 15 - offset
        elif (local := series.attrs.get("local_offset_minutes")) is not None:
            ahead = local / 60 - offset
        elif offset == 0:
            return
    hours = (index.hour + index.minute / 60).to_numpy() + ahead
    hours += series.attrs.get("step_minutes", 60) / 120
    centre = np.sum(series.to_numpy() * np.exp(2j * np.pi * hours / 24))
    # Midnight is at angle zero. A trace with next to no daily cycle has no peak to speak of.
    peak = np.angle(centre) * 12 / np.pi % 24
    if abs(peak - 12) > NOON_HOURS and abs(centre) > 0.1 * series.sum():
        when = "night" if centre.real > 0 else "far from noon"
        message = (
            f"{name} peaks at about {round(peak) % 24:02}:00 local time, which is {when}. Check "
            "that it is a solar trace; if its stamps are in UTC or another zone, set "
            f"{option('timezone')}."
        )
        key = f"{name}.timezone" if name == "solar.trace" else "timezone"
        warnings.warn(DataWarning(message, code="solar-peak-off-noon", key=key), stacklevel=2)


def _read(source: Any, quantity: Quantity, options: dict[str, Any]) -> pd.Series:
    reading = Reading(name_of(source), parse_options(options), isinstance(source, pd.Series))
    known = dict(getattr(source, "attrs", {}))  # What an earlier read found.
    grids = open_grids(source, reading)
    named = reading.options.column is not None or reading.one_series
    weather = quantity is quantities.GENERATION and not named and holds_weather(grids[0])
    advice = (
        "give it as `weather` in place of `trace` in a scenario (see docs/weather.md), or if a "
        f"column does hold output, set {option('column')}"
    )
    try:
        series = _series(grids, quantity, reading, "step_minutes" in known)
    except InputError:
        if weather:
            raise reading.error(f"this is a weather file, not a farm's output; {advice}") from None
        raise
    if weather and not grids[0].typed:
        reading.warn(
            f"This looks like a weather file, not a farm's output; {advice}.",
            code="weather-as-trace",
            key="column",
        )
    notes = tuple(dict.fromkeys([*known.get("notes", ()), *reading.notes]))
    inherited = basis.inherited(known, series.attrs)
    if "capacity_kw" in series.attrs:  # Values that are divided anew are per another capacity.
        known = {key: known[key] for key in known if key not in ("rating", "dc_ac_ratio")}
    series.attrs = {"data": "user", **known, **series.attrs, **inherited, "notes": notes}
    reading.issue_warnings(stacklevel=3)
    return series


def _series(
    grids: list[Grid], quantity: Quantity, reading: Reading, read_before: bool
) -> pd.Series:
    table = find_table(grids, reading)
    publisher = find_publisher(table)
    if publisher.name:
        reading.note(f"The layout is {publisher.name}'s.")
    reading.date_order = publisher.dates
    reading.small_values = quantity is quantities.PRICE and publisher.unit[:3] in ("USD", "EUR")
    table = unfold_days(publisher.headed(table), reading)
    stamps = read_stamps(table, reading)
    column, rows = select(table, stamps, quantity, publisher, reading)
    table, stamps = table.take(rows), stamps and stamps.take(rows)
    values, cell_unit = parse_numbers(table, column, reading)
    if np.count_nonzero(~np.isnan(values)) < 2:
        raise reading.error(f"column {column.title} has fewer than two values")
    zone = _zone(table, stamps, publisher, reading)
    if stamps:
        line = timeline.from_stamps(values, table, stamps, zone, publisher.stamps, reading)
    else:
        line = undated.from_count(values, table, zone, reading)

    labels = [[label] for label in column.labels[::-1]]
    stated = [[text] for text in headers.stated_units(table, column, reading)]
    evidence = [[cell_unit], *labels, *stated, headers.title_units(table), [publisher.unit]]
    stated_unit = quantities.choose_unit(quantity, evidence, reading)
    unit = stated_unit
    if unit is None and read_before and quantity is quantities.PRICE:
        unit = quantity.units[0]
    if quantity is quantities.GENERATION:
        values, unit = _per_unit(line, unit, table, column, reading)
    else:
        values = quantities.convert(line.values, line.hours, quantity, unit, reading)
    series = gaps.fill_gaps(values, line, reading)

    found: dict[str, Any] = {
        "step_minutes": line.step,
        "calendar_years": line.real_years,
        "unit": (unit or quantity.units[0]).name,
        "unit_stated": stated_unit is not None,
        "longitude": headers.stated_longitude(table),
        "local_offset_minutes": local_offset(table, stamps, reading) if stamps else None,
    }
    if line.real_years is None:
        found["calendar_years"] = basis.calendar_years(series.index)
    if unit and quantity is quantities.GENERATION:
        found |= basis.of_output(series, unit, table, column, publisher, reading)
    if line.offset == 0 and publisher.zone and found["local_offset_minutes"] is None:
        found["local_offset_minutes"] = clocks.standard_offset(parse_zone(publisher.zone)) or None
    if quantity is quantities.PRICE:
        cells = list(map(str, table[column].iloc[spread(len(table), 20)]))
        evidence = [cells, *evidence, headers.titles(table)]
        found["currency"] = quantities.choose_currency(evidence, reading)
        if not found["currency"] and any("$" in text for group in evidence for text in group):
            found["currency_sign"] = "$"
    series.attrs = {name: value for name, value in found.items() if value is not None}
    return series


def _zone(
    table: Table, stamps: Stamps | None, publisher: Publisher, reading: Reading
) -> tzinfo | None:
    """The user's time zone, else the file's."""
    given = reading.options.timezone
    if stamps is None or not np.isnan(stamps.offset).any():
        return parse_zone(given) if given else None
    stated = headers.stated_zone(table, stamps.column, publisher)
    if not given:
        return stated
    if stated and str(stated) != str(parse_zone(given)):
        reading.warn(
            f"The file's stamps seem to be in {stated}, but {option('timezone')} is used.",
            code="file-overridden",
            key="timezone",
        )
    return parse_zone(given)


def _per_unit(
    line: timeline.Timeline,
    unit: quantities.Unit | None,
    table: Table,
    column: Column,
    reading: Reading,
) -> tuple[Array, quantities.Unit]:
    stated_kw = headers.stated_capacity_kw(table, reading)
    values, unit = quantities.per_unit(line.values, line.hours, unit, stated_kw, reading)
    if (negative := values < 0).any():
        when = clock_text(line.start + int(negative.argmax()) * line.step)
        raise reading.error(
            f"column {column.title} has {line.values[negative][0]:g} at {when}, and generation "
            "cannot be so far under zero; if it marks a missing value, empty the cell"
        )
    if line.step > 60:
        reading.warn(
            f"Steps of {line.step} minutes hide the swings that decide a plant's output.",
            code="coarse-steps",
        )
    return values, unit
