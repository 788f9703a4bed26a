"""The papers' notebooks: each sum by hand agrees with the model, and the things to try work."""

import re

import nbformat
import pandas as pd
import pytest

from hylib.files import NOTEBOOKS
from hylib.report import notebook
from hylib.report.notebook import Page
from hylib.report.plotted import plotted

PATHS = sorted(NOTEBOOKS.glob("0[1-5]_*.ipynb"))
each_paper = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)

# A number is changed by taking a share off it. These parameters need a value of another kind.
OTHER_VALUES = {
    "region": "SA",
    "site": "REZ-Q6",
    "heating_value": "higher",
    "wind_speed_factor": 1.08,
    "year": 2035,
}


@pytest.fixture(autouse=True)
def _quick(tmp_path, monkeypatch):
    monkeypatch.setenv("HYLIB_OUTPUT", str(tmp_path))
    monkeypatch.setattr(notebook, "_images", lambda fig: (b"\x89PNG\r\n\x1a\n", b""))
    monkeypatch.setattr(notebook, "display", lambda *shown, **options: None)


def code_cells(path):
    cells = nbformat.read(path, as_version=4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def other_value(name, value, factor):
    if name in OTHER_VALUES:
        return OTHER_VALUES[name]
    assert isinstance(value, int | float), f"give {name} a value in OTHER_VALUES"
    return type(value)(factor * value)


def change_every_parameter(namespace):
    """Each number has its own factor, so that the ratio of any two changes too."""
    names = [name for name in namespace if name != "__builtins__"]
    for place, name in enumerate(names):
        changed = other_value(name, namespace[name], factor=0.9 - 0.01 * place)
        assert changed != namespace[name], f"give {name} another value in OTHER_VALUES"
        namespace[name] = changed


def sums_by_hand(path, monkeypatch, changed):
    """Each (by hand, by the model) pair. With its parameters changed, all of a notebook is run."""
    pairs = []
    monkeypatch.setattr(Page, "check", lambda page, *pair, **rest: pairs.append(pair[:2]))
    cells = code_cells(path)
    while not changed and "page.check(" not in cells[-1].source:
        cells.pop()
    namespace = {}
    for cell in cells:
        exec(cell.source, namespace)
        if changed and "parameters" in cell.metadata.get("tags", []):
            change_every_parameter(namespace)
    return pairs


@each_paper
def test_each_sum_by_hand_agrees_with_the_model_and_follows_the_parameters(path, monkeypatch):
    as_printed = sums_by_hand(path, monkeypatch, changed=False)
    changed = sums_by_hand(path, monkeypatch, changed=True)
    for by_hand, model in as_printed + changed:
        assert by_hand == pytest.approx(model)
    assert changed[0] != pytest.approx(as_printed[0])


def drawn_numbers(fig):
    return plotted(fig)[["x", "y", "value"]]


@each_paper
def test_each_slider_moves_the_figure_at_both_its_ends(path, monkeypatch):
    panels = []

    def keep_panel(page, draw, name, caption, sliders, data="source"):
        panels.append((draw, sliders))

    monkeypatch.setattr(Page, "panel", keep_panel)
    namespace = {}
    for cell in code_cells(path):  # A reader moves a slider after all the cells have run.
        exec(cell.source, namespace)
    [(draw, sliders)] = panels
    assert 4 <= len(sliders) <= 6

    start = {argument: slider[3] for argument, slider in sliders.items()}
    for argument, (_, low, high, *_) in sliders.items():
        at_low = drawn_numbers(draw(**start | {argument: low}))
        at_high = drawn_numbers(draw(**start | {argument: high}))
        assert not at_low.equals(at_high), argument


@each_paper
def test_the_things_to_try_run_and_each_figure_leaves_its_table(path, tmp_path, monkeypatch):
    cells = [cell.source for cell in code_cells(path)]
    ending = nbformat.read(path, as_version=4).cells[-1].source
    edits = re.findall(r"[Cc]hange\s+`([^`]+)`\s+to\s+`([^`]+)`", ending)
    assert len(edits) >= 2
    for old, new in edits:
        assert "\n".join(cells).count(old) == 1, old
        cells = [cell.replace(old, new) for cell in cells]
    show_figure = Page.figure

    def figure_with_table(page, fig, name, caption, data="source", table=None):
        assert table is not None, f"{name} has no table"
        show_figure(page, fig, name, caption, data, table)

    monkeypatch.setattr(Page, "figure", figure_with_table)
    namespace = {}
    for cell in cells:
        exec(cell, namespace)
    tables = [pd.read_csv(png.with_suffix(".csv")) for png in tmp_path.rglob("*.png")]
    assert len(tables) >= 5
    assert not any(table.empty for table in tables)
