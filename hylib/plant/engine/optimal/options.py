"""What each step offers a store: the changes of level that it allows, and the cost of each.

In go one plant and its `Steps`. Out come flat arrays for `store.Options`. A step's cost is
piecewise linear in the change, so it is enough to list the changes at which that cost bends.
Compiled.
"""

import numpy as np

from hylib.plant.engine.compiled import compiled, inlined
from hylib.plant.engine.optimal import step
from hylib.plant.engine.optimal.step import (
    TINY,
    Curve,
    Plant,
    Steps,
    Supply,
    best_load,
    draw_at_value,
    make_supply,
    most_draw,
    power_cost,
    price_changes,
    slope_up_to,
)
from hylib.types import Array

_FRICTION = 1e-6  # a cost on what a battery moves, so that it does not cycle for nothing
_PRICE_CHANGES = 6  # the length of what `price_changes` gives


@compiled(step)
def for_battery(plant: Plant, curve: Curve, steps: Steps) -> tuple[np.ndarray, Array, Array]:
    """The battery's options, when the electrolyser runs at its best load beside each."""
    farm_mw, price, most_load, most_bought = steps
    most_options = 3 + _PRICE_CHANGES * (1 + len(curve.load))
    starts = np.zeros(len(price) + 1, np.uint32)
    changes = np.empty(len(price) * most_options)
    costs = np.empty(len(price) * most_options)
    flows = np.empty(most_options)
    count = 0
    for t in range(len(price)):
        supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
        highest_load = min(curve.load[-1], most_load[t])
        previous = -np.inf
        for position in range(_list_flows(plant, supply, curve, highest_load, flows)):
            charging = flows[position]
            if charging > previous + TINY:
                _, _, cost = best_load(plant, supply, curve, highest_load, charging)
                changes[count] = _change_of_level(plant, charging)
                costs[count] = cost + _FRICTION * abs(charging)
                count += 1
                previous = charging
        starts[t + 1] = count
    return starts, changes[:count], costs[:count]


@inlined
def _list_flows(
    plant: Plant, supply: Supply, curve: Curve, highest_load: float, flows: Array
) -> int:
    """Write the flows into the battery at which the cost bends, rising. Return how many."""
    most_discharge = min(plant.battery_mw, plant.battery_capacity * plant.efficiency)
    most_charge = min(plant.battery_mw, plant.battery_capacity / plant.efficiency)
    can_run = min(highest_load, most_draw(supply) + most_discharge) >= curve.load[0]
    outlet = plant.export_mw + (highest_load if can_run else 0.0)
    flows[0] = -min(most_discharge, outlet)
    flows[1] = 0.0
    flows[2] = min(most_charge, most_draw(supply))
    count = 3

    # The cost bends where the price of power changes while the load rests. A load that can be
    # stopped rests at 0, whatever the draw.
    if curve.load[0] > 0 or plant.running_cost > 0:
        count = _add_bends(plant, supply, 0.0, -np.inf, np.inf, flows, count)

    # Otherwise it rests at a point of its curve, while power is too dear for the stretch above that
    # point and cheap enough for the stretch below.
    highest_draw = np.inf
    for point in range(len(curve.load)):
        lowest_draw = -np.inf
        if point < len(curve.load) - 1:
            lowest_draw = draw_at_value(plant, supply, plant.value * slope_up_to(curve, point + 1))
        load = min(curve.load[point], highest_load)
        count = _add_bends(plant, supply, load, lowest_draw, highest_draw, flows, count)
        highest_draw = lowest_draw
    return count


@inlined
def _add_bends(
    plant: Plant,
    supply: Supply,
    load: float,
    lowest_draw: float,
    highest_draw: float,
    flows: Array,
    count: int,
) -> int:
    """Add the flows at which the price changes beside a resting load. Return the new count."""
    lowest_flow = flows[0]
    highest_flow = flows[count - 1]
    above = max(lowest_flow + load, lowest_draw - TINY)
    below = min(highest_flow + load, highest_draw + TINY)
    for draw in price_changes(plant, supply):
        flow = draw - load
        if (above < draw) & (draw < below) & (lowest_flow < flow) & (flow != 0):
            _insert_in_order(flows, count, flow)
            count += 1
            above = draw  # so that a change that is listed twice is added once
    return count


@inlined
def _insert_in_order(values: Array, count: int, value: float) -> None:
    """Put a value among the first `count`, which rise. It must be above the first of them."""
    position = count
    while values[position - 1] > value:
        values[position] = values[position - 1]
        position -= 1
    values[position] = value


@compiled(step)
def for_battery_alone(plant: Plant, steps: Steps) -> tuple[np.ndarray, Array, Array]:
    """The battery's options with no load. Its few bends come in order, which is far quicker."""
    farm_mw, price, _, most_bought = steps
    changes = np.empty(_PRICE_CHANGES * len(price))
    costs = np.empty(_PRICE_CHANGES * len(price))
    most_discharge = min(
        plant.battery_mw, plant.battery_capacity * plant.efficiency, plant.export_mw
    )
    most_charge = min(plant.battery_mw, plant.battery_capacity / plant.efficiency)
    for t in range(len(price)):
        supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
        draws = price_changes(plant, supply)
        for bend in range(_PRICE_CHANGES):
            charging = min(max(draws[bend], -most_discharge), most_charge, most_draw(supply))
            position = _PRICE_CHANGES * t + bend
            changes[position] = _change_of_level(plant, charging)
            costs[position] = power_cost(plant, supply, charging) + _FRICTION * abs(charging)
    starts = np.arange(0, len(costs) + 1, _PRICE_CHANGES).astype(np.uint32)
    return starts, changes, costs


@inlined
def _change_of_level(plant: Plant, charging: float) -> float:
    return charging * (plant.efficiency if charging > 0 else 1 / plant.efficiency)


@compiled(step)
def for_load(plant: Plant, points: Array, steps: Steps, charging: Array) -> tuple[Array, Array]:
    """Loads and their costs beside a given flow into the battery: a row a step, in no order.

    They are no load, the loads at which the price of power changes, and a curve's `points`.
    """
    farm_mw, price, most_load, most_bought = steps
    loads = np.zeros((len(price), 1 + _PRICE_CHANGES + len(points)))
    costs = np.empty(loads.shape)
    for t in range(len(price)):
        supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
        highest = min(points[-1], most_load[t], most_draw(supply) - charging[t])
        can_run = highest >= points[0]
        if can_run:
            for bend, draw in enumerate(price_changes(plant, supply)):
                loads[t, 1 + bend] = min(max(draw - charging[t], points[0]), highest)
            for point in range(len(points)):
                loads[t, 1 + _PRICE_CHANGES + point] = min(points[point], highest)
        for option in range(loads.shape[1]):
            draw = max(loads[t, option] + charging[t], -plant.export_mw)
            costs[t, option] = power_cost(plant, supply, draw)
            if can_run and option > 0:
                costs[t, option] += plant.running_cost
    return loads, costs
