"""Check a weather file's clock and place against the daylight that it records.

In go the weather and the `Facts` from its header. Out comes the weather with a time zone, and with
direct and diffuse irradiance that add up to the global. A wind file has no daylight, so its clock
is judged by the warmest time of day.
"""

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.model import DAY, Reading
from hylib.inputs.weather.facts import Facts
from hylib.pv import sun_position
from hylib.types import Array

_CHANCE_MINUTES = 12  # The daylight may seem to miss the sun by this much through cloud alone.
_CONVENTION_MINUTES = 80  # It may miss by this much if stamps mark the other end of their steps.
_ZONE_FIT_MINUTES = 45  # A time zone fits if it brings the daylight this near to the sun.
_MINUTES_PER_DEGREE = 4  # Solar noon comes this much earlier for each degree further east.
_WARMEST_HOUR = 16  # This is in solar time, and holds from the ground to hub height.

_SOLAR_CONSTANT = 1361  # W/m²
_CLEAR_SKY_SHARE = 0.85  # A clear sky lets through this share of the light above the air.
_TWILIGHT = 20  # A step may have this many W/m² beyond that, around sunrise and sunset.
_CLEAR_BEAM_SHARE = 0.8  # A very clear sky lets through this share of an overhead sun's beam.
_MOST_MISMATCH = 0.08  # Parts that miss the global irradiance by a larger share are not trusted.
_ROUNDING = 0.005  # They may miss it by this share, step by step, through rounding alone.


def fit_to_daylight(weather: pd.DataFrame, facts: Facts, reading: Reading) -> pd.DataFrame:
    """Give the weather a time zone, `sun_minutes`, and parts of the irradiance that add up.

    `sun_minutes` is the time from the start of a step to the moment that its irradiance is for.
    """
    latitude = facts.latitude
    longitude = facts.longitude
    if latitude is None or longitude is None:
        raise reading.error(
            "the file does not say where it is for; set `latitude` and `longitude`, in degrees "
            "with south and west negative"
        )
    step_minutes = weather.attrs["step_minutes"]
    if step_minutes > 60:
        raise reading.error(f"its steps are {step_minutes} minutes; the sun needs an hour or less")
    light = _daylight(weather, reading)

    sun_minutes = step_minutes / 2 if facts.sun_hours is None else facts.sun_hours * 60
    moments = weather.index.tz_localize(None) + pd.Timedelta(minutes=sun_minutes)
    apparent_offset = _offset_by_daylight(light, moments, longitude)
    offset = _choose_offset(weather.index, apparent_offset, longitude, facts, reading)
    if not weather.index.tz:  # Other series without a zone will be taken to share this clock.
        weather.attrs["local_offset_minutes"] = offset
    shift = _sun_shift(offset, apparent_offset, longitude, reading)
    weather = weather.tz_localize(None).tz_localize(fixed_zone(offset))
    weather.attrs["sun_minutes"] = sun_minutes + shift

    utc = moments + pd.Timedelta(minutes=shift) - pd.Timedelta(minutes=offset)
    sun_height = _sun_height(utc, latitude, longitude)
    weather = _with_parts(weather, sun_height, reading)
    ghi = weather["ghi"].to_numpy()
    _check_latitude(ghi, utc, sun_height, latitude, longitude, reading)
    _check_clearness(ghi, utc, sun_height, reading)
    return weather


def zone_by_warmth(weather: pd.DataFrame, facts: Facts, reading: Reading) -> pd.DataFrame:
    """Put weather that names no time zone in UTC, if only then is it warmest in the afternoon."""
    temperatures = weather.filter(like="temp_air")
    longitude = facts.longitude or 0
    # Near Greenwich, local time is too close to UTC for the warmth to tell them apart.
    if weather.index.tz or temperatures.empty or abs(longitude) < 60:
        return weather

    daily_cycle = _daily_cycle(temperatures.iloc[:, 0])
    minutes_late = _angle_in_minutes(daily_cycle) - _WARMEST_HOUR * 60
    miss_if_local = abs(_within_half_a_day(minutes_late))
    miss_if_utc = abs(_within_half_a_day(minutes_late + _MINUTES_PER_DEGREE * longitude))
    fits_utc = miss_if_utc < miss_if_local
    if abs(daily_cycle) < 0.3 or not fits_utc:  # A cycle of under 0.3 °C shows nothing.
        reading.note(f"The clock is taken for local standard time, or set {option('timezone')}.")
        return weather
    reading.warn(
        f"The hours of warmth show a clock in UTC, so that is used; to confirm or change it, set "
        f"{option('timezone')}.",
        code="timezone-assumed",
        key="timezone",
    )
    return weather.tz_localize("UTC")


def _daily_cycle(temperature: pd.Series) -> complex:
    """Fit a sine wave to the days. The result's size is its amplitude, and its angle the peak."""
    hours = (temperature.index.hour + temperature.index.minute / 60).to_numpy() + 0.5
    swings = temperature.to_numpy() - temperature.mean()
    return 2 * np.mean(swings * np.exp(2j * np.pi * hours / 24))


def _daylight(weather: pd.DataFrame, reading: Reading) -> Array:
    """Return the irradiance by which the clock is judged, and refuse it if it is all but dark."""
    if "ghi" in weather:
        light = weather["ghi"].to_numpy()
    else:
        light = (weather["dni"] + weather["dhi"]).to_numpy()
    if light.max() < 20:
        raise reading.error(
            f"the irradiance peaks at {light.max():g} W/m²; if it is in another unit, set "
            f"{option('unit')}"
        )
    return light


def _offset_by_daylight(light: Array, moments: pd.DatetimeIndex, longitude: float) -> float:
    """Estimate the clock's minutes ahead of UTC, by taking the light to centre on solar noon.

    Only the brightest quarter of each month's days count, as cloud may favour the afternoon.
    """
    from pvlib.solarposition import equation_of_time_spencer71

    clock_minutes = (moments.hour * 60 + moments.minute).to_numpy()
    longitude_minutes = _MINUTES_PER_DEGREE * longitude
    equation_of_time = equation_of_time_spencer71(moments.day_of_year.to_numpy())
    solar_time_if_utc = clock_minutes + longitude_minutes + equation_of_time
    # Each step is an arrow on a 24-hour dial, as long as its light. Noon is at angle zero.
    arrows = light * np.exp(2j * np.pi * (solar_time_if_utc / DAY - 0.5))

    rough_offset = _angle_in_minutes(arrows.sum())
    solar_dates = (moments + pd.to_timedelta(longitude_minutes - rough_offset, "min")).normalize()
    daily_light = pd.Series(light).groupby(solar_dates).transform("sum")
    upper_quartile = daily_light.groupby(solar_dates.month).transform("quantile", 0.75)
    is_bright = daily_light >= upper_quartile
    return float(_angle_in_minutes(arrows[is_bright].sum()))


def _choose_offset(
    index: pd.DatetimeIndex,
    apparent_offset: float,
    longitude: float,
    facts: Facts,
    reading: Reading,
) -> int:
    """Choose the clock's minutes ahead of UTC: as stated, else whichever fits the daylight."""
    if index.tz:
        stated = round(index[0].utcoffset().total_seconds() / 60)
        alternatives = [round(60 * hours) for hours in facts.zones[1:]]
        return _first_that_fits([stated, *alternatives], apparent_offset)

    local = 60 * round(longitude / 15)
    neighbours = [local + 60 * hours for hours in (1, -1, 2, -2)]
    offset = _first_that_fits([local, 0, *neighbours], apparent_offset)
    sentence = (
        f"The daylight fits a clock of {fixed_zone(offset)}, so that is used; to confirm or "
        f"change it, set {option('timezone')}."
    )
    if offset == local:
        reading.note(sentence)
    else:
        reading.warn(sentence, code="timezone-assumed", key="timezone")
    return offset


def _first_that_fits(offsets: list[int], apparent_offset: float) -> int:
    """Return the first offset that fits the daylight, or the very first if none does."""
    for offset in offsets:
        if abs(_within_half_a_day(offset - apparent_offset)) < _ZONE_FIT_MINUTES:
            return offset
    return offsets[0]


def _sun_shift(offset: int, apparent_offset: float, longitude: float, reading: Reading) -> int:
    """Return the minutes by which to move the sun to meet the daylight, and refuse too many."""
    lead = _within_half_a_day(offset - apparent_offset)
    side = "before" if lead > 0 else "after"
    if abs(lead) > _CONVENTION_MINUTES:
        raise reading.error(
            f"its daylight is {abs(lead) / 60:.1f} hours {side} the sun's at longitude "
            f"{longitude:g} on a clock of {fixed_zone(offset)}; check the sign of `longitude` "
            f"(west is negative), and {option('timezone')}"
        )
    if abs(lead) > _CHANCE_MINUTES:
        shift = round(lead / 5) * 5
        reading.warn(
            f"The daylight is about {abs(shift)} minutes {side} the sun's, so the sun is moved to "
            f"match. Check `longitude`, {option('timezone')} and {option('stamps')}.",
            code="sun-moved",
            key="timezone",
        )
        return shift
    return 0


def _angle_in_minutes(arrow: complex) -> float:
    """Convert the angle of an arrow on a 24-hour dial to minutes."""
    return np.angle(arrow) * DAY / (2 * np.pi)


def _within_half_a_day(minutes: float) -> float:
    """Add or take away whole days, so that 23 hours late becomes 1 hour early."""
    return (minutes + DAY / 2) % DAY - DAY / 2


def _sun_height(utc: pd.DatetimeIndex, latitude: float, longitude: float) -> Array:
    """Return the sine of the sun's elevation, or 0 at night."""
    zenith = sun_position(utc, latitude, longitude)[0]
    return np.maximum(np.cos(np.radians(zenith)), 0)


def _with_parts(weather: pd.DataFrame, sun_height: Array, reading: Reading) -> pd.DataFrame:
    """Make the direct and diffuse irradiance add up to the global, or drop them if far from it."""
    lacking = [name.upper() for name in ("dni", "dhi") if name not in weather]
    if lacking:
        return _without_parts(weather, f"There is no {' or '.join(lacking)}", reading)

    total = weather["dni"] * sun_height + weather["dhi"]
    if "ghi" not in weather:
        reading.warn(
            "There is no global irradiance, so it is added up from its parts.",
            code="irradiance-summed",
            key="column",
        )
        return weather.assign(ghi=total)

    share = total.sum() / weather["ghi"].sum()
    mismatch = (total - weather["ghi"]).abs().sum()
    if mismatch < _ROUNDING * weather["ghi"].sum():
        return weather
    if abs(share - 1) < _MOST_MISMATCH:
        reading.note(
            f"The direct and diffuse irradiance add up to {share:.1%} of the global, and are "
            "adjusted to add up to it at every step."
        )
        return _with_adjusted_parts(weather, sun_height)
    cause = f"The direct and diffuse irradiance add up to {share:.0%} of the global"
    return _without_parts(weather, cause, reading)


def _without_parts(weather: pd.DataFrame, cause: str, reading: Reading) -> pd.DataFrame:
    """Drop the direct and diffuse irradiance, which the PV model will then estimate."""
    reading.warn(
        f"{cause}, so both parts are estimated from the global irradiance.", code="irradiance-split"
    )
    return weather.drop(columns=["dni", "dhi"], errors="ignore")


def _with_adjusted_parts(weather: pd.DataFrame, sun_height: Array) -> pd.DataFrame:
    """Adjust the parts so that GHI = DNI × sin(elevation) + DHI at each step.

    The global and diffuse irradiance are the better known, so the beam is their difference. Under
    a low sun that magnifies every error, so the beam may not grow past a very clear sky's, and the
    diffuse takes the rest.
    """
    ghi = weather["ghi"].to_numpy()
    dni = weather["dni"].to_numpy()
    dhi = weather["dhi"].to_numpy()
    air_mass = 1 / np.maximum(sun_height, 1e-6)
    clearest_beam = _SOLAR_CONSTANT * _CLEAR_BEAM_SHARE ** (air_mass**0.678)  # Meinel's form
    beam = np.clip((ghi - dhi) * air_mass, 0, np.maximum(dni, clearest_beam))
    diffuse = np.maximum(ghi - beam * sun_height, 0)
    return weather.assign(dni=beam, dhi=diffuse)


def _check_latitude(
    ghi: Array,
    utc: pd.DatetimeIndex,
    sun_height: Array,
    latitude: float,
    longitude: float,
    reading: Reading,
) -> None:
    """Refuse much more light than the sky can give at this latitude, and warn of a little more."""
    excess = _share_above_clear_sky(ghi, utc, sun_height)
    mirrored_excess = _share_above_clear_sky(ghi, utc, _sun_height(utc, -latitude, longitude))
    fits_other_hemisphere = excess > 1.5 * mirrored_excess + 0.0005
    # In a part of the year, the other hemisphere may fit simply because it is in summer.
    has_all_seasons = utc.month.nunique() > 9

    sentence = f"{excess:.1%} of its light is more than a clear sky gives at latitude {latitude:g}"
    if fits_other_hemisphere and has_all_seasons:
        sentence += f", and its seasons fit {-latitude:g}; check the sign (south is negative)"
        if excess > 0.01:
            raise reading.error(sentence)
        reading.warn(f"{sentence}.", code="latitude-suspect", key="latitude")
    elif excess > 0.05:
        raise reading.error(
            f"{sentence}; check `latitude`, and that the irradiance is on the horizontal, in W/m²"
        )
    elif excess > 0.015:
        reading.warn(
            f"{sentence}; check `latitude`, and that it is on the horizontal.",
            code="latitude-suspect",
            key="latitude",
        )


def _share_above_clear_sky(ghi: Array, utc: pd.DatetimeIndex, sun_height: Array) -> float:
    clear_sky = _CLEAR_SKY_SHARE * _extraterrestrial(utc) * sun_height
    return np.maximum(ghi - clear_sky - _TWILIGHT, 0).sum() / ghi.sum()


def _check_clearness(
    ghi: Array, utc: pd.DatetimeIndex, sun_height: Array, reading: Reading
) -> None:
    """Warn if far less light reaches the ground than even a cloudy climate lets through."""
    clearness = ghi.sum() / (_extraterrestrial(utc) * sun_height).sum()
    if clearness < 0.25:
        reading.warn(
            f"Only {clearness:.0%} of the sun's light reaches the ground; check `latitude` and "
            f"{option('unit')}.",
            code="dim-irradiance",
            key="unit",
        )


def _extraterrestrial(utc: pd.DatetimeIndex) -> Array:
    """Return the irradiance above the air, on a plane that faces the sun, in W/m²."""
    from pvlib.irradiance import get_extra_radiation

    return get_extra_radiation(utc.day_of_year.to_numpy())
