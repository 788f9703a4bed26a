"""Optimal dispatch against a linear programme, on seeded random plants."""

import numpy as np
import pytest

import hylib
from tests.plant.optimal.programme import Programme
from tests.plants import small, trace

pytestmark = pytest.mark.filterwarnings("ignore:supply.transmission_per_mwh is above")

ANNUITY = 0.07 / (1 - 1.07**-20)
CONVEX = {"electrolyser.min_load": 0, "electrolyser.stack_cost_fraction": 0}


def plant(seed, steps=240, **changes):
    """A random plant, and the wind, prices and step that a `Programme` takes."""
    rng = np.random.default_rng(seed)
    minutes = int(rng.choice([30, 60]))
    wave = np.sin(np.arange(steps) * minutes / 230)
    wind = np.clip(0.4 + 0.35 * wave + rng.normal(0, 0.2, steps), 0, 1)
    price = 55 - 35 * wave + rng.normal(0, 25, steps) + 400 * (rng.random(steps) < 0.02)
    price[rng.integers(steps)] = -40

    def sometimes(low, high):
        return float(rng.uniform(low, high)) if rng.random() < 0.6 else None

    mode = str(rng.choice(["standalone", "grid", "ppa"], p=[0.4, 0.4, 0.2]))
    keys = {
        "wind.capex_per_kw": rng.uniform(400, 2500),
        "wind.opex_per_kw_year": 20,
        "electrolyser.capacity_mw": rng.uniform(2, 9),
        "electrolyser.capex_per_kw": rng.uniform(500, 2000),
        "electrolyser.om_fraction": 0.02,
        "electrolyser.stack_life_hours": 60_000,
        "electrolyser.stack_cost_fraction": 0.4,
        "battery": {
            "power_mw": rng.uniform(0.5, 4),
            "duration_hours": rng.uniform(0.4, 6),
            "round_trip_efficiency": rng.uniform(0.75, 1),
            "min_charge": 0.1,
            "capex_per_kwh": 200,
            "capex_per_kw": 0,
            "opex_per_kw_year": 0,
            "life_years": 20,
        },
        "compression": {"capex_per_kg_per_hour": 0} if rng.random() < 0.5 else None,
        "supply": {"mode": mode, "coupling_loss": rng.choice([0, 0.04])},
        "market": {
            "prices": trace(price, minutes),
            "dispatch": "optimal",
            "exchange_rate": rng.choice([1, 1.5]),
            "strike_per_mwh": sometimes(20, 120),
            "import_limit_mw": sometimes(0, 8),
            "export_limit_mw": sometimes(0, 10),
            "network_per_mwh": sometimes(1, 25) or 0,
        },
        "sales.oxygen_price_per_t": rng.choice([0, 40]),
        "finance": {"life_years": 20, "discount_rate": 0.07, "replacements": "reserve"},
    }
    if mode != "standalone":
        keys["supply"]["transmission_per_mwh"] = rng.uniform(1, 15)
    if seed % 4 == 3:
        keys["battery"] = None
    scenario = small(wind, minutes).replace(keys).replace(changes)
    return scenario, wind, price, minutes


def running_cost(result):
    """What the dispatch decides of a year's costs."""
    items = ["spot_purchases", "network", "surplus_sales", "ppa", "transmission", "water"]
    year = result.annual.loc[1]
    # The programme charges for all wear. The reserve is that less the first stack, a fixed sum.
    cell = result.scenario.electrolyser
    stack = 1000 * cell.capacity_mw * cell.capex_per_kw * cell.stack_cost_fraction
    return year.reindex([*items, "oxygen_sales"]).sum() + stack * year["stack_wear"]


def margin(result):
    return result.annual.loc[1, "hydrogen_sales"] - running_cost(result)


def rule(scenario):
    return hylib.evaluate(scenario.replace({"market.dispatch": "rule"}))


def assert_feasible(result, minutes):
    s, h = result.scenario, result.hourly
    h = h.reindex(columns=[*h, *(set(OPTIONAL) - set(h))], fill_value=0.0)
    supply = h["generation_mw"] - h["coupling_loss_mw"] + h["battery_discharge_mw"] + h["bought_mw"]
    use = h["electrolyser_mw"] + h["compressor_mw"] + h["battery_charge_mw"] + h["sold_mw"]
    assert (supply - use).min() > -1e-7
    assert (supply - use <= h["surplus_mw"] + 1e-7).all()  # only the farms can be curtailed
    for flow, limit in (("bought_mw", "import_limit_mw"), ("sold_mw", "export_limit_mw")):
        assert h[flow].between(0, (s[f"market.{limit}"] or np.inf) + 1e-7).all()
    assert not h["bought_mw"][h["price_per_mwh"] >= (s.market.strike_per_mwh or np.inf)].any()
    load = h["electrolyser_mw"][h["electrolyser_mw"] > 0] / s.electrolyser.capacity_mw
    assert load.between(s.electrolyser.min_load - 1e-9, 1 + 1e-9).all()
    if b := s.battery:
        eta, size = b.round_trip_efficiency**0.5, b.power_mw * b.duration_hours
        gain = (h["battery_charge_mw"] * eta - h["battery_discharge_mw"] / eta) * minutes / 60
        np.testing.assert_allclose(h["battery_level_mwh"], 0.1 * size + gain.cumsum(), atol=1e-7)
        assert h["battery_level_mwh"].between(0.1 * size - 1e-7, size + 1e-7).all()
        assert h[["battery_charge_mw", "battery_discharge_mw"]].max().max() <= b.power_mw + 1e-7


OPTIONAL = ("coupling_loss_mw", "compressor_mw", "battery_charge_mw", "battery_discharge_mw")


@pytest.mark.parametrize("seed", range(24))
def test_the_margin_is_the_programmes(seed):
    scenario, *series = plant(seed, **CONVEX, **{"sales.hydrogen_price_per_kg": 5})
    result = hylib.evaluate(scenario)
    best = Programme(scenario, *series).margin(5)
    assert best * 0.999 <= margin(result) <= best * (1 + 1e-9)
    assert margin(result) >= margin(rule(scenario))
    assert_feasible(result, series[-1])


@pytest.mark.parametrize("seed", range(8))
def test_it_is_exact_unless_paid_to_take_power(seed):
    scenario, wind, price, minutes = plant(seed, **CONVEX, **{"sales.hydrogen_price_per_kg": 5})
    scenario = scenario.replace({"market.prices": trace(np.abs(price), minutes)})
    result = hylib.evaluate(scenario)
    best = Programme(scenario, wind, np.abs(price), minutes).margin(5)
    assert margin(result) == pytest.approx(best, rel=1e-8)
    assert result.summary["dispatch_gap_per_kg"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_the_break_even_price_is_the_programmes(seed):
    s, *series = plant(seed, 120, **CONVEX)
    cell = s.electrolyser.capacity_mw * 1000 * s.electrolyser.capex_per_kw * (ANNUITY + 0.02)
    power = 0 if s.supply.mode == "ppa" else 10_000 * (s.wind.capex_per_kw * ANNUITY + 20)
    if s.battery:  # it lasts the plant's life
        power += s.battery.power_mw * s.battery.duration_hours * 200_000 * ANNUITY
    best = Programme(s, *series).break_even(cell, power)
    assert hylib.evaluate(s).summary["break_even_per_kg"] == pytest.approx(best, rel=0.002)


@pytest.mark.parametrize("seed", range(12))
def test_with_a_minimum_load_and_wear_the_best_lies_within_the_stated_gap(seed):
    scenario, *series = plant(
        seed, 48, **{"electrolyser.min_load": 0.4, "sales.hydrogen_price_per_kg": 5}
    )
    result = hylib.evaluate(scenario)
    best = Programme(scenario, *series, whole=True).margin(5)
    gap = (result.summary["dispatch_gap_per_kg"] + 2e-6) * result.annual.loc[1, "hydrogen_kg"]
    assert margin(result) - 1e-6 * best <= best <= margin(result) + gap
    assert margin(result) >= max(0.99 * best, margin(rule(scenario)) * (1 - 1e-9))
    assert_feasible(result, series[-1])


def firm(seed, **changes):
    """In turn with a battery and a store, a battery, both, and a store."""
    scenario, *series = plant(seed, 120, **changes)
    rng = np.random.default_rng(seed + 1000)
    demand = scenario.electrolyser.capacity_mw * 20 * rng.uniform(0.2, 0.8)
    store = {"capacity_t": demand * rng.uniform(1, 60) / 1000} if seed % 4 != 1 else None
    return scenario.replace({"offtake.kg_per_hour": demand, "storage": store}), *series


@pytest.mark.parametrize("seed", range(24))
def test_an_offtake_gets_all_that_it_can_at_least_cost(seed):
    scenario, *series = firm(seed, **CONVEX)
    result, best = hylib.evaluate(scenario), Programme(scenario, *series).firm()
    assert result.annual.loc[1, "delivered_kg"] == pytest.approx(best.kg, rel=1e-7)
    assert result.annual.loc[1, "hydrogen_kg"] == pytest.approx(best.kg, rel=1e-7)
    assert running_cost(result) == pytest.approx(best.cost, abs=0.001 * 5 * best.kg)
    assert result.summary["demand_met_gap"] == 0
    assert_feasible(result, series[-1])


CURVES = [
    None,
    {"points": [[0.2, 0.85], [0.6, 0.92], [1, 1]]},
    {"points": [[0.2, 1.4], [0.6, 0.95], [1, 1]]},
]


@pytest.mark.parametrize("seed", range(24))
def test_an_offtake_with_a_minimum_load_and_a_curve_is_served_no_worse_than_by_the_rule(seed):
    scenario, *series = firm(seed, **{"electrolyser.part_load": CURVES[seed % 3]})
    result, ruled = hylib.evaluate(scenario), rule(scenario)
    met = result.summary["demand_met"]
    assert met >= ruled.summary["demand_met"] - 1e-8
    if met <= ruled.summary["demand_met"]:
        assert running_cost(result) <= running_cost(ruled) + 1e-3
    if not CURVES[seed % 3]:
        assert result.summary["demand_met_gap"] < 0.02
    year = result.annual.loc[1]
    assert year["hydrogen_kg"] == pytest.approx(year["delivered_kg"])
    assert_feasible(result, series[-1])
