"""Sizing against the best power plant, and for the owner's NPV."""

import json
import re
import warnings

import numpy as np
import pytest

import hylib
from hylib.cli import main
from hylib.studies.search import Search
from tests.plants import example, small, steady, trace
from tests.studies import expansion
from tests.studies.expansion import ANNUITY, CAPEX

VS_BEST = "break_even_vs_best_per_kg"
PRICE = "sales.hydrogen_price_per_kg"
WIND = "wind.capacity_mw"
ELECTROLYSER = "electrolyser.capacity_mw"
FARMS = {"solar.capacity_mw": (0, 40), WIND: (0, 40)}
FREE = {ELECTROLYSER: (5, 30), "battery.power_mw": (0, 20)}
PROBLEMS = {
    "farms": FARMS | {ELECTROLYSER: (10, 10)},
    "battery": FARMS | FREE,
    "battery and store": FARMS | FREE | {"storage.capacity_t": (0, 10)},
}
#: No part has a yearly cost, and the owner pays no tax and takes no loan.
PLAIN = {
    "wind.capex_per_kw": CAPEX[WIND] / 1000,
    "wind.opex_per_kw_year": 0,
    "electrolyser.capex_per_kw": CAPEX[ELECTROLYSER] / 1000,
    "electrolyser.om_fraction": 0,
    "electrolyser.min_load": 0,
    "electrolyser.stack_cost_fraction": 0,
    "electrolyser.water_price_per_kl": 0,
    "finance.discount_rate": expansion.RATE,
    "finance.life_years": expansion.LIFE,
    "finance.tax_rate": 0,
    "finance.equity_fraction": 1,
}


def seeded(seed, bounds):
    """Four days of made-up weather and prices, as the programme's site and as a scenario."""
    rng = np.random.default_rng(seed)
    hours = np.arange(96)
    solar = np.maximum(np.sin((hours - 6) * np.pi / 12), 0) * rng.uniform(0.6, 1, 96)
    wind = np.clip(0.4 + 0.3 * np.sin(hours / 7 + seed) + rng.normal(0, 0.1, 96), 0, 1)
    prices = 25 + rng.lognormal(4, 0.7, 96) * (1.3 - wind)
    is_firm = "storage.capacity_t" in bounds
    site = expansion.Site(solar, wind, prices, import_mw=5, export_mw=12, demand=120 * is_firm)
    plant = small(wind).replace(PLAIN)
    tables = {
        "solar": {"capacity_mw": 1, "trace": trace(solar, unit="pu"), "opex_per_kw_year": 0},
        "solar.capex_per_kw": CAPEX["solar.capacity_mw"] / 1000,
        "market": {"prices": trace(prices), "dispatch": "optimal"},
        "market.network_per_mwh": expansion.NETWORK,
        "market.import_limit_mw": site.import_mw,
        "market.export_limit_mw": site.export_mw,
    }
    if "battery.power_mw" in bounds:
        tables["battery"] = {
            "power_mw": 1,
            "duration_hours": expansion.BATTERY_HOURS,
            "round_trip_efficiency": expansion.ONE_WAY**2,
            "capex_per_kwh": CAPEX["battery.power_mw"] / 1000 / expansion.BATTERY_HOURS,
            "opex_per_kw_year": 0,
            "life_years": expansion.LIFE,
        }
    if is_firm:
        per_kg = CAPEX["storage.capacity_t"] / 1000
        tables["storage"] = {"capacity_t": 1, "capex_per_kg": per_kg, "om_fraction": 0}
        tables["offtake.kg_per_hour"] = site.demand
    return site, plant.replace(tables), ["demand_met >= 1"] if is_firm else []


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_price_and_the_npv_are_those_of_a_capacity_expansion(problem, seed):
    bounds = PROBLEMS[problem]
    site, plant, require = seeded(seed, bounds)
    best = hylib.optimise(plant, bounds, require=require)
    assert site.power_plant_npv(bounds) > 0
    assert best.best_power_plant.npv == pytest.approx(site.power_plant_npv(bounds), rel=1e-3)
    assert best.break_even_vs_best_per_kg == pytest.approx(site.break_even_vs_best(bounds), 0.01)
    assert best.summary == hylib.evaluate(plant.replace(best.design)).summary

    richest = hylib.optimise(plant.replace({PRICE: 6}), bounds, require=require, objective="npv")
    assert richest.summary["npv"] == pytest.approx(site.most_npv(bounds, 6)[0], rel=0.01)


@pytest.mark.parametrize("requirement", ["hydrogen_t_per_year >= 1", f"{VS_BEST} <= 99"])
def test_a_requirement_that_does_not_bind_leaves_the_price_as_it_was(requirement):
    bounds = PROBLEMS["battery"]
    _, plant, _ = seeded(2, bounds)
    free = hylib.optimise(plant, bounds).break_even_vs_best_per_kg
    required = hylib.optimise(plant, bounds, require=requirement).break_even_vs_best_per_kg
    assert required == pytest.approx(free, rel=0.005)


def test_a_limit_on_the_lcoh_that_some_design_meets_is_met():
    _, plant, _ = seeded(2, PROBLEMS["farms"])
    lcoh = hylib.optimise(plant, PROBLEMS["farms"]).summary["lcoh_per_kg"]
    best = hylib.optimise(plant, PROBLEMS["farms"], require=f"lcoh_per_kg <= {lcoh}")
    assert best.summary["lcoh_per_kg"] <= lcoh


def test_a_limit_on_the_price_against_the_best_power_plant_can_be_missed():
    with pytest.raises(hylib.InputError, match="no design") as unmet:
        hylib.optimise(seller(), {WIND: (0, 60)}, require=f"{VS_BEST} <= 0.1")
    nearest = re.search(r"the nearest gives ([\d.]+)", str(unmet.value))[1]
    assert float(nearest) == pytest.approx(ADDED_PER_KG, rel=0.01)


def seller(**changes):
    """A steady wind farm that can sell 10 MW at 100 a MWh. The electrolyser takes 5 MW."""
    market = {"prices": trace([100] * 48), "export_limit_mw": 10, "import_limit_mw": 0}
    return steady(market=market).replace(PLAIN).replace(changes)


#: The present profit of each MW of that wind farm, while its output can be sold.
PROFIT_PER_MW = 100 * 8760 * ANNUITY - CAPEX[WIND]
PRESENT_KG = 876_000 * ANNUITY
#: The best plant for hydrogen adds 5 MW of wind and the electrolyser to the best power plant.
ADDED_PER_KG = 5 * (CAPEX[WIND] + CAPEX[ELECTROLYSER]) / PRESENT_KG


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_a_farm_is_not_overbuilt_to_lose_its_own_profit(dispatch):
    best = hylib.optimise(seller(**{"market.dispatch": dispatch}), {WIND: (0, 60)})
    assert best.design[WIND] == pytest.approx(15, rel=0.01)
    assert best.best_power_plant.design[WIND] == pytest.approx(10, rel=1e-3)
    assert best.best_power_plant.npv == pytest.approx(10 * PROFIT_PER_MW, rel=1e-4)
    assert best.break_even_vs_best_per_kg == pytest.approx(ADDED_PER_KG, rel=0.01)
    assert "Best power plant" in repr(best)


@pytest.mark.parametrize(("price", "is_said"), [(None, False), (6, True)])
def test_a_break_even_price_at_another_price_s_dispatch_is_said_not_to_be_the_least(price, is_said):
    best = hylib.optimise(seller(**{"market.dispatch": "optimal", PRICE: price}), {WIND: (15, 15)})
    assert ("Leave that key out" in " ".join(repr(best).split())) == is_said


def test_a_designs_own_break_even_price_can_still_be_minimised():
    best = hylib.optimise(seller(), {WIND: (0, 60)}, objective="break_even_per_kg")
    assert best.summary["break_even_per_kg"] == pytest.approx(ADDED_PER_KG - 5 * 1.9e6 / PRESENT_KG)
    assert best.break_even_vs_best_per_kg >= ADDED_PER_KG * 0.999


def test_the_best_power_plant_may_choose_the_strike_price_at_which_its_battery_charges():
    # Every two hours, each MW of battery buys a MWh at 20 and sells it at 300.
    battery = {"power_mw": 1, "duration_hours": 1, "round_trip_efficiency": 1, "life_years": 50}
    battery |= {"capex_per_kwh": 400, "opex_per_kw_year": 0}
    market = {"prices": trace([20, 300] * 24), "dispatch": "optimal"}
    plant = steady(wind=None, market=market, battery=battery).replace(
        {"finance.discount_rate": 0, "finance.life_years": 10}
    )
    best = hylib.optimise(plant, {"market.strike_per_mwh": (0, 150), "battery.power_mw": (0, 20)})
    assert best.best_power_plant.npv == pytest.approx(20 * (10 * 4380 * 280 - 400_000))
    assert best.break_even_vs_best_per_kg >= best.summary["break_even_per_kg"] - 1e-9


def test_a_fixed_surplus_price_makes_the_largest_farm_the_best_power_plant():
    plant = steady(supply__mode="grid", sales__surplus_price_per_mwh=100).replace(PLAIN)
    best = hylib.optimise(plant, {WIND: (0, 30), "finance.life_years": (10, 20)})
    assert best.best_power_plant.design == {WIND: 30, "finance.life_years": 20}
    assert best.best_power_plant.npv == pytest.approx(30 * PROFIT_PER_MW)
    assert best.break_even_vs_best_per_kg == pytest.approx(5 + 5 * CAPEX[ELECTROLYSER] / PRESENT_KG)


@pytest.mark.parametrize(
    ("plant", "bounds"),
    [
        (steady(), {WIND: (0, 30)}),
        (seller(**{"supply.mode": "ppa", "supply.ppa_price_per_mwh": 40}), {WIND: (0, 30)}),
        (seller(**{"wind.capex_per_kw": 10_000}), {WIND: (0, 30)}),
        (
            steady(wind=None, market__prices=trace([20, 90] * 24)),
            {"market.strike_per_mwh": (0, 99)},
        ),
    ],
)
def test_where_no_power_plant_pays_the_price_is_the_lcoh(plant, bounds):
    with warnings.catch_warnings(action="ignore", category=hylib.DataWarning):
        best = hylib.optimise(plant, bounds)
    assert (best.best_power_plant.design, best.best_power_plant.npv) == ({}, 0)
    assert best.break_even_vs_best_per_kg == pytest.approx(best.summary["lcoh_per_kg"])
    assert "power plant" not in repr(best)


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
@pytest.mark.parametrize("least_mw", [0, 2])
def test_a_free_electrolyser_shrinks_and_the_note_points_to_the_npv(dispatch, least_mw):
    bounds = FARMS | {ELECTROLYSER: (least_mw, 30)}
    site, plant, _ = seeded(1, bounds)
    with warnings.catch_warnings(action="ignore", category=hylib.DataWarning):
        best = hylib.optimise(plant.replace({"market.dispatch": dispatch}), bounds)
    # No design can gain from an error in the power plant's NPV, however little hydrogen it makes.
    least = site.break_even_vs_best(bounds | {ELECTROLYSER: (max(least_mw, 0.001), 30)})
    assert best.break_even_vs_best_per_kg >= 0.99 * least
    if dispatch == "optimal":  # the rule cannot pick the cheapest hours, so it gains less by this
        assert any("lower bound" in note and 'objective="npv"' in note for note in best.notes)


def test_the_npv_needs_a_price():
    with pytest.raises(hylib.InputError, match=f"give {PRICE}"):
        hylib.optimise(seller(), {WIND: (0, 60)}, objective="npv")


def test_a_price_that_pays_for_more_hydrogen_is_said_to_leave_money_unclaimed():
    plant = seller(**{PRICE: 4, "electrolyser.scale": {"reference_mw": 5, "exponent": 1.05}})
    bounds = {WIND: (0, 60), ELECTROLYSER: (5, 20)}
    with pytest.warns(hylib.DataWarning, match='objective="npv"') as caught:
        hylib.optimise(plant, bounds)
    assert [warning.message.code for warning in caught] == ["money-unclaimed"]
    assert hylib.optimise(plant, bounds, objective="npv").on_bounds == {ELECTROLYSER: "upper"}
    hylib.optimise(plant, {WIND: (0, 60)})  # with the size fixed, both objectives agree


def test_a_credit_that_grid_power_would_lose_is_said_to_be_unclaimed():
    plant = example("grid").replace({"incentive.batch": "yearly"})
    with pytest.warns(hylib.DataWarning) as caught:
        hylib.optimise(plant, {"market.strike_per_mwh": (-100, 300)})
    found = [one.message for one in caught if one.category is hylib.DataWarning]
    [text] = [str(warning) for warning in found if warning.code == "money-unclaimed"]
    assert f"give {PRICE}" in text


def test_a_price_too_low_for_any_design_is_said_to_be():
    with pytest.warns(hylib.DataWarning, match="pays more to build the best power plant"):
        hylib.optimise(seller(**{PRICE: 0.5}), {WIND: (0, 60)}, objective="npv")


def test_a_winner_that_misses_a_requirement_when_costed_exactly_gives_way(monkeypatch):
    quick_summary = Search.summary

    def too_hopeful(search, columns, wanted=()):
        summary = quick_summary(search, columns, wanted)
        return summary | {"hydrogen_t_per_year": 1.001 * summary["hydrogen_t_per_year"]}

    monkeypatch.setattr(Search, "summary", too_hopeful)
    best = hylib.optimise(small([0.2, 1]), {WIND: (0, 40)}, require="hydrogen_t_per_year >= 800")
    assert 800 <= best.summary["hydrogen_t_per_year"] < 840


def test_sites_are_ranked_by_the_most_npv():
    plant = example("solar").replace({PRICE: 9, "sales.margin_per_kg": None})
    sites = ["REZ-V1", "REZ-Q6", "REZ-N1"]
    ranked = hylib.rank_sites(plant, {"solar.capacity_mw": (50, 300)}, sites=sites, objective="npv")
    assert ranked["npv"].is_monotonic_decreasing
    assert ranked["rank"].tolist() == [1, 2, 3]


def test_a_frontier_is_measured_against_the_best_power_plant():
    edge = hylib.frontier(seller(), {WIND: (0, 60)}, [0.5, 1])
    assert edge[VS_BEST].tolist() == pytest.approx([ADDED_PER_KG] * 2, rel=1e-3)


def test_a_sweep_compares_only_plants_that_face_the_same_costs():
    table = hylib.sweep(seller(), {"wind.capex_per_kw": [1900, 3800], WIND: [10, 15, 40]})
    dearer = ADDED_PER_KG + 5 * CAPEX[WIND] / PRESENT_KG
    assert table[VS_BEST][table[WIND] == 15].tolist() == pytest.approx([ADDED_PER_KG, dearer])


def test_a_sweep_dispatches_each_row_for_its_price_against_the_best():
    bounds = PROBLEMS["farms"]
    site, plant, _ = seeded(1, bounds)
    plant = plant.replace({ELECTROLYSER: 10, "solar.capacity_mw": 10})
    table = hylib.sweep(plant, {WIND: [10, 35]})
    fixed = [{"solar.capacity_mw": (10, 10), WIND: (mw, mw)} for mw in (10, 35)]
    best_power_plant = max(map(site.power_plant_npv, fixed))
    npv, _ = site.most_npv(bounds | fixed[1], table[VS_BEST][1])
    assert npv == pytest.approx(best_power_plant, rel=1e-4)


def test_the_commands_name_the_best_design_by_either_objective(tmp_path, capsys):
    file = str(tmp_path / "plant.toml")
    seller().save(file)
    assert main(["optimise", file, "--vary", f"{WIND}=0:60", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found[VS_BEST] == pytest.approx(ADDED_PER_KG, rel=1e-3)
    assert found["best_power_plant"]["design"] == pytest.approx({WIND: 10}, rel=1e-3)
    assert found["best_power_plant"]["npv"] == pytest.approx(10 * PROFIT_PER_MW, rel=1e-4)
    assert main(["optimise", file, "--vary", f"{WIND}=0:60", "--objective", "npv"]) == 2

    sweep = ["sweep", file, "--vary", f"{WIND}=5:60:12", "--output", str(tmp_path / "a.csv")]
    assert main(sweep) == 0
    assert f"best power plant: {ADDED_PER_KG:.2f}" in capsys.readouterr().out
    assert main([*sweep, "--set", f"{PRICE}=4", "--objective", "npv"]) == 0
    said = capsys.readouterr().out
    assert "Greatest net present value" in said and f"{WIND} = 15.0" in said
