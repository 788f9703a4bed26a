"""Users' files from end to end: read by the command, and costed through a scenario."""

import json

import numpy as np
import pandas as pd
import pytest

import hylib
from hylib.cli import main
from hylib.plant.engine.series import conditions

PLANT = "[electrolyser]\ncapacity_mw = 100\n[solar]\ncapacity_mw = 100\n"


def load(folder, lines):
    (folder / "plant.toml").write_text(PLANT + lines, encoding="utf-8")
    return hylib.Scenario.load(folder / "plant.toml")


def noon_only(path, days=365, noon=12, heading="time"):
    index = pd.date_range("2019", periods=24 * days, freq="h", name=heading)
    pd.Series(0.9 * (index.hour == noon), index, name="cf").to_csv(path)


@pytest.mark.filterwarnings("ignore:.*which is night")  # One is solar thermal, with storage.
def test_real_exports(source_data, tmp_path, capsys):
    folder = source_data.parent / "formats"
    if not folder.is_dir():
        pytest.skip("needs the real exports, in formats/ beside the source data")
    expected = pd.read_csv(folder / "EXPECTED.csv")
    assert len(expected) > 0
    noon_only(tmp_path / "sun.csv", heading="time (UTC)")
    for row in expected.itertuples():
        path, mean = str(folder / row.file), pytest.approx(row.mean, abs=5e-7)
        column = row.column if "Luxemburg" in row.column else None
        flags = ["--column", column] if column else []
        assert main(["read", path, "--kind", row.kind, "--json", *flags]) == 0
        facts = json.loads(capsys.readouterr().out)
        assert (facts["steps"], facts["step_minutes"]) == (row.steps, row.step_minutes)
        assert facts["mean"] == mean, row.file
        if row.kind == "generation":
            assert hylib.read_generation(path).mean() == mean
            result = hylib.evaluate(load(tmp_path, f"trace = '{path}'"))
            output = hylib.read_generation(path)
            year = (output.index - pd.DateOffset(months=output.index[0].month - 1)).year
            yearly = result.summary["generation_mwh_per_year"] / 876_000
            assert yearly == pytest.approx(output.groupby(year).mean().mean())
        else:
            assert hylib.read_prices(path, column=column).mean() == mean
            market = {"prices": {"path": path, "column": column}, "exchange_rate": 1.6}
            result = hylib.evaluate(load(tmp_path, "trace = 'sun.csv'").replace({"market": market}))
            assert "market.prices: Values are from column" in " ".join(result.notes)
        assert 0 < result.summary["lcoh_per_kg"] < np.inf


def test_sun_in_utc_meets_local_prices_of_another_year_and_step(tmp_path):
    noon_only(tmp_path / "sun.csv", noon=11, heading="time (UTC)")
    local = pd.date_range("2023", "2024", freq="15min", tz="Europe/Berlin", inclusive="left")
    prices = pd.Series(100.0 + local.hour, local.strftime("%d.%m.%Y %H:%M"), name="Price")
    prices.to_csv(tmp_path / "prices.csv", index_label="MTU (CET/CEST)")
    scenario = load(tmp_path, "trace = 'sun.csv'\n[market]\nprices = 'prices.csv'")
    series = conditions(scenario)
    at_noon = pd.Series(series.table["price"], series.index)[series.table["solar"] > 0]
    assert set(at_noon.loc["2019-01"]) == {112}
    assert set(at_noon.loc["2019-07"]) == {113}
    notes = " ".join(series.notes)
    assert "solar.trace in UTC, market.prices in UTC+01:00" in notes
    assert "same date and time in 2023" in notes


def test_sun_at_night_warns_until_its_zone_is_given(tmp_path):
    noon_only(tmp_path / "sun.csv", noon=2)
    with pytest.warns(hylib.DataWarning, match="which is night"):
        hylib.evaluate(load(tmp_path, "trace = 'sun.csv'"))
    series = conditions(load(tmp_path, "trace = { path = 'sun.csv', timezone = 'UTC' }"))
    assert str(series.index.tz) == "UTC"


def test_360_days_make_a_year(tmp_path):
    noon_only(tmp_path / "360.csv", days=360)
    noon_only(tmp_path / "359.csv", days=359)
    with pytest.raises(hylib.InputError, match=r"359 days.*allow_short"):
        hylib.evaluate(load(tmp_path, "trace = '359.csv'"))
    for trace in ("'360.csv'", "{ path = '359.csv', allow_short = true }"):
        summary = hylib.evaluate(load(tmp_path, f"trace = {trace}")).summary
        assert summary["generation_mwh_per_year"] == pytest.approx(90 * 365)


def test_a_windows_path_that_toml_takes_for_a_tab(tmp_path):
    with pytest.raises(hylib.InputError, match="in single quotes"):
        load(tmp_path, r'trace = "data\trace.csv"')
