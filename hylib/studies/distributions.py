"""Distributions for uncertain keys.

Each is a *quantile function*: it takes an array of probabilities, and gives for each the value
that this share of draws does not exceed.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hylib.errors import InputError
from hylib.types import Array

Quantiles = Callable[[Array], Any]


def uniform(low: float, high: float) -> Quantiles:
    """Any value from `low` to `high` is as likely as another."""
    _check_order(low=low, high=high)
    return lambda q: low + (high - low) * q


def triangular(low: float, mode: float, high: float) -> Quantiles:
    """Most likely at `mode`, and never outside `low` to `high`."""
    from scipy.stats import triang

    _check_order(low=low, mode=mode, high=high)
    return triang((mode - low) / (high - low), low, high - low).ppf


def normal(mean: float, sd: float, low: float = -np.inf, high: float = np.inf) -> Quantiles:
    """A normal distribution, cut off at `low` and `high`."""
    from scipy.stats import truncnorm

    _check_order(low=low, mean=mean, high=high)
    if not sd > 0:
        raise InputError(f"sd = {sd} must be above 0")
    return truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd).ppf


def choice(options: Sequence[Any], weights: Sequence[float] | None = None) -> Quantiles:
    """One of some values, such as sites or traces; each as likely as another unless weighted."""
    shares = np.ones(len(options)) if weights is None else np.asarray(weights, float)
    if shares.shape != (len(options),) or not (np.all(shares >= 0) and shares.sum() > 0):
        raise InputError(f"give some options, and a weight of 0 or more for each, not {weights}")
    edges = np.cumsum(shares)[:-1] / shares.sum()
    return lambda q: [options[place] for place in np.searchsorted(edges, q, side="right")]


def learning_curve_price(
    technology: str, *, exchange_rate: float, growth: str = "policy", year: int = 2030
) -> Quantiles:
    """An electrolyser's price per kW, from the prediction band of its fitted learning curve.

    The curve is fitted to the observations of Glenk et al. (2023), and read at the capacity that
    the world has in `year` (2020 to 2030) under `past`, `policy`, `industry` or `net-zero` growth.
    Those prices are in 2020 US$: `exchange_rate` is your currency's units for one of them.
    """
    from hylib.inputs.learning import TECHNOLOGIES, electrolyser_prices, projected_capacity
    from hylib.learning import fit_learning_curve

    if not 0 < exchange_rate < np.inf:
        raise InputError(f"exchange_rate = {exchange_rate} must be above 0, per 2020 US$")
    curve = fit_learning_curve(electrolyser_prices(technology))
    path = projected_capacity(growth)
    if year not in path.index:
        raise InputError(f"year = {year} must be from {path.index[0]} to {path.index[-1]}")
    column = next(name for name in TECHNOLOGIES if name.lower() == technology.lower())
    return lambda q: exchange_rate * curve.quantile(q, path.loc[year, column])


def as_quantiles(name: str, given: Any) -> Quantiles:
    """One of the above, a SciPy distribution, (low, high), or (low, mode, high)."""
    if isinstance(given, tuple) and len(given) in (2, 3):
        try:
            return uniform(*given) if len(given) == 2 else triangular(*given)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    quantiles = getattr(given, "ppf", None) or getattr(given, "icdf", given)
    if not callable(quantiles):
        raise InputError(
            f"{name} needs a distribution, not {given!r}: a tuple (low, high) or (low, mode, high),"
            " one from hylib.studies.distributions, or one from scipy.stats"
        )
    return quantiles


def _check_order(**values: float) -> None:
    ordered = list(values.values())
    are_numbers = all(isinstance(value, int | float | np.number) for value in ordered)
    if not (are_numbers and sorted(ordered) == ordered and ordered[0] < ordered[-1]):
        given = ", ".join(f"{name} = {value!r}" for name, value in values.items())
        raise InputError(f"{given} must be numbers in rising order")
