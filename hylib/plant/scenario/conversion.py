"""Turn the weather that a scenario names into a farm's output."""

import math
import warnings
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from hylib import powerplant, pv
from hylib.errors import DataWarning, InputError
from hylib.inputs import turbines
from hylib.inputs.options import parse_options, under_key
from hylib.inputs.reading.model import Reading
from hylib.inputs.weather import read_weather
from hylib.inputs.weather.units import height_of
from hylib.plant.scenario.trace import Values, check_span
from hylib.plant.scenario.weather import DEFAULT_TURBINE, MAX_SHEAR, SolarWeather, WindWeather
from hylib.types import Numeric

_MAST_M = 10  # The height of a weather station's wind.
_MILD_C = 20.0
_STORM_M_PER_S = 25  # Even at sea, few sites have more than this for 2% of the time.
_DEFAULT_SHEAR = 1 / 7
#: The ratios of two heights that are enough to measure the shear between, and that are ample.
_LEAST_APART = 1.2
_WELL_APART = 1.5


class _Measurement(NamedTuple):
    """A column of the weather, and its height above the ground in metres (0 if unknown)."""

    height: float
    series: pd.Series


def farm_output(key: str, given: SolarWeather | WindWeather) -> pd.Series:
    """Return a farm's output per unit of capacity, in the form that `read_generation` gives.

    `given` is the farm's weather table, and `key` is its name in messages, such as "wind.weather".
    """
    reading = Reading(key, parse_options({}))
    farm = key.partition(".")[0]
    try:
        weather, file_warnings = _read(given.path, farm, given.version, **given.options)
        if isinstance(given, SolarWeather):
            output = _solar_output(weather, given, reading)
            basis = {"rating": "AC", "dc_ac_ratio": given.dc_ac_ratio}
        else:
            speed, basis = _hub_speed(weather, given, reading)
            output = _wind_output(speed, weather, given, reading)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    check_span(key, given, weather)
    series = pd.Series(output, weather.index)
    notes = (*weather.attrs["notes"], *reading.notes)
    series.attrs = weather.attrs | basis | {"notes": notes}
    farm_warnings = [
        DataWarning(f"{key}: {warning}", code=warning.code, key=warning.key)
        for warning in reading.warnings
    ]
    for warning in file_warnings + farm_warnings:
        warnings.warn(under_key(warning, key), stacklevel=2)
    return series


@lru_cache(maxsize=8)
def _read(
    source: str | Values, farm: str, _version: Hashable, **options: Any
) -> tuple[pd.DataFrame, list[Warning]]:
    """Return the weather and its warnings, cached so that another design need not read it.

    `_version` is only part of the cache's key, so that a file that has changed is read again.
    """
    with warnings.catch_warnings(record=True, action="always") as caught:
        weather = read_weather(getattr(source, "values", source), farm, **options)
    return weather, [each.message for each in caught or () if isinstance(each.message, Warning)]


def _solar_output(weather: pd.DataFrame, given: SolarWeather, reading: Reading) -> Numeric:
    """Return a solar farm's output per unit of AC capacity."""
    latitude = weather.attrs["latitude"]
    longitude = weather.attrs["longitude"]
    _check_orientation(given, latitude, reading)
    air_temperature = _air_temperature(weather, reading)
    cooling_wind = _cooling_wind(weather, reading)
    output = pv.ac_output(
        weather["ghi"],
        latitude,
        longitude,
        dni=weather.get("dni"),
        dhi=weather.get("dhi"),
        air_temperature=air_temperature,
        wind_speed=cooling_wind,
        sun_minutes=weather.attrs["sun_minutes"],
        **given.model_dump(include={"tracking", "tilt", "azimuth", "dc_ac_ratio", "losses"}),
    )
    reading.note(
        f"A {given.tracking} farm at {latitude:g}, {longitude:g} makes {output.mean():.1%} of its "
        "AC capacity."
    )
    return output.to_numpy()


def _check_orientation(given: SolarWeather, latitude: float, reading: Reading) -> None:
    """Warn of a tilt that has no effect, or of modules that face the pole."""
    if given.tracking != "fixed" and given.tilt is not None:
        reading.warn(
            "`tilt` has no effect, as a tracker's axis is level.", code="unused-input", key="tilt"
        )
    elif given.tracking == "fixed" and given.azimuth is not None and given.tilt != 0:
        northwards = math.cos(math.radians(given.azimuth))
        polewards = northwards if latitude > 0 else -northwards
        if polewards > 0.5 and abs(latitude) > 5:
            reading.warn(
                f"At latitude {latitude:g}, `azimuth` = {given.azimuth:g} faces away from the "
                "equator; 0 is north and 180 is south.",
                code="faces-pole",
                key="azimuth",
            )


def _air_temperature(weather: pd.DataFrame, reading: Reading) -> Numeric:
    """Return the temperature nearest the ground, or a mild one if the weather has none."""
    temperatures = _by_height(weather, "temp_air", near=0)
    if not temperatures:
        reading.warn(
            f"There is no air temperature, so {_MILD_C:g} °C is used.", code="temperature-assumed"
        )
        return _MILD_C
    return temperatures[0].series


def _cooling_wind(weather: pd.DataFrame, reading: Reading) -> Numeric:
    """Return the wind speed that cools the modules, at no more than a weather station's height."""
    winds = _by_height(weather, "wind_speed", near=0)
    if not winds:
        reading.note("There is no wind speed to cool the modules, so 1 m/s is used.")
        return 1.0
    lowest = winds[0]
    return powerplant.speed_at_height(lowest.series, max(lowest.height, _MAST_M), _MAST_M)


def _wind_output(
    speed: pd.Series, weather: pd.DataFrame, given: WindWeather, reading: Reading
) -> Numeric:
    """Return a wind farm's output per unit of capacity, given the wind speed at the hub."""
    if given.power_curve:
        curve_name = "the given curve"
        curve = given.power_curve
    else:
        curve_name = given.turbine or DEFAULT_TURBINE
        curve = turbines.power_curve(curve_name)
        _check_betz_limit(curve_name, reading)
    _check_end_of_curve(curve, speed, reading)
    _check_speeds(speed, weather, reading)
    density = _density(weather, given.hub_height_m, reading)
    output = powerplant.wind_output(speed, curve, density) * (1 - given.losses)
    reading.note(
        f"In a mean wind of {speed.mean():.1f} m/s at {given.hub_height_m:g} m, {curve_name} makes "
        f"{output.mean():.1%} of its capacity, after losses of {given.losses:.0%}."
    )
    return output


def _check_end_of_curve(curve: turbines.Curve, speed: pd.Series, reading: Reading) -> None:
    """Warn if the wind is often beyond a power curve that ends while the turbine still runs."""
    last_speed, last_output = curve[-1]
    share_beyond = (speed > last_speed).mean()
    # From 20 m/s on, the end of the curve may well be the turbine's real cut-out speed.
    share_allowed = 0.001 if last_speed < 20 else 0.03
    if last_output and share_beyond > share_allowed:
        reading.warn(
            f"The power curve ends at {last_speed:g} m/s, and nothing is made in the "
            f"{share_beyond:.1%} of the time that the wind is faster.",
            code="short-power-curve",
            key="power_curve",
        )


def _check_speeds(speed: pd.Series, weather: pd.DataFrame, reading: Reading) -> None:
    """Warn of wind speeds that seem to be in another unit, or whose steps are too long."""
    if not 2 < speed.mean() < 14:
        reading.warn(
            f"The mean wind at the hub is {speed.mean():.3g} m/s; check its `unit`.",
            code="unusual-wind-speed",
            key="unit",
        )
    elif (speed > _STORM_M_PER_S).mean() > 0.02 and not weather.attrs["unit_stated"]:
        reading.warn(
            f"The wind speeds state no unit. In m/s their mean at the hub is {speed.mean():.3g}, "
            "which few sites have; set `unit` to km/h, mph or knots, or to m/s if that is right.",
            code="unit-assumed",
            key="unit",
        )
    step_minutes = weather.attrs["step_minutes"]
    if step_minutes > 60:
        reading.warn(
            f"Steps of {step_minutes} minutes hide the swings that decide a turbine's output.",
            code="coarse-steps",
        )


def _check_betz_limit(turbine: str, reading: Reading) -> None:
    """Warn of a power curve that takes more from the wind than any rotor can."""
    efficiency = turbines.peak_efficiency(turbine)
    if efficiency > turbines.BETZ_LIMIT:
        reading.warn(
            f"The curve of {turbine} takes up to {efficiency:.2f} of the wind's power, but no "
            f"rotor can pass the Betz limit of {turbines.BETZ_LIMIT:.3f}, so its output is likely "
            "too high. Choose another `turbine`, or give the maker's `power_curve`.",
            code="betz-limit",
            key="turbine",
        )


def _hub_speed(
    weather: pd.DataFrame, given: WindWeather, reading: Reading
) -> tuple[pd.Series, dict[str, Any]]:
    """Return the wind speed at the hub, and the shear used with where that is from.

    The speeds are carried to the hub from `height_m`, or else from the file's nearest height.
    """
    hub = given.hub_height_m
    winds = _by_height(weather, "wind_speed", near=given.height_m or hub)
    height, speed = winds[0]
    if given.height_m:
        if height not in (0, given.height_m):
            reading.warn(
                f"The file's wind is at {height:g} m, but `height_m` is used.",
                code="file-overridden",
                key="height_m",
            )
        height = given.height_m
    elif not height:
        raise InputError(
            f"{given.path} does not say how high its wind speeds were taken; set `height_m`"
        )
    if height == hub:
        if given.shear is not None:
            reading.warn(
                "`shear` has no effect, as the wind speeds are at hub height.",
                code="unused-input",
                key="shear",
            )
        return speed, {}
    shear, source = _shear(height, speed, winds[1:], given, reading)
    if height <= _MAST_M or hub > 3 * height:
        reading.warn(
            f"Speeds are carried up from {height:g} m, which is a poor guide to the wind at the "
            "hub, so the output may be far out; use speeds from near hub height if you can.",
            code="wind-far-below-hub",
            key="hub_height_m",
        )
    reading.note(f"Speeds are carried from {height:g} m to {hub:g} m with a shear of {shear:.2f}.")
    basis = {"shear": shear, "shear_source": source}
    return powerplant.speed_at_height(speed, height, hub, shear), basis


def _shear(
    height: float,
    speed: pd.Series,
    others: list[_Measurement],
    given: WindWeather,
    reading: Reading,
) -> tuple[float, str]:
    """Return the power law's exponent, and whether it is "given", "measured" or the "default".

    It is measured between the mean speeds at `height` and at one of the `others`. Two cups at
    nearly one height differ more by their own errors than by the shear, so they are not used.
    """
    if given.shear is not None:
        return given.shear, "given"

    def height_ratio(other: _Measurement) -> float:
        """Return the greater height over the lesser. All that are well apart count as equal."""
        ratio = max(other.height, height) / min(other.height, height)
        return min(ratio, _WELL_APART)

    aloft = [
        other for other in others if min(other.height, height) > _MAST_M and other.series.any()
    ]
    usable = [other for other in aloft if height_ratio(other) >= _LEAST_APART]
    if not usable or not speed.any():
        if aloft:
            reading.note("The file's heights are too close together to show the shear.")
        return _DEFAULT_SHEAR, "default"

    # Among equals, this takes the first, which is the nearest to the hub.
    other_height, other_speed = max(usable, key=height_ratio)
    measured = math.log(speed.mean() / other_speed.mean()) / math.log(height / other_height)
    finding = f"The speeds at {other_height:g} m and {height:g} m show a shear of {measured:.2f}"
    shear = min(max(measured, 0), MAX_SHEAR)
    if shear == measured:
        reading.note(f"{finding}.")
    else:
        reading.warn(
            f"{finding}, which is outside 0 to {MAX_SHEAR:g}, so {shear:g} is used. Check those "
            "columns, or set `shear`.",
            code="shear-out-of-range",
            key="shear",
        )
    return shear, "measured"


def _density(weather: pd.DataFrame, hub: float, reading: Reading) -> Numeric:
    """Return the air's density at the hub. The standard atmosphere gives what is not known."""
    pressures = _by_height(weather, "pressure", near=hub)
    temperatures = _by_height(weather, "temp_air", near=hub)
    elevation = weather.attrs.get("elevation_m")
    ground = elevation or 0
    ground_pressure, ground_temperature = powerplant.standard_air(ground)
    if pressures:
        height, pressure = pressures[0]
        standard_pressure, _ = powerplant.standard_air(ground + height)
        if elevation is not None and abs(pressure.mean() / standard_pressure - 1) > 0.05:
            reading.warn(
                f"A mean pressure of {pressure.mean() / 100:.0f} hPa does not suit an elevation of "
                f"{ground:g} m, so that of the standard atmosphere is used.",
                code="pressure-unused",
                key="elevation_m",
            )
            pressure = standard_pressure
    else:
        height = 0
        pressure = ground_pressure
        if elevation is None:
            reading.warn(
                "There is no air pressure, so the site is taken to be at sea level; set "
                "`elevation_m`, as thinner air gives less.",
                code="elevation-assumed",
                key="elevation_m",
            )
    temperature = temperatures[0].series if temperatures else ground_temperature
    if not (pressures and temperatures):
        reading.note("The standard atmosphere gives the pressure or temperature that is lacking.")
    return powerplant.air_density(pressure, temperature, hub - height)


def _by_height(weather: pd.DataFrame, variable: str, near: float) -> list[_Measurement]:
    """Return a variable's columns, nearest to a height first and, in a tie, higher first."""
    found = [
        _Measurement(height_of(column) or 0, weather[column])
        for column in weather
        if column.startswith(variable)
    ]
    return sorted(found, key=lambda each: (abs(each.height - near), -each.height))
