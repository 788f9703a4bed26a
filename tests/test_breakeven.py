import numpy as np
import pandas as pd
import pytest

from hylib.breakeven import break_even, levelised_credit, tax_factor
from hylib.errors import InputError
from hylib.finance import annuity, macrs
from hylib.market import reshape

PRICES = np.random.default_rng(0).lognormal(3.5, 0.7, 8760) - 10
TERMS = {"discount_rate": 0.06, "life_years": 25, "degradation_per_year": 0.02, "tax_rate": 0.3}
PLANT = {"capex_per_kw": 600, "opex_per_kw_year": 15, "sec_kwh_per_kg": 50}


def net_present_value(hydrogen_price, credit=0.0):
    """The owner's after-tax cash, year by year, with 0.2 a kg of consumables."""
    margin = hydrogen_price - 0.2 - PRICES * 50 / 1000
    year = np.arange(1, 26)
    left = 0.98 ** (year - 1)
    before_tax = left * margin[margin > 0].sum() / 50 - 15
    tax = 0.3 * (before_tax - 600 * np.r_[macrs(20), np.zeros(4)])
    tax -= credit * left * (margin > 0).sum() / 50 * (year <= 10)
    return ((before_tax - tax) / 1.06**year).sum() - 600


def test_the_owner_just_breaks_even_at_the_lcoh():
    found = break_even(PRICES, consumables_per_kg=0.2, **PLANT, **TERMS)
    assert net_present_value(found.lcoh_per_kg) == pytest.approx(0, abs=1e-8)
    assert found.utilisation == np.mean(found.strike_price_per_mwh >= PRICES)
    assert 0.3 < found.utilisation < 0.9
    parts = found.variable_per_kg + found.fixed_per_kg + found.capital_per_kg
    assert parts == pytest.approx(found.lcoh_per_kg)


def test_a_flat_price_gives_the_annuity_formula_at_any_step():
    expected = 40 * 50 / 1000 + (600 * annuity(0.06, 25) + 15) * 50 / 8760
    for steps in (24, 17520):
        found = break_even(np.full(steps, 40), discount_rate=0.06, life_years=25, **PLANT)
        assert (found.lcoh_per_kg, found.utilisation) == pytest.approx((expected, 1))


def test_tax_costs_nothing_where_time_costs_nothing():
    assert tax_factor(0.3, 0) == pytest.approx(1)
    assert 1 < tax_factor(0.3, 0.06) < 1 / 0.7


def test_a_credit_is_worth_its_levelised_value_on_every_kilogram():
    gain = net_present_value(2.0, credit=0.5) - net_present_value(2.0)
    per_unit_of_price = (net_present_value(2.0 + 1e-7) - net_present_value(2.0)) / 1e-7
    assert levelised_credit(0.5, 10, **TERMS) == pytest.approx(gain / per_unit_of_price, rel=1e-5)


@pytest.mark.parametrize(
    ("prices", "change", "message"),
    [
        ([30, np.nan], {}, "no gaps"),
        ([], {}, "one series"),
        (PRICES, {"discount_rate": 7}, "did you mean 0.07"),
        (PRICES, {"tax_rate": 21}, "did you mean 0.21"),
        (PRICES, {"life_years": 2.5}, "whole number"),
        (PRICES, {"sec_kwh_per_kg": 0}, "above 0"),
    ],
)
def test_bad_input_is_refused(prices, change, message):
    with pytest.raises(InputError, match=message):
        break_even(prices, **PLANT | TERMS | change)


def test_reshaping_scales_the_peaks_and_keeps_the_chosen_mean():
    shaped = reshape(pd.Series([10.0, 20, 20, 50], list("abcd")), 0.5, 1.5)
    assert shaped.to_dict() == pytest.approx({"a": 2.5, "b": 5, "c": 5, "d": 37.5})


def test_reshaping_takes_a_list_as_an_array():
    assert reshape([10, 30], 2).tolist() == [20, 60]
    assert reshape([10, 30], 2, 1.2) == pytest.approx([8, 72])


def test_flat_prices_have_a_mean_to_scale_but_no_volatility():
    assert reshape(np.full(3, 20.0), 2).tolist() == [40, 40, 40]
    with pytest.raises(InputError, match="volatility can be scaled only"):
        reshape(np.full(3, 20.0), 1, 1.5)
    with pytest.raises(InputError, match="1 changes nothing"):
        reshape(PRICES, -0.5)
