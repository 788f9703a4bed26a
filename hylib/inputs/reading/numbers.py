"""Parse numbers as people and spreadsheets write them.

A column of a `Table` goes in, and floats come out, with NaN for each missing value. A cell may
have a currency, a unit, thousands marks, or brackets for a minus sign. Whether a point or a comma
is the decimal mark is decided once, from the whole column.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.currencies import CODES
from hylib.inputs.reading.model import (
    Cells,
    Column,
    Integers,
    Reading,
    Table,
    distinct,
    quote,
    spread,
)
from hylib.types import Array

#: What stands for a missing value: an empty cell, "-", "n/a", "NaN" or "#DIV/0!"
MISSING = re.compile(
    r"[-–—.?]*|n/?[ae]\.?|n\.a\.|<na>|na[nt]|null|none|missing|#[\w/]+[!?]?", re.IGNORECASE
)
# "US$", "€" or "NOK"
_MONEY = rf"(?:[A-Z]{{0,2}}\$|[€£¥]|{'|'.join(CODES)})"
# "%", "kWh", "p.u." or "€/MWh"
_UNIT = rf"%|(?i:[kmg]?wh?|p\.?u\.?|kg(?:/h)?|w/m2)|(?:{_MONEY}|ct?|p)?/[kM]Wh?"
# "1,234.5", "-$12", "(12.5)" or "0,25 kW". A spreadsheet may put an apostrophe first.
_NUMBER = re.compile(
    rf"'?(?P<bracket>\()?(?P<sign>[-+])? ?{_MONEY}? ?(?P<inner_minus>-)?"  # "(", "-$" or "$-"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)"  # "1 234,5" or "1,234.5"
    r"(?P<exponent>[eE][-+]?\d+)?"  # "e-3"
    rf"(?P<final_minus>-)? ?(?:(?P<unit>{_UNIT})|{_MONEY})?"  # "-", " kW" or " €"
    r"(?(bracket)\))"  # A bracket that was opened is closed.
)
# The digits that are valid with each decimal mark. Those such as 1,234 are valid with both.
_DIGITS_BY_MARK = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d*)?"),  # "1,234.5"
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?"),  # "1.234,5"
}
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None})


def clean(text: str) -> str:
    """Return text without padding, and with plain forms of its digits, spaces and signs."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS)
    return text.strip()


def is_blank(cell: object) -> bool:
    return not clean(cell) if isinstance(cell, str) else pd.isna(cell) is True


def is_number(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | np.number | Decimal) and not isinstance(cell, bool)
    match = _match(cell)
    return bool(match and _possible_marks(match))


def parse_numbers(table: Table, column: Column, reading: Reading) -> tuple[Array, str]:
    """Return a column's values, with NaN where one is missing, and any unit in its cells."""
    cells = table[column]
    unit = ""
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
    else:
        codes, distinct_cells = distinct(cells)
        distinct_values = _parse_plain(distinct_cells, reading)
        if distinct_values is None:
            distinct_values, unit = _parse_formatted(table, column, codes, distinct_cells, reading)
        values = distinct_values[codes]
    if np.isinf(values).any():
        raise table.error(np.isinf(values).argmax(), column, "is not a finite number")
    return values, unit


def table_mark(table: Table) -> str | None:
    """Find the decimal mark that a table's columns of numbers show, if they agree."""
    if table.decimal_mark:
        return table.decimal_mark
    positions = [column.position for column in table.columns if column.kind == "number"]
    sample = table.cells.iloc[spread(len(table))][positions]
    marks = _marks_shown(sample.to_numpy().ravel())
    return marks.pop() if len(marks) == 1 else None


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(clean(text)) if len(text) < 100 else None


def _digits(match: re.Match[str]) -> str:
    """Return a number's digits, points and commas."""
    return match["digits"].replace(" ", "").replace("'", "")


def _possible_marks(match: re.Match[str]) -> str:
    """Return the decimal marks with which a number makes sense: one, both or neither."""
    digits = _digits(match)
    return "".join(mark for mark, pattern in _DIGITS_BY_MARK.items() if pattern.fullmatch(digits))


def _marks_shown(cells: Iterable[object]) -> set[str]:
    """Return each decimal mark that is the only possible one for some cell."""
    matches = (_match(cell) for cell in cells if isinstance(cell, str))
    return {_possible_marks(match) for match in matches if match} & {".", ","}


def _parse_plain(cells: Cells, reading: Reading) -> Array | None:
    """Parse all the cells at once, if Python reads them and a point in them is surely decimal."""
    with suppress(ValueError, TypeError):
        values = np.where(cells == "", np.nan, cells).astype(np.float64)
        given = reading.options.decimal
        marks = {given} if given else _marks_shown(cells[spread(len(cells))])
        if marks == {"."} or not any(isinstance(cell, str) and "." in cell for cell in cells):
            return values
    return None


def _parse_formatted(
    table: Table, column: Column, codes: Integers, cells: Cells, reading: Reading
) -> tuple[Array, str]:
    """Parse a column's distinct cells one by one, and return their values and their unit.

    A cell's code is its place in `cells`, and `codes` has the code of each row of the table.
    """
    values = np.full(len(cells), np.nan)
    matches = {}
    for code, cell in enumerate(cells):
        match = _match(cell) if isinstance(cell, str) else None
        if match and _possible_marks(match):
            matches[code] = match
        elif is_number(cell):
            values[code] = cell
        elif not MISSING.fullmatch(clean(str(cell))):
            message = "is not a number; correct it, or empty the cell"
            raise table.error(_first_row(codes, code), column, message)

    mark = reading.options.decimal or _decimal_mark(table, column, codes, matches, reading)
    for code, match in matches.items():
        value = _value(match, mark)
        if value is None:
            message = (
                f"does not have {mark!r} as its decimal mark; correct it, or set "
                f"{option('decimal')}"
            )
            raise table.error(_first_row(codes, code), column, message)
        values[code] = value

    unit = next((match["unit"] for match in matches.values() if match["unit"]), "")
    if unit:
        for code in np.flatnonzero(np.abs(values) > 0).tolist():  # A zero needs no unit.
            if code not in matches or matches[code]["unit"] != unit:
                message = f"is not in {unit}, as others in the column are; use one unit throughout"
                raise table.error(_first_row(codes, code), column, message)
    return values, unit


def _first_row(codes: Integers, code: int) -> int:
    return int((codes == code).argmax())


def _value(match: re.Match[str], decimal_mark: str) -> float | None:
    """Return a number's value, or None if its digits make no sense with that decimal mark."""
    digits = _digits(match)
    if not _DIGITS_BY_MARK[decimal_mark].fullmatch(digits):
        return None
    thousands_mark = "," if decimal_mark == "." else "."
    digits = digits.replace(thousands_mark, "").replace(",", ".")
    size = float(digits + (match["exponent"] or ""))
    has_minus = match["sign"] == "-" or match["inner_minus"] or match["final_minus"]
    return -size if has_minus or match["bracket"] else size


def _decimal_mark(
    table: Table,
    column: Column,
    codes: Integers,
    matches: dict[int, re.Match[str]],
    reading: Reading,
) -> str:
    """Find the mark that the column shows, or else the one that the rest of the table shows."""
    marks = [_possible_marks(match) for match in matches.values()]
    if "." in marks or "," in marks:
        return "." if marks.count(".") >= marks.count(",") else ","

    # Every number is now either whole or, like 1,234, makes sense with both marks.
    ambiguous = [code for code, match in matches.items() if not _digits(match).isdecimal()]
    if not ambiguous:
        return "."
    shown_by_table = table_mark(table)
    if shown_by_table:
        return shown_by_table
    example = matches[ambiguous[0]]
    has_point = "." in example["digits"]
    if reading.small_values and len(ambiguous) > len(matches) / 2:
        return "." if has_point else ","
    if has_point:
        # Beside a number of three digits, such as 850, 1.234 could well be over a thousand.
        has_hundreds = any(re.fullmatch(r"\d{3}", match["digits"]) for match in matches.values())
        if table.separator == "," or not (has_hundreds or table.separator == ";"):
            return "."
    elif table.separator == ",":
        reading.warn(
            f"The comma in {quote(example[0])} is taken to mark thousands. If it is a decimal "
            f"comma, set {option('decimal')}.",
            code="decimal-mark-assumed",
            key="decimal",
        )
        return "."
    message = (
        f"could have a decimal mark or a thousands mark; set {option('decimal')} to '.' or ','"
    )
    raise table.error(_first_row(codes, ambiguous[0]), column, message)
