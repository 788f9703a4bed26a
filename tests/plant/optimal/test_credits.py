"""Optimal dispatch with production credits, on cases worked by hand."""

import pytest
from numpy.testing import assert_allclose

import hylib
from tests.plant.optimal.test_against_programme import plant
from tests.plant.optimal.test_trading import trader
from tests.plants import dotted

#: Half of the time the farm fills the electrolyser. Otherwise power can be bought at 20 a MWh.
WIND = [1, 0]
PRICES = [20, 20]
HALF_TIME_KG = 200 * 8760 / 2
#: A 10 MW plant whose ten years of the HPTI keep their value.
HPTI = {
    "electrolyser__capacity_mw": 10,
    "emissions__intensity_t_per_mwh": 0.7,
    "incentive__scheme": "HPTI",
    "start_year": 2028,
    "finance__inflation_rate": 0,
}


def kg_by_year(scenario):
    return hylib.evaluate(scenario).annual["hydrogen_kg"][1:]


def test_ones_own_credit_makes_dearer_power_worth_using_within_its_term():
    # A MWh makes 20 kg, which fetch 60, or 80 with the credit.
    scenario = trader([0, 0], [50, 70], incentive={"credit_per_kg": 1, "credit_years": 5})
    assert_allclose(kg_by_year(scenario), [876_000] * 5 + [438_000] * 15)
    assert_allclose(hylib.evaluate(scenario).hourly["electrolyser_mw"], 5)


def test_it_buys_nothing_within_the_term_where_buying_would_lose_the_credit():
    # In two hours, the credit is 2 × 200 kg. Buying would gain 200 kg × 3, less 10 MWh × 30.
    result = hylib.evaluate(trader(WIND, [30, 30], **HPTI))
    assert_allclose(result.annual["hydrogen_kg"][1:], [HALF_TIME_KG] * 10 + [2 * HALF_TIME_KG] * 10)
    assert_allclose(result.annual["credits"][1:], [2 * HALF_TIME_KG] * 10 + [0] * 10)
    assert not result.hourly["bought_mw"].any()
    assert result.summary["qualifying_share"] == 1
    # A third of all its hydrogen is from the grid, at 35 kg CO2e/kg.
    assert result.summary["emissions_kg_per_kg"] == pytest.approx(35 / 3)
    assert "buys nothing" in " ".join(result.notes)


def test_it_gives_up_the_credit_where_buying_pays_more():
    result = hylib.evaluate(trader(WIND, PRICES, 9, **HPTI))
    assert_allclose(result.annual["hydrogen_kg"][1:], 2 * HALF_TIME_KG)
    assert result.summary["qualifying_share"] == 0


def test_it_buys_for_the_credit_where_the_grid_is_clean_enough():
    # At 70 a MWh, hydrogen at 3 a kg pays only with the credit.
    scenario = trader(WIND, [0, 70], **HPTI | {"emissions__intensity_t_per_mwh": 0.01})
    assert_allclose(kg_by_year(scenario), [2 * HALF_TIME_KG] * 10 + [HALF_TIME_KG] * 10)


def test_a_scheme_that_is_lost_does_not_spoil_the_plan_for_one_s_own_credit():
    # A MWh's hydrogen fetches 60, or 80 with one's own credit. The scheme would make that 120, but
    # bought power is too dirty for it. So only the hour at 70 is worth running in.
    own = {"incentive__credit_per_kg": 1, "incentive__credit_years": 10}
    scenario = trader([0, 0], [70, 110], **HPTI, **own)
    assert_allclose(kg_by_year(scenario), [HALF_TIME_KG] * 10 + [0] * 10)


def test_an_offtake_is_served_from_the_store_to_keep_the_credit():
    # The farm's power sells for 30, so without the credit it would buy at 20 in the other hour.
    keys = {"offtake__kg_per_hour": 100, "storage__capacity_t": 1}
    result = hylib.evaluate(trader(WIND, [30, 20], **HPTI, **keys))
    assert result.summary["demand_met"] == 1
    assert_allclose(result.annual["bought_mwh"][1:], [0] * 10 + [43_800] * 10)


def test_an_offtake_is_not_left_short_for_a_credit():
    result = hylib.evaluate(trader(WIND, PRICES, **HPTI, offtake__kg_per_hour=100))
    assert result.summary["demand_met"] == 1
    assert result.summary["qualifying_share"] == 0


@pytest.mark.filterwarnings("ignore:supply.transmission_per_mwh is above")
@pytest.mark.parametrize("seed", range(6))
def test_it_does_as_well_after_incentives_as_the_rule_and_as_never_buying(seed):
    scenario = plant(seed, **dotted(HPTI), **{"sales.hydrogen_price_per_kg": 4})[0]
    others = [{"market.dispatch": "rule"}, {"market.import_limit_mw": 0}]
    npv = hylib.evaluate(scenario).summary["npv"]
    for changes in others:
        assert npv >= hylib.evaluate(scenario.replace(changes)).summary["npv"] - 1e-3


@pytest.mark.parametrize("has_price", [True, False])
def test_each_design_of_a_sweep_gets_its_own_best_dispatch(has_price):
    scenario = trader(WIND, PRICES, 3 if has_price else None, **HPTI)
    vary = {"emissions.intensity_t_per_mwh": [0.01, 0.7], "market.price_factor": [0.1, 3]}
    table = hylib.sweep(scenario, vary)
    assert table["bought_mwh_per_year"].nunique() > 1
    for row in table.to_dict("records"):
        summary = hylib.evaluate(scenario.replace({key: row[key] for key in vary})).summary
        for key in ("lcoh_after_incentives_per_kg", "emissions_kg_per_kg", "hydrogen_t_per_year"):
            assert row[key] == pytest.approx(summary[key])
