"""The helper library is documented in full and stands alone, and the reference's examples run."""

import doctest
import inspect
import re
import subprocess
import sys
from importlib import import_module

import pytest

from docs.generate_reference import (
    HELPER_MODULES,
    entry_points,
    helpers,
    listed,
    sections,
)

HELPERS = {name: thing for module in HELPER_MODULES for name, thing in helpers(module).items()}

#: These are plain definitions, which come from no one source and so cite none.
WITHOUT_REFERENCES = {
    "electrolyser.stack_age",
    "finance.construction_factor",
    "finance.irr",
    "finance.irr_roots",
    "finance.loan_schedule",
    "finance.real_rate",
    "finance.tax_due",
    "lcoh.per_unit",
    "lcoh.ratio",
    "learning.LearningCurve.quantile",
    "learning.LearningCurve.summary",
    "powerplant.wind_output",
}


def run_examples(module, namespace=None):
    """Doctest prints each example that fails, and pytest shows that as captured output."""
    outcome = doctest.testmod(import_module(module), globs=namespace, verbose=False, report=False)
    assert outcome.failed == 0


@pytest.mark.parametrize("name", HELPERS)
def test_a_helper_has_an_equation_and_each_section(name):
    thing = HELPERS[name]
    found = sections(thing)
    assert re.search(r"::\n\n    \S", found[""]), "no equation"
    assert ("Attributes" if inspect.isclass(thing) else "Returns") in found
    assert ("References" in found) == (name not in WITHOUT_REFERENCES)
    assert ">>> " in found["Examples"]


@pytest.mark.parametrize("name", HELPERS)
def test_a_helper_describes_each_parameter_in_order(name):
    thing = HELPERS[name]
    heading = "Attributes" if inspect.isclass(thing) else "Parameters"
    function = thing.fget if isinstance(thing, property) else thing
    parameters = [each for each in inspect.signature(function).parameters if each != "self"]
    section = sections(thing).get(heading)
    entries = list(listed(section)) if section else []
    assert [parameter.lstrip("*") for parameter, _, _ in entries] == parameters
    assert all(kind and description for _, kind, description in entries)


@pytest.mark.parametrize("module", HELPER_MODULES)
def test_the_helpers_examples_run_as_they_are_printed(module):
    run_examples(f"hylib.{module}", namespace={})


@pytest.mark.parametrize("data", ["no_source_data", "source_data"])
def test_the_entry_points_examples_run(data, request, tmp_path, monkeypatch):
    folder = request.getfixturevalue(data)
    if folder:
        monkeypatch.setenv("HYLIB_DATA", str(folder))  # in full, as the examples run elsewhere
    monkeypatch.chdir(tmp_path)
    top_level = [thing for name, thing in entry_points().items() if name.count(".") == 1]
    for module in sorted({thing.__module__ for thing in top_level}):
        run_examples(module)


def test_the_helpers_import_with_numpy_and_pandas_alone():
    code = f"""
import sys
import numpy, pandas
before = set(sys.modules)
from hylib import {", ".join(HELPER_MODULES)}
print(*set(sys.modules) - before)
"""
    added = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    libraries = {name.partition(".")[0] for name in added} - sys.stdlib_module_names
    assert libraries - {"numpy", "pandas"} == {"hylib"}
    ours = {name.removeprefix("hylib.") for name in added if name.startswith("hylib.")}
    assert ours == {*HELPER_MODULES, "errors", "types"}
