"""Cost sets. Expected values are worked from the sources' rows and the published indices."""

import pickle
import re

import pytest

import hylib
from hylib.cli import main
from hylib.errors import InputError
from hylib.files import DATA
from hylib.plant.scenario import KEYS, cost_sets
from hylib.plant.scenario.diagnostics import scenario_warnings

SETS = ["australia-2025", "europe-2025", "us-2025"]
HEAD = 'currency = "EUR"\nprice_year = 2025\n'
BASED = HEAD + 'based_on = "europe-2025"\n'


def messages(scenario):
    return [str(warning) for warning in scenario_warnings(scenario)]


def plant(costs="australia-2025", **changes):
    tables = {"site": "REZ-N1", "solar": {"capacity_mw": 150}, "electrolyser": {"capacity_mw": 100}}
    dotted = {name.replace("__", "."): value for name, value in changes.items()}
    return hylib.Scenario(**tables).replace({"costs": costs, **dotted})


@pytest.fixture
def own_set(tmp_path):
    def write(text, name="Mine.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("costs", "changes", "key", "expected"),
    [
        (SETS[0], {}, "solar.capex_per_kw", 1621),
        (SETS[0], {"start_year": 2028}, "solar.capex_per_kw", (1536 + 1238) / 2),
        (SETS[0], {"start_year": 2030, "outlook": "Net zero by 2050"}, "solar.capex_per_kw", 743),
        (SETS[0], {"currency": "EUR"}, "solar.capex_per_kw", 1621 / 1.7518),
        (SETS[0], {"price_year": 2020}, "solar.capex_per_kw", 1621 / 1.2283),
        (
            SETS[0],
            {"currency": "US$", "price_year": 2026},
            "solar.capex_per_kw",
            1621 * 126.5 / 122.83 * 1.1536 / 1.644,
        ),
        (SETS[0], {}, "electrolyser.capex_per_kw", 2734 * 122.83 / 119.44),
        (SETS[0], {"electrolyser__technology": "AE"}, "electrolyser.capex_per_kw", 2100),
        (SETS[0], {"currency": "JPY"}, "electrolyser.sec_kwh_per_kg", 57.8196 * 1.054),
        (SETS[1], {}, "electrolyser.capex_per_kw", 2503 * 122.56 / 120.04),
        (SETS[1], {}, "electrolyser.water_price_per_kl", 5 * 1.2283 / 1.7518),
        (SETS[2], {}, "solar.capex_per_kw", 1323.05 * 124.39 / 113.08),
    ],
)
def test_a_set_gives_its_source_s_figure_for_the_year_and_money(costs, changes, key, expected):
    assert plant(costs, **changes)[key] == pytest.approx(expected)


@pytest.mark.parametrize(("hours", "per_kw"), [(2, 1050), (4, 1540)])
def test_a_battery_costs_what_the_source_says_at_either_duration(hours, per_kw):
    battery = plant(battery__power_mw=1).battery
    assert battery.capex_per_kw + hours * battery.capex_per_kwh == pytest.approx(per_kw)


@pytest.mark.parametrize("costs", SETS)
def test_an_soec_takes_its_cost_and_upkeep_from_one_source(costs):
    entries = cost_sets.load(costs).entries
    pair = (entries[f"electrolyser.{word}", "SOEC"] for word in ("capex_per_kw", "om_fraction"))
    assert {entry.source for entry in pair} == {"DOE"}
    assert plant(costs, electrolyser__technology="SOEC").electrolyser.om_fraction == 0.05


@pytest.mark.parametrize("costs", SETS)
@pytest.mark.parametrize("year", [2025, 2030, 2050])
def test_the_ppa_price_is_the_levelised_cost_of_the_set_s_wind(costs, year):
    s = plant(costs, wind__capacity_mw=1, start_year=year)
    years = sum(1.07**-n for n in range(1, s.finance.life_years + 1))
    cost = (s.wind.capex_per_kw / years + s.wind.opex_per_kw_year) / (8.76 * 0.35)
    assert s.supply.ppa_price_per_mwh == pytest.approx(cost, rel=0.002)


@pytest.mark.parametrize("costs", SETS)
@pytest.mark.parametrize("technology", ["PEM", "alkaline", "SOEC"])
def test_every_default_price_follows_the_currency(costs, technology):
    tables = {"wind__capacity_mw": 1, "battery__power_mw": 1, "storage__capacity_t": 1}
    tables |= {"compression": {}, "offtake__kg_per_hour": 1, "configuration": "C22"}
    euros = plant(costs, currency="EUR", electrolyser__technology=technology, **tables)
    yen = euros.replace({"currency": "JPY"})
    priced = [name for name, key in KEYS.items() if key.is_money and euros[name]]
    assert {"sales.surplus_price_per_mwh", "storage.capex_per_kg"} < set(priced)
    assert {n: yen[n] / euros[n] for n in priced} == pytest.approx(dict.fromkeys(priced, 169.04))


def test_a_set_fills_in_defaults_and_is_not_taken_for_what_was_given(tmp_path):
    s = plant("Europe-2025", solar__opex_per_kw_year=9)
    assert s.to_dict() == plant(None, solar__opex_per_kw_year=9).to_dict() | {"costs": SETS[1]}
    assert (s.currency, s.price_year, s.money, s.start_year) == ("EUR", 2025, "2025 EUR", None)
    assert not any(map(s.given, ["currency", "price_year", "solar.capex_per_kw", "finance"]))
    assert (s.wind, s.battery, s.market, s.sales.surplus_price_per_mwh) == (None,) * 4
    assert s.replace({"currency": "USD", "price_year": 2020}).solar.opex_per_kw_year == 9
    assert s.replace({"costs": None}).solar.capex_per_kw == 1200
    assert plant(None).finance.life_years == 20
    s.save(tmp_path / "plant.toml")
    assert hylib.Scenario.load(tmp_path / "plant.toml") == s == pickle.loads(pickle.dumps(s))
    moved = hylib.Scenario(site=s.site, solar=s.solar, electrolyser=s.electrolyser)
    assert (moved.solar.capex_per_kw, moved.solar.opex_per_kw_year) == (1200, 9)


def test_a_configuration_sells_surplus_at_the_set_s_price_or_the_user_s():
    selling = plant(configuration="C4")
    assert selling.configuration == "C4"
    assert selling.sales.surplus_price_per_mwh == pytest.approx(45 * 1.2283)
    assert selling.replace({"configuration": "C3"}).sales.surplus_price_per_mwh is None
    own = plant(configuration="C4", sales__surplus_price_per_mwh=0)
    assert own.sales.surplus_price_per_mwh == 0


def test_the_basis_says_what_was_applied():
    assert plant(currency="USD", price_year=2026, start_year=2028).cost_basis == (
        "Keys left out are from australia-2025 (current-policies), for a start in 2028, in 2026 "
        "USD: its 2025 AUD times 1.0299 for consumer prices to 2026, times 0.7017 USD per AUD in "
        "2026."
    )
    assert "defaults of 2020" in plant(None).cost_basis
    own = {"solar__capex_per_kw": 1, "solar__opex_per_kw_year": 1, "electrolyser__capex_per_kw": 1}
    assert not plant(None, **own, electrolyser__water_price_per_kl=1).cost_basis


@pytest.mark.parametrize(
    ("changes", "doubt", "mend"),
    [
        (
            {"battery__power_mw": 1, "battery__capex_per_kwh": 400},
            "added to battery.capex_per_kw = 560",
            {"battery.capex_per_kw": 0},
        ),
        (
            {"solar__epc_fraction": 0.1},
            "added to solar.capex_per_kw = 1621",
            {"solar.capex_per_kw": 1400},
        ),
        ({"solar__scale__exponent": 0.9}, "plant of 1 MW", {"solar.scale.reference_mw": 100}),
        ({"electrolyser__sec_correction": 0.9}, "whole", {"electrolyser.sec_kwh_per_kg": 50}),
        ({"start_year": 2060}, "figures for 2050", {"start_year": 2050}),
        ({"start_year": 2020}, "figures for 2025", {"start_year": 2025}),
    ],
)
def test_a_number_that_may_clash_with_the_set_s_is_doubted(changes, doubt, mend):
    s = plant(**changes)
    (found,) = messages(s)
    assert doubt in found
    assert not messages(s.replace(mend))


@pytest.mark.parametrize(
    ("costs", "changes", "message"),
    [
        ("europe", {}, "did you mean 'europe-2025'"),
        ("common", {}, "not a cost set"),
        ("absent.toml", {}, "cannot read the cost set .*absent.toml"),
        (SETS[1], {"price_year": 2026}, "price_year = 2026: .*EUR in 2026, only from 2010 to 2025"),
        (SETS[1], {"currency": "CLP"}, "no exchange rate for 'CLP'"),
        (SETS[1], {"outlook": "net-zero-by-2050"}, "europe-2025 has only 'current-policies'"),
        (None, {"outlook": "net-zero-by-2050"}, "needs a cost set"),
    ],
)
def test_what_a_set_cannot_give_is_refused(costs, changes, message):
    with pytest.raises(InputError, match=message):
        plant(costs, **changes)


def test_an_own_set_borrows_the_rest_and_is_read_again_when_it_changes(own_set):
    text = (
        f"{BASED}[solar]\ncapex_per_kw = {{ 2035 = 400, 2025 = 600 }}\n"
        'opex_per_kw_year = { value = 11.3, currency = "USD", source = "A quote" }\n'
        "[electrolyser]\nsoec.capex_per_kw = 3000\ncapex_per_kw = 1800\nepc_fraction = 0.2\n"
    )
    s = plant(own_set(text), start_year=2030)
    assert (s.solar.capex_per_kw, s.solar.opex_per_kw_year) == pytest.approx((500, 10))
    assert (s.electrolyser.capex_per_kw, s.electrolyser.stack_life_hours) == (1800, 77500)
    assert s.replace({"electrolyser.technology": "SOEC"}).electrolyser.capex_per_kw == 3000
    assert "epc_fraction = 0.2" in messages(s.replace({"electrolyser.capex_per_kw": 2000}))[0]
    assert plant(own_set(text.replace("1800", "900"))).electrolyser.capex_per_kw == 900


def test_an_own_set_s_all_in_cost_beside_a_borrowed_part_is_doubted(own_set):
    text = f"{BASED}[battery]\ncapex_per_kwh = 300\n"
    (found,) = messages(plant(own_set(text), battery__power_mw=1))
    assert "battery.capex_per_kwh is yours, and is added to battery.capex_per_kw" in found
    assert not messages(plant(own_set(text + "capex_per_kw = 0"), battery__power_mw=1))


def test_an_own_set_is_found_beside_the_scenario_wherever_that_is_saved(own_set, tmp_path):
    s = plant(own_set(f"{BASED}[solar]\ncapex_per_kw = 600"))
    s.save(saved := tmp_path / "plants" / "plant.toml")
    assert 'costs = "../Mine.toml"' in saved.read_text(encoding="utf-8")
    assert hylib.Scenario.load(saved) == s


def test_an_own_set_in_a_currency_with_no_tables_serves_as_it_is(own_set):
    text = (
        'currency = "CLP"\nprice_year = 2027\n[solar]\ncapex_per_kw = 7e5\nopex_per_kw_year = 9e3'
    )
    s = plant(own_set(text), electrolyser__capex_per_kw=2e6, electrolyser__water_price_per_kl=900)
    assert (s.money, s.solar.capex_per_kw) == ("2027 CLP", 7e5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}[solar]\ncapex_per_kw = 600", "has no solar.opex_per_kw_year, electrolyser.capex"),
        ("price_year = 2025", "currency is missing"),
        (f'{HEAD}based_on = "Mine.toml"', "based on itself"),
        (f"{BASED}[solr]", "solr has no place"),
        (f"{BASED}solar = 5", "must be a table"),
        (f"{BASED}[solar]\ncapex = 1", "did you mean solar.capex_per_kw"),
        (f"{BASED}[solar]\ncapacity_mw = 1", "belongs in the scenario"),
        (f"{BASED}[solar]\ncapex_per_kw = 1,200", "line 5"),
        (f"{BASED}[solar]\ncapex_per_kw = {{ 2030 = -1 }}", "0 or more"),
        (f"{BASED}[solar]\ncapex_per_kw = {{ low = 1 }}", "each of the outlooks"),
        (f"{BASED}[solar]\ncapex_per_kw = {{ value = 1, year = 2020 }}", "year has no place"),
        (f"{BASED}[finance]\ndiscount_rate = 7", "did you mean 0.07"),
        (f"{BASED}[finance]\ntax_rate = {{ value = 0.5, times = 3 }}", "from 0 to 0.9"),
    ],
)
def test_a_fault_in_an_own_set_is_named(own_set, text, message):
    with pytest.raises(InputError, match=f"Mine.toml.*{message}"):
        plant(own_set(text))


def test_the_command_prints_each_figure_with_its_source(capsys):
    assert main(["costs"]) == 0
    assert set(SETS) < set(capsys.readouterr().out.split())
    assert main(["costs", "australia-2025", "--currency", "eur", "--start-year", "2030"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "capex_per_kw 706.7 EUR/kW AEMO, in 2025 AUD" in lines  # 1,238 / 1.7518
    assert "stack_life_hours 77,500 h borrowed: DEA" in lines


@pytest.mark.parametrize("path", sorted((DATA / "examples").glob("*.toml")), ids=lambda p: p.stem)
def test_the_examples_are_on_a_current_set_and_give_no_warning(path):
    result = hylib.evaluate(hylib.Scenario.load(path))  # warnings are errors
    assert result.scenario.money == "2025 AUD"
    assert result.business_case["min_debt_service_cover"] > 1.3


def test_the_docs_scenario_and_set_work_as_printed(own_set):
    page = (DATA.parent / "docs" / "costs.md").read_text(encoding="utf-8")
    scenario, ours = re.findall(r"```toml\n(.*?)```", page, re.S)
    s = hylib.Scenario.load(own_set(scenario, "plant.toml"))
    assert s.money == "2025 EUR"
    assert 4.3 < hylib.evaluate(s).summary["lcoh_per_kg"] < 10.5  # the Observatory's range
    quoted = plant(own_set(ours)).electrolyser.capex_per_kw
    assert quoted == pytest.approx(2100 * 124.39 / 121.2 / 1.13)


def test_a_sweep_takes_each_case_s_defaults_afresh():
    s = plant(currency="EUR")
    vary = {"costs": SETS[:2], "start_year": [2025, 2033], "solar.capex_per_kw": [500, 900]}
    table = hylib.sweep(s, vary)
    cases = table[list(vary)].to_dict("records")
    each = [hylib.evaluate(s.replace(case)).summary["lcoh_per_kg"] for case in cases]
    assert len(set(each)) == 8
    assert table["lcoh_per_kg"].tolist() == pytest.approx(each)
