"""Optimal dispatch on cases worked by hand, and in the studies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hylib
from hylib.errors import DataWarning, InputError, StandInWarning
from tests.plant.optimal.test_against_programme import plant
from tests.plants import dotted, example, small, trace

pytestmark = pytest.mark.filterwarnings("ignore:supply.transmission_per_mwh is above")

FREE = {"electrolyser__water_price_per_kl": 0, "electrolyser__stack_cost_fraction": 0}
RESERVE = {"finance__replacements": "reserve"}


def trader(wind, prices, per_kg=3, /, **changes):
    """`small` on a market. With free water and stacks, 3 a kg makes a MWh worth 60."""
    market = {"prices": trace(prices), "dispatch": "optimal"}
    return small(wind, market=market, sales__hydrogen_price_per_kg=per_kg, **FREE).replace(
        dotted(changes)
    )


def hourly(*arguments, **changes):
    return hylib.evaluate(trader(*arguments, **changes)).hourly


def test_it_sells_when_power_is_worth_more_than_hydrogen_and_buys_when_less():
    flows = hourly([0.3] * 4, [70, 55, 45, -20], market__network_per_mwh=10)
    assert_allclose(flows["electrolyser_mw"], [0, 3, 5, 5])
    assert_allclose(flows["sold_mw"], [3, 0, 0, 0])
    assert_allclose(flows["bought_mw"], [0, 0, 2, 5])  # paid to buy, it curtails its farm


def test_the_battery_charges_from_the_grid_and_exports():
    battery = {"power_mw": 2, "duration_hours": 1, "round_trip_efficiency": 0.81}
    flows = hourly([0] * 3, [10, 100, 500], battery=battery)
    assert_allclose(flows["bought_mw"], [7, 0.2 / 0.9, 0])
    assert_allclose(flows["sold_mw"], [0, 0, 1.8])
    assert_allclose(flows["battery_level_mwh"], [1.8, 2, 0], atol=1e-12)


def test_wear_is_paid_for_the_whole_hour_at_any_load():
    # A stack of 2 million lasts 20,000 hours: 100 an hour, against a gain of 40 a MWh.
    wear = {"electrolyser__stack_cost_fraction": 0.4, "electrolyser__stack_life_hours": 20_000}
    flows = hourly([0.24, 0.26], [20, 20], market__import_limit_mw=0, **wear, **RESERVE)
    assert_allclose(flows["electrolyser_mw"], [0, 2.6])


def test_a_part_load_curve_sets_the_load_where_more_hydrogen_just_pays():
    points, load = [[0.2, 0.8], [0.6, 0.9], [1, 1]], np.linspace(0.2, 1, 801)
    prices = np.linspace(30, 80, 26)
    result = hylib.evaluate(trader([0] * 26, prices, electrolyser__part_load__points=points))
    gains = 5 * load * (60 / (0.75 + 0.25 * load) - prices[:, None])
    flows = result.hourly
    gain = 3 * flows["hydrogen_kg_per_hour"] - flows["bought_mw"] * prices
    assert gain.sum() == pytest.approx(np.maximum(gains.max(axis=1), 0).sum(), rel=0.002)


def test_an_aged_stack_stops_at_a_lower_price():
    aged = trader([0, 0], [10, 56], electrolyser__degradation_per_year=0.05)
    hours = hylib.evaluate(aged).annual["operating_hours"]
    assert list(hours[1:4]) == [8760, 8760, 4380]  # a MWh is worth 60, 57, then 54.15


def test_the_store_fills_in_cheap_hours_and_ends_as_it_began():
    firm = {"offtake__kg_per_hour": 50, "storage__capacity_t": 0.1}
    flows = hourly([0] * 4, [90, 80, 10, 20], **firm)
    assert_allclose(flows["electrolyser_mw"], [0, 0, 5, 5], atol=1e-9)
    assert_allclose(flows["store_level_kg"], [50, 0, 50, 100], atol=1e-6)
    assert_allclose(flows["delivered_kg_per_hour"], 50)


def test_the_battery_carries_power_into_the_next_year_of_the_record():
    prices = np.full(2 * 8760, 100.0)
    prices[[0, 8759, 8760]] = 50, 10, 1000
    battery = {"power_mw": 1, "duration_hours": 1, "round_trip_efficiency": 1}
    ordered = trader(prices * 0, prices, 100, battery=battery, series_years="in order")
    # The electrolyser always runs on 5 MW, and the battery spares it 1 MW at 100, then at 1,000.
    paid = hylib.evaluate(ordered).annual["spot_purchases"]
    first, second = 5 * prices.reshape(2, -1).sum(axis=1) + [50 - 100 + 10, -1000]
    assert_allclose(paid[1:4], [first, second, first])


def test_the_break_even_price_is_the_one_that_the_dispatch_takes():
    scenario = plant(1)[0]
    price = hylib.evaluate(scenario).summary["break_even_per_kg"]
    found = hylib.sweep(scenario, {"sales.hydrogen_price_per_kg": price * np.array([0.8, 1, 1.2])})
    assert found["break_even_per_kg"].argmin() == 1
    # With a minimum load, a plan is only within its gap of the best for its price.
    gap = found["dispatch_gap_per_kg"][1]
    assert found["break_even_per_kg"][1] == pytest.approx(price, abs=gap)


def test_it_follows_the_rule_where_that_does_better():
    # Wear of 25 an hour outweighs the last hour's gain of 20, so the plan stops. But a stack of
    # 80,000 hours is replaced just once in 18 years either way.
    keys = {"stack_cost_fraction": 0.4, "stack_life_hours": 80_000}
    cell = {f"electrolyser__{key}": value for key, value in keys.items()}
    lumpy = {"finance__life_years": 18, "finance__discount_rate": 0, **cell}
    result = hylib.evaluate(trader([0] * 4, [10, 10, 10, 56], **lumpy))
    assert_allclose(result.hourly["electrolyser_mw"], 5)
    assert "follows the rule" in result.notes[-1]
    assert result.summary["dispatch_gap_per_kg"] == pytest.approx((25 - 20) / 400)


def test_a_price_at_which_it_never_runs_is_named():
    with pytest.raises(InputError, match=r"hydrogen_price_per_kg = 3, no step is worth running"):
        hourly([1, 1], [70, 80])
    table = hylib.sweep(trader([1, 1], [70, 80]), {"sales.hydrogen_price_per_kg": [3, 5]})
    assert list(np.isfinite(table["break_even_per_kg"])) == [False, True]


def test_a_free_electrolyser_runs_in_the_cheapest_hour_and_warns():
    free = trader([0] * 240, np.arange(240) + 10, None, electrolyser__capex_per_kw=0, wind=None)
    with pytest.warns(DataWarning, match="runs for only 36.5 hours"):
        assert hylib.evaluate(free).summary["break_even_per_kg"] == pytest.approx(10 / 20)


def test_overload_is_refused():
    with pytest.raises(InputError, match="cannot plan the rests"):
        trader([1, 1], [1, 2], electrolyser__overload={})


def test_only_grid_power_that_reaches_the_electrolyser_counts_as_emitting():
    battery = {"power_mw": 2, "duration_hours": 1, "round_trip_efficiency": 0.81}
    dirty = {"battery": battery, "emissions__intensity": trace([0.9, 0.1])}
    resold = hylib.evaluate(trader([0.5, 0.5], [10, 50], **dirty)).summary
    assert resold["bought_mwh_per_year"] == pytest.approx(4380 * 2)
    assert (resold["emissions_kg_per_kg"], resold["matched_hourly"]) == (0, 1)
    # Now the 2 MWh bought at 0.9 t/MWh give the second hour 1.62 of its 5.
    used = hylib.evaluate(trader([0.5, 0.338], [10, 50], **dirty)).summary
    assert used["emissions_kg_per_kg"] == pytest.approx(1800 / 200)
    assert used["matched_hourly"] == pytest.approx(1 - 2 / 10)


def test_a_battery_passes_on_a_fair_sample_of_what_it_holds():
    battery = {"power_mw": 2, "duration_hours": 1, "round_trip_efficiency": 1}
    plant = trader([0.6, 0.4], [10, 50], battery=battery, emissions__intensity_t_per_mwh=1)
    summary = hylib.evaluate(plant).summary
    # It holds 1 MWh of wind and 1 of the grid's. Half goes to the load, and half is sold.
    assert summary["emissions_kg_per_kg"] == pytest.approx(500 / 200)
    assert summary["matched_yearly"] == 1


RFNBO = {
    "incentive": {"scheme": "RFNBO", "exchange_rate": 1},
    "emissions__intensity_t_per_mwh": 0.5,
    "start_year": 2030,
}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (RFNBO | {"market__prices": trace([30, 40]), "wind__capacity_mw": 1}, "pays no credit"),
        ({"supply__mode": "grid", "supply__transmission_per_mwh": 5}, "in the same step"),
    ],
)
def test_what_a_user_might_not_expect_of_it_warns(changes, words):
    with pytest.warns(DataWarning, match=words):
        hourly([1, 1], [10, 20], **changes)


def test_prices_that_do_not_go_with_the_weather_warn(no_source_data):
    with pytest.warns(DataWarning, match=r"Jan 2025\) are of different years"):
        hourly([1, 1], [1, 2], market__prices=trace([10, 20], start="2025"))
    with pytest.warns(StandInWarning) as heard:
        hylib.evaluate(example("grid", market__dispatch="optimal", incentive=None))
    assert any("do not meet their own prices" in str(each.message) for each in heard)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"wind.degradation_per_year": 0.01, "electrolyser.degradation_per_year": 0.02},
        {"offtake.kg_per_hour": 30, "storage.capacity_t": 0.5, "battery": None},
    ],
)
def test_a_sweep_gives_what_evaluate_does(changes):
    scenario = plant(1, 96, **changes, **{"finance.replacements": "when due"})[0]
    vary = {
        "electrolyser.capacity_mw": [3, 7],
        "electrolyser.capex_per_kw": [500, 1500],
        "finance.life_years": [10, 20],
    }
    table = hylib.sweep(scenario, vary)
    for _, row in table.iterrows():
        summary = pd.Series(hylib.evaluate(scenario.replace(row[list(vary)].to_dict())).summary)
        keys = summary.index.intersection(table.select_dtypes("number").columns)
        assert_allclose(row[keys].astype(float), summary[keys].astype(float), rtol=1e-9)


def test_optimise_and_uncertainty_give_what_evaluate_does():
    scenario, key = plant(1, 96)[0], "electrolyser.capacity_mw"
    best = hylib.optimise(scenario, {key: (1, 20)})
    tried = hylib.sweep(scenario, {key: np.linspace(1, 20, 39)})["break_even_per_kg"]
    assert best.summary["break_even_per_kg"] <= tried.min() * 1.002
    samples = hylib.uncertainty(scenario, {key: (2, 8)}, samples=8).samples
    row = samples.iloc[3]
    alone = hylib.evaluate(scenario.replace({key: row[key]})).summary
    assert row["break_even_per_kg"] == pytest.approx(alone["break_even_per_kg"], rel=1e-12)


@pytest.mark.parametrize(("life_hours", "share"), [(100_000, 0.5), (20_000, 0.25)])
def test_wear_is_free_under_a_reserve_while_the_first_stack_outlasts_the_plant(life_hours, share):
    # A MWh's hydrogen fetches 60, so an hour at 58 gains 2 a MWh. Its wear would cost 4 or 20. In
    # 20 years, running for half of the time comes to 87,600 hours.
    stack = {"electrolyser__stack_cost_fraction": 0.4, "electrolyser__stack_life_hours": life_hours}
    result = hylib.evaluate(trader([0] * 4, [10, 58, 500, 500], **stack, **RESERVE))
    assert result.summary["operating_share"] == share
    assert (result.hourly["electrolyser_mw"] > 0).mean() == share
