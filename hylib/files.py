"""Where hylib keeps its files, and how it writes them without loss."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from hylib.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries data/ and notebooks/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"
XLSX_ROWS = 1_048_576  # on one sheet


def cache_dir() -> Path:
    """The folder for downloads and parsed copies: `$HYLIB_CACHE`, else the user's cache."""
    return Path(os.environ.get("HYLIB_CACHE") or platformdirs.user_cache_dir("hylib"))


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only if the block succeeds."""
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


def write_csv(table: "pd.DataFrame", path: str | Path) -> None:
    """Write a table without its index. Text that a spreadsheet would run gets an apostrophe."""
    import pyarrow as pa  # it writes numbers ten times as fast as pandas does
    from pyarrow import csv

    def as_text(cell: object) -> str:
        text = str(cell)
        return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text

    def needs_text(column: "pd.Series") -> bool:
        # Older releases of Arrow cannot write a time in a zone such as +10:00.
        return column.dtype.kind == "O" or getattr(column.dtype, "tz", None) is not None

    columns = [
        column.map(as_text, na_action="ignore") if needs_text(column) else column
        for _, column in table.items()
    ]
    arrays = [pa.array(column, from_pandas=True) for column in columns]
    with replacing(path) as draft:
        csv.write_csv(pa.table(arrays, names=list(map(as_text, table.columns))), draft)
