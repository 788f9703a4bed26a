"""Read a small table, such as observations or cases, with the care that series get."""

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
from hylib.inputs.reading.layout import frame_table, is_summary, kind_of, label
from hylib.inputs.reading.model import Column, Grid, Reading, Table, listing, quote, words
from hylib.inputs.reading.numbers import is_blank, is_number, parse_numbers

Aliases = Mapping[str, Sequence[str]]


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
    table, found = _find(open_grids(source, reading), columns or {}, reading)
    names = {column: name for name, column in found.items()}
    result: dict[str, Any] = {}
    for column in table.columns:
        name = names.get(column) or column.labels[0]
        if name in result or (name in found and column not in names):
            raise reading.error(f"two columns are headed {quote(name)}; rename or remove one")
        if not columns:
            _check_filled(table, column)
        result[name] = (_numbers if column in names else _other)(table, column, reading)
    frame = pd.DataFrame(result, index=table.cells.index.rename("row"))
    frame.attrs["headings"] = {name: column.heading for name, column in found.items()}
    reading.issue_warnings(stacklevel=2)
    return frame


def _check_filled(table: Table, column: Column) -> None:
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


def _other(table: Table, column: Column, reading: Reading) -> Any:
    cells = table[column]
    if cells.dtype.kind != "O":
        return cells.to_numpy()
    filled = [cell for cell in cells if not is_blank(cell)]
    if all(map(is_number, filled)):
        return _numbers(table, column, reading)
    return [None if is_blank(x) else x.strip() if isinstance(x, str) else x for x in cells]


def _find(grids: list[Grid], wanted: Aliases, reading: Reading) -> tuple[Table, dict[str, Column]]:
    """The one grid that has the wanted columns."""
    tables = [table for grid in grids if (table := _table(grid, wanted))]
    if not tables:
        raise reading.error("there is no table with a row of headings and a row of values")
    tables.sort(key=lambda table: -_score(table.columns, wanted))
    fitting = []
    for table in tables:
        with suppress(InputError):
            fitting.append((table, _match(table, wanted)))
    # A sheet of notes has no column of numbers.
    fitting = [each for each in fitting if _has_numbers(each[0])] or fitting
    if len(fitting) > 1:
        names = listing(table.names[0] for table, _ in fitting)
        raise reading.error(f"there are several tables ({names}); keep one, or set `sheet`")
    return fitting[0] if fitting else (tables[0], _match(tables[0], wanted))


def _has_numbers(table: Table) -> bool:
    return any(np.mean([is_number(cell) for cell in table[x]]) > 0.5 for x in table.columns)


def _candidates(columns: list[Column], names: Sequence[str]) -> list[Column]:
    """Columns headed by a name; failing that, by a name and a unit; failing that, opening so."""
    plain = [words(name) for name in names]
    for form in (words, lambda heading: words(re.split(r"[(\[]", heading)[0])):
        for name in plain:
            if found := [column for column in columns if form(column.labels[0]) == name]:
                return found
    openings = tuple(f"{name} " for name in plain)
    return [column for column in columns if words(column.labels[0]).startswith(openings)]


def _score(columns: list[Column], wanted: Aliases) -> int:
    return sum(bool(_candidates(columns, [name, *others])) for name, others in wanted.items())


def _match(table: Table, wanted: Aliases) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for name, others in wanted.items():
        free = [column for column in table.columns if column not in found.values()]
        candidates = _candidates(free, [name, *others])
        if len(candidates) != 1:
            titles = listing(column.title for column in candidates or table.columns)
            fault = "several columns could be" if candidates else "no column is headed"
            raise InputError(
                f"{table.names[0]}: {fault} {name!r} (it has {titles}); head just one of them "
                + " or ".join(map(repr, dict.fromkeys([name, *others])))
            )
        found[name] = candidates[0]
    return found


def _table(grid: Grid, wanted: Aliases) -> Table | None:
    """The rows under the headings, without units, totals and closing remarks."""
    if grid.typed:
        table = frame_table(grid)
        headed = [
            replace(x, labels=x.labels or (f"column {x.position + 1}",)) for x in table.columns
        ]
        return replace(table, columns=headed)
    cells = grid.rows(slice(None))
    rows = [
        number
        for number, row in enumerate(cells)
        if not all(map(is_blank, row)) and not re.match("#( |$)|```|sep=", str(row[0]))
    ]
    if len(rows) < 2:
        return None
    filled = {number: sum(not is_blank(cell) for cell in cells[number]) for number in rows}

    def headed_by(number: int) -> list[Column]:
        labels = enumerate(map(label, cells[number]))
        return [Column(place, (text,), "number") for place, text in labels if text]

    def fitness(number: int) -> tuple[int, int]:
        return _score(headed_by(number), wanted), sum(kind_of(x) == "text" for x in cells[number])

    top = max(rows[:-1][:200], key=fitness)
    columns, rows = headed_by(top), [number for number in rows if number > top]
    if not columns:
        return None
    valued = [number for number in rows if any(map(is_number, cells[number]))]
    if valued and all(_is_unit(cell) for cell in cells[rows[0]]):
        units = cells[rows.pop(0)]
        columns = [replace(x, labels=(*x.labels, label(units[x.position]))) for x in columns]
    # Among cases, a lone cell may be a case that lacks its numbers, unless a gap sets it apart.
    remarks = valued and (wanted or valued[-1] + 1 not in rows)
    while len(rows) > 1 and (
        (is_summary(cells[rows[-1]]) and filled[rows[-1]] <= filled[rows[0]] and bool(wanted))
        or (remarks and rows[-1] > valued[-1] and filled[rows[-1]] == 1 < len(columns))
    ):
        rows.pop()
    check_widths(grid, top, np.array(rows, dtype=np.int64))
    body = pd.DataFrame(cells[rows], index=np.array(rows) + 1, dtype=object)
    headed_places = {column.position for column in columns}
    for place in set(body.columns) - headed_places:
        if not all(map(is_blank, body[place])):
            columns.append(Column(place, (f"column {place + 1}",), "text"))
    origins = np.zeros(len(rows), np.int64)
    return Table(columns, body, origins, (grid.name,), separator=grid.separator)


def _is_unit(cell: object) -> bool:
    unit = r"[(\[].*[)\]]|.*[/%$€£].*|[kmg]?wh?|years?|yr|a|units?|-*"
    return is_blank(cell) or (not is_number(cell) and bool(re.fullmatch(unit, label(cell).lower())))
