"""Open files, globs, zips, workbooks and Parquet, within the size limits."""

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

_TABLE_SUFFIX = re.compile(r"(?i)\.(csv|tsv|txt|dat|xls[xm]?|parquet|zip|gz|epw|srw|\d)")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeDecodeError)
# In a sheet's XML: a reference past Z99999, and that of a cell with a value (or of a row whose
# cells have no references of their own).
_FAR = re.compile(rb"""r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?\d{6})""")
_VALUED = re.compile(
    rb"""r=["']([A-Za-z]*)(\d{1,10})["'][^<>]*(?<!/)>\s*<(?:\w+:)?(?:v|f|is|c(?![^<>]*r=))\b"""
)


def find_paths(source: str | Path) -> list[Path]:
    """The file of that name, else those that match it as a glob."""
    path = Path(source)
    try:
        path = path.expanduser()
        if path.exists():
            return [path]
        # A folder that exists is taken literally, even if its name has brackets.
        root = next(folder for folder in path.parents if folder.is_dir())
        matches = sorted(glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True))  # noqa: PTH207
        found = [root / match for match in matches]
        if found := [each for each in found if each.is_file() and each.name[:2] != "~$"]:
            return found
        beside = [each.name for each in path.parent.iterdir()] if root == path.parent else []
    except (OSError, RuntimeError, ValueError, StopIteration) as error:
        raise InputError(f"cannot read {source}: {error}") from error
    hint = f"; the nearest name is {nearest(path.name, beside)}" if beside else ""
    raise InputError(f"cannot read {source}: no such file{hint}")


def name_of(source: Any) -> str:
    """How messages refer to a source."""
    return str(source) if isinstance(source, str | Path) else f"the {type(source).__name__}"


def open_grids(source: Any, reading: Reading) -> list[Grid]:
    """Every grid of cells in a file or glob, or the one that a frame, Series or array makes."""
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
        grids += _chosen(found, reading)
    return grids


def _as_frame(source: Any, reading: Reading) -> pd.DataFrame:
    if isinstance(source, pd.Series):
        source = source.to_frame(name="" if source.name is None else source.name)
    elif not isinstance(source, pd.DataFrame):
        values = np.asarray(source, dtype=getattr(source, "dtype", object))
        if values.ndim not in (1, 2):
            raise reading.error("give a path, a Series, a DataFrame or an array of numbers")
        source = pd.DataFrame(values).rename(columns=lambda _: "")
    if isinstance(source.index, pd.PeriodIndex):
        source = source.to_timestamp()
    counted = source.index.names == [None] and pd.api.types.is_integer_dtype(source.index)
    names = [name or "" for name in source.index.names]
    return source.reset_index(drop=counted, names=names, allow_duplicates=True)


def _chosen(grids: list[Grid], reading: Reading) -> list[Grid]:
    """The grids that the `sheet` option leaves."""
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
    """Tells formats apart by their content, and keeps count of what has been unpacked."""

    reading: Reading
    size: int = 0
    cells: int = 0

    def open(self, content: bytes, place: Grid, depth: int = 0) -> Iterator[Grid]:
        if depth > 3:
            raise InputError(f"{place.name} is packed too many times over; unpack it first")
        try:
            if content.startswith(b"PK\x03\x04"):
                yield from self._zip(content, place, depth)
            elif content.startswith(b"\x1f\x8b"):
                unpacked = self._inflate(gzip.GzipFile(fileobj=io.BytesIO(content)))
                self._count(size=len(unpacked))
                yield from self.open(unpacked, place, depth + 1)
            elif content.startswith(_OLD_WORKBOOK):
                yield from self._workbook(content, place)
            elif content.startswith(b"PAR1"):
                yield self._parquet(content, place)
            else:
                yield self._text(content, place)
        except _DAMAGE as error:
            raise _damaged(place, error) from error

    def _count(self, size: int = 0, cells: int = 0) -> None:
        self.size += size
        self.cells += cells
        text.check_size(self.size, self.reading.name)
        delimited.check_cells(self.cells, self.reading.name)

    def _inflate(self, stream: Any) -> bytes:
        """Unpack a file, and stop as soon as it shows too many lines or separators."""
        content, marks = io.BytesIO(), np.zeros(256, np.int64)
        with stream:
            for block in text.blocks(stream, self.reading.name):
                content.write(block)
                marks += np.bincount(np.frombuffer(block, np.uint8), minlength=256)
                cells = marks[ord("\n")] + marks[list(delimited.SEPARATORS.encode())].max()
                delimited.check_cells(self.cells + cells, f"{self.reading.name}, read in part,")
        return content.getvalue()

    def _text(self, content: bytes, place: Grid) -> Grid:
        decoded, guess = text.decode(content, place.name, self.reading.options.encoding)
        if re.match(r"\s*(<[!?a-zA-Z]|[{\[]\s*[\"{\[]|%PDF)", decoded):
            raise InputError(f"{place.name} is HTML, XML, JSON or PDF; download it as CSV or xlsx")
        if guess:
            self.reading.note(f"{guess} If that is wrong, set {option('encoding')}.")
        return self._unpacked(delimited.split(decoded, place, self.reading.options.separator))

    def _unpacked(self, grid: Grid) -> Grid:
        if lines := delimited.packed_lines(grid):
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
                yield self._unpacked(replace(inner, cells=pd.DataFrame(rows, dtype=object)))
        except CalamineError as error:
            raise _damaged(place, error) from error

    def _parquet(self, content: bytes, place: Grid) -> Grid:
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            file = pq.ParquetFile(pa.BufferReader(content))
            facts = file.metadata
            size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
            self._count(size, facts.num_rows * facts.num_columns)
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
    if not _FAR.search(xml):
        return
    columns, last_row = {b"A"}, 0
    for cell in _VALUED.finditer(xml):
        columns.add(cell[1].upper() or b"A")
        last_row = max(last_row, int(cell[2]))
    last = max(columns, key=lambda letters: (len(letters), letters))
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
    delimited.check_cells(width * last_row, f"{name}, from A1 to {last.decode()}{last_row},")
