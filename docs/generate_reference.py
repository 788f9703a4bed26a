"""The Python reference page, made from docstrings in the numpydoc style."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

import hylib
from hylib.studies.optimise import Optimum

HELPER_MODULES = (
    "electrolyser",
    "powerplant",
    "lcoh",
    "finance",
    "learning",
    "market",
    "breakeven",
    "pv",
)
ENTRY_POINTS = ("Scenario", "evaluate", "Result", "sweep", "optimise", "uncertainty", "sensitivity")

#: The sections in which each entry is a `name : type` line above an indented description.
_LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "Warns", "See Also")

_INTRODUCTION = """# Python reference

`make docs` writes this page from the docstrings, which `help()` also shows. Every example runs as
a test.

The first eight sections are the helper library: plain functions that read no files and draw no
plots. Its modules import with NumPy and pandas alone. The last section has the entry points of the
plant model, whose inputs are in the [scenario reference](scenario-reference.md).

Units are in square brackets. A *fraction* is written as 0.07 for 7%, and `$` stands for whichever
currency you use. *Numeric* means a number, a NumPy array or a pandas Series."""
_PLANT_MODEL = """## The plant model

Describe a plant with `Scenario`, and cost it with `evaluate`, which gives a `Result`. The other
four functions study many variants of a scenario."""


def parts() -> Iterator[str]:
    """The page, one Markdown block at a time."""
    yield _INTRODUCTION
    yield "\n".join(_contents())
    for module in HELPER_MODULES:
        yield f"## `hylib.{module}`"
        yield from _prose(inspect.getdoc(import_module(f"hylib.{module}")))
        for name, thing in helpers(module).items():
            yield from _entry(name, thing)
    yield _PLANT_MODEL
    for name, thing in entry_points().items():
        yield from _entry(name, thing)


def helpers(module: str) -> dict[str, Any]:
    """A helper module's public functions, classes and methods, by name."""
    found = {}
    for name, thing in vars(import_module(f"hylib.{module}")).items():
        if not name.startswith("_") and getattr(thing, "__module__", "") == f"hylib.{module}":
            found |= _with_members(f"{module}.{name}", thing)
    return found


def entry_points() -> dict[str, Any]:
    """The plant model's entry points and their methods, by name."""
    found = {}
    for name in ENTRY_POINTS:
        found |= _with_members(f"hylib.{name}", getattr(hylib, name))
        if name == "optimise":
            found |= _with_members("optimise.Optimum", Optimum)
    return found


def sections(thing: Any) -> dict[str, str]:
    """The text of a docstring under each heading. What comes before the first is under ""."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    headings = rest[0::2]
    texts = rest[1::2]
    return {"": opening} | dict(zip(headings, texts, strict=True))


def listed(section: str) -> Iterator[tuple[str, str, str]]:
    """The name, type and description of each entry in a section such as Parameters."""
    for entry in re.split(r"\n+(?=\S)", section.strip()):
        first_line, _, description = entry.partition("\n")
        name, _, kind = first_line.partition(" : ")
        yield name, kind, " ".join(description.split())


def _with_members(name: str, thing: Any) -> dict[str, Any]:
    """A function alone, or a class with the function behind each public method and property."""
    found = {name: thing}
    if not inspect.isclass(thing):
        return found
    for owner in reversed(thing.__mro__):
        if not owner.__module__.startswith("hylib"):
            continue
        for member, value in vars(owner).items():
            if isinstance(value, classmethod):
                value = getattr(thing, member)
            is_callable = inspect.isfunction(value) or inspect.ismethod(value)
            is_property = isinstance(value, property | cached_property)
            is_public = not member.startswith(("_", "model_"))
            if (is_callable or is_property) and is_public and value.__doc__:
                found[f"{name}.{member}"] = value
    return found


def _contents() -> Iterator[str]:
    """A table that links to each function and class."""
    groups = {f"`{module}`": helpers(module) for module in HELPER_MODULES}
    groups["The plant model"] = entry_points()
    yield "| section | contents |"
    yield "| --- | --- |"
    for title, names in groups.items():
        links = [
            f"[`{name.partition('.')[2]}`](#{name.replace('.', '').lower()})"
            for name in names
            if name.count(".") == 1  # methods are found under their class
        ]
        yield f"| {title} | {', '.join(links)} |"


def _entry(name: str, thing: Any) -> Iterator[str]:
    level = "###" if name.count(".") == 1 else "####"
    yield f"{level} `{name}`"
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield _fenced(_call(thing), "text")
    for heading, text in sections(thing).items():
        if heading:
            yield f"**{heading}**"
        if heading in _LISTS:
            yield "\n".join(_bullet(*entry) for entry in listed(text))
        elif heading == "References":
            yield re.sub(r"^\.\. \[(\d+)\]", r"\1.", text.strip(), flags=re.MULTILINE)
        else:
            yield from _prose(text)


def _call(function: Any) -> str:
    """How a function is called: its arguments and their defaults, without their types."""
    arguments = [
        argument.replace(annotation=argument.empty)
        for argument in inspect.signature(function).parameters.values()
        if argument.name != "self"
    ]
    call = f"{function.__name__}{inspect.Signature(arguments)}"
    return textwrap.fill(call, width=96, subsequent_indent="    ")


def _bullet(name: str, kind: str, description: str) -> str:
    label = f"`{name}` ({kind})" if kind else name  # an entry with no name is a type alone
    return f"- {label}: {description}" if description else f"- {label}"


def _prose(text: str) -> Iterator[str]:
    """Paragraphs as they are, and examples and indented equations as blocks of code."""
    for paragraph in re.split(r"\n{2,}", text.strip("\n")):
        if paragraph.startswith(">>>"):
            yield _fenced(paragraph, "pycon")
        elif paragraph.startswith(" "):
            yield _fenced(textwrap.dedent(paragraph), "text")
        elif paragraph != "::":
            yield re.sub(r"::$", ":", paragraph)


def _fenced(code: str, language: str) -> str:
    return f"```{language}\n{code}\n```"
