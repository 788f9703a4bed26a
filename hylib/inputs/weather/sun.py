"""Hold a weather file's clock and place against the daylight that it records."""

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.model import DAY, Reading
from hylib.inputs.weather.formats import Facts
from hylib.pv import sun_position
from hylib.types import Array

#: Minutes by which the daylight may seem to miss the sun by chance; and by the stamps' convention.
_CHANCE, _CONVENTION = 12, 80
_CLEAREST = 0.85  # The share of the light above the air that a clear sky lets through.
_TWILIGHT = 20  # W/m² that a step may have beyond that, around sunrise and sunset.
_SOLAR_CONSTANT = 1361  # W/m²
_CLEAREST_BEAM = 0.8  # The share of an overhead sun's beam that a very clear sky lets through.
_MOST_ADRIFT = 0.08  # Parts that miss the global irradiance by a larger share are not trusted.
_ROUNDING = 0.005  # The share by which they may miss it, step by step, through rounding alone.
_WARMEST_HOUR = 16  # In solar time, from the ground to hub height.


def fit_to_daylight(weather: pd.DataFrame, facts: Facts, reading: Reading) -> pd.DataFrame:
    """The weather with a time zone, `sun_minutes`, and parts of the irradiance that add up."""
    latitude, longitude, step = facts.latitude, facts.longitude, weather.attrs["step_minutes"]
    if latitude is None or longitude is None:
        raise reading.error(
            "the file does not say where it is for; set `latitude` and `longitude`, in degrees "
            "with south and west negative"
        )
    if step > 60:
        raise reading.error(f"its steps are {step} minutes; the sun needs an hour or less")
    light = (weather["ghi"] if "ghi" in weather else weather["dni"] + weather["dhi"]).to_numpy()
    if light.max() < 20:
        raise reading.error(
            f"the irradiance peaks at {light.max():g} W/m²; if it is in another unit, set "
            f"{option('unit')}"
        )
    minutes = step / 2 if facts.sun_hours is None else facts.sun_hours * 60
    wall = weather.index.tz_localize(None) + pd.Timedelta(minutes=minutes)
    ahead = _clock_offset(light, wall, longitude)

    zone = _zone(weather, ahead, longitude, facts, reading)
    lag = _within_a_day(zone - ahead)
    if abs(lag) > _CONVENTION:
        raise reading.error(
            f"its daylight is {abs(lag) / 60:.1f} hours {'before' if lag > 0 else 'after'} the "
            f"sun's at longitude {longitude:g} on a clock of {fixed_zone(zone)}; check the sign "
            f"of `longitude` (west is negative), and {option('timezone')}"
        )
    if abs(lag) > _CHANCE:
        lag = round(lag / 5) * 5
        reading.warn(
            f"The daylight is about {abs(lag)} minutes {'before' if lag > 0 else 'after'} the "
            f"sun's, so the sun is moved to match. Check `longitude`, {option('timezone')} and "
            f"{option('stamps')}.",
            code="sun-moved",
            key="timezone",
        )
        minutes, wall = minutes + lag, wall + pd.Timedelta(minutes=lag)
    weather = weather.tz_localize(None).tz_localize(fixed_zone(zone))
    weather.attrs["sun_minutes"] = minutes

    utc = wall - pd.Timedelta(minutes=zone)
    height, mirrored = (_sun_height(utc, side * latitude, longitude) for side in (1, -1))
    weather = _with_parts(weather, height, reading)
    _check_latitude(weather["ghi"].to_numpy(), utc, height, mirrored, latitude, reading)
    return weather


def zone_by_warmth(weather: pd.DataFrame, facts: Facts, reading: Reading) -> pd.DataFrame:
    """The weather in UTC, if it names no zone and only then is it warmest in the afternoon."""
    warmth = weather.filter(like="temp_air")
    if weather.index.tz or warmth.empty or abs(facts.longitude or 0) < 60:
        return weather
    hours = (weather.index.hour + weather.index.minute / 60).to_numpy() + 0.5
    swings = warmth.iloc[:, 0].to_numpy() - warmth.iloc[:, 0].mean()
    cycle = 2 * np.mean(swings * np.exp(2j * np.pi * hours / 24))
    late = np.angle(cycle) * DAY / (2 * np.pi) - _WARMEST_HOUR * 60
    in_utc = abs(_within_a_day(late + 4 * (facts.longitude or 0))) < abs(_within_a_day(late))
    if abs(cycle) < 0.3 or not in_utc:
        reading.note(f"The clock is taken for local standard time, or set {option('timezone')}.")
        return weather
    reading.warn(
        f"The hours of warmth show a clock in UTC, so that is used; to confirm or change it, set "
        f"{option('timezone')}.",
        code="timezone-assumed",
        key="timezone",
    )
    return weather.tz_localize("UTC")


def _zone(
    weather: pd.DataFrame, ahead: float, longitude: float, facts: Facts, reading: Reading
) -> int:
    """The clock's minutes ahead of UTC: as stated, else what fits of local time and UTC."""
    local = 60 * round(longitude / 15)
    if weather.index.tz:
        zones = [round(weather.index[0].utcoffset().total_seconds() / 60)]
        zones += [round(60 * hours) for hours in facts.zones[1:]]
    else:
        zones = [local, 0, *(local + 60 * hours for hours in (1, -1, 2, -2))]
    fits = (zone for zone in zones if abs(_within_a_day(zone - ahead)) < 45)
    zone = next(fits, zones[0])
    if not weather.index.tz:
        weather.attrs["local_offset_minutes"] = zone  # Other series without a zone share its clock.
        sentence = (
            f"The daylight fits a clock of {fixed_zone(zone)}, so that is used; to confirm or "
            f"change it, set {option('timezone')}."
        )
        if zone == local:
            reading.note(sentence)
        else:
            reading.warn(sentence, code="timezone-assumed", key="timezone")
    return zone


def _clock_offset(light: Array, wall: pd.DatetimeIndex, longitude: float) -> float:
    """Minutes by which the clock is ahead of UTC, if the light is centred on solar noon.

    Only the brightest quarter of each month's days count, as cloud may favour the afternoon.
    """
    from pvlib.solarposition import equation_of_time_spencer71

    day = wall.day_of_year.to_numpy()
    clock = (wall.hour * 60 + wall.minute).to_numpy()
    solar = clock + 4 * longitude + equation_of_time_spencer71(day)  # if the clock is UTC
    turns = light * np.exp(2j * np.pi * (solar / DAY - 0.5))
    rough = np.angle(turns.sum()) * DAY / (2 * np.pi)
    dates = (wall + pd.to_timedelta(4 * longitude - rough, "min")).normalize()
    daily = pd.Series(light).groupby(dates).transform("sum")
    bright = daily >= daily.groupby(dates.month).transform("quantile", 0.75)
    return float(np.angle(turns[bright].sum()) * DAY / (2 * np.pi))


def _within_a_day(minutes: float) -> float:
    return (minutes + DAY / 2) % DAY - DAY / 2


def _sun_height(utc: pd.DatetimeIndex, latitude: float, longitude: float) -> Array:
    """The sine of the sun's elevation, or 0 at night."""
    return np.maximum(np.cos(np.radians(sun_position(utc, latitude, longitude)[0])), 0)


def _with_parts(weather: pd.DataFrame, height: Array, reading: Reading) -> pd.DataFrame:
    """The global irradiance, with parts that add up to it, or with none if they are far off."""
    if "dni" in weather and "dhi" in weather:
        total = weather["dni"] * height + weather["dhi"]
        if "ghi" not in weather:
            reading.warn(
                "There is no global irradiance, so it is added up from its parts.",
                code="irradiance-summed",
                key="column",
            )
            return weather.assign(ghi=total)
        share = total.sum() / weather["ghi"].sum()
        if (total - weather["ghi"]).abs().sum() < _ROUNDING * weather["ghi"].sum():
            return weather
        if abs(share - 1) < _MOST_ADRIFT:
            reading.note(
                f"The direct and diffuse irradiance add up to {share:.1%} of the global, and are "
                "adjusted to add up to it at every step."
            )
            return _added_up(weather, height)
        cause = f"The direct and diffuse irradiance add up to {share:.0%} of the global"
    else:
        lacking = " or ".join(name.upper() for name in ("dni", "dhi") if name not in weather)
        cause = f"There is no {lacking}"
    reading.warn(
        f"{cause}, so both parts are estimated from the global irradiance.", code="irradiance-split"
    )
    return weather.drop(columns=["dni", "dhi"], errors="ignore")


def _added_up(weather: pd.DataFrame, height: Array) -> pd.DataFrame:
    """The weather with GHI = DNI × `height` + DHI at each step, `height` being sin(elevation).

    The global and diffuse irradiance are the better known, so the beam is their difference. Under
    a low sun that magnifies every error, so the beam may not grow past a very clear sky's, and the
    diffuse takes the rest.
    """
    ghi, dni, dhi = (weather[name].to_numpy() for name in ("ghi", "dni", "dhi"))
    air_mass = 1 / np.maximum(height, 1e-6)
    clearest = _SOLAR_CONSTANT * _CLEAREST_BEAM ** (air_mass**0.678)  # Meinel's form
    beam = np.clip((ghi - dhi) * air_mass, 0, np.maximum(dni, clearest))
    return weather.assign(dni=beam, dhi=np.maximum(ghi - beam * height, 0))


def _check_latitude(
    ghi: Array,
    utc: pd.DatetimeIndex,
    height: Array,
    mirrored: Array,
    latitude: float,
    reading: Reading,
) -> None:
    """Refuse more light than the sky can give at this latitude, and warn of far less."""
    from pvlib.irradiance import get_extra_radiation

    above = get_extra_radiation(utc.day_of_year.to_numpy())
    here, across = (
        np.maximum(ghi - _CLEAREST * above * each - _TWILIGHT, 0).sum() / ghi.sum()
        for each in (height, mirrored)
    )
    sentence = f"{here:.1%} of its light is more than a clear sky gives at latitude {latitude:g}"
    # In a part of the year, the other hemisphere may simply be in summer.
    if here > 1.5 * across + 0.0005 and utc.month.nunique() > 9:
        sentence += f", and its seasons fit {-latitude:g}; check the sign (south is negative)"
        if here > 0.01:
            raise reading.error(sentence)
        reading.warn(f"{sentence}.", code="latitude-suspect", key="latitude")
    elif here > 0.05:
        raise reading.error(
            f"{sentence}; check `latitude`, and that the irradiance is on the horizontal, in W/m²"
        )
    elif here > 0.015:
        reading.warn(
            f"{sentence}; check `latitude`, and that it is on the horizontal.",
            code="latitude-suspect",
            key="latitude",
        )
    if (clearness := ghi.sum() / (above * height).sum()) < 0.25:
        reading.warn(
            f"Only {clearness:.0%} of the sun's light reaches the ground; check `latitude` and "
            f"{option('unit')}.",
            code="dim-irradiance",
            key="unit",
        )
