"""Parse dates and times, deciding their order from the whole column."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.model import DAY, Reading, distinct, words
from hylib.inputs.reading.numbers import clean
from hylib.types import Array

_MONTH_NAMES = [
    "jan ene gen", "feb fev", "mar mrz mrt", "apr avr abr", "may mai mei mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic",
]  # fmt: skip
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Hours ahead of UTC. Any other mark, such as CST or IST, leaves the zone open.
_MARKS = {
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
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(?P<a>\d{{1,4}})|(?P<a_name>{_NAME}))(?:st|nd|rd|th)?[-/. 年]+"
    rf"(?:(?P<b>\d{{1,2}})|(?P<b_name>{_NAME}))(?:st|nd|rd|th)?"
    r"(?:[-/., 月]+(?P<c>\d{4}|\d{1,2}))?[.日]?"
)
_TIME = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h|\*)?"  # A star marks the hour that is repeated.
)
_OFFSET = r"(?P<sign>[+-])(?P<hours_ahead>\d\d?)(?::?(?P<minutes_ahead>\d\d))?"
_ZONE = rf" ?\(?(?P<mark>z|[a-z]{{3,4}})? ?(?:{_OFFSET})?\)?"
_UNTIL = r'(?P<until> (?:-|to|bis) (?:[^,;|\t"]|, )*)?'
_STAMP = re.compile(rf"{_DATE}(?:(?:[t_]|,? +){_TIME}{_ZONE})?{_UNTIL}", re.ASCII)
_IS_TIME = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?|uhr)?( ?- ?\d.*)?|\d\d? ?[ap]m")
_IS_HOURS = re.compile(r"([01]\d|2[0-3]) ?- ?([01]\d|2[0-4])")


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
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, dt.date) and cell.year <= 1900:
        return "24:00"
    return str(cell).removesuffix(".0")


def as_texts(cells: pd.Series) -> pd.Series:
    """`as_text` for a whole column."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if isinstance(cells.array, pd.arrays.ArrowStringArray) and not cells.hasnans:
        texts = pa.array(cells)
        if pc.all(pc.string_is_ascii(texts)).as_py():
            texts = pc.ascii_lower(pc.ascii_trim(texts, " \t\n'"))
            return pd.Series(pd.arrays.ArrowStringArray(texts))
    codes, uniques = distinct(cells)
    return pd.Series(pd.array(list(map(as_text, uniques)), "string[pyarrow]").take(codes))


def is_date(cell: object) -> bool:
    text = as_text(cell)
    if len(text) >= 100:
        return False
    for pattern, rewritten in _REWRITES.items():
        text = re.sub(pattern, rewritten, text)
    match = _STAMP.fullmatch(text.strip())
    if not match or not (match["c"] or match["minute"]):
        return False
    return not any(np.isnan(month_number(x)) for x in match.group("a_name", "b_name") if x)


def is_time(cell: object) -> bool:
    text = as_text(cell)
    return bool(_IS_TIME.fullmatch(text) or _IS_HOURS.fullmatch(text))


def month_number(name: str) -> float:
    name = words(name)
    return _MONTHS.get(name[:4], _MONTHS.get(name[:3], np.nan))


def from_parts(year: Array, month: Array, day: Array) -> Array:
    """Midnight of each date, in minutes, or NaN. Dates with no year go in 2019, or 2020 if leap."""
    if np.isnan(year).all():
        year = np.full(len(day), 2020 if ((month == 2) & (day == 29)).any() else 2019)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        (months + ahead).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for ahead in (0, 1)
    )
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY, np.nan)


def from_datetimes(stamps: pd.Series) -> Times:
    def minutes(naive: pd.Series) -> Array:
        return np.round(((naive - pd.Timestamp(0)) / pd.Timedelta(minutes=1)).to_numpy(float))

    wall = minutes(stamps.dt.tz_localize(None))
    if stamps.dt.tz is None:
        return Times(wall, np.full(len(wall), np.nan))
    return Times(wall, wall - minutes(stamps.dt.tz_convert(None)))


def parse_dates(texts: pd.Series, reading: Reading) -> Times:
    """Parse stamps, as `as_texts` gives them. Of a range, the start is taken."""
    import pyarrow as pa

    parts = _parts(texts)
    pa.default_memory_pool().release_unused()  # or NumPy cannot use what Arrow is done with

    def part(name: str, otherwise: Array | float = np.nan) -> Array:
        if name not in parts:
            return np.broadcast_to(np.asarray(otherwise, np.float32), len(texts))
        return np.where(np.isnan(parts[name]), otherwise, parts[name])

    hour, minute = part("hour", 0), part("minute", 0)
    if "half" in parts:
        hour = np.where(np.isnan(parts["half"]) | (hour > 12), hour, hour % 12 + parts["half"])
    time = hour * 60 + minute + (part("second", 0) > 30)
    time[(hour > 24) | (minute > 59)] = np.nan
    offset = part("sign") * (60 * part("hours_ahead") + part("minutes_ahead", 0))
    offset = np.where(np.isnan(offset), 60 * part("mark"), offset)
    named = [~np.isnan(part(f"{name}_name")) for name in "ab"]
    a, b = (part(name, part(f"{name}_name")) for name in "ab")
    wall = _in_order(a, b, part("c"), named, time, reading)
    marks = "start" if "until" in parts else "end" if (hour == 24).any() else None
    return Times(wall, offset.astype(float), marks, nominal="c" not in parts)


def _parts(texts: pd.Series) -> dict[str, np.ndarray]:
    """Each group of `_STAMP` that occurs, as numbers.

    Stamps that differ only in their digits have one shape, which is matched just once.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    stamps = pa.array(texts, pa.large_string())
    stamps = pa.concat_arrays(getattr(stamps, "chunks", [stamps]))
    for pattern, rewritten in _REWRITES.items():
        if pc.any(pc.match_substring_regex(stamps, pattern)).as_py():  # Far quicker than replacing.
            stamps = pc.replace_substring_regex(stamps, pattern, rewritten)
    *layout, letters = stamps.buffers()
    zeroed = pa.py_buffer(letters.to_pybytes().translate(bytes.maketrans(b"123456789", b"0" * 9)))
    shapes = pa.Array.from_buffers(stamps.type, len(stamps), [*layout, zeroed]).dictionary_encode()
    codes = shapes.indices.to_numpy()
    groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    parts: dict[str, np.ndarray] = defaultdict(lambda: np.full(len(stamps), np.nan, np.float32))
    for shape, rows in zip(shapes.dictionary.to_pylist(), groups, strict=False):
        if not (match := _STAMP.fullmatch(shape.rstrip())):
            continue
        alike = stamps.take(rows)
        for name, text in match.groupdict().items():
            if text and name not in _MEANINGS:
                digits = pc.utf8_slice_codeunits(alike, *match.span(name))
                parts[name][rows] = digits.cast(pa.int16()).to_numpy()
            elif text:
                parts[name][rows] = _MEANINGS[name](text)
    return dict(parts)


_MEANINGS: dict[str, Callable[[str], float]] = {
    "a_name": month_number,
    "b_name": month_number,
    "half": lambda letter: 12 * (letter == "p"),
    "mark": lambda mark: _MARKS.get(mark, np.nan),
    "sign": lambda sign: float(f"{sign}1"),
    "until": bool,
}


def _in_order(
    a: Array, b: Array, c: Array, named: list[np.ndarray], time: Array, reading: Reading
) -> Array:
    """Read the three numbers of each date in the order that makes the column one unbroken run."""
    iso = a > 31

    def read(dayfirst: bool, swap_iso: bool = False) -> Array:
        first = (dayfirst | named[1]) & ~named[0]
        month, day = (c, b) if swap_iso else (b, c)
        month = np.where(iso, month, np.where(first, b, a))
        day = np.where(iso, day, np.where(first, a, b))
        return from_parts(np.where(iso, a, c), month, day) + time

    if not (~iso & ~np.isnan(a + b) & ~named[0] & ~named[1]).any():
        return read(dayfirst=True)
    given = reading.options.dayfirst
    readings = {}
    for dayfirst in (True, False) if given is None else (given,):
        order = "day first" if dayfirst else "month first"
        readings[order] = read(dayfirst)
        if iso.any() and (c[iso] <= 12).all():
            mended = f"{order}, undoing a spreadsheet's swap of the days up to the 12th"
            readings[mended] = read(dayfirst, swap_iso=True)
    scores = {order: _disorder(wall) for order, wall in readings.items()}
    best = min(scores, key=scores.__getitem__)
    if given is None and (c < 100).all() and _disorder(from_parts(a, b, c) + time) < scores[best]:
        reading.note("Dates are read year first.")
        return from_parts(a, b, c) + time
    if scores.get(custom := reading.date_order) == scores[best]:
        best, readings = custom, {custom: readings[custom]}
    for order, wall in readings.items():
        if scores[order] == scores[best] and not np.array_equal(wall, readings[best], True):
            raise reading.error(
                f"the dates could be day first or month first; set {option('dayfirst')}"
            )
    reading.note(f"Dates are read {best}.")
    return readings[best]


def _disorder(wall: Array) -> tuple[int, float, float]:
    """Impossible dates, then the span, then the distance from row to row: less is likelier."""
    valid = wall[~np.isnan(wall)]
    span = np.ptp(valid) if len(valid) else 0
    return len(wall) - len(valid), span, np.abs(np.diff(valid)).sum()
