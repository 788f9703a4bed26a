"""Turn the levels that were planned for a store into flows that the plant can run. Compiled.

Levels are planned as if the load could be any fraction, so they may need repair where it is under
the minimum. In go one plant, its `Steps` and the levels. Out comes a `SCHEDULE` record a step.
"""

from typing import Any

import numpy as np

from hylib.plant.engine.compiled import compiled
from hylib.plant.engine.optimal import step
from hylib.plant.engine.optimal.step import (
    TINY,
    Curve,
    Plant,
    Steps,
    best_load,
    make_supply,
    most_draw,
    trades,
)
from hylib.types import Array


@compiled(step)
def battery_flows(plant: Plant, curve: Curve, steps: Steps, levels: Array) -> tuple[Array, Array]:
    """The flow into the battery in each step as it follows `levels`, and its level after each.

    A discharge that nothing can take, being under the minimum load, stays in the battery.
    """
    farm_mw, price, most_load, most_bought = steps
    charging = np.empty(len(price))
    reached = np.empty(len(price))
    loss = 1 / plant.efficiency
    level = 0.0
    for t in range(len(price)):
        change = min(max(levels[t + 1] - levels[t], -level), plant.battery_capacity - level)
        flow = change * (loss if change > 0 else plant.efficiency)
        if flow < -plant.export_mw:  # the load must take the rest
            supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
            highest_load = min(most_load[t], curve.load[-1])
            flow = max(flow, -plant.export_mw - highest_load)
            can_run = min(highest_load, most_draw(supply) - flow) >= curve.load[0] - TINY
            if not can_run:
                flow = -plant.export_mw
            change = flow * loss
        level += change
        charging[t] = flow
        reached[t] = level
    return charging, reached


@compiled(step)
def best_loads(
    plant: Plant, curve: Curve, steps: Steps, charging: Array
) -> tuple[Array, Array, Array]:
    """Each step's best load beside the flow into the battery, its output, and its net cost."""
    farm_mw, price, most_load, most_bought = steps
    loads = np.empty(len(price))
    outputs = np.empty(len(price))
    costs = np.empty(len(price))
    for t in range(len(price)):
        supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
        loads[t], outputs[t], costs[t] = best_load(plant, supply, curve, most_load[t], charging[t])
    return loads, outputs, costs


@compiled(step)
def write_schedule(
    plant: Plant, steps: Steps, loads: Array, charging: Array, levels: Array, schedule: Any
) -> None:
    """Fill in a schedule's power flows, given each step's load, charging and battery level."""
    farm_mw, price, _, most_bought = steps
    for t in range(len(price)):
        supply = make_supply(plant, farm_mw[t], price[t], most_bought[t])
        bought, from_farms, sold = trades(supply, loads[t] + charging[t])
        row = schedule[t]
        row.load = loads[t]
        row.surplus = max(farm_mw[t] - from_farms, 0.0)
        row.bought = bought
        row.sold = max(sold, 0.0)
        row.battery_output = -charging[t]
        row.battery_reserve = levels[t] * plant.efficiency


@compiled(step)
def round_to_minimum(
    planned: Array, least: float, most: Array, demand: Array, capacity: float, opening: float
) -> Array:
    """Outputs of 0, or from `least` to `most`, that keep a hydrogen store near to its plan.

    A small output is rounded up if the store has room, and less is made later. What is left out
    is made up in the next step that runs, or as soon as the customer would miss it.
    """
    outputs = np.zeros(len(planned))
    level = opening
    planned_level = opening
    for _ in range(2):  # the second lap starts with what the first leaves
        for t in range(len(planned)):
            wanted = planned[t] + planned_level - level
            would_be_missed = level + TINY < min(planned_level, demand[t])
            output = 0.0
            if wanted > TINY and (planned[t] > TINY or would_be_missed):
                output = min(max(wanted, least), most[t])
            output = min(output, capacity - level + demand[t])
            outputs[t] = output if output >= least - TINY else 0.0
            level = max(level + outputs[t] - demand[t], 0.0)
            planned_level = max(planned_level + planned[t] - demand[t], 0.0)
    return outputs
