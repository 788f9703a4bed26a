import re

import numpy as np
import pytest

import hylib
from hylib.studies.optimise import UnmetRequirement
from tests.plants import example, small, steady, trace

BOUNDS = {
    "solar.capacity_mw": (0, 300),
    "wind.capacity_mw": (0, 300),
    "battery.power_mw": (0, 50),
    "battery.duration_hours": (1, 8),
}
VS_BEST = "break_even_vs_best_per_kg"
WIND = {"wind.capacity_mw": (0, 40)}


@pytest.mark.parametrize("changes", [{}, {"site": "REZ-N1", "battery__capex_per_kwh": 120}])
def test_the_optimum_is_no_worse_than_a_grid_of_100000(changes):
    plant = example("hybrid", **changes)
    grid = {
        key: np.linspace(*ends, n)
        for (key, ends), n in zip(BOUNDS.items(), (50, 50, 8, 5), strict=True)
    }
    best = hylib.optimise(plant, BOUNDS)
    assert best.summary["lcoh_per_kg"] <= 1.001 * hylib.sweep(plant, grid)["lcoh_per_kg"].min()
    assert best.summary == hylib.evaluate(plant.replace(best.design)).summary


def test_a_known_optimum_is_found_and_found_again():
    # Up to 10 MW of wind, more is all used; beyond it, none is.
    best = hylib.optimise(small([0.5, 0.5]), WIND)
    assert best.design["wind.capacity_mw"] == pytest.approx(10, rel=1e-3)
    assert best.on_bounds == {}
    assert hylib.optimise(small([0.5, 0.5]), WIND).design == best.design


def test_an_optimum_on_a_bound_is_reported():
    best = hylib.optimise(
        small([0.5, 0.5]), {"wind.capacity_mw": (3, 8), "finance.life_years": (10, 13)}
    )
    assert best.design == {"wind.capacity_mw": 8, "finance.life_years": 13}
    assert (
        best.notes[0] == "wind.capacity_mw is on its upper bound, 8; a wider range may cost less."
    )


def test_a_requirement_binds():
    best = hylib.optimise(small([0.2, 1]), WIND, require="electrolyser_capacity_factor >= 0.9")
    assert best.design["wind.capacity_mw"] == pytest.approx(20, rel=1e-3)
    assert best.summary["electrolyser_capacity_factor"] >= 0.9


def test_a_requirement_that_cannot_be_met_says_how_near_it_came():
    with pytest.raises(
        UnmetRequirement, match=r"hydrogen_t_per_year >= 900 \(the nearest gives 876"
    ):
        hylib.optimise(small([0.5, 0.5]), WIND, require=["hydrogen_t_per_year>=900"])


@pytest.mark.parametrize(
    ("bounds", "options", "said"),
    [
        ({"wind.capacity_mw": (9, 1)}, {}, "the lower first"),
        ({"wind.capacity_mw": (-1, 1)}, {}, "must be a number of 0 or more"),
        ({"site": ("a", "b")}, {}, "not a numeric key"),
        (WIND, {"require": "lcoh < 3"}, "write KEY>=NUMBER"),
        (WIND, {"require": "hydrogen_t >= 3"}, "did you mean hydrogen_t_per_year"),
        ({"wind.capacity_mw": (0, 1)}, {}, "makes no hydrogen"),
    ],
)
def test_a_bad_problem_is_refused(bounds, options, said):
    with pytest.raises(hylib.InputError, match=said):
        hylib.optimise(small([0.5, 0.5]), bounds, **options)


def test_the_frontier_rises_and_marks_what_is_out_of_reach():
    edge = hylib.frontier(small([0.2, 1]), {"wind.capacity_mw": (0, 22)}, [0.8, 0.9, 1])
    assert edge["wind.capacity_mw"].iloc[:2].tolist() == pytest.approx([15, 20], rel=1e-3)
    assert edge["lcoh_per_kg"].iloc[0] < edge["lcoh_per_kg"].iloc[1]
    assert np.isnan(edge["lcoh_per_kg"].iloc[2])
    assert "nearest gives 0.94" in edge["note"].iloc[2]


def test_all_sites_are_ranked():
    plant, bounds = example("solar"), {"solar.capacity_mw": (50, 300)}
    ranked = hylib.rank_sites(plant, bounds)
    assert ranked["rank"].tolist() == list(range(1, 42))
    assert ranked["lcoh_per_kg"].is_monotonic_increasing
    alone = hylib.optimise(plant.replace({"site": "REZ-Q6"}), bounds).summary["lcoh_per_kg"]
    assert ranked.loc["REZ-Q6", "lcoh_per_kg"] == alone


def test_sites_are_not_ranked_on_a_users_trace():
    with pytest.raises(hylib.InputError, match="would be used at every site"):
        hylib.rank_sites(small([0.5, 0.5]), WIND)


@pytest.mark.parametrize(
    ("bounds", "require"),
    [
        ({"solar.capacity_mw": (0, 300)}, []),  # least just short of a step: another stack
        ({"electrolyser.capacity_mw": (50, 200)}, []),
        ({"solar.capacity_mw": (0, 900)}, ["hydrogen_t_per_year >= 7654.321"]),
        ({"solar.capacity_mw": (0, 99.1234567891234), "finance.life_years": (9, 30)}, []),
    ],
)
def test_the_printed_design_gives_the_printed_cost(bounds, require):
    plant = example("solar")
    best = hylib.optimise(plant, bounds, require=require)
    printed = {key: re.search(rf"{key} +(\S+)", repr(best))[1] for key in bounds}
    assert hylib.evaluate(plant.replace(printed)).summary == best.summary
    assert not require or best.summary["hydrogen_t_per_year"] >= 7654.321
    assert all(len(text) <= 7 or key in best.on_bounds for key, text in printed.items())


def test_a_profitable_farm_does_not_subsidise_a_token_electrolyser():
    # Power costs its 100 a MWh whatever the size, so only the fixed cost is left to spread.
    sells = {"supply__mode": "grid", "sales__surplus_price_per_mwh": 100}
    plant, bounds = steady(additional__per_year=1e5, **sells), {"electrolyser.capacity_mw": (1, 10)}
    best = hylib.optimise(plant, bounds)
    assert best.design == {"electrolyser.capacity_mw": 10}
    assert best.summary["break_even_per_kg"] > 100 * 50 / 1000
    with pytest.warns(hylib.DataWarning, match="favours a small electrolyser"):
        assert hylib.optimise(plant, bounds, objective="lcoh_per_kg").summary["lcoh_per_kg"] < 0


def test_a_key_that_remakes_the_plant_is_refused():
    with pytest.raises(hylib.InputError, match=r"start_year remakes the plant.*sweep it"):
        hylib.optimise(small([0.5, 0.5]), {"start_year": (2026, 2035)})


@pytest.mark.parametrize("require", [[], ["electrolyser_capacity_factor >= 0.9"]])
def test_the_search_of_a_plant_that_trades_is_near_a_fine_grid(require):
    hours = np.arange(96)
    market = {"prices": trace(60 + 70 * np.sin(hours / 3.7)), "dispatch": "optimal"}
    plant = small(0.5 + 0.45 * np.sin(hours / 9), market=market | {"import_limit_mw": 2})
    plant = plant.replace({"additional.per_year": 2e5, "market.export_limit_mw": 5})
    bounds = {"wind.capacity_mw": (0, 30), "electrolyser.capacity_mw": (1, 20)}
    best = hylib.optimise(plant, bounds, require=require)
    values = {key: np.linspace(*ends, 25).tolist() for key, ends in bounds.items()}
    # The grid must hold the best power plant, or its prices would beat a lesser one.
    values["wind.capacity_mw"].append(best.best_power_plant.design["wind.capacity_mw"])
    grid = hylib.sweep(plant, values)
    least = grid.query(" and ".join(["investment > 0", *require]))[VS_BEST].min()
    assert best.break_even_vs_best_per_kg <= 1.005 * least
    assert best.summary == hylib.evaluate(plant.replace(best.design)).summary
