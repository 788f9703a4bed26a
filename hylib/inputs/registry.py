"""The source files: where they are kept, whether they are whole, and how to download them.

They are other people's data, so the project holds only their hashes and addresses, in
`data/checksums.txt` and `data/downloads.toml`. Only `fetch` downloads them.
"""

import hashlib
import os
import tomllib
import warnings
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import quote, urlsplit

from hylib.errors import DataWarning, InputError
from hylib.files import DATA, cache_dir

HOW_TO_GET = "run `hylib data fetch`, or set HYLIB_DATA to a folder that holds them"

State = Literal["present", "missing", "damaged"]


class DownloadError(Exception):
    """A file could not be had. `offline` means that the others are unlikely to fare better."""

    def __init__(self, message: str, *, offline: bool = False) -> None:
        super().__init__(message)
        self.offline = offline


class SourceFile(NamedTuple):
    """A row of the registry. `name` is the file's path under the source folder."""

    name: str
    sha256: str
    size_bytes: int
    publisher: str
    url: str


@cache
def source_files() -> dict[str, SourceFile]:
    """The registry, by name."""
    data_sets = tomllib.loads((DATA / "downloads.toml").read_text(encoding="utf-8"))
    files = {}
    for line in (DATA / "checksums.txt").read_text(encoding="utf-8").splitlines():
        sha256, size, path = line.split()
        folder, name = path.split("/")
        data_set = data_sets[folder]
        url = _address(name, data_set["copies"])
        files[path] = SourceFile(path, sha256, int(size), data_set["publisher"], url)
    return files


def _address(name: str, copies: list[dict[str, Any]]) -> str:
    """Where the one copy that holds this file serves it."""
    region = Path(name).stem.rpartition("_")[2].removesuffix("1")  # as in ..._NSW1.csv
    [path] = (
        f"{copy['repository']}/{copy['commit']}/{template.format(name=name, region=region)}"
        for copy in copies
        for pattern, template in copy["paths"].items()
        if fnmatchcase(name, pattern)
    )
    return f"https://raw.githubusercontent.com/{quote(path)}"


def source_dir() -> Path:
    """Where the source files are kept: `$HYLIB_DATA`, else the user's cache."""
    return _path(os.environ.get("HYLIB_DATA") or cache_dir() / "data").expanduser().absolute()


@lru_cache(maxsize=256)
def _path(*parts: str | Path) -> Path:
    """A path, kept because making one is slow beside costing a plant."""
    return Path(*parts)


def state(file: SourceFile) -> State:
    """`present` only if the file has the registered hash; `damaged` if it has not."""
    path = _path(source_dir(), file.name)
    try:
        stat = path.stat()
        found = _sha256(path, stat.st_size, stat.st_mtime_ns)
    except (FileNotFoundError, NotADirectoryError):
        return "missing"
    except OSError:
        return "damaged"
    return "present" if found == file.sha256 else "damaged"


def problems(files: Iterable[SourceFile]) -> list[str]:
    """What a user who meant to supply these files needs to be told."""
    folder = source_dir()
    if os.environ.get("HYLIB_DATA") and not folder.is_dir():
        return [f"HYLIB_DATA is {folder}, which is not a folder: correct it, or unset it"]
    return [
        f"{folder / file.name} is unreadable or lacks its registered hash, so it is not used: "
        "`hylib data fetch` replaces it"
        for file in files
        if state(file) == "damaged"
    ]


def locate(names: Iterable[str]) -> tuple[Path, ...] | None:
    """The paths of these files, or None unless every one is present and whole."""
    files = [source_files()[name] for name in names]
    whole = all(state(file) == "present" for file in files)
    if log := os.environ.get("HYLIB_DATA_LOG"):  # how `hylib run` learns what a notebook rests on
        with Path(log).open("a", encoding="utf-8") as lines:
            lines.writelines(
                f"{file.name} {file.sha256 if whole else 'stand-in'}\n" for file in files
            )
    if whole:
        return tuple(_path(source_dir(), file.name) for file in files)
    for problem in problems(files):
        warnings.warn(DataWarning(problem, code="source-unusable"), stacklevel=1)
    return None


def fetch(file: SourceFile) -> None:
    """Download one file into the source folder. It lands whole and with its hash, or not at all."""
    import pooch
    import requests

    path = source_dir() / file.name
    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(
            file.url,
            f"sha256:{file.sha256}",
            fname=path.name,
            path=path.parent,
            downloader=pooch.HTTPDownloader(timeout=30, chunk_size=2**16),
        )
    except (requests.ConnectionError, requests.Timeout) as error:
        raise DownloadError(
            f"cannot reach {urlsplit(file.url).netloc}: check the connection and run this again. "
            "Until then, stand-ins take the place of absent files",
            offline=True,
        ) from error
    except requests.RequestException as error:
        raise DownloadError(f"cannot download {file.name}: {error}") from error
    except ValueError as error:
        raise DownloadError(f"{file.url} lacks its registered hash, so it was not kept") from error
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror or error}; set HYLIB_DATA to a writable folder"
        ) from error


@cache
def _sha256(path: Path, *_version: int) -> str:
    """The file's hash, worked out again only when its size or time of change is new."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
