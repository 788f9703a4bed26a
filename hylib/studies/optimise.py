"""Find the best design: run a `Search`, cost its winner exactly, and say what needs saying."""

from collections.abc import Iterable
from itertools import chain

from hylib.errors import DataWarning, InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.model import Model
from hylib.plant.result import Result
from hylib.plant.scenario import Scenario
from hylib.studies import best_power_plant
from hylib.studies.advice import objective_warnings
from hylib.studies.diagnostics import checked_result, warn_once
from hylib.studies.evolution import Bounds, Design
from hylib.studies.objectives import VS_BEST
from hylib.studies.optimum import Optimum
from hylib.studies.search import Search

__all__ = ["Bounds", "Optimum", "UnmetRequirement", "as_list", "optimise"]

#: A size is near its lower bound within this share of its range.
_NEAR = 0.02


class UnmetRequirement(InputError):
    """No design within the bounds meets the requirements."""


def optimise(
    scenario: Scenario,
    bounds: Bounds,
    *,
    require: str | Iterable[str] = (),
    objective: str = VS_BEST,
    seed: int = 0,
) -> Optimum:
    """Find the design with the least break-even price, or with the most net present value (NPV).

    By default it minimises the price of hydrogen at which the plant beats the best power plant
    within the same bounds, which has no electrolyser. With a design's costs and hydrogen
    discounted over its life::

        break_even_vs_best_per_kg = (costs - power sales + NPV of the best power plant) / hydrogen

    Where no power plant would pay, that is the LCOH.

    Parameters
    ----------
    scenario : Scenario
        The plant. Keys that are not varied keep its values.
    bounds : mapping
        The range (low, high) of each numeric key to choose.
    require : str or list of str, optional
        Limits on summary keys, such as "demand_met >= 0.95".
    objective : str, default "break_even_vs_best_per_kg"
        "npv" maximises the owner's NPV after loan, tax and credits, and needs
        `sales.hydrogen_price_per_kg`. Any other summary key is minimised.
    seed : int, default 0
        The search is random, and the same seed gives the same answer.

    Returns
    -------
    Optimum
        The best design found, with its results and the best power plant.

    Raises
    ------
    UnmetRequirement
        If no design meets the requirements. The message says how near one came.

    Warns
    -----
    DataWarning
        If a varied key has no effect, or the objective leaves money unclaimed.

    References
    ----------
    .. [1] Storn and Price (1997), Differential evolution, Journal of Global Optimization 11,
       341-359.

    Examples
    --------
    This wind farm always gives half of its capacity, so 20 MW just fills the electrolyser.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     wind={"capacity_mw": 10, "trace": [0.5] * 8760}, electrolyser={"capacity_mw": 10}
    ... )
    >>> best = hylib.optimise(plant, {"wind.capacity_mw": (0, 50)})
    >>> round(best.design["wind.capacity_mw"])
    20
    """
    best, warnings = find_optimum(Search(scenario, bounds, as_list(require), objective, seed))
    warn_once(warnings)
    return best


def find_optimum(search: Search) -> tuple[Optimum, list[DataWarning]]:
    """Run a search: what `optimise` gives, and what it would warn of."""
    model, result = _cost_exactly(search, search.run())
    design = {name: result.scenario[name] for name in search.box.bounds}

    # The search for the best power plant may have stopped just short of this design's own.
    own_power_plant = best_power_plant.of_design(search.scenario, search.series, design)
    power_plant = max(search.best_power_plant, own_power_plant, key=lambda plant: plant.npv)
    best = Optimum(
        design,
        result,
        on_bounds=_on_bounds(search, design),
        break_even_vs_best_per_kg=search.price_against(power_plant.npv, model),
        best_power_plant=power_plant,
        _objective=search.objective,
        _unused=tuple(search.unused),
        _is_smallest=_has_smallest_electrolyser(search, design),
    )
    return best, [*diagnose(model), *search.unused.values(), *objective_warnings(search, best)]


def as_list(require: str | Iterable[str]) -> list[str]:
    """One requirement or several, as a list."""
    return [require] if isinstance(require, str) else list(require)


def _cost_exactly(search: Search, winner: Design) -> tuple[Model, Result]:
    """The winner as `evaluate` gives it or, if that misses a requirement, a runner-up."""
    misses = []
    for design in chain([winner], search.runners_up()):
        model = Model(Designs(search.scenario.replace(design)), search.series)
        result = checked_result(model)
        summary = dict(result.summary)
        if any(requirement.key == VS_BEST for requirement in search.requirements):
            summary[VS_BEST] = search.price_against(search.best_power_plant.npv, model)
        if not search.shortfall(summary):
            return model, result
        misses.append(summary)

    nearest = min(misses, key=lambda summary: float(search.shortfall(summary)))
    missed = " and ".join(
        f"{requirement} (the nearest gives {nearest[requirement.key]:.6g})"
        for requirement in search.requirements
        if requirement.shortfall(nearest) > 0
    )
    advice = "; ".join(["widen the bounds, or ask for less", *map(str, search.unused.values())])
    raise UnmetRequirement(f"no design within the bounds was found to meet {missed}: {advice}")


def _on_bounds(search: Search, design: Design) -> dict[str, str]:
    sides = {}
    for name, (low, high) in search.box.bounds.items():
        if low < high and design[name] in (low, high) and name not in search.unused:
            sides[name] = "lower" if design[name] == low else "upper"
    return sides


def _has_smallest_electrolyser(search: Search, design: Design) -> bool:
    """Whether a price per kg has driven a free electrolyser down to its lower bound, or nearly."""
    name = "electrolyser.capacity_mw"
    if name not in design or name in search.unused or not search.objective.endswith("_per_kg"):
        return False
    if search.scenario.offtake:  # the customer then sets how much is sold
        return False
    low, high = search.box.bounds[name]
    return bool(design[name] < low + _NEAR * (high - low))
