"""How sure a cost is, and which inputs make it unsure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.plant import tables
from hylib.plant.scenario import KEYS, Scenario
from hylib.studies.cases import Cases, TooMany, check_size, key_name
from hylib.studies.diagnostics import check_outcome, warn_once
from hylib.studies.distributions import Quantiles, as_quantiles
from hylib.studies.sweep import cost_all, tabulate, without_effect
from hylib.types import Array

PERCENTILES = (10, 50, 90)
_EDGE = 1e-12  # keeps a probability off 0 and 1, where a distribution may have no value


def uncertainty(
    scenario: Scenario,
    distributions: Mapping[str, Any],
    *,
    samples: int = 4096,
    outcome: str = "lcoh_per_kg",
    seed: int = 0,
) -> "Uncertainty":
    """Draw each key from its distribution, independently, and cost every draw.

    A distribution is (low, high), (low, mode, high), one from SciPy, or one from
    `hylib.studies.distributions`.

    The draws are a scrambled Sobol sequence, so `samples` is rounded up to a power of two.
    `outcome` is the summary key that is described; a key that has no effect on it draws a warning.
    """
    from scipy.stats import qmc

    if not distributions:
        raise InputError('name an uncertain key, as in {"solar.capex_per_kw": (900, 1500)}')
    if not isinstance(samples, int | np.integer) or samples < 2:
        raise InputError(f"samples = {samples!r} must be a whole number of 2 or more")
    check_size(samples := 2 ** (int(samples) - 1).bit_length())
    quantiles = {key_name(name): as_quantiles(name, one) for name, one in distributions.items()}
    cases = _draw(scenario, quantiles, qmc.Sobol(len(quantiles), rng=seed).random(samples).T)
    if len(cases.moneys) > 1:
        raise InputError(
            f"the draws are in different money ({', '.join(cases.moneys)}), so they have no one "
            "distribution: hold currency and price_year fixed"
        )
    results, doubts = cost_all(cases, progress=None)
    check_outcome(outcome, results)
    draws = tabulate(cases, results)
    warn_once([*doubts, *without_effect(cases, [outcome]).values()])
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
        return next(d for d in ("stand-in", "user", "source") if (self.samples["data"] == d).any())

    @property
    def percentiles(self) -> dict[str, float]:
        """P10, P50 and P90: the values that 10%, 50% and 90% of draws do not exceed."""
        values = np.percentile(self.samples[self.outcome], PERCENTILES, method="inverted_cdf")
        return {f"P{p}": float(value) for p, value in zip(PERCENTILES, values, strict=True)}

    def chance_of_meeting(self, target: float) -> float:
        """The share of draws whose outcome is at or below a target price."""
        return float((self.samples[self.outcome] <= target).mean())

    @cached_property
    def sobol(self) -> pd.DataFrame:
        """The share of the outcome's variance due to each key alone, and with its interactions.

        Saltelli's estimator, through SciPy; it costs (keys + 2) times as many draws again.
        """
        from scipy import stats

        def outcome(probabilities: Array) -> Array:
            values = cost_all(_draw(self.scenario, self._quantiles, probabilities))[0][self.outcome]
            if not np.isfinite(values).all():
                raise InputError("in some draws the plant never runs, so the variance has no value")
            return np.stack([values, values])  # SciPy cannot take one input with one output

        found = stats.sobol_indices(
            func=outcome,
            n=len(self.samples),
            dists=[stats.uniform()] * len(self._quantiles),
            rng=self.seed,
        )
        indices = {"first_order": found.first_order, "total": found.total_order}
        table = pd.DataFrame(
            {name: np.reshape(v, (2, -1))[0] for name, v in indices.items()}, list(self._quantiles)
        )
        return table.sort_values("total", ascending=False)

    def _rows(self) -> list[tables.Row]:
        decimals = tables.OUTPUTS.get(self.outcome, ("", "", 2))[2]
        group = f"{tables.label(self.outcome)} over {len(self.samples):,} draws"
        unit = tables.unit(self.outcome, self.samples.attrs["currency"])
        rows = [
            tables.Row(group, p, value, unit, decimals) for p, value in self.percentiles.items()
        ]
        return [*rows, tables.Row(group, "Data", self.data)]

    def __repr__(self) -> str:
        return tables.as_text(self.scenario.name, self._rows())

    def _repr_html_(self) -> str:
        return tables.as_html(self.scenario.name, self._rows())


def _draw(scenario: Scenario, quantiles: dict[str, Quantiles], probabilities: Array) -> Cases:
    """The cases that a row of probabilities for each key stands for."""
    draws = {}
    for (name, quantile), row in zip(quantiles.items(), probabilities, strict=True):
        values = quantile(np.clip(row, _EDGE, 1 - _EDGE))
        number = KEYS[name].number if name in KEYS else None
        is_list = isinstance(values, list)  # of options, which may be whole tables or series
        draws[name] = pd.Series(values, dtype=object) if is_list else values
        if number and number.whole and not is_list:
            draws[name] = np.round(values)
    try:
        return Cases(scenario, pd.DataFrame(draws))
    except TooMany:
        raise
    except InputError as error:
        raise InputError(f"a draw cannot be used, so narrow its distribution: {error}") from None
