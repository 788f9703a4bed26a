"""Weather as ERA5, PVGIS, NASA POWER, Meteostat, Open-Meteo and Renewables.ninja lay it out."""

import json
from datetime import UTC, timedelta, timezone

import numpy as np
import pandas as pd
import pvlib
import pytest

from hylib.errors import DataWarning, InputError
from hylib.inputs.series import read_irradiance
from hylib.inputs.weather import read_weather
from tests import skies
from tests.skies import PLACE, sky

pytestmark = pytest.mark.filterwarnings("ignore:.*There is no DNI or DHI")
TRUTH = sky(zone=UTC)[:960]
SOLAR_TIME = timezone(timedelta(hours=-7))


def unzoned(table, name="time"):
    return table.tz_localize(None).rename_axis(name)


def same_light(read, truth=TRUTH, within=1e-6):
    assert read.index.equals(truth.index)
    np.testing.assert_allclose(read["ghi"], truth["ghi"], atol=within)


def era5(**columns):
    return unzoned(TRUTH[[]].assign(**columns, **PLACE).shift(1, freq="h"), "valid_time")


def test_era5_light_is_joules_over_the_hour_before(saved):
    same_light(read_weather(saved(era5(ssrd=3600 * TRUTH["ghi"], t2m=288).to_csv())))
    same_light(read_weather(saved(era5(ssrd=TRUTH["ghi"], t2m=288).to_csv())))


@pytest.mark.parametrize(
    ("east", "north", "name", "speed"),
    [
        ("u100", "v100", "wind_speed_100m", 5),
        ("U50M", "V50M", "wind_speed_50m", 5),
        ("100m_u_component_of_wind", "100m_v_component_of_wind", "wind_speed_100m", 5),
        ("u10 (km/h)", "v10 (km/h)", "wind_speed_10m", 5 / 3.6),
        ("eastward_wind", "northward_wind", "wind_speed", 5),
    ],
)
def test_wind_speed_is_made_from_its_components(east, north, name, speed):
    table = TRUTH[[]].assign(**{east: -3.0, north: 4.0})
    for options in ({}, {"column": east}):
        read = read_weather(table, "wind", **options)
        assert list(read) == [name]
        np.testing.assert_allclose(read[name], speed)


def test_era5_is_in_utc_and_a_measured_speed_comes_before_components(saved):
    table = era5(u100=3.0, v100=4.0, u10=0.6, v10=0.8, ws100m=6.0)
    read = read_weather(saved(table.to_csv()), "wind")
    assert read.iloc[0].to_dict() == pytest.approx({"wind_speed_100m": 6, "wind_speed_10m": 1})
    assert read.index[0].utcoffset() == timedelta(0)


@pytest.mark.parametrize("cell", ["ERR", "inf", -9999])
def test_one_bad_cell_in_a_component_is_a_gap(saved, cell):
    table = era5(u100=3.0, v100=4.0).astype(object)
    table.iloc[20, 0] = cell
    with pytest.warns(DataWarning) as caught:
        read = read_weather(saved(table.to_csv()), "wind")
    assert "Column 'u100' has" in str(caught[0].message)
    np.testing.assert_allclose(read["wind_speed_100m"], 5)


def test_components_show_the_decimal_mark_of_the_other_columns(saved):
    table = era5(u100="0,6", v100="0,8", sp="101.000")
    read = read_weather(saved(table.to_csv(sep=";")), "wind")
    assert read.iloc[0].to_dict() == pytest.approx({"wind_speed_100m": 1, "pressure": 101_000})


def pvgis_hours(parts):
    truth = sky(zone=UTC, moment=10)[:960]
    light = {"G(i)": truth["ghi"]}
    if parts:
        light = {"Gb(i)": truth["ghi"] - truth["dhi"], "Gd(i)": truth["dhi"], "Gr(i)": 0}
    times = truth.index.strftime("%Y%m%d:%H10")
    return truth, pd.DataFrame({"time": times, **light, "H_sun": 1, "T2m": 15, "WS10m": 2})


def pvgis_csv(hours, slope, azimuth=0):
    header = "Latitude (decimal degrees):\t35\nLongitude (decimal degrees):\t-102\n"
    return f"{header}Slope: {slope} deg.\nAzimuth: {azimuth} deg.\n{hours.to_csv(index=False)}"


def pvgis_json(hours, slope):
    inputs = {
        "location": {**PLACE, "elevation": 1000},
        "mounting_system": {"fixed": {"slope": {"value": slope}}},
    }
    return json.dumps({"inputs": inputs, "outputs": {"hourly": hours.to_dict("records")}})


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize(("write", "name"), [(pvgis_csv, "a.csv"), (pvgis_json, "a.json")])
def test_pvgis_hours_are_read_only_if_their_plane_is_level(saved, parts, write, name):
    truth, hours = pvgis_hours(parts)
    for options in ({}, {"column": hours.columns[1]}):
        read = read_weather(saved(write(hours, 0), name), **options)
        same_light(read, truth)
        assert read.attrs["sun_minutes"] == 10
        with pytest.raises(InputError, match=r"slope of 15°.*`trace`"):
            read_weather(saved(write(hours, 15), name), **options)


def test_light_on_a_tracker_or_any_other_plane_is_refused(saved):
    with pytest.raises(InputError, match="tilted or tracking plane"):
        read_weather(saved(pvgis_csv(pvgis_hours(False)[1], 0, azimuth="-")))
    with pytest.raises(InputError, match="tilted or tracking plane"):
        read_weather(TRUTH.rename(columns={"ghi": "POA"}), column="POA", **PLACE)


def test_nasa_power_in_megajoules(saved):
    truth = sky(zone=SOLAR_TIME)[:960]
    joules = truth.assign(**{name: truth[name] * 0.0036 for name in ("ghi", "dni", "dhi")})
    legend = [f"ALLSKY_SFC_SW_{x}     All Sky (MJ/hr) \n" for x in ("DWN", "DNI", "DIFF")]
    path = saved(skies.power(joules).replace("-END", "".join(legend) + "-END"))
    same_light(read_weather(path), truth)
    np.testing.assert_allclose(read_irradiance(path), truth["ghi"], atol=1e-6)


@pytest.mark.parametrize("factor", [0.92, 0.98, 1.06])
def test_the_parts_of_the_light_are_made_to_add_up(factor):
    read = read_weather(TRUTH.assign(dni=factor * TRUTH["dni"]), **PLACE)
    sun = pvlib.solarposition.spa_python(TRUTH.index + pd.Timedelta(minutes=30), 35, -102)
    height = np.maximum(np.sin(np.radians(sun["apparent_elevation"].to_numpy())), 0)
    np.testing.assert_allclose(read["dni"] * height + read["dhi"], TRUTH["ghi"], atol=0.5)
    np.testing.assert_allclose(read["dni"][height > 0.2], TRUTH["dni"][height > 0.2], atol=4)
    assert read["dni"].max() < 1.06 * TRUTH["dni"].max() + 1


def test_meteostat_wind_is_in_kilometres_an_hour(saved):
    table = unzoned(TRUTH[[]].assign(temp=12, rhum=70, wdir=200, wspd=18, wpgt=40, coco=2))
    read = read_weather(saved(table.to_csv()), "wind")
    np.testing.assert_allclose(read["wind_speed"], 5)
    assert (read.attrs["unit"], read.attrs["unit_stated"]) == ("km/h", True)


def test_renewables_ninja_weather(saved):
    header = '# Units: time in UTC, radiation_surface in W/m²\n# {"lat": "35", "lon": "-102"}\n'
    table = unzoned(TRUTH[[]].assign(radiation_toa=1000, radiation_surface=TRUTH["ghi"]))
    same_light(read_weather(saved(header + table.to_csv())))


def test_open_meteo_hours_above_its_days(saved):
    header = "latitude,longitude,elevation,utc_offset_seconds\n35,-102,1000,0\n\n"
    hours = unzoned(TRUTH[["ghi"]].shift(1, freq="h")).set_axis(["shortwave_radiation"], axis=1)
    days = hours.resample("D").sum().add_suffix("_sum")
    same_light(read_weather(saved(f"{header}{hours.to_csv()}\n{days.to_csv()}")))
