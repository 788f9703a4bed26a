import math
import re
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import hylib
from hylib.files import DATA
from hylib.plant import tables
from hylib.report import excel
from hylib.report.excel_formulas import LEFT, TOP, fixed_inputs, yearly_table
from tests.skies import PLACE, sky


def example(name, changes=None):
    return hylib.Scenario.load(DATA / "examples" / f"{name}.toml", changes)


def trace(days, minutes):
    index = pd.date_range("2021-01-01T00:00Z", periods=days * 1440 // minutes, freq=f"{minutes}min")
    sun = np.maximum(-np.cos(2 * np.pi * (index.hour + index.minute / 60) / 24), 0)
    return pd.Series(np.asarray(sun), index)


SHORT = {"solar.trace": {"path": trace(8, 60), "allow_short": True}}
YEARS = {
    "solar.trace": trace(1095, 60) * np.repeat([1, 0.6, 0.9], 8760),
    "market": {
        "prices": 20 + 30 * trace(1095, 60) * np.repeat([1, 6, 3], 8760),
        "price_factor": 1,
        "strike_per_mwh": 15,
    },
}
TRADING = {
    "market.prices": {"path": 200 - 220 * trace(8, 60), "allow_short": True},
    "market.price_factor": 1,
    "market.dispatch": "optimal",
}
PLANTS = {
    "solar": ("solar", {}),
    "hybrid": ("hybrid", {}),
    "grid": ("grid", {}),
    "firm": ("firm", {}),
    "ppa": ("solar", {**SHORT, "supply.mode": "ppa", "supply.transmission_per_mwh": 5}),
    "everything": (
        "solar",
        {
            **SHORT,
            "costs": None,
            "solar.degradation_per_year": 0.01,
            "solar.land_fraction": 0.08,
            "electrolyser.degradation_per_year": 0.01,
            "electrolyser.epc_fraction": 0.1,
            "electrolyser.water_price_per_kl": 5,
            "electrolyser.part_load.points": [[0.2, 0.9], [0.6, 0.95], [1, 1]],
            "supply.mode": "grid",
            "supply.connection_cost": 5e6,
            "sales.surplus_price_per_mwh": 30,
            "sales.oxygen_price_per_t": 20,
            "incentive.scheme": "HPTI",
            "start_year": 2028,
            "incentive.indexed": True,
            "incentive.capital_grant": 2e7,
            "finance.life_years": 30,
            "finance.salvage_fraction": 0.05,
            "finance.depreciation": "MACRS-5",
        },
    ),
    "loss": (
        "solar",
        {**SHORT, "sales": {"hydrogen_price_per_kg": 0.1}, "finance.equity_fraction": 1},
    ),
    "lender": (
        "solar",
        {
            **SHORT,
            "costs": None,
            "battery.power_mw": 10,
            "supply.mode": "grid",
            "sales": {"surplus_price_per_mwh": 150, "hydrogen_price_per_kg": 9},
            "finance.construction_years": 3,
            "finance.replacements": "reserve",
            "finance.loan_repayment": "annuity",
            "finance.equity_return": 0.1,
            "finance.grant_fraction": 0.2,
            "finance.decommissioning_fraction": 0.4,
        },
    ),
    "no discount": (
        "solar",
        {**SHORT, "finance.construction_years": 2, "finance.discount_rate": 0},
    ),
    "mean years": ("solar", YEARS),
    "years in order": ("solar", {**YEARS, "series_years": "in order"}),
    "weather": ("solar", {"solar.weather": {"path": sky(), **PLACE}, "costs": "us-2025"}),
    "euros": ("solar", {**SHORT, "costs": "europe-2025", "start_year": 2030}),
    "trading": ("solar", {**SHORT, **TRADING, "battery.power_mw": 20}),
    "marked up": (
        "solar",
        {
            **SHORT,
            "market.prices": {"path": 300 - 100 * trace(8, 60), "allow_short": True},
            "market.strike_per_mwh": 0,
            "market.price_factor": 1.2,
            "market.connection_per_kw": 150,
            "finance.construction_years": 2,
            "finance.contingency_fraction": 0.1,
            "finance.insurance_fraction": 0.005,
            "finance.tax_losses": "used at once",
            "finance.depreciation": "MACRS-5",
        },
    ),
    "one year": ("solar", {**SHORT, "finance.life_years": 1}),
}
CHANGES = {
    "finance.discount_rate": 0.11,
    "finance.inflation_rate": 0.04,
    "finance.tax_rate": 0.2,
    "finance.equity_fraction": 0.45,
    "finance.grant_fraction": 0.1,
    "finance.loan_term_years": 7,
    "finance.loan_interest_rate": 0.06,
    "finance.loan_repayment": "annuity",
    "finance.tax_losses": "used at once",
    "incentive.capital_grant": 5e7,
    "sales.margin_per_kg": 0.4,
}
#: Workbooks whose inputs are then edited: the plant, and the edits.
EDITS = {
    "terms": ("everything", CHANGES),
    "owner": ("everything", {"finance.equity_return": 0.2, "finance.tax_rate": 0.9}),
    "cheap": ("lender", {"sales.hydrogen_price_per_kg": 4}),
    "ruinous": ("lender", {"sales.hydrogen_price_per_kg": 0}),
    "dear": ("lender", {"sales.hydrogen_price_per_kg": 60}),
    "rate": ("lender", {"finance.discount_rate": 0.02, "finance.inflation_rate": 0.06}),
    "markups": (
        "marked up",
        {
            "finance.contingency_fraction": 0.25,
            "finance.insurance_fraction": 0.02,
            "finance.tax_losses": "carried forward",
        },
    ),
    "discounted": ("no discount", {"finance.discount_rate": 0.08}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("workbooks")


@pytest.fixture(scope="module")
def results(folder):
    results = {name: hylib.evaluate(example(*plant)) for name, plant in PLANTS.items()}
    for name, result in results.items():
        hylib.write_excel(result, folder / f"{name}.xlsx")
    return results


@pytest.fixture(scope="module")
def recalculated(folder, request):
    """A folder of the workbooks as LibreOffice works them out, from their formulas alone."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("needs LibreOffice: soffice is not on PATH")
    request.getfixturevalue("results")
    bare = folder / "bare"
    bare.mkdir()
    for name in PLANTS:
        strip(folder / f"{name}.xlsx", bare / f"{name}.xlsx")
    for name, (plant, edits) in EDITS.items():
        book = openpyxl.load_workbook(bare / f"{plant}.xlsx")
        for key, value, *_ in book["Inputs"].iter_rows(min_row=TOP + 1):
            value.value = edits.get(key.value, value.value)
        book.save(bare / f"{name}.xlsx")
    book = openpyxl.load_workbook(bare / "everything.xlsx")
    for row in book["Yearly"].iter_rows(min_row=TOP + 1):
        for cell in row[LEFT:] if row[0].value == "Water" else ():
            cell.value *= 3
    book.save(bare / "flows.xlsx")
    for path in bare.iterdir():
        assert not isinstance(sheets(path, "Summary")[TOP][1], float), "a stored LCOH is left"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    subprocess.run(
        [soffice, profile, *convert, *bare.iterdir()], check=True, capture_output=True, timeout=600
    )
    return folder / "done"


def strip(source, target):
    """Copy a workbook without its formulas' stored values, nor (for speed) its operation."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            xml = re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name))
            if name == "xl/worksheets/sheet5.xml":
                xml = re.sub(rb"<sheetData>.*</sheetData>", b"<sheetData/>", xml, flags=re.S)
            new.writestr(name, xml)


def sheets(path, name=None):
    with CalamineWorkbook.from_path(path) as book:
        read = {
            each: book.get_sheet_by_name(each).to_python(skip_empty_area=False)
            for each in ([name] if name else book.sheet_names)
        }
    return read[name] if name else read


def as_shown(values):
    return [
        (pytest.approx(v, rel=1e-7, abs=1e-5) if math.isfinite(v) else "none")
        if isinstance(v, int | float)
        else v
        for v in values
    ]


def assert_shows(path, result):
    summary = {row[0]: row[1] for row in sheets(path, "Summary")}
    assert summary["LCOH"] == pytest.approx(result.summary["lcoh_per_kg"], rel=1e-12)
    lines = tables.outcomes(result)
    assert [summary[line.label] for line in lines] == as_shown(line.value for line in lines)
    assert summary["Break-even price"] == pytest.approx(result.summary["break_even_per_kg"])
    yearly, table = sheets(path, "Yearly")[TOP:], yearly_table(result)
    shown = {name: row[LEFT:] for name, row in zip(table, yearly, strict=True)}
    for name in result.annual:
        assert shown[name] == as_shown(result.annual[name]), name
    cash = {row[0]: row[LEFT:] for row in sheets(path, "Cash flow")}
    for name in result.cash_flow:
        assert cash[tables.label(name)] == as_shown(result.cash_flow[name]), name


@pytest.mark.parametrize("plant", PLANTS)
def test_stored_values_are_the_librarys(plant, results, folder):
    assert_shows(folder / f"{plant}.xlsx", results[plant])


@pytest.mark.parametrize("plant", PLANTS)
def test_formulas_give_the_librarys_values(plant, recalculated, results):
    assert_shows(recalculated / f"{plant}.xlsx", results[plant])


def test_the_irr_is_found_again_after_a_new_price(recalculated, results):
    summary = {row[0]: row[1] for row in sheets(recalculated / "cheap.xlsx", "Summary")}
    flows = {row[0]: row[LEFT:] for row in sheets(recalculated / "cheap.xlsx", "Cash flow")}
    rate = summary["Internal rate of return"]
    assert -0.1 < rate < results["lender"].business_case["irr"] - 0.2
    worth = flows["Net cash flow"] @ (1 + rate) ** -np.array(flows["Year"])
    assert worth == pytest.approx(0, abs=1)


@pytest.mark.parametrize("name", ["terms", "owner", "cheap", "ruinous", "dear", "rate", "markups"])
def test_formulas_follow_the_inputs(name, recalculated, results):
    plant, edits = EDITS[name]
    after = hylib.evaluate(results[plant].scenario.replace(edits))
    assert after.business_case["npv"] != pytest.approx(results[plant].business_case["npv"])
    assert_shows(recalculated / f"{name}.xlsx", after)


def test_construction_time_counts_once_there_is_a_discount_rate(recalculated, results):
    plant, edits = EDITS["discounted"]
    after = hylib.evaluate(results[plant].scenario.replace(edits))
    summary = {row[0]: row[1] for row in sheets(recalculated / "discounted.xlsx", "Summary")}
    assert summary["LCOH"] == pytest.approx(after.summary["lcoh_per_kg"])


def test_formulas_follow_the_yearly_flows(recalculated, results):
    dearer = results["everything"].scenario.replace({"electrolyser.water_price_per_kl": 15})
    assert_shows(recalculated / "flows.xlsx", hylib.evaluate(dearer))


def test_only_inputs_that_the_formulas_follow_are_blue(results, folder):
    book = openpyxl.load_workbook(folder / "everything.xlsx")
    rows = list(book["Inputs"].iter_rows(min_row=TOP + 1))
    blue = {row[0].value for row in rows if row[1].font.color.rgb == "FF0000FF"}
    assert blue == {*CHANGES, "finance.equity_return"}
    assert {row[4].value for row in rows if row[0].value in blue} == {"edit here"}
    assert {row[4].value for row in rows if row[0].value not in blue} == {"export again"}
    assert len(book["Summary"]._charts) == 3


def test_inputs_that_shaped_the_record_are_not_blue():
    def fixed(changes):
        return set(fixed_inputs(hylib.evaluate(example("solar", SHORT | changes))))

    hpti = {"incentive.scheme": "HPTI", "start_year": 2028}
    assert fixed(hpti) - fixed({}) == {"finance.inflation_rate"}
    traded_on = {"finance.discount_rate", "sales.hydrogen_price_per_kg"}
    markups = {"finance.contingency_fraction", "finance.insurance_fraction"}
    assert fixed(TRADING | {"sales": {"hydrogen_price_per_kg": 9}}) - fixed({}) == traded_on
    assert fixed(TRADING) - fixed({}) == traded_on | markups
    assert fixed({"finance.salvage_fraction": 0.1}) - fixed({}) == {"finance.contingency_fraction"}
    assert fixed(hpti | {"incentive.indexed": True}) == fixed({})


def test_inputs_say_where_they_are_from(results, folder):
    origin = {row[0]: row[3] for row in sheets(folder / "euros.xlsx", "Inputs")}
    keys = ("solar.capacity_mw", "electrolyser.capex_per_kw", "finance.grant_fraction")
    assert [origin[key] for key in keys] == ["given", "cost set", "default"]
    assert any("europe-2025" in str(row[0]) for row in sheets(folder / "euros.xlsx", "Summary"))


def test_files_are_recorded_by_name_and_not_by_path(tmp_path):
    folder = tmp_path / "secret_client"
    folder.mkdir()
    trace(365, 60).rename("output").to_csv(folder / "sun.csv", index_label="time")
    sky().to_csv(folder / "sky.csv", index_label="time")
    own_set = 'based_on = "australia-2025"\ncurrency = "AUD"\nprice_year = 2025\n'
    (folder / "ours.toml").write_text(own_set)
    files = {"solar.trace": str(folder / "sun.csv"), "costs": str(folder / "ours.toml")}
    weather = {"solar.weather": {"path": str(folder / "sky.csv"), **PLACE}}
    for changes, name in ((files, "sun.csv"), (weather, "sky.csv")):
        hylib.write_excel(hylib.evaluate(example("solar", changes)), tmp_path / "plant.xlsx")
        with zipfile.ZipFile(tmp_path / "plant.xlsx") as book:
            text = "".join(book.read(part).decode() for part in book.namelist())
        assert name in text
        assert "secret_client" not in text


def test_every_sheet_gives_its_basis_and_says_stand_in(no_source_data, tmp_path):
    hylib.write_excel(hylib.evaluate(example("solar")), tmp_path / "plant.xlsx")
    book = sheets(tmp_path / "plant.xlsx")
    assert list(book) == [
        "Summary",
        "Inputs",
        "Yearly",
        "Cash flow",
        "Operation",
        "Notes",
        "Workings",
    ]
    for name, rows in book.items():
        assert ("nominal" if name == "Cash flow" else "real") in rows[1][0]
        assert "stand-in" in rows[2][0]


@pytest.mark.parametrize(("days", "minutes"), [(730, 60), (40, 5)])
def test_a_long_series_runs_on_to_further_sheets(days, minutes, tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "STEPS_PER_SHEET", 10_000)
    own = {"solar.trace": {"path": trace(days, minutes), "allow_short": True}}
    result = hylib.evaluate(example("solar", own))
    hylib.write_excel(result, tmp_path / "plant.xlsx")
    book = sheets(tmp_path / "plant.xlsx")
    assert book["Operation 2"][TOP - 1][:2] == ["Start (UTC)", "Solar (MW)"]
    steps = pd.DataFrame(book["Operation"][TOP:] + book["Operation 2"][TOP:])
    assert list(pd.to_datetime(steps.pop(0)).dt.round("s")) == list(
        result.hourly.index.tz_localize(None)
    )
    np.testing.assert_allclose(steps, result.hourly, atol=1e-9)


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "<r>A$ & US$</r>", "mailto:x", "007"])
def test_users_text_stays_text(text, tmp_path):
    result = hylib.evaluate(example("solar", {**SHORT, "name": text}))
    hylib.write_excel(result, tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    given = next(row[1] for row in book["Inputs"].iter_rows() if row[0].value == "name")
    for cell in (given, *(sheet["A1"] for sheet in book)):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_a_failure_leaves_the_earlier_export_whole(results, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plant.xlsx"
    path.write_bytes(b"earlier")
    monkeypatch.setattr("xlsxwriter.workbook.ZipFile", full_disk)
    with pytest.raises(hylib.InputError, match="No space left"):
        hylib.write_excel(results["ppa"], path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"earlier"


def test_mistaken_arguments_are_refused(results, tmp_path):
    with pytest.raises(hylib.InputError, match=r"must end in \.xlsx"):
        hylib.write_excel(results["ppa"], tmp_path / "plant.toml")
    with pytest.raises(hylib.InputError, match=r"use hylib\.evaluate"):
        hylib.write_excel(results["ppa"].scenario, tmp_path / "plant.xlsx")
    assert not list(tmp_path.iterdir())
