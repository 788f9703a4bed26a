"""The search for a least-cost design: a scan, differential evolution, then rounding."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.plant.engine.designs import Designs, numeric_column
from hylib.plant.engine.layout import LANES
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import conditions
from hylib.plant.scenario import Scenario, find_key
from hylib.studies.cases import Cases
from hylib.studies.diagnostics import check_outcome, same
from hylib.studies.sweep import without_effect
from hylib.types import Array

Bounds = Mapping[str, tuple[float, float]]

#: What is minimised by default. Unlike the LCOH, it cannot be lowered by building a profitable
#: farm beside a token electrolyser; where the farms would make no profit, the two are equal.
OBJECTIVE = "break_even_per_kg"

_GENERATIONS = 500
_ROUNDING = 2e-5  # the share that it may add to the cost
_UNMET = 1e15  # above any cost, so that every design that meets the requirements ranks first
_PRICE = "sales.hydrogen_price_per_kg"


class _Effort(NamedTuple):
    scan: int  # designs in the first, even look at the whole box
    population: int
    tolerance: float  # the population's last spread in cost, relative to the cost
    margin: float  # it reaches this far past each bound and is clipped, so that it can land on one


_THOROUGH = _Effort(1024, LANES, 2e-5, 0.05)
_THRIFTY = _Effort(64, 16, 5e-3, 0.25)  # for optimal dispatch, in which each design takes longer


class Requirement(NamedTuple):
    """A limit on a summary key."""

    key: str
    at_least: bool
    limit: float

    @classmethod
    def parse(cls, text: str) -> "Requirement":
        """From text such as "demand_met >= 0.95"."""
        try:
            key, sign, limit = re.split(r"\s*([<>])=\s*", str(text).strip())
            if np.isfinite(float(limit)):
                return cls(key, sign == ">", float(limit))
        except ValueError:
            pass
        raise InputError(f"requirement {text!r}: write KEY>=NUMBER or KEY<=NUMBER")

    def shortfall(self, summary: Mapping[str, Any]) -> Array:
        """By how much each design misses the limit, relative to it."""
        gap = (self.limit - summary[self.key]) * (1 if self.at_least else -1)
        return np.clip(np.nan_to_num(gap / (abs(self.limit) or 1), nan=np.inf), 0, 1e9)

    def __str__(self) -> str:
        return f"{self.key} {'>=' if self.at_least else '<='} {self.limit:g}"


class Search:
    """One problem. Once it has been run, `idle` has a warning for each key that changes nothing."""

    def __init__(
        self,
        scenario: Scenario,
        bounds: Bounds,
        require: Iterable[str] = (),
        objective: str = OBJECTIVE,
        seed: int = 0,
    ) -> None:
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"seed = {seed!r} must be a whole number of 0 or more")
        if not bounds:
            raise InputError('name a key to vary, as in {"solar.capacity_mw": (0, 300)}')
        self.ends = dict(_ends(name, ends) for name, ends in bounds.items())
        self.scenario = Designs(scenario, self.ends).scenario
        self.series = conditions(self.scenario)
        self.requirements, self.objective = list(map(Requirement.parse, require)), objective
        self.outcomes = [objective, *(requirement.key for requirement in self.requirements)]
        self.seed = seed
        self.idle: dict[str, DataWarning] = {}

    def run(self) -> dict[str, float]:
        """The best design found, or the one that comes nearest to the requirements."""
        from scipy.optimize import differential_evolution
        from scipy.stats import qmc

        effort = _THRIFTY if self.scenario["market.dispatch"] == "optimal" else _THOROUGH
        rng = np.random.default_rng(self.seed)
        low, high = -effort.margin, 1 + effort.margin
        scan = low + (high - low) * qmc.Sobol(len(self.ends), rng=rng).random(effort.scan)
        rank = self._at_least_price() if self._finds_price() else self._rank
        scan = scan[np.argsort(rank(self._values(scan.T)), kind="stable")]
        scanned = Cases(self.scenario, pd.DataFrame(self._values(scan.T)))
        self.idle = without_effect(scanned, self.outcomes)
        found = differential_evolution(
            lambda box: rank(self._values(box)),
            [(low, high)] * len(self.ends),
            init=scan[: effort.population],
            strategy="randtobest1bin",
            recombination=0.9,
            maxiter=_GENERATIONS,
            tol=effort.tolerance,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=rng,
        )
        # The quicker ranking may be just on the wrong side of a step, so check a few in full.
        finalists = self._values(found.population[np.argsort(found.population_energies)[:4]].T)
        ranks = self._rank(finalists)
        best = {name: float(values[ranks.argmin()]) for name, values in finalists.items()}
        return self._tidy(best, ranks.min())

    def _finds_price(self) -> bool:
        """Whether each design is dispatched for its own objective, found as a fixed point."""
        s = self.scenario
        free = s["market.dispatch"] == "optimal" and not s.offtake and s[_PRICE] is None
        return free and self.outcomes == [OBJECTIVE]

    def _at_least_price(self) -> Callable[[Mapping[str, Array]], Array]:
        """A quicker `_rank`, that dispatches every design for the least price found so far.

        That takes one pass, and gives a price below the least just when the fixed point would
        (Dinkelbach, 1967).
        """
        least = np.inf

        def rank(columns: Mapping[str, Array]) -> Array:
            nonlocal least
            if least == np.inf:
                least = self._rank({name: values[:4] for name, values in columns.items()}).min()
            price = np.full_like(next(iter(columns.values())), least)
            ranks = self._rank({**columns, _PRICE: price} if 0 < least < _UNMET * 1e-3 else columns)
            least = min(least, ranks.min())
            return ranks

        return rank

    def _values(self, box: Array) -> dict[str, Array]:
        """The designs at some points of the unit box, which has a row for each key."""
        values = {}
        for (name, ends), share in zip(self.ends.items(), box, strict=True):
            value = np.interp(share, (0, 1), ends)
            values[name] = np.round(value) if find_key(name).number.whole else value  # type: ignore[union-attr]
        return values

    def _rank(self, columns: Mapping[str, Any]) -> Array:
        """The objective; far more for a design that misses a requirement, most if it never runs."""
        summary = Model(Designs(self.scenario, columns), self.series).summary()
        for key in self.outcomes:
            check_outcome(key, summary)
        shortfall = sum(requirement.shortfall(summary) for requirement in self.requirements)
        runs = np.isfinite(summary["lcoh_per_kg"]) & np.isfinite(summary[self.objective])
        shortfall = np.where(runs, shortfall, _UNMET)
        return np.where(shortfall > 0, _UNMET * (1e-3 + shortfall), summary[self.objective])

    def _tidy(self, design: dict[str, float], least: float) -> dict[str, float]:
        """Give each key in turn the plainest value that does as well, so that it can be printed.

        Plain rounding could cross a step in the cost, or a requirement.
        """
        now, most = least, least + _ROUNDING * abs(least)
        for name, (low, high) in self.ends.items():
            # Where a bound is as good, a battery of no hours is also of no megawatts.
            own = self.scenario[name]
            plain = [own] * (name in self.idle and bool(low <= own <= high)) + [low, high]
            for digits in range(5, 16):
                ways = (Context(digits, way) for way in (ROUND_FLOOR, ROUND_CEILING))
                rounded = [float(way.create_decimal(repr(design[name]))) for way in ways]
                values = list(dict.fromkeys(np.clip(plain + rounded, low, high).tolist()))
                others = {key: [value] * len(values) for key, value in design.items()}
                ranks = dict(zip(values, self._rank(others | {name: values}), strict=True))
                good = [v for v in plain if ranks[v] <= now or same(ranks[v], now)]
                cheapest = sorted(ranks.keys() & rounded, key=ranks.__getitem__)
                good += [value for value in cheapest if ranks[value] <= most]
                if good:
                    design[name], now = float(good[0]), ranks[good[0]]
                    break
                plain = []
        return design


def _ends(name: str, ends: Any) -> tuple[str, Array]:
    name, column = numeric_column(name, ends)
    if column.size != 2 or column[0] > column[1]:
        raise InputError(f"{name} needs bounds (low, high), the lower first, not {ends!r}")
    return name, column
