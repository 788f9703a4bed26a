"""Parse written dates and times.

A column of text goes in, and `Times` comes out, with one number a row: minutes since 1970 on the
clock that the text was written by. Each stamp is first split into its fields. Whether 01/02/2024
is in January or in February is then decided once, from the whole column.
"""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.model import DAY, NOMINAL_YEARS, Mask, Reading, distinct, words
from hylib.inputs.reading.numbers import clean
from hylib.types import Array

if TYPE_CHECKING:
    import pyarrow as pa

# How each month's name begins, in the languages of western Europe.
_MONTH_NAMES = [
    "jan ene gen", "feb fev", "mar mrz mrt", "apr avr abr", "may mai mei mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic",
]  # fmt: skip
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Hours ahead of UTC. Any other abbreviation, such as CST or IST, leaves the zone open.
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1,
    "mesz": 2, "eet": 2, "eest": 3, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11,
    "nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8,
    "pdt": -7, "jst": 9,
}  # fmt: skip

# These patterns are matched against lower-case text. The rewrites serve both Python and Arrow.
_NAME = r"[a-zäéû]{3,10}"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?"
# Spellings that are rewritten as a date and then a time.
_REWRITES = {
    r"^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[:t _]?(\d)|$)": r"\1-\2-\3 \4",  # 20240131:1300
    r"^(\d\d?)([a-z]{3})(\d{4}|\d\d)(?:[: ]|$)": r"\1-\2-\3 ",  # 31jan2024:13:00
    rf"^({_CLOCK}),? +(\d+[-/.]\w+[-/.]\d+)$": r"\2 \1",  # 13:00 31/01/2024
    rf"^([a-z]{{3}} [a-z]{{3}} +\d\d?) ({_CLOCK}) (\d{{4}})$": r"\1 \3 \2",  # C's ctime
}
# A date has up to three fields, named for their places, as their meaning is not yet known.
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(?P<first>\d{{1,4}})|(?P<first_name>{_NAME}))(?:st|nd|rd|th)?[-/. 年]+"
    rf"(?:(?P<middle>\d{{1,2}})|(?P<middle_name>{_NAME}))(?:st|nd|rd|th)?"
    r"(?:[-/., 月]+(?P<last>\d{4}|\d{1,2}))?[.日]?"
)
_TIME = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<am_pm>[ap])\.?m\.?|uhr|h|\*)?"  # A star marks the hour that is repeated.
)
_OFFSET = r"(?P<sign>[+-])(?P<hours_ahead>\d\d?)(?::?(?P<minutes_ahead>\d\d))?"
_ZONE = rf" ?\(?(?P<zone>z|[a-z]{{3,4}})? ?(?:{_OFFSET})?\)?"
_UNTIL = r'(?P<until> (?:-|to|bis) (?:[^,;|\t"]|, )*)?'  # The end of a range, which is not read.
_STAMP = re.compile(rf"{_DATE}(?:(?:[t_]|,? +){_TIME}{_ZONE})?{_UNTIL}", re.ASCII)
_IS_TIME = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?|uhr)?( ?- ?\d.*)?|\d\d? ?[ap]m")
_IS_HOURS = re.compile(r"([01]\d|2[0-3]) ?- ?([01]\d|2[0-4])")  # as in 13-14
_LONGEST_STAMP = 100  # characters


@dataclass(frozen=True)
class Times:
    """Clock times in minutes, NaN where unreadable, and offsets from UTC, NaN where unstated."""

    wall: Array
    offset: Array
    stamps: str | None = None  # "start" or "end", where the writing shows which.
    nominal: bool = False  # The dates have no year of their own.


def as_text(cell: object) -> str:
    """A cell as lower-case text, with a spreadsheet's durations and its 24:00 as times."""
    if isinstance(cell, str):
        return clean(cell).lower().lstrip("'")
    if isinstance(cell, dt.timedelta):
        hours, minutes = divmod(round(cell.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    if isinstance(cell, dt.date) and cell.year <= 1900:  # A spreadsheet holds 24:00 as its day 1.
        return "24:00"
    return str(cell).removesuffix(".0")


def as_texts(cells: pd.Series) -> pd.Series:
    """`as_text` for a whole column. Plain ASCII is left to Arrow, which is far quicker."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if isinstance(cells.array, pd.arrays.ArrowStringArray) and not cells.hasnans:
        texts = pa.array(cells)
        if pc.all(pc.string_is_ascii(texts)).as_py():
            texts = pc.ascii_lower(pc.ascii_trim(texts, " \t\n'"))
            return pd.Series(pd.arrays.ArrowStringArray(texts))
    codes, uniques = distinct(cells)
    unique_texts = pd.array([as_text(cell) for cell in uniques], "string[pyarrow]")
    return pd.Series(unique_texts.take(codes))


def is_date(cell: object) -> bool:
    """Whether a cell is written as a date. One of only two fields needs a time beside it."""
    text = as_text(cell)
    if len(text) >= _LONGEST_STAMP:
        return False
    for pattern, rewritten in _REWRITES.items():
        text = re.sub(pattern, rewritten, text)
    match = _STAMP.fullmatch(text.strip())
    if not match or not (match["last"] or match["minute"]):
        return False
    names = [name for name in match.group("first_name", "middle_name") if name]
    return not any(np.isnan(month_number(name)) for name in names)


def is_time(cell: object) -> bool:
    """Whether a cell is written as a time of day, or as a range of them."""
    text = as_text(cell)
    return bool(_IS_TIME.fullmatch(text) or _IS_HOURS.fullmatch(text))


def month_number(name: str) -> float:
    """The month from 1 to 12, or NaN. Four letters are tried first, for juin and juillet."""
    name = words(name)
    return _MONTHS.get(name[:4], _MONTHS.get(name[:3], np.nan))


def from_parts(year: Array, month: Array, day: Array) -> Array:
    """Midnight of each date in minutes, or NaN. If no date has a year, a nominal one is used."""
    if np.isnan(year).all():
        has_leap_day = ((month == 2) & (day == 29)).any()
        year = np.full(len(day), NOMINAL_YEARS[366 if has_leap_day else 365])
    century = np.where(year < 70, 2000, 1900)
    year = np.where(year < 100, century + year, year)
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months_since_1970 = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first_day = _first_day(months_since_1970)
    days_in_month = _first_day(months_since_1970 + 1) - first_day
    return np.where(valid & (day <= days_in_month), (first_day + day - 1) * DAY, np.nan)


def _first_day(months_since_1970: np.ndarray) -> np.ndarray:
    """The first day of each month, in days since 1970."""
    return months_since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def from_datetimes(stamps: pd.Series) -> Times:
    """The times of a column that already has pandas's type for them."""
    wall = _minutes(stamps.dt.tz_localize(None))
    if stamps.dt.tz is None:
        return Times(wall, np.full(len(wall), np.nan))
    utc = _minutes(stamps.dt.tz_convert(None))
    return Times(wall, wall - utc)


def _minutes(naive: pd.Series) -> Array:
    minutes = (naive - pd.Timestamp(0)) / pd.Timedelta(minutes=1)
    return np.round(minutes.to_numpy(float))


def parse_dates(texts: pd.Series, reading: Reading) -> Times:
    """Parse stamps, as `as_texts` gives them. Of a range, the start is taken."""
    import pyarrow as pa

    fields = _Fields(_split(texts), len(texts))
    pa.default_memory_pool().release_unused()  # Or NumPy cannot use what Arrow is done with.

    hour = _hour(fields)
    minute = fields.get("minute", 0)
    time_of_day = hour * 60 + minute + (fields.get("second", 0) > 30)
    time_of_day[(hour > 24) | (minute > 59)] = np.nan
    written = _WrittenDates(
        first=fields.get("first", fields.get("first_name")),
        middle=fields.get("middle", fields.get("middle_name")),
        last=fields.get("last"),
        first_is_month=~np.isnan(fields.get("first_name")),
        middle_is_month=~np.isnan(fields.get("middle_name")),
        time_of_day=time_of_day,
    )
    marks = None
    if fields.has("until"):
        marks = "start"
    elif (hour == 24).any():
        marks = "end"
    wall = _in_likeliest_order(written, reading)
    return Times(wall, _offset(fields), marks, nominal=not fields.has("last"))


@dataclass(frozen=True)
class _Fields:
    """A number for each row, under each group of `_STAMP` that some row has."""

    found: dict[str, Array]
    count: int

    def has(self, name: str) -> bool:
        return name in self.found

    def get(self, name: str, default: Array | float = np.nan) -> Array:
        """The field, with the default in each row that lacks it."""
        if name not in self.found:
            return np.broadcast_to(np.asarray(default, np.float32), self.count)
        return np.where(np.isnan(self.found[name]), default, self.found[name])


def _hour(fields: _Fields) -> Array:
    """The hour on a 24-hour clock."""
    hour = fields.get("hour", 0)
    if not fields.has("am_pm"):
        return hour
    hours_added = fields.get("am_pm")
    return np.where(np.isnan(hours_added) | (hour > 12), hour, hour % 12 + hours_added)


def _offset(fields: _Fields) -> Array:
    """The minutes ahead of UTC, from a number such as +10:00, or else from a zone's name."""
    size = 60 * fields.get("hours_ahead") + fields.get("minutes_ahead", 0)
    numbered = fields.get("sign") * size
    return np.where(np.isnan(numbered), 60 * fields.get("zone"), numbered).astype(float)


#: The number that stands for each field that is not written in digits.
_WORD_FIELDS: dict[str, Callable[[str], float]] = {
    "first_name": month_number,
    "middle_name": month_number,
    "am_pm": lambda letter: 12 if letter == "p" else 0,
    "zone": lambda name: _ZONE_HOURS.get(name, np.nan),
    "sign": lambda sign: -1 if sign == "-" else 1,
    "until": lambda _: 1,
}


def _split(texts: pd.Series) -> dict[str, Array]:
    """Each group of `_STAMP` that occurs, as a number for each row, or NaN.

    Stamps that differ only in their digits have one shape, such as 0000-00-00 00:00. A column has
    few shapes, so each is matched once, and its rows are then cut at the same places.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    stamps = _rewritten(texts)
    shapes = _with_digits_zeroed(stamps).dictionary_encode()
    shape_of_row = shapes.indices.to_numpy()
    rows_by_shape = np.argsort(shape_of_row, kind="stable")
    row_groups = np.split(rows_by_shape, np.bincount(shape_of_row).cumsum()[:-1])

    fields: dict[str, np.ndarray] = defaultdict(lambda: np.full(len(stamps), np.nan, np.float32))
    for shape, rows in zip(shapes.dictionary.to_pylist(), row_groups, strict=False):
        match = _STAMP.fullmatch(shape.rstrip())
        if not match:
            continue
        alike = stamps.take(rows)
        for name, text in match.groupdict().items():
            if not text:
                continue
            if name in _WORD_FIELDS:
                fields[name][rows] = _WORD_FIELDS[name](text)
            else:
                digits = pc.utf8_slice_codeunits(alike, *match.span(name))
                fields[name][rows] = digits.cast(pa.int16()).to_numpy()
    return dict(fields)


def _rewritten(texts: pd.Series) -> "pa.Array":
    """The stamps in one Arrow array, after the `_REWRITES`."""
    import pyarrow as pa
    import pyarrow.compute as pc

    stamps = pa.array(texts, pa.large_string())
    chunks = stamps.chunks if isinstance(stamps, pa.ChunkedArray) else [stamps]
    stamps = pa.concat_arrays(chunks)
    for pattern, rewritten in _REWRITES.items():
        if pc.any(pc.match_substring_regex(stamps, pattern)).as_py():  # Far quicker than replacing.
            stamps = pc.replace_substring_regex(stamps, pattern, rewritten)
    return stamps


def _with_digits_zeroed(stamps: "pa.Array") -> "pa.Array":
    """The same as `pc.replace_substring_regex(stamps, "[1-9]", "0")`.

    That call takes longer than all the rest of reading a large file. Arrow keeps the characters of
    all the rows in one buffer, and no row changes its length, so that buffer is translated whole.
    """
    import pyarrow as pa

    nulls, row_starts, characters = stamps.buffers()
    zeroed = characters.to_pybytes().translate(bytes.maketrans(b"123456789", b"000000000"))
    buffers = [nulls, row_starts, pa.py_buffer(zeroed)]
    return pa.Array.from_buffers(stamps.type, len(stamps), buffers)


@dataclass(frozen=True)
class _WrittenDates:
    """The three fields of each row's date, in the order in which they are written."""

    first: Array
    middle: Array
    last: Array
    first_is_month: Mask  # It is written as a month's name.
    middle_is_month: Mask
    time_of_day: Array  # minutes

    @property
    def year_is_first(self) -> Mask:
        return self.first > 31

    def is_ambiguous(self) -> bool:
        """Whether any date opens with two numbers that could each be the day."""
        is_plain = self.year_is_first | self.first_is_month | self.middle_is_month
        return bool((~is_plain & ~np.isnan(self.first + self.middle)).any())

    def may_be_swapped(self) -> bool:
        """Whether a spreadsheet may have misread some dates, and saved those year first.

        It can mistake the day for the month only up to the 12th, and leaves later days as text.
        """
        return bool(self.year_is_first.any() and (self.last[self.year_is_first] <= 12).all())

    def read(self, dayfirst: bool, *, swapped: bool = False) -> Array:
        """The times in minutes. With `swapped`, a year that is first is followed by the day."""
        day_is_first = (dayfirst | self.middle_is_month) & ~self.first_is_month
        day = np.where(day_is_first, self.first, self.middle)
        month = np.where(day_is_first, self.middle, self.first)
        year_is_first = self.year_is_first
        day = np.where(year_is_first, self.middle if swapped else self.last, day)
        month = np.where(year_is_first, self.last if swapped else self.middle, month)
        year = np.where(year_is_first, self.first, self.last)
        return from_parts(year, month, day) + self.time_of_day

    def read_year_first(self) -> Array:
        """The times in minutes, if 24/01/31 is 31 January 2024."""
        return from_parts(self.first, self.middle, self.last) + self.time_of_day


def _in_likeliest_order(written: _WrittenDates, reading: Reading) -> Array:
    """Read the dates in the order that comes nearest to making the column one unbroken run."""
    if not written.is_ambiguous():
        return written.read(dayfirst=True)
    given = reading.options.dayfirst
    candidates = _candidates(written, given)
    disorder = {order: _disorder(wall) for order, wall in candidates.items()}
    least = min(disorder.values())

    if given is None and (written.last < 100).all():
        year_first = written.read_year_first()
        if _disorder(year_first) < least:
            reading.note("Dates are read year first.")
            return year_first

    tied = [order for order in candidates if disorder[order] == least]
    if reading.date_order in tied:  # The publisher's custom breaks a tie.
        tied = [reading.date_order]
    wall = candidates[tied[0]]
    if not all(np.array_equal(wall, candidates[order], equal_nan=True) for order in tied[1:]):
        raise reading.error(
            f"the dates could be day first or month first; set {option('dayfirst')}"
        )
    reading.note(f"Dates are read {tied[0]}.")
    return wall


def _candidates(written: _WrittenDates, given: bool | None) -> dict[str, Array]:
    """The times under each order that the `dayfirst` option allows, by that order's description."""
    candidates = {}
    for dayfirst in (True, False) if given is None else (given,):
        order = "day first" if dayfirst else "month first"
        candidates[order] = written.read(dayfirst)
        if written.may_be_swapped():
            order += ", undoing a spreadsheet's swap of the days up to the 12th"
            candidates[order] = written.read(dayfirst, swapped=True)
    return candidates


def _disorder(wall: Array) -> tuple[int, float, float]:
    """Impossible dates, then the span, then the distance from row to row. Less is likelier."""
    valid = wall[~np.isnan(wall)]
    impossible = len(wall) - len(valid)
    span = np.ptp(valid) if len(valid) else 0
    distance = np.abs(np.diff(valid)).sum()
    return impossible, span, distance
