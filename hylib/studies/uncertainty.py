"""How sure a result is, and which inputs make it unsure.

In go a scenario and a distribution for each uncertain key. Each draw is a case, which is costed as
in a sweep. Out comes an `Uncertainty`, which holds the draws and describes one summary key.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.plant import tables
from hylib.plant.scenario import Scenario
from hylib.studies.cases import Cases, TooMany, check_size, is_whole, key_name
from hylib.studies.costing import cost_cases, tabulate, unused_keys
from hylib.studies.diagnostics import check_outcome, warn_once
from hylib.studies.distributions import Quantiles, as_quantiles, choice
from hylib.studies.objectives import NPV, as_score
from hylib.types import Array

PERCENTILES = (10, 50, 90)
_EDGE = 1e-12  # keeps a probability off 0 and 1, where a distribution may have no value
_FINE_STEPS = 2**16  # of probability, at which a distribution is read to make it discrete


def uncertainty(
    scenario: Scenario,
    distributions: Mapping[str, Any],
    *,
    samples: int = 4096,
    outcome: str = "lcoh_per_kg",
    seed: int = 0,
) -> "Uncertainty":
    """Draw each uncertain key from its distribution, and cost every draw.

    The keys are drawn independently, from a scrambled Sobol sequence, which covers their ranges
    more evenly than random numbers do.

    Parameters
    ----------
    scenario : Scenario
        The plant. Keys that are not drawn keep its values.
    distributions : mapping
        For each uncertain key: (low, high) for a uniform distribution, (low, mode, high) for a
        triangular one, a distribution from `scipy.stats`, or one from
        `hylib.studies.distributions`. A key such as a life in years is drawn in whole numbers.
    samples : int, default 4096
        The number of draws. It is rounded up to a power of two.
    outcome : str, default "lcoh_per_kg"
        The summary key whose spread is described.
    seed : int, default 0
        The same seed gives the same draws.

    Returns
    -------
    Uncertainty
        Its `samples` has a row for each draw. `percentiles`, `chance_of_meeting` and `sobol`
        describe the outcome. With a hydrogen price, `chance_of_loss` is the share of draws in
        which the NPV is negative.

    Warns
    -----
    DataWarning
        If a key has no effect on the outcome.

    References
    ----------
    .. [1] Saltelli et al. (2010), Variance based sensitivity analysis of model output, Computer
       Physics Communications 181, 259-270.

    Examples
    --------
    At 10 L/kg, water at 0 to 100 $/kL adds 0 to 1 $/kg. So P10 and P90 are 0.8 $/kg apart.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     site="New England",
    ...     solar={"capacity_mw": 150},
    ...     electrolyser={"capacity_mw": 100, "water_l_per_kg": 10},
    ... )
    >>> study = hylib.uncertainty(plant, {"electrolyser.water_price_per_kl": (0, 100)})
    >>> round(study.percentiles["P90"] - study.percentiles["P10"], 2)
    0.8
    """
    from scipy.stats import qmc

    if not distributions:
        raise InputError('name an uncertain key, as in {"solar.capex_per_kw": (900, 1500)}')
    if not isinstance(samples, int | np.integer) or samples < 2:
        raise InputError(f"samples = {samples!r} must be a whole number of 2 or more")
    samples = 2 ** (int(samples) - 1).bit_length()  # the next power of two
    check_size(samples)
    quantiles = {}
    for written, distribution in distributions.items():
        name = key_name(written)
        quantiles[name] = as_quantiles(written, distribution)
        if is_whole(name):
            quantiles[name] = _in_whole_numbers(quantiles[name])
    probabilities = qmc.Sobol(len(quantiles), rng=seed).random(samples).T
    cases = _draw(scenario, quantiles, probabilities)
    if len(cases.moneys) > 1:
        raise InputError(
            f"the draws are in different money ({', '.join(cases.moneys)}), so they have no one "
            "distribution: hold currency and price_year fixed"
        )
    costed = cost_cases(cases, progress=None)
    check_outcome(outcome, costed.summary)
    draws = tabulate(cases, costed.summary)
    warn_once([*costed.warnings, *unused_keys(cases, [outcome]).values()])
    return Uncertainty(scenario, quantiles, draws, outcome, seed)


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty:
    """The draws of an uncertainty study (`samples`: inputs and summary), and what they show."""

    scenario: Scenario
    _quantiles: dict[str, Quantiles] = field(repr=False)
    samples: pd.DataFrame
    outcome: str
    seed: int

    @property
    def data(self) -> str:
        """What the draws rest on: `source`, `stand-in` or `user`."""
        found = set(self.samples["data"])
        return next(kind for kind in ("stand-in", "user", "source") if kind in found)

    @property
    def percentiles(self) -> dict[str, float]:
        """P10, P50 and P90: the values that 10%, 50% and 90% of draws do not exceed."""
        values = np.percentile(self.samples[self.outcome], PERCENTILES, method="inverted_cdf")
        return {f"P{p}": float(value) for p, value in zip(PERCENTILES, values, strict=True)}

    def chance_of_meeting(self, target: float) -> float:
        """The share of draws whose outcome is at or below a target, or for the NPV at or above."""
        scores = as_score(self.outcome, self.samples[self.outcome])
        return float((scores <= as_score(self.outcome, target)).mean())

    @property
    def chance_of_loss(self) -> float:
        """The share of draws in which the owner's NPV is below 0. It needs a hydrogen price."""
        check_outcome(NPV, self.samples)
        return float((self.samples[NPV] < 0).mean())

    @cached_property
    def sobol(self) -> pd.DataFrame:
        """The share of the outcome's variance due to each key alone, and with its interactions.

        Saltelli's estimator, through SciPy; it costs (keys + 2) times as many draws again.
        """
        from scipy import stats

        def outcome(probabilities: Array) -> Array:
            cases = _draw(self.scenario, self._quantiles, probabilities)
            values = cost_cases(cases).summary[self.outcome]
            if not np.isfinite(values).all():
                raise InputError("in some draws the plant never runs, so the variance has no value")
            return np.stack([values, values])  # SciPy cannot take one input with one output

        found = stats.sobol_indices(
            func=outcome,
            n=len(self.samples),
            dists=[stats.uniform()] * len(self._quantiles),
            rng=self.seed,
        )
        table = pd.DataFrame(index=list(self._quantiles))
        table["first_order"] = np.reshape(found.first_order, (2, -1))[0]
        table["total"] = np.reshape(found.total_order, (2, -1))[0]
        return table.sort_values("total", ascending=False)

    def _rows(self) -> list[tables.Row]:
        _, _, decimals = tables.OUTPUTS.get(self.outcome, ("", "", 2))
        group = f"{tables.label(self.outcome)} over {len(self.samples):,} draws"
        unit = tables.unit(self.outcome, self.samples.attrs["currency"])
        rows = [
            tables.Row(group, p, value, unit, decimals) for p, value in self.percentiles.items()
        ]
        if NPV in self.samples:
            rows.append(tables.Row(group, "Chance of a loss", self.chance_of_loss, "%", 1))
        return [*rows, tables.Row(group, "Data", self.data)]

    def __repr__(self) -> str:
        return tables.as_text(self.scenario.name, self._rows())

    def _repr_html_(self) -> str:
        return tables.as_html(self.scenario.name, self._rows())


def _in_whole_numbers(quantiles: Quantiles) -> Quantiles:
    """A distribution over the whole numbers within the range of a continuous one.

    Plain rounding would give the two ends half of their due, as only half of the values that round
    to them are in the range. So each number is weighted by the mean density of those that are.
    """
    values = quantiles((np.arange(_FINE_STEPS) + 0.5) / _FINE_STEPS)
    if isinstance(values, list) or np.all(values == np.round(values)):  # it is discrete already
        return quantiles
    low, high = np.asarray(quantiles(np.array([_EDGE, 1 - _EDGE]))).round(3)
    numbers, counts = np.unique(np.round(values), return_counts=True)
    in_range = (low <= numbers) & (numbers <= high)
    if in_range.sum() < 2:  # there is nothing to even out
        return lambda probabilities: np.round(quantiles(probabilities))
    numbers = numbers[in_range]
    widths = np.minimum(numbers + 0.5, high) - np.maximum(numbers - 0.5, low)
    return choice(numbers.tolist(), (counts[in_range] / widths).tolist())


def _draw(scenario: Scenario, quantiles: dict[str, Quantiles], probabilities: Array) -> Cases:
    """The cases that a row of probabilities for each key stands for."""
    draws = {}
    for (name, quantile), row in zip(quantiles.items(), probabilities, strict=True):
        values = quantile(np.clip(row, _EDGE, 1 - _EDGE))
        if isinstance(values, list):  # of options, which may be whole tables or series
            draws[name] = pd.Series(values, dtype=object)
        else:
            draws[name] = values
    try:
        return Cases(scenario, pd.DataFrame(draws))
    except TooMany:
        raise
    except InputError as error:
        raise InputError(f"a draw cannot be used, so narrow its distribution: {error}") from None
