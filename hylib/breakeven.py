"""An electrolyser that buys electricity at market prices, and idles when they are too high.

Costs are for 1 kW of capacity. The method is that of Glenk et al. (2023), section 7.1.
"""

from typing import NamedTuple

import numpy as np

from hylib.electrolyser import degraded
from hylib.errors import InputError
from hylib.finance import declining_balance, discount_factors, present_value
from hylib.market import running_mean
from hylib.types import HOURS_PER_YEAR, Array, Numeric


class BreakEven(NamedTuple):
    """The price of hydrogen at which a plant just pays, and how the plant then runs.

    `break_even` makes it. The levelised cost of hydrogen (LCOH) is the sum of three parts::

        LCOH = variable + fixed + capital

    Attributes
    ----------
    lcoh_per_kg : float
        The break-even price of hydrogen. [$/kg]
    strike_price_per_mwh : float
        The plant runs when electricity costs no more than this. [$/MWh]
    utilisation : float
        The share of the time for which it runs. [fraction]
    variable_per_kg : float
        The cost of electricity and consumables. [$/kg]
    fixed_per_kg : float
        The fixed operating cost. [$/kg]
    capital_per_kg : float
        The capital cost, with income tax. [$/kg]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 7.1.

    Examples
    --------
    At a steady 40 $/MWh, the 50 kWh in a kilogram cost 2 $. The plant makes 175.2 kg a year.

    >>> from hylib import breakeven
    >>> found = breakeven.break_even(
    ...     [40], capex_per_kw=876, opex_per_kw_year=17.52, sec_kwh_per_kg=50,
    ...     discount_rate=0, life_years=10,
    ... )
    >>> print(f"{found.variable_per_kg:.2f} {found.fixed_per_kg:.2f} {found.capital_per_kg:.2f}")
    2.00 0.10 0.50
    """

    lcoh_per_kg: float
    strike_price_per_mwh: float
    utilisation: float
    variable_per_kg: float
    fixed_per_kg: float
    capital_per_kg: float


def break_even(
    prices: Numeric,
    *,
    capex_per_kw: float,
    opex_per_kw_year: float,
    sec_kwh_per_kg: float,
    discount_rate: float,
    life_years: int,
    consumables_per_kg: float = 0.0,
    degradation_per_year: float = 0.0,
    tax_rate: float = 0.0,
) -> BreakEven:
    """The levelised cost of hydrogen (LCOH) of a plant that runs only when running pays.

    With each cost taken per kilogram, and the factor from `tax_factor`::

        LCOH = variable cost + fixed cost + capital cost × tax factor

    The plant runs when hydrogen, sold at the LCOH, covers its variable cost. So the running hours
    depend on the LCOH, and the LCOH depends on them. One more hour lowers the average cost exactly
    when that hour's own cost is below the average. The solution is therefore the least average
    cost that is found as hours are added, from the cheapest to the most expensive.

    Parameters
    ----------
    prices : array
        Electricity prices in equal time steps of any length, with no gaps. They stand for every
        year of the plant's life. [$/MWh]
    capex_per_kw : float
        Capital cost. [$/kW]
    opex_per_kw_year : float
        Fixed operating cost. Include new stacks in it, as nothing else pays for them.
        [$/kW a year]
    sec_kwh_per_kg : float
        Specific energy consumption. [kWh/kg]
    discount_rate : float
        The cost of capital. [fraction a year]
    life_years : int
        The plant's life. [years]
    consumables_per_kg : float, default 0
        The cost of water and other consumables. [$/kg]
    degradation_per_year : float, default 0
        Share of the remaining capacity that is lost each year, from year 2. [fraction]
    tax_rate : float, default 0
        The rate of income tax. [fraction]

    Returns
    -------
    BreakEven
        The LCOH and its parts, the highest price at which the plant runs, and its utilisation.

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 7.1.

    Examples
    --------
    Running half of the time, a kilowatt makes 87.6 kg a year. Capital then costs 1 $/kg and
    electricity 1 $/kg. Running all the time would cost 0.50 + 3 $/kg.

    >>> from hylib import breakeven
    >>> found = breakeven.break_even(
    ...     [20, 100], capex_per_kw=876, opex_per_kw_year=0, sec_kwh_per_kg=50,
    ...     discount_rate=0, life_years=10,
    ... )
    >>> print(f"{found.lcoh_per_kg:.2f} $/kg, running {found.utilisation:.0%} of the time")
    2.00 $/kg, running 50% of the time
    """
    prices = np.asarray(prices, dtype=float)
    if prices.ndim != 1 or prices.size == 0 or not np.isfinite(prices).all():
        raise InputError("prices must be one series of numbers, with no gaps")
    if not (sec_kwh_per_kg > 0 and capex_per_kw >= 0 and opex_per_kw_year >= 0):
        raise InputError("sec_kwh_per_kg must be above 0, and capex and opex cannot be negative")
    capacity_years = _discounted_capacity(discount_rate, life_years, degradation_per_year).sum()
    discounted_years = discount_factors(discount_rate, life_years)[1:].sum()

    # Each of these arrays has a value for every share of the time that the plant could run.
    utilisation, mean_price = running_mean(prices)
    discounted_kg = capacity_years * utilisation * HOURS_PER_YEAR / sec_kwh_per_kg
    variable = mean_price * sec_kwh_per_kg / 1000 + consumables_per_kg
    fixed = opex_per_kw_year * discounted_years / discounted_kg
    capital = capex_per_kw * tax_factor(tax_rate, discount_rate) / discounted_kg
    average_cost = variable + fixed + capital

    best = average_cost.argmin()
    lcoh = float(average_cost[best])
    return BreakEven(
        lcoh_per_kg=lcoh,
        strike_price_per_mwh=(lcoh - consumables_per_kg) * 1000 / sec_kwh_per_kg,
        utilisation=float(utilisation[best]),
        variable_per_kg=float(variable[best]),
        fixed_per_kg=float(fixed[best]),
        capital_per_kg=float(capital[best]),
    )


def tax_factor(tax_rate: float, discount_rate: float) -> float:
    """The factor by which income tax raises the cost of capacity.

    ::

        factor = (1 - tax rate × present value of the depreciation shares) / (1 - tax rate)

    The cost is written off by 150% declining balance over 20 years, as US tax law has it for such
    plant, whatever the plant's own life. A loss offsets the owner's other income at once.

    Parameters
    ----------
    tax_rate : float
        The rate of income tax. [fraction]
    discount_rate : float
        The cost of capital. [fraction a year]

    Returns
    -------
    float
        The factor. It is 1 if either rate is 0, and above 1 otherwise. [unitless]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Eq. 4.

    Examples
    --------
    At 5%, the depreciation shares are worth 0.6349, which gives (1 - 0.21 × 0.6349) / 0.79.

    >>> from hylib import breakeven
    >>> round(breakeven.tax_factor(tax_rate=0.21, discount_rate=0.05), 3)
    1.097
    """
    _check_fractions(tax_rate=tax_rate, discount_rate=discount_rate)
    shares = np.append(0, declining_balance(20, 1.5))  # nothing is written off in year 0
    written_off = present_value(shares, discount_rate)
    return float((1 - tax_rate * written_off) / (1 - tax_rate))


def levelised_credit(
    credit_per_kg: Numeric,
    credit_years: int,
    *,
    discount_rate: float,
    life_years: int,
    degradation_per_year: float = 0.0,
    tax_rate: float = 0.0,
) -> Numeric:
    """What a production tax credit for a plant's first years takes off its levelised cost.

    ::

        share = discounted output in the credit's years / discounted output over the life
        levelised credit = credit × share / (1 - tax rate)

    The plant is taken to run for the same hours with the credit as without it.

    Parameters
    ----------
    credit_per_kg : numeric
        The credit, which is not itself taxed. [$/kg]
    credit_years : int
        The time for which it is paid, from year 1. [years]
    discount_rate : float
        The cost of capital. [fraction a year]
    life_years : int
        The plant's life. [years]
    degradation_per_year : float, default 0
        Share of the remaining capacity that is lost each year, from year 2. [fraction]
    tax_rate : float, default 0
        The rate of income tax. [fraction]

    Returns
    -------
    numeric
        The fall in the break-even price of hydrogen. [$/kg]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 7.1.

    Examples
    --------
    With no discounting, the credit covers half of the output: 3 × 0.5 / 0.75.

    >>> from hylib import breakeven
    >>> print(breakeven.levelised_credit(3, 10, discount_rate=0, life_years=20, tax_rate=0.25))
    2.0
    """
    _check_fractions(tax_rate=tax_rate)
    _check_years("credit_years", credit_years)
    capacity = _discounted_capacity(discount_rate, life_years, degradation_per_year)
    credited = capacity[:credit_years].sum()
    return credit_per_kg * credited / ((1 - tax_rate) * capacity.sum())


def _discounted_capacity(discount_rate: float, life_years: int, degradation: float) -> Array:
    """The share of the capacity that is left in years 1 to `life_years`, discounted to year 0."""
    _check_fractions(discount_rate=discount_rate, degradation_per_year=degradation)
    _check_years("life_years", life_years)
    capacity_left = degraded(degradation, age_years=np.arange(life_years))
    return capacity_left * discount_factors(discount_rate, life_years)[1:]


def _check_fractions(**fractions: float) -> None:
    for name, value in fractions.items():
        if 0 <= value < 1:
            continue
        message = f"{name} is {value:g}, but must be a fraction from 0 up to 1"
        if 1 <= value < 100:
            message += f"; did you mean {value / 100:g}?"
        raise InputError(message)


def _check_years(name: str, years: int) -> None:
    if not isinstance(years, int | np.integer) or years < 1:
        raise InputError(f"{name} is {years!r}, but must be a whole number of years, 1 or more")
