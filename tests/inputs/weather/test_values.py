"""The units and heights that headings state, and cells that cannot be weather."""

import numpy as np
import pytest

from hylib.errors import DataWarning, InputError
from hylib.inputs.weather import read_weather
from tests import skies
from tests.skies import PLACE, sky


def steady(**columns):
    return sky()[:48][[]].assign(**columns)


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Wind speed 328 ft (m/s)", "wind_speed_100m"),
        ("WS164ft", "wind_speed_50m"),
        ("wind_speed_100_feet", "wind_speed_30.5m"),
        ("Wind speed (262.5')", "wind_speed_80m"),
        ("Wind speed 82,5 m", "wind_speed_82.5m"),
        ("Wind speed (80 m, avg)", "wind_speed_80m"),
        ("Wind speed 80", "wind_speed_80m"),
        ("Wind speed 850 hPa", "wind_speed"),
    ],
)
def test_a_height_is_read_in_its_own_unit(heading, name):
    read = read_weather(steady(**{heading: 8.0}), "wind")
    assert read.to_dict("list") == {name: [8.0] * 48}


@pytest.mark.parametrize(
    "header", ["Elevation (ft): 1000\nHeight: 164 ft", "Elev: 1000 feet\nHeight (ft): 164"]
)
def test_a_header_may_be_in_feet(saved, header):
    read = read_weather(saved(f"{header}\n{steady(wind_speed=8.0).to_csv()}"), "wind")
    assert (list(read), read.attrs["elevation_m"]) == (["wind_speed_50m"], 304.8)


@pytest.mark.parametrize(
    ("heading", "written", "meant"),
    [
        ("Pressure (mmHg)", 760, 101_325),
        ("pressure_torr", 760, 101_325),
        ("Pressure [in Hg]", 29.9213, 101_325),
        ("Pressure (psi)", 14.6959, 101_325),
        ("Pressure (H Pa)", 900, 90_000),
        ("Pressure (bar)", 0.9, 90_000),
        ("Temperature degF", 50, 10),
        ("Temperature (ºF)", 50, 10),
        ("Temperature (0.1 °C)", 45, 4.5),
        ("Temperature (Â°C)", 10, 10),
        ("Wind speed (ft/s)", 10, 3.048),
        ("Wind speed (km/hr)", 36, 10),
        ("wind_speed_kmph", 36, 10),
        ("Wind speed (miles per hour)", 10, 4.4704),
        ("Wind speed (0.1 m/s)", 45, 4.5),
        ("Wind speed (m s-1)", 5, 5),
    ],
)
def test_a_stated_unit_is_used(heading, written, meant):
    read = read_weather(steady(ws80m=8.0, **{heading: written}), "wind")
    np.testing.assert_allclose(read.drop(columns="wind_speed_80m"), meant, rtol=1e-5)


@pytest.mark.parametrize("unit", ["(Beaufort)", "yd/min", "(m/s x 10)"])
def test_a_unit_that_cannot_be_converted_is_refused_until_one_is_given(unit):
    table = steady(**{f"Wind speed {unit}": 4.0})
    with pytest.raises(InputError, match=r"which is not known.*set `unit`"):
        read_weather(table, "wind")
    np.testing.assert_allclose(read_weather(table, "wind", unit="m/s"), 4)


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("Pressure (cmH2O)", "'cmH2O', which is not a known unit"),
        ("Pressure (kg/cm2)", "air pressure is not used"),
        ("Pressure (Pa)", "cannot be in Pa, and is read in hPa"),
    ],
)
def test_a_spare_column_in_a_strange_unit_draws_a_warning(heading, message):
    with pytest.warns(DataWarning, match=message):
        read_weather(steady(ws80m=8.0, **{heading: 1000}), "wind")


def test_a_legend_gives_the_unit_of_its_own_column_only(saved):
    legend = "WS50M     Wind Speed at 50 Meters (km/h)\nT2M     Temperature (F)\n"
    read = read_weather(saved(legend + steady(WS50M=36, T2M=50, PS=90).to_csv()), "wind")
    np.testing.assert_allclose(read.iloc[0], [10, 10, 90_000])


def test_an_assumed_unit_is_noted():
    notes = read_weather(steady(wind_speed=8.0), "wind").attrs["notes"]
    assert any("With none stated, the unit is m/s" in note for note in notes)


@pytest.mark.parametrize("cell", [100, -5, "ERR", "inf"])
def test_one_bad_cell_is_a_gap_and_its_column_is_kept(saved, cell):
    table = steady(ws80m=7.5, ws100m=8.5).astype(object)
    table.iloc[20, 1] = cell
    with pytest.warns(DataWarning) as caught:
        read = read_weather(saved(table.to_csv()), "wind")
    assert [each.message.code for each in caught] == ["bad-cells", "gaps-filled"]
    assert f"'{cell}' in row 22" in str(caught[0].message)
    np.testing.assert_allclose(read["wind_speed_100m"], 8.5)


def test_many_bad_cells_are_refused():
    table = steady(ws100m=8.0)
    table.iloc[[5, 20]] = 100
    with pytest.raises(InputError, match="cannot be wind speed in m/s, like 1 more"):
        read_weather(table, "wind")


@pytest.mark.parametrize("zone", ["1e99", "99", "-15", "inf", "nan"])
def test_a_zone_that_no_place_has_is_refused(saved, zone):
    with pytest.raises(InputError, match=r"time zone of|cannot be read as EPW"):
        read_weather(saved(skies.epw(sky()[:48], zone=zone)))


def test_other_impossible_timing_in_a_header_is_refused(saved):
    with pytest.raises(InputError, match=r"1e\+99 rows an hour"):
        read_weather(saved(skies.epw(sky()[:48]).replace("PERIODS,1,1", "PERIODS,1,1e99")))
    for line in ("Local time zone: 1e99", "sun_minutes: 1e99"):
        with pytest.raises(InputError, match="correct the header"):
            read_weather(saved(f"{line}\n{sky()[:48].to_csv()}"), **PLACE)
