"""Choose among sheets and files, and join those that belong together."""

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

Shape = frozenset[tuple[str, int]]


def find_table(grids: list[Grid], reading: Reading) -> Table:
    """The one table that the grids hold. Sheets and files with the same headings are joined."""
    tables = [(grid, table) for grid in grids if (table := grid_table(grid))]
    shapes = set()
    for file in dict.fromkeys(grid.file for grid in grids):
        shapes.add(_meant([each for each in tables if each[0].file == file], file, reading))
    tables = [(grid, table) for grid, table in tables if _shape(table) in shapes]
    # Once the column is named, it is no matter that files differ in their other numbers.
    named = _named([table for _, table in tables], reading) if len(shapes) > 1 else set()
    kinds = {_shape(table, named): table for _, table in tables}
    if len(kinds) > 1:
        one, other = (table.names[0] for table in list(kinds.values())[:2])
        raise InputError(f"{one} and {other} have different columns; name only files of one kind")
    if len(tables) > 1:
        reading.note(f"{len(tables)} sheets or files are joined.")
    elif len(grids) > 1:
        reading.note(f"The data are in {quote(tables[0][0].sheet)}.")
    for _, each in tables:
        if each.skipped:
            rows = listing(map(str, each.skipped), 5)
            reading.note(f"A table of another kind, which begins in row {rows}, is left out.")
    table = _join([table for _, table in tables])
    if len(tables) == 1 and not tables[0][0].typed:
        reading.note(f"The table is in rows {table.cells.index[0]} to {table.cells.index[-1]}.")
    return table


def _meant(sheets: list[tuple[Grid, Table]], file: str, reading: Reading) -> Shape:
    """The headings of the data in one file: its long sheets', or those that `column` picks."""
    every = [table for _, table in sheets]
    if (longest := max(map(len, every), default=0)) < 2:
        raise InputError(f"{file} has no table of numbers with two rows or more")
    # A sheet of notes or monthly totals is far shorter than the data beside it.
    tables = [table for table in every if len(table) > longest / 20]
    if len(set(map(_shape, every))) > 1:
        tables = _having(tables, reading) or _having(every, reading) or tables
    if len(rivals := set(map(_shape, tables))) > 1:
        names = listing(quote(grid.sheet) for grid, table in sheets if _shape(table) in rivals)
        raise reading.error(f"several sheets hold data; set {option('sheet')} to one of {names}")
    return rivals.pop()


def _named(tables: list[Table], reading: Reading) -> set[Column]:
    every = [column for table in tables for column in table.columns]
    return {x for term in terms(every, reading.options.column) for x in headed(every, term)}


def _having(tables: list[Table], reading: Reading) -> list[Table]:
    """The tables with the heading, or the region's rows, that the `column` option names."""
    if reading.options.column is None:
        return []
    named, region = _named(tables, reading), words(reading.options.column)
    return [
        table
        for table in tables
        for x in table.columns
        if x in named or (x.kind == "text" and region in map(words, table[x].unique()))
    ]


def _keys(table: Table) -> list[tuple[str, int]]:
    """Each column's heading, with a count that keeps equal headings apart."""
    seen: Counter[str] = Counter()
    keys = []
    for column in table.columns:
        seen[heading := words(column.heading)] += 1
        keys.append((heading, seen[heading]))
    return keys


def _shape(table: Table, named: Collection[Column] = ()) -> Shape:
    """Its headings; or if some are `named`, those and the ones that place each row."""
    pairs = zip(_keys(table), table.columns, strict=True)
    return frozenset(
        key for key, x in pairs if not named or x in named or x.kind not in ("number", "empty")
    )


def _join(tables: list[Table]) -> Table:
    first = tables[0]
    if len(tables) == 1:
        return first
    common = frozenset.intersection(*map(_shape, tables))
    columns = {key: x for key, x in zip(_keys(first), first.columns, strict=True) if key in common}
    frames = []
    for table in tables:
        places = {}
        for key, column in zip(_keys(table), table.columns, strict=True):
            if key in common:
                places[column.position] = columns[key].position
                if columns[key].kind == "empty":
                    columns[key] = replace(columns[key], kind=column.kind)
        frames.append(table.cells[list(places)].rename(columns=places))
    return Table(
        list(columns.values()),
        pd.concat(frames),
        np.repeat(np.arange(len(tables)), [len(table) for table in tables]),
        tuple(table.names[0] for table in tables),
        tuple(table.about[0] for table in tables),
        first.separator,
    )
