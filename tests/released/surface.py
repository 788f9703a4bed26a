"""List what users' programs may rely on: `python -m tests.released.surface` prints it."""

import argparse
import ast
import inspect
import warnings
from importlib import import_module
from pathlib import Path

import nbformat
from pydantic import BaseModel

import hylib
from hylib import cli, scorecard
from hylib.files import NOTEBOOKS
from hylib.plant.scenario import KEYS
from hylib.workbook.selection import parameter_defaults

MODULES = """
    breakeven electrolyser finance lcoh learning market powerplant pv scorecard
    inputs.datasets inputs.learning inputs.money inputs.series inputs.sites inputs.weather
    papers.compared papers.glenk papers.hinkley papers.hysupply papers.khan papers.rezaei
    report.notebook report.plots report.study_plots
    studies.attribution studies.distributions studies.optimise studies.sizing studies.uncertainty
""".split()  # noqa: SIM905
TABLES = ("summary", "business_case", "hourly", "by_year", "annual", "cash_flow", "eligibility")


def call(name, function):
    """A function's arguments without their types, and with = after those that have a default."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(function).parameters.values()
    ]
    return name + str(inspect.Signature(bare)).replace("=0", "=")


def is_ours(kind):
    return kind.__module__.startswith("hylib")


def describe(name, thing):
    yield call(name, thing) if inspect.isfunction(thing) else name
    if inspect.isclass(thing):
        fields = getattr(thing, "__annotations__", {})
        own = {k: v for c in thing.__mro__[::-1] if is_ours(c) for k, v in vars(c).items()}
        members = {*own, *(thing.model_fields if issubclass(thing, BaseModel) else fields)}
        for member in members:
            if not member.startswith(("_", "model_")):
                inner = own.get(member)
                yield from describe(f"{name}.{member}", getattr(inner, "__func__", inner))


def library():
    for module in [hylib, *(import_module(f"hylib.{name}") for name in MODULES)]:
        own = (n for n, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__)
        for name in getattr(module, "__all__", [n for n in own if not n.startswith("_")]):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


def imported(tree):
    """What a notebook imports from hylib, by the name that it has there: (dotted name, thing)."""
    found = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hylib"):
            for alias in node.names:
                module = __import__(node.module, fromlist=[alias.name])
                thing = getattr(module, alias.name)
                found[alias.asname or alias.name] = f"{node.module}.{alias.name}", thing
    return found


def used_by_released_notebooks():
    """Users copy the notebooks, so each name that one imports or calls is released with it."""
    for path in Path(__file__).parent.glob("*/notebooks/*.ipynb"):
        cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        tree = ast.parse("\n".join(cells))
        names = imported(tree)
        modules = {alias: pair for alias, pair in names.items() if inspect.ismodule(pair[1])}
        for alias in names.keys() - modules.keys():
            yield from describe(*names[alias])
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in modules:
                name, module = modules[node.value.id]
                if hasattr(module, node.attr):  # a variable may have taken the module's name
                    yield from describe(f"{name}.{node.attr}", getattr(module, node.attr))


def keys():
    for name, key in KEYS.items():
        yield f"scenario {name}"
        yield from (f"scenario {name} {choice}" for choice in key.choices)
    for path in Path(__file__).parent.glob("*/*.toml"):
        result = hylib.evaluate(hylib.Scenario.load(path))
        for table in TABLES:
            yield from (f"result.{table} {key}" for key in getattr(result, table))
    yield from (f"scorecard.csv {column}" for column in scorecard.COLUMNS)
    for path in NOTEBOOKS.glob("*.ipynb"):
        yield from (f"{path.stem} {name}" for name in parameter_defaults(nbformat.read(path, 4)))


def flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield command.prog
                yield from flags(command)
        elif action.dest != "help":
            yield from (f"{parser.prog} {flag}" for flag in action.option_strings)


def surface():
    return {
        *library(),
        *used_by_released_notebooks(),
        *keys(),
        *flags(cli.build_parser(*cli.COMMANDS)),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", hylib.StandInWarning)
    print(*sorted(surface()), sep="\n")
