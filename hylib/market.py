"""Electricity prices as a flexible buyer sees them."""

import numpy as np

from hylib.errors import InputError
from hylib.types import Array, Numeric


def duration_curve(values: Numeric) -> tuple[Array, Array]:
    """A series sorted from its highest value to its lowest, against the share of time.

    For a series of n steps::

        the k-th highest value is reached or exceeded for k / n of the time

    Parameters
    ----------
    values : array
        Prices, or any other series in equal time steps with no gaps. [any unit]

    Returns
    -------
    share : array
        Share of the time, rising to 1. [fraction]
    level : array
        The value that is reached or exceeded for that share of the time. [the unit of `values`]

    References
    ----------
    .. [1] Khan et al. (2021), iScience 24, 102539, STAR Methods, "Wholesale electricity pricing".

    Examples
    --------
    >>> from hylib import market
    >>> market.duration_curve([20, -10, 300, 50])
    (array([0.25, 0.5 , 0.75, 1.  ]), array([300.,  50.,  20., -10.]))
    """
    highest_first = np.sort(np.asarray(values, dtype=float))[::-1]
    steps = np.arange(1, highest_first.size + 1)
    return steps / highest_first.size, highest_first


def running_mean(prices: Numeric) -> tuple[Array, Array]:
    """The mean price paid by a plant that runs only in the cheapest share of the time.

    For a series of n steps::

        mean price for k / n of the time = (sum of the k lowest prices) / k

    Parameters
    ----------
    prices : array
        Prices in equal time steps, with no gaps. [$/MWh]

    Returns
    -------
    share : array
        Share of the time for which the plant runs, rising to 1. [fraction]
    mean_price : array
        The mean price that it then pays. [$/MWh]

    References
    ----------
    .. [1] Khan et al. (2021), iScience 24, 102539, Figure 3B.

    Examples
    --------
    >>> from hylib import market
    >>> market.running_mean([20, -10, 300, 50])
    (array([0.25, 0.5 , 0.75, 1.  ]), array([-10.,   5.,  20.,  90.]))
    """
    share, highest_first = duration_curve(prices)
    lowest_first = highest_first[::-1]
    steps = np.arange(1, share.size + 1)
    return share, np.cumsum(lowest_first) / steps


def stretch(prices: Numeric, mean_factor: float = 1.0, volatility_factor: float = 1.0) -> Numeric:
    """Prices with another mean and another spread, and the hours in the same order of price.

    ::

        new price = mean factor × (mean + volatility factor × (price - mean))

    The paper's figures follow this formula, which we inferred from them. `reshape` has the
    formula that the paper prints.

    Parameters
    ----------
    prices : array or Series
        Prices in equal time steps, with no gaps. [$/MWh]
    mean_factor : float, default 1
        Multiplies every price, and so the mean. It must be above 0. [unitless]
    volatility_factor : float, default 1
        Multiplies each price's distance from the mean. It must be above 0. [unitless]

    Returns
    -------
    array or Series
        The new prices. [$/MWh]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Figures 4 and 5.

    Examples
    --------
    The mean is 30, and each price moves twice as far from it.

    >>> from hylib import market
    >>> market.stretch([10, 20, 60], volatility_factor=2)
    array([-10.,  10.,  90.])
    """
    _check_factors(mean_factor, volatility_factor)
    mean = np.mean(np.asarray(prices, dtype=float))
    return mean_factor * (mean + volatility_factor * (prices - mean))


def reshape(prices: Numeric, mean_factor: float = 1.0, volatility_factor: float = 1.0) -> Numeric:
    """Prices with another mean, and with their peaks scaled.

    With α the mean factor and β the volatility factor::

        new price = α × β × price     where the price is at or above the mean
        new price = α × β′ × price    elsewhere

    β′ is the factor that makes the new mean α times the old one. Each of the two groups is scaled
    as a whole, so a β well under 1 turns the expensive hours into the cheap ones.

    Parameters
    ----------
    prices : array or Series
        Prices in equal time steps, with no gaps. [$/MWh]
    mean_factor : float, default 1
        Multiplies every price, and so the mean. It must be above 0. [unitless]
    volatility_factor : float, default 1
        Multiplies the prices at or above the mean. It must be above 0. [unitless]

    Returns
    -------
    array or Series
        The new prices. [$/MWh]

    Raises
    ------
    InputError
        If the volatility is to change, but the prices below the mean add up to 0 or less.

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 7.2.

    Examples
    --------
    The peak rises from 50 to 75. The other prices are halved, which keeps the mean at 25.

    >>> from hylib import market
    >>> market.reshape([10, 20, 20, 50], volatility_factor=1.5)
    array([ 5., 10., 10., 75.])
    """
    values = np.asarray(prices, dtype=float)
    _check_factors(mean_factor, volatility_factor)
    scaled = np.multiply(prices, mean_factor)
    if volatility_factor == 1:
        return scaled
    is_high = values >= values.mean()
    sum_of_high = values[is_high].sum()
    sum_of_low = values[~is_high].sum()
    if not sum_of_low > 0:
        raise InputError(
            "volatility can be scaled only where prices have no gaps and those below the mean "
            "add up to more than 0"
        )
    low_factor = (values.sum() - volatility_factor * sum_of_high) / sum_of_low
    return scaled * np.where(is_high, volatility_factor, low_factor)


def _check_factors(mean_factor: float, volatility_factor: float) -> None:
    if not (mean_factor > 0 and volatility_factor > 0):
        raise InputError("mean_factor and volatility_factor must be above 0; 1 changes nothing")
