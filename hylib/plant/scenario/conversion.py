"""Turn the weather that a scenario names into a farm's output."""

import math
import warnings
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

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
_STORM = 25  # m/s. Even at sea, few sites have more than this for 2% of the time.
_DEFAULT_SHEAR = 1 / 7
#: The ratios of two heights that are enough to measure the shear between, and that are ample.
_LEAST_APART = 1.2
_WELL_APART = 1.5


def farm_output(key: str, given: SolarWeather | WindWeather) -> pd.Series:
    """Output per unit of the farm whose weather is under `key`, as `read_generation` gives it."""
    reading = Reading(key, parse_options({}))
    try:
        weather, caught = _read(given.path, key.partition(".")[0], given.version, **given.options)
        if isinstance(given, SolarWeather):
            output = _solar(weather, given, reading)
            basis = {"rating": "AC", "dc_ac_ratio": given.dc_ac_ratio}
        else:
            speed, basis = _hub_speed(weather, given, reading)
            output = _wind(speed, weather, given, reading)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    check_span(key, given, weather)
    series = pd.Series(output, weather.index)
    series.attrs = weather.attrs | basis | {"notes": (*weather.attrs["notes"], *reading.notes)}
    named = [
        DataWarning(f"{key}: {each}", code=each.code, key=each.key) for each in reading.warnings
    ]
    for warning in (*caught, *named):
        warnings.warn(under_key(warning, key), stacklevel=2)
    return series


@lru_cache(maxsize=8)
def _read(
    source: str | Values, farm: str, _version: Hashable, **options: Any
) -> tuple[pd.DataFrame, list[Warning]]:
    """The weather and its warnings, kept so that trying another design does not read it again."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        weather = read_weather(getattr(source, "values", source), farm, **options)
    return weather, [each.message for each in caught or () if isinstance(each.message, Warning)]


def _solar(weather: pd.DataFrame, given: SolarWeather, reading: Reading) -> Numeric:
    latitude, longitude = weather.attrs["latitude"], weather.attrs["longitude"]
    if given.tracking != "fixed" and given.tilt is not None:
        reading.warn(
            "`tilt` has no effect, as a tracker's axis is level.", code="unused-input", key="tilt"
        )
    elif given.tracking == "fixed" and given.azimuth is not None and given.tilt != 0:
        polewards = math.cos(math.radians(given.azimuth)) * math.copysign(1, latitude)
        if polewards > 0.5 and abs(latitude) > 5:
            reading.warn(
                f"At latitude {latitude:g}, `azimuth` = {given.azimuth:g} faces away from the "
                "equator; 0 is north and 180 is south.",
                code="faces-pole",
                key="azimuth",
            )
    temperatures, winds = _by_height(weather, "temp_air", 0), _by_height(weather, "wind_speed", 0)
    if not temperatures:
        reading.warn(
            f"There is no air temperature, so {_MILD_C:g} °C is used.", code="temperature-assumed"
        )
    wind: Numeric = 1.0
    if winds:
        height, speed = winds[0]
        wind = powerplant.speed_at_height(speed, max(height, _MAST_M), _MAST_M)
    else:
        reading.note("There is no wind speed to cool the modules, so 1 m/s is used.")
    output = pv.ac_output(
        weather["ghi"],
        latitude,
        longitude,
        dni=weather.get("dni"),
        dhi=weather.get("dhi"),
        air_temperature=temperatures[0][1] if temperatures else _MILD_C,
        wind_speed=wind,
        sun_minutes=weather.attrs["sun_minutes"],
        **given.model_dump(include={"tracking", "tilt", "azimuth", "dc_ac_ratio", "losses"}),
    )
    reading.note(
        f"A {given.tracking} farm at {latitude:g}, {longitude:g} makes {output.mean():.1%} of its "
        "AC capacity."
    )
    return output.to_numpy()


def _wind(speed: pd.Series, weather: pd.DataFrame, given: WindWeather, reading: Reading) -> Numeric:
    turbine = given.turbine or DEFAULT_TURBINE
    curve = given.power_curve or turbines.power_curve(turbine)
    if not given.power_curve:
        _check_betz_limit(turbine, reading)
    last, output = curve[-1]
    if output and (beyond := (speed > last).mean()) > (0.001 if last < 20 else 0.03):
        reading.warn(
            f"The power curve ends at {last:g} m/s, and nothing is made in the {beyond:.1%} of the "
            "time that the wind is faster.",
            code="short-power-curve",
            key="power_curve",
        )
    if not 2 < speed.mean() < 14:
        reading.warn(
            f"The mean wind at the hub is {speed.mean():.3g} m/s; check its `unit`.",
            code="unusual-wind-speed",
            key="unit",
        )
    elif (speed > _STORM).mean() > 0.02 and not weather.attrs["unit_stated"]:
        reading.warn(
            f"The wind speeds state no unit. In m/s their mean at the hub is {speed.mean():.3g}, "
            "which few sites have; set `unit` to km/h, mph or knots, or to m/s if that is right.",
            code="unit-assumed",
            key="unit",
        )
    if (step := weather.attrs["step_minutes"]) > 60:
        reading.warn(
            f"Steps of {step} minutes hide the swings that decide a turbine's output.",
            code="coarse-steps",
        )
    density = _density(weather, given.hub_height_m, reading)
    made = powerplant.wind_output(speed, curve, density) * (1 - given.losses)
    reading.note(
        f"In a mean wind of {speed.mean():.1f} m/s at {given.hub_height_m:g} m, "
        f"{'the given curve' if given.power_curve else turbine} makes {made.mean():.1%} of its "
        f"capacity, after losses of {given.losses:.0%}."
    )
    return made


def _check_betz_limit(turbine: str, reading: Reading) -> None:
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
    """The speeds from the height nearest the hub, carried to it, and the shear that did so."""
    hub = given.hub_height_m
    winds = _by_height(weather, "wind_speed", given.height_m or hub)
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
    others: list[tuple[float, pd.Series]],
    given: WindWeather,
    reading: Reading,
) -> tuple[float, str]:
    """The exponent of the power law, and whether it is "given", "measured" or the "default".

    It is measured between the mean speeds at `height` and at one of the `others`. Two cups at
    nearly one height differ more by their own errors than by the shear, so they are not used.
    """
    if given.shear is not None:
        return given.shear, "given"

    def apart(other: tuple[float, pd.Series]) -> float:
        return min(max(other[0] / height, height / other[0]), _WELL_APART)

    aloft = [other for other in others if min(other[0], height) > _MAST_M and other[1].any()]
    usable = [other for other in aloft if apart(other) >= _LEAST_APART]
    if not usable or not speed.any():
        if aloft:
            reading.note("The file's heights are too close together to show the shear.")
        return _DEFAULT_SHEAR, "default"

    other_height, other_speed = max(usable, key=apart)  # Among equals, the nearest to the hub.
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
    """The air's density at the hub. The standard atmosphere stands in for what is not known."""
    pressures, temperatures = (_by_height(weather, name, hub) for name in ("pressure", "temp_air"))
    elevation = weather.attrs.get("elevation_m")
    ground = elevation or 0
    if pressures:
        height, pressure = pressures[0]
        usual = powerplant.standard_air(ground + height)[0]
        if elevation is not None and abs(pressure.mean() / usual - 1) > 0.05:
            reading.warn(
                f"A mean pressure of {pressure.mean() / 100:.0f} hPa does not suit an elevation of "
                f"{ground:g} m, so that of the standard atmosphere is used.",
                code="pressure-unused",
                key="elevation_m",
            )
            pressure = usual
    else:
        height, pressure = 0, powerplant.standard_air(ground)[0]
        if elevation is None:
            reading.warn(
                "There is no air pressure, so the site is taken to be at sea level; set "
                "`elevation_m`, as thinner air gives less.",
                code="elevation-assumed",
                key="elevation_m",
            )
    temperature = temperatures[0][1] if temperatures else powerplant.standard_air(ground)[1]
    if not (pressures and temperatures):
        reading.note("The standard atmosphere gives the pressure or temperature that is lacking.")
    return powerplant.air_density(pressure, temperature, hub - height)


def _by_height(weather: pd.DataFrame, name: str, near: float) -> list[tuple[float, pd.Series]]:
    """A variable's columns and their heights (0 if unknown), the nearest to a height first."""
    found = [(height_of(x) or 0, weather[x]) for x in weather if x.startswith(name)]
    return sorted(found, key=lambda each: (abs(each[0] - near), -each[0]))
