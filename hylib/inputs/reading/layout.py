"""Find the table in a grid, among titles, headings, blank rows and footers.

A `Grid` of cells goes in, and a `Table` comes out: the rows of data, each column's headings, and
the text around them. A sample of the rows shows what each column mostly holds. The rows that fit
that are the data, and the headings are just above them.
"""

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

_DATA_KINDS = ("number", "date", "time")
# What a frame's column holds, by NumPy's letter for its type.
_KINDS_BY_DTYPE: dict[str, Kind] = {"i": "number", "u": "number", "f": "number", "M": "date"}
# The plain words that open a row of totals: "grand total" or "average 2023"
_SUMMARY = re.compile(
    r"(grand |sub ?|annual )?(totals?|sum|summe|gesamt|mean|average|mittelwert|min|max)\b.*"
)
# How many rows above and below a table are searched for its headings and the text around it.
_ROWS_ABOVE = 200
_ROWS_BELOW = 50


def kind_of(cell: object) -> Kind:
    """Tell what a cell holds. A "missing" cell has a mark such as n/a in place of a value."""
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
    """Return a heading as text, which is empty if the cell only stands in for a heading."""
    text = " ".join(str(cell).split())
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)  # A spreadsheet holds the heading 1 as "1.0".
    if is_blank(cell) or re.fullmatch(r"Unnamed: \d+|-+", text):  # "Unnamed: 0" or "---"
        return ""
    return text


def count_filled(row: Cells) -> int:
    """Count the cells of a row that are not blank."""
    return len([cell for cell in row if not is_blank(cell)])


def is_summary(row: Cells) -> bool:
    """Tell whether a row's first text is a word such as Total."""
    for cell in row:
        if isinstance(cell, str) and kind_of(cell) == "text":
            return bool(_SUMMARY.fullmatch(words(cell)))
    return False


def frame_table(grid: Grid) -> Table:
    """Make a table of a DataFrame, whose headings are known."""
    frame = grid.cells
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
    cells.attrs = {}
    columns = []
    for position, name in enumerate(frame.columns):
        levels = name if isinstance(name, tuple) else (name,)
        values = cells[position]
        kind = _KINDS_BY_DTYPE.get(values.dtype.kind)
        if kind is None:
            kind = _usual_kind(kind_of(cell) for cell in values.iloc[spread(len(values))])
        columns.append(Column(position, _labels(levels), kind))
    return Table(columns, cells, origins=np.zeros(len(cells), np.int64), names=(grid.name,))


def grid_table(grid: Grid, skipped: tuple[int, ...] = ()) -> Table | None:
    """Find the table in a grid, if it has one.

    Where a grid holds tables of several kinds, the lesser ones are emptied and the search is made
    again. `skipped` then has the row at which each of them began.
    """
    if grid.typed:
        return frame_table(grid)
    one_day = _one_day_across(grid)
    if one_day:
        return one_day
    grid = _with_dates_beside_times(grid)
    profile = _Profile(_sample_kinds(grid))
    span = profile.data_span(grid) if profile.data_columns else None
    if span is None:
        return None
    start, end = span

    top = max(start - _ROWS_ABOVE, 0)
    above = grid.rows(slice(top, start))
    heading_rows = _heading_rows(above, profile)  # These are counted from `top`.
    headings = list(above[heading_rows])
    data_rows = start + np.flatnonzero(profile.rows_to_keep(grid, start, end, headings))

    first_row = top + heading_rows[0] if heading_rows else start
    other_blocks = [] if skipped else _other_tables(grid, profile, first_row, data_rows)
    if other_blocks:
        cells = grid.cells.copy()
        cells.iloc[np.concatenate(other_blocks)] = ""
        skipped = tuple(int(block[0]) + 1 for block in other_blocks)
        return grid_table(replace(grid, cells=cells), skipped)

    if heading_rows:
        fullest = max(heading_rows, key=lambda row: (above[row] != "").sum())
        check_widths(grid, top + fullest, data_rows)
    is_unbroken = len(data_rows) == end - start  # A slice then saves a copy.
    body = grid.cells.iloc[slice(start, end) if is_unbroken else data_rows]
    below = grid.rows(slice(end, end + _ROWS_BELOW))
    return Table(
        _columns(headings, profile),
        body.set_axis(data_rows + 1),
        origins=np.zeros(len(data_rows), np.int64),
        names=(grid.name,),
        about=(_surrounding_text([*above, *below]),),
        separator=grid.separator,
        skipped=skipped,
    )


def _labels(cells: Iterable[object]) -> tuple[str, ...]:
    """Return the labels of those cells that have one."""
    texts = [label(cell) for cell in cells]
    return tuple(text for text in texts if text)


def _usual_kind(kinds: Iterable[Kind]) -> Kind:
    """Return the commonest kind among the cells that hold something."""
    counts = Counter(kind for kind in kinds if kind not in ("empty", "missing"))
    return counts.most_common(1)[0][0] if counts else "empty"


def _sample_kinds(grid: Grid) -> list[tuple[Kind, ...]]:
    """List, column by column, the kinds of cell in a sample of the rows that are rich in data."""
    rows = []
    data_counts = []
    for row in grid.sample(100):
        kinds = [kind_of(cell) for cell in row]
        data_count = len([kind for kind in kinds if kind in _DATA_KINDS])
        if data_count:
            rows.append(kinds)
            data_counts.append(data_count)
    if not rows:
        return []
    typical = np.percentile(data_counts, 75)
    rich_rows = [row for row, count in zip(rows, data_counts, strict=True) if count >= typical / 2]
    return list(zip(*rich_rows, strict=True))


class _Profile:
    """What each column mostly holds, which tells the rows of data from other rows.

    The anchor is the column that is never blank in a row of data: the dates, where there are any.
    """

    def __init__(self, sample: list[tuple[Kind, ...]]) -> None:
        self.kinds = [_usual_kind(column) for column in sample]
        self.data_columns = [place for place, kind in enumerate(self.kinds) if kind in _DATA_KINDS]
        self.number_columns = [place for place, kind in enumerate(self.kinds) if kind == "number"]

        def drawbacks(place: int) -> tuple[bool, bool]:
            """Return what counts against a column as the anchor, the graver first."""
            kind = self.kinds[place]
            is_patchy = sample[place].count(kind) < 0.8 * len(sample[place])
            return is_patchy, kind != "date"

        self.anchor = min(self.data_columns, key=drawbacks, default=0)

    def count(self, row: Cells, kind: Kind) -> int:
        """Count the cells of a kind that a row has in the columns of numbers."""
        return [kind_of(row[place]) for place in self.number_columns].count(kind)

    def is_data(self, row: Cells) -> bool:
        """Tell whether a row is data. A faulty row is, so that it is reported and not skipped."""
        cell = row[self.anchor]
        kind = kind_of(cell)
        usual_kind = self.kinds[self.anchor]
        if usual_kind == "date":
            has_many_digits = len(re.findall(r"\d", str(cell))) >= 6  # It may be a garbled date.
            return kind == "date" or (has_many_digits and self.count(row, "number") > 0)
        if len(self.data_columns) == 1 and kind == "missing":
            return bool(label(cell))
        return kind == usual_kind and self.count(row, "text") <= 1

    def is_heading(self, row: Cells) -> bool:
        """Tell whether a row has words in place of its numbers."""
        return self.count(row, "text") > 0 and self.count(row, "number") == 0

    def time_format(self, rows: Cells) -> Hashable:
        """Describe how some rows tell the time, by what their columns of dates and times hold."""
        places = [place for place in self.data_columns if place not in self.number_columns]
        kinds = tuple(_usual_kind(map(kind_of, rows[:, place])) for place in places)
        has_clock = any(":" in as_text(cell) for cell in rows[:, places].ravel())
        return kinds, has_clock

    def data_span(self, grid: Grid) -> tuple[int, int] | None:
        """Find the first row of data, and the row after the last."""
        start = self._first_data_row(grid)
        if start is None:
            return None
        total_is_a_label = is_summary(grid.rows([start])[0])  # Total may be the name of a region.
        for number, row in grid.numbered_rows(grid.filled[::-1]):
            if self.is_data(row) and (total_is_a_label or not is_summary(row)):
                return start, number + 1
        return None

    def _first_data_row(self, grid: Grid) -> int | None:
        """Find where the data start. Five full rows with no headings among them settle it."""
        half_of_columns = len(self.number_columns) / 2
        start = None
        full_rows = 0
        anchor_has_heading = False
        for number, row in grid.numbered_rows(grid.filled):
            texts = self.count(row, "text")
            numbers = self.count(row, "number")
            anchor_is_blank = is_blank(row[self.anchor])
            lacks_only_anchor = anchor_has_heading and anchor_is_blank and numbers and not texts
            if self.is_data(row) or lacks_only_anchor:
                if start is None:
                    start = number
                if numbers >= half_of_columns:
                    full_rows += 1
                if full_rows == 5:
                    break
                continue
            is_early = full_rows < 2 or number < grid.filled[-1] / 2
            if is_early and texts > min(half_of_columns, 2):
                # These are headings: what came before was a date or a number among the titles.
                start = None
                full_rows = 0
                anchor_has_heading = not anchor_is_blank
        return start

    def rows_to_keep(self, grid: Grid, start: int, end: int, headings: list[Cells]) -> Mask:
        """Mark all the rows of a span but blanks, remarks, subtotals and repeated headings."""
        # An anchor that opens with a digit settles most rows at once.
        anchors = grid.cells[self.anchor].iloc[start:end]
        keep = as_texts(anchors).str.slice(0, 1).str.isdecimal().to_numpy(bool, copy=True)

        # So does an anchor of the usual kind.
        codes, other_anchors = distinct(anchors[~keep])
        is_usual = [kind_of(cell) == self.kinds[self.anchor] for cell in other_anchors]
        keep[~keep] = np.array(is_usual, bool)[codes]

        # The few rows that remain are looked at whole.
        for number, row in grid.numbered_rows(start + np.flatnonzero(~keep)):
            if all(map(is_blank, row)) or any((row == heading).all() for heading in headings):
                continue
            has_values = len(self.data_columns) == 1 or self.count(row, "number") > 0
            keep[number - start] = has_values and not is_summary(row)
        return keep


def _heading_rows(above: Cells, profile: _Profile) -> list[int]:
    """Find the row of headings above the data, and up to two more over it for groups and units."""
    lowest = _lowest_heading_row(above, profile)
    if lowest is None:
        return []
    fewest_cells = max(min(2, len(profile.data_columns)), len(profile.number_columns) / 2)
    headings = [lowest]
    for number in reversed(range(lowest)):
        row = above[number]
        is_remark = str(row[0]).startswith("#") or str(row[0]).strip().endswith(":")
        is_narrow = count_filled(row) < fewest_cells
        anchor_has_heading = any(label(above[heading, profile.anchor]) for heading in headings)
        has_data = any(kind_of(cell) in _DATA_KINDS for cell in row)
        if len(headings) == 3 or is_remark or is_narrow or (anchor_has_heading and has_data):
            break
        headings.insert(0, number)
    return headings


def _lowest_heading_row(above: Cells, profile: _Profile) -> int | None:
    """Find the nearest row that has something over a column of data, and that is not a title."""
    for number in reversed(range(len(above))):
        row = above[number]
        has_only_first_cell = count_filled(row) == 1 and not is_blank(row[0])
        is_title = has_only_first_cell and len(profile.data_columns) > 1
        if not is_title and count_filled(row[profile.data_columns]) > 0:
            return number
    return None


def _columns(headings: list[Cells], profile: _Profile) -> list[Column]:
    """Make the columns that have a heading or hold something."""
    upper_rows = [_fill_merged_cells(row, profile.number_columns) for row in headings[:-1]]
    headings = upper_rows + headings[-1:]
    columns = []
    for position, kind in enumerate(profile.kinds):
        labels = _labels(row[position] for row in headings)
        if labels or kind != "empty":
            columns.append(Column(position, labels, kind))
    return columns


def _fill_merged_cells(row: Cells, places: list[int]) -> Cells:
    """Carry each heading of an upper row on over the empty cells of its merged range."""
    row = row.copy()
    for place in places:
        if place - 1 in places and is_blank(row[place]):
            row[place] = row[place - 1]
    return row


def _surrounding_text(rows: list[Cells]) -> str:
    """Return the text around a table, with a line for each row and a tab between its cells.

    Where it opens with a row of names over a row of values, each pair gets a line as well.
    """
    lines = []
    for row in rows:
        lines.append([str(cell).strip() for cell in row if not is_blank(cell)])
    opens_with_names = len(lines) > 2 and len(lines[0]) > 4 and not any(map(is_number, lines[0]))
    if opens_with_names:
        lines += [[str(name), str(value)] for name, value in zip(rows[0], rows[1], strict=True)]
    return "\n".join("\t".join(line)[:2000] for line in lines)


def _other_tables(
    grid: Grid, profile: _Profile, first_row: int, data_rows: Integers
) -> list[Integers]:
    """List the rows of each further table in the grid, such as daily totals under the hours.

    A new row of headings starts a block. Blocks that tell the time in the same way are one table,
    and the table with the most rows is the one that is meant.
    """
    if not len(data_rows):
        return []
    is_left_out = np.bincount(data_rows - data_rows[0]) == 0
    between = data_rows[0] + np.flatnonzero(is_left_out)
    headings = [number for number, row in grid.numbered_rows(between) if profile.is_heading(row)]
    if not headings:
        return []

    tables: dict[Hashable, list[Integers]] = defaultdict(list)
    for top, bottom in pairwise([first_row, *headings, data_rows[-1] + 1]):
        first, last = np.searchsorted(data_rows, [top, bottom])
        block_data = data_rows[first:last]
        if len(block_data):
            time_format = profile.time_format(grid.rows(block_data[:5]))
            tables[time_format].append(np.arange(top, bottom))
    longest = max(tables, key=lambda time_format: sum(map(len, tables[time_format])))
    other_blocks = []
    for time_format, blocks in tables.items():
        if time_format != longest:
            other_blocks += blocks
    return other_blocks


def _one_day_across(grid: Grid) -> Table | None:
    """Read one day, with its date in the title, its periods across, and a row for each quantity."""
    if len(grid.filled) > 50 or grid.cells.shape[1] <= 23:
        return None
    rows = grid.rows(grid.filled)
    heading_row = _row_of_periods(rows)
    if heading_row is None:
        return None
    above = rows[:heading_row]
    below = rows[heading_row + 1 :]
    dates = [cell for cell in above.ravel() if is_date(cell)]
    named_rows = [row for row in below if kind_of(row[0]) == "text"]
    if len(dates) != 1 or not named_rows or any(is_date(row[1]) for row in below):
        return None

    periods = len(_labels(rows[heading_row, 1:]))
    columns = [Column(0, ("date",), "date"), Column(1, ("period",), "number")]
    values = {0: dates * periods, 1: range(1, periods + 1)}
    for position, row in enumerate(named_rows, 2):
        columns.append(Column(position, (label(row[0]),), "number"))
        values[position] = row[1 : periods + 1]
    row_numbers = [grid.filled[heading_row] + 1] * periods
    return Table(
        columns,
        pd.DataFrame(values, index=row_numbers, dtype=object),
        origins=np.zeros(periods, np.int64),
        names=(grid.name,),
        about=(_surrounding_text(list(above)),),
        separator=grid.separator,
    )


def _row_of_periods(rows: Cells) -> int | None:
    """Find a row, other than the last, that counts a day's periods from its second cell on."""
    for number, row in enumerate(rows[:-1]):
        headings = _labels(row[1:])
        counts_up = all(
            re.fullmatch(rf"H?0?{period}|H\d+Q\d", heading)  # "1", "H01" or "H1Q1"
            for period, heading in enumerate(headings, 1)
        )
        if counts_up and len(headings) >= 23:
            return number
    return None


def _with_dates_beside_times(grid: Grid) -> Grid:
    """Where each day is a block of times under its date, put the date beside each time."""
    if _usual_kind(kind_of(row[0]) for row in grid.sample(50)) != "time":
        return grid
    cells = grid.rows(slice(None)).copy()
    codes, first_cells = distinct(grid.cells[0])
    kinds = np.array([kind_of(cell) for cell in first_cells])[codes]
    is_lone_date = (kinds == "date") & (cells[:, 1:] == "").all(axis=1)
    # For each row, this is the last row so far with a lone date, or -1 if there has been none.
    date_rows = np.maximum.accumulate(np.where(is_lone_date, np.arange(len(cells)), -1))
    time_rows = np.flatnonzero((kinds == "time") & (date_rows >= 0))
    if len(set(date_rows[time_rows])) < 2:
        return grid
    for row in time_rows:
        date = as_text(cells[date_rows[row], 0]).removesuffix(" 00:00:00")
        cells[row, 0] = f"{date} {as_text(cells[row, 0])}"
    cells[date_rows[time_rows], 0] = ""
    return replace(grid, cells=pd.DataFrame(cells, dtype=object))
