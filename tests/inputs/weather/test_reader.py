"""Plain tables of weather, and faults in them."""

from datetime import UTC

import numpy as np
import pandas as pd
import pytest

from hylib.errors import DataWarning, InputError
from hylib.inputs.weather import read_weather
from tests import skies
from tests.skies import PLACE, sky


@pytest.mark.parametrize(
    ("heading", "write", "name"),
    [
        ("Global horizontal (kW/m²)", lambda x: x / 1000, "ghi"),
        ("GHI [Wh/m2]", lambda x: x / 2, "ghi"),
        ("ssrd (J m-2)", lambda x: x * 1800, "ghi"),
        ("Air temperature (°F)", lambda x: x * 1.8 + 32, "temp_air"),
        ("t2m", lambda x: x + 273.15, "temp_air"),
        ("wind_speed (km/h)", lambda x: x * 3.6, "wind_speed"),
        ("WindSpeed_kts", lambda x: x * 3600 / 1852, "wind_speed"),
    ],
)
def test_units_are_converted(heading, write, name):
    truth = sky(step=30)[:1000]
    table = truth.drop(columns=name).assign(**{heading: write(truth[name])})
    np.testing.assert_allclose(read_weather(table, **PLACE)[name], truth[name], rtol=1e-5)


@pytest.mark.parametrize("pressure", [90_000, 900, 90, 90_000 / 101_325])
def test_the_unit_of_pressure_shows_in_its_size(pressure):
    read = read_weather(sky()[:48].assign(pressure=pressure), "wind")
    np.testing.assert_allclose(read["pressure"], 90_000)


@pytest.mark.parametrize(
    ("name", "fill"), [("ghi", -999), ("dni", 9999), ("temp_air", 99.9), ("wind_speed", -9900)]
)
def test_a_fill_value_is_a_gap(name, fill):
    table = sky()[:1000]
    expected = table[name].iloc[[107, 109]].mean()
    table.loc[table.index[108], name] = fill
    with pytest.warns(DataWarning) as caught:
        assert read_weather(table, **PLACE)[name].iloc[108] == pytest.approx(expected)
    assert f"has {fill} in 1 rows" in str(caught[0].message)


def test_999_is_a_real_irradiance():
    table = sky()
    table.loc["2019-06-20 13:00", "ghi"] = 999
    assert read_weather(table, **PLACE).loc["2019-06-20 13:00", "ghi"] == 999


def test_a_needed_column_that_is_faulty_is_refused_and_a_spare_one_left_out():
    table = sky()[:1000]
    table.loc[table.index[100:200], "wind_speed"] = -999
    with pytest.raises(InputError, match="'wind_speed': there are no values for 100 h"):
        read_weather(table, "wind")
    with pytest.warns(DataWarning, match="wind speed is not used"):
        assert "wind_speed" not in read_weather(table, **PLACE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.drop(columns=["ghi", "dni"]), "no column holds global horizontal"),
        (lambda x: x[["ghi"]].assign(ghi=-999), "only -999, which marks a missing value"),
        (lambda x: x[["ghi"]] * 3600, "cannot be global horizontal irradiance"),
        (lambda x: x[["ghi"]] / 1000, "peaks at .* another unit"),
        (lambda x: x.assign(GHI_2=x["ghi"]), "could each be"),
        (lambda x: x.resample("3h").mean(), "needs an hour or less"),
    ],
)
def test_irradiance_that_cannot_be_used(change, message):
    with pytest.raises(InputError, match=message):
        read_weather(change(sky()[:1000]), **PLACE)


def test_an_unusual_column_can_be_named():
    table = sky()[:48].rename(columns={"wind_speed": "Mast A"})
    read = read_weather(table, "wind", column="mast a", unit="km/h")
    np.testing.assert_allclose(read["wind_speed"], table["Mast A"] / 3.6)


def test_missing_or_inconsistent_parts_of_the_light():
    table = sky()[:1000]
    with pytest.warns(DataWarning, match="added up from its parts"):
        read = read_weather(table.drop(columns="ghi"), **PLACE)
    np.testing.assert_allclose(read["ghi"], table["ghi"], atol=2)
    with pytest.warns(DataWarning, match=r"add up to \d\d% of the global"):
        assert "dni" not in read_weather(table.assign(dni=0.0), **PLACE)
    with pytest.warns(DataWarning, match="There is no DNI"):
        read_weather(table.drop(columns="dni"), **PLACE)


def test_a_table_needs_its_place():
    with pytest.raises(InputError, match="set `latitude` and `longitude`"):
        read_weather(sky()[:48])
    assert read_weather(sky()[:500].assign(lat=35, lon=-102)).attrs["longitude"] == -102


@pytest.mark.parametrize("latitude", [52, -35, 15])
def test_the_wrong_hemisphere_is_refused(latitude):
    table = sky(latitude=latitude)
    assert read_weather(table, latitude=latitude, longitude=-102).attrs["latitude"] == latitude
    with pytest.raises(InputError, match=f"its seasons fit {latitude}; check the sign"):
        read_weather(table, latitude=-latitude, longitude=-102)


@pytest.mark.parametrize("zone", [skies.ZONE, UTC])
def test_the_wrong_sign_of_longitude_is_refused(zone):
    with pytest.raises(InputError, match="check the sign of `longitude`"):
        read_weather(sky(zone=zone), latitude=35, longitude=102)


def test_a_place_other_than_the_files_draws_a_warning(saved):
    with pytest.warns(DataWarning, match="file's latitude is 35, but 34 is used"):
        read_weather(saved(skies.nsrdb(sky()[:500], 30)), latitude=34)


@pytest.mark.parametrize("zone", [skies.ZONE, UTC])
def test_a_clock_that_is_not_named_is_found_from_the_daylight(zone):
    table = sky(zone=zone)
    with pytest.warns(DataWarning, match="The daylight fits a clock of"):
        assert read_weather(table.tz_localize(None), **PLACE).index.equals(table.index)


@pytest.mark.parametrize("moment", [0, -30])  # instants, and means of the hour before
def test_the_sun_is_moved_to_where_the_daylight_is(moment):
    with pytest.warns(DataWarning, match=f"about {30 - moment} minutes after"):
        assert read_weather(sky(moment=moment), **PLACE).attrs["sun_minutes"] == moment


def test_stamps_that_end_their_hour_or_keep_daylight_saving(saved):
    table = sky()
    ending = read_weather(table.shift(1, freq="h"), **PLACE)
    local = table.tz_convert("America/Chicago").tz_localize(None)
    saving = read_weather(saved(local.to_csv()), **PLACE, timezone="America/Chicago")
    for read in (ending, saving):
        pd.testing.assert_series_equal(
            read["ghi"], table["ghi"], check_index_type=False, check_names=False, check_freq=False
        )


def test_days_of_zeros_draw_a_warning():
    table = sky()
    table.loc["2019-06-01":"2019-06-10", ["ghi", "dni", "dhi", "wind_speed"]] = 0
    for farm in ("solar", "wind"):
        with pytest.warns(DataWarning, match="0 for all of 10 days, the first being 2019-06-01"):
            read_weather(table, farm, **PLACE)


@pytest.mark.parametrize("write", [skies.epw, skies.tmy3])
def test_a_typical_year_may_lack_a_row(saved, write):
    with pytest.warns(DataWarning, match="1 in one gap of 1 h from 2019-05-06 00:00"):
        read = read_weather(saved(write(sky().drop(sky().index[3000]))))
    np.testing.assert_allclose(read["ghi"], sky()["ghi"])


def test_a_title_may_give_the_unit(saved):
    speeds = sky()[["wind_speed"]][:48]
    read = read_weather(saved(f"Wind speed in km/h\n{speeds.to_csv()}"), "wind")
    np.testing.assert_allclose(read, speeds / 3.6)
