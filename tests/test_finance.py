import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hylib import InputError, finance
from hylib.lcoh import levelised_cost

# IRS Publication 946, Table A-1, in percent.
TABLE_A1 = {
    3: [33.33, 44.45, 14.81, 7.41],
    5: [20, 32, 19.2, 11.52, 11.52, 5.76],
    7: [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
    10: [10, 18, 14.4, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28],
    15: [5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, *[5.91, 5.9] * 3, 5.91, 2.95],
    20: [3.75, 7.219, 6.677, 6.177, 5.713, 5.285, 4.888, 4.522, *[4.462, 4.461] * 6, 2.231],
}


@pytest.mark.parametrize("years", TABLE_A1)
def test_macrs_is_the_irs_table(years):
    assert_allclose(100 * finance.macrs(years), TABLE_A1[years], atol=0.01)
    assert finance.macrs(years).sum() == pytest.approx(1)


def test_macrs_has_only_its_classes():
    with pytest.raises(InputError, match="no 4-year class"):
        finance.macrs(4)


def test_an_annuity_repays_its_loan_also_at_no_interest():
    assert_allclose(finance.annuity(np.array([0.1, 0]), 2), [1.21 / 2.1, 0.5])


def test_wacc_and_the_real_rate():
    assert finance.wacc(0.25, 0.1, 0.05, 0.2) == pytest.approx(0.055)
    assert finance.real_rate(0.155, 0.05) == pytest.approx(0.1)


def test_payback_counts_from_the_last_time_in_the_red():
    assert finance.payback_years(np.array([-100, 120, -60, 80.0])) == 2.5
    assert finance.payback_years(np.array([0, 5.0])) == 0


def test_payback_reads_a_series_by_position_whatever_its_years():
    assert finance.payback_years(pd.Series([-100, 40, 40, 40, 80], range(-1, 4))) == 2.5


def test_a_perpetuity_pays_the_interest_alone():
    assert finance.annuity(0.07, np.inf) == 0.07


def test_each_row_of_incomes_carries_its_own_losses():
    assert_allclose(finance.tax_due([[-10, 4], [10, 20]], 0.5), [[0, 0], [5, 10]])


def test_irr():
    assert finance.irr(np.array([-100, 0, 121.0])) == pytest.approx(0.1)
    assert np.isnan(finance.irr(np.array([100, 5.0])))


# -100 (1 - 0.4x)(1 - 1.7x) in x = 1 / (1 + r): no present value at -60% and at 70%.
TWO_ROOTS = np.array([-100, 210, -68.0])


@pytest.mark.parametrize(("hurdle", "rate"), [(None, 0.7), (0.05, 0.7), (0.7, 0.7), (0.9, 0.7)])
def test_a_last_outlay_does_not_give_a_false_irr(hurdle, rate):
    assert_allclose(finance.irr_roots(TWO_ROOTS), [-0.6, 0.7])
    assert finance.irr(TWO_ROOTS, hurdle) == pytest.approx(rate)


def test_there_is_no_irr_where_no_root_agrees_with_the_npv():
    # The first loses at 10%, with both roots above that. The second gains, with nothing put in.
    assert_allclose(finance.irr_roots(np.array([-100, 270, -180.0])), [0.2, 0.5])
    assert np.isnan(finance.irr(np.array([-100, 270, -180.0]), 0.1))
    assert np.isnan(finance.irr(np.array([-1e-14, 100, -40.0]), 0.1))
    assert finance.irr(np.array([100, -121.0])) == pytest.approx(0.21)


def test_an_annuity_loan_pays_the_same_sum_each_year():
    principal, interest = finance.loan_schedule(210, 0.1, 2, 3, level=True)
    assert_allclose([principal, interest], [[0, 100, 110, 0], [0, 21, 11, 0]])
    assert_allclose(finance.loan_schedule(210, 0, 2, 2, level=True)[0], [0, 105, 105])


def test_spending_is_carried_forward_to_year_0():
    factors = finance.construction_factor(np.array([0.1, 0.1, 0]), np.array([3, 1, 4]))
    assert_allclose(factors, [(1.21 + 1.1 + 1) / 3, 1, 1])


def test_levelised_cost_discounts_output_too():
    assert levelised_cost([100, 11], [0, 55], 0.1) == pytest.approx(2.2)
    assert levelised_cost([100, 11], [0, 0], 0.1) == np.inf
