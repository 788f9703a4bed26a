"""The break-even price: the LCOH, and the profit that the power plant alone would make."""

import pytest

import hylib
from tests.plants import small, steady, trace

# At no discount, the 10 MW farm costs 19.5 million over 20 years and 250,000 a year.
FARM = 975_000 + 250_000


def forgone_per_year(plant):
    summary = hylib.evaluate(plant.replace({"finance.discount_rate": 0})).summary
    gap = summary["break_even_per_kg"] - summary["lcoh_per_kg"]
    return gap * summary["hydrogen_t_per_year"] * 1000


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({}, 87_600 * 40 - FARM),
        ({"sales__surplus_price_per_mwh": 10}, 0),
        ({"supply__coupling_loss": 0.1}, 78_840 * 40 - FARM),
        ({"supply__connection_cost": 2e6}, 87_600 * 40 - FARM - 100_000),
        ({"supply__transmission_per_mwh": 5, "compression": {}}, 87_600 * 40 - FARM),
        ({"additional__per_year": 1e6, "sales__oxygen_price_per_t": 50}, 87_600 * 40 - FARM),
        ({"battery__power_mw": 1}, 87_600 * 40 - FARM - 2 * 4000 * 446 / 20 - 19_200),
    ],
)
def test_at_a_fixed_surplus_price(changes, profit):
    keys = {"supply__mode": "grid", "sales__surplus_price_per_mwh": 40}
    assert forgone_per_year(steady(**keys | changes)) == pytest.approx(profit)


def test_the_farm_alone_sells_within_the_export_limit_and_not_at_a_loss():
    market = {"prices": trace([100, -20, 60]), "export_limit_mw": 8, "network_per_kw_year": 30}
    revenue = (8 * 100 + 0 + 5 * 60) * 8760 / 3
    assert forgone_per_year(small([1, 1, 0.5], market=market)) == pytest.approx(revenue - FARM)


@pytest.mark.parametrize(
    "changes", [{}, {"supply__mode": "ppa", "market__prices": trace([99] * 48)}]
)
def test_nothing_is_forgone_with_nothing_to_sell(changes):
    result = hylib.evaluate(steady(**changes))
    assert result.summary["break_even_per_kg"] == result.summary["lcoh_per_kg"]
    assert "Break-even" not in repr(result)


def test_it_is_the_cost_of_buying_the_same_power_however_small_the_electrolyser():
    plant = steady(market__prices=trace([80] * 48), electrolyser__capacity_mw=0.1)
    result, buyer = hylib.evaluate(plant), hylib.evaluate(plant.replace({"wind": None}))
    assert result.summary["lcoh_per_kg"] < 0
    assert result.summary["break_even_per_kg"] == pytest.approx(buyer.summary["lcoh_per_kg"])
    assert "would make with no electrolyser" in " ".join(repr(result).split())


def test_optimise_builds_no_battery_that_the_farms_own_profit_would_pay_for():
    market = {"prices": trace([120] * 4), "strike_per_mwh": 0}
    plant = small([1, 1, 0, 0], market=market, battery={"power_mw": 1, "duration_hours": 2})
    best = hylib.optimise(plant, {"battery.power_mw": (0, 10)})
    assert best.design == best.best_power_plant.design == {"battery.power_mw": 0}


def test_optimise_warns_of_a_required_price_that_the_farms_subsidise():
    plant, objective = steady(market__prices=trace([120] * 48)), "required_price_per_kg"
    with pytest.warns(hylib.DataWarning, match="favours a small electrolyser"):
        hylib.optimise(plant, {"electrolyser.capacity_mw": (1, 10)}, objective=objective)
