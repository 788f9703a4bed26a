"""Outages of the electrolyser."""

import numpy as np
import pytest

import hylib
from tests.plants import small, trace

YEAR = np.ones(8760)
#: 3% forced outage and 11 days planned: 6% of 8,760 hours, to the nearest hour.
HOURS_OUT = 526


def hours_out(plant):
    return hylib.evaluate(plant).hourly["electrolyser_mw"] == 0


def test_outages_are_single_hours_spread_evenly():
    out = hours_out(small(YEAR, electrolyser__availability=0.94))
    assert out.sum() == HOURS_OUT
    assert not (out & out.shift(1, fill_value=False)).any()
    assert set(out.groupby(out.index.hour).sum()) == {21, 22}
    assert out.groupby(out.index.month).mean().between(0.058, 0.062).all()


def test_an_outage_is_the_same_whole_hour_at_any_step_and_for_any_design():
    hourly = hours_out(small(YEAR, electrolyser__availability=0.9))
    other = small(YEAR.repeat(4), 15, electrolyser__availability=0.9, electrolyser__capacity_mw=7)
    assert hours_out(other).tolist() == hourly.repeat(4).tolist()


def test_outages_raise_the_lcoh_of_a_plant_whose_costs_are_fixed():
    plant = small(YEAR, electrolyser__stack_cost_fraction=0, electrolyser__water_price_per_kl=0)
    always, mostly = hylib.sweep(plant, {"electrolyser.availability": [1, 0.94]})["lcoh_per_kg"]
    assert mostly / always == pytest.approx(8760 / (8760 - HOURS_OUT))


def test_the_farms_and_the_battery_carry_on_through_an_outage():
    plant = small(YEAR / 2, electrolyser__availability=0.94, battery__power_mw=2)
    hourly = hylib.evaluate(plant).hourly
    first_outage = hourly[hourly["electrolyser_mw"] == 0].iloc[0]
    assert first_outage[["generation_mw", "battery_charge_mw", "surplus_mw"]].tolist() == [5, 2, 3]


BATTERY = {"battery__power_mw": 2}
OFFTAKE = {"offtake__kg_per_hour": 90}
STORE = OFFTAKE | {"storage__capacity_t": 0.5}


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
@pytest.mark.parametrize(
    "parts",
    [{}, BATTERY, OFFTAKE, STORE, OFFTAKE | BATTERY, STORE | BATTERY],
    ids=["plain", "battery", "offtake", "store", "offtake and battery", "both stores"],
)
def test_no_dispatch_runs_in_an_outage(dispatch, parts):
    wind = np.ones(240)
    out = hours_out(small(wind, electrolyser__availability=0.8))
    prices = np.random.default_rng(1).uniform(0, 60, 240)
    plant = small(
        wind,
        electrolyser__availability=0.8,
        market={"prices": trace(prices), "dispatch": dispatch},
        sales__hydrogen_price_per_kg=9,
        **parts,
    )
    result = hylib.evaluate(plant)
    assert out.sum() == 48
    assert not result.hourly["electrolyser_mw"][out].any()
    # In the other 80% of the hours it makes 100 kg, or with no store only the 90 that are wanted.
    kg_per_hour = 90 if plant.offtake and not plant.storage else 100
    assert result.summary["hydrogen_t_per_year"] == pytest.approx(0.8 * 8.76 * kg_per_hour)


def test_an_offtake_with_no_store_is_short_in_each_outage():
    summary = hylib.evaluate(small(YEAR, electrolyser__availability=0.94, **OFFTAKE)).summary
    assert summary["hours_short_per_year"] == HOURS_OUT
    assert summary["demand_met"] == pytest.approx(1 - HOURS_OUT / 8760)
    assert summary["delivered_t_per_year"] == pytest.approx(summary["hydrogen_t_per_year"])
