"""Farms whose output is worked out from the weather."""

import numpy as np
import pandas as pd
import pytest

import hylib
from hylib.errors import DataWarning, InputError
from hylib.plant.scenario import conversion
from tests import skies
from tests.skies import PLACE, sky

RAMP = [[0, 0], [20, 1], [30, 1]]  # Output is a twentieth of the speed.


def plant(farm, path, **keys):
    weather = {"path": path, **keys}
    return hylib.Scenario(
        electrolyser={"capacity_mw": 50}, **{farm: {"capacity_mw": 100, "weather": weather}}
    )


def output(farm, path, **keys):
    return conversion.farm_output(f"{farm}.weather", plant(farm, path, **keys)[f"{farm}.weather"])


def breeze(columns, **keys):
    """The output in a steady wind of sea-level air, unless `columns` say otherwise."""
    columns = {"temp_air": 15.0, "pressure_100m": 101_325.0} | columns
    table = pd.DataFrame(columns, sky().index).dropna(axis=1)
    return output("wind", table, **{"power_curve": RAMP, "losses": 0} | keys).mean()


@pytest.fixture
def real(source_data):
    if not (folder := source_data.parent / "formats" / "weather").is_dir():
        pytest.skip("needs real weather files in formats/weather, beside HYLIB_DATA")
    return folder


@pytest.mark.parametrize(
    ("name", "keys", "sam"),
    [
        ("NLD_Amsterdam*.epw", {"tilt": 30}, 0.1328),
        ("NLD_Amsterdam*.epw", {"tracking": "single-axis"}, 0.1363),
        ("*psmv3*.csv", {"tilt": 30}, 0.2632),
        ("*psmv3*.csv", {"tracking": "single-axis"}, 0.3046),
    ],
)
def test_solar_is_within_three_per_cent_of_sam(real, name, keys, sam):
    assert output("solar", real / name, **keys).mean() == pytest.approx(sam, rel=0.03)


def test_wind_matches_sam(real):
    curve = [(3, 0), (4, 0.04), (6, 0.19), (8, 0.48), (10, 0.86), (11, 0.97), (12, 1), (25, 1)]
    made = output("wind", real / "*.srw", power_curve=curve, losses=0)
    assert made.mean() == pytest.approx(0.5235, abs=1e-4)


def test_wind_is_carried_to_the_hub_and_pays_its_losses():
    assert breeze({"ws100m": 8}, losses=0.1) == pytest.approx(0.36, rel=1e-4)
    assert breeze({"ws50m": 8}) == pytest.approx(0.4 * 2 ** (1 / 7), rel=1e-4)
    assert breeze({"wind speed": 5}, height_m=40, shear=0.5) == pytest.approx(0.3953, abs=1e-4)
    assert breeze({"ws25m": 5, "ws50m": 6, "ws10m": 1}) == pytest.approx(7.2 / 20, rel=1e-4)
    with pytest.warns(DataWarning, match="carried up from 10 m"):
        breeze({"ws10m": 5})
    with pytest.raises(InputError, match="how high its wind speeds were taken; set `height_m`"):
        breeze({"wind speed": 5})


def test_thin_air_gives_less():
    assert breeze({"ws100m": 8, "pressure_100m": 101_325 * 0.729}) == pytest.approx(0.36, rel=1e-4)
    high = 0.4 * (0.9964 / 1.225) ** (1 / 3)  # the standard atmosphere at 2,100 m
    bare = {"ws100m": 8, "pressure_100m": np.nan, "temp_air": np.nan}
    assert breeze(bare, elevation_m=2000) == pytest.approx(high, rel=2e-3)
    with pytest.warns(DataWarning, match="taken to be at sea level"):
        breeze(bare)
    with pytest.warns(DataWarning, match="1013 hPa does not suit an elevation of 2000 m"):
        breeze({"ws100m": 8}, elevation_m=2000)


def test_nothing_is_made_beyond_a_curve():
    with pytest.warns(DataWarning, match="curve ends at 12 m/s"):
        assert breeze({"ws100m": 13}, power_curve=[[3, 0], [12, 1]]) == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"power_curve": [[3, 0], [12, 3450]]}, "output per unit"),
        ({"power_curve": [[12, 1], [3, 0]]}, "rising"),
        ({"power_curve": [3, 12]}, "must be pairs"),
        ({"power_curve": RAMP, "turbine": "V112/3450"}, "both turbine and power_curve"),
        ({"turbine": "V112"}, "nearest names are V112"),
        ({"losses": 15}, "did you mean 0.15"),
        ({"hub_height": 100}, "did you mean wind.weather.hub_height_m"),
        ({"capacity_kw": 100}, "is for a trace"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        plant("wind", "site.srw", **keys)


def test_a_farm_has_a_trace_or_weather_but_not_both():
    with pytest.raises(InputError, match="both trace and weather"):
        plant("wind", "site.srw").replace({"wind.trace": "wind.csv"})


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (sky, {"azimuth": 0}, "faces away from the equator"),
        (sky, {"tracking": "single-axis", "tilt": 20}, "`tilt` has no effect"),
        (lambda: sky().drop(columns="temp_air"), {}, "no air temperature"),
    ],
)
def test_warnings_about_a_solar_farm(table, keys, message):
    with pytest.warns(DataWarning, match=message):
        output("solar", table(), **PLACE, **keys)


def test_part_of_a_year_must_be_allowed():
    with pytest.raises(InputError, match=r"solar\.weather\.allow_short = true"):
        output("solar", sky()[:2400], **PLACE)


def test_a_plant_runs_on_the_farms_output_and_on_a_changed_file(tmp_path):
    path = tmp_path / "site.csv"
    for speed in (5, 8):
        sky()[[]].assign(ws100m=speed, temp=15, pressure_100m=101_325).to_csv(path)
        summary = hylib.evaluate(plant("wind", path, power_curve=RAMP)).summary
        expected = 100 * 8760 * speed / 20 * 0.85
        assert summary["generation_mwh_per_year"] == pytest.approx(expected, rel=1e-4)


def test_a_sweep_reads_the_weather_once_and_can_vary_the_farm(tmp_path, monkeypatch):
    (path := tmp_path / "site.epw").write_text(skies.epw(sky()))
    reads, read = [], conversion.read_weather
    monkeypatch.setattr(conversion, "read_weather", lambda *a: reads.append(a) or read(*a))
    scenario = plant("solar", path)
    rows = hylib.sweep(scenario, {"solar.weather.tilt": [0, 30], "solar.capacity_mw": [50, 100]})
    assert len(reads) == 1
    made = rows["generation_mwh_per_year"].tolist()
    assert made[3] == pytest.approx(876_000 * output("solar", path, tilt=30).mean())
    assert made[3] > 1.1 * made[1]


def test_a_saved_scenario_names_its_weather_relative_to_itself(tmp_path):
    scenario = plant("wind", tmp_path / "data" / "site.srw", power_curve=RAMP, hub_height_m=120)
    scenario.save(tmp_path / "plant.toml")
    assert 'path = "data/site.srw"' in (tmp_path / "plant.toml").read_text()
    assert hylib.Scenario.load(tmp_path / "plant.toml") == scenario


def test_weather_in_memory_is_saved_beside_its_scenario(tmp_path):
    scenario = plant("solar", sky(), **PLACE, tilt=20)
    scenario.save(tmp_path / "plant.toml")
    again = hylib.Scenario.load(tmp_path / "plant.toml")
    first, second = (hylib.evaluate(each).summary["lcoh_per_kg"] for each in (scenario, again))
    assert first == pytest.approx(second)


@pytest.mark.parametrize("write", [skies.epw, skies.tmy3, skies.nsrdb, skies.pvgis, skies.srw])
def test_weather_given_as_a_trace_is_pointed_to_weather(tmp_path, write):
    (path := tmp_path / "site.csv").write_text(write(sky()))
    farm = {"capacity_mw": 1, "trace": path}
    with pytest.raises(InputError, match="`weather`"):
        hylib.evaluate(hylib.Scenario(wind=farm, electrolyser={"capacity_mw": 1}))


def test_shear_is_measured_only_between_heights_well_apart():
    shadowed = {"ws78m": 0.985 * 8 * (78 / 80) ** 0.2, "ws80m": 8}
    at_hub = 0.4 * (100 / 80) ** 0.2
    assert breeze(shadowed | {"ws40m": 8 * 0.5**0.2}) == pytest.approx(at_hub, rel=1e-4)
    assert breeze(shadowed | {"ws60m": 8 * 0.75**0.2}) == pytest.approx(at_hub, rel=1e-4)
    assert breeze(shadowed) == pytest.approx(0.4 * (100 / 80) ** (1 / 7), rel=1e-4)


@pytest.mark.parametrize(("lower", "used"), [(4, 0.6), (9, 0)])
def test_a_measured_shear_is_kept_within_the_range_of_its_key(lower, used):
    with pytest.warns(DataWarning, match=f"so {used} is used") as caught:
        assert breeze({"ws25m": lower, "ws50m": 8}) == pytest.approx(0.4 * 2**used, rel=1e-4)
    assert caught[0].message.key == "wind.weather.shear"


def test_wind_that_looks_like_kilometres_an_hour_draws_a_warning_until_a_unit_is_given():
    speeds = np.resize([4.0, 8, 12, 28], 8760)
    with pytest.warns(DataWarning, match="state no unit"):
        breeze({"ws100m": speeds})
    assert breeze({"ws100m": speeds}, unit="km/h") == pytest.approx(13 / 3.6 / 20, rel=1e-4)
    breeze({"ws100m": speeds}, unit="m/s")


@pytest.mark.parametrize(("turbine", "share"), [("V164/8000", 0.73), ("E-101/3050", 0.62)])
def test_a_curve_beyond_the_betz_limit_draws_a_warning(turbine, share):
    table = pd.DataFrame({"ws100m": 8.0}, sky().index)
    with pytest.warns(DataWarning, match=f"up to {share} of the wind's power.*Betz"):
        output("wind", table, turbine=turbine, elevation_m=0)
    output("wind", table, elevation_m=0)
