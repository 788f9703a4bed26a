"""Split text into cells, finding the separator.

The text of a file goes in, and a `Grid` comes out: a rectangle of cells that are all still text.
Arrow splits the rows that have the usual number of cells. The few others, such as titles, are
split by Python and put back in their places.
"""

import csv
import re
from collections import Counter
from dataclasses import replace
from itertools import islice, pairwise
from statistics import mode
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading.dates import is_date
from hylib.inputs.reading.model import Grid, Integers, spread
from hylib.inputs.reading.numbers import is_number

if TYPE_CHECKING:
    import pyarrow as pa

#: The most cells that one read takes in, and the most in a row, which is a spreadsheet's limit.
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384
#: Commas come last, as they also occur inside numbers.
SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\x1f"  # A control character, which leaves each line as one cell.
# A line that holds something: ",,12.5", but not ",,," or "# a remark"
_FILLED_LINE = re.compile(r"^(?!#)[ \t;,]{0,5000}+[^ \t;,\n].{0,10000}", re.MULTILINE)
# The first line by which Excel is told the separator: "sep=;"
_STATED_SEPARATOR = re.compile(r'"?sep=([\t -!#-~])"?\s*', re.IGNORECASE)
_HEAD_LINES = 200


def check_cells(count: int, name: str) -> None:
    """Refuse more than `MAX_CELLS`."""
    if count > MAX_CELLS:
        raise InputError(
            f"{name} spans {count:,} cells, and the limit is {MAX_CELLS:,}; save only the "
            "columns and years that you need"
        )


def split(text: str, place: Grid, separator: str | None = None) -> Grid:
    """Split text into a rectangle of cells. The dialect is decided on a sample of its lines.

    `place` has the names of the file and the sheet, which the new grid keeps.
    """
    line_count = text.count("\n") + 1
    check_cells(line_count, place.name)
    head, sample = _sample_lines(text)
    separator = separator or _find_separator(head, sample)
    check_cells(line_count + text.count(separator), place.name)

    if separator == " ":
        text = re.sub(r"(?m)^ +|(?<= ) +", "", text)  # "  1   2" becomes "1 2".
        sample = [line.lstrip() for line in sample]
    elif ' "' in text:  # Arrow sees a quotation mark only at the very start of a cell.
        text = re.sub(rf'({re.escape(separator)}) +"', r'\1"', text)  # 1, "a" becomes 1,"a".
    usual_width = mode(len(_split_line(line, separator)) for line in sample) if sample else 1
    check_cells(line_count * usual_width, place.name)

    cells, widths = _parse(text, separator, usual_width, place.name)
    if line_count - len(cells) > 10:
        _refuse_open_quote(cells, place.name)
    return replace(place, cells=cells, separator=separator, widths=widths)


def _parse(text: str, separator: str, usual_width: int, name: str) -> tuple[pd.DataFrame, Integers]:
    """Return the cells, and the number of cells that each row had."""
    usual_rows, odd_lines = _split_usual_rows(text, separator, usual_width)
    odd_rows = {}
    for number, line in odd_lines.items():
        try:
            odd_rows[number] = _split_line(line, separator)
        except csv.Error:
            raise _open_quote_error(name, number) from None

    widths = np.full(len(usual_rows) + len(odd_rows), usual_width)
    widths[list(odd_rows)] = [len(row) for row in odd_rows.values()]
    width = max(usual_width, widths.max(initial=0))
    check_cells(width * len(widths), name)
    if width > MAX_COLUMNS:
        raise InputError(f"{name} has {width:,} cells in a row; give a row for each time")
    return _merge_rows(usual_rows, odd_rows, width), widths


def _split_usual_rows(text: str, separator: str, width: int) -> tuple["pa.Table", dict[int, str]]:
    """Split the rows that have so many cells. The other lines come back whole, by row from 0."""
    import pyarrow as pa
    import pyarrow.csv

    odd_lines: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd_lines[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    content = pa.py_buffer(text.encode() or b"\n")
    usual_rows = pyarrow.csv.read_csv(
        content,
        pyarrow.csv.ReadOptions(use_threads=False, block_size=content.size + 1, column_names=names),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    return usual_rows, odd_lines


def _merge_rows(usual_rows: "pa.Table", odd_rows: dict[int, list[str]], width: int) -> pd.DataFrame:
    """Put the odd rows back among the usual ones, and pad each row with empty cells."""
    import pyarrow as pa

    # The odd rows are added under the usual ones, and `order` then restores the file's order.
    is_odd = np.isin(np.arange(len(usual_rows) + len(odd_rows)), list(odd_rows))
    order = np.where(is_odd, len(usual_rows) + is_odd.cumsum(), (~is_odd).cumsum()) - 1
    columns = {}
    for position in range(width):
        if position < usual_rows.num_columns:
            column = usual_rows[position]
        else:
            column = pa.chunked_array([pa.repeat("", len(usual_rows))])
        if odd_rows:
            odd_cells = [row[position] if position < len(row) else "" for row in odd_rows.values()]
            column = pa.concat_arrays([*column.chunks, pa.array(odd_cells, column.type)])
            column = column.take(order)
        columns[position] = pd.arrays.ArrowStringArray(column)
    return pd.DataFrame(columns, copy=False)


def _split_line(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def check_widths(grid: Grid, heading_row: int, rows: Integers) -> None:
    """Refuse a row with more numbers than headings: a comma in 1,234.5 or 12,5 has split it."""
    if grid.widths is None:
        return
    width = grid.widths[heading_row]
    wider_rows = rows[grid.widths[rows] > width]
    for number, row in grid.numbered_rows(wider_rows):
        if any(map(is_number, row[width:])):
            raise InputError(
                f"{grid.name}, row {number + 1}: there are {grid.widths[number]} cells under "
                f"{width} headings; head every column, put any number that has a comma in quotes, "
                f"or set {option('separator')}"
            )


def packed_lines(grid: Grid) -> str | None:
    """Return the text of a table that a spreadsheet left in one column, a whole line to a cell."""
    sample = grid.sample()
    if not sample.size or (sample[:, 1:] != "").any():
        return None
    is_line = [_is_whole_line(cell) for cell in sample[:, 0]]
    return "\n".join(map(str, grid.cells[0])) if np.mean(is_line) > 0.8 else None


def _is_whole_line(cell: object) -> bool:
    """Tell whether a cell, such as "13:00;0.5", has a separator and is not a number such as 0,5."""
    return isinstance(cell, str) and bool(re.search("[,;\t]", cell)) and not is_number(cell)


def _refuse_open_quote(cells: pd.DataFrame, name: str) -> None:
    """Refuse a cell that has swallowed many lines."""
    for _, column in cells.items():
        runs_on = (column.str.count("\n") > 10).to_numpy(bool)
        if runs_on.any():
            raise _open_quote_error(name, int(runs_on.argmax()))


def _open_quote_error(name: str, rows_before: int) -> InputError:
    return InputError(
        f"{name}, row {rows_before + 1}: a cell runs on and on; look for a quotation mark that is "
        "never closed"
    )


def _sample_lines(text: str) -> tuple[list[str], list[str]]:
    """Return the first lines that hold something, and such lines from all through the text.

    Where some of the sampled lines have digits, the others are left out.
    """
    head = [match[0] for match in islice(_FILLED_LINE.finditer(text), _HEAD_LINES)]
    lines_by_start = {}
    for start in spread(len(text)).tolist():
        match = _FILLED_LINE.search(text, start, start + 20_000)
        if match:
            lines_by_start[match.start()] = match[0]
    sample = list(lines_by_start.values())
    if len(head) < _HEAD_LINES or len(sample) <= len(head) / 2:
        sample = head
    with_digits = [line for line in sample if re.search(r"\d", line)]
    return head, with_digits or sample


def _find_separator(head: list[str], sample: list[str]) -> str:
    """Find the separator that the first line states, or else the one that fits best."""
    stated = _STATED_SEPARATOR.fullmatch(head[0]) if head else None
    if stated:
        return stated[1]
    fits = {separator: _fit(sample, separator) for separator in SEPARATORS}
    best = max(fits, key=lambda separator: fits[separator])
    if best == "," and _is_one_column(head, sample):
        return _NO_SEPARATOR
    share_alike, _ = fits[best]
    if share_alike > 0.3:
        return best
    spaced_lines = [line for line in sample if _ends_in_spaced_number(line)]
    return " " if len(spaced_lines) > 0.7 * len(sample) else _NO_SEPARATOR


def _ends_in_spaced_number(line: str) -> bool:
    parts = line.split()
    return len(parts) > 1 and is_number(parts[-1])


def _fit(lines: list[str], separator: str) -> tuple[float, int]:
    """Score a separator by the share of lines that it splits alike, of which 70% is enough.

    A tie goes to the separator that leaves more characters in cells that are numbers or dates.
    """
    rows = [_split_line(line, separator) for line in lines]
    rows = [row for row in rows if len(row) > 1]
    rows_by_width = Counter(len(row) for row in rows)
    share_alike = max(rows_by_width.values(), default=0) / max(len(lines), 1)
    data_characters = 0
    for row in rows[::10]:
        data_characters += sum(len(cell) for cell in row if is_number(cell) or is_date(cell))
    return min(share_alike, 0.7), data_characters


def _is_one_column(head: list[str], sample: list[str]) -> bool:
    """Tell whether lines such as 0,25 are single numbers rather than pairs."""
    numbers = [line for line in sample if is_number(line)]
    first_row = next((row for row, line in enumerate(head) if is_number(line)), None)
    if first_row is None or len(numbers) < 0.7 * len(sample):
        return False
    without_comma = [line for line in numbers if "," not in line]
    if len(without_comma) > 0.1 * len(numbers):
        return True

    # They are pairs if the first of each counts the rows, or if their heading has a comma too.
    before_comma = [line.partition(",")[0].strip() for line in head[first_row : first_row + 12]]
    counts_rows = all(
        earlier.isdecimal() and later == str(int(earlier[:18]) + 1)
        for earlier, later in pairwise(before_comma)
    )
    has_two_headings = first_row > 0 and "," in head[first_row - 1]
    return not counts_rows and not has_two_headings
