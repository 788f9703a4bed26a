import ast
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import hylib
from hylib import scorecard
from hylib.papers import parameters
from hylib.scorecard import Reproduced

LEAST_ROWS = {
    "hinkley_2016": 40,
    "khan_2021": 50,
    "hysupply_2021": 15,
    "glenk_2023": 50,
    "rezaei_2024": 25,
}


@pytest.mark.parametrize("paper", LEAST_ROWS)
def test_no_row_leaves_its_recorded_verdict(paper):
    claims = import_module(f"hylib.papers.{paper.partition('_')[0]}").claims()
    card = scorecard.score(paper, claims)
    assert len(card) >= LEAST_ROWS[paper]
    assert scorecard.drifted(card).to_dict("index") == {}


@pytest.mark.parametrize("paper", LEAST_ROWS)
def test_every_difference_has_a_cause_that_is_shown_or_suspected(paper):
    table = scorecard.published(paper)
    assert table.index.is_unique
    notes = table.loc[table["verdict"] == "differs", "note"]
    assert notes[~notes.str.contains("shown|suspected", case=False)].to_dict() == {}
    assert table.index[table["cause"] != ""].equals(notes.index)
    unexplained = table.loc[table["cause"] == "unexplained", "note"]
    assert unexplained[~unexplained.str.contains("Tried")].to_dict() == {}


@pytest.mark.parametrize("paper", LEAST_ROWS)
def test_each_row_and_input_is_labelled_with_known_words(paper):
    table = scorecard.published(paper)
    assert {"headline"} < set(table["role"]) <= set(scorecard.ROLES)
    assert set(table["cause"]) <= {"", *scorecard.CAUSES}
    assert table["tolerance"].notna().all()
    assert set(table["bound"]) <= {"", *scorecard.BOUNDS}
    given = parameters.inputs(paper)
    assert set(given["basis"]) <= {*scorecard.BASES, "ours"}
    numbers = given[pd.to_numeric(given["value"], errors="coerce").notna()]
    assert list(numbers.index[numbers["unit"] == ""]) == []


@pytest.mark.parametrize(
    ("computed", "verdict"),
    [
        (4.315, "reproduced"),
        (4.316, "close"),
        (4.52, "close"),
        (4.53, "differs"),
        (float("nan"), "differs"),
    ],
)
def test_verdicts(computed, verdict):
    assert scorecard.verdict(4.31, computed, 0.005) == verdict


@pytest.mark.parametrize(
    ("computed", "at_least", "at_most"),
    [
        (40, "reproduced", "differs"),
        (15.5, "reproduced", "close"),
        (14.5, "close", "reproduced"),
        (2, "differs", "reproduced"),
        (float("inf"), "reproduced", "differs"),
        (float("nan"), "differs", "differs"),
    ],
)
def test_a_bound_is_missed_on_one_side_only(computed, at_least, at_most):
    assert [scorecard.verdict(15, computed, 0, b) for b in scorecard.BOUNDS] == [at_least, at_most]


def test_a_round_number_is_held_to_half_a_unit_of_its_last_digit_that_is_not_zero(
    tmp_path, monkeypatch
):
    rows = ["a,30,0.5,", "b,30,,about", "c,-40,0.5,about", "d,15,,almost", "e,2.50,,~", "f,750,,~"]
    path = tmp_path / "papers" / "mine" / "published.csv"
    path.parent.mkdir(parents=True)
    path.write_text("\n".join(["id,published,tolerance,qualifier", *rows]), encoding="utf-8")
    monkeypatch.setattr(scorecard, "DATA", tmp_path)
    assert list(scorecard.published("mine")["tolerance"]) == [0.5, 5, 5, 0.5, 0.05, 5]


def test_a_number_scored_again_is_counted_once():
    rows = [
        ("headline", "reproduced", "calibrated", ""),
        ("repeat", "reproduced", "calibrated", ""),
        ("headline", "differs", "printed", "unexplained"),
        ("intermediate", "close", "inferred", ""),
    ]
    assert scorecard.summary(pd.DataFrame(rows, columns=["role", "verdict", "basis", "cause"])) == (
        "3 printed numbers: 2 headline (1 reproduced, 0 close, 1 differs) and 1 intermediate "
        "(0 reproduced, 1 close, 0 differs). Resting on a calibrated input: 1. Unexplained: 1."
    )


def test_drift_is_caught_on_source_data_and_explained_on_a_stand_in():
    printed = scorecard.published("hysupply_2021")["published"]
    claims = {key: Reproduced(value, "stand-in") for key, value in printed.items()}
    claims |= {"hydrogen": Reproduced(8000), "used": Reproduced(1, "stand-in")}
    card = scorecard.score("hysupply_2021", claims)
    assert list(scorecard.drifted(card).index) == ["hydrogen"]
    assert card.loc["used", "note"] == "Made from a stand-in; on source data: reproduced."
    assert list(card.loc[["hydrogen", "used"], "cause"]) == ["unexplained", "missing data"]


def test_only_figures_and_reports_read_published_results():
    package = Path(hylib.__file__).parent
    readers = {
        path.relative_to(package)
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "published"
    }
    assert readers
    assert {path for path in readers if "figures" not in str(path)} == {Path("scorecard.py")}
