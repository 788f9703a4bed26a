"""Contingency, insurance, tax losses, the sized connection and the price factor, by hand.

`steady` costs 24.5 million: 19.5 for its 10 MW wind farm and 5 for its 5 MW electrolyser.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hylib
from tests.plants import small, steady, trace


def annual(**changes):
    return hylib.evaluate(steady(**changes)).annual


def test_contingency_adds_to_the_whole_investment_and_to_no_running_cost():
    extras = {"additional__upfront": 5e5, "finance__insurance_fraction": 0.01}
    without = annual(**extras)
    marked_up = annual(**extras, finance__contingency_fraction=0.1)
    assert marked_up["investment"][0] == pytest.approx(25e6 * 1.1)
    assert_allclose(marked_up["operating_costs"], without["operating_costs"])
    assert_allclose(marked_up["insurance"], [0, *[250_000] * 20])


TRADING_BATTERY = {"battery__power_mw": 4, "market__dispatch": "optimal"}


@pytest.mark.parametrize(
    ("changes", "plant_mw", "power_only_mw"),
    [
        ({}, 10, 10),
        ({"electrolyser__capacity_mw": 30}, 30, 10),
        ({"market__export_limit_mw": 2}, 5, 2),
        ({"market__export_limit_mw": 2, "market__import_limit_mw": 3}, 3, 2),
        (TRADING_BATTERY | {"market__export_limit_mw": 2, "market__import_limit_mw": 3}, 3, 3),
        (TRADING_BATTERY | {"market__export_limit_mw": 2, "market__import_limit_mw": 8}, 8, 4),
        ({"battery__power_mw": 4}, 10, 10),
        (TRADING_BATTERY, 14, 14),
        ({"supply__mode": "ppa"}, 5, 0),
    ],
)
def test_the_connection_is_sized_for_the_larger_flow(changes, plant_mw, power_only_mw):
    market = {"prices": trace([40, 60] * 24), "connection_per_kw": 200}
    result = hylib.evaluate(steady(market=market, supply__connection_cost=1000, **changes))
    assert result.annual["grid_connection"][0] == 1000 + 200_000 * plant_mw
    assert result.annual_alone["grid_connection"][0] == 1000 + 200_000 * power_only_mw


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_a_price_factor_is_the_same_as_other_prices(dispatch):
    rng = np.random.default_rng(0)
    prices = rng.normal(50, 40, 96)
    market = {"dispatch": dispatch, "strike_per_mwh": 60, "network_per_mwh": 5}
    plant = small(rng.random(96), market=market | {"prices": trace(prices)}, battery__power_mw=2)
    scaled = hylib.evaluate(plant.replace({"market.price_factor": 1.3}))
    restated = hylib.evaluate(plant.replace({"market.prices": trace(prices * 1.3)}))
    assert_allclose(scaled.annual, restated.annual, atol=1e-3)
    assert_allclose(scaled.hourly, restated.hourly, atol=1e-6)


def test_a_loss_that_is_used_at_once_is_a_negative_tax():
    keys = {"finance__depreciation": "MACRS-5", "sales__hydrogen_price_per_kg": 4}
    flows = hylib.evaluate(steady(**keys, finance__tax_losses="used at once")).cash_flow
    assert flows["tax"][1] < 0
    assert_allclose(flows["tax"], 0.3 * flows["taxable_income"])


@pytest.mark.parametrize("losses", ["carried forward", "used at once"])
def test_the_npv_of_a_sweep_is_the_cash_flows_and_is_zero_at_the_required_price(losses):
    plant = steady(finance={"depreciation": "MACRS-5", "tax_losses": losses})
    required = hylib.evaluate(plant).summary["required_price_per_kg"]
    npv = hylib.sweep(plant, {"sales.hydrogen_price_per_kg": [required, 5]})["npv"]
    flows = hylib.evaluate(plant.replace({"sales.hydrogen_price_per_kg": 5})).cash_flow
    discounted = flows["net_cash_flow"] / (1.07 * 1.025) ** flows.index.to_numpy()
    assert npv.tolist() == pytest.approx([0, discounted.sum()], abs=1e-3)


def test_tax_losses_used_at_once_agree_with_sam(source_data):
    """NREL's SAM (Single Owner) gives 3.9583 a kg, and an NPV of 36.72 million."""
    finance = {
        "equity_fraction": 0.4,
        "loan_interest_rate": 0.065,
        "loan_term_years": 18,
        "loan_repayment": "annuity",
        "equity_return": 0.09,
        "depreciation": "MACRS-5",
        "tax_losses": "used at once",
    }
    tables = {
        "site": "REZ-N2",
        "solar": {"capacity_mw": 100},
        "wind": {"capacity_mw": 100},
        "electrolyser": {"capacity_mw": 100, "stack_cost_fraction": 0},
        "sales": {"hydrogen_price_per_kg": 4.5},
        "finance": finance,
    }
    summary = hylib.evaluate(hylib.Scenario.from_dict(tables)).summary
    assert summary["required_price_per_kg"] == pytest.approx(3.9583, rel=1e-3)
    assert summary["npv"] == pytest.approx(36.72e6, rel=1e-3)
