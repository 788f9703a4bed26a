import numpy as np
import pandas as pd
import pytest

from hylib import DataWarning, InputError, Scenario, evaluate, read_generation, read_prices
from hylib.inputs.reading.currencies import find_currency


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("SpotPriceDKK", "DKK"),
        ("SPOTPRICEDKK", "DKK"),
        ("EUR_per_kWh", "EUR"),
        ("NOKperMWh", "NOK"),
        ("DKKPrice", "DKK"),
        ("価格(円/kWh)", "JPY"),
        ("Cena [zł/MWh]", "PLN"),
        ("PTF (TL/MWh)", "TRY"),
        ("price_try", "TRY"),
        ("R$/MWh", "BRL"),
        ("NZ$/MWh", "NZD"),
        ("cEUR/kWh", "EUR"),
        ("p/kWh", "GBP"),
        ("Price ($/MWh)", None),
        ("Europe", None),
        ("Nokia, Huron, Arcade, Audit", None),
        ("Try prices.php", None),
    ],
)
def test_a_currency_however_it_is_written(text, code):
    assert find_currency(text) == code


@pytest.mark.parametrize(
    ("title", "factor", "currency"),
    [
        ("Spot prices in öre/kWh", 10, "SEK"),
        ("Prices for A and B in euro cents per kWh, without tax", 10, "EUR"),
        ("Day-ahead: NOK/kWh", 1000, "NOK"),
        ("Prices 2023 (DKK / MWh)", 1, "DKK"),
        ("Prices in NOK", 1, "NOK"),
        ("Currency: CHF", 1, "CHF"),
        (",SEK/kWh,", 1000, "SEK"),
        ("Prices without the fee of 5 c/kWh", 1, None),
    ],
)
def test_a_title_is_for_every_column(hourly, title, factor, currency):
    series = read_prices(hourly(["40,50", "41,51"], "A,B", above=[title]), column="B")
    assert (series.iloc[0], series.attrs.get("currency")) == (50 * factor, currency)


def test_a_title_gives_the_unit_of_several_farms(hourly):
    path = hourly(["0.5,0.9", "0.1,0.2"], "A,B", above=["Output in MW"])
    assert read_generation(path, column="B", capacity_kw=2000).iloc[0] == 0.45


def test_a_heading_outranks_a_title_and_the_option_outranks_both(hourly):
    path = hourly(["40,50", "41,51"], "A,B (EUR/MWh)", above=["Prices in NOK/kWh"])
    for unit, read in [(None, (50, "EUR")), ("DKK/kWh", (5e4, "DKK")), ("DKK", (50, "DKK"))]:
        series = read_prices(path, column="B", unit=unit)
        assert (series.iloc[0], series.attrs["currency"]) == read


def test_a_merged_heading_is_for_each_column_under_it(hourly):
    path = hourly(["4,5,6,7", "5,6,7,8"], "A,B,C,D", above=[",NOK/kWh,,EUR/MWh,"])
    series = read_prices(path, column="B")
    assert (series.iloc[0], series.attrs["currency"]) == (5000, "NOK")


def test_a_currency_in_the_cells_or_in_its_own_column(hourly):
    assert read_prices(hourly(["€40", "€50"])).attrs["currency"] == "EUR"
    path = hourly(["40,50,PLN", "41,51,PLN"], "A,B,Currency")
    assert read_prices(path, column="A").attrs["currency"] == "PLN"


def test_files_in_different_currencies_are_not_joined(write, tmp_path):
    for day, code in [(1, "EUR"), (2, "NOK")]:
        rows = (f"2023-01-0{day} {hour:02}:00,50" for hour in range(24))
        write(f"Prices in {code}/MWh", "time,price", *rows, name=f"{day}.csv")
    with pytest.raises(InputError, match="both 'EUR/MWh' and 'NOK/MWh'"):
        read_prices(tmp_path / "*")


def test_a_name_that_currencies_share_draws_a_warning(hourly):
    path = hourly([40, 50], "Pris (øre/kWh)")
    with pytest.warns(DataWarning, match="'øre', which several currencies"):
        assert "currency" not in read_prices(path).attrs
    series = read_prices(path, unit="NOK")
    assert (series.iloc[0], series.attrs["currency"]) == (400, "NOK")
    assert read_prices(hourly([40, 50], "Kr.sand")).iloc[0] == 40


def test_kroner_are_not_costed_as_euros(write):
    market = {"prices": write("SpotPriceDKK", *["600"] * 8760)}
    plant = Scenario(currency="EUR", electrolyser={"capacity_mw": 1}, market=market)
    with pytest.raises(InputError, match=r"in DKK.*exchange_rate"):
        evaluate(plant)


def test_prices_that_look_like_cents_draw_a_warning_until_a_unit_is_given():
    cents = pd.Series(np.linspace(4, 12, 48), pd.date_range("2023", periods=48, freq="h"))
    with pytest.warns(DataWarning, match="average only 8 per MWh.*c/kWh"):
        read_prices(cents)
    assert read_prices(cents.rename("Price (cents)")).mean() == pytest.approx(80)
    assert read_prices(read_prices(cents, unit="/MWh")).mean() == pytest.approx(8)
