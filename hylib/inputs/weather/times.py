"""Put the rows of a weather table on regular time steps.

In go a table and the `Facts` from its header. Out comes a `Timeline` whose value at each step is a
row of the table, or NaN at a gap, so that one timeline serves every column.
"""

import calendar
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from hylib.inputs.options import option, parse_zone
from hylib.inputs.reading import headers, undated
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.model import DAY, Column, Reading, Stamps, Table, new_year
from hylib.inputs.reading.publishers import Publisher
from hylib.inputs.reading.stamps import local_offset, read_stamps
from hylib.inputs.reading.timeline import Timeline, from_stamps
from hylib.inputs.weather.facts import Facts
from hylib.types import Array

#: Weather of 365 days that fits no real year's calendar is dated in this year.
_NOMINAL_YEAR = 2019


def find_timeline(
    table: Table, columns: list[Column], facts: Facts, publisher: Publisher, reading: Reading
) -> tuple[Timeline, Facts]:
    """Return the timeline of a table's rows, and the facts with what the stamps add to them."""
    rows = _row_numbers(table, columns)
    stamps = read_stamps(table, reading)
    zone = _stated_zone(table, stamps, facts, publisher)
    if reading.options.timezone:
        given_zone = parse_zone(reading.options.timezone)
        if zone and str(zone) != str(given_zone):
            reading.warn(
                f"The file's clock is {zone}, but {option('timezone')} is used.",
                code="file-overridden",
                key="timezone",
            )
        zone = given_zone
        facts = replace(facts, zones=())

    if not stamps:
        timeline = undated.from_count(rows, table, zone, reading)
        return _in_stated_year(timeline, int(facts.year or 0), reading), facts

    marks = stamps.marks or facts.stamps
    if publisher.name == "ERA5" and any(column.named("ssrd") for column in table.columns):
        marks = marks or "end"  # ERA5's irradiance is the sum over the hour before the stamp.
    stamps = replace(stamps, marks=marks)
    stamps = _join_typical_months(stamps, reading)
    timeline = from_stamps(rows, table, stamps, zone, publisher.stamps, reading)

    # A stamp within its step, such as 12:30, is the moment of its irradiance.
    minutes_into_step = (np.nanmin(stamps.wall) - timeline.start) % timeline.step
    if minutes_into_step:
        facts = replace(facts, sun_hours=minutes_into_step / 60)
    local_minutes = local_offset(table, stamps, reading)
    if local_minutes is not None:
        facts = replace(facts, local_zone=local_minutes / 60)
    return _close_leap_days(timeline, reading), facts


def _row_numbers(table: Table, columns: list[Column]) -> Array:
    """Number each row by the first that equals it, so that a repeat is not taken for a clash."""
    cells = table.cells[[column.position for column in columns]]
    hashes = pd.util.hash_pandas_object(cells, index=False).to_numpy()
    codes, _ = pd.factorize(hashes)
    _, first_row_of_code = np.unique(codes, return_index=True)
    return first_row_of_code[codes].astype(float)


def _stated_zone(
    table: Table, stamps: Stamps | None, facts: Facts, publisher: Publisher
) -> tzinfo | None:
    """Find the time zone that the file gives. Stamps that all carry an offset need none."""
    zone: tzinfo | None = None
    if facts.zones:
        zone = fixed_zone(round(facts.zones[0] * 60))
    elif stamps:
        zone = headers.stated_zone(table, stamps.column, publisher)
    if stamps and not np.isnan(stamps.offset).any():
        return None
    return zone


def _in_stated_year(timeline: Timeline, year: int, reading: Reading) -> Timeline:
    """Give undated rows the year that the header states, if they are enough to fill it."""
    if not 1900 < year < 2200:
        return timeline
    days = len(timeline.values) * timeline.step / DAY
    days_in_year = 366 if calendar.isleap(year) else 365
    if days == days_in_year:
        # This takes the place of the note that the rows have been put in a nominal year.
        reading.notes[-1] = f"The rows are {timeline.step}-minute steps from 1 January {year}."
        return replace(timeline, start=new_year(year), real_years=(year,))
    if days == 365:  # A leap year without 29 February keeps its nominal dates.
        return replace(timeline, real_years=(year,))
    return timeline


def _join_typical_months(stamps: Stamps, reading: Reading) -> Stamps:
    """Put a typical year's months in one year, even where some of its rows are missing."""
    # A stamp that ends its step is moved a minute back, so that midnight is in the day before.
    minutes_back = 1 if stamps.marks == "end" else 0
    minutes = stamps.wall - minutes_back
    times = pd.to_datetime(minutes, unit="m")
    years_per_month = pd.Series(times.year).groupby(times.month).nunique()
    if times.year.nunique() < 3 or years_per_month.max() > 1 or _is_leap_day(times).any():
        return stamps

    reading.note("The months are from different years, and are put in one nominal year.")
    follows_leap_day = times.is_leap_year & (times.month > 2)
    whole_days = times.day_of_year.to_numpy() - np.where(follows_leap_day, 2, 1)
    wall = new_year(_NOMINAL_YEAR) + whole_days * DAY + minutes % DAY + minutes_back
    return replace(stamps, wall=wall, nominal=True)


def _close_leap_days(timeline: Timeline, reading: Reading) -> Timeline:
    """Close the gap where 29 February is left out, as it often is from weather files."""
    minutes = timeline.start + timeline.step * np.arange(len(timeline.values))
    times = pd.to_datetime(minutes, unit="m")
    is_leap_day = _is_leap_day(times)
    is_left_out = is_leap_day.any() and np.isnan(timeline.values[is_leap_day]).all()
    if not is_left_out or is_leap_day[0]:
        return timeline

    year = times[0].year
    if times[-1].year != year:
        reading.note("29 February is left out, and repeats the 28th.")
        day_before = np.roll(timeline.values, DAY // timeline.step)
        return replace(timeline, values=np.where(is_leap_day, day_before, timeline.values))

    reading.note(f"{year} has no 29 February here, so it is put in a nominal year.")
    hours = np.broadcast_to(timeline.hours, is_leap_day.shape)
    return replace(
        timeline,
        start=timeline.start - new_year(year) + new_year(_NOMINAL_YEAR),
        values=timeline.values[~is_leap_day],
        hours=hours[~is_leap_day],
        real_years=(year,) if timeline.real_years is None else timeline.real_years,
    )


def _is_leap_day(times: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray((times.month == 2) & (times.day == 29))
