"""Public schemes and own support, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hylib
from tests.plants import by_year, hours, small, steady, trace

YEAR = hours("2021", "2022")


def from_the_grid(kg_per_kg, scheme, **changes):
    """A grid-only plant whose hydrogen has this intensity, at no discount for 20 years."""
    keys = {"wind": None, "market__prices": trace([40, 40]), "finance__discount_rate": 0}
    keys |= {"electrolyser__capacity_mw": 10, "emissions__intensity_t_per_mwh": kg_per_kg / 50}
    keys |= {"start_year": 2028, "finance__inflation_rate": 0, "market__price_factor": 1}
    return hylib.evaluate(steady(**keys | changes, incentive__scheme=scheme))


def topped_up(wind, scheme, **changes):
    """10 MW, always full: 1,752 t a year, from this output of a 10 MW farm and the grid."""
    farm = {"capacity_mw": 10, "trace": wind if isinstance(wind, pd.Series) else on_year(wind)}
    keys = {"wind": farm, "market__prices": by_year([40]), "incentive__exchange_rate": 1}
    return from_the_grid(25, scheme, **keys | changes)


def on_year(values):
    return pd.Series(np.asarray(values, float), YEAR)


def saving(result):
    return result.summary["lcoh_per_kg"] - result.summary["lcoh_after_incentives_per_kg"]


@pytest.mark.parametrize(
    ("kg_per_kg", "size", "verdicts"),
    [(0.6, 10, ["pass", "pass"]), (0.61, 10, ["fail", "pass"]), (0, 9.9, ["pass", "fail"])],
)
def test_the_hpti_pays_two_dollars_for_half_of_twenty_years(kg_per_kg, size, verdicts):
    result = from_the_grid(kg_per_kg, "HPTI", electrolyser__capacity_mw=size)
    paid = "fail" not in verdicts
    assert result.eligibility["verdict"].tolist() == [*verdicts, "pass"]
    assert result.summary["qualifies"] == result.summary["qualifying_share"] == paid
    assert saving(result) == pytest.approx(1 if paid else 0)
    assert "estimate of eligibility" in result.notes[-1]


@pytest.mark.parametrize(("batch", "share"), [("yearly", 0), (None, 334 / 365), ("hourly", 0.95)])
def test_the_hpti_pays_by_batch(batch, share):
    wind = np.arange(8760) >= 438  # still for most of January
    result = topped_up(wind, "HPTI", incentive__batch=batch)
    assert result.summary["qualifying_share"] == pytest.approx(share)
    assert result.annual["credits"][1] == pytest.approx(2 * 1_752_000 * share)


def test_an_hourly_batch_needs_hourly_matching():
    with pytest.raises(hylib.InputError, match="match hourly, or choose a longer batch"):
        from_the_grid(0, "HPTI", incentive__batch="hourly", incentive__matching="yearly")


@pytest.mark.parametrize("batch", ["hourly", "monthly", "yearly"])
def test_an_ageing_stack_takes_a_batch_over_the_limit(batch):
    keys = {"electrolyser__degradation_per_year": 0.02, "incentive__batch": batch}
    credits = from_the_grid(0.57, "HPTI", **keys).annual["credits"]
    assert (credits[1:6] > 0).tolist() == [True, True, True, False, False]  # 0.57 / 0.98³ = 0.606


@pytest.mark.parametrize(
    ("scheme", "given", "paid"),
    [
        ("HPTI", {}, 2),
        ("HPTI", {"indexed": True}, 2 * 1.03**5),
        ("HPTI", {"credit_per_kg": 1}, 2 + 1.03**5),
        ("HPTI", {"credit_per_kg": 1, "indexed": True}, 2 + 1.03**5),
        ("45V", {"indexed": False}, 3),
        ("45V", {"credit_per_kg": 1, "indexed": False}, 3 * 1.03**5 + 1),
    ],
)
def test_indexed_governs_ones_own_credit_and_only_without_one_the_schemes(scheme, given, paid):
    keys = {f"incentive__{key}": value for key, value in given.items()}
    keys |= {"finance__inflation_rate": 0.03, "incentive__exchange_rate": 1}
    credits = from_the_grid(0, scheme, **keys).cash_flow["credits"]
    assert credits[5] / 1_752_000 == pytest.approx(paid)


def test_the_hpti_loses_value_from_the_price_year():
    keys = {"finance__inflation_rate": 0.03, "price_year": 2025, "start_year": 2030}
    credit = from_the_grid(0, "HPTI", **keys).annual["credits"][1]
    assert credit / 1_752_000 == pytest.approx(2 / 1.03**5)


def test_45v_pays_from_2023_for_what_is_left_of_ten_years():
    credits = topped_up(np.ones(8760), "45V", start_year=2021).annual["credits"]
    assert credits.index[credits > 0].tolist() == list(range(3, 11))


@pytest.mark.parametrize(
    ("start", "years"),
    [(2026, [0, 0.5, *[1] * 9, 0.5]), (2035, [*[1] * 5, 0.5, *[0] * 6]), (2041, [0] * 12)],
)
def test_the_hpti_counts_from_july_2027_to_june_2040(start, years):
    result = from_the_grid(0, "HPTI", start_year=start)
    assert_allclose(result.annual["credits"][1:13] / (2 * 1_752_000), years)
    assert result.summary["qualifies"] == any(years)


@pytest.mark.parametrize("poor", [0.9, 0.8])
@pytest.mark.parametrize("mode", ["mean", "in order"])
def test_each_year_of_the_record_qualifies_by_itself(poor, mode):
    result = topped_up(by_year([1, poor, 1]), "HPTI", series_years=mode)
    assert result.by_year["qualifies"].tolist() == [True, False, True]
    shares = [2 / 3] * 10 if mode == "mean" else np.resize([1, 0, 1], 10)
    assert_allclose(result.annual["credits"][1:11] / (2 * 1_752_000), shares)
    assert result.summary["qualifying_share"] == pytest.approx(np.mean(shares))
    assert result.eligibility["value"].iloc[0] == pytest.approx(25 * (1 - poor))


@pytest.mark.parametrize("matching", ["hourly", "yearly"])
@pytest.mark.parametrize(
    ("kg_per_kg", "usd"), [(0.44, 3), (0.45, 1.002), (1.5, 0.75), (2.5, 0.6), (4, 0.6), (4.01, 0)]
)
def test_the_tiers_of_45v(kg_per_kg, usd, matching):
    keys = {"incentive__exchange_rate": 1.5, "incentive__matching": matching}
    assert saving(from_the_grid(kg_per_kg, "45V", **keys)) == pytest.approx(usd * 1.5 / 2)


def regulation(**changes):
    """26 CFR 1.45V-4(a)(2): 2,400 t a year, on wind for 23 hours a day and the grid for one."""
    size = 2400 * 50 / 8760
    keys = {"electrolyser__capacity_mw": size, "wind__capacity_mw": size}
    keys |= {"emissions__intensity_t_per_mwh": 2 * 24 / 50}  # 2 kg/kg over the year
    return topped_up(YEAR.hour > 0, "45V", **keys | changes)


def test_the_examples_of_the_45v_regulation_and_the_end_of_yearly_matching():
    assert_allclose(regulation().annual["credits"][1:11], 6_900_000, rtol=0, atol=0.01)
    assert regulation().summary["qualifying_share"] == pytest.approx(23 / 24)
    yearly = regulation(incentive__matching="yearly").annual["credits"][1:5]  # 2028 to 2031
    assert_allclose(yearly, [1_800_000, 1_800_000, 6_900_000, 6_900_000], rtol=0, atol=0.01)


def test_45v_rates_no_hour_where_the_year_is_over_its_limit():
    assert saving(topped_up(YEAR.hour > 5, "45V")) == 0  # 6.25 kg/kg


def test_45v_rates_unmatched_power_at_the_years_mean_intensity():
    emissions = {"intensity": on_year(np.where(YEAR.hour == 0, 0, 0.48))}
    result = topped_up(YEAR.hour > 0, "45V", emissions=emissions)
    assert result.summary["emissions_kg_per_kg"] == 0
    assert result.eligibility["value"].iloc[0] == pytest.approx(50 * 0.46 / 24)


@pytest.mark.parametrize(("year", "usd"), [(2022, 3), (2024, 3.11), (2026, 3.28)])
def test_45v_is_restated_in_the_price_year(year, usd):
    result = topped_up(np.ones(8760), "45V", price_year=year)
    assert result.annual["credits"][1] / 1_752_000 == pytest.approx(usd, abs=0.005)


@pytest.mark.parametrize(("start", "usd"), [(2031, 1.5), (2032, 0)])
def test_45v_needs_building_to_begin_by_2027(start, usd):
    with pytest.warns(hylib.DataWarning, match="begins by the end of 2027"):
        assert saving(topped_up(np.ones(8760), "45V", start_year=start)) == pytest.approx(usd)


@pytest.mark.parametrize("scheme", ["HPTI", "45V", "RFNBO"])
def test_a_dated_rule_warns_without_a_start_year(scheme):
    with pytest.warns(hylib.DataWarning, match="set start_year"):
        topped_up(np.ones(8760), scheme, start_year=None, incentive__matching="monthly")


def rfnbo(wind, prices=(30, 30), intensity=0.7, **changes):
    keys = {"market__prices": trace(prices), "emissions__intensity_t_per_mwh": intensity}
    keys |= {"start_year": 2028, "finance__life_years": 2, "incentive__scheme": "RFNBO"}
    keys |= {"incentive__exchange_rate": 1}
    return hylib.evaluate(small(wind, **keys | changes))


@pytest.mark.parametrize(("matching", "verdict"), [("hourly", "fail"), ("monthly", "pass")])
def test_rfnbo_turns_on_the_matching_period(matching, verdict):
    result = rfnbo([1, 0.1], incentive__matching=matching)
    assert result.eligibility["verdict"].tolist() == [verdict, verdict]
    assert result.summary["emissions_kg_per_kg"] == pytest.approx(14)
    assert saving(result) == 0


def test_rfnbo_matching_is_hourly_from_2030_and_never_yearly():
    with pytest.warns(hylib.DataWarning, match="never allows yearly matching"):
        result = rfnbo([1, 0.1], incentive__matching="yearly", finance__life_years=4)
    assert result.summary["qualifying_share"] == pytest.approx((1 + 1 + 0.5 + 0.5) / 4)


@pytest.mark.parametrize(("intensity", "share"), [(0.05, (1 + 0.2) / 2), (0.7, 0.5)])
def test_rfnbo_output_is_renewable_as_its_input_is_if_the_hour_saves_70_percent(intensity, share):
    assert rfnbo([1, 0.1], intensity=intensity).summary["qualifying_share"] == pytest.approx(share)


@pytest.mark.parametrize(("price", "share"), [(32, 1), (33, 0.5)])
def test_an_hour_at_20_euros_or_less_meets_the_rfnbo_time_rule(price, share):
    result = rfnbo([1, 0.1], prices=[90, price], incentive__exchange_rate=1.6)
    assert result.summary["qualifying_share"] == share
    assert result.summary["matched_hourly"] == 0.6


@pytest.mark.parametrize("matching", ["hourly", "monthly"])
@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
@pytest.mark.filterwarnings("ignore:RFNBO pays no credit")
def test_cheap_power_is_not_renewable_without_a_farm(matching, dispatch):
    keys = {"wind": None, "incentive__matching": matching, "market__dispatch": dispatch}
    result = steady(
        market__prices=trace([10, 10]),
        emissions__intensity_t_per_mwh=0.6,
        incentive={"scheme": "RFNBO", "exchange_rate": 1},
        start_year=2028,
        **keys,
    )
    result = hylib.evaluate(result)
    assert result.summary["qualifying_share"] == 0
    assert result.eligibility["verdict"].tolist() == ["fail", "fail"]
    assert result.eligibility["value"].tolist() == pytest.approx([30, 0])


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({}, 0.7),
        ({"supply__mode": "ppa"}, 0.7),
        ({"market__export_limit_mw": 1}, 0.6),
        ({"wind__capacity_mw": 20}, 1),
    ],
)
def test_cheap_hours_count_only_up_to_the_farms_unclaimed_output(changes, share):
    # The farm gives 7 MW and then none. The plant takes 5 MW in both hours, and buys in the second.
    result = rfnbo([0.7, 0], prices=[90, 10], **changes)
    assert result.summary["qualifying_share"] == pytest.approx(share)


def test_the_rfnbo_price_rule_asks_for_a_rate():
    with pytest.warns(hylib.DataWarning, match="20 EUR/MWh or less would count as matched"):
        rfnbo([1, 0.1], incentive__exchange_rate=None)


def test_a_users_own_credit_and_grant_reach_the_cash_flow():
    incentive = {"credit_per_kg": 1, "credit_years": 5, "capital_grant": 1_752_000}
    result = hylib.evaluate(steady(incentive=incentive, finance__discount_rate=0))
    assert saving(result) == pytest.approx(0.25 + 0.1)
    flows = result.cash_flow
    assert flows["credits"][[5, 6]].tolist() == pytest.approx([876_000 * 1.025**5, 0])
    assert flows["loan"][0] == pytest.approx(0.7 * (24.5e6 - 1_752_000))
    fixed = hylib.evaluate(steady(incentive=incentive | {"indexed": False})).cash_flow
    assert fixed["credits"][5] == pytest.approx(876_000)
