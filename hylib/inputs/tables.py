"""Read a small table, such as observations or cases, with the care that series get.

In go a file or a DataFrame, and the headings of the columns that are wanted. Out comes a DataFrame
of the rows under those headings, without any titles, units, totals or remarks around them.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import parse_options
from hylib.inputs.reading.containers import name_of, open_grids
from hylib.inputs.reading.delimited import check_widths
from hylib.inputs.reading.layout import count_filled, frame_table, is_summary, kind_of, label
from hylib.inputs.reading.model import Cells, Column, Grid, Reading, Table, listing, quote, words
from hylib.inputs.reading.numbers import is_blank, is_number, parse_numbers

#: The name of each wanted column, and the other headings that it may have.
Aliases = Mapping[str, Sequence[str]]

# The start of a line that is no part of a table: "# a comment", "```" or Excel's "sep=;".
_COMMENT = re.compile("#( |$)|```|sep=")
# A cell in a row of units, as in "(real)", "$/kW", "MWh", "years" and "-".
_UNIT = re.compile(r"[(\[].*[)\]]|.*[/%$€£].*|[kmg]?wh?|years?|yr|a|units?|-*")
#: The headings are looked for in this many rows from the top.
_MOST_ROWS_SEARCHED = 200


def read_table(
    source: str | Path | pd.DataFrame, columns: Aliases | None = None, **options: Any
) -> pd.DataFrame:
    """Read a CSV file, workbook, Parquet file or DataFrame, however it was saved.

    `columns` maps each required numeric column to the other headings that it may have. A heading
    matches whatever its letter case, and may go on, as "Cost (US$/kW)" does from "cost". Those
    columns come back as floats under their names, with NaN for an empty cell and 7% as 0.07.
    Other columns keep their headings, and are numbers if all their cells are, else text. Without
    `columns`, as for a sweep's cases, every cell must be filled.

    The index is each row's number in the file, for messages. ``attrs["headings"]`` has the file's
    heading for each of `columns`. The options that apply are `sheet`, `separator`, `decimal` and
    `encoding`.
    """
    reading = Reading(name_of(source), parse_options(options))
    table, found = _find_table(open_grids(source, reading), columns or {}, reading)
    wanted_names = {column: name for name, column in found.items()}
    values: dict[str, Any] = {}
    for column in table.columns:
        is_wanted = column in wanted_names
        name = wanted_names.get(column) or column.labels[0]
        if name in values or (name in found and not is_wanted):
            raise reading.error(f"two columns are headed {quote(name)}; rename or remove one")
        if not columns:
            _check_filled(table, column)
        if is_wanted:
            values[name] = _numbers(table, column, reading)
        else:
            values[name] = _numbers_or_text(table, column, reading)
    frame = pd.DataFrame(values, index=table.cells.index.rename("row"))
    frame.attrs["headings"] = {name: column.heading for name, column in found.items()}
    reading.issue_warnings(stacklevel=2)
    return frame


def _check_filled(table: Table, column: Column) -> None:
    """Refuse an empty cell, and a mark such as "n/a" in a column of numbers."""
    kinds = [kind_of(cell) for cell in table[column]]
    for row, kind in enumerate(kinds):
        if kind == "empty" or (kind == "missing" and "number" in kinds):
            raise InputError(
                f"{table.where(row)}, column {column.title}: there is no value; give one, or "
                "remove the row"
            )


def _numbers(table: Table, column: Column, reading: Reading) -> np.ndarray:
    values, unit = parse_numbers(table, column, reading)
    return values / 100 if unit == "%" else values


def _numbers_or_text(table: Table, column: Column, reading: Reading) -> Any:
    """Read a column as numbers if all its filled cells are numbers, and otherwise as text."""
    cells = table[column]
    if cells.dtype.kind != "O":  # A frame's column may already have a type.
        return cells.to_numpy()
    filled = [cell for cell in cells if not is_blank(cell)]
    if all(map(is_number, filled)):
        return _numbers(table, column, reading)
    return [_tidy(cell) for cell in cells]


def _tidy(cell: object) -> object:
    if is_blank(cell):
        return None
    return cell.strip() if isinstance(cell, str) else cell


def _find_table(
    grids: list[Grid], wanted: Aliases, reading: Reading
) -> tuple[Table, dict[str, Column]]:
    """Return the one table that has the wanted columns, and those columns by name."""
    tables = []
    for grid in grids:
        table = _table_of_frame(grid) if grid.typed else _table_of_cells(grid, wanted)
        if table:
            tables.append(table)
    if not tables:
        raise reading.error("there is no table with a row of headings and a row of values")
    tables.sort(key=lambda table: _count_wanted(table.columns, wanted), reverse=True)

    fitting = []
    for table in tables:
        with suppress(InputError):
            _match_columns(table, wanted)
            fitting.append(table)
    with_numbers = [table for table in fitting if _has_numbers(table)]
    if with_numbers:  # The others are sheets of notes.
        fitting = with_numbers
    if len(fitting) > 1:
        names = listing(table.names[0] for table in fitting)
        raise reading.error(f"there are several tables ({names}); keep one, or set `sheet`")
    # If no table fits, matching the closest one raises an error that says what it lacks.
    best = fitting[0] if fitting else tables[0]
    return best, _match_columns(best, wanted)


def _has_numbers(table: Table) -> bool:
    """Tell whether any column is mostly numbers."""
    for column in table.columns:
        share_of_numbers = np.mean([is_number(cell) for cell in table[column]])
        if share_of_numbers > 0.5:
            return True
    return False


def _match_columns(table: Table, wanted: Aliases) -> dict[str, Column]:
    """Find the one column for each wanted name, and refuse a table that has none or several."""
    found: dict[str, Column] = {}
    for name, aliases in wanted.items():
        headings = [name, *aliases]
        unclaimed = [column for column in table.columns if column not in found.values()]
        candidates = _candidates(unclaimed, headings)
        if len(candidates) != 1:
            titles = listing(column.title for column in candidates or table.columns)
            fault = "several columns could be" if candidates else "no column is headed"
            choices = " or ".join(map(repr, dict.fromkeys(headings)))
            raise InputError(
                f"{table.names[0]}: {fault} {name!r} (it has {titles}); head just one of them "
                f"{choices}"
            )
        found[name] = candidates[0]
    return found


def _candidates(columns: list[Column], headings: Sequence[str]) -> list[Column]:
    """Find the columns that best match one of these headings.

    For the heading "cost", "Cost" is best. Next comes "Cost ($/kW)", and last "Cost of stack".
    """
    plain_headings = [words(heading) for heading in headings]
    for simplify in (words, _words_before_brackets):
        for heading in plain_headings:
            found = [column for column in columns if simplify(column.labels[0]) == heading]
            if found:
                return found
    openings = tuple(f"{heading} " for heading in plain_headings)
    return [column for column in columns if words(column.labels[0]).startswith(openings)]


def _words_before_brackets(heading: str) -> str:
    return words(re.split(r"[(\[]", heading)[0])  # Split at ( or [, as in "Cost ($/kW)".


def _count_wanted(columns: list[Column], wanted: Aliases) -> int:
    """Count the wanted names that some column matches."""
    matched = [name for name, aliases in wanted.items() if _candidates(columns, [name, *aliases])]
    return len(matched)


def _table_of_frame(grid: Grid) -> Table:
    """Make a table of a frame. A column without a heading is named by its number."""
    table = frame_table(grid)
    columns = [
        replace(column, labels=column.labels or (f"column {column.position + 1}",))
        for column in table.columns
    ]
    return replace(table, columns=columns)


def _table_of_cells(grid: Grid, wanted: Aliases) -> Table | None:
    """Make a table of the rows under the headings, without units, totals and closing remarks."""
    cells = grid.rows(slice(None))
    rows = [row for row in range(len(cells)) if _has_content(cells[row])]
    if len(rows) < 2:
        return None
    heading_row = _heading_row(cells, rows, wanted)
    columns = _headed_columns(cells[heading_row])
    if not columns:
        return None

    rows = [row for row in rows if row > heading_row]
    numeric_rows = [row for row in rows if any(map(is_number, cells[row]))]
    if numeric_rows and all(map(_is_unit, cells[rows[0]])):
        columns = _with_units(columns, cells[rows[0]])
        rows = rows[1:]
    rows = _without_footer(cells, rows, numeric_rows, columns, wanted)
    check_widths(grid, heading_row, np.array(rows, dtype=np.int64))

    body = pd.DataFrame(cells[rows], index=np.array(rows) + 1, dtype=object)
    columns += _unheaded_columns(body, columns)
    origins = np.zeros(len(rows), np.int64)
    return Table(columns, body, origins, (grid.name,), separator=grid.separator)


def _has_content(row: Cells) -> bool:
    return not all(map(is_blank, row)) and not _COMMENT.match(str(row[0]))


def _heading_row(cells: Cells, rows: list[int], wanted: Aliases) -> int:
    """Choose the row with the most wanted headings and, among equals, the most cells of text."""

    def fitness(row: int) -> tuple[int, int]:
        wanted_count = _count_wanted(_headed_columns(cells[row]), wanted)
        kinds = [kind_of(cell) for cell in cells[row]]
        return wanted_count, kinds.count("text")

    all_but_last = rows[:-1]
    return max(all_but_last[:_MOST_ROWS_SEARCHED], key=fitness)


def _headed_columns(headings: Cells) -> list[Column]:
    labels = map(label, headings)
    return [Column(position, (text,), "number") for position, text in enumerate(labels) if text]


def _unheaded_columns(body: pd.DataFrame, headed: list[Column]) -> list[Column]:
    """Make a column, named by its number, of any values that have no heading."""
    headed_positions = {column.position for column in headed}
    unheaded = []
    for position in set(body.columns) - headed_positions:
        if not all(map(is_blank, body[position])):
            unheaded.append(Column(position, (f"column {position + 1}",), "text"))
    return unheaded


def _is_unit(cell: object) -> bool:
    """Tell whether a cell could be in a row of units."""
    if is_blank(cell):
        return True
    return not is_number(cell) and bool(_UNIT.fullmatch(label(cell).lower()))


def _with_units(columns: list[Column], units: Cells) -> list[Column]:
    return [
        replace(column, labels=(*column.labels, label(units[column.position])))
        for column in columns
    ]


def _without_footer(
    cells: Cells, rows: list[int], numeric_rows: list[int], columns: list[Column], wanted: Aliases
) -> list[int]:
    """Drop the totals and the remarks from the end of a table. The first row always stays."""

    def is_total(row: int) -> bool:
        if not wanted or not is_summary(cells[row]):
            return False
        return count_filled(cells[row]) <= count_filled(cells[rows[0]])

    def is_remark(row: int) -> bool:
        if not numeric_rows or row <= numeric_rows[-1]:
            return False
        is_lone_cell = count_filled(cells[row]) == 1 and len(columns) > 1
        if wanted:
            return is_lone_cell
        # Among cases, a lone cell may be a case that lacks its numbers, unless a gap sets it apart.
        follows_gap = numeric_rows[-1] + 1 not in rows
        return is_lone_cell and follows_gap

    kept = list(rows)
    while len(kept) > 1 and (is_total(kept[-1]) or is_remark(kept[-1])):
        kept.pop()
    return kept
