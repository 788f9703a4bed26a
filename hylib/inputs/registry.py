"""Find the source files, check that they are whole, and download them.

In go the names of source files. Out come their paths, or None if stand-ins must take their place.
The files are other people's data, so the project holds only their hashes and addresses, in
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
    """Read the registry, by name."""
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
    """Return the address of a file in the one copy that holds it."""
    region = Path(name).stem.rpartition("_")[2].removesuffix("1")  # as in ..._NSW1.csv
    paths = []
    for copy in copies:
        for pattern, template in copy["paths"].items():
            if fnmatchcase(name, pattern):
                in_repository = template.format(name=name, region=region)
                paths.append(f"{copy['repository']}/{copy['commit']}/{in_repository}")
    [path] = paths
    return f"https://raw.githubusercontent.com/{quote(path)}"


def source_dir() -> Path:
    """Return the folder of source files: `$HYLIB_DATA`, else the user's cache."""
    folder = os.environ.get("HYLIB_DATA") or cache_dir() / "data"
    return _path(folder).expanduser().absolute()


@lru_cache(maxsize=256)
def _path(*parts: str | Path) -> Path:
    """Make a path. It is cached, because making one is slow beside costing a plant."""
    return Path(*parts)


def state(file: SourceFile) -> State:
    """Tell whether a file is `missing`, `present` with its registered hash, or `damaged`."""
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
    """List what a user who meant to supply these files needs to be told."""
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
    """Return the paths of these files, or None unless every one is present and whole."""
    files = [source_files()[name] for name in names]
    are_whole = all(state(file) == "present" for file in files)
    _log_use(files, are_whole)
    if are_whole:
        return tuple(_path(source_dir(), file.name) for file in files)
    for problem in problems(files):
        warnings.warn(DataWarning(problem, code="source-unusable"), stacklevel=1)
    return None


def _log_use(files: list[SourceFile], are_whole: bool) -> None:
    """Add the files to `$HYLIB_DATA_LOG`, from which `hylib run` learns what a notebook used."""
    log_path = os.environ.get("HYLIB_DATA_LOG")
    if not log_path:
        return
    with Path(log_path).open("a", encoding="utf-8") as log:
        for file in files:
            version = file.sha256 if are_whole else "stand-in"
            log.write(f"{file.name} {version}\n")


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
    """Hash a file. The hash is worked out again only when its size or time of change is new."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
