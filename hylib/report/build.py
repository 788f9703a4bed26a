"""The folder that `hylib run` fills: where each result lives, and the record of what made it."""

import json
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hylib import __version__, scorecard
from hylib.errors import InputError
from hylib.files import replacing, write_csv

_LIBRARIES = (
    "numpy",
    "pandas",
    "scipy",
    "numba",
    "statsmodels",
    "pvlib",
    "matplotlib",
    "papermill",
)


@dataclass(frozen=True)
class Record:
    """The log of one run of one notebook.

    `changed` names the parameters that the user set. `data` maps each source file to its sha256,
    or to "stand-in". `error` is empty if the run succeeded, and `bad_input` says whether an
    `InputError` ended it.
    """

    name: str
    title: str
    parameters: dict[str, Any]
    changed: list[str]
    data: dict[str, str]
    versions: dict[str, str]
    began: str
    seconds: float
    error: str
    bad_input: bool


class SavedFigure(NamedTuple):
    """A figure that a notebook saved, and whether its data are `source`, `stand-in` or `user`."""

    path: Path
    caption: str
    data: str

    @property
    def beside(self) -> list[Path]:
        """The files beside the PNG that exist: the figure as SVG, and its table as CSV."""
        paths = (self.path.with_suffix(suffix) for suffix in (".svg", ".csv"))
        return [path for path in paths if path.exists()]


@cache
def versions() -> dict[str, str]:
    """Return the versions of everything that bears on a result."""
    ours = {"hylib": __version__, "Python": platform.python_version()}
    return ours | {name: version(name) for name in _LIBRARIES}


class Build:
    """An output folder. A notebook's results stay until that notebook is run again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.index = self.folder / "index.html"
        self.scorecard = self.folder / "scorecard.csv"

    def notebook(self, name: str) -> Path:
        """Return the path of an executed notebook."""
        return self.folder / f"{name}.ipynb"

    def page(self, name: str) -> Path:
        """Return the path of an executed notebook's HTML page."""
        return self.folder / "pages" / f"{name}.html"

    def start(self, names: Iterable[str]) -> None:
        """Remove all that rests on earlier runs of these notebooks."""
        try:
            (self.folder / "records").mkdir(parents=True, exist_ok=True)
            for gathered in (self.index, self.scorecard):
                gathered.touch()  # fails now, and not after the run, if it cannot be written
                gathered.unlink()
            for name in names:
                self.forget(name)
        except OSError as error:
            raise InputError(
                f"cannot write in {self.folder}: {error.strerror}; choose another --output"
            ) from error

    def forget(self, name: str) -> None:
        """Remove what a notebook left, and nothing else."""
        self._drop_results(name)
        for path in (self._record_path(name), self.notebook(name), self.page(name)):
            path.unlink(missing_ok=True)

    def keep(self, record: Record) -> None:
        """Save a record. Of a notebook that failed, only the executed copy stays."""
        if record.error:
            self._drop_results(record.name)
        with replacing(self._record_path(record.name)) as draft:
            draft.write_text(json.dumps(asdict(record), indent=1), encoding="utf-8")

    def has_record(self, name: str) -> bool:
        """Say whether a notebook has run to its end, or to a failure."""
        return self._record_path(name).exists()

    def records(self) -> list[Record]:
        """Return each notebook's latest run, unless another version of hylib made it."""
        records = []
        for path in sorted((self.folder / "records").glob("*.json")):
            with suppress(ValueError, TypeError):  # the file is damaged, or has other fields
                records.append(Record(**json.loads(path.read_bytes())))
        return [record for record in records if record.versions["hylib"] == __version__]

    def figures(self, name: str) -> list[SavedFigure]:
        """Return a notebook's figures, in the order in which it made them."""
        listing = self._captions_path(name)
        if not listing.exists():
            return []
        figures = []
        for stem, details in json.loads(listing.read_bytes()).items():
            figures.append(SavedFigure(listing.with_name(f"{stem}.png"), **details))
        return figures

    def card(self, *names: str) -> pd.DataFrame:
        """Return these notebooks' scorecard rows, indexed by id, each row once."""
        columns = ["id", *scorecard.COLUMNS]
        cards = []
        for name in names:
            path = self._card_path(name)
            if path.exists():
                cards.append(pd.read_csv(path, dtype=str, keep_default_na=False))
        card = pd.concat(cards) if cards else pd.DataFrame(columns=columns)
        card = card.reindex(columns=columns).fillna("")
        for column in ("published", "reproduced", "tolerance"):
            card[column] = [float(text or "nan") for text in card[column]]
        # `write_csv` puts an apostrophe before text that a spreadsheet would take for a formula.
        for column in ("claim", "source", "unit", "note"):
            card[column] = [re.sub(r"^'(?=[-=+@])", "", text) for text in card[column]]
        return card.drop_duplicates().set_index("id")

    def write_scorecard(self) -> pd.DataFrame:
        """Gather every notebook's rows into `scorecard.csv`."""
        card = self.card(*(record.name for record in self.records()))
        write_csv(card, self.scorecard)
        return card

    def used_stand_in(self, record: Record) -> bool:
        """Say whether anything that a notebook showed rests on a stand-in."""
        labels = list(record.data.values())
        labels += [figure.data for figure in self.figures(record.name)]
        labels += list(self.card(record.name)["data"])
        return "stand-in" in labels

    def _drop_results(self, name: str) -> None:
        """Remove a notebook's figures and scorecard rows."""
        paths = []
        for figure in self.figures(name):
            paths += [figure.path, *figure.beside]
        paths += [self._captions_path(name), self._card_path(name)]
        for path in paths:
            path.unlink(missing_ok=True)
        with suppress(OSError):  # the folder is absent, or holds the user's own files
            self._captions_path(name).parent.rmdir()

    def _record_path(self, name: str) -> Path:
        return self.folder / "records" / f"{name}.json"

    def _captions_path(self, name: str) -> Path:
        return self.folder / "figures" / name / "captions.json"

    def _card_path(self, name: str) -> Path:
        return self.folder / "scorecards" / f"{name}.csv"
