"""Solar and wind farms as suppliers of an electrolyser."""

from collections.abc import Sequence

import numpy as np

from hylib.finance import annuity
from hylib.lcoh import per_unit
from hylib.types import HOURS_PER_YEAR, Array, Numeric

STANDARD_DENSITY = 1.225  # kg/m³: the air for which makers give their power curves
_GAS_CONSTANT = 287.05  # J/(kg K), of dry air
_GRAVITY = 9.80665  # m/s²
_LAPSE_RATE = 0.0065  # K/m: how the standard atmosphere cools with height


def lcoe(
    capex_per_kw: Numeric,
    opex_per_kw_year: Numeric,
    capacity_factor: Numeric,
    discount_rate: Numeric,
    life_years: Numeric,
) -> Numeric:
    """The levelised cost of electricity (LCOE) from a farm whose years are all alike.

    With the capital recovery factor from `hylib.finance.annuity`::

        LCOE = 1000 × (annuity × capex + opex) / (capacity factor × 8760 h)

    Parameters
    ----------
    capex_per_kw : numeric
        Capital cost. [$/kW]
    opex_per_kw_year : numeric
        Operating cost. [$/kW a year]
    capacity_factor : numeric
        The farm's mean output over its rated power. [fraction]
    discount_rate : numeric
        The real cost of capital. [fraction a year]
    life_years : numeric
        The time over which the capital is repaid. [years]

    Returns
    -------
    float or array
        The LCOE. It is infinite for a farm that makes no electricity. [$/MWh]

    References
    ----------
    .. [1] Khan et al. (2021), iScience 24, 102539, Eq. 1.

    Examples
    --------
    A kilowatt costs 0.0858 × 1,500 + 12 = 140.7 a year, and makes 2.19 MWh.

    >>> from hylib import powerplant
    >>> cost = powerplant.lcoe(1500, 12, capacity_factor=0.25, discount_rate=0.07, life_years=25)
    >>> print(cost.round(1))
    64.3
    """
    cost_per_kw_year = annuity(discount_rate, life_years) * capex_per_kw + opex_per_kw_year
    full_load_hours = np.multiply(capacity_factor, HOURS_PER_YEAR)
    return per_unit(1000 * cost_per_kw_year, full_load_hours)


def direct_load(generation: Numeric, ratio: float, min_load: float = 0.0) -> Array:
    """The load of an electrolyser that is fed by one farm, with no storage.

    ::

        load = min(ratio × generation, 1), or 0 where that is under the minimum load

    Parameters
    ----------
    generation : array
        The farm's output in each time step, as a share of its rated power. [fraction]
    ratio : float
        The farm's rated power over the electrolyser's. [MW/MW]
    min_load : float, default 0
        The lowest load at which the electrolyser can run. [fraction]

    Returns
    -------
    array
        The load in each step, as a share of the electrolyser's rated power. [fraction]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, section 5.1.4.

    Examples
    --------
    >>> from hylib import powerplant
    >>> powerplant.direct_load([0.04, 0.3, 0.9], ratio=2, min_load=0.1)
    array([0. , 0.6, 1. ])
    """
    load = np.minimum(ratio * np.asarray(generation, dtype=float), 1)
    return np.where(load < min_load, 0.0, load)


def oversizing_curve(generation: Numeric, ratios: Numeric, min_load: float = 0.0) -> Array:
    """How an electrolyser's capacity factor rises as its farm is made larger.

    ::

        capacity factor = mean of direct_load(generation, ratio, min_load)

    Parameters
    ----------
    generation : array
        The farm's output in equal time steps, as a share of its rated power. [fraction]
    ratios : numeric
        The sizes to try, each as the farm's rated power over the electrolyser's. [MW/MW]
    min_load : float, default 0
        The lowest load at which the electrolyser can run. [fraction]

    Returns
    -------
    array
        The electrolyser's mean load over its rated power, for each ratio. [fraction]

    References
    ----------
    .. [1] Khan et al. (2021), iScience 24, 102539, Figure 7.

    Examples
    --------
    With a farm of twice the size, the loads are 0, 0.4, 1 and 1.

    >>> from hylib import powerplant
    >>> powerplant.oversizing_curve([0, 0.2, 0.6, 0.8], ratios=[1, 2])
    array([0.4, 0.6])
    """
    means = [direct_load(generation, ratio, min_load).mean() for ratio in np.ravel(ratios)]
    return np.reshape(means, np.shape(ratios))


def wind_output(
    speed: Numeric, power_curve: Sequence[Sequence[float]], density: Numeric = STANDARD_DENSITY
) -> Array:
    """A wind turbine's output, read from its power curve.

    The curve is followed in straight lines between its points, and gives nothing outside them. It
    is read at the speed at which standard air would carry the same power::

        equivalent speed = speed × (density / 1.225)^(1/3)

    Parameters
    ----------
    speed : numeric
        Wind speed at the height of the hub. [m/s]
    power_curve : sequence of (float, float)
        Pairs of wind speed and output, in order of rising speed. [m/s, fraction of rated power]
    density : numeric, default 1.225
        Density of the air. The default is that of the standard atmosphere at sea level. [kg/m³]

    Returns
    -------
    float or array
        Output as a share of the turbine's rated power. [fraction]

    Examples
    --------
    >>> from hylib import powerplant
    >>> curve = [(3, 0), (8, 0.5), (12, 1), (25, 1)]
    >>> powerplant.wind_output([2, 10, 20, 26], curve)
    array([0.  , 0.75, 1.  , 0.  ])
    """
    curve_speeds, curve_outputs = np.transpose(power_curve)
    relative_density = np.asarray(density) / STANDARD_DENSITY
    equivalent_speed = np.asarray(speed, dtype=float) * np.cbrt(relative_density)
    return np.interp(equivalent_speed, curve_speeds, curve_outputs, left=0, right=0)


def speed_at_height(
    speed: Numeric, height_m: float, to_height_m: float, shear: Numeric = 1 / 7
) -> Numeric:
    """The wind speed at another height, by the power law.

    ::

        new speed = speed × (new height / height)^shear

    Parameters
    ----------
    speed : numeric
        The known wind speed. [m/s]
    height_m : float
        The height above the ground at which it is known. [m]
    to_height_m : float
        The height at which it is wanted. [m]
    shear : numeric, default 1/7
        The shear exponent. The default is the usual one for open, level land. [unitless]

    Returns
    -------
    numeric
        The wind speed at `to_height_m`. [m/s]

    References
    ----------
    .. [1] windpowerlib 0.2.2, documentation of `wind_speed.hellman`.

    Examples
    --------
    Ten times the height gives 10^(1/7) = 1.39 times the speed.

    >>> from hylib import powerplant
    >>> print(round(powerplant.speed_at_height(5, height_m=10, to_height_m=100), 2))
    6.95
    """
    return speed * (to_height_m / height_m) ** shear


def air_density(pressure_pa: Numeric, temperature_c: Numeric, rise_m: float = 0.0) -> Numeric:
    """The density of dry air, at or above the place where the pressure was measured.

    This is the ideal gas law in a layer of one temperature T, in kelvin. With R = 287.05 J/(kg K)
    and g = 9.80665 m/s²::

        density = pressure / (R T) × exp(-g × rise / (R T))

    Parameters
    ----------
    pressure_pa : numeric
        Air pressure. [Pa]
    temperature_c : numeric
        Air temperature. [°C]
    rise_m : float, default 0
        Height above the place where the pressure was measured. [m]

    Returns
    -------
    numeric
        The density. [kg/m³]

    References
    ----------
    .. [1] windpowerlib 0.2.2, documentation of `density.ideal_gas`, for the gas law.

    Examples
    --------
    >>> from hylib import powerplant
    >>> print(powerplant.air_density(pressure_pa=101_325, temperature_c=15).round(3))
    1.225
    """
    temperature_k = temperature_c + 273.15
    pressure_per_density = _GAS_CONSTANT * temperature_k
    thinning = np.exp(-_GRAVITY * rise_m / pressure_per_density)
    return pressure_pa / pressure_per_density * thinning


def standard_air(elevation_m: float) -> tuple[float, float]:
    """The pressure and temperature of the International Standard Atmosphere.

    With L = 0.0065 K/m, and R and g as in `air_density`::

        temperature = 15 - L × elevation
        pressure = 101325 × (1 - L × elevation / 288.15)^(g / (R L))

    Parameters
    ----------
    elevation_m : float
        Height above sea level, up to 11,000 m. [m]

    Returns
    -------
    pressure : float
        Air pressure. [Pa]
    temperature : float
        Air temperature. [°C]

    References
    ----------
    .. [1] pvlib, documentation of `atmosphere.alt2pres`, for the constants.

    Examples
    --------
    >>> from hylib import powerplant
    >>> pressure, temperature = powerplant.standard_air(elevation_m=1000)
    >>> print(f"{pressure / 1000:.1f} kPa, {temperature:.1f} °C")
    89.9 kPa, 8.5 °C
    """
    cooling = _LAPSE_RATE * elevation_m
    exponent = _GRAVITY / _GAS_CONSTANT / _LAPSE_RATE
    pressure_pa = 101_325 * (1 - cooling / 288.15) ** exponent
    temperature_c = 15 - cooling
    return pressure_pa, temperature_c
