"""The explorer without a browser, driven through its widgets."""

import base64
import html
import re
from datetime import UTC, datetime

import ipywidgets as w
import numpy as np
import openpyxl
import pandas as pd
import pytest

import hylib
from hylib.files import DATA
from hylib.plant.scenario import KEYS, cost_sets
from hylib.plant.scenario.configurations import CONFIGURATIONS
from hylib.report.explorer.charts import Charts
from hylib.report.explorer.form import stops
from tests import skies

TEXT = r"=1+1 <script>A$\frac and US$</script>"


def example(name):
    return hylib.Scenario.load(DATA / "examples" / f"{name}.toml")


def lcoh(scenario):
    return hylib.evaluate(scenario).summary["lcoh_per_kg"]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    w.Widget.close_all()


@pytest.fixture
def undrawn(monkeypatch):
    """Skip the drawing, which is most of the time that a change takes."""
    monkeypatch.setattr(Charts, "png", lambda *_: b"")


@pytest.fixture
def explorer(undrawn):
    return hylib.Explorer()


def enter(explorer, changes):
    for key, value in changes.items():
        assert not explorer.form[key].box.disabled, key
        explorer.form[key].box.value = value


def upload(explorer, farm, path):
    content = path.read_bytes()
    about = {"type": "", "size": len(content), "last_modified": datetime.now(UTC)}
    explorer.uploads[farm].value = ({"name": path.name, "content": memoryview(content), **about},)


def visible(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from visible(child)


def markup(explorer):
    return "".join(part.value for part in visible(explorer.widget) if isinstance(part, w.HTML))


def said(explorer, kind):
    return html.unescape(" ".join(re.findall(f'"hylib-{kind}">([^<]*)', markup(explorer))))


def shows(explorer, scenario):
    assert not explorer.error
    assert explorer.result.summary["lcoh_per_kg"] == pytest.approx(lcoh(scenario), rel=1e-12)
    assert f"<b>{lcoh(scenario):,.2f}</b>" in explorer.headline.value


def farm_file(path, heading="power (kW)", hours=8760):
    times = pd.date_range("2019-01-01", periods=hours, freq="h", name="time")
    pd.Series(2000 + 1500 * np.sin(np.arange(hours) / 17), times, name=heading).to_csv(path)
    return path


def test_every_declared_key_has_a_control_that_says_what_it_means(explorer):
    for name, key in KEYS.items():
        if not key.section:
            control = explorer.form[name]
            assert key.meaning in html.unescape(control.label.value)
            assert f'title="{name}: ' in control.label.value
            assert "_" not in re.sub("<[^>]*>", "", control.label.value), "labels are words"
            assert (control.slider is None) == (key.number is None)
    explorer.form.table.value = "finance"
    assert explorer.form["finance.tax_rate"].box in visible(explorer.widget)


@pytest.mark.parametrize("value", [None, 0, 0.004, 1, 1e7])
def test_a_slider_stops_only_at_values_that_its_key_allows(value):
    for number in {key.number for key in KEYS.values() if key.number}:
        if value is None or number.allows(value):
            found = stops(number, value)
            assert len(found) > 1 and found == sorted(set(found)), number
            assert all(number.parse(stop) == stop for stop in found)


@pytest.mark.parametrize("name", ["solar", "hybrid", "grid", "firm"])
def test_a_change_leaves_the_rest_of_the_scenario_alone(name, undrawn):
    explorer = hylib.Explorer(DATA / "examples" / f"{name}.toml")
    assert explorer.scenario == example(name)
    control = explorer.form["solar.capacity_mw"]
    control.slider.value += 7
    size = float(control.box.value)
    assert size > example(name).solar.capacity_mw
    assert explorer.scenario == example(name).replace({"solar.capacity_mw": size})
    shows(explorer, example(name).replace({"solar.capacity_mw": size}))


def test_a_typed_value_is_not_rounded_and_a_blank_is_the_default(explorer):
    enter(explorer, {"wind.capex_per_kw": "12345.678", "finance.discount_rate": "8.137%"})
    control = explorer.form["wind.capex_per_kw"]
    assert control.stops[control.slider.value] == 12345.678
    typed = {"wind.capex_per_kw": 12345.678, "finance.discount_rate": 0.08137}
    shows(explorer, example("hybrid").replace(typed))
    enter(explorer, dict.fromkeys(typed, ""))
    assert explorer.scenario == example("hybrid")
    assert float(control.box.placeholder) == pytest.approx(
        example("hybrid").wind.capex_per_kw, rel=1e-3
    )


def test_a_site_can_be_chosen(explorer):
    enter(explorer, {"site": "REZ-Q6"})
    shows(explorer, example("hybrid").replace({"site": "REZ-Q6"}))


def test_defaults_follow_the_cost_set_and_currency_and_typed_figures_do_not(explorer):
    assert explorer.scenario.costs in cost_sets.names()
    cost = explorer.form["wind.capex_per_kw"]
    for changes in (
        {"costs": "europe-2025"},
        {"currency": "JPY"},
        {"currency": ""},
        {"costs": None},
    ):
        plant = explorer.scenario.replace({key: value or None for key, value in changes.items()})
        enter(explorer, changes)
        shows(explorer, plant)
        assert float(cost.box.placeholder) == pytest.approx(plant.wind.capex_per_kw, rel=1e-3)
        assert f"{plant.currency}/kW" in cost.label.value
        assert 2 < cost.stops[-1] / plant.wind.capex_per_kw < 4
        assert f"not converted to {plant.money}: Sales: margin" in said(explorer, "warning")


def test_a_plant_that_trades_shows_all_three_prices(explorer):
    assert explorer.form["market.dispatch"].box in visible(explorer.widget)
    changes = {"market.period": "2019", "market.exchange_rate": 1.2}
    changes |= {"wind.capex_per_kw": 500, "solar.capex_per_kw": 500}
    enter(explorer, {"market": True} | {key: str(value) for key, value in changes.items()})
    summary = hylib.evaluate(example("hybrid").replace(changes)).summary
    prices = [summary[f"{key}_per_kg"] for key in ("lcoh", "break_even", "required_price")]
    shown = re.findall(r"</small><b>([^<]*)</b>", explorer.headline.value)[:3]
    assert shown == [f"{price:.2f}" for price in prices] and len(set(shown)) == 3


def test_keys_without_effect_are_greyed_and_keep_their_values(explorer):
    price, cost = explorer.form["supply.ppa_price_per_mwh"], explorer.form["solar.capex_per_kw"]
    assert price.box.disabled and price.slider.disabled
    assert "No effect, as supply.mode is" in price.label.value
    enter(explorer, {"solar.capex_per_kw": "900", "battery.power_mw": "40"})
    before = explorer.scenario
    enter(explorer, {"supply.mode": "ppa", "battery": False})
    assert not price.box.disabled
    assert cost.box.disabled and explorer.form["battery.power_mw"].slider.disabled
    shows(explorer, before.replace({"supply.mode": "ppa", "battery": None}))
    enter(explorer, {"supply.mode": "standalone", "battery": True})
    shows(explorer, before)


def test_each_configuration_is_the_librarys(explorer):
    for code in CONFIGURATIONS:
        explorer.configuration.value = code
        assert explorer.scenario.configuration == code
        shows(explorer, example("hybrid").replace({"configuration": code}))
    enter(explorer, {"supply.mode": "standalone"})
    assert explorer.configuration.value == "C18"
    enter(explorer, {"market": True})
    assert explorer.configuration.value is None


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("finance.discount_rate", "7", "did you mean 0.07?"),
        ("solar.capex_per_kw", "1,200", "thousands mark"),
        ("wind.capacity_mw", "-5", "wind.capacity_mw = '-5'"),
        ("electrolyser.max_load", "0.05", "is above electrolyser.max_load"),
        ("electrolyser.capacity_mw", "1e6", "makes no hydrogen"),
    ],
)
def test_bad_input_is_explained_and_the_last_good_result_stays(explorer, key, text, message):
    result, headline = explorer.result, explorer.headline.value
    before = explorer.form[key].box.value
    enter(explorer, {key: text})
    assert message in said(explorer, "error")
    assert explorer.result is result and explorer.headline.value == headline
    assert explorer.buttons["Save TOML"].disabled
    enter(explorer, {"battery.power_mw": "30", key: before})
    assert not said(explorer, "error") and not explorer.buttons["Save TOML"].disabled
    shows(explorer, example("hybrid").replace({"battery.power_mw": 30}))


def test_a_key_that_an_error_asks_for_is_offered_beside_it(explorer):
    rate = explorer.form["market.exchange_rate"].box
    enter(explorer, {"currency": "EUR", "market": True})
    assert "set market.exchange_rate" in explorer.error and rate in visible(explorer.widget)
    enter(explorer, {"market.period": "2019", "market.exchange_rate": "0.6"})
    assert not explorer.error and rate not in visible(explorer.widget)


def test_an_upload_asks_for_what_it_lacks_and_is_saved_with_the_plant(explorer, tmp_path):
    file = farm_file(tmp_path / "my farm.csv")
    upload(explorer, "wind", file)
    assert said(explorer, "error").startswith("wind.trace: my farm.csv")
    assert "set capacity_kw," in said(explorer, "error")
    assert explorer.form["wind.trace.capacity_kw"].box in visible(explorer.widget)
    enter(explorer, {"wind.trace.capacity_kw": "4000"})
    plant = example("hybrid").replace({"wind.trace": {"path": file, "capacity_kw": 4000}})
    shows(explorer, plant)
    assert "wind: your trace" in explorer.headline.value

    wanted = lcoh(plant)
    file.unlink()
    explorer.buttons["Save TOML"].click()
    assert lcoh(hylib.Scenario.load("my_plant.toml")) == pytest.approx(wanted, rel=1e-12)

    upload(explorer, "wind", farm_file(tmp_path / "other.csv"))
    assert "capacity_kw" in explorer.error, "the last file's capacity must not carry over"
    enter(explorer, {"wind.trace": False})
    shows(explorer, example("hybrid"))


def test_an_upload_may_be_weather_and_is_saved_with_the_plant(explorer, tmp_path):
    (file := tmp_path / "here.epw").write_text(skies.epw(skies.sky()))
    enter(explorer, {"wind": False})
    upload(explorer, "solar", file)
    enter(explorer, {"solar.weather.tracking": "single-axis", "solar.weather.dc_ac_ratio": "1.5"})
    weather = {"path": file, "tracking": "single-axis", "dc_ac_ratio": 1.5}
    plant = example("hybrid").replace({"wind": None, "solar.weather": weather})
    shows(explorer, plant)
    assert "solar: your weather" in explorer.headline.value
    explorer.buttons["Save TOML"].click()
    assert lcoh(hylib.Scenario.load("my_plant.toml")) == pytest.approx(lcoh(plant), rel=1e-9)

    enter(explorer, {"wind": True})
    upload(explorer, "wind", file)
    assert "from 10 m" in said(explorer, "warning")
    upload(explorer, "wind", farm_file(tmp_path / "farm.csv"))
    enter(explorer, {"wind.trace.capacity_kw": "4000"})
    assert "wind: your trace" in explorer.headline.value and not explorer.error


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0", b"no,numbers\nat,all\n"])
def test_an_unreadable_upload_is_refused_by_name(explorer, tmp_path, content):
    result = explorer.result
    (tmp_path / "notes.csv").write_bytes(content)
    upload(explorer, "solar", tmp_path / "notes.csv")
    assert said(explorer, "error").startswith("solar.trace: notes.csv")
    assert explorer.result is result


def test_an_uploads_warning_stays_for_as_long_as_the_upload_does(explorer, tmp_path):
    lines = farm_file(tmp_path / "gaps.csv").read_text().splitlines()
    (tmp_path / "gaps.csv").write_text("\n".join(lines[:100] + lines[110:]))
    upload(explorer, "wind", tmp_path / "gaps.csv")
    enter(explorer, {"finance.tax_rate": "30", "wind.trace.capacity_kw": "4000"})
    for change in ({"finance.tax_rate": "0.3"}, {"site": "REZ-Q6"}, {"battery.power_mw": "9"}):
        enter(explorer, change)
        assert said(explorer, "warning").startswith("gaps.csv")
    enter(explorer, {"wind.trace": False})
    assert not said(explorer, "warning")


def test_a_warning_about_two_series_comes_and_goes_with_the_second(explorer, tmp_path):
    prices = farm_file(tmp_path / "prices.csv", "price ($/MWh)", hours=362 * 24)
    enter(explorer, {"market": True, "market.prices": True, "market.prices.path": str(prices)})
    for _ in range(2):
        assert "that market.prices lacks" in said(explorer, "warning")
        enter(explorer, {"market": False})
        assert not said(explorer, "warning")
        enter(explorer, {"market": True})


def test_optimising_puts_a_cheaper_design_in_the_form(undrawn):
    explorer = hylib.Explorer(example("solar").replace({"solar.capacity_mw": 400}))
    explorer.buttons["Optimise"].click()
    size = float(explorer.form["solar.capacity_mw"].box.value)
    assert lcoh(example("solar").replace({"solar.capacity_mw": size})) == pytest.approx(
        explorer.result.summary["lcoh_per_kg"]
    )
    scan = hylib.sweep(example("solar"), {"solar.capacity_mw": range(50, 400, 10)})
    assert explorer.result.summary["lcoh_per_kg"] <= scan["lcoh_per_kg"].min()
    assert "The break-even price falls" in said(explorer, "news")


def test_a_battery_that_was_optimised_away_can_be_brought_back(explorer):
    enter(explorer, {"costs": None, "battery.capex_per_kwh": "2000"})  # at which no battery pays
    explorer.buttons["Optimise"].click()
    battery = explorer.scenario.battery
    assert (battery.power_mw, battery.duration_hours) == (0, 4)
    assert f"to {lcoh(explorer.scenario):.2f} with" in said(explorer, "news")


def test_optimising_a_firm_plant_meets_no_less_of_the_demand(undrawn):
    explorer = hylib.Explorer(example("firm").replace({"solar": None}))
    before = explorer.result.summary
    explorer.buttons["Optimise"].click()
    assert explorer.result.summary["lcoh_per_kg"] < before["lcoh_per_kg"]
    assert explorer.result.summary["demand_met"] >= before["demand_met"] - 1e-9


def test_a_pin_is_compared_on_the_inputs_that_differ(explorer):
    explorer.buttons["Pin"].click()
    enter(explorer, {"wind.capacity_mw": "160"})
    rows = re.findall(r"<th>(.*)</th>\s*<td>(.*)</td>\s*<td>(.*)</td>", explorer.cases.value)
    costs = (f"{lcoh(plant):.2f}" for plant in (example("hybrid"), explorer.scenario))
    assert rows[0] == ("LCOH (AUD/kg)", *costs)
    assert [row for row in rows if ":" in row[0]] == [("Wind: capacity (MW)", "100", "160")]
    explorer.buttons["Clear pins"].click()
    assert not explorer.pinned and not explorer.cases.value


def test_the_saved_files_hold_the_plant_in_the_form(explorer):
    enter(explorer, {"solar.capacity_mw": "140"})
    explorer.file_name.value = "cases/v1.2.toml"
    explorer.buttons["Save TOML"].click()
    explorer.buttons["Save Excel"].click()
    plant = example("hybrid").replace({"solar.capacity_mw": 140})
    assert hylib.Scenario.load("cases/v1.2.toml") == plant
    sheet = openpyxl.load_workbook("cases/v1.2.xlsx", data_only=True)["Summary"]
    assert {row[0]: row[1] for row in sheet.values}["LCOH"] == pytest.approx(lcoh(plant))


@pytest.mark.parametrize(("button", "suffix"), [("Save TOML", "toml"), ("Save Excel", "xlsx")])
def test_a_file_is_replaced_only_when_the_user_says_so(explorer, tmp_path, button, suffix):
    path = tmp_path / f"my_plant.{suffix}"
    path.write_bytes(b"mine")
    for _ in range(2):
        explorer.buttons[button].click()
        assert "already exists" in said(explorer, "warning")
    enter(explorer, {"solar.capacity_mw": "140"})  # withdraws the offer
    explorer.replace.click()
    assert path.read_bytes() == b"mine"
    explorer.buttons[button].click()
    explorer.replace.click()
    assert path.read_bytes() != b"mine"


@pytest.mark.parametrize(
    ("name", "message"), [(" ", "type a file name"), ("taken/plant", "cannot write")]
)
def test_a_name_that_cannot_be_saved_is_explained(explorer, tmp_path, name, message):
    (tmp_path / "taken").touch()
    explorer.file_name.value = name
    explorer.buttons["Save TOML"].click()
    assert message in said(explorer, "error")


def test_users_text_stays_text():
    explorer = hylib.Explorer(example("hybrid").replace({"costs": None}))  # any currency will do
    explorer.buttons["Pin"].click()
    enter(explorer, {"name": TEXT, "currency": TEXT})
    assert explorer.scenario.name == TEXT and not explorer.error
    assert TEXT in html.unescape(explorer.headline.value)
    enter(explorer, {"finance.tax_rate": TEXT})
    assert "<script>" in said(explorer, "error")
    assert "<script" not in markup(explorer)


def test_a_redrawn_picture_is_the_one_that_a_new_explorer_draws():
    explorer = hylib.Explorer()
    first = bytes(explorer.picture.value)
    assert base64.b64decode(explorer._repr_mimebundle_()["image/png"]) == first
    explorer.week.value = explorer.week.max
    assert bytes(explorer.picture.value) != first
    explorer.week.value = 1
    explorer.configuration.value = "C4"
    assert bytes(explorer.picture.value) == bytes(hylib.Explorer(explorer.scenario).picture.value)


def test_stand_in_data_are_named(no_source_data, undrawn):
    assert "stand-in data" in hylib.Explorer().headline.value


def test_the_assumptions_stand_between_the_title_and_the_figures(explorer):
    above_figures = explorer.headline.value.partition("hylib-figures")[0]
    assert f"<li>{explorer.scenario.cost_basis}</li>" in above_figures
