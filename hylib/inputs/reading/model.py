"""Define what the stages of reading hand to each other, and the helpers that they share.

A file is opened as a `Grid` of cells. The data in it become a `Table` of `Column`s, whose rows get
`Stamps`. A `Reading` goes through every stage, with the user's options, and gathers the notes.
Names are compared by their plain words, which `words` gives: "Price (€/MWh)" is "price mwh".
"""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hylib.errors import DataWarning, InputError
from hylib.inputs.options import ReadOptions
from hylib.types import Array

Kind = Literal["number", "date", "time", "text", "missing", "empty"]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Cells = NDArray[np.object_]

#: Times are whole minutes since 1970, held as floats where some may be missing.
DAY = 1440
#: The year in which values of no real year are dated, by the days that they span.
NOMINAL_YEARS = {365: 2019, 366: 2020}


@dataclass
class Reading:
    """One read: the source's name, the user's options, and what there is to say about it."""

    name: str
    options: ReadOptions
    one_series: bool = False  # A Series was given, so there is no column to choose.
    date_order: str = ""  # The publisher's, for dates that could be day first or month first.
    small_values: bool = False  # Most are known to be under a thousand, so 44,700 is 44.7.
    notes: list[str] = field(default_factory=list)
    warnings: list[DataWarning] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """Record a routine fact about how the source was read."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str, *, code: str, key: str = "") -> None:
        """Note a repair or an assumption, and keep a warning of it for `issue_warnings`.

        `key` is the option concerned, if there is one.
        """
        if sentence not in self.notes:
            self.warnings.append(DataWarning(sentence, code=code, key=key))
        self.note(sentence)

    def trial(self) -> "Reading":
        """Make a copy for an attempt that may be dropped, along with its notes and warnings."""
        return replace(self, notes=[], warnings=[])

    def adopt(self, trial: "Reading") -> None:
        """Keep the notes and warnings of an attempt that has succeeded."""
        self.warnings += [warning for warning in trial.warnings if str(warning) not in self.notes]
        for sentence in trial.notes:
            self.note(sentence)

    def issue_warnings(self, stacklevel: int) -> None:
        """Issue the warnings, once the read has succeeded."""
        for warning in self.warnings:
            named = DataWarning(f"{self.name}: {warning}", code=warning.code, key=warning.key)
            warnings.warn(named, stacklevel=stacklevel + 1)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")


@dataclass(frozen=True)
class Grid:
    """The cells of one text file or sheet, or a frame whose columns already have their types.

    Text is held by Arrow, and only the few rows that are looked at become Python objects.
    """

    name: str
    file: str
    sheet: str = ""
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    typed: bool = False  # A frame, with its own headings.
    separator: str = ""
    widths: Integers | None = None  # The cells that each row of a text file had, before padding.

    @cached_property
    def filled(self) -> Integers:
        """The rows that hold something: a spreadsheet may save a million that do not."""
        filled = np.zeros(len(self.cells), dtype=bool)
        for _, column in self.cells.items():
            filled |= (column != "").to_numpy(bool)
        return np.flatnonzero(filled)

    def rows(self, numbers: Integers | list[int] | slice) -> Cells:
        return self.cells.iloc[numbers].to_numpy(dtype=object)

    def numbered_rows(self, numbers: Integers) -> Iterator[tuple[int, Cells]]:
        """Yield those rows with their numbers, fetching them only as far as they are wanted."""
        for start in range(0, len(numbers), 200):
            batch = numbers[start : start + 200]
            yield from zip(batch.tolist(), self.rows(batch), strict=True)

    def sample(self, most: int = 200) -> Cells:
        return self.rows(self.filled[spread(len(self.filled), most)])


@dataclass(frozen=True)
class Column:
    """A column: its place from 0, its text in each heading row, and what it mostly holds."""

    position: int
    labels: tuple[str, ...]
    kind: Kind
    aliases: tuple[str, ...] = ()  # The headings of the columns that it was made from, if any.

    @property
    def heading(self) -> str:
        return " ".join(self.labels)

    @property
    def title(self) -> str:
        return quote(" / ".join(self.labels)) if self.labels else str(self.position + 1)

    def named(self, pattern: str) -> bool:
        """Tell whether the plain words of one of its labels match all of `pattern`."""
        return any(re.fullmatch(pattern, words(label)) for label in self.labels)

    def mentions(self, pattern: str) -> bool:
        """Tell whether whole words of its heading match `pattern`."""
        parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.heading)  # "NodeID" to "Node ID"
        spellings = {self.heading, parted}
        return any(re.search(rf"\b(?:{pattern})\b", words(text)) for text in spellings)


@dataclass(frozen=True)
class Table:
    """Rows of data, from one grid or several, and the text around them."""

    columns: list[Column]
    cells: pd.DataFrame  # Labelled by each column's position, and each row's number in its grid.
    origins: Integers  # For each row, its place in `names`.
    names: tuple[str, ...]  # The files or sheets that the rows are from.
    about: tuple[str, ...] = ("",)  # The text around the data, for each of `names`.
    separator: str = ""
    skipped: tuple[int, ...] = ()  # The rows at which other tables in its grid begin.
    decimal_mark: str | None = None  # As shown by columns that have since been replaced.

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, column: Column) -> pd.Series:
        return self.cells[column.position]

    def take(self, rows: Mask | Integers) -> "Table":
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, cells=self.cells.iloc[rows], origins=self.origins[rows])

    def where(self, row: Any) -> str:
        return f"{self.names[self.origins[row]]}, row {self.cells.index[row]}"

    def error(self, row: Any, column: Column, message: str) -> InputError:
        """Make an error that quotes one cell; `message` goes on from the quotation."""
        cell = quote(self[column].iloc[row])
        return InputError(f"{self.where(row)}, column {column.title}: {cell} {message}")


@dataclass(frozen=True)
class Stamps:
    """Each row's time, as it is written."""

    column: Column
    wall: Array  # Minutes since 1970 by the writer's clock, or NaN where they cannot be read.
    offset: Array  # Minutes ahead of UTC, where the stamp says.
    repeat: Array  # 1 in the second pass of a repeated hour and 0 in the first, where marked.
    marks: str | None  # "start" or "end", where the table shows which; "counted" for periods.
    standard: bool = False  # Daylight saving has been taken out.
    sources: tuple[Column, ...] = ()  # The columns that the time is from.
    nominal: bool = False  # The dates are of no real year.

    def error(self, table: Table, row: Any, message: str) -> InputError:
        """Make an error that quotes each cell of a stamp; `message` goes on from the quotation."""
        if len(self.sources) < 2:
            return table.error(row, self.column, message)
        titles = listing(column.title for column in self.sources)
        cells = listing(quote(table[column].iloc[row]) for column in self.sources)
        return InputError(f"{table.where(row)}, columns {titles}: {cells} {message}")

    def take(self, rows: np.ndarray) -> "Stamps":
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self, wall=self.wall[rows], offset=self.offset[rows], repeat=self.repeat[rows]
        )


def headed(columns: list[Column], term: str) -> list[Column]:
    """Find the columns whose heading matches a term, by the strictest test that any passes."""
    plain = words(term)
    if not plain:
        return []
    tests = (
        lambda text: text.casefold() == term.strip().casefold(),  # The very heading.
        lambda text: words(text) == plain,  # The same words.
        lambda text: plain.isalpha() and words(text).replace(" ", "") == plain,  # The same letters.
        lambda text: words(text).startswith(f"{plain} "),  # The same opening words.
    )
    for test in tests:
        found = []
        for column in columns:
            if any(test(text) for text in (*column.labels, column.heading, *column.aliases)):
                found.append(column)
        if found:
            return found
    return []


def placed(columns: list[Column], term: str) -> list[Column]:
    """Find the column with that number, from 1, or that letter."""
    term = term.strip()
    is_letter = re.fullmatch("[A-Z]", term)
    number = str(ord(term) - ord("A") + 1) if is_letter else term
    return [column for column in columns if str(column.position + 1) == number]


def terms(columns: list[Column], given: str | int | None) -> list[str]:
    """Split an option that names columns at its commas, unless the whole of it is a heading."""
    if given is None:
        return []
    whole = str(given).strip()
    return [whole] if headed(columns, whole) else whole.split(",")


def words(text: object) -> str:
    """Return lower-case words without accents or punctuation, for comparing names."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|%", plain))  # "output", "2023" or "%"


def quote(cell: object) -> str:
    text = str(cell).strip()
    return repr(text if len(text) <= 80 else f"{text[:77]}...")


def listing(names: Iterable[str], most: int = 50) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def spread(count: int, most: int = 200) -> Integers:
    """Pick up to `most` positions that sample a range, out of step with its daily cycle."""
    if count <= most:
        return np.arange(count)
    shares = np.arange(most) * 0.6180339887 % 1  # Steps of the golden ratio never repeat.
    return np.unique((shares * count).astype(np.int64))


def distinct(cells: pd.Series) -> tuple[Integers, Cells]:
    """Return each row's place among the distinct cells, and those cells, to parse each once."""
    codes, uniques = pd.factorize(cells, use_na_sentinel=False)
    return codes, uniques.to_numpy(dtype=object)


def in_order_once(times: np.ndarray) -> Integers:
    """Do as `np.unique` does, which is many times slower on times that are nearly in order."""
    times = np.sort(times.astype(np.int64), kind="stable")
    return times[np.diff(times, prepend=times[:1] - 1) > 0]


def runs(numbers: np.ndarray) -> tuple[Integers, Integers]:
    """Return where each run of equal numbers starts, and its length."""
    starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]])
    return starts, np.diff(np.r_[starts, len(numbers)])


def new_year(year: int) -> int:
    """Return the start of a year, in minutes since 1970."""
    return int(np.datetime64(f"{year}-01-01", "m").astype(np.int64))


def clock_text(minutes: float) -> str:
    return f"{pd.Timestamp(int(minutes), unit='m'):%Y-%m-%d %H:%M}"
