import pickle
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import hylib
from tests.plants import example, steady, trace

SOLAR = (Path(__file__).parents[1] / "released/0.1.0/solar.toml").read_text(encoding="utf-8")


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "plant.toml"
    path.write_bytes(text.encode(encoding))
    return hylib.Scenario.load(path)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"solar": {"capacity_mv": 5}},
            "solar.capacity_mv = 5: unknown key; did you mean solar.capacity_mw",
        ),
        (
            {"solar.capacty_mw": 5},
            "solar.capacty_mw is not a scenario key; did you mean solar.capacity_mw",
        ),
        ({"discount": 0.1}, "did you mean finance.discount_rate"),
        ({"site": "North West NWS"}, "site = 'North West NWS': .*did you mean 'North West NSW'"),
        ({"finance.discount_rate": 7}, r"finance.discount_rate = 7: .*did you mean 0.07\?"),
        ({"solar.capacity_mw": -5}, "solar.capacity_mw = -5: must be a number of 0 or more"),
        ({"solar.capex_per_kw": np.nan}, "solar.capex_per_kw = nan: must be a number"),
        ({"solar.capex_per_kw": "1,200"}, "solar.capex_per_kw = '1,200': .*thousands mark"),
        ({"finance.loan_term_years": 1e308}, r"loan_term_years = 1e\+308: is too large"),
        ({"solar.capacity_mw": True}, "solar.capacity_mw = True: must be a number"),
        ({"finance.life_years": 20.5}, "life_years = 20.5: must be a whole number from 1 to 50"),
        (
            {"electrolyser.min_load": 1.2},
            "min_load = 1.2 is above electrolyser.max_load = 1: lower",
        ),
        ({"solar": None}, r"no generator: add a \[solar\] or \[wind\]"),
        ({"site": None}, "set site .* or solar.trace"),
        ({"electrolyser": None}, r"\[electrolyser\] table is missing"),
        ({"battery.duration_hours": 2}, "battery.power_mw is missing"),
        ({"finance.loan_term_years": 25}, "loan_term_years = 25 is above finance.life_years = 20"),
        (
            {"electrolyser.technology": "alkalin"},
            "technology = 'alkalin': .*did you mean 'alkaline'",
        ),
        ({"electrolyser.stack_max_degradation": 0.1}, "never reached"),
        ({"electrolyser.part_load.curve": "mainz"}, "needs `heating_value`"),
        ({"electrolyser.part_load.points": [[10, 105], [50, 95], [100, 100]]}, "as fractions"),
        ({"electrolyser.part_load.points": [[0.8, 0.8], [0.9, 0.95], [1, 1]]}, "cover the load"),
        ({"solar.scale.reference_mw": 1}, "either `reduction` or `exponent`"),
        ({"configuration": "C25"}, "not one of C1 to C24"),
        ({"configuration": "C9"}, r"needs a \[wind\] table"),
        ({"storage.capacity_t": 5}, r"add an \[offtake\]"),
        ({"market": {}, "site": "REZ-W1"}, "set market.region"),
        ({"market": {}, "currency": "EUR"}, "set market.exchange_rate"),
        ({"market": {}, "incentive.scheme": "HPTI"}, r"add an \[emissions\]"),
        ({"incentive.scheme": "45V"}, "pays in USD.*set incentive.exchange_rate"),
        ({"solar.trace": 5}, "must be a file name"),
    ],
)
def test_a_bad_scenario_is_told_its_key_value_and_mend(changes, said):
    with pytest.raises(hylib.InputError, match=said):
        example("solar").replace(changes)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("capacity_mw = 160", r"line 8, `capacity_mw = 160`: this is a duplicate"),
        ("Capacity_MW = 160", "capacity_mw twice, as 150 and 160"),
        ("epc_fraction = 0,05", "line 8.*decimal point"),
        ("epc_fraction = 5%", "line 8.*as a fraction"),
        ("trace = “a.csv”", "straight quotes"),
        (r'trace = "C:\Users\a.csv"', "Windows path"),
        ("trace = a.csv", "text in quotes"),
    ],
)
def test_a_bad_line_is_quoted_with_its_mend(tmp_path, line, said):
    with pytest.raises(hylib.InputError, match=f"plant.toml: .*{said}"):
        load(tmp_path, SOLAR.replace("capacity_mw = 150\n", f"capacity_mw = 150\n{line}\n"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_people_save_it(tmp_path, encoding):
    text = SOLAR.replace("[solar]", "[ Solar ]").replace("0.07", '"7 %"').replace('"PEM"', '" pem"')
    text = text.replace("min_load = ", "MIN_LOAD\xa0=\xa0").replace("\n", "\r\n")
    guessed = pytest.warns(hylib.DataWarning, match="read as cp1252")
    with guessed if encoding == "cp1252" else nullcontext():
        assert load(tmp_path, text, encoding) == example("solar")


def test_defaults_follow_the_technology_and_given_values_stay():
    plant = example("hybrid", electrolyser__capex_per_kw=700)
    alkaline = plant.replace({"electrolyser.technology": "AE"}).electrolyser
    assert (plant.electrolyser.min_load, alkaline.min_load, alkaline.capex_per_kw) == (
        0.1,
        0.2,
        700,
    )


def test_a_scenario_is_immutable_and_keeps_its_own_copy_of_a_series():
    output = pd.Series(0.5, pd.date_range("2019", periods=8760, freq="h"))
    plant = steady(wind__trace=output)
    output[:] = 0.2
    with pytest.raises(ValidationError, match="frozen"):
        plant.wind.capacity_mw = 1
    assert hylib.evaluate(plant).summary["generation_capacity_factor"] == 0.5
    assert pickle.loads(pickle.dumps(plant)) == plant != steady(wind__trace=output)


def test_a_scenario_that_was_pickled_before_a_key_existed_takes_its_default():
    older = steady()
    del vars(older.electrolyser)["availability"]
    result = hylib.evaluate(pickle.loads(pickle.dumps(older)))
    assert result.summary["hydrogen_t_per_year"] == pytest.approx(876)


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_results_can_be_pickled_and_so_returned_from_another_process(dispatch):
    plant = steady(market={"prices": trace([40, 60] * 24), "dispatch": dispatch})
    best = hylib.optimise(plant, {"wind.capacity_mw": (5, 10)})
    copy = pickle.loads(pickle.dumps(best))
    assert copy.summary == best.summary
    pd.testing.assert_frame_equal(copy.result.hourly, best.result.hourly)


def test_traces_are_relative_to_the_file_also_when_it_is_saved_elsewhere(tmp_path):
    (tmp_path / "wind.csv").write_text("250\n" * 8760)
    text = "[electrolyser]\ncapacity_mw = 5\n[wind]\ncapacity_mw = 8\n"
    plant = load(tmp_path, text + 'trace = { path = "wind.csv", capacity_kw = 1000 }')
    plant.save(copy := tmp_path / "elsewhere" / "copy.toml")
    assert "../wind.csv" in copy.read_text()
    assert hylib.evaluate(hylib.Scenario.load(copy)).summary["generation_mwh_per_year"] == 17520


def test_a_saved_scenario_gives_the_same_result(tmp_path):
    rng = np.random.default_rng(0)
    plant = example(
        "grid",
        name='=1+1 "é"',
        start_year=2028,
        wind__trace=rng.random(8760),
        market__prices=rng.normal(60, 40, 8760),
        emissions__intensity=rng.random(8760),
        offtake__demand=rng.uniform(500, 1500, 8760),
        electrolyser__part_load__points=[[0.1, 1.1], [0.5, 0.9], [1, 1]],
    )
    plant.save(tmp_path / "plant.toml")
    again = hylib.Scenario.load(tmp_path / "plant.toml")
    assert again.name == plant.name
    lcoh = hylib.evaluate(plant).summary["lcoh_per_kg"]
    assert hylib.evaluate(again).summary["lcoh_per_kg"] == pytest.approx(lcoh, rel=1e-12)


def test_a_key_with_no_effect_is_warned_of():
    with pytest.warns(hylib.DataWarning, match="ppa_price_per_mwh has no effect.*standalone"):
        hylib.evaluate(steady(supply__ppa_price_per_mwh=30))


def test_australian_defaults_under_another_currency_are_warned_of():
    with pytest.warns(hylib.DataWarning, match=r"not converted: wind\.opex_per_kw_year, elec"):
        hylib.evaluate(steady(currency="EUR", wind__capex_per_kw=1400))


def test_users_text_stays_text_in_notebook_tables():
    plant = steady(name="<script>alert(1)</script>")
    for html in (plant._repr_html_(), hylib.evaluate(plant)._repr_html_()):
        assert "<script>" not in html
        assert "&lt;script&gt;" in html
