"""A sweep's file, and the chunks that let an interrupted sweep go on where it stopped."""

import shutil
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.files import XLSX_ROWS, replacing, write_csv
from hylib.types import Array

SUFFIXES = (".csv", ".xlsx", ".parquet")


class Output:
    """Where a sweep's results go.

    Until the file is written, finished chunks wait in `<file>.chunks/<digest>/`. The digest
    stands for everything that decides the results, so no other sweep can read them.
    """

    def __init__(self, path: str | Path, rows: int, digest: str) -> None:
        self.path = Path(path)
        self._suffix = self.path.suffix.lower()
        if self._suffix not in SUFFIXES or self.path.is_dir():
            raise InputError(f"cannot write {path}: name a file that ends in {', '.join(SUFFIXES)}")
        if self._suffix == ".xlsx" and rows >= XLSX_ROWS:
            raise InputError(f"{rows:,} rows do not fit on an Excel sheet: use .csv or .parquet")
        self._chunks = self.path.with_name(f"{self.path.name}.chunks") / digest
        try:
            self._chunks.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def saved(self, number: int) -> dict[str, Array] | None:
        """A chunk that an earlier run finished, unless it is absent or damaged."""
        try:
            with (self._chunks / f"{number}.npz").open("rb") as file, np.load(file) as chunk:
                return dict(chunk)
        except (OSError, ValueError, EOFError, BadZipFile):
            return None

    def save(self, number: int, summary: dict[str, Array]) -> None:
        """Keep a finished chunk."""
        with replacing(self._chunks / f"{number}.npz") as draft:
            np.savez(draft, **summary)  # type: ignore[arg-type]

    def finish(self, table: pd.DataFrame) -> None:
        """Write the whole table, and only then remove its chunks."""
        if self._suffix == ".csv":
            write_csv(table, self.path)
        elif self._suffix == ".parquet":
            with replacing(self.path) as draft:
                table.to_parquet(draft, index=False)
        else:
            with replacing(self.path) as draft:
                _write_excel(table, draft)
        shutil.rmtree(self._chunks, ignore_errors=True)
        with suppress(OSError):  # it may hold another sweep's chunks
            self._chunks.parent.rmdir()


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    text_stays_text = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    with pd.ExcelWriter(path, "xlsxwriter", engine_kwargs=text_stays_text) as book:
        table.to_excel(book, sheet_name="Sweep", index=False, freeze_panes=(1, 0))
        book.sheets["Sweep"].set_column(0, table.shape[1] - 1, 26)
