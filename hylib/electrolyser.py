"""How an electrolyser turns electricity into hydrogen, and how its stack ages.

The specific energy consumption (SEC) is the electricity used for each kilogram of hydrogen. The
stack is the set of cells in which water is split. It wears out before the rest of the plant does.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Polynomial

from hylib.types import HOURS_PER_YEAR, Array, Numeric

HEATING_VALUE_KWH_PER_KG = {"lower": 33.33, "higher": 39.4}
OXYGEN_PER_HYDROGEN = 8  # by mass

_ROUNDING = 1e-9  # so that ten tenths of a stack's life make a whole


def hydrogen_kg(energy_mwh: Numeric, sec_kwh_per_kg: Numeric) -> Numeric:
    """The hydrogen that an electrolyser makes from some electricity.

    ::

        hydrogen = 1000 × energy / SEC

    Parameters
    ----------
    energy_mwh : numeric
        Electricity that the electrolyser uses. [MWh]
    sec_kwh_per_kg : numeric
        Specific energy consumption. [kWh/kg]

    Returns
    -------
    numeric
        Hydrogen made. [kg]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 6.

    Examples
    --------
    >>> from hylib import electrolyser
    >>> print(electrolyser.hydrogen_kg(energy_mwh=2, sec_kwh_per_kg=50))
    40.0
    """
    energy_kwh = np.multiply(energy_mwh, 1000)
    return energy_kwh / sec_kwh_per_kg


def capacity_for_output(
    hydrogen_t_per_year: Numeric, capacity_factor: Numeric, sec_kwh_per_kg: Numeric
) -> Numeric:
    """The size of electrolyser that makes a given amount of hydrogen each year.

    ::

        capacity = hydrogen × SEC / (8760 h × capacity factor)

    Parameters
    ----------
    hydrogen_t_per_year : numeric
        Hydrogen wanted. [t/yr]
    capacity_factor : numeric
        The electrolyser's mean load over its rated power. [fraction]
    sec_kwh_per_kg : numeric
        Specific energy consumption. [kWh/kg]

    Returns
    -------
    numeric
        The electrolyser's rated power. [MW]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Figure 27.

    Examples
    --------
    876 t take 43,800 MWh, and half of a year is 4,380 hours.

    >>> from hylib import electrolyser
    >>> print(electrolyser.capacity_for_output(876, capacity_factor=0.5, sec_kwh_per_kg=50))
    10.0
    """
    energy_mwh = np.multiply(hydrogen_t_per_year, sec_kwh_per_kg)  # kWh/kg is also MWh/t
    full_load_hours = np.multiply(capacity_factor, HOURS_PER_YEAR)
    return energy_mwh / full_load_hours


def quadratic_sec(points: Sequence[tuple[float, float]], load: Numeric) -> Numeric:
    """The specific energy consumption at part load, from a few known points.

    A quadratic is fitted to the points by least squares::

        SEC = a + b × load + c × load²

    Parameters
    ----------
    points : sequence of (float, float)
        Three or more pairs of load and SEC. The load is a share of the rated power, and the SEC
        is a share of the SEC at that power. [fraction]
    load : numeric
        The load at which the SEC is wanted, as a share of the rated power. [fraction]

    Returns
    -------
    numeric
        The SEC, as a share of the SEC at the rated power. [fraction]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, sheet A1.

    Examples
    --------
    These points lie on 0.9 + 0.4 × (load - 0.5)².

    >>> from hylib import electrolyser
    >>> points = [(0.1, 0.964), (0.5, 0.9), (1.0, 1.0)]
    >>> print(electrolyser.quadratic_sec(points, load=0.75).round(3))
    0.925
    """
    loads, secs = zip(*points, strict=True)
    curve = Polynomial.fit(loads, secs, deg=2)
    return curve(load)


def mainz_efficiency(
    load: Numeric, year: Numeric = 2020, improvement_per_year: Numeric = 0.0025
) -> Numeric:
    """The efficiency at part load of the PEM electrolyser at Energiepark Mainz.

    With U the load in percent, the efficiency in percent is::

        0.00005 U⁵ - 0.0061 U⁴ + 0.2372 U³ - 4.2014 U² + 36.675 U - 62.87    where U < 15
        74.977 - 0.149 U                                                     elsewhere

    That is multiplied by (1 + improvement)^(year - 2020). The first curve is negative below about
    2% load, and there this function gives 0.

    Parameters
    ----------
    load : numeric
        Power drawn, as a share of the rated power. [fraction]
    year : numeric, default 2020
        The year in which the electrolyser is built.
    improvement_per_year : numeric, default 0.0025
        Relative gain in efficiency with each year after 2020. The default is the paper's.
        [fraction]

    Returns
    -------
    numeric
        The energy in the hydrogen over the electricity used. To get an SEC, divide one of the two
        values in `HEATING_VALUE_KWH_PER_KG` by it. [fraction]

    References
    ----------
    .. [1] Rezaei et al. (2024), "Economics of renewable hydrogen production using wind and solar
       energy: a case study for Queensland, Australia", Eqs. 2 and 3.

    Examples
    --------
    At full load the efficiency is 74.977 - 14.9 percent.

    >>> from hylib import electrolyser
    >>> print(electrolyser.mainz_efficiency(load=1.0).round(5))
    0.60077
    """
    load_percent = 100 * np.asarray(load, dtype=float)
    at_low_load = Polynomial([-62.87, 36.675, -4.2014, 0.2372, -0.0061, 0.00005])(load_percent)
    at_high_load = 74.977 - 0.149 * load_percent
    efficiency = np.where(load_percent < 15, at_low_load, at_high_load) / 100
    improvement = (1 + improvement_per_year) ** (year - 2020)
    return np.maximum(efficiency, 0) * improvement


def degraded(rate_per_year: Numeric, age_years: Numeric) -> Numeric:
    """The share of its first output that ageing equipment still gives.

    ::

        share = (1 - rate)^age

    Parameters
    ----------
    rate_per_year : numeric
        Share of the remaining output that is lost each year. [fraction]
    age_years : numeric
        Time in service. [years]

    Returns
    -------
    numeric
        Output as a share of the output when new. [fraction]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, sections 4.4.1 and 4.5.1.

    Examples
    --------
    >>> from hylib import electrolyser
    >>> print(round(electrolyser.degraded(rate_per_year=0.01, age_years=2), 4))
    0.9801
    """
    return (1 - rate_per_year) ** age_years


def years_to_degrade(rate_per_year: Numeric, limit: Numeric) -> Numeric:
    """The whole years that a stack serves before its degradation reaches a limit.

    ::

        years = ln(1 - limit) / ln(1 - rate), rounded up

    Parameters
    ----------
    rate_per_year : numeric
        Share of the remaining output that is lost each year. [fraction]
    limit : numeric
        The loss of output at which the stack is replaced. [fraction]

    Returns
    -------
    numeric
        The stack's life. It is at least 1, and infinite if the stack does not degrade. [years]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, section 4.4.1.

    Examples
    --------
    At 1% a year, a stack has lost 9.6% after ten years and 10.5% after eleven.

    >>> from hylib import electrolyser
    >>> print(electrolyser.years_to_degrade(rate_per_year=0.01, limit=0.10))
    11.0
    """
    # The rate is made a float because only a float has -0, which gives the quotient its sign.
    yearly_change = np.log1p(np.multiply(rate_per_year, -1.0))
    with np.errstate(divide="ignore"):
        years = np.log1p(-limit) / yearly_change
    return np.maximum(np.ceil(years - _ROUNDING), 1)


def replacements(wear: Array) -> Array:
    """How many times a part wears out in each year.

    ::

        count in year t = floor(wear up to year t) - floor(wear up to year t - 1)

    Parameters
    ----------
    wear : array
        The share of the part's life that each year uses. Years run along the last axis, starting
        with year 1. [fraction]

    Returns
    -------
    array
        The number of replacements in each year.

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, section 4.4.1.

    Examples
    --------
    The wear adds up to 0.4, 0.8, 1.2, 1.6 and 2 lives.

    >>> from hylib import electrolyser
    >>> electrolyser.replacements([0.4, 0.4, 0.4, 0.4, 0.4])
    array([0., 0., 1., 0., 1.])
    """
    lives_used = np.cumsum(np.asarray(wear), axis=-1)
    worn_out_so_far = np.floor(lives_used + _ROUNDING)
    count = worn_out_so_far.copy()
    count[..., 1:] -= worn_out_so_far[..., :-1]
    return count


def stack_age(replaced: Array) -> Array:
    """The whole years that the stack has served at the start of each year.

    A stack that wears out in one year is new at the start of the next::

        age in year t = (t - 1) - the last year before t with a replacement

    Parameters
    ----------
    replaced : array
        The number of replacements in each year, as `replacements` gives it. Years run along the
        last axis, starting with year 1.

    Returns
    -------
    array
        The stack's age at the start of each year. [years]

    Examples
    --------
    >>> from hylib import electrolyser
    >>> electrolyser.stack_age([0, 0, 1, 0, 1])
    array([0., 1., 2., 0., 1.])
    """
    replaced = np.asarray(replaced)
    year = np.arange(1.0, replaced.shape[-1] + 1)
    last_replaced = np.maximum.accumulate(np.where(replaced > 0, year, 0), axis=-1)
    age_at_year_end = year - last_replaced
    age = np.zeros(replaced.shape)
    age[..., 1:] = age_at_year_end[..., :-1]
    return age
