from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from hylib import InputError, scorecard
from hylib.papers import compared
from hylib.papers.compared import tables

# 1,000 A$/kW makes 87.6 kg a year for ten years, from 50 kWh/kg at 40 A$/MWh.
PLAIN = compared.Terms(
    capex_per_kw=1000,
    electricity_per_mwh=40,
    utilisation=0.5,
    operating_share=0.75,
    sec_kwh_per_kg=50,
    degradation_per_year=0,
    discount_rate=0,
    life_years=10,
    om_fraction=0.02,
    stack_cost_fraction=0.3,
    stack_life_hours=50_000,
    consumables_per_kg=0.1,
)


@pytest.fixture(scope="module")
def cases():
    return compared.headlines()


@pytest.mark.parametrize(
    ("paper", "lifetime_cost", "water"),
    [
        ("Hinkley", 1200, 0),
        ("Khan", 1200 + 250, 0.1),  # no stack in 43,800 full-load hours
        ("HySupply", 1200 + 300, 0.1),  # one in year 8, at 6,570 operating hours a year
        ("Rezaei", 1200 + 300 * 0.9**8, 0.1),
        ("Glenk", 1200 + 300, 0.1),  # undiscounted, all tax comes back as depreciation
    ],
)
def test_each_method_on_a_plant_worked_by_hand(paper, lifetime_cost, water):
    cost = compared.lcoh(PLAIN.replace(accounting=paper))
    assert cost == pytest.approx(lifetime_cost / 876 + 2 + water)


def test_money_moves_by_the_price_index_or_the_exchange_rate():
    rates = compared.Rates(aud_per_usd=1.5)
    factors = [rates.factor(paper) for paper in ("Hinkley", "Khan", "Rezaei", "Glenk")]
    assert factors == pytest.approx([464.4 / 430.7, 1, 464.4 / 477.7, 1.5], rel=1e-3)


def test_the_common_terms_give_each_papers_own_answer(cases):
    for case in cases.values():
        assert compared.lcoh(case.terms) == pytest.approx(case.lcoh_per_kg, abs=0.005)


def test_a_bridge_is_the_same_both_ways_and_leaves_little(cases):
    for start, end in pairwise(cases.values()):
        there, back = compared.bridge(start, end), compared.bridge(end, start)
        np.testing.assert_allclose(there, -back, atol=1e-9)
        assert abs(there["Remainder"]) < 0.01


def test_a_battery_changes_only_utilisation_and_electricity(cases):
    shares = tables.bridges(dict(list(cases.items())[:2])).iloc[:, 0]
    assert list(shares[shares.abs() > 1e-9].index) == ["Utilisation", "Electricity"]


def test_a_plant_cannot_be_used_for_longer_than_it_runs():
    with pytest.raises(InputError, match=r"utilisation = 0\.8 is above operating_share = 0\.75"):
        compared.lcoh(PLAIN.replace(utilisation=0.8))


def test_a_forecast_is_set_against_glenks_curve():
    rates = compared.Rates(aud_per_usd=2)
    row = tables.forecasts("past", rates).loc["PEM", "Khan"]
    glenk = tables.PAPERS["Glenk"]
    assert row["Curve"] == pytest.approx(2 * glenk.settled(glenk.case()).capex_per_kw)
    edge = tables.learning_band("PEM", "past", rates, np.array([row["Percentile"] / 100]))
    assert edge.loc[2030].item() == pytest.approx(1038 * 1.4, rel=1e-3)


def test_each_forecast_includes_installation_as_glenks_price_does():
    rates = compared.Rates()
    central = tables.forecasts("policy", rates)["Central"]
    assert central["alkaline", "Khan"] == pytest.approx(1060 * 1.4)
    assert central["PEM", "Hinkley"] == pytest.approx(1100 * 1.12 * rates.factor("Hinkley"))
    assert central["PEM", "Rezaei"] == pytest.approx(919 * rates.factor("Rezaei"))


def test_glenks_fixed_cost_pays_for_a_stack_at_its_present_value():
    plant = PLAIN.replace(accounting="Glenk", discount_rate=0.05)
    discounted_kg = sum(87.6 / 1.05**year for year in range(1, 11))
    added = compared.lcoh(plant) - compared.lcoh(plant.replace(stack_cost_fraction=0))
    assert added == pytest.approx(300 / 1.05**8 / discounted_kg)


def test_a_cost_that_no_paper_prints_is_not_marked_as_published(cases):
    printed = {name: scorecard.published(paper.PAPER) for name, paper in tables.PAPERS.items()}
    answers = tables.answers(cases, compared.Rates(), pd.concat(printed))
    assert list(answers.index[answers["Published"].isna()]) == ["HySupply: PV, 10 MW"]
    ax = compared.figures.answers(answers).axes[0]
    assert len(ax.lines[0].get_xdata()) == 5
    assert "4.31  (no paper prints this case)" in [text.get_text().strip() for text in ax.texts]
