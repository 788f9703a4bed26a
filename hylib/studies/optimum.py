"""The best design that a search found, and how it is shown as text and in a notebook."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hylib.plant import tables
from hylib.plant.result import Result
from hylib.plant.scenario import Scenario
from hylib.studies.best_power_plant import PowerPlant
from hylib.studies.objectives import HYDROGEN_PRICE, NPV, VS_BEST

_ELECTROLYSER = "electrolyser.capacity_mw"
_WHY_SMALL = (
    "A price per kg takes no account of how much is sold, so it favours a small electrolyser that "
    'uses only the cheapest power. To choose its size, give a hydrogen price and objective="npv".'
)


@dataclass(frozen=True)
class Optimum:
    """What `optimise` gives: the best design found, with its results.

    Print it, or show it in a notebook, to see the design, the summary and the business case.

    Attributes
    ----------
    design : dict
        The value of each varied key. It is rounded as far as it can be at no cost.
    result : Result
        Exactly what `evaluate` gives for that design.
    on_bounds : dict
        "lower" or "upper", for each key that sits on one of its bounds.
    break_even_vs_best_per_kg : float
        The least price of hydrogen at which the design beats `best_power_plant`. It is real, and
        before tax and incentives. Where no power plant would pay, it is the LCOH. [$/kg]
    best_power_plant : PowerPlant
        The most profitable plant within the same bounds that has no electrolyser. Its `design`
        has the varied keys that shape it, and its `npv` is real and before tax. Where none would
        pay, `design` is empty and `npv` is 0.

    Examples
    --------
    A 10 MW electrolyser can use no more than 20 MW of this steady wind farm, and there is no grid
    to sell the rest to.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     wind={"capacity_mw": 10, "trace": [0.5] * 8760}, electrolyser={"capacity_mw": 10}
    ... )
    >>> best = hylib.optimise(plant, {"wind.capacity_mw": (0, 15)})
    >>> best.design, best.on_bounds
    ({'wind.capacity_mw': 15.0}, {'wind.capacity_mw': 'upper'})
    >>> best.best_power_plant
    PowerPlant(design={}, npv=0.0)
    """

    design: dict[str, float]
    result: Result
    on_bounds: dict[str, str]
    break_even_vs_best_per_kg: float = math.nan
    best_power_plant: PowerPlant = field(default_factory=PowerPlant)
    _objective: str = field(default=VS_BEST, repr=False)
    #: The varied keys that have no effect.
    _unused: tuple[str, ...] = field(default=(), repr=False)
    #: Whether a price per kg has driven the electrolyser's size down to its lower bound, or nearly.
    _is_smallest: bool = field(default=False, repr=False)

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
        """A note for each key that sits on a bound."""
        return tuple(bound_notes(self).values())

    def _rows(self) -> list[tables.Row]:
        comments = {key: f"on its {side} bound" for key, side in self.on_bounds.items()}
        comments |= dict.fromkeys(self._unused, "has no effect")
        rows = [
            tables.Row("Best design", key, shortest_text(value), comments.get(key, ""))
            for key, value in self.design.items()
        ]
        if self.best_power_plant.npv:
            rows += self._power_plant_rows()
        return [*rows, *tables.outcomes(self.result)]

    def _power_plant_rows(self) -> list[tables.Row]:
        currency = self.scenario.currency
        price = self.break_even_vs_best_per_kg
        group = "Best power plant, with no electrolyser"
        plant = self.best_power_plant
        return [
            tables.Row("Best design", tables.label(VS_BEST), price, f"{currency}/kg", 2),
            *(tables.Row(group, key, shortest_text(value)) for key, value in plant.design.items()),
            tables.Row(group, "NPV, real and before tax", plant.npv, currency, 0),
        ]

    def _remarks(self) -> list[str]:
        remarks = tables.remarks(self.result)
        if self.best_power_plant.npv:
            remarks.append(
                "A power-only plant would pay here. To beat the best one within the bounds, "
                f"hydrogen must fetch {self.break_even_vs_best_per_kg:.2f} "
                f"{self.scenario.currency}/kg."
            )
            trades = self.scenario["market.dispatch"] == "optimal" and not self.scenario.offtake
            if trades and self.scenario[HYDROGEN_PRICE] is not None:
                remarks.append(
                    f"That is with the plant run for {HYDROGEN_PRICE}. "
                    "Leave that key out to find the least such price."
                )
        if self._is_smallest:
            remarks.append(bound_notes(self)[_ELECTROLYSER])
        return remarks

    def __repr__(self) -> str:
        return tables.as_text(
            self.scenario.name, self._rows(), self._remarks(), self.result.assumptions
        )

    def _repr_html_(self) -> str:
        return tables.as_html(
            self.scenario.name, self._rows(), self._remarks(), self.result.assumptions
        )


def bound_notes(best: Optimum) -> dict[str, str]:
    """The optimum's notes, each under the key that it concerns."""
    gain = "earn more" if best._objective == NPV else "cost less"
    notes = {}
    for key, side in best.on_bounds.items():
        value = best.design[key]
        where = f"{key} is on its {side} bound, {shortest_text(value)}"
        notes[key] = f"{where}; a wider range may {gain}." if value else f"{where}."
    if best._is_smallest:
        place = "on" if _ELECTROLYSER in best.on_bounds else "near"
        size = shortest_text(best.design[_ELECTROLYSER])
        notes[_ELECTROLYSER] = (
            f"{_ELECTROLYSER} is {place} its lower bound, at {size}. {_WHY_SMALL}"
        )
    return notes


def shortest_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return np.format_float_positional(float(value), trim="-")
