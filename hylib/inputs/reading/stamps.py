"""Find the columns that give the time, and read one stamp for each row."""

import re
from contextlib import suppress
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


def read_stamps(table: Table, reading: Reading) -> Stamps | None:
    """The time of each row, or None if the table gives no dates."""
    named = [_named(table, x, reading) for x in terms(table.columns, reading.options.time_column)]
    if not (found := _dates(table, named, reading)):
        _refuse_unread_dates(table, named)
        return None
    column, times = found
    stamps = Stamps(column, times.wall, times.offset, _repeats(table, times), times.stamps)
    stamps = replace(stamps, nominal=times.nominal)
    clock = _time_of_day(table, stamps, named) or column
    if clock != column:
        if column.kind == "date":  # A date may be written once, beside its day's first row.
            blank = (table[column].isna() | (table[column] == "")).to_numpy(bool)
            last_dated = np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))
            stamps = replace(stamps, wall=stamps.wall[last_dated])
        add = _add_times if clock.kind == "time" else add_counts
        stamps = add(stamps, table, clock, reading)
        stamps = replace(stamps, column=replace(column, labels=(*clock.labels, *column.labels)))
    if unused := [x for x in named if x not in (column, clock) and not is_timing(x)]:
        raise reading.error(f"{option('time_column')}: {unused[0].title} holds no dates or times")
    stamps = _close_days(stamps, reading)
    said = "end" if clock.mentions(ENDING) else "start" if clock.mentions(STARTING) else None
    stamps = replace(stamps, marks=stamps.marks or said, places=(column.position, clock.position))
    if named or sum(x.kind == "date" for x in table.columns) > 1:
        reading.note(f"Times are from column {stamps.column.title}.")
    if not np.isnan(stamps.offset).all() or stamps.standard:
        return stamps
    if not reading.options.timezone:
        return replace(stamps, offset=_offsets(table, stamps, reading))
    # Beside local stamps, those in UTC are surely so, and `timezone` is the one to give them in.
    sure = column.mentions(UTC) and local_offset(table, stamps, reading) is not None
    return replace(stamps, offset=np.zeros(len(table))) if sure else stamps


def _dates(table: Table, named: list[Column], reading: Reading) -> tuple[Column, Times] | None:
    """The best column of dates, or that of days beside months, and what it gives."""
    month, day = find_part(table, "month"), find_part(table, "day")
    offered = [x for x in table.columns if x.kind == "date"]
    if offered or not (month and day):
        numbers = (x for x in table.columns if x.kind == "number")
        offered += [x for x in numbers if is_stamp(x) or is_part(x, "hour")]
    for column in (*named, *_ranked(table, offered)):
        if times := _read(table, column, reading):
            return column, times
    return (day, _from_parts(table, month, day, reading)) if month and day else None


def _time_of_day(table: Table, stamps: Stamps, named: list[Column]) -> Column | None:
    """Where the dates are days alone, the column of times, hours or periods that goes with them."""
    if np.nansum(stamps.wall % DAY):
        return None
    timed = _ranked(table, [x for x in table.columns if x.kind == "time"])
    serial = [x for x in table.columns if x.kind == "number" and is_stamp(x)]
    dated = [stamps.column, *(find_part(table, name) for name in ("year", "month", "day"))]
    offered = (*named, *timed, find_part(table, "hour"), *serial, find_part(table, "period"))
    found = next((x for x in offered if x and x not in dated), None)
    return found or find_counter(table, stamps.wall)


def local_offset(table: Table, stamps: Stamps, reading: Reading) -> int | None:
    """Local standard time, from a column of local stamps beside those in UTC."""
    utc = stamps.column.mentions(UTC) or not stamps.offset.any()
    for column in table.columns:
        if column.mentions("local") or (utc and not column.mentions(UTC)):
            ahead = _ahead(table, column, stamps, reading)
            if ahead is not None:
                usual = pd.Series(ahead).value_counts(normalize=True)
                return int(usual.index[usual > 0.05].min())
    return None


def _offsets(table: Table, stamps: Stamps, reading: Reading) -> Array:
    """Each row's offset from UTC, where a column of zones or of stamps in UTC shows it."""
    for column in table.columns:
        if column.named(ZONE_COLUMN) or (column.kind == "text" and column.named("zone")):
            codes, zones = distinct(table[column])
            texts = [re.sub(r"^(?=\d)", "+", as_text(zone)) for zone in zones]
            offsets = dates.parse_dates("1970-01-01 00:00 " + pd.Series(texts), reading).offset
            # One name all year, such as CET, may stand for summer time too.
            if (np.abs(offsets) <= 14 * 60).all() and (np.ptp(offsets) or not texts[0].isalpha()):
                return offsets[codes]
        utc = column.mentions(UTC) and not stamps.column.mentions(UTC)
        if utc and (ahead := _ahead(table, column, stamps, reading)) is not None:
            return -ahead
    return stamps.offset


def _ahead(table: Table, column: Column, stamps: Stamps, reading: Reading) -> Array | None:
    """The minutes by which a column leads the stamps, if it gives their times on another clock."""
    alike = column.mentions(ENDING) == stamps.column.mentions(ENDING)
    if column.kind == "date" and column.position not in stamps.places and alike:
        with suppress(InputError):
            times = _read(table, column, reading.trial())
            ahead = times.wall - stamps.wall if times else stamps.wall * np.nan
            usual = pd.Series(ahead[np.abs(ahead) <= 14 * 60]).value_counts()
            return ahead if usual.iloc[:2].sum() > 0.9 * len(table) else None
    return None


def _named(table: Table, term: str, reading: Reading) -> Column:
    found = headed(table.columns, term) or placed(table.columns, term)
    if len(found) != 1:
        raise reading.error(
            f"{option('time_column')} has {term.strip()!r}, which must name just one of "
            + listing(column.title for column in found or table.columns)
        )
    if found[0].kind == "text" and found[0] != find_part(table, "month"):
        raise table.error(0, found[0], _NOT_A_DATE)
    return found[0]


def _read(table: Table, column: Column, reading: Reading) -> Times | None:
    """A column's dates, if it holds any: as text, typed, or as numbers of some kind."""
    cells = table[column]
    if cells.dtype.kind == "M":
        return dates.from_datetimes(cells)
    if column.kind == "date" or (dates.is_date(cells.iloc[0]) and dates.is_date(cells.iloc[-1])):
        return dates.parse_dates(dates.as_texts(cells), reading)
    return _from_numbers(table, column, reading) if column.kind == "number" else None


def _ranked(table: Table, columns: list[Column]) -> list[Column]:
    """The best first: one that tells the most rows apart, is in UTC, and starts the interval."""
    if len(columns) < 2:
        return columns
    counts = {x: 0 if x.mentions(CLERICAL) else table[x].nunique() for x in columns}

    def zoned(column: Column) -> bool:
        first = as_text(table[column].iloc[0])
        return column.mentions(UTC) or bool(re.search(r":\d\d(\.\d+)?(z|[+-][\d:]{4,})$", first))

    return sorted(
        columns,
        key=lambda column: (
            counts[column] < 0.6 * max(counts.values()),
            not zoned(column),
            column.mentions(ENDING),
            not column.mentions(UTC),
            column.mentions("local"),
            column.kind == "number",
            not (is_stamp(column) or column.named("settlementdate")),
        ),
    )


def _refuse_unread_dates(table: Table, named: list[Column]) -> None:
    """Text that looks like dates must not let the rows pass for a bare column."""
    for column in table.columns:
        sample = table[column].iloc[spread(len(table))].astype(str)
        numbered = sample.str.count(r"\d").median() >= 6 and sample.nunique() > len(sample) / 30 + 1
        if column in named or (column.kind == "text" and (numbered or is_stamp(column))):
            raise table.error(0, column, _NOT_A_DATE)


def _from_parts(table: Table, month: Column, day: Column, reading: Reading) -> Times:
    if month.kind == "text":
        codes, names = distinct(table[month])
        months = np.array([dates.month_number(name) for name in names])[codes]
    else:
        months = parse_numbers(table, month, reading)[0]
    if year := find_part(table, "year"):
        years = parse_numbers(table, year, reading)[0]
    else:
        years = np.full(len(table), np.nan)
        reading.note("The dates have no year, so a nominal one is used.")
    wall = dates.from_parts(years, months, parse_numbers(table, day, reading)[0])
    return Times(wall, np.full(len(wall), np.nan), nominal=bool(np.isnan(years).all()))


def _from_numbers(table: Table, column: Column, reading: Reading) -> Times | None:
    """Dates held as a spreadsheet's day numbers or as Unix time."""
    numbers = parse_numbers(table, column, reading)[0]
    least, most = np.nanmin(numbers), np.nanmax(numbers)
    if least > 18_000 and most < 80_000:
        reading.note("Dates are read as a spreadsheet's day numbers.")
        return Times(np.round((numbers + _SPREADSHEET_EPOCH) * DAY), np.full(len(table), np.nan))
    for per_second in (1, 1e3, 1e6, 1e9):
        if least > 3e8 * per_second and most < 5e9 * per_second:
            reading.note("Dates are read as Unix time.")
            return Times(np.round(numbers / per_second / 60), np.zeros(len(table)))
    return None


def _add_times(stamps: Stamps, table: Table, column: Column, reading: Reading) -> Stamps:
    """Add a column of times of day to one of dates."""
    codes, cells = distinct(table[column])
    texts = [re.sub(" ?- ?", " - ", as_text(cell)) for cell in cells]
    times = dates.parse_dates(pd.Series([f"1970-01-01 {text or '?'}" for text in texts]), reading)
    return replace(stamps, wall=stamps.wall + times.wall[codes], marks=times.stamps)


def _close_days(stamps: Stamps, reading: Reading) -> Stamps:
    """Where each day runs on from 23:00 to 00:00 under one date, that 00:00 means 24:00."""
    time = stamps.wall % DAY
    midnight, latest = time == 0, np.nan_to_num(time).max(initial=0)
    after_latest = np.diff(stamps.wall, prepend=np.nan) == -latest
    if latest < DAY - 60 or not midnight.any() or not after_latest[midnight].all():
        return stamps
    reading.note("00:00 comes last under each date, and is read as 24:00.")
    return replace(stamps, wall=stamps.wall + DAY * midnight, marks="end")


def _repeats(table: Table, times: Times) -> Array:
    for column in table.columns:
        if column.named(REPEAT_FLAG):
            codes, flags = distinct(table[column])
            said = [
                np.nan if MISSING.fullmatch(str(flag)) else words(flag) in ("y", "yes", "true", "1")
                for flag in flags
            ]
            return np.array(said, dtype=float)[codes]
    marked = ~np.isnan(times.offset)
    return np.where(marked, times.offset == times.offset[marked].min(initial=DAY), np.nan)
