"""Inputs that are valid, but cannot be what was meant."""

import pytest

import hylib
from tests.plants import by_year, steady, trace


@pytest.mark.parametrize(
    ("key", "value", "way"),
    [
        ("wind.capex_per_kw", 1_950_000, "high"),
        ("electrolyser.capex_per_kw", 1.2, "low"),
        ("wind.opex_per_kw_year", 25_000, "high"),
        ("battery.capex_per_kwh", 300_000, "high"),
        ("market.network_per_mwh", 0.02, "low"),
        ("market.strike_per_mwh", 0.06, "low"),
        ("electrolyser.water_price_per_kl", 0.005, "low"),
        ("storage.capex_per_kg", 15_000, "high"),
        ("sales.hydrogen_price_per_kg", 6000, "high"),
    ],
)
def test_a_cost_that_is_a_thousandfold_out_warns(key, value, way):
    plant = steady(
        battery__power_mw=1,
        market__prices=trace([40] * 48),
        storage__capacity_t=1,
        offtake__kg_per_hour=50,
    )
    with pytest.warns(hylib.DataWarning, match=f"{key} = .* far too {way}"):
        hylib.evaluate(plant.replace({key: value}))


def test_a_cost_in_yen_is_no_slip():
    costs = {"wind__capex_per_kw": 250_000, "wind__opex_per_kw_year": 4000, "currency": "JPY"}
    costs |= {"electrolyser__capex_per_kw": 200_000, "electrolyser__water_price_per_kl": 300}
    assert hylib.evaluate(steady(**costs)).summary["investment"] == 3.5e9


def test_efficiencies_in_place_of_relative_sec_are_refused_with_the_conversion():
    plant = steady(electrolyser__part_load__points=[[0.2, 0.70], [0.5, 0.68], [1.0, 0.63]])
    with pytest.raises(hylib.InputError, match=r"\[\[0.2, 0.9\], \[0.5, 0.926\], \[1.0, 1.0\]\]"):
        hylib.evaluate(plant)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"electrolyser__part_load__points": [[0.2, 0.9], [0.5, 0.95], [1, 0.92]]}, "0.92 at load"),
        ({"electrolyser__sec_kwh_per_kg": 33.3}, "under hydrogen's higher heating value"),
    ],
)
def test_an_efficiency_that_is_too_good_warns(changes, said):
    with pytest.warns(hylib.DataWarning, match=said):
        hylib.evaluate(steady(**changes))


def test_built_in_prices_of_another_years_money_warn_until_they_are_restated():
    plant = hylib.Scenario(
        costs="australia-2025",
        electrolyser={"capacity_mw": 1},
        market={"region": "SA", "period": "2019"},
    )
    with pytest.warns(hylib.DataWarning, match="NEM prices of 2019 are in that year's money"):
        nominal = hylib.evaluate(plant).summary["purchase_price_per_mwh"]
    restated = hylib.evaluate(plant.replace({"market.exchange_rate": 1.2}))
    assert restated.summary["purchase_price_per_mwh"] == pytest.approx(1.2 * nominal)


@pytest.mark.parametrize(
    "changes",
    [
        {"market": {"region": "SA", "exchange_rate": 1.6}, "wind": None},
        {"incentive": {"scheme": "HPTI", "exchange_rate": 1.5}, "start_year": 2028},
    ],
)
def test_a_rate_between_a_currency_and_itself_warns(changes):
    with pytest.warns(hylib.DataWarning, match="both its currencies are AUD"):
        hylib.evaluate(steady(**changes))


def placed(longitude):
    output = by_year([0.4])
    output.attrs["longitude"] = longitude
    return {"capacity_mw": 10, "trace": output}


@pytest.mark.parametrize(
    ("changes", "said"),
    [({"solar": placed(5)}, "is at 5°"), ({"market__region": "SA"}, "is in Australia")],
)
def test_series_from_places_far_apart_warn(changes, said):
    with pytest.warns(hylib.DataWarning, match=f"longitude -102°, but .* {said}"):
        hylib.evaluate(steady(wind=placed(-102), **changes))
