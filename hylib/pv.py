"""The output of a solar farm, from the weather. These functions need pvlib.

Irradiance is the power of sunlight on a surface. GHI is the global irradiance on a horizontal
surface, DHI is its diffuse part, and DNI is the direct beam on a surface that faces the sun.
"""

import warnings

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.types import Array, Numeric

_TEMPERATURE_COEFFICIENT = -0.0037  # per °C: typical of crystalline silicon
_MOST_LIGHT_AT_NIGHT = 0.01  # share of the irradiance; a clock two hours out gives 2% or more
_NIGHT_ZENITH = 96  # degrees: the end of civil twilight
_ALBEDO = 0.2  # as in PVWatts
_INVERTER_EFFICIENCY = 0.96  # as in PVWatts
_GROUND_COVER = 0.35  # module area over ground area
_TRACKER_LIMIT = 45  # degrees either way


def ac_output(
    ghi: pd.Series,
    latitude: float,
    longitude: float,
    *,
    dni: Numeric | None = None,
    dhi: Numeric | None = None,
    air_temperature: Numeric = 20.0,
    wind_speed: Numeric = 1.0,
    tracking: str = "fixed",
    tilt: float | None = None,
    azimuth: float | None = None,
    dc_ac_ratio: float = 1.3,
    losses: float = 0.14,
    sun_minutes: float | None = None,
) -> pd.Series:
    """A solar farm's output after its inverters, as a share of their rated (AC) power.

    With G the irradiance that the modules absorb, and T the temperature of their cells::

        DC power = DC/AC ratio × (1 - losses) × G / 1000 × (1 - 0.0037 × (T - 25))
        output = min(DC power × inverter efficiency, 1)

    The models are pvlib's. Hay and Davies's gives the irradiance on the modules, with the ground
    reflecting 20%. The physical model gives the beam's loss by reflection, and Faiman's gives T.
    PVWatts gives the modules' power and the inverter's efficiency, which is nominally 96%.

    Parameters
    ----------
    ghi : Series
        Mean global horizontal irradiance in each step. The index holds the start of each step,
        with a time zone. The steps are equal, and an hour long at most. [W/m²]
    latitude : float
        North is positive. [degrees]
    longitude : float
        East is positive. [degrees]
    dni : numeric, optional
        Direct normal irradiance in each step. Unless both `dni` and `dhi` are given, both are
        estimated from `ghi` by Erbs's model. [W/m²]
    dhi : numeric, optional
        Diffuse horizontal irradiance in each step. [W/m²]
    air_temperature : numeric, default 20
        One number, or one for each step. [°C]
    wind_speed : numeric, default 1
        One number, or one for each step. Wind cools the modules. [m/s]
    tracking : {"fixed", "single-axis"}, default "fixed"
        Single-axis rows turn up to 45° about a level axis. They cover 35% of the ground, and turn
        back from a low sun so as not to shade each other.
    tilt : float, optional
        The slope of fixed modules. By default it equals the latitude. [degrees]
    azimuth : float, optional
        The direction in which fixed modules face, or in which a tracker's axis points, clockwise
        from north. By default it is towards the equator. [degrees]
    dc_ac_ratio : float, default 1.3
        The modules' rated power over the inverters'. [MW/MW]
    losses : float, default 0.14
        The share of the DC power that is lost to soiling, mismatch and wiring. [fraction]
    sun_minutes : float, optional
        How far into each step the sun's position is taken. By default it is half-way. [minutes]

    Returns
    -------
    Series
        The output in each step, ready to use as a farm's trace. [fraction]

    Raises
    ------
    InputError
        If a value is out of range, or if light falls at night, as it does with a wrong time zone.

    References
    ----------
    .. [1] pvlib, documentation of `irradiance.erbs`, `irradiance.haydavies`, `iam.physical`,
       `tracking.singleaxis`, `temperature.faiman`, `pvsystem.pvwatts_dc` and `inverter.pvwatts`.

    Examples
    --------
    Level modules under a bright, overcast sky warm to 45.1 °C. They give 0.828 of the inverters'
    rated power, and the inverters pass 96.2% of that.

    >>> import pandas as pd
    >>> from hylib import pv
    >>> hours = pd.date_range("2023-03-21 11:00", periods=2, freq="h", tz="UTC")
    >>> ghi = pd.Series(800.0, hours)
    >>> pv.ac_output(ghi, latitude=0, longitude=0, dni=0, dhi=ghi, tilt=0).round(3).tolist()
    [0.796, 0.796]
    """
    import pvlib

    if tracking not in ("fixed", "single-axis"):
        raise InputError(f"tracking must be 'fixed' or 'single-axis', not {tracking!r}")
    tilt, azimuth = _orientation(latitude, longitude, tilt, azimuth)
    _check_range("losses", losses, 0, 1)
    _check_range("dc_ac_ratio", dc_ac_ratio, 0.5, 3)
    _check_range("ghi", ghi, 0, 2000)
    _check_weather("air_temperature", air_temperature, -90, 60, steps=len(ghi))
    _check_weather("wind_speed", wind_speed, 0, 90, steps=len(ghi))

    # The sun, and the beam and diffuse parts of its light.
    times = _midpoints(ghi)
    if sun_minutes is not None:
        times = ghi.index + pd.Timedelta(minutes=sun_minutes)
    sun_zenith, sun_azimuth = sun_position(times, latitude, longitude)
    horizontal = ghi.to_numpy(dtype=float)
    day_of_year = times.day_of_year.to_numpy()
    _check_daylight(horizontal, sun_zenith)
    if dni is None or dhi is None:
        parts = pvlib.irradiance.erbs(horizontal, sun_zenith, day_of_year)
        dni = parts["dni"]
        dhi = parts["dhi"]
    _check_weather("dni", dni, 0, 2000, steps=len(ghi))
    _check_weather("dhi", dhi, 0, 2000, steps=len(ghi))

    # The light on the modules.
    surface_tilt: Numeric = tilt
    surface_azimuth: Numeric = azimuth
    if tracking == "single-axis":
        surface_tilt, surface_azimuth = _tracker_angles(sun_zenith, sun_azimuth, azimuth)
    on_modules = pvlib.irradiance.get_total_irradiance(
        surface_tilt,
        surface_azimuth,
        sun_zenith,
        sun_azimuth,
        dni=np.where(sun_zenith < 90, dni, 0),
        ghi=horizontal,
        dhi=np.asarray(dhi, dtype=float),
        dni_extra=pvlib.irradiance.get_extra_radiation(day_of_year),
        albedo=_ALBEDO,
        model="haydavies",
    )
    incidence = pvlib.irradiance.aoi(surface_tilt, surface_azimuth, sun_zenith, sun_azimuth)
    absorbed = on_modules["poa_direct"] * pvlib.iam.physical(incidence) + on_modules["poa_diffuse"]

    # The modules and the inverters.
    cell_temperature = pvlib.temperature.faiman(
        on_modules["poa_global"],
        np.asarray(air_temperature, dtype=float),
        np.asarray(wind_speed, dtype=float),
    )
    rating = dc_ac_ratio * (1 - losses)
    dc = pvlib.pvsystem.pvwatts_dc(absorbed, cell_temperature, rating, _TEMPERATURE_COEFFICIENT)
    ac = pvlib.inverter.pvwatts(dc, 1 / _INVERTER_EFFICIENCY, _INVERTER_EFFICIENCY)
    return _trace(ac, ghi)


def fixed_tilt(
    ghi: pd.Series,
    latitude: float,
    longitude: float,
    *,
    tilt: float | None = None,
    azimuth: float | None = None,
    air_temperature: Numeric = 25.0,
    losses: float = 0.10,
) -> pd.Series:
    """The output of fixed modules with no inverter, as a share of their rated (DC) power.

    With G the irradiance on the modules, and T the temperature of their cells::

        output = min((1 - losses) × G / 1000 × (1 - 0.0037 × (T - 25)), 1)

    The models are pvlib's, with the sun's position taken half-way through each step. Erbs's splits
    the light into beam and diffuse parts. Hay and Davies's gives G, with the ground reflecting
    25%. Faiman's gives T, in a wind of 1 m/s. The equation above is that of PVWatts.

    Parameters
    ----------
    ghi : Series
        Mean global horizontal irradiance in each step. The index holds the start of each step,
        with a time zone. The steps are equal, and an hour long at most. [W/m²]
    latitude : float
        North is positive. [degrees]
    longitude : float
        East is positive. [degrees]
    tilt : float, optional
        The slope of the modules. By default it equals the latitude. [degrees]
    azimuth : float, optional
        The direction in which the modules face, clockwise from north. By default they face the
        equator. [degrees]
    air_temperature : numeric, default 25
        One number, or one for each step. [°C]
    losses : float, default 0.10
        The share of the power that is lost to soiling, mismatch and wiring. [fraction]

    Returns
    -------
    Series
        The output in each step, ready to use as a farm's trace. [fraction]

    Raises
    ------
    InputError
        If a value is out of range, or if light falls at night, as it does with a wrong time zone.

    References
    ----------
    .. [1] pvlib, documentation of `irradiance.erbs`, `irradiance.haydavies`,
       `temperature.faiman` and `pvsystem.pvwatts_dc`.

    Examples
    --------
    Level modules in 800 W/m² warm to 50.1 °C, and so give 0.9 × 0.8 × 0.907.

    >>> import pandas as pd
    >>> from hylib import pv
    >>> hours = pd.date_range("2023-03-21 11:00", periods=2, freq="h", tz="UTC")
    >>> ghi = pd.Series(800.0, hours)
    >>> pv.fixed_tilt(ghi, latitude=0, longitude=0, tilt=0).round(3).tolist()
    [0.653, 0.653]
    """
    import pvlib

    tilt, azimuth = _orientation(latitude, longitude, tilt, azimuth)
    _check_range("losses", losses, 0, 1)
    _check_range("ghi", ghi, 0, 2000)
    _check_weather("air_temperature", air_temperature, -90, 60, steps=len(ghi))

    times = _midpoints(ghi)
    sun = pvlib.solarposition.get_solarposition(times, latitude, longitude)
    sun_zenith = sun["zenith"].to_numpy()
    horizontal = ghi.to_numpy(dtype=float)
    day_of_year = times.day_of_year.to_numpy()
    _check_daylight(horizontal, sun_zenith)
    parts = pvlib.irradiance.erbs(horizontal, sun_zenith, day_of_year)

    on_modules = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        sun_zenith,
        sun["azimuth"].to_numpy(),
        dni=parts["dni"],
        ghi=horizontal,
        dhi=parts["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(day_of_year),
        model="haydavies",
    )
    light = on_modules["poa_global"]
    cell_temperature = pvlib.temperature.faiman(light, np.asarray(air_temperature, dtype=float))
    dc = pvlib.pvsystem.pvwatts_dc(light, cell_temperature, 1 - losses, _TEMPERATURE_COEFFICIENT)
    return _trace(dc, ghi)


def sun_position(times: pd.DatetimeIndex, latitude: float, longitude: float) -> tuple[Array, Array]:
    """Where the sun appears in the sky, by the quickest of pvlib's methods.

    With δ the sun's declination and h its hour angle, and before refraction is allowed for::

        cos(zenith) = sin(latitude) × sin(δ) + cos(latitude) × cos(δ) × cos(h)

    Parameters
    ----------
    times : DatetimeIndex
        The instants. Those with no time zone are taken as UTC.
    latitude : float
        North is positive. [degrees]
    longitude : float
        East is positive. [degrees]

    Returns
    -------
    zenith : array
        The sun's apparent angle from straight overhead. [degrees]
    azimuth : array
        Its direction, clockwise from north. [degrees]

    References
    ----------
    .. [1] pvlib, documentation of `solarposition.ephemeris`.

    Examples
    --------
    At noon on the June solstice, the sun is overhead at 23.4° north.

    >>> import pandas as pd
    >>> from hylib import pv
    >>> noon = pd.DatetimeIndex(["2023-06-21 12:00"], tz="UTC")
    >>> zenith, azimuth = pv.sun_position(noon, latitude=50, longitude=0)
    >>> zenith.round(1)
    array([26.6])
    """
    from pvlib.solarposition import ephemeris

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*dayofyear")  # pvlib's use of pandas
        sun = ephemeris(times, latitude, longitude)
    return sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()


def _tracker_angles(
    sun_zenith: Array, sun_azimuth: Array, axis_azimuth: float
) -> tuple[Array, Array]:
    """The tilt and azimuth of modules on a single-axis tracker, which lie level at night."""
    from pvlib.tracking import singleaxis

    rows = singleaxis(
        sun_zenith,
        sun_azimuth,
        axis_azimuth=axis_azimuth,
        max_angle=_TRACKER_LIMIT,
        gcr=_GROUND_COVER,
    )
    return np.nan_to_num(rows["surface_tilt"]), np.nan_to_num(rows["surface_azimuth"])


def _trace(output: Numeric, ghi: pd.Series) -> pd.Series:
    """The output as a series, with the times and the labels of the irradiance."""
    trace = pd.Series(np.clip(output, 0, 1), index=ghi.index, name="solar")
    trace.attrs = dict(ghi.attrs)
    return trace


def _orientation(
    latitude: float, longitude: float, tilt: float | None, azimuth: float | None
) -> tuple[float, float]:
    """The tilt and azimuth as given, or else tilted by the latitude and facing the equator."""
    _check_range("latitude", latitude, -90, 90)
    _check_range("longitude", longitude, -180, 180)
    if tilt is None:
        tilt = abs(latitude)
    if azimuth is None:
        azimuth = 180 if latitude >= 0 else 0
    _check_range("tilt", tilt, 0, 90)
    _check_range("azimuth", azimuth, 0, 360)
    return tilt, azimuth


def _check_weather(name: str, given: Numeric, low: float, high: float, steps: int) -> None:
    """Refuse weather that is out of range, or is neither one number nor one for each step."""
    _check_range(name, given, low, high)
    if np.ndim(given) > 0 and np.size(given) != steps:
        raise InputError(
            f"{name} has {np.size(given)} values and the irradiance {steps}; "
            "give one number, or one for each step"
        )


def _check_range(name: str, given: Numeric, low: float, high: float) -> None:
    values = np.ravel(given)
    in_range = (values >= low) & (values <= high)
    if not in_range.all():
        first_bad = values[~in_range][0]
        raise InputError(f"{name} must lie between {low} and {high}, but holds {first_bad:g}")


def _midpoints(ghi: pd.Series) -> pd.DatetimeIndex:
    """The middle of each time step."""
    starts = ghi.index
    if not isinstance(starts, pd.DatetimeIndex) or starts.tz is None:
        raise InputError(
            "the irradiance needs times with a time zone, to place the sun; "
            "give it one, for example with ghi.tz_localize('+10:00')"
        )
    steps = (starts[1:] - starts[:-1]).unique()
    if len(steps) != 1 or not pd.Timedelta(0) < steps[0] <= pd.Timedelta(hours=1):
        raise InputError("the irradiance needs evenly spaced times, at most an hour apart")
    return starts + steps[0] / 2


def _check_daylight(ghi: Numeric, zenith: Numeric) -> None:
    """Refuse irradiance that falls at night, or is too faint to be in W/m²."""
    if ghi.max() < 20:
        raise InputError(f"the irradiance peaks at {ghi.max():g}; it must be in W/m²")
    share_at_night = ghi[zenith > _NIGHT_ZENITH].sum() / ghi.sum()
    if share_at_night > _MOST_LIGHT_AT_NIGHT:
        raise InputError(
            f"{share_at_night:.0%} of the irradiance falls at night; check the time zone, "
            "and the signs of the latitude and longitude"
        )
