"""Each series says which years it is of, which capacity it is per, and what was assumed."""

import numpy as np
import pandas as pd
import pytest

from hylib.inputs import datasets
from hylib.inputs.series import read_generation, read_prices
from hylib.inputs.weather import read_weather
from hylib.plant.scenario.conversion import farm_output
from hylib.plant.scenario.weather import SolarWeather, WindWeather
from tests.skies import PLACE, epw, sky, srw, tmy3, without_leap_day

SUN = np.maximum(-np.cos(np.arange(48) * np.pi / 12), 0).round(2) * 0.8
WIND = 0.3 + np.arange(48) % 5 / 10


@pytest.fixture
def saved(tmp_path):
    def save(*lines):
        (tmp_path / "data.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "data.csv"

    return save


def rows(values, form="%Y-%m-%d %H:%M"):
    times = pd.date_range("2014", periods=len(values), freq="h")
    return [f"{time:{form}},{value:g}" for time, value in zip(times, values, strict=True)]


@pytest.mark.parametrize(
    ("start", "hours", "years"),
    [
        ("2021", 8760, (2021,)),
        ("2020-12-31 14:00", 8760, (2021,)),
        ("2021-07", 8760, (2021, 2022)),
        ("2021", 3, (2021,)),
    ],
)
def test_dated_values_are_of_their_own_years(start, hours, years):
    prices = pd.Series(50.0, pd.date_range(start, periods=hours, freq="h"))
    assert read_prices(prices).attrs["calendar_years"] == years


def test_values_without_a_year_are_of_none_even_when_read_again(saved):
    undated = read_generation(np.full(8760, 0.5))
    assert undated.attrs["calendar_years"] == ()
    assert read_generation(undated).attrs["calendar_years"] == ()
    for heading, form in (("Month,Day,Hour", "%m,%d,%H"), ("time", "%b %d %H:%M")):
        path = saved(f"{heading},output", *rows(SUN, form))
        assert read_generation(path).attrs["calendar_years"] == ()


def test_a_part_of_a_series_that_was_read_is_of_its_own_years():
    both = read_prices(pd.Series(50.0, pd.date_range("2018", periods=2 * 8760, freq="h")))
    assert read_prices(both.loc["2019"]).attrs["calendar_years"] == (2019,)


def test_weather_keeps_its_real_year_when_it_is_dated_in_a_nominal_one(saved):
    leap = read_weather(without_leap_day(sky(2012)), **PLACE)
    assert (leap.index[0].year, leap.attrs["calendar_years"]) == (2019, (2012,))
    assert read_weather(leap).attrs["calendar_years"] == (2012,)
    undated_rows = srw(sky(2013)).replace("USA,2013", "USA,2012")
    assert read_weather(saved(undated_rows), "wind").attrs["calendar_years"] == (2012,)
    for write in (epw, tmy3):
        assert read_weather(saved(write(sky()))).attrs["calendar_years"] == ()


def test_pvwatts_is_per_kw_dc_unless_the_user_gives_another_capacity(saved):
    header = ["DC System Size (kW):,4", "DC to AC Size Ratio:,1.2", ""]
    path = saved(*header, "Month,Day,Hour,AC System Output (W)", *rows(4000 * SUN, "%m,%d,%H"))
    attrs = read_generation(path).attrs
    assert (attrs["rating"], attrs["dc_ac_ratio"], attrs["capacity_kw"]) == ("DC", 1.2, 4)
    assert (attrs["unit"], attrs["unit_stated"]) == ("W", True)
    with pytest.warns(UserWarning, match="states 4 kW"):
        attrs = read_generation(path, capacity_kw=3.3).attrs
    assert (attrs.get("rating"), attrs["capacity_kw"]) == (None, 3.3)


@pytest.mark.parametrize(
    ("above", "heading", "values", "rating"),
    [
        ("", "yield (kWh/kWp)", SUN, "DC"),
        ("Capacity: 1 MWac", "output (MW)", SUN, "AC"),
        ("Capacity: 1 MWp", "output (MW)", SUN, "DC"),
        ("Capacity: 1 MW", "output (MW)", SUN, None),
        ("", "output", SUN, None),
        ("Peak power: 1 kWp", "output (kW)", WIND, None),
    ],
)
def test_the_rating_is_what_the_file_says(saved, above, heading, values, rating):
    path = saved(above, f"time,{heading}", *rows(values))
    assert read_generation(path).attrs.get("rating") == rating


@pytest.mark.parametrize(("values", "rating"), [(SUN, "DC"), (WIND, None)])
def test_only_the_solar_of_renewables_ninja_is_per_kw_dc(saved, values, rating):
    path = saved("time,local_time,electricity", *rows(values, "%Y-%m-%d %H:%M,%Y-%m-%d %H:%M"))
    attrs = read_generation(path).attrs
    assert (attrs.get("rating"), attrs["unit"], attrs["unit_stated"]) == (rating, "pu", False)


@pytest.mark.parametrize(
    ("columns", "shear", "expected"),
    [
        ({"ws50m": 6.0}, None, ("m/s", False, 1 / 7, "default")),
        ({"ws50m (km/h)": 24.0}, 0.2, ("km/h", True, 0.2, "given")),
        ({"ws40m": 6.0, "ws80m": 6 * 2**0.25}, None, ("m/s", False, 0.25, "measured")),
        ({"ws100m (m/s)": 6.0}, None, ("m/s", True, None, None)),
    ],
)
def test_a_wind_farm_gives_its_unit_and_shear(columns, shear, expected):
    table = pd.DataFrame(columns, sky().index)
    given = {"path": table, "elevation_m": 0} | ({"shear": shear} if shear else {})
    attrs = farm_output("wind.weather", WindWeather(**given)).attrs
    found = tuple(attrs.get(key) for key in ("unit", "unit_stated", "shear", "shear_source"))
    assert found == pytest.approx(expected)


def test_a_solar_farm_from_weather_is_per_kw_ac():
    attrs = farm_output("solar.weather", SolarWeather(path=sky(), dc_ac_ratio=1.2, **PLACE)).attrs
    assert (attrs["rating"], attrs["dc_ac_ratio"], attrs["calendar_years"]) == ("AC", 1.2, (2019,))


@pytest.mark.filterwarnings("ignore::hylib.errors.StandInWarning")
def test_built_in_series_have_a_basis():
    assert datasets.nem_prices("SA", "2018-19").attrs["calendar_years"] == (2018, 2019)
    assert datasets.sibari("solar", 2004).attrs["rating"] == "DC"
    assert datasets.sibari("wind").attrs["calendar_years"] == tuple(range(2000, 2010))
    assert datasets.nem_farm("Moree").attrs["rating"] == "AC"
