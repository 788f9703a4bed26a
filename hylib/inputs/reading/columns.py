"""Pick the column of values, and the rows of one region or site.

A `Table` goes in, and one `Column` comes out, with a mask of the rows to read. The `column` option
may name a heading, a label in a column of text (such as the region NSW1), or both. Where it names
no heading, the headings must show which column holds the quantity.

The patterns here are matched against plain words, which have no capitals and no punctuation.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hylib.errors import InputError, nearest
from hylib.inputs.options import option
from hylib.inputs.reading.layout import label
from hylib.inputs.reading.model import (
    Column,
    Integers,
    Mask,
    Reading,
    Stamps,
    Table,
    distinct,
    headed,
    listing,
    placed,
    quote,
    terms,
    words,
)
from hylib.inputs.reading.publishers import Publisher
from hylib.inputs.reading.quantities import PRICE, QUANTITIES, Quantity
from hylib.inputs.reading.timing import is_timing

# Columns that sit beside values, but that nobody means by generation or a price: "Wind Speed".
_INCIDENTAL = (
    "temp|temperature|t2m|speed|ws10m|direction|pressure|humidity|albedo|azimuth|zenith|lat|lon|"
    "latitude|longitude|index|flag|semidispatchcap|volume|totaldemand|dni|dhi|h sun|g[bdr]? i|int"
)
# Columns whose numbers are identifiers: "pnode_id" or "RUNNO".
_IDS = "id|ptid|(p?node|location|region|zone|site|plant|unit)id|nbr|version|code|runno"
# The labels of rows that go with a market's main price. Such rows are read only if they are named.
# Each pattern has a sentence for the user, and whether the user may have meant those rows.
_SECONDARY = {
    # "Sequence 2"
    r"(sequence )+[2-9]": ("Sequence 1 is read, and later auctions are left out.", True),
    # "LZEW"
    r"lzew|lz dcew": ("The load zone's energy-weighted rows are left out.", True),
    # "MCC", the congestion part of a price
    r"mc[cel]|mghg": ("The LMP is read, and the rows of its parts are left out.", False),
}


class _Labels(NamedTuple):
    """What a column of text holds. Labels with the same plain words count as one."""

    codes: Integers  # For each row, the place of its label in `names`.
    names: dict[str, str]  # Each label's plain words, and the label as it is first written.


def select(
    table: Table, stamps: Stamps | None, quantity: Quantity, publisher: Publisher, reading: Reading
) -> tuple[Column, Mask]:
    """Return the column to read, and the rows to read of it."""
    time_columns = stamps.sources if stamps else ()
    candidates = [
        column for column in table.columns if not is_timing(column) and column not in time_columns
    ]
    numeric = [column for column in candidates if column.kind == "number"]
    labels = {column: _labels(table[column]) for column in candidates if column.kind == "text"}

    chosen = None
    rows = np.ones(len(table), dtype=bool)
    unnamed_labels = dict(labels)
    for term in _column_terms(table, labels, reading):
        label_column = _column_with_label(labels, term)
        if label_column:
            codes, names = labels[label_column]
            rows &= codes == list(names).index(words(term))
            unnamed_labels.pop(label_column, None)
            reading.note(f"Rows for {quote(term)} are read.")
        elif chosen:
            raise reading.error(f"{option('column')} names two columns; name one")
        else:
            chosen = _named_column(table, term, numeric, labels, reading)
    if not rows.any():
        raise reading.error(f"no row is for all of {reading.options.column!r}")

    chosen = chosen or _likely_column(table, numeric, quantity, publisher, reading)
    if stamps:
        rows = _without_secondary_rows(rows, unnamed_labels, reading)
        _refuse_several_series(table, stamps, unnamed_labels, rows, reading)
    if len(table.columns) > 1 and not reading.one_series:
        reading.note(f"Values are from column {chosen.title}.")
    return chosen, rows


def _labels(cells: pd.Series) -> _Labels:
    cell_codes, distinct_cells = distinct(cells)
    written = [label(cell) for cell in distinct_cells]
    plain = [words(text) for text in written]
    names: dict[str, str] = {}
    for name, text in zip(plain, written, strict=True):
        names.setdefault(name, text)
    label_codes, _ = pd.factorize(np.array(plain, dtype=object))
    return _Labels(label_codes[cell_codes], names)


def _column_terms(table: Table, labels: dict[Column, _Labels], reading: Reading) -> list[str]:
    """Split the `column` option at its commas, unless the whole of it is a label or a heading."""
    given = reading.options.column
    if given is not None and _column_with_label(labels, str(given)):
        return [str(given)]
    return terms(table.columns, given)


def _column_with_label(labels: dict[Column, _Labels], term: str) -> Column | None:
    """Find the first column of text in which some row has that label."""
    for column, column_labels in labels.items():
        if words(term) in column_labels.names:
            return column
    return None


def _named_column(
    table: Table, term: str, numeric: list[Column], labels: dict[Column, _Labels], reading: Reading
) -> Column:
    """Find the column of values that a term names, by its heading, number or letter."""
    term = term.strip()
    found = headed(numeric, term) or headed(table.columns, term) or placed(table.columns, term)
    if len(found) > 1:
        titles = listing(f"{column.title} (number {column.position + 1})" for column in found)
        raise reading.error(f"{term!r} could be any of {titles}; set {option('column')} to one")
    if found and found[0].kind not in ("date", "time"):
        return found[0]

    choices: list[str] = []
    for column in numeric:
        choices += column.labels
    for column_labels in labels.values():
        if len(column_labels.names) < 2000:
            choices += column_labels.names.values()
    hint = f" (did you mean {nearest(term, choices)!r}?)" if choices else ""
    raise reading.error(
        f"{option('column')} is {term!r}, which names no column of values and no rows{hint}; the "
        f"columns of numbers are {listing(column.title for column in numeric) or 'none'}"
    )


def _likely_column(
    table: Table, numeric: list[Column], quantity: Quantity, publisher: Publisher, reading: Reading
) -> Column:
    """Find the one column that can be meant, where the user has named none."""
    if reading.one_series:
        return table.columns[-1]
    numeric = _without_identifiers(table, numeric, quantity)
    usual = _column_with_usual_heading(numeric, quantity, publisher)
    if usual:
        return usual

    only_column = len(numeric) == 1
    possible = [column for column in numeric if _could_hold(column, quantity, only_column)]
    if len(possible) == 1:
        return possible[0]
    likely = [column for column in possible if _hints_at(column, quantity)]
    if len(likely) == 1 and len(possible) <= 3:
        others = listing((column.title for column in possible if column not in likely), 10)
        reading.warn(
            f"Column {likely[0].title} is taken for {quantity.name}, not {others}. To read "
            f"another, set {option('column')}.",
            code="column-assumed",
            key="column",
        )
        return likely[0]
    raise _no_clear_column(table, numeric, possible, quantity, reading)


def _without_identifiers(table: Table, numeric: list[Column], quantity: Quantity) -> list[Column]:
    """Leave out columns of identifiers, and those that count the rows unless no other is left."""
    numeric = [
        column
        for column in numeric
        if not column.mentions(_IDS) or quantity.find_unit(column.heading)
    ]
    if len(numeric) <= 1:
        return numeric
    return [column for column in numeric if not _counts_rows(table[column])] or numeric


def _counts_rows(cells: pd.Series) -> bool:
    """Tell whether a column's first numbers go up by one a row."""
    numbers = pd.to_numeric(cells.iloc[:20], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())


def _column_with_usual_heading(
    numeric: list[Column], quantity: Quantity, publisher: Publisher
) -> Column | None:
    """Find the column that alone has a well-known heading for the quantity, such as RRP."""
    patterns = quantity.usual_headings
    if quantity is PRICE and publisher.price:
        patterns = (publisher.price, *patterns)
    for pattern in patterns:
        found = [column for column in numeric if column.named(pattern)]
        if len(found) == 1:
            return found[0]
    return None


def _hints_at(column: Column, quantity: Quantity) -> bool:
    """Tell whether a heading has one of the quantity's words or units."""
    return column.mentions(quantity.hints) or quantity.find_unit(column.heading) is not None


def _could_hold(column: Column, quantity: Quantity, only_column: bool) -> bool:
    """Tell whether a heading leaves it open that its column holds the quantity."""
    if column.mentions(_INCIDENTAL):
        return False
    if column.mentions(quantity.unlike) and not quantity.find_unit(column.heading):
        return False
    if only_column or _hints_at(column, quantity):
        return True
    hints_of_others = "|".join(other.hints for other in QUANTITIES if other is not quantity)
    return not column.mentions(hints_of_others)


def _no_clear_column(
    table: Table,
    numeric: list[Column],
    possible: list[Column],
    quantity: Quantity,
    reading: Reading,
) -> InputError:
    """Make the error for a table in which several columns could hold the quantity, or none."""
    if possible:
        titles = listing(column.title for column in possible)
        return reading.error(
            f"several columns could hold {quantity.name}; set {option('column')} to one of {titles}"
        )
    if numeric:
        titles = listing(column.title for column in numeric)
        return reading.error(
            f"no column looks like {quantity.name}; if one of {titles} is, set {option('column')}"
        )
    titles = listing(column.title for column in table.columns)
    return reading.error(f"none of the columns ({titles}) holds numbers other than times and ids")


def _without_secondary_rows(rows: Mask, labels: dict[Column, _Labels], reading: Reading) -> Mask:
    """Leave out the rows that only go with a market's main price, unless no others are left."""
    for codes, names in labels.values():
        for pattern, (sentence, may_be_meant) in _SECONDARY.items():
            is_secondary = np.array([bool(re.fullmatch(pattern, name)) for name in names])[codes]
            main_rows = rows & ~is_secondary
            if (rows & is_secondary).any() and main_rows.any():
                rows = main_rows
                advice = f"{sentence} To read those, add their name to {option('column')}."
                if may_be_meant:
                    reading.warn(advice, code="rows-left-out", key="column")
                else:
                    reading.note(advice)
    return rows


def _refuse_several_series(
    table: Table, stamps: Stamps, labels: dict[Column, _Labels], rows: Mask, reading: Reading
) -> None:
    """Refuse rows whose times repeat because they are for several regions, sheets or files."""
    repeats = _count_repeats(rows, stamps.wall)
    if repeats < 0.2 * rows.sum():
        return

    # A column explains the repeats if far fewer remain among the rows of each of its labels.
    few_repeats = 0.6 * repeats
    remaining = {
        column: _count_repeats(rows, stamps.wall, codes)
        for column, (codes, names) in labels.items()
        if len(names) > 1
    }
    if remaining:
        best = min(remaining, key=lambda column: remaining[column])
        if remaining[best] < few_repeats:
            raise _several_labels(best, labels[best], rows, reading)
    if _count_repeats(rows, stamps.wall, table.origins) < few_repeats:
        parts = listing((table.names[origin] for origin in np.unique(table.origins[rows])), 4)
        raise reading.error(
            f"the same times are in several sheets or files ({parts}); name one file, or set "
            f"{option('sheet')}"
        )


def _count_repeats(rows: Mask, *keys: np.ndarray) -> int:
    """Count the rows that agree with an earlier one in all the keys."""
    frame = pd.DataFrame(np.column_stack(keys)[rows])
    return int(frame.dropna().duplicated().sum())


def _several_labels(column: Column, labels: _Labels, rows: Mask, reading: Reading) -> InputError:
    """Make the error that asks the user to choose among a column's labels."""
    written = list(labels.names.values())
    choices = listing(quote(written[code]) for code in np.unique(labels.codes[rows]))
    if reading.options.column:
        advice = f"add one to {option('column')}, after a comma"
    else:
        advice = f"set {option('column')} to one"
    return reading.error(f"column {column.title} has several series ({choices}); {advice}")
