"""Studies warn of what `evaluate` would, once, and of varied keys that change nothing."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hylib
from hylib import DataWarning, InputError
from hylib.cli import main
from hylib.studies.distributions import choice
from tests.plants import example, small, steady

SOLAR = str(Path(__file__).parents[1] / "released" / "0.1.0" / "solar.toml")
WIND = {"wind.capacity_mw": (0, 40)}
PPA, CREDIT = "supply.ppa_price_per_mwh", "incentive.credit_per_kg"
SITES = ["REZ-N1", "REZ-Q6"]


def warned(study, *arguments, **options):
    """A study's answer, and every warning that it gave."""
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        answer = study(*arguments, **options)
    return answer, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize(
    ("plant", "name", "values", "why"),
    [
        (example("solar"), "electrolyser.technology", ["PEM", "alkaline", "SOEC"], ", as "),
        (steady(), "site", SITES, ", as "),
        (steady(), "series_years", ["mean", "in order"], ", as the series cover only one year"),
        (steady(), PPA, [30, 60], ", as supply.mode is 'standalone'"),
        (steady(supply__mode="ppa"), "wind.scale.exponent", [0.8, 0.9], ", as a PPA's price"),
        (steady(), "electrolyser.min_load", [0.1, 0.5], " on the summary"),
    ],
)
def test_a_swept_key_that_changes_nothing_is_named_once(plant, name, values, why, as_table):
    vary = {name: values, "additional.per_year": [1e5 * n for n in range(len(values))]}
    _, [text] = warned(hylib.sweep, plant, pd.DataFrame(vary) if as_table else vary)
    assert text.startswith(f"{name} has no effect{why}")


def test_a_key_that_matters_in_one_corner_of_a_grid_is_not_doubted():
    vary = {"battery.duration_hours": [1, 2], "battery.power_mw": [0] * 200 + [1]}
    assert warned(hylib.sweep, steady(), vary)[1] == []


def test_a_key_that_only_some_of_the_compared_plants_use_is_not_doubted():
    plant = steady(supply__ppa_price_per_mwh=40)
    assert warned(hylib.sweep, plant, {"supply.mode": ["standalone", "ppa"]})[1] == []


STUDIES = {
    "sweep": lambda plant: hylib.sweep(
        plant, {"site": SITES, "solar.capacity_mw": range(99, 1200)}
    ),
    "optimise": lambda plant: hylib.optimise(plant, {"solar.capacity_mw": (50, 300)}),
    "rank_sites": lambda plant: hylib.rank_sites(
        plant, {"solar.capacity_mw": (50, 300)}, sites=SITES
    ),
    "frontier": lambda plant: hylib.frontier(plant, {"solar.capacity_mw": (50, 300)}, [0.2, 0.3]),
    "uncertainty": lambda plant: hylib.uncertainty(plant, {"site": choice(SITES)}, samples=8).sobol,
    "sensitivity": lambda plant: hylib.sensitivity(
        plant, ["solar.capacity_mw", "solar.capex_per_kw"]
    ),
    "solve_for": lambda plant: hylib.solve_for(plant, "additional.per_year", 7, (0, 1e8)),
    "size_for_curtailment": hylib.size_for_curtailment,
}


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("changes", [{PPA: 40}, {"incentive.capital_grant": 1e11}])
def test_each_study_warns_once_of_what_evaluate_does(study, changes):
    plant = example("solar").replace(changes)
    [key], [usual] = changes, warned(hylib.evaluate, plant)[1]
    [text] = [text for text in warned(STUDIES[study], plant)[1] if "unclaimed" not in text]
    assert key in text and key in usual


def test_a_series_warns_again_when_it_is_not_read_again():
    plant = small(np.full(8760 * 3 // 2, 0.5), wind__trace__allow_short=False)
    usual = warned(hylib.evaluate, plant)[1]
    assert usual
    assert warned(hylib.sweep, plant, {"wind.capacity_mw": [8, 9]})[1] == usual
    assert warned(hylib.optimise, plant, WIND)[1] == usual


def test_optimise_names_no_best_for_a_key_without_effect():
    plant = small([0.5, 0.5], incentive__credit_per_kg=1)
    best, [text] = warned(hylib.optimise, plant, WIND | {CREDIT: (0, 3)})
    assert text.startswith(f"{CREDIT} has no effect on break_even_vs_best_per_kg, only on lcoh_")
    assert best.design == {"wind.capacity_mw": pytest.approx(10, rel=1e-3), CREDIT: 1}
    assert not best.on_bounds
    assert "has no effect" in repr(best)


def test_sites_that_cost_the_same_share_a_rank():
    plant = hylib.Scenario(electrolyser={"capacity_mw": 5}, market={"region": "NSW"})
    bounds = {"market.strike_per_mwh": (50, 150)}
    ranked, [text] = warned(hylib.rank_sites, plant, bounds, sites=SITES)
    assert ranked["rank"].tolist() == [1, 1]
    assert text.startswith("site has no effect")


def test_uncertainty_says_which_result_a_key_does_move():
    unsure = {CREDIT: (0, 3), "additional.per_year": (0, 1e6)}
    _, [text] = warned(hylib.uncertainty, steady(), unsure, samples=8)
    assert text.startswith(f"{CREDIT} has no effect on lcoh_per_kg, only on lcoh_after")
    after = "lcoh_after_incentives_per_kg"
    assert warned(hylib.uncertainty, steady(), unsure, samples=8, outcome=after)[1] == []


def test_a_credit_has_a_swing_and_can_be_solved_for():
    # Undiscounted, a credit for 10 of 20 years takes half of itself off each kilogram.
    plant = steady(finance__discount_rate=0)
    lcoh = hylib.evaluate(plant).summary["lcoh_per_kg"]
    table = hylib.sensitivity(plant, {CREDIT: (1, 3), "additional.per_year": (0, 87_600)})
    assert table["swing"].tolist() == pytest.approx([1, 0.1])
    assert table["result_base"].tolist() == pytest.approx([lcoh, lcoh])
    assert table.columns.name == "lcoh_after_incentives_per_kg"
    assert hylib.solve_for(plant, CREDIT, lcoh - 0.75, (0, 3)) == pytest.approx(1.5)


def test_one_input_at_a_time_names_a_key_without_effect():
    _, texts = warned(hylib.sensitivity, steady(), [PPA, "wind.capex_per_kw"])
    assert texts == [f"{PPA} has no effect, as supply.mode is 'standalone'"]
    with pytest.raises(InputError, match="is 'standalone', so it cannot be solved"):
        hylib.solve_for(steady(), PPA, 3, (0, 100))


@pytest.mark.filterwarnings("default::hylib.DataWarning")
@pytest.mark.parametrize(
    ("more", "said"),
    [
        ([], "All 3 have the same LCOH"),
        (
            ["--vary", "solar.capex_per_kw=900,1200"],
            "at solar.capex_per_kw = 900.0. It is shared by 3 designs that differ in",
        ),
    ],
)
def test_the_sweep_command_warns_and_names_no_best_among_equals(tmp_path, capsys, more, said):
    vary = ["--vary", "electrolyser.technology=PEM,alkaline,SOEC", *more]
    assert main(["sweep", SOLAR, *vary, "--output", str(tmp_path / "a.csv")]) == 0
    out, err = capsys.readouterr()
    assert said in out and "PEM" not in out
    assert err.count("hylib: warning: electrolyser.technology has no effect") == 1
