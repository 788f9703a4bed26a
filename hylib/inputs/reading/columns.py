"""Pick the column of values, and the rows of one region or site."""

import re

import numpy as np
import pandas as pd

from hylib.errors import nearest
from hylib.inputs.options import option
from hylib.inputs.reading.layout import label
from hylib.inputs.reading.model import (
    Column,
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

# Columns that sit beside values, but that nobody means by generation or a price.
_INCIDENTAL = (
    "temp|temperature|t2m|speed|ws10m|direction|pressure|humidity|albedo|azimuth|zenith|lat|lon|"
    "latitude|longitude|index|flag|semidispatchcap|volume|totaldemand|dni|dhi|h sun|g[bdr]? i|int"
)
_IDS = "id|ptid|(p?node|location|region|zone|site|plant|unit)id|nbr|version|code|runno"
# Rows that go with a market's main price, and whether a user may have meant them. They are read
# only if named.
_SECONDARY = {
    r"(sequence )+[2-9]": ("Sequence 1 is read, and later auctions are left out.", True),
    r"lzew|lz dcew": ("The load zone's energy-weighted rows are left out.", True),
    r"mc[cel]|mghg": ("The LMP is read, and the rows of its parts are left out.", False),
}


def select(
    table: Table, stamps: Stamps | None, quantity: Quantity, publisher: Publisher, reading: Reading
) -> tuple[Column, Mask]:
    """The column to read, and the rows to read of it."""
    timing = stamps.sources if stamps else ()
    others = [x for x in table.columns if not is_timing(x) and x not in timing]
    numeric = [x for x in others if x.kind == "number"]
    labels = {x: _labels(table, x) for x in others if x.kind == "text"}
    column, rows, named = None, np.ones(len(table), dtype=bool), set()
    given = reading.options.column
    is_label = given is not None and any(words(given) in names for _, names in labels.values())
    for term in [str(given)] if is_label else terms(table.columns, given):
        if key := next((x for x, (_, names) in labels.items() if words(term) in names), None):
            codes, names = labels[key]
            rows &= codes == list(names).index(words(term))
            named.add(key)
            reading.note(f"Rows for {quote(term)} are read.")
        elif column:
            raise reading.error(f"{option('column')} names two columns; name one")
        else:
            column = _named_column(table, term, numeric, labels, reading)
    if not rows.any():
        raise reading.error(f"no row is for all of {reading.options.column!r}")
    column = column or _likely_column(table, numeric, quantity, publisher, reading)
    if stamps:
        unnamed = {key: coded for key, coded in labels.items() if key not in named}
        rows = _one_series(table, stamps, unnamed, rows, reading)
    if len(table.columns) > 1 and not reading.one_series:
        reading.note(f"Values are from column {column.title}.")
    return column, rows


Labels = tuple[np.ndarray, dict[str, str]]  # Each row's code, and plain words -> label as written.


def _labels(table: Table, column: Column) -> Labels:
    codes, cells = distinct(table[column])
    plain = [words(label(cell)) for cell in cells]
    merged, names = pd.factorize(np.array(plain, dtype=object))
    written = dict(zip(plain[::-1], cells[::-1], strict=True))
    return merged[codes], {name: label(written[name]) for name in names}


def _named_column(
    table: Table, term: str, numeric: list[Column], labels: dict[Column, Labels], reading: Reading
) -> Column:
    term = term.strip()
    found = headed(numeric, term) or headed(table.columns, term) or placed(table.columns, term)
    if len(found) > 1:
        titles = listing(f"{x.title} (number {x.position + 1})" for x in found)
        raise reading.error(f"{term!r} could be any of {titles}; set {option('column')} to one")
    if found and (found[0].kind not in ("date", "time")):
        return found[0]
    choices = [text for column in numeric for text in column.labels]
    choices += [
        text for _, names in labels.values() if len(names) < 2000 for text in names.values()
    ]
    hint = f" (did you mean {nearest(term, choices)!r}?)" if choices else ""
    raise reading.error(
        f"{option('column')} is {term!r}, which names no column of values and no rows{hint}; the "
        f"columns of numbers are {listing(column.title for column in numeric) or 'none'}"
    )


def _likely_column(
    table: Table, numeric: list[Column], quantity: Quantity, publisher: Publisher, reading: Reading
) -> Column:
    """The one column that can be meant."""
    if reading.one_series:
        return table.columns[-1]
    numeric = [x for x in numeric if not x.mentions(_IDS) or quantity.find_unit(x.heading)]
    if len(numeric) > 1:
        numeric = [x for x in numeric if not _counts_rows(table[x])] or numeric
    custom = publisher.price if quantity is PRICE else ""
    for pattern in filter(None, (custom, *quantity.usual_headings)):
        if len(found := [column for column in numeric if column.named(pattern)]) == 1:
            return found[0]
    foreign = "|".join(other.hints for other in QUANTITIES if other is not quantity)
    hinted = {x for x in numeric if x.mentions(quantity.hints) or quantity.find_unit(x.heading)}
    possible = [
        column
        for column in numeric
        if not column.mentions(_INCIDENTAL)
        and (quantity.find_unit(column.heading) or not column.mentions(quantity.unlike))
        and (column in hinted or not column.mentions(foreign) or len(numeric) == 1)
    ]
    likely = [column for column in possible if column in hinted]
    if len(possible) == 1:
        return possible[0]
    if len(likely) == 1 and len(possible) <= 3:
        others = listing((column.title for column in possible if column not in likely), 10)
        reading.warn(
            f"Column {likely[0].title} is taken for {quantity.name}, not {others}. To read "
            f"another, set {option('column')}.",
            code="column-assumed",
            key="column",
        )
        return likely[0]
    titles = listing(column.title for column in possible or numeric)
    if possible:
        raise reading.error(
            f"several columns could hold {quantity.name}; set {option('column')} to one of {titles}"
        )
    if numeric:
        raise reading.error(
            f"no column looks like {quantity.name}; if one of {titles} is, set {option('column')}"
        )
    titles = listing(column.title for column in table.columns)
    raise reading.error(f"none of the columns ({titles}) holds numbers other than times and ids")


def _counts_rows(cells: pd.Series) -> bool:
    numbers = pd.to_numeric(cells.iloc[:20], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())


def _one_series(
    table: Table, stamps: Stamps, labels: dict[Column, Labels], rows: Mask, reading: Reading
) -> Mask:
    """The rows, if they hold one series. Several regions or sheets for the same times do not."""

    def repeats(*keys: np.ndarray) -> int:
        return int(
            pd.DataFrame(np.column_stack([stamps.wall, *keys])[rows]).dropna().duplicated().sum()
        )

    for codes, names in labels.values():
        for pattern, (sentence, may_be_meant) in _SECONDARY.items():
            secondary = np.array([bool(re.fullmatch(pattern, name)) for name in names])[codes]
            if (rows & secondary).any() and (rows & ~secondary).any():
                rows = rows & ~secondary
                advice = f"{sentence} To read those, add their name to {option('column')}."
                if may_be_meant:
                    reading.warn(advice, code="rows-left-out", key="column")
                else:
                    reading.note(advice)
    repeated = repeats()
    if repeated < 0.2 * rows.sum():
        return rows
    left = {key: repeats(codes) for key, (codes, names) in labels.items() if len(names) > 1}
    if left and left[key := min(left, key=left.__getitem__)] < 0.6 * repeated:
        codes, names = labels[key]
        written = list(names.values())
        choices = listing(quote(written[code]) for code in np.unique(codes[rows]))
        given = reading.options.column
        how = (
            f"add one to {option('column')}, after a comma"
            if given
            else f"set {option('column')} to one"
        )
        raise reading.error(f"column {key.title} has several series ({choices}); {how}")
    if repeats(table.origins) < 0.6 * repeated:
        parts = listing((table.names[origin] for origin in np.unique(table.origins[rows])), 4)
        raise reading.error(
            f"the same times are in several sheets or files ({parts}); name one file, or set "
            f"{option('sheet')}"
        )
    return rows
