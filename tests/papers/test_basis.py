"""Find what each scored number rests on, by moving each input that a paper does not print.

A number moves a fifth down and a fifth up. An input with `alternatives` takes each of those.
A row rests on an input if its computed value then moves by more than the row's tolerance.
To write what is found into a paper's `published.csv`, on source data:
`python -m tests.papers.test_basis khan_2021`.
"""

import copy
import sys
from importlib import import_module
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from hylib import papers, scorecard
from hylib.files import DATA
from hylib.papers import parameters

PAPERS = sorted(path.parent.name for path in DATA.glob("papers/*/assumptions.toml"))


def scored(paper, sections):
    """The scorecard from a fresh import, so that no constant or cache holds an old input."""
    name = paper.partition("_")[0]
    package, real = f"hylib.papers.{name}", parameters._sections
    kept = {key: sys.modules.pop(key) for key in list(sys.modules) if key.startswith(package)}
    try:
        with (
            patch.object(parameters, "_sections", lambda p: sections if p == paper else real(p)),
            patch.object(papers, name, None, create=True),
        ):
            return scorecard.score(paper, import_module(package).claims())
    finally:
        for key in [key for key in sys.modules if key.startswith(package)]:
            del sys.modules[key]
        sys.modules.update(kept)


def moves(sections):
    for section, entries in sections.items():
        for name, entry in entries.items():
            if entry.get("status") in scorecard.BASES[1:]:
                value = entry["value"]
                for other in entry.get("alternatives") or [
                    type(value)(round(factor * value, 12)) for factor in (0.8, 1.2)
                ]:
                    moved = copy.deepcopy(sections)
                    moved[section][name]["value"] = other
                    yield f"{section}.{name}", entry["status"], moved


def basis(paper):
    """Each row's weakest basis, where its data are the source, and the inputs that moved no row."""
    sections = parameters._sections(paper)
    card = scored(paper, sections)
    weakest = pd.Series(0, card.index)
    felt = {}
    for name, status, moved in moves(sections):
        other = scored(paper, moved)
        stayed = np.isclose(
            other["reproduced"], card["reproduced"], rtol=0, atol=card["tolerance"], equal_nan=True
        )
        weakest[~stayed] = weakest[~stayed].clip(lower=scorecard.BASES.index(status))
        felt[name] = felt.get(name) or not other["reproduced"].equals(card["reproduced"])
    found = weakest[card["data"] == "source"].map(dict(enumerate(scorecard.BASES)))
    return found, [name for name in felt if not felt[name]]


@pytest.mark.parametrize("paper", PAPERS)
def test_each_rows_basis_is_the_weakest_input_that_moves_its_value(paper):
    found, _ = basis(paper)
    assert scorecard.published(paper).loc[found.index, "basis"].to_dict() == found.to_dict()


def test_a_calibration_is_found_where_one_is_planted():
    sections = copy.deepcopy(parameters._sections("hinkley_2016"))
    sections["2030"]["battery_capex_per_kwh"]["status"] = "calibrated"
    with patch.object(parameters, "_sections", lambda _: sections):
        found, _ = basis("hinkley_2016")
    rows = [f"table{number}.lcoh.total" for number in (6, 7, 8, 9)]
    assert list(found[rows]) == ["printed", "inferred", "printed", "calibrated"]


def test_a_row_that_differs_either_way_still_rests_on_the_input_that_moves_it():
    sections = copy.deepcopy(parameters._sections("hinkley_2016"))
    sections["2030"]["battery_capex_per_kwh"] |= {"value": 2000, "status": "calibrated"}
    assert scored("hinkley_2016", sections).loc["table9.lcoh.total", "verdict"] == "differs"
    with patch.object(parameters, "_sections", lambda _: sections):
        found, _ = basis("hinkley_2016")
    assert found["table9.lcoh.total"] == "calibrated"


if __name__ == "__main__":
    for paper in sys.argv[1:]:
        found, idle = basis(paper)
        path = DATA / "papers" / paper / "published.csv"
        table = pd.read_csv(path, index_col="id", dtype=str, keep_default_na=False)
        table.loc[found.index, "basis"] = found
        table.to_csv(path, lineterminator="\n")
        print(paper, found.value_counts().to_dict(), "- inputs that move no number:", idle)
