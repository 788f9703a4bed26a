"""Which notebooks to run, and with what parameters. All is checked before anything runs."""

import ast
import glob
import json
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from hylib.errors import InputError, nearest
from hylib.files import NOTEBOOKS

_WORDS = {"true": True, "false": False, "none": None}
_KINDS = {bool: "true or false", int: "a number", float: "a number", dict: "a dictionary"}


@dataclass(frozen=True)
class Job:
    """A notebook, the values in its `parameters` cell, and those that are to replace them."""

    path: Path
    notebook: nbformat.NotebookNode
    defaults: dict[str, Any]
    changes: dict[str, Any]

    @property
    def name(self) -> str:
        return self.path.stem


def plan(names: Sequence[str] = (), parameters: Iterable[Sequence[str]] = ()) -> list[Job]:
    """Return a job for each named notebook, or for every notebook if none is named.

    Each of `parameters` is a key and its value as text. It is set in every notebook that has it.
    """
    jobs = []
    for path in choose(names):
        notebook = _read(path)
        jobs.append(Job(path, notebook, parameter_defaults(notebook), {}))
    for key, text in parameters:
        jobs_with_key = [job for job in jobs if key in job.defaults]
        if not jobs_with_key:
            known = sorted({name for job in jobs for name in job.defaults})
            hint = f"did you mean {nearest(key, known)!r}?" if known else "they have none"
            raise InputError(f"no chosen notebook has a parameter {key!r}: {hint}")
        for job in jobs_with_key:
            if key in job.changes:
                raise InputError(f"-p {key} is given twice: keep one")
            job.changes[key] = _value(key, text, job.defaults[key])
    return jobs


def choose(names: Sequence[str]) -> list[Path]:
    """Find notebooks by name, number, word or path: in ./notebooks, or else among hylib's own."""
    available = _notebooks_in(Path("notebooks")) or _notebooks_in(NOTEBOOKS)
    paths = [_find(name, available) for name in names] if names else available
    chosen: dict[str, Path] = {}
    for path in paths:
        if path.stem in chosen and chosen[path.stem] != path:
            raise InputError(f"{path} and {chosen[path.stem]} have the same name: rename one")
        chosen[path.stem] = path
    return list(chosen.values())


def parameter_defaults(notebook: nbformat.NotebookNode) -> dict[str, Any]:
    """Return the values that the `parameters` cell assigns, with None for any not literal."""
    defaults = {}
    for cell in notebook.cells:
        if "parameters" not in cell.metadata.get("tags", []):
            continue
        for line in ast.parse(cell.source).body:
            match line:
                case ast.Assign([ast.Name(key)], value) | ast.AnnAssign(ast.Name(key), _, value):
                    defaults[key] = _literal(value, otherwise=None)
    return defaults


def _notebooks_in(folder: Path) -> list[Path]:
    return sorted(path.resolve() for path in folder.glob("[!.]*.ipynb"))


def _find(name: str, available: list[Path]) -> Path:
    """Return the notebook that a path, a full name, a number or a word of a name stands for."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name).resolve()
    if Path(name).name != name or not available:
        raise InputError(f"there is no notebook at {name}")
    wanted = name.removesuffix(".ipynb").lower()
    if wanted.isdigit():
        wanted = wanted.zfill(2)
    by_name = {path.stem: path for path in available}
    matches = [stem for stem in by_name if stem.lower() == wanted]
    if not matches:  # then look for whole words, which underscores separate
        matches = [stem for stem in by_name if f"_{wanted}_" in f"_{stem.lower()}_"]
    if len(matches) > 1:
        raise InputError(f"{name!r} could be {' or '.join(matches)}: give its number or full name")
    if not matches:
        raise InputError(
            f"there is no notebook {name!r}: did you mean {nearest(name, by_name)!r}? "
            f"The notebooks are {', '.join(by_name)}"
        )
    return by_name[matches[0]]


def _read(path: Path) -> nbformat.NotebookNode:
    """Read a notebook, and check that it is valid and that its parameters can be parsed."""
    try:
        with warnings.catch_warnings(action="ignore"):  # nbformat mends missing cell ids, loudly
            notebook = nbformat.read(path, as_version=4)
            nbformat.validate(notebook)
        parameter_defaults(notebook)
    except SyntaxError as error:
        raise InputError(f"the parameters cell of {path} is not plain Python: {error}") from error
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot read {path} as a notebook: {cause}") from error
    return notebook


def _value(key: str, text: str, default: Any) -> Any:
    """Read a parameter's text as the kind of value that its default is."""
    if isinstance(default, str):
        return _from_here(text)
    value = _WORDS.get(text.lower(), _literal(text, otherwise=text))
    if value is None:
        return None
    if isinstance(default, list) and not isinstance(value, list):
        example = default[0] if default else None
        return [_value(key, part.strip(), example) for part in text.split(",")]
    kind = _KINDS.get(type(default))
    if kind and _KINDS.get(type(value)) != kind:
        raise InputError(f"-p {key} {text}: give {kind}, such as {default!r}")
    return _from_here(value) if isinstance(value, str) else value


def _literal(source: Any, otherwise: Any) -> Any:
    """Return a Python literal as JSON would hold it, or `otherwise` if that cannot be done.

    papermill passes on nothing but JSON's values faithfully.
    """
    try:
        return json.loads(json.dumps(ast.literal_eval(source), allow_nan=False))
    except (ValueError, SyntaxError, TypeError):
        return otherwise


def _from_here(text: str) -> str:
    """Make the name of a file absolute, because a notebook runs in its own folder."""
    candidates = [text, *glob.glob(text)]  # noqa: PTH207 (the pattern may be absolute)
    names_file = any(map(os.path.isfile, candidates))
    return str(Path(text).absolute()) if names_file else text
