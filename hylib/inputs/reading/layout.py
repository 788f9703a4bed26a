"""Find the table in a grid, among titles, headings, blank rows and footers."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from hylib.inputs.reading.dates import as_text, as_texts, is_date, is_time
from hylib.inputs.reading.delimited import check_widths
from hylib.inputs.reading.model import (
    Cells,
    Column,
    Grid,
    Integers,
    Kind,
    Mask,
    Table,
    distinct,
    spread,
    words,
)
from hylib.inputs.reading.numbers import MISSING, clean, is_blank, is_number

_DATA = ("number", "date", "time")
_SUMMARY = re.compile(
    r"(grand |sub ?|annual )?(totals?|sum|summe|gesamt|mean|average|mittelwert|min|max)\b.*"
)


def kind_of(cell: object) -> Kind:
    if is_blank(cell):
        return "empty"
    if is_number(cell):
        return "number"
    if is_time(cell):
        return "time"
    if is_date(cell):
        return "date"
    return "missing" if MISSING.fullmatch(clean(str(cell))) else "text"


def label(cell: object) -> str:
    """A heading as text; a spreadsheet holds the heading 1 as 1.0."""
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(str(cell).split()))
    return "" if is_blank(cell) or re.fullmatch(r"Unnamed: \d+|-+", text) else text


def is_summary(row: Cells) -> bool:
    """Whether a row opens with a word such as Total."""
    first = next((cell for cell in row if isinstance(cell, str) and kind_of(cell) == "text"), "")
    return bool(_SUMMARY.fullmatch(words(first)))


def frame_table(grid: Grid) -> Table:
    """A DataFrame as a table: its headings are known."""
    frame = grid.cells
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
    cells.attrs = {}
    columns = []
    for position, name in enumerate(frame.columns):
        labels = tuple(filter(None, map(label, name if isinstance(name, tuple) else (name,))))
        values = cells[position]
        typed: dict[str, Kind] = {"i": "number", "u": "number", "f": "number", "M": "date"}
        kind = typed.get(values.dtype.kind) or _usual(
            map(kind_of, values.iloc[spread(len(values))])
        )
        columns.append(Column(position, labels, kind))
    return Table(columns, cells, np.zeros(len(cells), np.int64), (grid.name,))


def _usual(kinds: Iterable[Kind]) -> Kind:
    counts = Counter(kind for kind in kinds if kind not in ("empty", "missing"))
    return counts.most_common(1)[0][0] if counts else "empty"


def grid_table(grid: Grid, skipped: tuple[int, ...] = ()) -> Table | None:
    """The table in a grid, if it has one. `skipped` is for those that have been emptied from it."""
    if grid.typed:
        return frame_table(grid)
    if day := _day_across(grid):
        return day
    grid = _dated_blocks(grid)
    sample = [[kind_of(cell) for cell in row] for row in grid.sample(100)]
    counts = [sum(kind in _DATA for kind in row) for row in sample]
    if not any(counts):
        return None
    typical = np.percentile([count for count in counts if count], 75)
    sample = [row for row, count in zip(sample, counts, strict=True) if count >= typical / 2]
    rows = _Rows(list(zip(*sample, strict=True)))
    if not rows.solid or (span := rows.span(grid)) is None:
        return None
    start, end = span
    top = max(start - 200, 0)
    above = grid.rows(slice(top, start))
    heading_rows = _heading_rows(above, rows)
    headings = list(above[heading_rows])
    merged = [_spanned(row, rows.numeric) for row in headings[:-1]] + headings[-1:]
    columns = [
        Column(position, tuple(filter(None, (label(row[position]) for row in merged))), kind)
        for position, kind in enumerate(rows.kinds)
    ]
    kept = start + np.flatnonzero(rows.within(grid, start, end, headings))
    first_row = top + heading_rows[0] if heading_rows else start
    others = [] if skipped else _other_tables(grid, rows, first_row, kept)
    if others:
        cells = grid.cells.copy()
        cells.iloc[np.concatenate(others)] = ""
        return grid_table(replace(grid, cells=cells), tuple(int(each[0]) + 1 for each in others))
    if heading_rows:
        check_widths(grid, top + max(heading_rows, key=lambda row: (above[row] != "").sum()), kept)
    body = grid.cells.iloc[slice(start, end) if len(kept) == end - start else kept]
    about = _about([*above, *grid.rows(slice(end, end + 50))])
    columns = [column for column in columns if column.labels or column.kind != "empty"]
    origins = np.zeros(len(kept), np.int64)
    return Table(
        columns, body.set_axis(kept + 1), origins, (grid.name,), (about,), grid.separator, skipped
    )


def _other_tables(grid: Grid, rows: "_Rows", first_row: int, kept: Integers) -> list[Integers]:
    """The rows of each further table in the grid, such as daily totals under the hours.

    A new row of headings starts a block. Blocks that tell the time in the same way are one table,
    and the table with the most rows is the one that is meant.
    """
    if not len(kept):
        return []
    is_left_out = np.bincount(kept - kept[0]) == 0
    between = kept[0] + np.flatnonzero(is_left_out)
    headings = [number for number, row in grid.each(between) if rows.is_heading(row)]
    if not headings:
        return []
    tables: dict[Hashable, list[Integers]] = defaultdict(list)
    for top, bottom in pairwise([first_row, *headings, kept[-1] + 1]):
        data = kept[slice(*np.searchsorted(kept, [top, bottom]))]
        if len(data):
            tables[rows.timing(grid.rows(data[:5]))].append(np.arange(top, bottom))
    meant = max(tables, key=lambda timing: sum(map(len, tables[timing])))
    return [block for timing, blocks in tables.items() if timing != meant for block in blocks]


def _day_across(grid: Grid) -> Table | None:
    """One day, with its date in the title, its periods across, and a row for each quantity."""
    if len(grid.filled) > 50 or grid.cells.shape[1] <= 23:
        return None
    rows = grid.rows(grid.filled)
    for top in range(len(rows) - 1):
        periods = [text for text in map(label, rows[top, 1:]) if text]
        counted = all(re.fullmatch(rf"H?0?{n}|H\d+Q\d", x) for n, x in enumerate(periods, 1))
        if counted and len(periods) >= 23:
            break
    else:
        return None
    days = [cell for cell in rows[:top].ravel() if is_date(cell)]
    body = [row for row in rows[top + 1 :] if kind_of(row[0]) == "text"]
    if len(days) != 1 or not body or any(is_date(row[1]) for row in rows[top + 1 :]):
        return None
    count = len(periods)
    values = [days * count, range(1, count + 1), *(row[1 : count + 1] for row in body)]
    cells = pd.DataFrame(dict(enumerate(values)), [grid.filled[top] + 1] * count, dtype=object)
    names = ["date", "period", *(label(row[0]) for row in body)]
    columns = [Column(n, (x,), "number" if n else "date") for n, x in enumerate(names)]
    about = _about(list(rows[:top]))
    return Table(columns, cells, np.zeros(count, np.int64), (grid.name,), (about,), grid.separator)


def _dated_blocks(grid: Grid) -> Grid:
    """Where each day is a block of times under its date, put the date beside each time."""
    if _usual(kind_of(row[0]) for row in grid.sample(50)) != "time":
        return grid
    cells = grid.rows(slice(None)).copy()
    codes, firsts = distinct(grid.cells[0])
    kinds = np.array([kind_of(cell) for cell in firsts])[codes]
    dated = np.where(
        (kinds == "date") & (cells[:, 1:] == "").all(axis=1), np.arange(len(cells)), -1
    )
    dates = np.maximum.accumulate(dated)
    timed = np.flatnonzero((kinds == "time") & (dates >= 0))
    if len(set(dates[timed])) < 2:
        return grid
    cells[timed, 0] = [
        f"{as_text(cells[dates[row], 0]).removesuffix(' 00:00:00')} {as_text(cells[row, 0])}"
        for row in timed
    ]
    cells[dates[timed], 0] = ""
    return replace(grid, cells=pd.DataFrame(cells, dtype=object))


class _Rows:
    """Tells rows of data from other rows, by what each column mostly holds."""

    def __init__(self, sample: list[tuple[Kind, ...]]) -> None:
        self.kinds = [_usual(column) for column in sample]
        self.solid = [place for place, kind in enumerate(self.kinds) if kind in _DATA]
        self.numeric = [place for place in self.solid if self.kinds[place] == "number"]
        # The column that is never blank in a row of data: the dates, where there are any.
        self.anchor = min(
            self.solid,
            key=lambda place: (
                sample[place].count(self.kinds[place]) < 0.8 * len(sample[place]),
                self.kinds[place] != "date",
            ),
            default=0,
        )

    def count(self, row: Cells, kind: Kind) -> int:
        return sum(kind_of(row[place]) == kind for place in self.numeric)

    def is_data(self, row: Cells) -> bool:
        """A faulty row counts too, so that its fault is reported and not skipped."""
        anchor = kind_of(row[self.anchor])
        if self.kinds[self.anchor] == "date":
            garbled = len(re.findall(r"\d", str(row[self.anchor]))) >= 6
            return anchor == "date" or (garbled and self.count(row, "number") > 0)
        if len(self.solid) == 1 and anchor == "missing":
            return bool(label(row[self.anchor]))
        return anchor == self.kinds[self.anchor] and self.count(row, "text") <= 1

    def is_heading(self, row: Cells) -> bool:
        """Whether a row has words in place of its numbers."""
        return self.count(row, "text") > 0 and self.count(row, "number") == 0

    def timing(self, sample: Cells) -> Hashable:
        """How some rows tell the time: what their columns of dates and times hold."""
        places = [place for place in self.solid if place not in self.numeric]
        kinds = tuple(_usual(map(kind_of, sample[:, place])) for place in places)
        has_clock = any(":" in as_text(cell) for cell in sample[:, places].ravel())
        return kinds, has_clock

    def span(self, grid: Grid) -> tuple[int, int] | None:
        """The first row of data, and the row after the last."""
        start, full_rows, headed = None, 0, False
        for number, row in grid.each(grid.filled):
            texts, numbers = self.count(row, "text"), self.count(row, "number")
            if self.is_data(row) or (
                headed and not texts and numbers and is_blank(row[self.anchor])
            ):
                start = number if start is None else start
                full_rows += numbers >= len(self.numeric) / 2
                if full_rows == 5:
                    break
            elif texts > min(len(self.numeric) / 2, 2) and (
                full_rows < 2 or number < grid.filled[-1] / 2
            ):
                # These are headings: what came before was a date or a number among the titles.
                start, full_rows, headed = None, 0, not is_blank(row[self.anchor])
        if start is None:
            return None
        labelled = is_summary(grid.rows([start])[0])  # Total may be the name of a region.
        for number, row in grid.each(grid.filled[::-1]):
            if self.is_data(row) and (labelled or not is_summary(row)):
                return start, number + 1
        return None

    def within(self, grid: Grid, start: int, end: int, headings: list[Cells]) -> Mask:
        """Which rows to keep: all but blanks, remarks, subtotals and repeated headings."""
        anchors = grid.cells[self.anchor].iloc[start:end]
        keep = as_texts(anchors).str.slice(0, 1).str.isdecimal().to_numpy(bool, copy=True)
        codes, others = distinct(anchors[~keep])
        keep[~keep] = np.array([kind_of(x) == self.kinds[self.anchor] for x in others], bool)[codes]
        for number, row in grid.each(start + np.flatnonzero(~keep)):
            if all(map(is_blank, row)) or any((row == heading).all() for heading in headings):
                continue
            has_values = len(self.solid) == 1 or self.count(row, "number") > 0
            keep[number - start] = has_values and not is_summary(row)
        return keep


def _heading_rows(above: Cells, rows: _Rows) -> list[int]:
    """The row above the data, and up to two more over it: names, groups and units."""
    headings: list[int] = []
    for number in reversed(range(len(above))):
        row = above[number]
        filled = sum(not is_blank(cell) for cell in row)
        if not headings:
            title = filled == 1 < len(rows.solid) and not is_blank(row[0])
            if not title and not all(map(is_blank, row[rows.solid])):
                headings.append(number)
            continue
        named = any(label(above[heading, rows.anchor]) for heading in headings)
        remark = str(row[0]).startswith("#") or str(row[0]).strip().endswith(":")
        valued = any(kind_of(cell) in _DATA for cell in row)
        narrow = filled < max(min(2, len(rows.solid)), len(rows.numeric) / 2)
        if len(headings) == 3 or remark or narrow or (named and valued):
            break
        headings.insert(0, number)
    return headings


def _spanned(row: Cells, places: list[int]) -> Cells:
    """An upper row of headings, each carried on over the empty cells of a merged range."""
    row = row.copy()
    for place in places:
        if place - 1 in places and is_blank(row[place]):
            row[place] = row[place - 1]
    return row


def _about(rows: list[Cells]) -> str:
    """The text around a table, a line a row. A row of names over a row of values is paired."""
    lines = [[str(cell).strip() for cell in row if not is_blank(cell)] for row in rows]
    if len(lines) > 2 and len(lines[0]) > 4 and not any(map(is_number, lines[0])):
        lines += [[str(name), str(value)] for name, value in zip(*rows[:2], strict=True)]
    return "\n".join("\t".join(line)[:2000] for line in lines)
