"""One sizing problem: a plant, the bounds of some keys, an objective and any requirements.

`Search` turns those into a score for each design, and has `evolution` find the least. It compares
designs by the engine's quick model, which differs from the exact one only under optimal dispatch
(see `Trading.exact`). Out come rounded designs, for `optimise` to cost exactly.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from hylib.errors import DataWarning, InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.layout import LANES
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import conditions
from hylib.plant.scenario import Scenario
from hylib.studies import best_power_plant, evolution
from hylib.studies.cases import farther_end
from hylib.studies.costing import PAIRS, Summary, halves
from hylib.studies.diagnostics import NO_NPV, Contrasts, check_effect, check_outcome
from hylib.studies.evolution import Bounds, Box, Columns, Design, Effort, Score
from hylib.studies.objectives import (
    BREAK_EVEN,
    HYDROGEN_PRICE,
    LCOH,
    NPV,
    VS_BEST,
    as_score,
    finds_its_price,
)
from hylib.studies.requirements import Requirement
from hylib.types import Array, Numeric

#: A design that misses a requirement scores more than this, which is more than any cost or loss.
_UNMET = 1e15
#: One that never runs scores more than any that misses a requirement.
_NEVER_RUNS = 1e30
_FINALISTS = 4

#: See `Search._effort` for when each is used.
_THOROUGH = Effort(scan=1024, population=LANES, tolerance=2e-5, margin=0.05)
_CAREFUL = Effort(scan=128, population=28, tolerance=1e-3, margin=0.15)
_THRIFTY = Effort(scan=64, population=16, tolerance=5e-3, margin=0.25)
_SMOOTH = Effort(scan=32, population=16, tolerance=4e-2, margin=0.1, descends=True)
_FEW_STEPS = 4000


class Search:
    """One problem. After `run`, `unused` has a warning for each key that changes nothing."""

    def __init__(
        self,
        scenario: Scenario,
        bounds: Bounds,
        require: Iterable[str] = (),
        objective: str = VS_BEST,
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
        if NPV in self.outcomes and self.scenario[HYDROGEN_PRICE] is None:
            raise InputError(NO_NPV)
        self.seed = seed
        self.unused: dict[str, DataWarning] = {}
        #: Each block of designs that has been tried, with its scores.
        self._tried: list[tuple[Columns, Array]] = []

    @cached_property
    def best_power_plant(self) -> best_power_plant.PowerPlant:
        """The alternative that the designs must beat."""
        return best_power_plant.find(self.scenario, self.series, self.box, self.seed)

    def run(self) -> Design:
        """The best design found, or the one that comes nearest to the requirements."""
        box = self.box
        effort = self._effort()
        rng = np.random.default_rng(self.seed)
        quick_score = self._score_at_shared_price() if self._can_share_a_price else self._score

        def score(columns: Mapping[str, Any]) -> Array:
            scores = quick_score(columns)
            self._tried.append((dict(columns), scores))
            return scores

        start = evolution.scan(box, score, effort, rng)
        self.unused = self._unused_keys(box.designs(start))
        points = evolution.evolve(box, score, start, effort, rng)
        if effort.descends:
            points = np.vstack([evolution.descend(box, score, points[0]), points])
        # The quick score may be just on the wrong side of a step, so a few are scored in full.
        return self._rounded_best(box.designs(points[:_FINALISTS]))

    def runners_up(self) -> Iterator[Design]:
        """The 2nd, 4th, 8th and so on best of the designs tried that met the requirements.

        One of these serves where the best design misses a requirement once it is costed exactly.
        """
        scores = np.concatenate([scores for _, scores in self._tried])
        tried = {
            name: np.concatenate([columns[name] for columns, _ in self._tried])
            for name in self.box.bounds
        }
        best_first = np.argsort(scores)[: np.count_nonzero(scores < _UNMET)]
        for doubling in range(1, best_first.size.bit_length()):
            row = best_first[2**doubling - 1]
            yield self._rounded_best({name: column[[row]] for name, column in tried.items()})

    def summary(self, columns: Mapping[str, Any], wanted: Collection[str] = ()) -> Summary:
        """Some designs' summary by the quick model, with their price against the best power plant.

        If only some keys are `wanted`, others may be left out.
        """
        designs = Designs(self.scenario, columns)
        npv = self.best_power_plant.npv
        # Other keys must be those of `evaluate`, which dispatches for a design's own break-even.
        needs_other_keys = set(wanted) != {LCOH, VS_BEST} or LCOH in self.outcomes
        is_own_dispatch = npv and finds_its_price(self.scenario) and needs_other_keys
        if is_own_dispatch:
            model = Model(designs, self.series, exact=False)
        else:
            model = Model(designs, self.series, best_power_plant_npv=npv, exact=False)
        if npv and not best_power_plant.has_trading_battery(self.scenario):
            # It takes little time to make sure that no design gains from an error in that NPV.
            npv = np.maximum(npv, model.power_only.profit)
        if is_own_dispatch and self.requirements and VS_BEST in wanted:
            price = self._price_if_busier(npv, model, exact=False)
        else:
            price = model.per_kg(model.costs.total + npv)
        engine_keys = set(wanted) - {VS_BEST}
        return model.summary(engine_keys) | {VS_BEST: np.full((designs.size, 1), price)[:, 0]}

    def price_against(self, npv: float, model: Model) -> float:
        """The least price at which one evaluated design beats a power plant with this NPV."""
        if npv and finds_its_price(self.scenario):
            return self._price_if_busier(npv, model, exact=True).item()
        return np.asarray(model.per_kg(model.costs.total + npv)).item()

    def _price_if_busier(self, npv: Numeric, model: Model, exact: bool) -> Array:
        """Each design's price against this NPV, where `model` trades for its own break-even.

        At that higher price the plant would run for more hours, if the requirements allow.
        """
        busier = Model(model.designs, self.series, best_power_plant_npv=npv, exact=exact)
        summary = busier.summary({VS_BEST, *(requirement.key for requirement in self.requirements)})
        is_allowed = np.reshape(self.shortfall(summary) == 0, (-1, 1))
        as_it_runs = model.per_kg(model.costs.total + npv)
        return np.where(is_allowed, summary[VS_BEST][:, None], as_it_runs)

    def shortfall(self, summary: Mapping[str, Any]) -> Array:
        """By how much each design misses the requirements. It is 0 where all are met."""
        return np.sum([requirement.shortfall(summary) for requirement in self.requirements], axis=0)

    def _effort(self) -> Effort:
        """How hard to search, given how long each design takes and how rough the score is."""
        scenario = self.scenario
        if scenario["market.dispatch"] != "optimal":
            return _THOROUGH  # the rule takes microseconds, and a plan milliseconds
        # A short series is quick to plan, and puts sharp creases in the score. A battery beside a
        # store takes so long to cost exactly, once, that a longer search adds little.
        if len(self.series.table) < _FEW_STEPS or (scenario.battery and scenario.storage):
            return _CAREFUL
        has_cliffs = self.requirements or scenario.incentive
        return _THRIFTY if has_cliffs else _SMOOTH

    def _score(self, columns: Mapping[str, Any]) -> Array:
        """The objective; far more for a design that misses a requirement, most if it never runs."""
        summary = self.summary(columns, {LCOH, *self.outcomes})
        for key in self.outcomes:
            check_outcome(key, [*summary, BREAK_EVEN])
        objective = as_score(self.objective, summary[self.objective])
        shortfall = self.shortfall(summary)
        score = np.where(shortfall > 0, _UNMET * (1 + 1000 * shortfall), objective)
        runs = np.isfinite(summary[LCOH]) & np.isfinite(objective)
        return np.where(runs, score, _NEVER_RUNS)

    @property
    def _can_share_a_price(self) -> bool:
        """Whether the price for which a design is dispatched is also all that it is judged by."""
        by_price_alone = self.outcomes in ([VS_BEST], [BREAK_EVEN])
        return finds_its_price(self.scenario) and by_price_alone

    def _score_at_shared_price(self) -> Score:
        """A quicker `_score`, that dispatches every design for the price of the best so far.

        That takes one pass. It gives a price below the least exactly when the full score would
        (Dinkelbach, 1967). With credits that is only nearly so, and the finalists settle it.
        """
        least = np.inf
        shared_price = np.nan

        def keep_if_best(columns: Mapping[str, Array], scores: Array) -> None:
            nonlocal least, shared_price
            row = scores.argmin()
            if scores[row] < least:
                least = scores[row]
                best = {name: columns[name][[row]] for name in self.box.bounds}
                shared_price = self._dispatch_price(best) if self.scenario.incentive else least

        def score(columns: Mapping[str, Array]) -> Array:
            if least == np.inf:
                first_few = {name: values[:4] for name, values in columns.items()}
                keep_if_best(first_few, self._score(first_few))
            if shared_price > 0 and least < _UNMET:
                any_column = next(iter(columns.values()))
                columns = {**columns, HYDROGEN_PRICE: np.full_like(any_column, shared_price)}
            scores = self._score(columns)
            keep_if_best(columns, scores)
            return scores

        return score

    def _dispatch_price(self, design: Columns) -> float:
        """The price for which one design is dispatched. Credits make it less than its score."""
        npv = self.best_power_plant.npv if self.objective == VS_BEST else None
        designs = Designs(self.scenario, design)
        model = Model(designs, self.series, best_power_plant_npv=npv, exact=False)
        assert model.trading is not None
        return np.asarray(model.trading.price_per_kg).item()

    def _rounded_best(self, columns: Columns) -> Design:
        """The best of some designs, rounded. A key with no effect keeps the scenario's value."""
        kept = {}
        for name in self.unused:
            low, high = self.box.bounds[name]
            if low <= self.scenario[name] <= high:
                kept[name] = self.scenario[name]
        design, its_score = evolution.best_of(columns, self._score)
        return evolution.round_design(design, its_score, self.box, self._score, kept)

    def _unused_keys(self, scanned: Columns) -> dict[str, DataWarning]:
        """A warning for each key that changes neither the objective nor a requirement."""
        unused = {}
        for name, (low, high) in self.box.bounds.items():
            if low < high:
                contrasts = self._contrasts(scanned, name)
                warning = check_effect(name, self.scenario, contrasts, self.outcomes)
                if warning:
                    unused[name] = warning
        return unused

    def _contrasts(self, scanned: Columns, name: str) -> Contrasts:
        """Some of the scanned designs, against the same with one key at its farther bound."""
        for count in (1, PAIRS):
            rows = np.linspace(0, scanned[name].size - 1, count).astype(int)
            columns = {key: np.tile(column[rows], 2) for key, column in scanned.items()}
            columns[name][count:] = farther_end(scanned[name][rows], *self.box.bounds[name])
            yield halves(self.summary(columns))
