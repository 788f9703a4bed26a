"""Run the kernel through the weather years, once for each distinct plant of a block.

In go the kernel's `INPUTS`, as numbers or as arrays shaped (designs, operating years). Out come its
`TOTALS`, shaped (weather years, designs, operating years) and scaled to 8,760 hours a year.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hylib.plant.engine import kernel
from hylib.plant.engine.layout import BUDGETS, INPUTS, SCHEDULE, TOTALS, Stages, Tiles
from hylib.plant.engine.series import Conditions
from hylib.types import HOURS_PER_YEAR, Array, Numeric

#: Each input as a flat array, with a value for each plant. A budget has weather years first.
Inputs = dict[str, Array]
#: Each total, with weather years as the first axis and plants as the second.
Totals = dict[str, Array]

#: The totals that matching and schemes need month by month.
MONTHLY = (
    "load",
    "output",
    "bought",
    "sold",
    "emitted",
    "exempt",
    "exempt_emitted",
    "scheme_unmatched",
    "scheme_unmatched_emitted",
)


def _no_steps() -> np.ndarray:
    return np.empty(0, SCHEDULE)


class _Run(NamedTuple):
    """Some plants' inputs, and the totals that those gave."""

    inputs: Inputs
    totals: Totals

    @property
    def opening_kg(self) -> Array:
        return self.totals["opening_kg"][0]

    @property
    def closing_kg(self) -> Array:
        return self.totals["closing_kg"][-1]


@dataclass(frozen=True)
class Dispatcher:
    """Dispatch by the rule, under the conditions and stages that a block of designs shares."""

    conditions: Conditions
    curve: Array
    stages: Stages
    #: If this has a record for each step, it receives what the first design does.
    log: np.ndarray = field(default_factory=_no_steps)
    #: If this has a record for each step, the one design follows it in place of the rule.
    plan: np.ndarray = field(default_factory=_no_steps)

    def run(self, inputs: Mapping[str, Numeric]) -> Totals:
        """The totals of every design in every operating year. Equal plants share a dispatch.

        Beside the kernel's inputs there may be `overload_share`, the cap on overload as a share of
        operating hours. With a store, the totals `opening_kg` and `closing_kg` are its levels. With
        matching, the totals named `monthly_...` have the twelve months as a last axis.
        """
        shape = np.broadcast_shapes((1, 1), *map(np.shape, inputs.values()))
        varying = {
            name: np.broadcast_to(value, shape).ravel()
            for name, value in inputs.items()
            if np.size(value) > 1
        }
        distinct, copies = distinct_rows(list(varying.values()))
        plants = {}
        for name, value in inputs.items():
            if name in varying:
                plants[name] = varying[name][distinct]
            else:
                plants[name] = np.full(distinct.size, np.ravel(value)[0])
        totals = self.dispatch(plants)
        return {name: total.take(copies.reshape(shape), 1) for name, total in totals.items()}

    def dispatch(self, inputs: Inputs) -> Totals:
        """Dispatch some plants, and then again those whose limits depend on the outcome."""
        run = _Run(inputs, self._one_pass(inputs))
        if self.stages.overload:
            run = self._cap_overload(run)
        if self.stages.store:
            run = self._close_store(run)
        return run.totals

    def tiles(self, inputs: Inputs) -> Tiles:
        """Some plants, laid out for the kernel and ready for their first step."""
        tiles = Tiles(inputs["rated_mw"].size)
        for name, default in INPUTS.items():
            if name in inputs:
                tiles[name] = inputs[name]
            elif default != 0:  # new tiles hold zeros already
                tiles[name] = default
        kernel.start(tiles.records, tiles.count, self.conditions.step_hours)
        return tiles

    def _cap_overload(self, run: _Run) -> _Run:
        """Hold overload to its share of the hours that each plant ran in each weather year."""
        allowed_hours = run.inputs["overload_share"] * run.totals["running"]
        too_many = (run.totals["overloaded"] > allowed_hours).any(axis=0)
        allowed_steps = allowed_hours * self._steps_per_hour_of_year
        return self._again(run, too_many, overload_steps_left=allowed_steps * (1 + 1e-12))

    def _close_store(self, run: _Run) -> _Run:
        """Find the opening level from which each store ends the series as it began."""
        capacity = run.inputs["store_kg"]
        rounding = 1e-9 * capacity

        # A store that runs dry at some step repeats from the level that an empty start leaves.
        run = self._again(run, run.closing_kg > 0, store_level=run.closing_kg)

        # One that never runs dry fills, and repeats from the level that a full start leaves.
        fills = run.closing_kg > run.opening_kg + rounding
        run = self._again(run, fills, store_level=capacity)
        ends_lower = run.closing_kg < run.opening_kg
        run = self._again(run, fills & ends_lower, store_level=run.closing_kg)

        # A minimum load can leave no such level. Start ever lower, until the store loses nothing.
        for attempt in itertools.count():
            loss = run.opening_kg - run.closing_kg
            loses = run.closing_kg < run.opening_kg - rounding
            if not loses.any():
                break
            lower = np.maximum(run.opening_kg - loss * 4.0**attempt, 0)
            run = self._again(run, loses, store_level=lower)

        # What it then gains is not kept.
        gains = run.closing_kg > run.opening_kg + rounding
        return self._again(run, gains, closing_limit=run.opening_kg)

    def _again(self, run: _Run, chosen: Numeric, **changes: Array) -> _Run:
        """The run after the `chosen` plants are dispatched again, with some inputs changed."""
        if not chosen.any():
            return run
        inputs = dict(run.inputs)
        for name, values in changes.items():
            before = inputs.get(name, np.inf if name in BUDGETS else INPUTS[name])
            inputs[name] = np.where(chosen, values, before)
        new_totals = self._one_pass({name: values[..., chosen] for name, values in inputs.items()})
        totals = {name: total.copy() for name, total in run.totals.items()}
        for name, total in new_totals.items():
            totals[name][:, chosen] = total
        return _Run(inputs, totals)

    def _one_pass(self, inputs: Inputs) -> Totals:
        """Go once through the weather years. The battery and the store carry over between them."""
        conditions = self.conditions
        tiles = self.tiles(inputs)
        months = 12 if self.stages.matching else 1
        sums = np.zeros((len(conditions.years), len(TOTALS), months, tiles.count))
        levels = [tiles["store_level"]]
        for number, year in enumerate(conditions.years):
            for name in BUDGETS:
                tiles[name] = inputs[name][number] if name in inputs else np.inf
            kernel.dispatch(
                tiles.records,
                tiles.count,
                conditions.table[year],
                conditions.step_hours,
                self.curve,
                self.stages,
                self._later_demand[year],
                self.plan[year],
                self.log[year],
                tiles.numbers,
                sums[number],
            )
            sums[number] *= HOURS_PER_YEAR / (year.stop - year.start)
            levels.append(tiles["store_level"])

        yearly = sums.sum(axis=2)
        totals = {name: yearly[:, row] for row, name in enumerate(TOTALS)}
        if self.stages.matching:
            for name in MONTHLY:
                totals[f"monthly_{name}"] = sums[:, TOTALS.index(name)].swapaxes(1, 2)
        if self.stages.store:
            totals["opening_kg"] = np.array(levels[:-1])
            totals["closing_kg"] = np.array(levels[1:])
        return totals

    @property
    def _steps_per_hour_of_year(self) -> Array:
        """For each weather year, what turns a total back into the kernel's sum over its steps."""
        return np.diff(self.conditions.bounds)[:, None] / HOURS_PER_YEAR

    @cached_property
    def _later_demand(self) -> Array:
        """The demand series, in kg, summed over all that follows each step."""
        if not self.stages.store:
            return np.empty(0)
        demand = self.conditions.table["demand"] * self.conditions.step_hours
        from_each_step = np.cumsum(demand[::-1])[::-1]
        return np.append(from_each_step[1:], 0.0)


def distinct_rows(columns: list[Array]) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the distinct rows of some columns, and which of those each row equals."""
    if not columns:
        return np.zeros(1, int), np.zeros(1, int)
    order = np.lexsort(columns)
    is_new = np.zeros(order.size, bool)
    is_new[0] = True
    for column in columns:
        in_order = column[order]
        is_new[1:] |= in_order[1:] != in_order[:-1]
    copies = np.empty(order.size, int)
    copies[order] = np.cumsum(is_new) - 1
    return order[is_new], copies
