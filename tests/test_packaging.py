"""The files that describe the project agree, and the notebooks are stored clean."""

import ast
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import nbformat
import pytest
import yaml

import hylib

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    listed = {requirement.replace("_", "-") for requirement in conda + pip["pip"]}
    python = f"python{PROJECT['requires-python']}"
    assert listed == {*PROJECT["dependencies"], python, "pip", "--editable ."}


@pytest.mark.parametrize("requirement", PROJECT["dependencies"])
def test_each_dependency_has_a_floor_that_ci_can_pin(requirement):
    assert re.fullmatch(r"[\w-]+>=[\d.]+", requirement)


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert PROJECT["version"] == citation["version"] == hylib.__version__


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_has_no_outputs_and_one_parameters_cell_of_literals(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    (parameters,) = (cell for cell in code if "parameters" in cell.metadata.get("tags", []))
    lines = ast.parse(parameters.source).body
    assert lines
    for line in lines:
        ast.literal_eval(line.value)
    rest = "\n".join(cell.source for cell in code if cell is not parameters)
    read = {node.id for node in ast.walk(ast.parse(rest)) if isinstance(node, ast.Name)}
    assert {line.targets[0].id for line in lines} <= read
    pages = re.findall(r'Page\("(\w+)"\)', rest)
    assert pages in ([], [path.stem])


def test_a_module_is_at_hand_after_importing_the_package_alone():
    code = "import hylib; print(hylib.finance.annuity(0, 4), hasattr(hylib, 'nothing'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0.25 False\n"


def test_no_module_imports_itself_by_any_route():
    """Imports for types and inside functions count, as do those of a package itself."""
    graph = grimp.build_graph("hylib", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
