"""Unknown keys get a hint that is right, and TOML that is nested too deeply gets a clear error."""

import pytest

import hylib
from hylib.cli import main
from hylib.errors import InputError
from hylib.files import DATA
from hylib.plant.scenario import KEYS, cost_sets, hints
from tests.plants import example


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("wacc", 0.08, "finance.discount_rate? It is a real rate, before tax"),
        ("finance.wacc", 0.08, "finance.discount_rate? It is a real rate, before tax"),
        ("finance.debt_fraction", 0.7, "set finance.equity_fraction = 0.3"),
        ("finance.debt_percent", 60, "set finance.equity_fraction = 0.4"),
        ("finance.debt_to_equity", 3, "set finance.equity_fraction = 0.25"),
        ("finance.cost_of_debt", 0.05, "finance.loan_interest_rate?"),
        ("finance.lifetime", 25, "finance.life_years?"),
        ("battery.lifetime", 15, "battery.life_years?"),
        ("electrolyser.lifetime", 9, "electrolyser.stack_life_hours? It is in operating hours"),
        ("solar.opex", 17, "solar.opex_per_kw_year? It is per kW a year"),
        ("electrolyser.opex", 40, "electrolyser.om_fraction? It is a yearly share"),
        ("electrolyser.opex_per_kw_year", 40, "electrolyser.om_fraction?"),
        ("wind.om_fraction", 0.02, "wind.opex_per_kw_year?"),
        ("wind.capex_per_mw", 1.5e6, "set wind.capex_per_kw = 1500"),
        ("storage.capex", 500, "storage.capex_per_kg?"),
        ("solar.capacity_kw", 5000, "set solar.capacity_mw = 5"),
        ("battery.capacity_mw", 5, "battery.power_mw?"),
        ("battery.capacity_mwh", 20, "battery.duration_hours? It is the energy"),
        ("battery.efficiency", 0.9, "battery.round_trip_efficiency?"),
        ("electrolyser.efficiency", 0.6666, "set electrolyser.sec_kwh_per_kg = 50"),
        ("electrolyser.efficiency", 0, "electrolyser.sec_kwh_per_kg?"),
        ("electrolyser.downtime", 0.05, "set electrolyser.availability = 0.95"),
        ("offtake.t_per_day", 24, "set offtake.kg_per_hour = 1000"),
        ("pv.capacity_mw", 5, "solar.capacity_mw?"),
        ("electrolyzer.opex", 5, "electrolyser.om_fraction?"),
        ("solar.capex_per_kv", 5, "solar.capex_per_kw?"),
    ],
)
def test_a_common_name_leads_to_our_key(name, value, said):
    with pytest.raises(InputError) as error:
        example("hybrid").replace({name: value})
    assert said in str(error.value)


def test_a_file_gets_the_same_hint():
    tables = example("hybrid").to_dict() | {"finance": {"debt_fraction": 0.7}}
    with pytest.raises(InputError, match=r"set finance.equity_fraction = 0.3$"):
        hylib.Scenario(**tables)


def test_every_common_name_leads_to_a_key_that_exists():
    for alias in hints._ALIASES:
        for ours in alias.ours.split():
            assert any(key == ours or key.endswith(f".{ours}") for key in KEYS), ours


@pytest.mark.parametrize(
    "text",
    [
        "name = " + "[" * 100_000 + "]" * 100_000,
        "name = " + "[" * 100 + "]" * 100,
        "name = " + "{a = " * 5000 + "1" + "}" * 5000,
        "a." * 100_000 + "a = 1",
        "[" + "'a' . " * 100_000 + "a]",
    ],
    ids=["lists", "fewer lists", "tables", "dotted key", "heading"],
)
@pytest.mark.parametrize("load", [hylib.Scenario.load, cost_sets.load])
def test_a_file_that_is_nested_too_deeply_is_refused(tmp_path, text, load):
    (tmp_path / "deep.toml").write_text(text)
    with pytest.raises(InputError, match=r"deep.toml: has tables or lists nested over 20 deep"):
        load(tmp_path / "deep.toml")


def test_a_value_that_is_nested_too_deeply_is_refused(capsys):
    change = "wind.trace=" + "[" * 5000 + "]" * 5000
    assert main(["evaluate", str(DATA / "examples" / "solar.toml"), "--set", change]) == 2
    assert "wind.trace has tables or lists nested" in capsys.readouterr().err
