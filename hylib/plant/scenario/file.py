"""Scenario files: TOML, with traces and weather named relative to the file.

`read` turns a file into nested tables, which are not yet checked. `write` stores a scenario.
"""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomli_w

from hylib.errors import InputError
from hylib.files import replacing
from hylib.inputs.text import read_text
from hylib.inputs.weather import write_weather
from hylib.plant.scenario.sections import FARMS, Sections, is_set_file
from hylib.plant.scenario.trace import Values, read_trace

_WEATHER = tuple(f"{farm}.weather" for farm in FARMS)
_MAX_DEPTH = 20
#: A key of very many dotted parts. The memory that parsing one takes grows as their square.
_LONG_KEY = re.compile(r"""(?<![\w-])(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""")
_BACKSLASH = "write a Windows path with / or in single quotes"
#: By its pattern, what a line that TOML refuses most likely needs.
_HINTS = {
    r"[“”‘’]": 'use straight quotes (")',
    r'=.*"[^"]*\\': _BACKSLASH,
    r"=\s*[-+]?[\d.]+,\d": "write numbers with a decimal point and no thousands mark",
    r"=\s*[-+]?[\d.]+\s*%": "write a share as a fraction, such as 0.07 for 7%",
    r"=\s*[-+]?\.\d": "put a 0 before the decimal point",
    r"=\s*[-+]?[\d.]+\s*[^\d\s.#]": "write the number alone, without a unit",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*[A-Za-z]": 'put text in quotes (")',
    r"^[^=\[]*$": "write each line as key = value, or start it with # for a comment",
}


def read(path: Path, traces: Iterable[str]) -> dict[str, Any]:
    """The tables in a scenario file, with the paths of its `traces` and weather made absolute."""
    # A no-break space comes with text pasted from a page, and TOML allows it only inside quotes.
    text = re.sub(
        r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|\xa0""",
        lambda match: match[1] or " ",
        read_text(path),
    )
    try:
        tables = parse_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {_explain(error, text)}") from None
    for table, key in _entries(tables, [*traces, *_WEATHER, *_cost_files(tables)]):
        if isinstance(table[key], dict):  # a path with its reading options
            for options, path_key in _entries(table[key], ["path"]):
                options[path_key] = _beside(path, options[path_key])
        else:
            table[key] = _beside(path, table[key])
    return tables


def parse_toml(text: str) -> dict[str, Any]:
    """The tables in TOML that a user wrote, unless they are nested too deeply to work with."""
    too_deep = InputError(
        f"has tables or lists nested over {_MAX_DEPTH} deep, which no key takes; check its brackets"
    )
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [tables]
    for _ in range(_MAX_DEPTH):
        contents = [part.values() if isinstance(part, dict) else part for part in level]
        level = [item for part in contents for item in part if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return tables


def _beside(path: Path, name: Any) -> Any:
    """A file name that is relative to the file at `path`. What is not text is left as it is."""
    if not isinstance(name, str):
        return name
    # "data\trace.csv" is valid TOML, but it holds a tab.
    if re.search(r"[\b\t\n\f\r]", name):
        raise InputError(f"{path}: {name!r} is not a file name; {_BACKSLASH}")
    return str(path.parent / Path(name.replace("\\", "/")).expanduser())


def write(scenario: Sections, path: Path, traces: Iterable[str]) -> None:
    """Write a scenario's given keys, so that `read` gets the same plant back."""
    tables = scenario.to_dict()
    folder = path.absolute().parent
    for name in filter(scenario.given, [*traces, *_WEATHER]):
        table, key = next(_entries(tables, [name]))
        source = table[key]["path"]
        if isinstance(source, Values):
            in_memory = source
            source = path.with_name(f"{path.stem}.{name}.{in_memory.digest[:8]}.csv")
            if name in _WEATHER:
                write_weather(in_memory.values, source)
            else:
                table[key] = {"allow_short": scenario[name].allow_short}
                table[key] |= _write_series(scenario, name, source)
        table[key]["path"] = _relative(Path(source).absolute(), folder)
    for name in _cost_files(tables):
        tables[name] = _relative(Path(tables[name]).absolute(), folder)
    with replacing(path) as draft:
        draft.write_text(tomli_w.dumps(tables), encoding="utf-8")


def _cost_files(tables: dict[str, Any]) -> list[str]:
    """The key `costs`, if it names a file and not a built-in set."""
    for table, key in _entries(tables, ["costs"]):
        if is_set_file(str(table[key]).strip()):
            return ["costs"]
    return []


def _write_series(scenario: Sections, name: str, path: Path) -> dict[str, str]:
    """Write an in-memory series as it was understood, and return the options that read it back."""
    with replacing(path) as draft:
        read_trace(name, scenario[name]).rename("value").to_csv(draft, index_label="time")
    options = {"stamps": "start"}
    if name.endswith(".trace"):
        options["unit"] = "pu"
    return options


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def _entries(tables: dict[str, Any], names: Iterable[str]) -> Iterator[tuple[dict[str, Any], str]]:
    """The table and key of each dotted name that is present, whatever its letter case."""
    for name in names:
        first, _, rest = name.partition(".")
        for key in tables:
            if key.strip().lower() != first:
                continue
            if not rest:
                yield tables, key
            elif isinstance(tables[key], dict):
                yield from _entries(tables[key], [rest])


def _explain(error: tomllib.TOMLDecodeError, text: str) -> str:
    """The line that TOML refuses, with a hint."""
    cause, _, place = str(error).partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if re.search("overwrite|twice|Duplicate|redefine", cause):
        hint = "this is a duplicate of an earlier key or table; keep one"
    else:
        hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, line))
        hint = next(hints, f"not valid TOML ({cause})")
    return f"line {number}, `{line[:100]}`: {hint}"
