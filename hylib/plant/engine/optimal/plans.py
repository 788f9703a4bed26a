"""One plant's plan for all the weather years, and a bound that no plan can beat.

In go the plant, its part-load `Curve` and its `Steps`, in the units of `step`. Out comes a `Plan`.
Levels are arrays with one more value than there are steps: the level before each, and the last.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hylib.plant.engine.layout import SCHEDULE
from hylib.plant.engine.optimal import options
from hylib.plant.engine.optimal.programme import two_stores
from hylib.plant.engine.optimal.schedule import (
    battery_flows,
    best_loads,
    round_to_minimum,
    write_schedule,
)
from hylib.plant.engine.optimal.step import Curve, Plant, Steps
from hylib.plant.engine.optimal.store import Options, cheapest
from hylib.types import Array

_CURVE_POINTS = 9
_PRIORITY = 1000  # demand is worth this many times the dearest power, so it comes before cost
_NO_LOAD = Curve((0.0, 0.0), (0.0, 0.0))


class Plan(NamedTuple):
    """A `SCHEDULE` for the kernel to follow, and the bounds on it.

    If the load could be any fraction, the steps' costs less the value of their output could sum to
    `least_cost`, and demand could be short by as little as `least_shortfall`.
    """

    schedule: np.ndarray
    least_cost: float
    least_shortfall: float = 0.0


class Customer(NamedTuple):
    """An offtake and its store, in MW of output; and the true output at each of many loads."""

    demand: Array
    capacity: float
    loads: Array
    outputs: Array

    def load_for(self, output: Array) -> Array:
        """The least load that makes each output."""
        return np.interp(output, np.maximum.accumulate(self.outputs), self.loads)

    def shortfall(self, plan: Plan) -> float:
        """The demand that a plan does not make."""
        made = np.interp(plan.schedule["load"], self.loads, self.outputs)
        return self.demand.sum() - made.sum()


def envelope(loads: Array, outputs: Array, least: float, most: float) -> Curve:
    """A few points on the concave envelope of output against load, between two loads."""
    if len(loads) == 2:  # a straight line
        return Curve((least, most), (least, most))
    load = np.linspace(least, most, 361)
    output = np.interp(load, loads, outputs)
    chosen = [0, len(load) - 1]
    while len(chosen) < _CURVE_POINTS:
        above = output - np.interp(load, load[chosen], output[chosen])
        chosen = sorted([*chosen, int(above.argmax())])
    return Curve(tuple(load[chosen].tolist()), tuple(output[chosen].tolist()))


def for_profit(plant: Plant, curve: Curve, steps: Steps) -> Plan:
    """Make the most of output at `plant.value`, plus sales, less purchases."""
    if not has_battery(plant):
        return Plan(*_follow(plant, curve, steps, _idle_battery(steps)))
    battery_options = Options(*options.for_battery(plant, curve, steps))
    levels, least_cost = cheapest(battery_options, plant.battery_capacity, False)
    del battery_options  # so that its memory serves again, and none is asked of the system
    schedule, _ = _follow(plant, curve, steps, levels)
    return Plan(schedule, least_cost)


def power_only_costs(plant: Plant, steps: Steps) -> Array:
    """Each step's purchases less sales, when the farms and battery trade with no electrolyser."""
    levels = _idle_battery(steps)
    if has_battery(plant):
        battery_options = Options(*options.for_battery_alone(plant, steps))
        levels, _ = cheapest(battery_options, plant.battery_capacity, False)
    charging, _ = battery_flows(plant, _NO_LOAD, steps, levels)
    _, _, costs = best_loads(plant, _NO_LOAD, steps, charging)
    return costs


def for_demand(
    plant: Plant,
    curve: Curve,
    steps: Steps,
    customer: Customer,
    rule_levels: Callable[[], Array],
    exact: bool,
) -> Plan:
    """Meet all the demand that can be met, at least cost.

    `rule_levels` gives the battery's levels under the rule, which are tried if the plan falls
    short. A battery and a store together are planned at once if `exact`, and otherwise in turn.
    """
    plant = plant._replace(value=_PRIORITY * dearest_power(plant, curve, steps))

    def with_battery_at(levels: Array) -> Plan:
        return _fill_store(plant, curve, steps, customer, levels)

    def as_under_the_rule() -> Plan:
        return with_battery_at(rule_levels())

    if not customer.capacity:
        return _without_store(plant, curve, steps, customer)
    if not (has_battery(plant) and curve.load[-1]):
        return with_battery_at(_idle_battery(steps))

    if exact:
        from_no_load = envelope(customer.loads, customer.outputs, 0.0, curve.load[-1])
        levels, cost, shortfall = two_stores(
            plant, from_no_load, steps, customer.demand, customer.capacity
        )
        plan = Plan(with_battery_at(levels).schedule, cost, shortfall)
        # The battery may have been meant for loads too small to run at.
        return _or_else(plan, as_under_the_rule, customer)

    # First the store, with the battery idle unless demand needs it. Then the battery, with the
    # loads fixed: output is worth so much that each step runs at its cap.
    plan = with_battery_at(_idle_battery(steps))._replace(least_shortfall=0.0)
    plan = _or_else(plan, as_under_the_rule, customer)
    with_trading = for_profit(plant, curve, _capped(steps, plan.schedule["load"]))
    return plan._replace(schedule=with_trading.schedule)


def has_battery(plant: Plant) -> bool:
    """Whether the battery can both move and hold energy."""
    return plant.battery_mw > 0 and plant.battery_capacity > 0


def dearest_power(plant: Plant, curve: Curve, steps: Steps) -> float:
    """More than a MWh can cost, with its charges and the cost of running at full load."""
    running = plant.running_cost / curve.load[-1] if curve.load[-1] else 0.0
    highest_price = float(np.abs(steps.price).max())
    return 1 + highest_price + plant.network_charge + plant.farm_charge + running


def _idle_battery(steps: Steps) -> Array:
    return np.zeros(len(steps.price) + 1)


def _follow(plant: Plant, curve: Curve, steps: Steps, levels: Array) -> tuple[np.ndarray, float]:
    """The best schedule while the battery follows `levels`, and its net cost."""
    charging, reached = battery_flows(plant, curve, steps, levels)
    loads, _, costs = best_loads(plant, curve, steps, charging)
    schedule = np.empty(len(loads), SCHEDULE)
    write_schedule(plant, steps, loads, charging, reached, schedule)
    return schedule, costs.sum()


def _capped(steps: Steps, load: Array) -> Steps:
    """The same steps, with no more than this load in each."""
    return steps._replace(most_load=np.minimum(steps.most_load, load))


def _without_store(plant: Plant, curve: Curve, steps: Steps, customer: Customer) -> Plan:
    """Make each step's demand within that step."""
    steps = _capped(steps, customer.load_for(customer.demand))
    plan = for_profit(plant, curve, steps)
    # The bound mixes the cost with the value of the demand met. Doubling that value parts them.
    doubled = for_profit(plant._replace(value=2 * plant.value), curve, steps)
    met = (plan.least_cost - doubled.least_cost) / plant.value
    shortfall = max(customer.demand.sum() - met, 0.0)
    return Plan(plan.schedule, plan.least_cost + plant.value * met, shortfall)


def _fill_store(
    plant: Plant, curve: Curve, steps: Steps, customer: Customer, battery_levels: Array
) -> Plan:
    """The hydrogen store's best plan, while the battery follows its levels."""
    store_options, most_output = _store_options(plant, curve, steps, customer, battery_levels)
    least_output = curve.output[0]
    demand = customer.demand

    def plan_within(capacity: float) -> Plan:
        stored, cost = cheapest(store_options, capacity, True)
        output = np.minimum(np.diff(stored) + demand, most_output)
        shortfall = demand.sum() - output.sum()
        output = round_to_minimum(
            output, least_output, most_output, demand, customer.capacity, stored[0]
        )
        load = np.where(output > 0, np.maximum(customer.load_for(output), curve.load[0]), 0.0)
        # Output is worth so much that each step runs at its cap.
        schedule, _ = _follow(plant, curve, _capped(steps, load), battery_levels)
        return Plan(schedule, cost - plant.value * shortfall, shortfall)

    # A full store has no room to round a load up to the minimum. If that costs a delivery, try
    # again with that much room kept free.
    with_room = max(customer.capacity - least_output, 0.0)
    return _or_else(plan_within(customer.capacity), lambda: plan_within(with_room), customer)


def _store_options(
    plant: Plant, curve: Curve, steps: Steps, customer: Customer, battery_levels: Array
) -> tuple[Options, Array]:
    """What each step offers the hydrogen store, and the most output that each can make."""
    change = np.diff(battery_levels)
    charging = np.where(change > 0, change / plant.efficiency, change * plant.efficiency)
    loads, costs = options.for_load(plant, np.array(curve.load), steps, charging)
    outputs = np.interp(loads, customer.loads, customer.outputs)
    order = np.argsort(outputs, axis=1, kind="stable")
    outputs = np.take_along_axis(outputs, order, 1)
    costs = np.take_along_axis(costs, order, 1)
    most_output = outputs[:, -1].copy()

    # Each option delivers the demand and stores the rest. One more makes the most and delivers
    # none of it, which costs the demand's value.
    changes = np.column_stack([outputs - customer.demand[:, None], most_output])
    costs = np.column_stack([costs, costs[:, -1] + plant.value * customer.demand])
    starts = np.arange(0, changes.size + 1, changes.shape[1], dtype=np.uint32)
    return Options(starts, changes.ravel(), costs.ravel()), most_output


def _or_else(plan: Plan, another: Callable[[], Plan], customer: Customer) -> Plan:
    """A plan or, if it misses more demand than its bound, another that misses less."""
    missed = customer.shortfall(plan) - 1e-9 * customer.demand.sum()
    if missed <= plan.least_shortfall:
        return plan
    other = another()
    return plan._replace(schedule=other.schedule) if customer.shortfall(other) < missed else plan
