"""Learning curves: how cost falls as the world builds more, and how much the world may build.

Cumulative capacity is all the capacity that has ever been built. The learning rate is the share by
which cost falls each time that cumulative capacity doubles.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hylib.errors import InputError
from hylib.types import Array, Numeric

if TYPE_CHECKING:
    import pandas as pd


def wright_factor(capacity_ratio: Numeric, learning_rate: Numeric) -> Numeric:
    """The share of today's cost that is left once cumulative capacity has grown (Wright's law).

    ::

        share = (1 - learning rate)^log2(capacity ratio)

    Parameters
    ----------
    capacity_ratio : numeric
        The later cumulative capacity over today's. [unitless]
    learning_rate : numeric
        The fall in cost with each doubling of cumulative capacity. [fraction]

    Returns
    -------
    numeric
        The later cost over today's. [fraction]

    References
    ----------
    .. [1] Rezaei et al. (2024), "Economics of renewable hydrogen production using wind and solar
       energy: a case study for Queensland, Australia", Eqs. 7 and 8.

    Examples
    --------
    Two doublings take 10% off twice.

    >>> from hylib import learning
    >>> print(learning.wright_factor(capacity_ratio=4, learning_rate=0.1).round(2))
    0.81
    """
    doublings = np.log2(capacity_ratio)
    return (1 - learning_rate) ** doublings


@dataclass(frozen=True, eq=False)
class LearningCurve:
    """A learning curve that has been fitted to observed costs.

    `fit_learning_curve` makes it, in one of two forms::

        ln(cost) = a + b × ln(capacity)    by capacity
        ln(cost) = a + b × year            by year

    Attributes
    ----------
    by : {"capacity", "year"}
        What the cost was fitted against.
    covariates : tuple of str
        The further columns that the fit allows for.
    observations : DataFrame
        The rows that were fitted.
    regression : statsmodels result
        The whole regression. Its terms are the intercept, then `by`, then the covariates.

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Eq. 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from hylib import learning
    >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
    >>> curve = learning.fit_learning_curve(table)
    >>> curve.by, len(curve.observations)
    ('capacity', 4)
    """

    by: str
    covariates: tuple[str, ...]
    observations: "pd.DataFrame" = field(repr=False)
    regression: Any = field(repr=False)

    @property
    def factor(self) -> float:
        """The share of the cost that is left after a doubling of capacity, or after a year.

        With b the fitted slope::

            factor = 2^b    by capacity
            factor = e^b    by year

        Returns
        -------
        float
            The learning factor. [fraction]

        References
        ----------
        .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Eq. 1.

        Examples
        --------
        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> round(curve.factor, 2)
        0.8
        """
        slope = self.regression.params[1]
        return float(self._factor(slope))

    @property
    def learning_rate(self) -> float:
        """The fall in cost with each doubling of capacity, or with each year.

        ::

            learning rate = 1 - factor

        Returns
        -------
        float
            The learning rate. [fraction]

        References
        ----------
        .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 2.

        Examples
        --------
        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> round(curve.learning_rate, 2)
        0.2
        """
        return 1 - self.factor

    def factor_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of the learning factor.

        With b the slope, se its standard error and t from Student's distribution::

            interval = 2^(b ± t × se)    by capacity
            interval = e^(b ± t × se)    by year

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1. [fraction]

        Returns
        -------
        low, high : float
            The ends of the interval. [fraction]

        References
        ----------
        .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 2.

        Examples
        --------
        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> low, high = curve.factor_interval()
        >>> print(f"{low:.3f} to {high:.3f}")
        0.747 to 0.857
        """
        _check_share("level", level)
        slope_interval = self.regression.conf_int(1 - level)[1]
        low, high = self._factor(slope_interval)
        return float(low), float(high)

    def summary(self) -> dict[str, float]:
        """The usual statistics of the fit.

        The margin is half the width of the factor's 95% confidence interval::

            margin = (high - low) / 2

        Returns
        -------
        dict
            The number of `observations`, the `intercept` and `slope`, the learning `factor` and
            its `margin`, the slope's `p_value`, and the fit's `adjusted_r2`.

        Examples
        --------
        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> round(curve.summary()["margin"], 3)
        0.055
        """
        low, high = self.factor_interval()
        return {
            "observations": len(self.observations),
            "intercept": float(self.regression.params[0]),
            "slope": float(self.regression.params[1]),
            "factor": self.factor,
            "margin": (high - low) / 2,
            "p_value": float(self.regression.pvalues[1]),
            "adjusted_r2": float(self.regression.rsquared_adj),
        }

    def predict(self, at: Numeric, **covariates: Numeric) -> Numeric:
        """The cost on the curve.

        The fit is to logarithms, so this is the median cost and not the mean::

            cost = exp(a + b × ln(capacity))    by capacity
            cost = exp(a + b × year)            by year

        Parameters
        ----------
        at : numeric
            A cumulative capacity or a year, as the curve was fitted. [the table's unit]
        **covariates : numeric
            The value of each covariate that the curve has. [the table's units]

        Returns
        -------
        float or array
            The cost. [the table's unit]

        References
        ----------
        .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Eq. 1.

        Examples
        --------
        One more doubling takes another 20% off 80.

        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> print(curve.predict(4).round(1))
        64.0
        """
        return self.quantile(0.5, at, **covariates)

    def quantile(
        self, q: Numeric, at: Numeric, kind: str = "prediction", **covariates: Numeric
    ) -> Numeric:
        """The cost that is not exceeded with a given probability.

        With t(q) from Student's distribution, and se the standard error of ln(cost)::

            cost = cost on the curve × exp(t(q) × se)

        Parameters
        ----------
        q : numeric
            The probability, between 0 and 1. It broadcasts against `at`. [fraction]
        at : numeric
            A cumulative capacity or a year, as the curve was fitted. [the table's unit]
        kind : {"prediction", "confidence"}, default "prediction"
            A prediction is of one new observation, so it includes the scatter about the curve.
            Confidence is about the curve alone.
        **covariates : numeric
            The value of each covariate that the curve has. [the table's units]

        Returns
        -------
        float or array
            The cost. [the table's unit]

        Examples
        --------
        Here t is 4.30 and se is 0.0196, and the curve is at 100.

        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> print(curve.quantile(0.975, at=1).round(1))
        108.8
        """
        from scipy.special import stdtrit  # the quantiles of Student's t

        _check_share("q", q)
        if kind not in ("prediction", "confidence"):
            raise InputError(f"kind is {kind!r}; use 'prediction' or 'confidence'")
        if set(covariates) != set(self.covariates):
            raise InputError(
                f"this curve needs values for the covariates {list(self.covariates)}, "
                f"but was given {list(covariates)}"
            )
        fit = self.regression
        in_fitted_order = {name: covariates[name] for name in self.covariates}
        terms = _terms({self.by: at, **in_fitted_order})
        log_cost = terms @ fit.params
        variance = ((terms @ fit.cov_params()) * terms).sum(axis=-1)
        if kind == "prediction":
            variance += fit.scale  # the variance of the observations about the curve
        return np.exp(log_cost + stdtrit(fit.df_resid, q) * np.sqrt(variance))

    def band(
        self, at: Numeric, level: float = 0.95, kind: str = "confidence", **covariates: Numeric
    ) -> tuple[Numeric, Numeric]:
        """The lower and upper edges of the band of uncertainty around the curve.

        ::

            edges = quantile(0.5 - level / 2) and quantile(0.5 + level / 2)

        Parameters
        ----------
        at : numeric
            A cumulative capacity or a year, as the curve was fitted. [the table's unit]
        level : float, default 0.95
            The probability that the band covers, between 0 and 1. [fraction]
        kind : {"confidence", "prediction"}, default "confidence"
            Confidence is about the curve alone. A prediction is of one new observation, so it
            includes the scatter about the curve.
        **covariates : numeric
            The value of each covariate that the curve has. [the table's units]

        Returns
        -------
        low, high : float or array
            The costs at the two edges. [the table's unit]

        References
        ----------
        .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Figure 1.

        Examples
        --------
        >>> import pandas as pd
        >>> from hylib import learning
        >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
        >>> curve = learning.fit_learning_curve(table)
        >>> low, high = curve.band(at=1)
        >>> print(f"{low:.1f} to {high:.1f}")
        95.2 to 105.0
        """
        _check_share("level", level)
        low = self.quantile(0.5 - level / 2, at, kind, **covariates)
        high = self.quantile(0.5 + level / 2, at, kind, **covariates)
        return low, high

    def _factor(self, slope: Numeric) -> Numeric:
        return np.exp(slope) if self.by == "year" else 2**slope


def fit_learning_curve(
    table: "pd.DataFrame",
    by: Literal["capacity", "year"] = "capacity",
    *,
    covariates: Sequence[str] = (),
    years: tuple[int, int] | None = None,
) -> LearningCurve:
    """Fit a learning curve to observed costs, by least squares.

    ::

        ln(cost) = a + b × ln(capacity)    by capacity
        ln(cost) = a + b × year            by year

    This function needs statsmodels.

    Parameters
    ----------
    table : DataFrame
        One row for each observation. It needs the column `cost`, and also `capacity` (cumulative)
        and `year` where the fit uses them. [any units]
    by : {"capacity", "year"}, default "capacity"
        The column against which the cost is fitted.
    covariates : sequence of str, optional
        Further columns to allow for. Each enters as its logarithm, except for `year`.
    years : (int, int), optional
        The first and last years of the observations to use. By default, all are used.

    Returns
    -------
    LearningCurve
        The fitted curve.

    Raises
    ------
    InputError
        If a column is missing, is constant or holds a value that is not above 0, or if there are
        too few observations.

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, Eq. 1.

    Examples
    --------
    One doubling takes the cost from about 100 to about 80.

    >>> import pandas as pd
    >>> from hylib import learning
    >>> table = pd.DataFrame({"capacity": [1, 1, 2, 2], "cost": [101, 99, 81, 79]})
    >>> curve = learning.fit_learning_curve(table)
    >>> print(f"{curve.learning_rate:.0%}")
    20%
    """
    from statsmodels.regression.linear_model import OLS

    if by not in ("capacity", "year"):
        raise InputError(f"by is {by!r}; use 'capacity' or 'year'")
    covariates = (covariates,) if isinstance(covariates, str) else tuple(covariates)
    drivers = [by, *covariates]
    needed_columns = ["cost", *drivers]
    if years:
        needed_columns.append("year")
    for name in needed_columns:
        if name not in table:
            raise InputError(f"the table has no column {name!r}; it has {list(table.columns)}")

    if years:
        year = _term("year", table["year"])
        table = table[(year >= years[0]) & (year <= years[1])]
    needed_rows = len(drivers) + 2  # one for each slope, the intercept and the scatter
    if len(table) < needed_rows:
        window = f" from {years[0]} to {years[1]}" if years else ""
        raise InputError(
            f"the fit needs at least {needed_rows} observations, but has {len(table)}{window}"
        )

    terms = _terms({name: table[name] for name in drivers})
    if np.linalg.matrix_rank(terms) <= len(drivers):
        raise InputError(f"cannot fit on {drivers}: one is constant, or follows from the others")
    log_cost = _term("cost", table["cost"])
    regression = OLS(log_cost, terms).fit()
    return LearningCurve(by, covariates, table, regression)


def growth_rate(capacity: "pd.Series") -> float:
    """The yearly growth of cumulative capacity, fitted by least squares.

    ::

        ln(capacity) = a + b × year
        growth rate = e^b - 1

    This function needs statsmodels.

    Parameters
    ----------
    capacity : Series
        Cumulative capacity in three or more years, indexed by year. Years with no value are left
        out. [any unit]

    Returns
    -------
    float
        The growth rate. [fraction a year]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 3.

    Examples
    --------
    >>> import pandas as pd
    >>> from hylib import learning
    >>> round(learning.growth_rate(pd.Series({2018: 100, 2019: 150, 2020: 225})), 2)
    0.5
    """
    known = capacity.dropna()
    _term("capacity", known)  # so that a bad value is refused under its own name
    # This is the regression of cost on year, with capacity in the place of cost.
    table = known.rename_axis("year").reset_index(name="cost")
    return fit_learning_curve(table, "year").factor - 1


def project_capacity(
    history: "pd.DataFrame", year: int, target: float | None = None, life_years: int = 20
) -> "pd.DataFrame":
    """Cumulative capacity in the years ahead, growing at a steady rate.

    Each technology keeps its past `growth_rate`, unless there is a target. A target is shared
    among the technologies as their past growth would share it, and retired plant is built again::

        trend = last capacity × (1 + growth rate)^(years ahead)
        final capacity = trend                                 with no target
        final capacity = target × trend / Σ trend + retired    with a target

    Only plant in the history is retired. So a target that lies more than `life_years` ahead leaves
    out the replacement of plant that is yet to be built. This function needs statsmodels.

    Parameters
    ----------
    history : DataFrame
        Past cumulative capacity, indexed by year, with a column for each technology. [any unit]
    year : int
        The last year of the projection.
    target : float, optional
        The capacity of all technologies that is to be in service in `year`. [the history's unit]
    life_years : int, default 20
        The age at which plant is retired. The default is the paper's. [years]

    Returns
    -------
    DataFrame
        Cumulative capacity in each year from the last of the history to `year`, with a column for
        each technology. [the history's unit]

    References
    ----------
    .. [1] Glenk et al. (2023), Energy & Environmental Science 16, 6058, section 3.

    Examples
    --------
    >>> import pandas as pd
    >>> from hylib import learning
    >>> history = pd.DataFrame({"PEM": [10, 20, 40]}, index=[2018, 2019, 2020])
    >>> learning.project_capacity(history, year=2022)["PEM"].round().to_dict()
    {2020: 40.0, 2021: 80.0, 2022: 160.0}
    """
    import pandas as pd

    history = history.sort_index()
    start = int(history.index[-1])
    latest = history.iloc[-1]
    if year <= start:
        raise InputError(f"the year {year} must come after the last one observed, {start}")
    if latest.isna().any():
        technology = latest.index[latest.isna()][0]
        raise InputError(f"{technology} has no capacity for {start}, the last year")

    final = latest * (1 + history.apply(growth_rate)) ** (year - start)
    if target is not None:
        retired = history.loc[: year - life_years].max().fillna(0)
        final = target * final / final.sum() + retired
        if not (final >= latest).all():
            raise InputError(
                f"a target of {target:g} leaves less than was built by {start} "
                f"({latest.sum():g} in all); give it in the unit of the history"
            )
    years = pd.RangeIndex(start, year + 1, name="year")
    path = np.geomspace(latest.to_numpy(), final.to_numpy(), len(years))
    return pd.DataFrame(path, index=years, columns=history.columns)


def _terms(drivers: dict[str, Numeric]) -> Array:
    """The terms of the regression along the last axis, with the intercept first."""
    terms = [_term(name, values) for name, values in drivers.items()]
    return np.stack(np.broadcast_arrays(1.0, *terms), axis=-1)


def _term(name: str, given: Numeric) -> Array:
    """A year as it is, and anything else as its logarithm."""
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from error
    is_usable = np.isfinite(values) & (values > 0)
    if not is_usable.all():
        first_bad = values[~is_usable][0]
        raise InputError(f"{name} must be a number above 0 throughout, but holds {first_bad:g}")
    return values if name == "year" else np.log(values)


def _check_share(name: str, value: Numeric) -> None:
    if not np.all(np.greater(value, 0) & np.less(value, 1)):
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95")
