"""Find the least-cost design."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hylib.errors import DataWarning, InputError
from hylib.plant import tables
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.model import Model
from hylib.plant.result import Result
from hylib.plant.scenario import FARMS, Scenario
from hylib.studies.diagnostics import evaluate_quietly, same, warn_once
from hylib.studies.evolution import Bounds
from hylib.studies.search import OBJECTIVE, Search

__all__ = ["Bounds", "Optimum", "UnmetRequirement", "as_list", "optimise"]


class UnmetRequirement(InputError):
    """No design within the bounds meets the requirements."""


@dataclass(frozen=True)
class Optimum:
    """The best design found. `on_bounds` maps keys that sit on a bound to "lower" or "upper".

    The design is already rounded, as far as it can be at no cost, and `result` is exactly its own.
    """

    design: dict[str, float]
    result: Result
    on_bounds: dict[str, str]
    _unused: tuple[str, ...] = field(default=(), repr=False)

    @property
    def scenario(self) -> Scenario:
        """The plant with the best design."""
        return self.result.scenario

    @property
    def summary(self) -> dict[str, Any]:
        """The best design's summary."""
        return self.result.summary

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each key that sits on a bound."""
        return tuple(
            f"{key} is on its {side} bound, {shortest_text(self.design[key])}"
            + ("; a wider range may cost less." if self.design[key] else ".")
            for key, side in self.on_bounds.items()
        )

    def _rows(self) -> list[tables.Row]:
        sides = {key: f"on its {side} bound" for key, side in self.on_bounds.items()}
        sides |= dict.fromkeys(self._unused, "has no effect")
        design = (
            tables.Row("Best design", key, shortest_text(value), sides.get(key, ""))
            for key, value in self.design.items()
        )
        return [*design, *tables.outcomes(self.result)]

    def __repr__(self) -> str:
        remarks = tables.remarks(self.result)
        return tables.as_text(self.scenario.name, self._rows(), remarks, self.result.assumptions)

    def _repr_html_(self) -> str:
        remarks = tables.remarks(self.result)
        return tables.as_html(self.scenario.name, self._rows(), remarks, self.result.assumptions)


def optimise(
    scenario: Scenario,
    bounds: Bounds,
    *,
    require: str | Iterable[str] = (),
    objective: str = OBJECTIVE,
    seed: int = 0,
) -> Optimum:
    """The design within `bounds` ({key: (low, high)}) with the least value of a summary key.

    By default that is the break-even price, which is the LCOH unless the farms would make a profit
    by themselves. `require` holds conditions on summary keys, such as "demand_met >= 0.95". If no
    design meets them, `UnmetRequirement` says how near one came.

    Stack replacement makes the cost surface stepped, so the search is global: an even scan, then
    SciPy's differential evolution, each generation one block. The same seed gives the same answer.
    """
    best, warnings = find_optimum(Search(scenario, bounds, as_list(require), objective, seed))
    warn_once(warnings)
    return best


def find_optimum(search: Search) -> tuple[Optimum, list[DataWarning]]:
    """Run a search: what `optimise` gives, and what it would warn of."""
    chosen = search.run()
    result, warnings = evaluate_quietly(search.scenario.replace(chosen))
    _check_requirements(search, result)
    on_bounds = {}
    for name, (low, high) in search.box.bounds.items():
        if low < high and chosen[name] in (low, high) and name not in search.unused:
            on_bounds[name] = "lower" if chosen[name] == low else "upper"
    design = {name: result.scenario[name] for name in chosen}
    warnings += [*search.unused.values(), *_subsidies(search, result.scenario)]
    return Optimum(design, result, on_bounds, tuple(search.unused)), warnings


def _check_requirements(search: Search, result: Result) -> None:
    """Refuse a design that misses a requirement, and say how near it came."""
    missed = [
        f"{requirement} (the nearest gives {result.summary[requirement.key]:.6g})"
        for requirement in search.requirements
        if requirement.shortfall(result.summary) > 0
    ]
    if missed:
        advice = ["widen the bounds, or ask for less", *map(str, search.unused.values())]
        raise UnmetRequirement(
            f"no design within the bounds was found to meet {' and '.join(missed)}: "
            + "; ".join(advice)
        )


def _subsidies(search: Search, best: Scenario) -> Iterator[DataWarning]:
    """Where the profit of the power plant alone, and not hydrogen, has shaped the best design."""
    power = [name for name in search.box.bounds if name.startswith((*FARMS, "battery"))]
    if not (best.market or best.sales.surplus_price_per_mwh):
        return
    # The best design, and then the same with each of those keys at its lower bound.
    trials = {name: np.full(len(power) + 1, float(best[name])) for name in power}
    for place, name in enumerate(power, 1):
        trials[name][place] = search.box.bounds[name][0]
    model = Model(Designs(best, trials), search.series)
    profit = np.ravel(model.power_only.profit)
    if not profit[0] > 0:
        return
    if search.objective in ("lcoh_per_kg", "lcoh_after_incentives_per_kg", "required_price_per_kg"):
        yield DataWarning(
            f"{search.objective} counts the profit that the farms would make anyway, so it favours "
            f"a small electrolyser on a large farm; {OBJECTIVE} does not",
            code="objective-counts-power-profit",
        )
    elif search.objective == OBJECTIVE:
        price, per_kg = model.summary()[OBJECTIVE][0], np.ravel(model.per_kg(1.0))[0]
        for name, other in zip(power, profit[1:], strict=False):
            if (other - profit[0]) * per_kg > 0.01 * abs(price):
                yield DataWarning(
                    f"{name} = {shortest_text(best[name])} gives up {other - profit[0]:,.0f} "
                    f"{best.currency} of the power plant's own present profit, which the "
                    "break-even price does not count: compare the NPV at "
                    f"{search.box.bounds[name][0]:g}",
                    code="power-profit-given-up",
                    key=name,
                )


def as_list(require: str | Iterable[str]) -> list[str]:
    """One requirement or several, as a list."""
    return [require] if isinstance(require, str) else list(require)


def cost_key(results: Any) -> str:
    """The cost to show for a summary or a table: the break-even price where it is not the LCOH."""
    differs = OBJECTIVE in results and not same(results[OBJECTIVE], results["lcoh_per_kg"]).all()
    return OBJECTIVE if differs else "lcoh_per_kg"


def shortest_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return np.format_float_positional(float(value), trim="-")
