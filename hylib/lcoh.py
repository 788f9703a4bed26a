"""The levelised cost of hydrogen (LCOH): the steady price at which a plant just pays its costs."""

import numpy as np

from hylib.finance import present_value
from hylib.types import Numeric


def levelised_cost(costs: Numeric, output: Numeric, discount_rate: Numeric) -> Numeric:
    """The price at which discounted sales equal discounted costs.

    With r the discount rate, and sums over the years t::

        levelised cost = Σ cost(t) / (1 + r)^t  ÷  Σ output(t) / (1 + r)^t

    Parameters
    ----------
    costs : array
        The costs of each year, along the last axis and starting with year 0. [$]
    output : array
        The output of the same years. [kg, or any other unit]
    discount_rate : numeric
        Use a real rate if the costs leave out inflation. [fraction a year]

    Returns
    -------
    numeric
        The levelised cost. It is infinite where there is no output. [$ per unit of output]

    References
    ----------
    .. [1] Daiyan et al. (2021), HySupply Cost Analysis Tool V1.0, UNSW, Eq. 7.

    Examples
    --------
    The costs are worth 100 + 11 / 1.1 = 110 today, and the output 55 / 1.1 = 50.

    >>> from hylib import lcoh
    >>> print(lcoh.levelised_cost(costs=[100, 11], output=[0, 55], discount_rate=0.1).round(2))
    2.2
    """
    discounted_costs = present_value(costs, discount_rate)
    discounted_output = present_value(output, discount_rate)
    return per_unit(discounted_costs, discounted_output)


def per_unit(cost: Numeric, output: Numeric) -> Numeric:
    """The cost of one unit of output, which is infinite if nothing is made.

    ::

        unit cost = cost / output

    Parameters
    ----------
    cost : numeric
        The whole cost. [$]
    output : numeric
        What is made for that cost. [kg, or any other unit]

    Returns
    -------
    float or array
        The unit cost. It is infinite where the output is not above 0. [$ per unit of output]

    Examples
    --------
    >>> from hylib import lcoh
    >>> lcoh.per_unit(cost=100, output=[20, 0])
    array([ 5., inf])
    """
    has_output = np.greater(output, 0)
    divisor = np.where(has_output, output, 1)
    unit_cost = np.where(has_output, cost / divisor, np.inf)
    return unit_cost[()]  # turns an array of no dimensions into a number


def ratio(part: Numeric, whole: Numeric) -> Numeric:
    """The share that a part makes of a whole, which is 0 if there is no whole.

    ::

        share = part / whole

    Parameters
    ----------
    part : numeric
        The part. [any unit]
    whole : numeric
        The whole. [the same unit]

    Returns
    -------
    numeric
        The share. It is 0 where the whole is not above 0. [fraction]

    Examples
    --------
    >>> from hylib import lcoh
    >>> lcoh.ratio(part=5, whole=[20, 0])
    array([0.25, 0.  ])
    """
    divisor = np.where(np.greater(whole, 0), whole, np.inf)
    return part / divisor
