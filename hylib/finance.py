"""The time value of money, loans, tax depreciation and measures of return.

Rates are fractions a year, so 7% is 0.07. Yearly flows run along the last axis of an array. They
start with year 0, when the plant is paid for, and each later one falls at the end of its year.
"""

import numpy as np

from hylib.errors import InputError
from hylib.types import Array, Numeric

MACRS_YEARS = (3, 5, 7, 10, 15, 20)


def discount_factors(rate: Numeric, years: int) -> Array:
    """What 1, paid at the end of each year, is worth in year 0.

    ::

        factor in year t = 1 / (1 + rate)^t

    Parameters
    ----------
    rate : numeric
        The discount rate. [fraction a year]
    years : int
        The last year.

    Returns
    -------
    array
        The factors for years 0 to `years`, along a last axis that is added to those of `rate`.
        [fraction]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 7.

    Examples
    --------
    >>> from hylib import finance
    >>> finance.discount_factors(rate=0.25, years=2)
    array([1.  , 0.8 , 0.64])
    """
    growth = 1 + np.asarray(rate, dtype=float)
    year = np.arange(years + 1.0)
    return growth[..., np.newaxis] ** -year


def present_value(flows: Numeric, rate: Numeric) -> Numeric:
    """What yearly flows are worth in year 0. For net cash flows, this is the NPV.

    ::

        present value = Σ flow(t) / (1 + rate)^t

    Parameters
    ----------
    flows : array
        The flow of each year, along the last axis. The first is that of year 0, and is not
        discounted. [$]
    rate : numeric
        The discount rate. Use a real rate for flows that leave out inflation, and a nominal rate
        for flows that include it. [fraction a year]

    Returns
    -------
    float or array
        The present value. [$]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 7.

    Examples
    --------
    The two later flows are worth 55 / 1.1 = 50 and 121 / 1.21 = 100.

    >>> from hylib import finance
    >>> print(finance.present_value([-100, 55, 121], rate=0.1).round(2))
    50.0
    """
    flows = np.asarray(flows, dtype=float)
    last_year = flows.shape[-1] - 1
    return (flows * discount_factors(rate, last_year)).sum(axis=-1)


def annuity(rate: Numeric, years: Numeric) -> Numeric:
    """The capital recovery factor: the steady yearly payment that repays 1 with interest.

    ::

        annuity = rate / (1 - (1 + rate)^-years), or 1 / years where the rate is 0

    Parameters
    ----------
    rate : numeric
        The discount rate, or the rate of interest. [fraction a year]
    years : numeric
        The number of payments, each at the end of a year.

    Returns
    -------
    numeric
        The payment as a share of the capital. [fraction a year]

    References
    ----------
    .. [1] Rezaei et al. (2024), "Economics of renewable hydrogen production using wind and solar
       energy: a case study for Queensland, Australia", Eq. 5.
    .. [2] Khan et al. (2021), iScience 24, 102539, Eq. 3.

    Examples
    --------
    At 10%, two payments of 121 repay a loan of 210.

    >>> from hylib import finance
    >>> print(round(210 * finance.annuity(rate=0.1, years=2), 2))
    121.0
    """
    # This is 1 - (1 + rate)^-years, in a form that keeps its precision at small rates.
    discounted_away = -np.expm1(-years * np.log1p(rate))
    # At a rate of 0 the formula is 0 / 0. Adding 1 above and `years` below gives its limit.
    is_zero = np.equal(rate, 0)
    numerator = rate + np.where(is_zero, 1, 0)
    denominator = discounted_away + np.where(is_zero, years, 0)
    return numerator / denominator


def wacc(
    equity_fraction: Numeric, cost_of_equity: Numeric, cost_of_debt: Numeric, tax_rate: Numeric = 0
) -> Numeric:
    """The weighted average cost of capital (WACC).

    With E the equity fraction::

        WACC = E × cost of equity + (1 - E) × cost of debt × (1 - tax rate)

    Parameters
    ----------
    equity_fraction : numeric
        The share of the capital that the owners put in. The rest is borrowed. [fraction]
    cost_of_equity : numeric
        The return that the owners ask. [fraction a year]
    cost_of_debt : numeric
        The rate of interest on the loan. [fraction a year]
    tax_rate : numeric, default 0
        The rate of income tax, from which interest is deducted. [fraction]

    Returns
    -------
    numeric
        The WACC. It is real if the two costs are real, and nominal if they are nominal.
        [fraction a year]

    References
    ----------
    .. [1] Rezaei et al. (2024), "Economics of renewable hydrogen production using wind and solar
       energy: a case study for Queensland, Australia", Eq. 6.

    Examples
    --------
    Equity adds 0.25 × 10% = 2.5%, and debt adds 0.75 × 5% × 0.8 = 3%.

    >>> from hylib import finance
    >>> rate = finance.wacc(0.25, cost_of_equity=0.10, cost_of_debt=0.05, tax_rate=0.2)
    >>> print(round(rate, 4))
    0.055
    """
    debt_fraction = 1 - equity_fraction
    return equity_fraction * cost_of_equity + debt_fraction * cost_of_debt * (1 - tax_rate)


def real_rate(nominal_rate: Numeric, inflation: Numeric) -> Numeric:
    """A rate with inflation taken out, by Fisher's equation.

    ::

        real rate = (1 + nominal rate) / (1 + inflation) - 1

    Parameters
    ----------
    nominal_rate : numeric
        The rate with inflation in it. [fraction a year]
    inflation : numeric
        The rate of inflation. [fraction a year]

    Returns
    -------
    numeric
        The real rate. [fraction a year]

    Examples
    --------
    >>> from hylib import finance
    >>> print(round(finance.real_rate(nominal_rate=0.155, inflation=0.05), 4))
    0.1
    """
    return (1 + nominal_rate) / (1 + inflation) - 1


def scaled_unit_cost(
    reference_cost: Numeric, capacity: Numeric, reference_capacity: Numeric, exponent: Numeric
) -> Numeric:
    """The cost per unit of capacity of a larger or smaller plant, with economies of scale.

    The total cost grows as capacity^exponent, so::

        unit cost = reference cost × (capacity / reference capacity)^(exponent - 1)

    Parameters
    ----------
    reference_cost : numeric
        The unit cost of the reference plant. [$/kW]
    capacity : numeric
        The size of the plant to be costed. A size of 0 keeps the reference cost. [MW]
    reference_capacity : numeric
        The size of the reference plant. [MW]
    exponent : numeric
        The scale exponent. At 1 there are no economies of scale. [unitless]

    Returns
    -------
    numeric
        The unit cost at `capacity`. [$/kW]

    References
    ----------
    .. [1] Rezaei et al. (2024), "Economics of renewable hydrogen production using wind and solar
       energy: a case study for Queensland, Australia", Eq. 9.

    Examples
    --------
    At an exponent of 0.5, four times the size costs twice as much in all.

    >>> from hylib import finance
    >>> print(finance.scaled_unit_cost(1000, capacity=40, reference_capacity=10, exponent=0.5))
    500.0
    """
    relative_size = capacity / reference_capacity
    relative_size = relative_size + np.where(relative_size == 0, 1, 0)  # 0 has no negative power
    return reference_cost * relative_size ** (exponent - 1)


def scale_exponent(reduction: Numeric, fold: Numeric) -> Numeric:
    """The exponent for `scaled_unit_cost`, from a rule such as "10% cheaper at ten times the size".

    ::

        exponent = 1 + ln(1 - reduction) / ln(fold)

    Parameters
    ----------
    reduction : numeric
        The fall in unit cost each time that the size is multiplied by `fold`. [fraction]
    fold : numeric
        The multiple of size that gives the reduction. It must be above 1. [unitless]

    Returns
    -------
    numeric
        The scale exponent. [unitless]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 1.

    Examples
    --------
    Two tenfold steps take 10% off twice.

    >>> from hylib import finance
    >>> exponent = finance.scale_exponent(reduction=0.10, fold=10)
    >>> print(finance.scaled_unit_cost(1000, 100, 1, exponent).round(2))
    810.0
    """
    return 1 + np.log1p(-reduction) / np.log(fold)


def construction_factor(rate: Numeric, years: Numeric) -> Numeric:
    """What the time taken to build a plant adds to its capital cost.

    The capital is spent in equal yearly parts, the last of them in year 0. Each earlier part is
    carried forward to year 0 at the discount rate::

        factor = ((1 + rate)^years - 1) / (rate × years), or 1 where the rate is 0

    Parameters
    ----------
    rate : numeric
        The discount rate. [fraction a year]
    years : numeric
        The time that building takes, 1 or more. [years]

    Returns
    -------
    numeric
        The value in year 0 of each 1 that is spent. [unitless]

    Examples
    --------
    Half is spent a year early and grows to 0.55. The other half is spent in year 0.

    >>> from hylib import finance
    >>> print(finance.construction_factor(rate=0.1, years=2).round(4))
    1.05
    """
    return (1 + rate) ** years / (annuity(rate, years) * years)


def loan_schedule(
    amount: Numeric, rate: Numeric, term_years: Numeric, years: int, level: bool = False
) -> tuple[Array, Array]:
    """The principal and interest that are paid on a loan in each year.

    The loan is drawn in year 0. In each year t of its term::

        interest = rate × balance at the start of the year
        principal = amount / term                                    by default
        principal = amount × (annuity - rate) × (1 + rate)^(t - 1)   with level payments

    Parameters
    ----------
    amount : numeric
        The sum borrowed. To work out several loans at once, give this, `rate` or `term_years` as
        a column, with a row for each loan. [$]
    rate : numeric
        The rate of interest. [fraction a year]
    term_years : numeric
        The whole number of years over which the loan is repaid.
    years : int
        The last year of the schedule.
    level : bool, default False
        If true, principal and interest add up to the same payment each year (an annuity loan).
        If false, the principal is the same each year.

    Returns
    -------
    principal : array
        The part of the loan that is repaid in each of years 0 to `years`. [$]
    interest : array
        The interest that is paid in the same years. [$]

    Examples
    --------
    >>> from hylib import finance
    >>> finance.loan_schedule(amount=200, rate=0.1, term_years=2, years=3)
    (array([  0., 100., 100.,   0.]), array([ 0., 20., 10.,  0.]))
    """
    year = np.arange(years + 1)
    in_term = (year >= 1) & (year <= term_years)
    if level:
        first_share = annuity(rate, term_years) - rate
        repayment = amount * first_share * (1 + rate) ** (year - 1.0)
    else:
        repayment = amount / term_years
    principal = np.where(in_term, repayment, 0.0)
    closing_balance = amount - np.cumsum(principal, axis=-1)
    opening_balance = closing_balance + principal
    interest = np.where(in_term, opening_balance * rate, 0.0)
    return principal, interest


def declining_balance(years: int, factor: float) -> Array:
    """The shares of an asset's cost that are written off for tax, by declining balance.

    The method changes to a straight line over the remaining life once that writes off more::

        share = what is left × max(factor / years, 1 / remaining life)

    The first and last years each count as half a year, which is called the half-year convention.

    Parameters
    ----------
    years : int
        The asset's life for tax. [years]
    factor : float
        The multiple of the straight-line rate: 2 for double declining balance. [unitless]

    Returns
    -------
    array
        The shares for years 1 to `years` + 1. They add up to 1. [fraction]

    References
    ----------
    .. [1] US Internal Revenue Service, Publication 946, "How to Depreciate Property", Table A-1.

    Examples
    --------
    The rate is 2 / 4. The first half year takes 0.25, and the next year takes half of 0.75.

    >>> from hylib import finance
    >>> finance.declining_balance(years=4, factor=2)
    array([0.25  , 0.375 , 0.1875, 0.125 , 0.0625])
    """
    declining_rate = factor / years
    shares = [declining_rate / 2]
    for life_left in np.arange(years - 0.5, 0, -1):
        straight_line_rate = 1 / life_left
        rate = max(declining_rate, straight_line_rate)
        balance = 1 - sum(shares)
        shares.append(balance * min(rate, 1))
    return np.array(shares)


def macrs(years: int) -> Array:
    """The US tax depreciation schedule, the Modified Accelerated Cost Recovery System (MACRS).

    ::

        shares = declining_balance(years, 2)      for classes of up to 10 years
        shares = declining_balance(years, 1.5)    for longer ones

    Parameters
    ----------
    years : {3, 5, 7, 10, 15, 20}
        The asset's class. [years]

    Returns
    -------
    array
        The shares of the cost that are written off in years 1 to `years` + 1. The official table
        has the same shares, rounded. [fraction]

    References
    ----------
    .. [1] US Internal Revenue Service, Publication 946, "How to Depreciate Property", Table A-1.

    Examples
    --------
    >>> from hylib import finance
    >>> finance.macrs(5)
    array([0.2   , 0.32  , 0.192 , 0.1152, 0.1152, 0.0576])
    """
    if years not in MACRS_YEARS:
        raise InputError(f"MACRS has no {years}-year class; use one of {MACRS_YEARS}")
    factor = 2.0 if years <= 10 else 1.5
    return declining_balance(years, factor)


def tax_due(taxable_income: Array, tax_rate: float) -> Array:
    """The income tax of each year, where losses are carried forward and never refunded.

    ::

        income taxed so far = the highest that cumulative income has been, or 0
        tax = tax rate × the year's rise in the income taxed so far

    Parameters
    ----------
    taxable_income : array
        The income of each year, along the last axis. A loss is negative. [$]
    tax_rate : float
        The rate of income tax. [fraction]

    Returns
    -------
    array
        The tax of each year. [$]

    Examples
    --------
    The loss of 100 covers the next year's 60, and 40 of the 140 after that.

    >>> from hylib import finance
    >>> finance.tax_due([-100, 60, 140], tax_rate=0.3)
    array([ 0.,  0., 30.])
    """
    cumulative_income = np.cumsum(np.asarray(taxable_income), axis=-1)
    taxed_so_far = np.maximum.accumulate(np.maximum(cumulative_income, 0), axis=-1)
    return tax_rate * np.diff(taxed_so_far, prepend=0)


def payback_years(flows: Array) -> float:
    """The time until a project has earned back what was spent on it, with no discounting.

    With n the last year in which the cumulative cash is negative::

        payback = n + (cash still to be earned back in year n) / (flow of year n + 1)

    Parameters
    ----------
    flows : array
        One project's net cash flow in each year. The first flow counts as year 0. [$]

    Returns
    -------
    float
        The payback time. It is 0 if the cumulative cash is never negative, and infinite if it
        ends negative. [years]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 9.

    Examples
    --------
    After two years 20 remain to be earned, which is half of the third year's flow.

    >>> from hylib import finance
    >>> finance.payback_years([-100, 40, 40, 40])
    2.5
    """
    flows = np.asarray(flows, dtype=float)
    cumulative = np.cumsum(flows)
    negative_years = np.flatnonzero(cumulative < 0)
    if negative_years.size == 0:
        return 0.0
    last = negative_years[-1]
    if last == len(flows) - 1:
        return np.inf
    return float(last - cumulative[last] / flows[last + 1])


def irr_roots(flows: Array) -> Array:
    """Every discount rate at which a project's net present value is zero.

    With x = 1 / (1 + rate), these are the real, positive roots of a polynomial::

        Σ flow(t) × x^t = 0

    Parameters
    ----------
    flows : array
        One project's net cash flow in each year, starting with year 0. [$]

    Returns
    -------
    array
        The rates in rising order. There may be none. [fraction a year]

    Examples
    --------
    The polynomial is -100 × (1 - 1.2 x) × (1 - 1.5 x).

    >>> from hylib import finance
    >>> finance.irr_roots([-100, 270, -180])
    array([0.2, 0.5])
    """
    flows = np.asarray(flows, dtype=float)
    # What rounding leaves of a first or last flow of 0 would add a root.
    is_significant = np.abs(flows) > 1e-12 * np.abs(flows).max()
    coefficients = np.where(is_significant, flows, 0)
    roots = np.roots(coefficients[::-1])  # the highest power comes first
    is_real = np.abs(roots.imag) < 1e-9
    factors = roots[is_real & (roots.real > 0)].real
    return np.sort(1 / factors - 1)


def irr(flows: Array, hurdle: float | None = None) -> float:
    """The internal rate of return (IRR): the discount rate at which the net present value is zero.

    ::

        Σ flow(t) / (1 + IRR)^t = 0

    Flows that change sign more than once can have several such rates. This function gives the one
    that agrees with the net present value at the hurdle rate. If that value is positive, the IRR
    is the nearest rate above the hurdle. If it is negative, the IRR is the nearest rate below.

    Parameters
    ----------
    flows : array
        One project's net cash flow in each year, starting with year 0. [$]
    hurdle : float, optional
        The return that the owner asks. If it is left out, a single rate is returned whatever its
        sign, and a hurdle of 0 chooses among several. [fraction a year]

    Returns
    -------
    float
        The IRR, or NaN if no rate agrees. It is real if the flows are real, and nominal if they
        are nominal. [fraction a year]

    Examples
    --------
    At 10% a year, 100 grows to 121 in two years.

    >>> from hylib import finance
    >>> round(finance.irr([-100, 0, 121]), 4)
    0.1
    """
    rates = irr_roots(flows)
    if hurdle is None:
        if rates.size == 1:
            return float(rates[0])
        hurdle = 0.0
    npv_sign = np.sign(present_value(flows, hurdle))
    agreeing = rates[(rates - hurdle) * npv_sign > -1e-9]
    if agreeing.size == 0:
        return np.nan
    nearest = np.abs(agreeing - hurdle).argmin()
    return float(agreeing[nearest])
