"""Inputs on different bases draw a warning whose advice silences it and gives the right value.

Right values are worked out by hand, from the published indices and rates, or are those of the same
plant with its inputs on one basis.
"""

import json
import re
import tomllib
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hylib
from hylib.cli import main
from hylib.errors import DataWarning, InputError
from hylib.files import DATA
from hylib.report.excel import write_excel
from tests.plants import by_year, dotted, hours

US_PRICES = {2019: 98.78, 2022: 113.08, 2025: 124.39}  # the consumer price index
EURO_PRICES = {2019: 99.70, 2020: 100, 2025: 122.56}
WIND = {"capacity_mw": 20, "trace": [0.5] * 8760}
SUN = np.tile(np.maximum(-np.cos((np.arange(24) + 0.5) * np.pi / 12), 0), 365)


def plant(costs="us-2025", **changes):
    electrolyser = {"capacity_mw": 10, "technology": "alkaline"}
    tables = {"costs": costs, "electrolyser": electrolyser, "wind": WIND}
    return hylib.Scenario(**tables).replace(dotted(changes))


def buyer(prices, unit="USD/MWh", **changes):
    return plant(wind=None, market={"prices": {"path": prices, "unit": unit}}, **changes)


def heard(call, *arguments):
    """What a call warns of, by code."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*arguments)
    found = [each.message for each in caught if isinstance(each.message, DataWarning)]
    return {warning.code: warning for warning in found}


def cured(scenario, code):
    """The result once the first advice of the only warning is followed. A warning is an error."""
    found = heard(hylib.evaluate, scenario)
    assert list(found) == [code]
    setting = r'[\w.]+ = (?:"[^"]+"|[\d.]*\d)'
    advice = re.search(rf"set ({setting}(?: and {setting})*)", str(found[code]))[1]
    changes = {}
    for each in re.findall(setting, advice):
        key, _, value = each.partition(" = ")
        changes[key] = tomllib.loads(f"value = {value}")["value"]
    assert found[code].key in changes
    return hylib.evaluate(scenario.replace(changes))


def lcoh(scenario):
    return hylib.evaluate(scenario).summary["lcoh_per_kg"]


def solar(trace, **changes):
    return plant(wind=None, solar={"capacity_mw": 15, "trace": trace}, **changes)


@pytest.fixture
def pvwatts(tmp_path):
    """A farm of 1,340 kW DC, whose inverters of 1,000 kW follow `SUN`."""
    lines = ["DC System Size (kW):,1340", "DC to AC Size Ratio:,1.34", ""]
    lines.append("Month,Day,Hour,AC System Output (W)")
    for time, output in zip(hours("2019", "2020"), SUN, strict=True):
        lines.append(f"{time.month},{time.day},{time.hour},{1e6 * output:.1f}")
    (tmp_path / "pv.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "pv.csv"


def test_a_trace_per_kw_dc_beside_a_cost_per_kw_ac(pvwatts):
    result = cured(solar(pvwatts), "dc-trace-ac-cost")
    assert result.summary["generation_capacity_factor"] == pytest.approx(SUN.mean())
    assert result.summary["lcoh_per_kg"] == pytest.approx(lcoh(solar(SUN)))


def test_a_trace_per_kwp_is_advised_the_usual_ratio_and_is_clipped():
    table = pd.DataFrame({"yield (kWh/kWp)": 0.9 * SUN}, hours("2019", "2020"))
    result = cured(solar(table), "dc-trace-ac-cost")
    expected = np.minimum(1.3 * 0.9 * SUN, 1).mean()
    assert result.summary["generation_capacity_factor"] == pytest.approx(expected)


def test_a_trace_per_kw_dc_suits_a_ppa_or_a_cost_of_one_s_own(pvwatts):
    assert not heard(hylib.evaluate, solar(pvwatts, supply__mode="ppa"))
    own = hylib.evaluate(solar(pvwatts, solar__capex_per_kw=1050))
    assert any("per kW DC" in line for line in own.assumptions)


def test_a_converted_trace_is_saved_and_is_not_converted_twice(tmp_path):
    scenario = solar({"path": SUN / 1.25, "dc_ac_ratio": 1.25})
    scenario.save(tmp_path / "plant.toml")
    assert lcoh(hylib.Scenario.load(tmp_path / "plant.toml")) == pytest.approx(lcoh(solar(SUN)))
    table = pd.DataFrame({"yield (kWh/kWac)": SUN}, hours("2019", "2020"))
    with pytest.raises(InputError, match="per kW AC already"):
        hylib.evaluate(solar({"path": table, "dc_ac_ratio": 1.3}))


@pytest.mark.parametrize(
    ("prices", "unit", "changes", "expected"),
    [
        (by_year([40], 2019), "USD/MWh", {}, 40 * US_PRICES[2025] / US_PRICES[2019]),
        (by_year([40], 2019), "/MWh", {}, 40 * US_PRICES[2025] / US_PRICES[2019]),
        (by_year([40], 2025), "USD/MWh", {"price_year": 2022}, 40 * 113.08 / 124.39),
        (
            by_year([40], 2019),
            "EUR/MWh",
            {"market__exchange_rate": 1.13},
            40 * 1.13 * EURO_PRICES[2025] / EURO_PRICES[2019],
        ),
        (
            by_year([20, 100], 2021),
            "USD/MWh",
            {},
            (20 / 104.70 + 100 / US_PRICES[2022]) / 2 * US_PRICES[2025],
        ),
    ],
)
def test_prices_of_another_year_s_money(prices, unit, changes, expected):
    result = cured(buyer(prices, unit, **changes), "price-year")
    assert result.summary["purchase_price_per_mwh"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "changes"),
    [
        ("USD/MWh", {"price_year": 2019}),
        ("USD/MWh", {"market__price_factor": 1}),
        ("USD/MWh", {"market__exchange_rate": 1.26}),
        ("EUR/MWh", {"market__exchange_rate": 1.39}),  # 1.13, and 23% of inflation
    ],
)
def test_prices_that_are_restated_or_kept_on_purpose_draw_no_warning(unit, changes):
    assert not heard(hylib.evaluate, buyer(by_year([40], 2019), unit, **changes))


def test_prices_from_before_the_index_still_warn_and_can_be_kept():
    result = cured(buyer(by_year([40], 2005)), "price-year")
    assert result.summary["purchase_price_per_mwh"] == pytest.approx(40)


def test_prices_that_are_restated_twice_warn():
    twice = buyer(by_year([40], 2019), market__exchange_rate=1.26, market__price_factor=1.26)
    result = cured(twice, "exchange-rate-needless")
    assert result.summary["purchase_price_per_mwh"] == pytest.approx(40 * 1.26)


@pytest.mark.parametrize("costs", ["europe-2025", "us-2025", "australia-2025"])
def test_a_set_s_upkeep_beside_a_quote_with_its_own_epc(costs):
    quote = plant(costs, electrolyser__capex_per_kw=1100, electrolyser__epc_fraction=1.0)
    all_in = plant(costs, electrolyser__capex_per_kw=2200)
    result = cured(quote, "upkeep-of-equipment")
    assert result.summary["lcoh_per_kg"] == pytest.approx(lcoh(all_in), rel=1e-5)


def test_a_quote_for_bare_equipment():
    usual = plant("europe-2025")
    key = "electrolyser.capex_per_kw"
    quote = usual.replace({key: 0.55 * usual[key]})
    result = cured(quote, "installation-left-out")
    assert result.summary["lcoh_per_kg"] == pytest.approx(lcoh(usual), rel=1e-5)
    assert not heard(hylib.evaluate, quote.replace({"electrolyser.epc_fraction": 0}))
    assert not heard(hylib.sweep, usual, {key: [500, 2000]})


def year_of(year):
    return by_year([0.5], year)


def without_leap_day(year):
    index = hours(str(year), str(year + 1))
    index = index[(index.month != 2) | (index.day != 29)]
    return pd.DataFrame({"wind_speed_100m": 8.0}, index)


def trader(farm, prices, **changes):
    market = {"prices": prices, "dispatch": "optimal", "price_factor": 1}
    return plant(wind={"capacity_mw": 20, **farm}, market=market, **changes)


@pytest.mark.parametrize(
    ("farm", "prices", "is_paired"),
    [
        ({"trace": year_of(2019)}, by_year([40], 2019), True),
        ({"trace": year_of(2013)}, by_year([40], 2019), False),
        ({"trace": [0.5] * 8760}, by_year([40], 2019), False),
        ({"trace": [0.5] * 8760}, [40.0] * 8760, True),
        ({"trace": by_year([0.5, 0.4], 2018)}, by_year([40], 2019), False),
        ({"trace": year_of(2019)}, by_year([40, 50], 2018), False),
        (
            {"weather": {"path": without_leap_day(2012), "elevation_m": 0}},
            by_year([40], 2019),
            False,
        ),
        (
            {"weather": {"path": without_leap_day(2012), "elevation_m": 0}},
            by_year([40], 2012),
            True,
        ),
    ],
)
def test_weather_that_did_not_make_the_prices(farm, prices, is_paired):
    found = heard(hylib.evaluate, trader(farm, prices))
    assert ("unpaired-weather" not in found) == is_paired


def test_under_the_rule_unpaired_weather_is_an_assumption():
    scenario = trader({"trace": year_of(2013)}, by_year([40], 2019), market__dispatch="rule")
    assert any("(2013)" in line for line in hylib.evaluate(scenario).assumptions)


@pytest.mark.parametrize("start_year", [2029, None])
def test_a_forecast_is_not_averaged_in_silence(start_year):
    finance = {"life_years": 3, "discount_rate": 0.1}
    scenario = buyer(by_year([100, 60, 20], 2029), start_year=start_year, finance=finance)
    annual = cured(scenario, "forecast-averaged").annual
    bought = annual["bought_mwh"].iloc[1:]
    assert list(annual["spot_purchases"].iloc[1:] / bought) == pytest.approx([100, 60, 20])
    assert not heard(hylib.evaluate, scenario.replace({"series_years": "mean"}))


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"start_year": 2029, "finance__life_years": 5}, "forecast-repeats"),
        ({"start_year": 2027, "finance__life_years": 3}, "forecast-starts-late"),
    ],
)
def test_a_forecast_that_does_not_cover_the_life(changes, code):
    scenario = buyer(by_year([100, 60, 20], 2029), series_years="in order", **changes)
    result = cured(scenario, code)
    assert (result.scenario.start_year, result.scenario.finance.life_years) == (2029, 3)


def test_advice_to_shorten_the_life_shortens_a_longer_loan_too():
    forecast = by_year([100, 60, 20], 2029)
    scenario = buyer(forecast, series_years="in order", finance__loan_term_years=15)
    assert cured(scenario, "forecast-repeats").scenario.finance.loan_term_years == 3


@pytest.mark.parametrize(
    ("market", "varied", "moneys", "paid"),
    [
        ({"prices": by_year([50], 2025)}, "currency", ["USD", "EUR"], [50, 50 / 1.13]),
        (
            {"prices": by_year([50], 2019), "price_factor": US_PRICES[2025] / US_PRICES[2019]},
            "price_year",
            [2022, 2025],
            [50 * US_PRICES[year] / US_PRICES[2019] for year in (2022, 2025)],
        ),
    ],
)
def test_a_sweep_of_the_money_does_not_relabel_one_s_own_prices(market, varied, moneys, paid):
    scenario = plant(wind=None, market=market)
    (warning,) = heard(hylib.sweep, scenario, {varied: moneys}).values()
    assert warning.code == "own-money-relabelled"
    values = re.findall(rf"{warning.key} = ([\d.]+) in", str(warning))
    cases = pd.DataFrame({varied: moneys, warning.key: list(map(float, values))})
    table = hylib.sweep(scenario, cases)
    assert list(table["purchase_price_per_mwh"]) == pytest.approx(paid, rel=1e-4)


def test_each_currency_may_have_prices_of_its_own():
    prices = pd.Series([by_year([50], 2025), by_year([70], 2025)], dtype=object)
    cases = pd.DataFrame({"currency": ["USD", "EUR"], "market.prices": prices})
    assert not heard(hylib.sweep, plant(), cases)


def test_a_value_that_a_study_tries_on_purpose_is_not_taken_for_a_slip():
    scenario = buyer(by_year([40], 2025), "EUR/MWh", market__exchange_rate=1.13)
    capex = "electrolyser.capex_per_kw"
    ranges = {capex: (500, 2000), "market.exchange_rate": (0.8, 1.4)}
    assert not heard(hylib.sensitivity, scenario, ranges)
    target = lcoh(scenario.replace({capex: 500, "electrolyser.epc_fraction": 0}))
    assert not heard(hylib.solve_for, scenario, capex, target, (100, 2000))
    slip = scenario.replace({capex: 500, "market.exchange_rate": 0.885})
    found = heard(hylib.sensitivity, slip, ranges)
    assert set(found) == {"installation-left-out", "exchange-rate-unlikely"}


def test_a_sweep_of_the_currency_gives_each_row_s_own_value():
    scenario = plant("australia-2025", electrolyser__capex_per_kw=1500)
    currencies = ["AUD", "EUR", "JPY"]
    (warning,) = heard(hylib.sweep, scenario, {"currency": currencies}).values()
    assert (warning.code, warning.key) == ("own-money-relabelled", "electrolyser.capex_per_kw")
    values = re.findall(r"capex_per_kw = ([\d.]+) in", str(warning))
    cases = pd.DataFrame({"currency": currencies, warning.key: list(map(float, values))})
    costs = hylib.sweep(scenario, cases)["lcoh_per_kg"]
    per_euro = np.array([1.7518, 1, 169.04])
    assert list(costs / per_euro) == pytest.approx([costs[1]] * 3, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "vary", "keys"),
    [
        ({}, {"currency": ["USD", "EUR"]}, []),
        ({"additional__upfront": 1e6}, {"price_year": [2020, 2025]}, ["additional.upfront"]),
        (
            {"incentive": {"scheme": "45V", "exchange_rate": 0.87}, "start_year": 2027},
            {"currency": ["EUR", "GBP"]},
            ["incentive.exchange_rate"],
        ),
    ],
)
def test_only_one_s_own_numbers_are_relabelled(changes, vary, keys):
    found = heard(hylib.sweep, plant(**changes), vary)
    assert [warning.key for warning in found.values()] == keys


@pytest.mark.parametrize("rate", [1.7518, 1.6, 57])
def test_a_scheme_s_rate_that_is_upside_down_or_far_out(rate):
    incentive = {"scheme": "HPTI", "exchange_rate": rate}
    scenario = plant("australia-2025", currency="EUR", start_year=2029, incentive=incentive)
    credits = cured(scenario, "exchange-rate-unlikely").annual["credits"]
    right = hylib.evaluate(scenario.replace({"incentive.exchange_rate": 1 / 1.7518}))
    assert credits.sum() == pytest.approx(right.annual["credits"].sum(), rel=1e-4)


def test_a_market_s_rate_that_is_upside_down_though_near_to_one():
    scenario = buyer(by_year([40], 2025), "EUR/MWh", market__exchange_rate=0.885)
    result = cured(scenario, "exchange-rate-unlikely")
    assert result.summary["purchase_price_per_mwh"] == pytest.approx(40 * 1.13)
    for rate in (1.0, 1.05, 1.35):
        assert not heard(hylib.evaluate, scenario.replace({"market.exchange_rate": rate}))


@pytest.mark.parametrize("technology", ["alkaline", "SOEC"])
def test_a_set_in_older_money_reads_its_base_as_that_is(tmp_path, technology):
    water = 5 * 122.83 / 100 / 1.7518 * EURO_PRICES[2020] / EURO_PRICES[2025]
    (tmp_path / "ours.toml").write_text(
        'currency = "EUR"\nprice_year = 2020\nbased_on = "europe-2025"\n'
        f"[electrolyser]\nwater_price_per_kl = {water}"
    )
    base = plant("europe-2025", price_year=2025, electrolyser__technology=technology)
    assert lcoh(base.replace({"costs": tmp_path / "ours.toml"})) == pytest.approx(lcoh(base))


def test_one_s_own_projection_is_not_held_flat_in_silence(tmp_path):
    (tmp_path / "ours.toml").write_text(
        'currency = "EUR"\nprice_year = 2025\nbased_on = "europe-2025"\n'
        "[wind]\ncapex_per_kw = { 2025 = 1500, 2030 = 1400 }"
    )
    assert not heard(hylib.evaluate, plant(tmp_path / "ours.toml", start_year=2030))
    result = cured(plant(tmp_path / "ours.toml", start_year=2040), "projection-held-flat")
    assert result.scenario.wind.capex_per_kw == 1400


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        lambda scenario: hylib.sweep(scenario, {"electrolyser.capacity_mw": [5, 10]}),
        lambda scenario: hylib.optimise(scenario, {"market.strike_per_mwh": (0, 100)}),
        lambda scenario: hylib.sensitivity(scenario, ["finance.discount_rate"]),
        lambda scenario: hylib.uncertainty(
            scenario, {"finance.discount_rate": (0.05, 0.09)}, samples=16
        ),
    ],
)
def test_the_studies_pass_the_warnings_on(study):
    assert "price-year" in heard(study, buyer(by_year([40], 2019)))


@pytest.fixture
def unstated():
    """A plant that leaves everything to be assumed."""
    speeds = pd.DataFrame({"ws80m": 7.0}, hours("2013", "2014"))
    return plant(
        start_year=2027,
        solar={"capacity_mw": 10, "trace": SUN},
        wind={"capacity_mw": 20, "weather": {"path": speeds, "elevation_m": 0}},
        electrolyser__capex_per_kw=1500,
        market={"prices": by_year([40], 2025)},
        emissions={"intensity_t_per_mwh": 0.4},
        incentive={"scheme": "45V"},
    )


def test_the_assumptions_are_eight_short_lines_at_most(unstated):
    said = hylib.evaluate(unstated).assumptions
    words = [
        "us-2025",
        "include installation",
        "no outages",
        "per kW AC",
        "speeds in m/s, a default shear of 0.14",
        "those of 2025",
        "is not that which made the prices",
        "wage rules",
    ]
    assert all(word in line for word, line in zip(words, said, strict=True))
    assert max(map(len, said)) < 120


def test_what_is_stated_is_not_assumed():
    stated = plant(electrolyser__availability=1, electrolyser__degradation_per_year=0)
    assert hylib.evaluate(stated).assumptions == (stated.cost_basis,)


def test_the_assumptions_stand_under_the_title(tmp_path, capsys):
    scenario = plant(name="A plant")
    result = hylib.evaluate(scenario)
    first, second = result.assumptions
    assert str(result).splitlines()[:4] == ["A plant", "Assumed:", f"  - {first}", f"  - {second}"]
    assert f"<li>{second}</li>" in result._repr_html_().partition("<table")[0]

    scenario.save(tmp_path / "plant.toml")
    assert main(["evaluate", str(tmp_path / "plant.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["assumptions"] == [first, second]

    write_excel(result, tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx", read_only=True)
    assert second in book["Summary"]["A4"].value
    book.close()


@pytest.mark.parametrize("data", ["source_data", "no_source_data"])
@pytest.mark.parametrize("path", sorted((DATA / "examples").glob("*.toml")), ids=lambda p: p.stem)
def test_the_examples_draw_no_warning(request, path, data):
    request.getfixturevalue(data)
    assert not heard(hylib.evaluate, hylib.Scenario.load(path))
