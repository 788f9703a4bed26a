"""A battery and a hydrogen store together, as a linear programme for SciPy's HiGHS.

In go one plant, its `Steps` and its demand. Out come the battery's levels, and bounds on the cost
and the shortfall. Each variable has one value a step, from 0 up to its limit.
"""

from typing import Any, NamedTuple

import numpy as np

from hylib.errors import InputError
from hylib.plant.engine.optimal.step import Curve, Plant, Steps
from hylib.types import Array, Numeric


class _Variable(NamedTuple):
    """Its unit cost and limit, and the matrix of its part in each of the three balances."""

    cost: Numeric
    limit: Numeric
    power: Any = None
    battery: Any = None
    hydrogen: Any = None


def two_stores(
    plant: Plant, curve: Curve, steps: Steps, demand: Array, capacity: float
) -> tuple[Array, float, float]:
    """The battery's levels, and the least cost and shortfall, if the load could be any fraction.

    `curve` starts at no load, and the cost of running is spread over the load. Demand that is not
    met costs `plant.value`, which is left out of the cost returned.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    count = len(steps.price)
    price = steps.price
    sellable = np.minimum(steps.farm_mw, plant.export_mw) * (price >= 0)
    one = sparse.eye_array(count)
    rise = one - sparse.eye_array(count, k=-1)
    cyclic_rise = rise - sparse.eye_array(count, k=count - 1)

    # The farms are taken to sell all that they can, so power taken from that costs the spot price.
    variables = {
        "battery level": _Variable(0, plant.battery_capacity, battery=-rise),
        "unserved": _Variable(plant.value, demand, hydrogen=one),
        "store level": _Variable(0, capacity, hydrogen=-cyclic_rise),
        "from curtailed": _Variable(plant.farm_charge, steps.farm_mw - sellable, power=one),
        "from sellable": _Variable(plant.farm_charge + price, sellable, power=one),
        "bought": _Variable(price + plant.network_charge, steps.most_bought, power=one),
        "battery sells": _Variable(-price, plant.export_mw - sellable, power=-one),
        "battery sells in place of the farms": _Variable(0, sellable, power=-one),
        "charge": _Variable(0, plant.battery_mw, power=-one, battery=plant.efficiency * one),
        "discharge": _Variable(0, plant.battery_mw, power=one, battery=-one / plant.efficiency),
    }
    for point in range(1, len(curve.load)):
        start = curve.load[point - 1]
        width = curve.load[point] - start
        if width > 0:
            slope = (curve.output[point] - curve.output[point - 1]) / width
            variables[f"load up to point {point}"] = _Variable(
                cost=plant.running_cost / curve.load[-1],
                limit=np.clip(steps.most_load - start, 0, width),
                power=-one,
                hydrogen=one * slope,
            )

    columns = list(variables.values())
    costs = np.concatenate([np.broadcast_to(column.cost, count) for column in columns])
    limits = np.concatenate([np.broadcast_to(column.limit, count) for column in columns])
    balances = [
        [column.power for column in columns],
        [column.battery for column in columns],
        [column.hydrogen for column in columns],
    ]
    found = linprog(
        costs,
        A_eq=sparse.block_array(balances),
        b_eq=np.concatenate([np.zeros(2 * count), demand]),
        bounds=np.column_stack([np.zeros_like(limits), limits]),
    )
    if not found.success:
        raise InputError(
            f"HiGHS found no dispatch for this battery and hydrogen store ({found.message}): "
            'check their sizes, or set market.dispatch = "rule"'
        )
    solution = dict(zip(variables, found.x.reshape(-1, count), strict=True))
    shortfall = solution["unserved"].sum()
    cost = found.fun - plant.value * shortfall - sellable @ price
    return np.append(0.0, solution["battery level"]), cost, shortfall
