import pytest

from hylib.inputs.money import conversion, inflation
from hylib.papers.compared import hindsight


@pytest.fixture(scope="module")
def plants():
    return hindsight.paper_plants("AUD")


def test_a_papers_purchase_price_gets_its_installation_and_todays_money():
    costs = hindsight.paper_costs("AUD").set_index(["paper", "technology", "year"])["cost"]
    # Khan's Table 1: 1,060 A$/kW in 2030, with indirect costs of 40%.
    expected = 1060 * 1.4 * inflation("AUD", 2020, 2025)
    assert costs["Khan", "alkaline", 2030] == pytest.approx(expected)


def test_every_installed_cost_outside_china_lies_above_glenks_band():
    surveys = hindsight.outcomes("plant_costs", "USD").query(
        "scope == 'installed' and region != 'China' and year < 2030 "
        "and technology not in ('solar', 'wind')"
    )
    tops = {
        kind: hindsight.price_band(kind, "policy", "USD")["top"] for kind in ("alkaline", "PEM")
    }
    tops["electrolyser"] = tops["alkaline"].combine(tops["PEM"], max)
    assert len(surveys) == 10
    for survey in surveys.itertuples():
        assert (survey.low + survey.high) / 2 > tops[survey.technology][survey.year]


def test_rezaeis_plant_keeps_its_economies_of_scale_at_todays_costs(plants):
    terms = hindsight.repriced(plants["Rezaei"], 2030, "AUD").terms
    assert terms.capex_scale == pytest.approx(100**-0.2)
    assert terms.electricity_scale == pytest.approx(100**-0.1)


@pytest.mark.parametrize("paper", ["Khan", "Glenk"])
def test_another_currency_changes_a_repriced_plant_by_the_exchange_rate_alone(plants, paper):
    in_dollars = hindsight.repriced(plants[paper], 2030, "AUD")
    in_euros = hindsight.repriced(hindsight.paper_plants("EUR")[paper], 2030, "EUR")
    rate = conversion("AUD", 2025, "EUR", 2025)
    assert in_euros.lcoh_per_kg == pytest.approx(rate * in_dollars.lcoh_per_kg)
