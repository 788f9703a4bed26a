"""Read hours and periods that are counted within each day, down a column or across a row.

`unfold_days` takes a `Table` with a day to each row, and gives one with a period to each row.
`add_counts` takes `Stamps` that are days alone, and gives them their times of day.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hylib.inputs.reading.dates import as_text
from hylib.inputs.reading.model import DAY, Column, Reading, Stamps, Table, spread
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.timing import ENDING, find_part, is_part, is_stamp, is_timing
from hylib.types import Array

# The plain words of a period's heading: "1", "he 24" or "00 30 01 00", which is 00:30-01:00
_PERIOD_HEADING = r"(h|he|p|hour|period)? ?\d+( \d\d){0,3}"
# A time other than midnight, after a date: " 13:00" or "t00:30"
_TIME_OF_DAY = r"[ t](?!0?0:00)\d+:\d\d"


def unfold_days(table: Table, reading: Reading) -> Table:
    """Turn a row for each day, with a column for each period, into a row for each period."""
    periods = [column for column in table.columns if column.named(_PERIOD_HEADING)]
    others = [column for column in table.columns if not column.named(_PERIOD_HEADING)]
    if len(periods) < 20 or _has_times_of_day(table, others):
        return table
    has_days = any(column.kind == "date" for column in others) or find_part(table, "day")
    if not has_days and reading.options.column is not None:
        return table
    if not has_days or len(periods) not in (24, 48, 96, 144, 288):
        raise reading.error(
            f"there are {len(periods)} numbered columns; with a day to each row, there must be 24, "
            "48, 96 or 288 of them, after a date or the columns Year, Month and Day"
        )

    days = replace(table, cells=table.cells[[column.position for column in others]])
    unfolded = days.take(np.repeat(np.arange(len(table)), len(periods)))
    period_column = Column(table.cells.shape[1], ("period",), "number")
    value_heading = f"{periods[0].heading} to {periods[-1].heading}"
    value_column = Column(period_column.position + 1, (value_heading,), "number")
    positions = [column.position for column in _in_order_of_time(periods)]
    values = table.cells[positions].to_numpy().ravel()
    cells = unfolded.cells.copy()
    cells[period_column.position] = np.tile(np.arange(1, len(periods) + 1), len(table))
    cells[value_column.position] = pd.Series(values, index=cells.index, dtype=values.dtype)
    reading.note(f"Each row is a day of {len(periods)} periods.")
    kept = [column for column in others if column.kind != "number" or is_timing(column)]
    return replace(unfolded, columns=[*kept, period_column, value_column], cells=cells)


def _has_times_of_day(table: Table, columns: list[Column]) -> bool:
    """Tell whether the rows have times of their own, so that a row is not a whole day."""
    if find_part(table, "hour") or any(column.kind == "time" for column in columns):
        return True
    for column in columns:
        if column.kind == "date":
            sample = table[column].iloc[spread(len(table), 20)]
            if any(re.search(_TIME_OF_DAY, as_text(cell)) for cell in sample):
                return True
    return False


def _in_order_of_time(periods: list[Column]) -> list[Column]:
    """Sort the periods' columns by their headings, unless a closing 00:00 ends the day."""
    ends_at_midnight = ":" in periods[-1].heading and not any(_heading_numbers(periods[-1]))
    if ends_at_midnight and _heading_numbers(periods[0]) < _heading_numbers(periods[1]):
        return periods
    return sorted(periods, key=_heading_numbers)


def _heading_numbers(column: Column) -> list[int]:
    """List the numbers in a column's lowest heading: 13 and 30 for "13:30"."""
    return [int(digits) for digits in re.findall(r"\d+", column.labels[-1])]


def find_counter(table: Table, days: Array) -> Column | None:
    """Find the column, whatever its heading, that counts the periods under each date."""
    if not pd.Series(days).duplicated().any():
        return None
    for column in table.columns:
        if column.kind == "number":
            counts = pd.to_numeric(table[column], errors="coerce").astype(float).to_numpy()
            by_day = pd.Series(counts).groupby(days).agg(["min", "max", "nunique"])
            is_unbroken = by_day["nunique"] == by_day["max"] - by_day["min"] + 1
            is_whole_day = is_unbroken & (by_day["min"] <= 1) & (by_day["max"] >= 22)
            if is_whole_day.mean() >= 0.5:
                return column
    return None


def add_counts(stamps: Stamps, table: Table, column: Column, reading: Reading) -> Stamps:
    """Add a column of numbers, which give the time of day, to stamps that are days alone."""
    counts = parse_numbers(table, column, reading)[0]
    if np.isnan(counts).all() or np.isnan(stamps.wall).all():
        return replace(stamps, wall=stamps.wall + counts)
    last_counts = pd.Series(counts).groupby(stamps.wall).max()  # There is one for each day.
    highest = last_counts.max()

    if (counts % 1 > 0).any():  # These are decimal hours, or a spreadsheet's fractions of a day.
        minutes_per_count = DAY if highest <= 1 else 60
        return replace(stamps, wall=stamps.wall + np.round(counts * minutes_per_count))

    ends_like_a_clock = last_counts.median() == highest and 2300 <= highest <= 2400
    if ends_like_a_clock and column != find_part(table, "period"):  # 1330 means 13:30.
        wall = stamps.wall + counts // 100 * 60 + counts % 100
        return replace(stamps, wall=wall, marks="end" if highest == 2400 else None)

    minute_column = find_part(table, "minute")
    if minute_column:
        wall = stamps.wall + counts * 60 + parse_numbers(table, minute_column, reading)[0]
        return replace(stamps, wall=wall, marks="end" if highest == 24 else None)
    return _add_periods(stamps, table, column, counts, last_counts, reading)


def _add_periods(
    stamps: Stamps,
    table: Table,
    column: Column,
    counts: Array,
    last_counts: pd.Series,
    reading: Reading,
) -> Stamps:
    """Add whole hours or periods, which are counted from 0 or from 1."""
    is_hourly = is_part(column, "hour") or is_stamp(column)
    highest = last_counts.max()
    fills_a_day = highest >= (24 if is_hourly else 23)
    if np.nanmin(counts) >= 1 and (fills_a_day or column.mentions(ENDING)):
        first_count = 1
        marks = "counted"
    else:
        first_count = 0
        marks = "end" if column.mentions(ENDING) else "start"
    periods_before = counts - first_count
    periods_in_day = last_counts - first_count + 1

    lengths = pd.Series(60.0, last_counts.index) if is_hourly else _period_lengths(periods_in_day)
    if lengths.isna().any():
        raise table.error(0, column, "is one of too few periods to show their length; give times")
    if is_hourly and highest > 48:  # These are hours of the year.
        periods_before = periods_before % 24
    wall = stamps.wall + periods_before * lengths.reindex(stamps.wall).to_numpy()
    if is_hourly:
        wall += _minutes_into_hour(table, reading)

    extra_minutes = periods_in_day * lengths - DAY
    standard = _runs_through_changes(extra_minutes)
    if standard:
        wall += _shifts_to_standard_time(extra_minutes).reindex(stamps.wall).to_numpy()
        reading.note("Days of 23 and 25 hours show daylight saving; times are made standard.")
    return replace(stamps, wall=wall, marks=marks, standard=standard)


def _minutes_into_hour(table: Table, reading: Reading) -> Array | float:
    """Return each row's minutes, where a column of periods splits each hour into 2, 4 or 12."""
    column = find_part(table, "period")
    if not column:
        return 0
    parts = parse_numbers(table, column, reading)[0]
    parts_per_hour = np.nanmax(parts)
    return (parts - 1) * 60 / parts_per_hour if parts_per_hour in (2, 4, 12) else 0


def _period_lengths(periods_in_day: pd.Series) -> pd.Series:
    """Return the minutes in each day's periods, from their count.

    Markets have made their periods shorter but never longer, so lengths only fall from day to day.
    """
    lengths = pd.Series(np.nan, periods_in_day.index)
    for minutes in (60, 30, 20, 15, 10, 5, 1):
        makes_a_day = (periods_in_day * minutes - DAY).isin([-60, 0, 60])
        lengths[makes_a_day] = minutes
    return lengths.cummin().ffill().bfill()


def _runs_through_changes(extra_minutes: pd.Series) -> bool:
    """Tell whether a count runs on as the clocks change, from each day's minutes beyond 24 hours.

    A day of 25 hours shows it. In a file that ends before autumn, so does a Sunday of 23.
    """
    days = pd.to_datetime(extra_minutes.index, unit="m")
    is_spring_sunday = (days.day_of_week == 6) & days.month.isin([3, 4, 9, 10])
    is_recent = extra_minutes.index > extra_minutes.index.max() - 210 * DAY
    has_long_day = (extra_minutes == 60).any()
    has_short_sunday = (extra_minutes[is_spring_sunday & is_recent] == -60).any()
    return bool(has_long_day or has_short_sunday)


def _shifts_to_standard_time(extra_minutes: pd.Series) -> pd.Series:
    """Return the minutes that move each day's midnight to standard time: -60 in summer, or 0."""
    clock_changes = extra_minutes.where(extra_minutes.abs() == 60, 0)
    gained = clock_changes.cumsum()
    gained_in_winter = max(gained.max(), 0)  # It is 60 where the file starts in summer.
    return gained.shift(fill_value=0) - gained_in_winter
