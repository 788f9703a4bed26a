"""Choose among sheets and files, and join those that belong together.

A `Grid` for each sheet or file goes in, and one `Table` comes out. Tables are compared by their
headings: those with the same headings are parts of one table, as a year's monthly files are.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading.layout import grid_table
from hylib.inputs.reading.model import (
    Column,
    Grid,
    Reading,
    Table,
    headed,
    listing,
    quote,
    terms,
    words,
)

#: The plain words of a heading, and a count from 1 that keeps equal headings apart.
_Key = tuple[str, int]
_Headings = frozenset[_Key]


def find_table(grids: list[Grid], reading: Reading) -> Table:
    """Find the one table that the grids hold. Sheets and files with like headings are joined."""
    sheets = []
    for grid in grids:
        table = grid_table(grid)
        if table:
            sheets.append((grid, table))

    data_headings = set()
    for file in dict.fromkeys(grid.file for grid in grids):
        sheets_of_file = [(grid, table) for grid, table in sheets if grid.file == file]
        data_headings.add(_headings_of_data(sheets_of_file, file, reading))
    sheets = [(grid, table) for grid, table in sheets if _headings(table) in data_headings]
    tables = [table for _, table in sheets]
    if len(data_headings) > 1:
        _refuse_unlike_files(tables, reading)

    first_grid, _ = sheets[0]
    if len(tables) > 1:
        reading.note(f"{len(tables)} sheets or files are joined.")
    elif len(grids) > 1:
        reading.note(f"The data are in {quote(first_grid.sheet)}.")
    for table in tables:
        if table.skipped:
            rows = listing(map(str, table.skipped), 5)
            reading.note(f"A table of another kind, which begins in row {rows}, is left out.")
    joined = _join(tables)
    if len(tables) == 1 and not first_grid.typed:
        reading.note(f"The table is in rows {joined.cells.index[0]} to {joined.cells.index[-1]}.")
    return joined


def _headings_of_data(sheets: list[tuple[Grid, Table]], file: str, reading: Reading) -> _Headings:
    """Find the headings of one file's data: its long sheets', or those that `column` picks."""
    all_tables = [table for _, table in sheets]
    longest = max((len(table) for table in all_tables), default=0)
    if longest < 2:
        raise InputError(f"{file} has no table of numbers with two rows or more")
    # A sheet of notes or monthly totals is far shorter than the data beside it.
    tables = [table for table in all_tables if len(table) > longest / 20]
    if len({_headings(table) for table in all_tables}) > 1:
        tables = _named_tables(tables, reading) or _named_tables(all_tables, reading) or tables
    candidates = {_headings(table) for table in tables}
    if len(candidates) > 1:
        names = listing(
            quote(grid.sheet) for grid, table in sheets if _headings(table) in candidates
        )
        raise reading.error(f"several sheets hold data; set {option('sheet')} to one of {names}")
    return candidates.pop()


def _refuse_unlike_files(tables: list[Table], reading: Reading) -> None:
    """Refuse files with different columns. Once a column is named, other numbers may differ."""
    named = _named_columns(tables, reading)
    table_by_headings = {_headings(table, named): table for table in tables}
    names = [table.names[0] for table in table_by_headings.values()]
    if len(names) > 1:
        raise InputError(
            f"{names[0]} and {names[1]} have different columns; name only files of one kind"
        )


def _named_columns(tables: list[Table], reading: Reading) -> set[Column]:
    """Find the columns, in any of the tables, whose heading the `column` option names."""
    columns = []
    for table in tables:
        columns += table.columns
    named = set()
    for term in terms(columns, reading.options.column):
        named.update(headed(columns, term))
    return named


def _named_tables(tables: list[Table], reading: Reading) -> list[Table]:
    """Find the tables with the heading, or the region's rows, that the `column` option names."""
    if reading.options.column is None:
        return []
    named = _named_columns(tables, reading)
    region = words(reading.options.column)
    found = []
    for table in tables:
        if any(column in named for column in table.columns) or _has_label(table, region):
            found.append(table)
    return found


def _has_label(table: Table, plain_label: str) -> bool:
    """Tell whether some column of text has a cell with those plain words."""
    for column in table.columns:
        if column.kind == "text" and plain_label in map(words, table[column].unique()):
            return True
    return False


def _columns_by_key(table: Table) -> dict[_Key, Column]:
    seen: Counter[str] = Counter()
    columns = {}
    for column in table.columns:
        heading = words(column.heading)
        seen[heading] += 1
        columns[heading, seen[heading]] = column
    return columns


def _headings(table: Table, named: Collection[Column] = ()) -> _Headings:
    """Return a table's headings. If columns are `named`, other columns of numbers are left out."""
    return frozenset(
        key
        for key, column in _columns_by_key(table).items()
        if not named or column in named or column.kind not in ("number", "empty")
    )


def _join(tables: list[Table]) -> Table:
    """Stack tables, in the columns that they all have. The first table sets their positions."""
    first = tables[0]
    if len(tables) == 1:
        return first
    common = frozenset.intersection(*(_headings(table) for table in tables))
    columns = {key: column for key, column in _columns_by_key(first).items() if key in common}
    frames = []
    for table in tables:
        new_positions = {}
        for key, column in _columns_by_key(table).items():
            if key in common:
                new_positions[column.position] = columns[key].position
                if columns[key].kind == "empty":
                    columns[key] = replace(columns[key], kind=column.kind)
        frames.append(table.cells[list(new_positions)].rename(columns=new_positions))
    return Table(
        list(columns.values()),
        pd.concat(frames),
        origins=np.repeat(np.arange(len(tables)), [len(table) for table in tables]),
        names=tuple(table.names[0] for table in tables),
        about=tuple(table.about[0] for table in tables),
        separator=first.separator,
    )
