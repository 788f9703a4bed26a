"""Find the columns that give the time, and read one stamp for each row.

A `Table` goes in, and `Stamps` come out. The date is from one column, or from columns of years,
months and days. Where it has no time of day, that is added from a further column. The stamps stay
on the clock that they were written by, with their offsets from UTC where the table shows those.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading import dates
from hylib.inputs.reading.dates import Times, as_text
from hylib.inputs.reading.model import (
    DAY,
    Column,
    Kind,
    Reading,
    Stamps,
    Table,
    distinct,
    headed,
    listing,
    placed,
    spread,
    terms,
    words,
)
from hylib.inputs.reading.numbers import MISSING, parse_numbers
from hylib.inputs.reading.periods import add_counts, find_counter
from hylib.inputs.reading.timing import (
    CLERICAL,
    ENDING,
    REPEAT_FLAG,
    STARTING,
    UTC,
    ZONE_COLUMN,
    find_part,
    is_part,
    is_stamp,
    is_timing,
)
from hylib.types import Array

_NOT_A_DATE = "is not a date that is known; write 2024-01-31 13:00"
_SPREADSHEET_EPOCH = -25569  # 30 December 1899, in days from 1970.
_WIDEST_OFFSET = 14 * 60  # No clock is more minutes than this from UTC.
_ENDS_IN_OFFSET = re.compile(r":\d\d(\.\d+)?(z|[+-][\d:]{4,})$")  # ":00z" or ":00+01:00"


def read_stamps(table: Table, reading: Reading) -> Stamps | None:
    """The time of each row, or None if the table gives no dates."""
    given = terms(table.columns, reading.options.time_column)
    named = [_named_column(table, term, reading) for term in given]
    found = _find_dates(table, named, reading)
    if found is None:
        _refuse_unread_dates(table, named)
        return None
    date_column, times = found
    repeat = _repeat_marks(table, times)
    stamps = Stamps(
        date_column, times.wall, times.offset, repeat, times.stamps, nominal=times.nominal
    )

    time_column = _find_time_of_day(table, stamps, named) or date_column
    if time_column != date_column:
        stamps = _with_time_of_day(stamps, table, time_column, reading)
    for column in named:
        if column not in (date_column, time_column) and not is_timing(column):
            raise reading.error(f"{option('time_column')}: {column.title} holds no dates or times")

    stamps = _with_closing_midnights(stamps, reading)
    marks = stamps.marks or _marks_by_heading(time_column)
    stamps = replace(stamps, marks=marks, sources=_sources(table, date_column, time_column))
    if named or sum(column.kind == "date" for column in table.columns) > 1:
        reading.note(f"Times are from column {stamps.column.title}.")
    return _with_offsets(stamps, table, date_column, reading)


def local_offset(table: Table, stamps: Stamps, reading: Reading) -> int | None:
    """The minutes by which local standard time leads UTC, if a column of local stamps shows it."""
    stamps_are_utc = stamps.column.mentions(UTC) or not stamps.offset.any()
    for column in table.columns:
        if column.mentions("local") or (stamps_are_utc and not column.mentions(UTC)):
            ahead = _minutes_ahead(table, column, stamps, reading)
            if ahead is not None:
                shares = pd.Series(ahead).value_counts(normalize=True)
                return int(shares.index[shares > 0.05].min())  # Of summer's and winter's.
    return None


def _sources(table: Table, date_column: Column, time_column: Column) -> tuple[Column, ...]:
    """The columns that make up a stamp, in the table's order."""
    used = [date_column, time_column]
    if is_part(date_column, "day"):
        used += filter(None, [find_part(table, "year"), find_part(table, "month")])
    if time_column != date_column and time_column.kind == "number":
        used += filter(None, [find_part(table, "minute")])
    return tuple(column for column in table.columns if column in used)


def _named_column(table: Table, term: str, reading: Reading) -> Column:
    """The column that one term of the `time_column` option names."""
    found = headed(table.columns, term) or placed(table.columns, term)
    if len(found) != 1:
        titles = listing(column.title for column in found or table.columns)
        raise reading.error(
            f"{option('time_column')} has {term.strip()!r}, which must name just one of {titles}"
        )
    column = found[0]
    if column.kind == "text" and column != find_part(table, "month"):
        raise table.error(0, column, _NOT_A_DATE)
    return column


def _find_dates(table: Table, named: list[Column], reading: Reading) -> tuple[Column, Times] | None:
    """The best column of dates, or else that of days beside months, and the times that it gives."""
    month = find_part(table, "month")
    day = find_part(table, "day")
    candidates = _of_kind(table, "date")
    if candidates or not (month and day):
        numbers = _of_kind(table, "number")
        candidates += [column for column in numbers if is_stamp(column) or is_part(column, "hour")]
    for column in (*named, *_best_first(table, candidates)):
        times = _read_dates(table, column, reading)
        if times:
            return column, times
    if month and day:
        return day, _from_parts(table, month, day, reading)
    return None


def _of_kind(table: Table, kind: Kind) -> list[Column]:
    return [column for column in table.columns if column.kind == kind]


def _best_first(table: Table, columns: list[Column]) -> list[Column]:
    """The best column tells the most rows apart, is in UTC, and starts the interval."""
    if len(columns) < 2:
        return columns
    distinct_times = {
        column: 0 if column.mentions(CLERICAL) else table[column].nunique() for column in columns
    }
    most = max(distinct_times.values())

    def drawbacks(column: Column) -> tuple[bool, ...]:
        """What counts against a column, the gravest first."""
        is_utc = column.mentions(UTC)
        has_offset = bool(_ENDS_IN_OFFSET.search(as_text(table[column].iloc[0])))
        return (
            distinct_times[column] < 0.6 * most,
            not (is_utc or has_offset),
            column.mentions(ENDING),
            not is_utc,
            column.mentions("local"),
            column.kind == "number",
            not (is_stamp(column) or column.named("settlementdate")),
        )

    return sorted(columns, key=drawbacks)


def _read_dates(table: Table, column: Column, reading: Reading) -> Times | None:
    """A column's dates, if it holds any: typed, as text, or as numbers of some kind."""
    cells = table[column]
    if cells.dtype.kind == "M":
        return dates.from_datetimes(cells)
    if column.kind == "date" or (dates.is_date(cells.iloc[0]) and dates.is_date(cells.iloc[-1])):
        return dates.parse_dates(dates.as_texts(cells), reading)
    if column.kind == "number":
        return _from_numbers(table, column, reading)
    return None


def _from_numbers(table: Table, column: Column, reading: Reading) -> Times | None:
    """Dates held as a spreadsheet's day numbers or as Unix time, which their size shows."""
    numbers = parse_numbers(table, column, reading)[0]
    least = np.nanmin(numbers)
    most = np.nanmax(numbers)
    if least > 18_000 and most < 80_000:  # From 1949 to 2119.
        reading.note("Dates are read as a spreadsheet's day numbers.")
        wall = np.round((numbers + _SPREADSHEET_EPOCH) * DAY)
        return Times(wall, offset=np.full(len(table), np.nan))
    for per_second in (1, 1e3, 1e6, 1e9):
        if least > 3e8 * per_second and most < 5e9 * per_second:  # From 1979 to 2128.
            reading.note("Dates are read as Unix time.")
            wall = np.round(numbers / per_second / 60)
            return Times(wall, offset=np.zeros(len(table)))
    return None


def _from_parts(table: Table, month: Column, day: Column, reading: Reading) -> Times:
    """Dates held in columns of months and days, and perhaps of years."""
    if month.kind == "text":
        codes, names = distinct(table[month])
        months = np.array([dates.month_number(name) for name in names])[codes]
    else:
        months = parse_numbers(table, month, reading)[0]
    year = find_part(table, "year")
    if year:
        years = parse_numbers(table, year, reading)[0]
    else:
        years = np.full(len(table), np.nan)
        reading.note("The dates have no year, so a nominal one is used.")
    days = parse_numbers(table, day, reading)[0]
    wall = dates.from_parts(years, months, days)
    return Times(wall, offset=np.full(len(wall), np.nan), nominal=bool(np.isnan(years).all()))


def _refuse_unread_dates(table: Table, named: list[Column]) -> None:
    """Refuse text that looks like dates, so that its rows do not pass for values without dates."""
    for column in table.columns:
        sample = table[column].iloc[spread(len(table))].astype(str)
        has_many_digits = sample.str.count(r"\d").median() >= 6
        varies = sample.nunique() > len(sample) / 30 + 1
        looks_like_dates = is_stamp(column) or (has_many_digits and varies)
        if column in named or (column.kind == "text" and looks_like_dates):
            raise table.error(0, column, _NOT_A_DATE)


def _find_time_of_day(table: Table, stamps: Stamps, named: list[Column]) -> Column | None:
    """Where the dates are days alone, the column of times, hours or periods that goes with them."""
    if np.nansum(stamps.wall % DAY):
        return None
    date_columns = [stamps.column, *(find_part(table, name) for name in ("year", "month", "day"))]
    candidates = (
        *named,
        *_best_first(table, _of_kind(table, "time")),
        find_part(table, "hour"),
        *filter(is_stamp, _of_kind(table, "number")),
        find_part(table, "period"),
    )
    for column in candidates:
        if column and column not in date_columns:
            return column
    return find_counter(table, stamps.wall)


def _with_time_of_day(
    stamps: Stamps, table: Table, time_column: Column, reading: Reading
) -> Stamps:
    """Add a column of times, hours or periods to stamps that are days alone."""
    date_column = stamps.column
    if date_column.kind == "date":  # A date may be written once, beside its day's first row.
        cells = table[date_column]
        is_blank = (cells.isna() | (cells == "")).to_numpy(bool)
        last_dated_row = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(table))))
        stamps = replace(stamps, wall=stamps.wall[last_dated_row])
    if time_column.kind == "time":
        stamps = _add_times(stamps, table, time_column, reading)
    else:
        stamps = add_counts(stamps, table, time_column, reading)
    # Either heading may name the time zone, so the stamps' column takes both.
    labels = (*time_column.labels, *date_column.labels)
    return replace(stamps, column=replace(date_column, labels=labels))


def _add_times(stamps: Stamps, table: Table, column: Column, reading: Reading) -> Stamps:
    """Add times such as 13:00. Each is parsed as a time on 1 January 1970, which is minute 0."""
    codes, cells = distinct(table[column])
    texts = [re.sub(" ?- ?", " - ", as_text(cell)) for cell in cells]  # A range, not an offset.
    times = dates.parse_dates(pd.Series([f"1970-01-01 {text or '?'}" for text in texts]), reading)
    return replace(stamps, wall=stamps.wall + times.wall[codes], marks=times.stamps)


def _with_closing_midnights(stamps: Stamps, reading: Reading) -> Stamps:
    """Where each day runs on from 23:00 to 00:00 under one date, that 00:00 means 24:00."""
    time_of_day = stamps.wall % DAY
    is_midnight = time_of_day == 0
    latest = np.nan_to_num(time_of_day).max(initial=0)
    follows_latest = np.diff(stamps.wall, prepend=np.nan) == -latest
    if latest < DAY - 60 or not is_midnight.any() or not follows_latest[is_midnight].all():
        return stamps
    reading.note("00:00 comes last under each date, and is read as 24:00.")
    wall = np.where(is_midnight, stamps.wall + DAY, stamps.wall)
    return replace(stamps, wall=wall, marks="end")


def _marks_by_heading(column: Column) -> str | None:
    """Which end of its interval a stamp marks, if a heading such as Hour Ending says."""
    if column.mentions(ENDING):
        return "end"
    if column.mentions(STARTING):
        return "start"
    return None


def _repeat_marks(table: Table, times: Times) -> Array:
    """`Stamps.repeat`, from a column of flags, or else from which stamps have winter's offset."""
    for column in table.columns:
        if column.named(REPEAT_FLAG):
            codes, flags = distinct(table[column])
            return np.array([_flag_value(flag) for flag in flags])[codes]
    has_offset = ~np.isnan(times.offset)
    winter_offset = times.offset[has_offset].min(initial=DAY)
    return np.where(has_offset, times.offset == winter_offset, np.nan)


def _flag_value(flag: object) -> float:
    if MISSING.fullmatch(str(flag)):
        return np.nan
    return float(words(flag) in ("y", "yes", "true", "1"))


def _with_offsets(stamps: Stamps, table: Table, date_column: Column, reading: Reading) -> Stamps:
    """Give stamps that carry no offsets from UTC those that the other columns show."""
    if stamps.standard or not np.isnan(stamps.offset).all():
        return stamps
    if not reading.options.timezone:
        return replace(stamps, offset=_offsets_from_columns(table, stamps, reading))
    # Beside local stamps, those in UTC are surely so, and `timezone` is the one to give them in.
    if date_column.mentions(UTC) and local_offset(table, stamps, reading) is not None:
        return replace(stamps, offset=np.zeros(len(table)))
    return stamps


def _offsets_from_columns(table: Table, stamps: Stamps, reading: Reading) -> Array:
    """Each row's offset from UTC, where a column of zones or of stamps in UTC shows it."""
    for column in table.columns:
        if column.named(ZONE_COLUMN) or (column.kind == "text" and column.named("zone")):
            offsets = _zone_offsets(table[column], reading)
            if offsets is not None:
                return offsets
        if column.mentions(UTC) and not stamps.column.mentions(UTC):
            utc_ahead = _minutes_ahead(table, column, stamps, reading)
            if utc_ahead is not None:
                return -utc_ahead
    return stamps.offset


def _zone_offsets(zones: pd.Series, reading: Reading) -> Array | None:
    """The minutes ahead of UTC that cells such as CEST or +02:00 give, if all of them do."""
    codes, cells = distinct(zones)
    texts = [re.sub(r"^(?=\d)", "+", as_text(cell)) for cell in cells]  # "2" becomes "+2".
    offsets = dates.parse_dates("1970-01-01 00:00 " + pd.Series(texts), reading).offset
    if not (np.abs(offsets) <= _WIDEST_OFFSET).all():
        return None
    if np.ptp(offsets) == 0 and texts[0].isalpha():
        return None  # One name all year, such as CET, may stand for summer time too.
    return offsets[codes]


def _minutes_ahead(table: Table, column: Column, stamps: Stamps, reading: Reading) -> Array | None:
    """The minutes by which a column leads the stamps, if it gives their times on another clock."""
    marks_same_end = column.mentions(ENDING) == stamps.column.mentions(ENDING)
    if column.kind != "date" or column in stamps.sources or not marks_same_end:
        return None
    try:
        times = _read_dates(table, column, reading.trial())
    except InputError:
        return None
    if times is None:
        return None
    ahead = times.wall - stamps.wall
    # Another clock leads by one amount in winter, and perhaps by a second in summer.
    counts = pd.Series(ahead[np.abs(ahead) <= _WIDEST_OFFSET]).value_counts()
    return ahead if counts.iloc[:2].sum() > 0.9 * len(table) else None
