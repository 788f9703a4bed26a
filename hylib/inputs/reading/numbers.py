"""Parse numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.currencies import CODES
from hylib.inputs.reading.model import Column, Reading, Table, distinct, quote, spread
from hylib.types import Array

MISSING = re.compile(
    r"[-–—.?]*|n/?[ae]\.?|n\.a\.|<na>|na[nt]|null|none|missing|#[\w/]+[!?]?", re.IGNORECASE
)
_MONEY = rf"(?:[A-Z]{{0,2}}\$|[€£¥]|{'|'.join(CODES)})"
_UNIT = rf"%|(?i:[kmg]?wh?|p\.?u\.?|kg(?:/h)?|w/m2)|(?:{_MONEY}|ct?|p)?/[kM]Wh?"
_NUMBER = re.compile(
    rf"'?(?P<open>\()?(?P<sign>[-+])? ?{_MONEY}? ?(?P<inner>-)?"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?P<power>[eE][-+]?\d+)?"
    rf"(?P<after>-)? ?(?:(?P<unit>{_UNIT})|{_MONEY})?(?(open)\))"
)
# The digits that are valid with each decimal mark. Those such as 1,234 are valid with both.
_FORMS = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d*)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?"),
}
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None})


def clean(text: str) -> str:
    """Text without padding, and with plain forms of its digits, spaces and signs."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return text.strip()


def is_number(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | np.number | Decimal) and not isinstance(cell, bool)
    match = _match(cell)
    return bool(match and _marks(match))


def parse_numbers(table: Table, column: Column, reading: Reading) -> tuple[Array, str]:
    """A column's values, with NaN where one is missing, and any unit written in its cells."""
    cells = table[column]
    if cells.dtype.kind in "iuf":
        values, unit = cells.to_numpy(dtype=np.float64, na_value=np.nan), ""
    else:
        codes, uniques = distinct(cells)
        values, unit = _plain(uniques, reading), ""
        if values is None:
            values, unit = _dressed(table, column, codes, uniques, reading)
        values = values[codes]
    if np.isinf(values).any():
        raise table.error(np.isinf(values).argmax(), column, "is not a finite number")
    return values, unit


def table_mark(table: Table) -> str | None:
    """The decimal mark that a table's columns of numbers show, if they agree."""
    if table.decimal_mark:
        return table.decimal_mark
    numeric = [each.position for each in table.columns if each.kind == "number"]
    marks = _evidence(table.cells.iloc[spread(len(table))][numeric].to_numpy().ravel())
    return marks.pop() if len(marks) == 1 else None


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(clean(text)) if len(text) < 100 else None


def _digits(match: re.Match[str]) -> str:
    return match["digits"].replace(" ", "").replace("'", "")


def _marks(match: re.Match[str]) -> str:
    """The decimal marks with which a number makes sense."""
    digits = _digits(match)
    return "".join(mark for mark, form in _FORMS.items() if form.fullmatch(digits))


def _evidence(cells: Iterable[object]) -> set[str]:
    matches = (_match(cell) for cell in cells if isinstance(cell, str))
    return {_marks(match) for match in matches if match} & set(_FORMS)


def _plain(cells: np.ndarray, reading: Reading) -> Array | None:
    """The quick way, for numbers that Python reads and in which a point is surely decimal."""
    with suppress(ValueError, TypeError):
        values = np.where(cells == "", np.nan, cells).astype(np.float64)
        marks = set(reading.options.decimal or "") or _evidence(cells[spread(len(cells))])
        if marks == {"."} or not any(isinstance(cell, str) and "." in cell for cell in cells):
            return values
    return None


def _dressed(
    table: Table, column: Column, codes: np.ndarray, cells: np.ndarray, reading: Reading
) -> tuple[Array, str]:
    values = np.full(len(cells), np.nan)
    matches = {}
    for code, cell in enumerate(cells):
        if isinstance(cell, str) and (match := _match(cell)) and _marks(match):
            matches[code] = match
        elif is_number(cell):
            values[code] = cell
        elif not MISSING.fullmatch(clean(str(cell))):
            mend = "is not a number; correct it, or empty the cell"
            raise table.error((codes == code).argmax(), column, mend)
    mark = reading.options.decimal or _decimal_mark(table, column, codes, matches, reading)
    unit = next((match["unit"] for match in matches.values() if match["unit"]), None)
    for code, match in matches.items():
        digits = _digits(match)
        if not _FORMS[mark].fullmatch(digits):
            mend = f"does not have {mark!r} as its decimal mark; correct it, or set "
            raise table.error((codes == code).argmax(), column, mend + option("decimal"))
        digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
        negative = match["sign"] == "-" or match["open"] or match["inner"] or match["after"]
        values[code] = float(digits + (match["power"] or "")) * (-1 if negative else 1)
    for code in np.flatnonzero(np.abs(values) > 0).tolist() if unit else ():
        if code not in matches or matches[code]["unit"] != unit:
            mend = f"is not in {unit}, as others in the column are; use one unit throughout"
            raise table.error((codes == code).argmax(), column, mend)
    return values, unit or ""


def _decimal_mark(
    table: Table,
    column: Column,
    codes: np.ndarray,
    matches: dict[int, re.Match[str]],
    reading: Reading,
) -> str:
    """The mark that the column shows, else the one that the rest of the table shows."""
    marks = [_marks(match) for match in matches.values()]
    if "." in marks or "," in marks:
        return max(".,", key=marks.count)
    open_ = {code: match for code, match in matches.items() if not _digits(match).isdecimal()}
    if not open_:
        return "."
    if shown := table_mark(table):
        return shown
    code, example = next(iter(open_.items()))
    if reading.small_values and len(open_) > len(matches) / 2:
        return "." if "." in example["digits"] else ","
    if "." in example["digits"]:
        # Beside 850, 1.234 could well be over a thousand.
        hundreds = any(re.fullmatch(r"\d{3}", match["digits"]) for match in matches.values())
        if table.separator == "," or not (hundreds or table.separator == ";"):
            return "."
    elif table.separator == ",":
        reading.warn(
            f"The comma in {quote(example[0])} is taken to mark thousands. If it is a decimal "
            f"comma, set {option('decimal')}.",
            code="decimal-mark-assumed",
            key="decimal",
        )
        return "."
    mend = f"could have a decimal mark or a thousands mark; set {option('decimal')} to '.' or ','"
    raise table.error((codes == code).argmax(), column, mend)


def is_blank(cell: object) -> bool:
    return not clean(cell) if isinstance(cell, str) else pd.isna(cell) is True
