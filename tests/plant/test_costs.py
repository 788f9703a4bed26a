"""Costs, on cases worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hylib
from hylib.plant.scenario.configurations import CONFIGURATIONS
from tests.plants import by_year, example, small, steady, trace


def annual(**changes):
    return hylib.evaluate(steady(**changes)).annual


def test_the_lcoh_of_two_years():
    summary = hylib.evaluate(steady(finance__life_years=2, finance__discount_rate=0.1)).summary
    capital, yearly = 19.5e6 + 5e6, 250_000 + 125_000 + 43_800
    weight = 1 / 1.1 + 1 / 1.21
    assert summary["lcoh_per_kg"] == pytest.approx((capital + yearly * weight) / (876_000 * weight))


def test_indirect_costs_do_not_raise_upkeep():
    table = annual(electrolyser__epc_fraction=0.1, wind__land_fraction=0.02)
    assert table.loc[0, ["epc", "land"]].tolist() == pytest.approx([500_000, 390_000])
    assert table.loc[7, ["electrolyser_opex", "stack_replacement"]].tolist() == [125_000, 2e6]


@pytest.mark.parametrize(
    ("scale", "per_kw"),
    [
        ({"reference_mw": 0.05, "reduction": 0.1}, 810),
        ({"reference_mw": 5 / 32, "exponent": 0.8}, 500),
    ],
)
def test_both_forms_of_the_scale_law(scale, per_kw):
    assert annual(electrolyser__scale=scale)["electrolyser_capex"][0] == pytest.approx(
        per_kw * 5000
    )


def test_a_replacement_stack_follows_its_learning_curve():
    table = annual(electrolyser__stack_learning={"rate": 0.1, "growth_per_year": 1})
    assert table["stack_replacement"][[7, 14]].tolist() == pytest.approx(
        [2e6 * 0.9**7, 2e6 * 0.9**14]
    )


def test_a_battery_is_replaced_each_life_but_not_in_the_last_year():
    table = annual(battery={"power_mw": 1, "life_years": 5, "replacement_fraction": 0.5})
    assert np.flatnonzero(table["battery_replacement"]).tolist() == [5, 10, 15]
    assert table.loc[5, ["battery_replacement", "battery_opex"]].tolist() == [892_000, 19_200]


def test_a_reserve_pays_for_the_wear_beyond_the_first_stack_and_battery():
    # Twenty years use 2.92 stacks of 60,000 hours, and 2.5 batteries of 8 years.
    table = annual(finance__replacements="reserve", battery={"power_mw": 1, "life_years": 8})
    assert_allclose(table["stack_replacement"], [0, *[2e6 * 1.92 / 20] * 20])
    assert_allclose(table["battery_replacement"], [0, *[1_784_000 * 1.5 / 20] * 20])


@pytest.mark.parametrize("lives", [1, 1.5])
def test_a_reserve_pays_nothing_for_parts_that_last_the_plants_life(lives):
    table = annual(
        finance__replacements="reserve",
        electrolyser__stack_life_hours=20 * 8760 * lives,
        battery={"power_mw": 1, "life_years": 20 * lives},
    )
    assert table.filter(like="_replacement").to_numpy().sum() == pytest.approx(0, abs=1e-6)


def test_a_reserve_follows_the_wear_of_each_year():
    # The plant runs all of one year and half of the next: 2.5 stacks of 52,560 hours in 20 years.
    wind = by_year([1, 1])
    wind[8760::2] = 0
    table = annual(
        finance__replacements="reserve",
        electrolyser__stack_life_hours=52_560,
        wind__trace=wind,
        series_years="in order",
    )
    assert_allclose(table["stack_replacement"], [0, *[200_000, 100_000] * 10])


def test_a_reserve_takes_the_steps_out_of_the_cost():
    lives = {"electrolyser.stack_life_hours": 1 / np.linspace(1 / 90_000, 1 / 30_000, 50)}
    steps = np.diff(hylib.sweep(steady(finance__replacements="reserve"), lives)["lcoh_per_kg"])
    assert_allclose(steps, 2e6 / 100 * (1 / 30_000 - 1 / 90_000) / 49)  # at 100 kg an hour


def test_construction_carries_the_capital_forward_but_not_the_salvage():
    terms = {"life_years": 1, "discount_rate": 0.1, "construction_years": 3}
    summary = hylib.evaluate(steady(finance=terms | {"salvage_fraction": 0.5})).summary
    carried, yearly = 24.5e6 / 3 * (1.21 + 1.1 + 1), 418_800 - 12.25e6
    assert summary["investment"] == 24.5e6
    assert summary["lcoh_per_kg"] == pytest.approx((carried * 1.1 + yearly) / 876_000)
    assert summary["breakdown_per_kg"]["construction_time"] == pytest.approx(
        (carried - 24.5e6) * 1.1 / 876_000
    )


def test_a_ppa_pays_for_what_is_drawn_and_not_for_the_farm():
    supply = {
        "mode": "ppa",
        "ppa_price_per_mwh": 40,
        "transmission_per_mwh": 2,
        "connection_cost": 7,
    }
    table = annual(supply=supply)
    assert table.loc[1, ["ppa", "transmission"]].tolist() == [43_800 * 40, 43_800 * 2]
    assert table["investment"][0] == 5e6 + 7
    assert "wind_opex" not in table


@pytest.mark.parametrize("farm_mw", [6.25, 10, 600])
@pytest.mark.parametrize("mode", ["ppa", "grid"])
def test_the_loss_is_billed_only_on_power_that_is_drawn(mode, farm_mw):
    supply = {"mode": mode, "transmission_per_mwh": 2, "coupling_loss": 0.2}
    table = annual(supply=supply, wind__capacity_mw=farm_mw)
    sent_mwh = 6.25 * 8760  # for 5 MW to arrive
    assert table.loc[1, "transmission"] == pytest.approx(2 * sent_mwh)
    assert table.loc[1].get("ppa", 0) == pytest.approx(51 * sent_mwh * (mode == "ppa"))


@pytest.mark.parametrize("seed", range(8))
def test_an_unused_megawatt_of_ppa_changes_no_cost(seed):
    rng = np.random.default_rng(seed)
    features = [
        {"battery": {"power_mw": 2}},
        {"compression": {}},
        {"wind__degradation_per_year": 0.01},
        {"electrolyser__overload": {"max_load": 1.3}},
        {"offtake__kg_per_hour": 60, "storage__capacity_t": 1},
        {"market": {"prices": trace(rng.normal(50, 40, 48)), "network_per_kw_year": 20}},
    ]
    keys = {k: v for feature in features if rng.random() < 0.5 for k, v in feature.items()}
    supply = {"mode": "ppa", "transmission_per_mwh": 3, "coupling_loss": rng.uniform(0, 0.3)}
    wind = rng.choice([0, 0.5, 1], 48)  # at 40 MW, any wind at all fills the plant
    first, second = (
        hylib.evaluate(small(wind, supply=supply, wind__capacity_mw=mw, **keys)).summary
        for mw in (40, 400)
    )
    assert second["breakdown_per_kg"] == pytest.approx(first["breakdown_per_kg"])


@pytest.mark.parametrize(
    ("electrolyser", "kg_per_hour"),
    [
        ({}, 100),
        ({"max_load": 1.4}, 140),
        ({"max_load": 0.8}, 80),
        ({"overload": {"max_load": 1.5}}, 150),
        ({"overload": {"max_load": 1.5, "max_share": 0}}, 100),
        ({"max_load": 1.5, "part_load": {"points": [[0.5, 0.8], [1, 1], [1.5, 1.2]]}}, 125),
        # SEC = (1 + load²) / 2, so output is highest at nominal load.
        ({"max_load": 2, "part_load": {"points": [[0.8, 0.82], [1, 1], [2, 2.5]]}}, 100),
    ],
)
def test_the_compressor_is_sized_for_the_peak_flow(electrolyser, kg_per_hour):
    table = annual(compression={}, electrolyser={"capacity_mw": 5, **electrolyser})
    assert table["compression_capex"][0] == pytest.approx(4800 * kg_per_hour)


def test_a_batterys_power_is_paid_for_and_replaced():
    table = annual(battery={"power_mw": 2, "capex_per_kwh": 100, "capex_per_kw": 300})
    assert [table["battery_capex"][0], table["battery_replacement"][10]] == [1.4e6, 1.4e6]


def test_the_network_charge_is_on_the_most_that_is_bought_and_overload_buys_nothing():
    market = {"prices": trace(np.full(48, 10)), "network_per_kw_year": 10}
    plant = small(np.tile([0, 1, 0.2], 16), market=market, electrolyser__overload={})
    result = hylib.evaluate(plant)
    assert result.hourly[["electrolyser_mw", "bought_mw"]].max().tolist() == [6, 5]
    assert result.annual["network"][1] == 5000 * 10


def test_a_battery_that_trades_adds_to_the_most_that_can_be_bought():
    prices = trace(np.tile([1, 1, 300, 300], 12))
    market = {"prices": prices, "network_per_kw_year": 10, "dispatch": "optimal"}
    supply = {"mode": "grid", "transmission_per_mwh": 4}
    wind = np.tile([0, 0, 0.1, 0.1], 12)  # all of it is sold, as is what the battery holds
    keys = {"battery__power_mw": 2, "sales__hydrogen_price_per_kg": 5}
    with pytest.warns(hylib.DataWarning, match="transmission_per_mwh is above"):
        result = hylib.evaluate(small(wind, market=market, supply=supply, **keys))
    assert result.hourly["bought_mw"].max() == pytest.approx(7)
    assert result.annual["network"][1] == 7000 * 10
    assert "transmission" not in result.summary["breakdown_per_kg"]


def test_by_products_lower_the_lcoh():
    sales = {"surplus_price_per_mwh": 10, "oxygen_price_per_t": 25}
    parts = hylib.evaluate(steady(supply__mode="grid", sales=sales)).summary["breakdown_per_kg"]
    assert [parts["surplus_sales"], parts["oxygen_sales"]] == pytest.approx([-0.5, -0.2])


def test_each_configuration_keeps_just_its_own_parts():
    plant = example("hybrid", supply__transmission_per_mwh=2, supply__mode="grid")
    plant = plant.replace({"solar.capacity_mw": 200, "wind.capacity_mw": 200})  # both leave surplus
    table = hylib.sweep(plant, {"configuration": list(CONFIGURATIONS)})
    assert table["lcoh_per_kg"].nunique() == 24
    for code, known in CONFIGURATIONS.items():
        assert plant.replace({"configuration": known.name.upper()}).configuration == code
    parts = hylib.evaluate(plant.replace({"configuration": "C14"})).summary["breakdown_per_kg"]
    assert {"wind_capex", "battery_capex", "transmission", "surplus_sales"} <= set(parts)
    assert "solar_capex" not in parts
    assert CONFIGURATIONS["C7"].name == "Solar PPA with Electrolyser"
    assert CONFIGURATIONS["C18"].name == "Standalone Hybrid Generator with Electrolyser and Battery"
