"""Open files, globs, zips, workbooks and Parquet, within the size limits.

A path, a glob, a DataFrame, a Series or an array goes in. A `Grid` of cells comes out for each
text file, sheet or frame in it. A file's format is told from its first bytes, not from its name.
Throughout, `place` is a grid without cells, which has the names of the file and the sheet.
"""

import glob
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError, nearest
from hylib.inputs import text
from hylib.inputs.options import option
from hylib.inputs.reading import delimited
from hylib.inputs.reading.model import Grid, Reading, listing, quote, words

# The files in a zip that may hold a table: ".csv", ".xlsx" or ".1"
_TABLE_SUFFIX = re.compile(r"(?i)\.(csv|tsv|txt|dat|xls[xm]?|parquet|zip|gz|epw|srw|\d)")
# The bytes with which each format begins. An xlsx workbook is a zip.
_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"
# The start of text that is no table: "<!DOCTYPE", "<html", '{"' or "%PDF"
_NOT_A_TABLE = re.compile(r"\s*(<[!?a-zA-Z]|[{\[]\s*[\"{\[]|%PDF)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeDecodeError)
# In a sheet's XML, a reference past Z99999: r="AA1" or r="A100000"
_FAR_REFERENCE = re.compile(rb"""r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?\d{6})""")
# The column and row of a cell that has a value: r="B7"><v
# A row matches too, with no column, if its cells have no references of their own: r="7"><c
_CELL_WITH_VALUE = re.compile(
    rb"""r=["']([A-Za-z]*)(\d{1,10})["'][^<>]*(?<!/)>\s*<(?:\w+:)?(?:v|f|is|c(?![^<>]*r=))\b"""
)


def find_paths(source: str | Path) -> list[Path]:
    """Find the file of that name, or else those that match it as a glob."""
    path = Path(source)
    try:
        path = path.expanduser()
        if path.exists():
            return [path]
        # A folder that exists is taken literally, even if its name has brackets.
        root = next(folder for folder in path.parents if folder.is_dir())
        found = _matching_files(root, str(path.relative_to(root)))
        if found:
            return found
        neighbours = [entry.name for entry in root.iterdir()] if root == path.parent else []
    except (OSError, RuntimeError, ValueError, StopIteration) as error:
        raise InputError(f"cannot read {source}: {error}") from error
    hint = f"; the nearest name is {nearest(path.name, neighbours)}" if neighbours else ""
    raise InputError(f"cannot read {source}: no such file{hint}")


def _matching_files(root: Path, pattern: str) -> list[Path]:
    """List the files that match a glob, without Excel's lock files, such as ~$prices.xlsx."""
    names = sorted(glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
    paths = [root / name for name in names]
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]


def name_of(source: Any) -> str:
    """Return the name by which messages refer to a source."""
    return str(source) if isinstance(source, str | Path) else f"the {type(source).__name__}"


def open_grids(source: Any, reading: Reading) -> list[Grid]:
    """Return every grid in a file or glob, or the one that a frame, Series or array makes."""
    if not isinstance(source, str | Path):
        return [Grid(reading.name, reading.name, cells=_as_frame(source, reading), typed=True)]
    paths = find_paths(source)
    if paths[0].is_dir():
        raise InputError(f"{source} is a folder; name a file, or several as {paths[0] / '*.csv'}")
    text.check_size(sum(path.stat().st_size for path in paths), reading.name)
    opener = _Opener(reading)
    grids = []
    for path in paths:
        found = list(opener.open(text.read_bytes(path), Grid(str(path), str(path))))
        if not found:
            raise InputError(f"{path} holds no CSV file, workbook or Parquet file")
        grids += _chosen_sheets(found, reading)
    return grids


def _as_frame(source: Any, reading: Reading) -> pd.DataFrame:
    """Return the source as a frame whose index has become a column, unless it only counts rows."""
    if isinstance(source, pd.Series):
        source = source.to_frame(name="" if source.name is None else source.name)
    elif not isinstance(source, pd.DataFrame):
        values = np.asarray(source, dtype=getattr(source, "dtype", object))
        if values.ndim not in (1, 2):
            raise reading.error("give a path, a Series, a DataFrame or an array of numbers")
        source = pd.DataFrame(values).rename(columns=lambda _: "")
    if isinstance(source.index, pd.PeriodIndex):
        source = source.to_timestamp()
    counts_rows = source.index.names == [None] and pd.api.types.is_integer_dtype(source.index)
    names = [name or "" for name in source.index.names]
    return source.reset_index(drop=counts_rows, names=names, allow_duplicates=True)


def _chosen_sheets(grids: list[Grid], reading: Reading) -> list[Grid]:
    """Return the grids that the `sheet` option names or numbers, or all if it is not set."""
    wanted = reading.options.sheet
    if wanted is None:
        return grids
    named = [grid for grid in grids if words(grid.sheet) == words(wanted)]
    numbered = [grid for number, grid in enumerate(grids, 1) if str(number) == str(wanted)]
    if named or numbered:
        return named or numbered
    sheets = listing(quote(grid.sheet) for grid in grids if grid.sheet) or "none"
    raise reading.error(f"{option('sheet')} is {wanted!r}, but the sheets are: {sheets}")


@dataclass
class _Opener:
    """An opener of files, which keeps count of the bytes and cells that one read has unpacked."""

    reading: Reading
    size: int = 0
    cells: int = 0

    def open(self, content: bytes, place: Grid, depth: int = 0) -> Iterator[Grid]:
        """Yield the grids in a file, which is inside `depth` archives."""
        if depth > 3:
            raise InputError(f"{place.name} is packed too many times over; unpack it first")
        try:
            if content.startswith(_ZIP):
                yield from self._zip(content, place, depth)
            elif content.startswith(_GZIP):
                unpacked = self._inflate(gzip.GzipFile(fileobj=io.BytesIO(content)))
                self._count(size=len(unpacked))
                yield from self.open(unpacked, place, depth + 1)
            elif content.startswith(_OLD_WORKBOOK):
                yield from self._workbook(content, place)
            elif content.startswith(_PARQUET):
                yield self._parquet(content, place)
            else:
                yield self._text(content, place)
        except _DAMAGE as error:
            raise _damaged(place, error) from error

    def _count(self, size: int = 0, cells: int = 0) -> None:
        """Add to the totals, and refuse the read if either is over its limit."""
        self.size += size
        self.cells += cells
        text.check_size(self.size, self.reading.name)
        delimited.check_cells(self.cells, self.reading.name)

    def _inflate(self, stream: Any) -> bytes:
        """Unpack a file, and stop as soon as it shows too many lines or separators."""
        content = io.BytesIO()
        byte_counts = np.zeros(256, np.int64)
        separators = list(delimited.SEPARATORS.encode())
        with stream:
            for block in text.blocks(stream, self.reading.name):
                content.write(block)
                byte_counts += np.bincount(np.frombuffer(block, np.uint8), minlength=256)
                cells = byte_counts[ord("\n")] + byte_counts[separators].max()
                delimited.check_cells(self.cells + cells, f"{self.reading.name}, read in part,")
        return content.getvalue()

    def _text(self, content: bytes, place: Grid) -> Grid:
        decoded, guess = text.decode(content, place.name, self.reading.options.encoding)
        if _NOT_A_TABLE.match(decoded):
            raise InputError(f"{place.name} is HTML, XML, JSON or PDF; download it as CSV or xlsx")
        if guess:
            self.reading.note(f"{guess} If that is wrong, set {option('encoding')}.")
        grid = delimited.split(decoded, place, self.reading.options.separator)
        return self._finished(grid)

    def _finished(self, grid: Grid) -> Grid:
        """Count a grid's cells, after splitting it if it has a whole line in each."""
        lines = delimited.packed_lines(grid)
        if lines:
            grid = delimited.split(lines, grid, self.reading.options.separator)
        self._count(cells=grid.cells.size)
        return grid

    def _zip(self, content: bytes, place: Grid, depth: int) -> Iterator[Grid]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._count(size=sum(member.file_size for member in archive.infolist()))
            names = sorted(archive.namelist())
            if "mimetype" in names or "xl/workbook.bin" in names:
                raise InputError(f"{place.name} is an ods or xlsb file; save it as xlsx or CSV")
            if "xl/workbook.xml" in names:
                for name in names:
                    _check_extent(archive.read(name), place.name)
                yield from self._workbook(content, place)
                return
            for member in map(PurePosixPath, names):
                if _TABLE_SUFFIX.fullmatch(member.suffix) and member.name[0] not in ".~":
                    inner = Grid(f"{place.name}, {member}", place.file, member.name)
                    yield from self.open(self._inflate(archive.open(str(member))), inner, depth + 1)

    def _workbook(self, content: bytes, place: Grid) -> Iterator[Grid]:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            for sheet in book.sheet_names:
                inner = Grid(f"{place.name}, sheet {quote(sheet)}", place.file, sheet)
                rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                yield self._finished(replace(inner, cells=pd.DataFrame(rows, dtype=object)))
        except CalamineError as error:
            raise _damaged(place, error) from error

    def _parquet(self, content: bytes, place: Grid) -> Grid:
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            file = pq.ParquetFile(pa.BufferReader(content))
            metadata = file.metadata
            groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
            size = sum(group.total_byte_size for group in groups)
            self._count(size=size, cells=metadata.num_rows * metadata.num_columns)
            frame = file.read().to_pandas()
        except pa.ArrowException as error:
            raise _damaged(place, error) from error
        return replace(place, cells=_as_frame(frame, self.reading), typed=True)


def _damaged(place: Grid, error: Exception) -> InputError:
    return InputError(
        f"{place.name} is damaged or has a password ({error}); download or save it again"
    )


def _check_extent(xml: bytes, name: str) -> None:
    """Refuse a sheet that one stray value makes vast, before a rectangle is allocated for it.

    The size that a sheet states may be wrong or absent, or count cells that have only a format.
    """
    if not _FAR_REFERENCE.search(xml):
        return
    columns = {b"A"}
    last_row = 0
    for cell in _CELL_WITH_VALUE.finditer(xml):
        letters, row = cell.groups()
        columns.add(letters.upper() or b"A")
        last_row = max(last_row, int(row))
    last_column = max(columns, key=lambda letters: (len(letters), letters)).decode()
    cells = _column_number(last_column) * last_row
    delimited.check_cells(cells, f"{name}, from A1 to {last_column}{last_row},")


def _column_number(letters: str) -> int:
    """Return the number of a spreadsheet's column: 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
