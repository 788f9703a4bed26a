"""One sizing problem: a plant, the bounds of some keys, an objective and any requirements.

`Search` turns those into a score for each design, and has `evolution` find the least. Out comes
the best design, rounded so that it can be printed.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.layout import LANES
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import conditions
from hylib.plant.scenario import Scenario
from hylib.studies import evolution
from hylib.studies.cases import Cases
from hylib.studies.costing import unused_keys
from hylib.studies.diagnostics import check_outcome
from hylib.studies.evolution import Bounds, Box, Design, Effort, Score
from hylib.studies.requirements import Requirement
from hylib.types import Array

#: What is minimised by default. Unlike the LCOH, it cannot be lowered by building a profitable
#: farm beside a token electrolyser; where the farms would make no profit, the two are equal.
OBJECTIVE = "break_even_per_kg"

_PRICE = "sales.hydrogen_price_per_kg"
#: A design that misses a requirement scores more than this, which is more than any cost.
_UNMET = 1e12
#: One that never runs scores more than any that misses a requirement.
_NEVER_RUNS = 1e30
_FINALISTS = 4

_THOROUGH = Effort(scan=1024, population=LANES, tolerance=2e-5, margin=0.05)
#: For optimal dispatch, in which each design takes far longer.
_THRIFTY = Effort(scan=64, population=16, tolerance=5e-3, margin=0.25)


class Search:
    """One problem. After `run`, `unused` has a warning for each key that changes nothing."""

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
        self.box = Box(bounds)
        self.scenario = Designs(scenario, self.box.bounds).scenario
        self.series = conditions(self.scenario)
        self.requirements = [Requirement.parse(text) for text in require]
        self.objective = objective
        #: The summary keys that decide between designs.
        self.outcomes = [objective, *(requirement.key for requirement in self.requirements)]
        self.seed = seed
        self.unused: dict[str, DataWarning] = {}

    def run(self) -> Design:
        """The best design found, or the one that comes nearest to the requirements."""
        box = self.box
        effort = _THRIFTY if self.scenario["market.dispatch"] == "optimal" else _THOROUGH
        rng = np.random.default_rng(self.seed)
        quick_score = self._score_at_least_price() if self._finds_price() else self._score
        start = evolution.scan(box, quick_score, effort, rng)
        scanned = Cases(self.scenario, pd.DataFrame(box.designs(start)))
        self.unused = unused_keys(scanned, self.outcomes)
        points = evolution.evolve(box, quick_score, start, effort, rng)

        # The quick score may be just on the wrong side of a step, so a few are scored in full.
        design, its_score = evolution.best_of(box.designs(points[:_FINALISTS]), self._score)
        return evolution.round_design(design, its_score, box, self._score, self._kept_values())

    def _kept_values(self) -> Design:
        """The scenario's own value of each key that has no effect, if that is within its bounds."""
        kept = {}
        for name in self.unused:
            low, high = self.box.bounds[name]
            if low <= self.scenario[name] <= high:
                kept[name] = self.scenario[name]
        return kept

    def _score(self, columns: Mapping[str, Any]) -> Array:
        """The objective; far more for a design that misses a requirement, most if it never runs."""
        summary = Model(Designs(self.scenario, columns), self.series).summary()
        for key in self.outcomes:
            check_outcome(key, summary)
        objective = summary[self.objective]
        shortfall = sum(requirement.shortfall(summary) for requirement in self.requirements)
        score = np.where(shortfall > 0, _UNMET * (1 + 1000 * shortfall), objective)
        runs = np.isfinite(summary["lcoh_per_kg"]) & np.isfinite(objective)
        return np.where(runs, score, _NEVER_RUNS)

    def _finds_price(self) -> bool:
        """Whether each design is dispatched for its own objective, found as a fixed point."""
        scenario = self.scenario
        trades = scenario["market.dispatch"] == "optimal" and not scenario.offtake
        return trades and scenario[_PRICE] is None and self.outcomes == [OBJECTIVE]

    def _score_at_least_price(self) -> Score:
        """A quicker `_score`, that dispatches every design for the least price found so far.

        That takes one pass, and gives a price below the least just when the fixed point would
        (Dinkelbach, 1967).
        """
        least = np.inf

        def score(columns: Mapping[str, Array]) -> Array:
            nonlocal least
            if least == np.inf:
                least = self._score({name: values[:4] for name, values in columns.items()}).min()
            if 0 < least < _UNMET:
                any_column = next(iter(columns.values()))
                columns = {**columns, _PRICE: np.full_like(any_column, least)}
            scores = self._score(columns)
            least = min(least, scores.min())
            return scores

        return score
