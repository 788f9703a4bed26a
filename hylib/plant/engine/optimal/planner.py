"""Plan each distinct plant of a block, and have the kernel add the plan up as it does the rule.

A `Planner` takes and gives what a `Dispatcher` does. Its inputs also hold those of
`Trading.planner_inputs`, with money in the prices' currency.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hylib.plant.engine import limits
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.dispatch import Dispatcher, Inputs, Totals
from hylib.plant.engine.layout import SCHEDULE
from hylib.plant.engine.optimal import plans
from hylib.plant.engine.optimal.attribution import ATTRIBUTED, attribute
from hylib.plant.engine.optimal.step import Curve, Plant, Steps
from hylib.plant.engine.running_costs import MarginalCosts
from hylib.types import HOURS_PER_YEAR, Array, Numeric

#: The inputs of one plant.
PlantInputs = Mapping[str, float]


class Trading(NamedTuple):
    """The terms on which each design trades, in the scenario's currency."""

    marginal: MarginalCosts
    #: The totals of the plans that have been made for this block already, by their inputs.
    made: dict[tuple, Totals]
    #: A search saves time with False. A battery beside a hydrogen store is then planned after the
    #: store and not with it, a credit is planned for at its mean over its term, and wear is always
    #: charged for.
    exact: bool = True
    #: What a kg of hydrogen is taken to fetch.
    price_per_kg: Numeric = 0.0
    #: The credit that it is taken to earn as well, and whether power may be bought. Both may differ
    #: between operating years.
    credit_per_kg: Numeric = 0.0
    may_buy: Numeric = True
    #: Whether a design follows the rule after all.
    by_rule: Numeric = False

    def planner_inputs(self, designs: Designs, kg_per_mwh: Numeric) -> dict[str, Numeric]:
        """What a `Planner` needs beside the kernel's inputs."""
        value_per_kg = self.price_per_kg + self.credit_per_kg - self.marginal.per_kg
        return charge_inputs(designs, self.marginal) | {
            "value": value_per_kg * kg_per_mwh / designs.price_scale,
            "by_rule": np.asarray(self.by_rule, float),
        }

    def in_first_year(self) -> "Trading":
        """The terms of the first operating year, with no plans made yet."""
        return self._replace(
            made={},
            credit_per_kg=np.atleast_2d(self.credit_per_kg)[:, :1],
            may_buy=np.atleast_2d(self.may_buy)[:, :1],
        )


def charge_inputs(designs: Designs, marginal: MarginalCosts) -> dict[str, Numeric]:
    """The marginal costs of running and of power, as a `Planner`'s inputs."""
    return {
        "running_cost": marginal.per_hour / designs.price_scale,
        "farm_charge": marginal.per_farm_mwh / designs.price_scale,
        "network_charge": marginal.per_bought_mwh / designs.price_scale,
    }


def each_plant(inputs: Inputs) -> Iterator[PlantInputs]:
    """The inputs of one plant after another, as plain numbers."""
    for row in np.array(list(inputs.values())).T.tolist():
        yield dict(zip(inputs, row, strict=True))


@dataclass(frozen=True)
class Planner(Dispatcher):
    """Dispatch for the most profit, or to meet an offtake at least cost.

    Beside the kernel's totals come `cost_gap` and `unserved_gap`: by how much a year's net cost
    and unserved demand are above the plan's bound.
    """

    made: dict[tuple, Totals] = field(default_factory=dict)
    exact: bool = True

    def dispatch(self, inputs: Inputs) -> Totals:
        """The totals of each plant."""
        inputs = dict(inputs)
        by_rule = inputs.pop("by_rule") > 0
        planned = [self._planned_totals(plant) for plant in each_plant(inputs)]
        totals = {name: np.concatenate([one[name] for one in planned], 1) for name in planned[0]}
        if by_rule.any():
            ruled = super().dispatch({name: values[by_rule] for name, values in inputs.items()})
            for name, total in ruled.items():
                totals[name][:, by_rule] = total

        net_cost = self.running_cost(inputs, totals)
        if not self.stages.store:
            net_cost = net_cost - inputs["value"] * totals["output"]
        totals["cost_gap"] = self._mean_year(net_cost) - totals["least_cost"]
        totals["unserved_gap"] = self._mean_year(totals["unserved"]) - totals["least_unserved"]
        return totals

    def running_cost(self, inputs: Mapping[str, Numeric], totals: Totals) -> Array:
        """Purchases, charges and the cost of running, less sales, in each weather year."""
        solar = inputs.get("solar_mw", 0) * self.conditions.yearly_hours("solar")[:, 0]
        wind = inputs.get("wind_mw", 0) * self.conditions.yearly_hours("wind")[:, 0]
        return (
            totals["purchase_cost"]
            - totals["sales_revenue"]
            + inputs["network_charge"] * totals["bought"]
            + inputs["farm_charge"] * (solar + wind - totals["surplus"])
            + inputs["running_cost"] * totals["running"]
        )

    def plant(self, inputs: PlantInputs) -> Plant:
        """A plant's numbers, as the plans take them."""
        return Plant(
            export_mw=inputs["export_mw"],
            network_charge=inputs["network_charge"],
            farm_charge=inputs["farm_charge"],
            battery_mw=inputs.get("battery_mw", 0.0),
            battery_capacity=inputs.get("battery_mwh", 0.0) / self.conditions.step_hours,
            efficiency=inputs.get("round_trip_efficiency", 1.0) ** 0.5,
            value=inputs.get("value", 0.0),
            running_cost=inputs["running_cost"],
        )

    def steps(self, inputs: PlantInputs) -> Steps:
        """A plant's generation, the price and the limits in each step."""
        columns = self.conditions.columns
        farm_mw = inputs.get("solar_mw", 0.0) * columns["solar"]
        farm_mw += inputs.get("wind_mw", 0.0) * columns["wind"]
        tiles = self.tiles(_block_of_one(inputs))
        most_load, most_bought = limits.by_step(tiles.records, self.conditions.table)
        return Steps(farm_mw, columns["price"], most_load, most_bought)

    def concave_curve(self, inputs: PlantInputs) -> Curve:
        """A plant's part-load curve, as the plans take it."""
        loads, outputs = self._true_curve(inputs)
        return plans.envelope(loads, outputs, inputs["min_mw"], inputs["max_mw"])

    def _planned_totals(self, inputs: PlantInputs) -> Totals:
        key = tuple(inputs.items())
        if key not in self.made:
            self.made[key] = self._add_up(inputs, self._make_plan(inputs))
        return self.made[key]

    def _make_plan(self, inputs: PlantInputs) -> plans.Plan:
        plant = self.plant(inputs)
        curve = self.concave_curve(inputs)
        steps = self.steps(inputs)
        if not self.stages.store:
            return plans.for_profit(plant, curve, steps)
        mwh_per_kg = 1 / inputs["kg_per_mwh"]
        demand = self.conditions.columns["demand"] * inputs["demand_scale"] * mwh_per_kg
        capacity = inputs["store_kg"] * mwh_per_kg / self.conditions.step_hours
        customer = plans.Customer(demand, capacity, *self._true_curve(inputs))
        rule_levels = partial(self._rule_levels, inputs)
        return plans.for_demand(plant, curve, steps, customer, rule_levels, self.exact)

    def _add_up(self, inputs: PlantInputs, plan: plans.Plan) -> Totals:
        """The kernel's totals as it follows a plan, and the plan's bounds for a year."""
        follower = Dispatcher(self.conditions, self.curve, self.stages, self.log, plan.schedule)
        totals = follower.dispatch(_block_of_one(inputs))
        if self.stages.matching:
            totals |= self._attributed_totals(inputs, plan.schedule)
        to_a_year = np.full((1, 1), HOURS_PER_YEAR / len(plan.schedule))
        totals["least_cost"] = plan.least_cost * to_a_year
        totals["least_unserved"] = plan.least_shortfall * inputs.get("kg_per_mwh", 0) * to_a_year
        return totals

    def _attributed_totals(self, inputs: PlantInputs, schedule: np.ndarray) -> Totals:
        """The totals of emissions and matching, for the power that reaches the electrolyser."""
        efficiency = inputs.get("round_trip_efficiency", 1.0)
        schedule, table = attribute(schedule, self.conditions.table, efficiency)
        conditions = replace(self.conditions, table=table)
        follower = Dispatcher(conditions, self.curve, self.stages, plan=schedule)
        totals = follower.dispatch(_block_of_one(inputs))
        return {name: totals[name] for name in ATTRIBUTED}

    def _true_curve(self, inputs: PlantInputs) -> Array:
        """A row of loads, and one of the true output at each."""
        if self.curve.size and inputs["rated_mw"]:
            return self.curve[:2] * inputs["rated_mw"]
        straight_line = [0.0, inputs["max_mw"] + 1]
        return np.array([straight_line, straight_line])

    def _rule_levels(self, inputs: PlantInputs) -> Array:
        """The battery's levels under the rule."""
        log = np.empty(len(self.conditions.table), SCHEDULE)
        Dispatcher(self.conditions, self.curve, self.stages, log).dispatch(_block_of_one(inputs))
        return np.append(0.0, log["battery_reserve"] / inputs["round_trip_efficiency"] ** 0.5)

    def _mean_year(self, by_weather_year: Array) -> Array:
        """A total's mean over the weather years, each weighted by its number of steps."""
        steps = np.diff(self.conditions.bounds)
        return np.average(by_weather_year, axis=0, weights=steps, keepdims=True)


def _block_of_one(inputs: PlantInputs) -> Inputs:
    return {name: np.array([value]) for name, value in inputs.items()}
