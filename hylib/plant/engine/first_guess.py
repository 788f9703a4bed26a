"""A quick first guess at the break-even price under optimal dispatch, which saves a plan or two.

The guess is the price at which the new plant's margin would cover the costs that no dispatch
changes. The battery is taken to earn what it would with no electrolyser, so that its levels need
not be planned. In goes a block as the rule runs it. Out comes a price for each design.
"""

import numpy as np

from hylib.lcoh import ratio
from hylib.plant.engine.costed import Costed
from hylib.plant.engine.dispatch_inputs import farm_capacities
from hylib.plant.engine.operation import dispatcher_inputs, make_dispatcher
from hylib.plant.engine.optimal.planner import Planner, PlantInputs, Trading, each_plant
from hylib.plant.engine.optimal.plans import dearest_power
from hylib.plant.engine.optimal.schedule import best_loads
from hylib.plant.engine.power_only import PowerOnly
from hylib.types import HOURS_PER_YEAR, Array, Numeric

_TOLERANCE = 0.02
_MOST_ROUNDS = 30


def first_guess(rule: Costed, terms: Trading, power_only: PowerOnly, forgone: Numeric) -> Array:
    """The guess for each design, shaped (designs, 1). The price must cover a `forgone` profit."""
    designs = rule.designs
    planner = make_dispatcher(designs, rule.series, terms)
    assert isinstance(planner, Planner)

    def first_year(values: Numeric) -> Array:
        """The first operating year's values, with the designs as the last axis."""
        values = np.atleast_2d(values)[..., 0]
        return np.broadcast_to(values, (*values.shape[:-1], designs.size))

    inputs = dispatcher_inputs(designs, rule.series, farm_capacities(designs, 0), 1.0, terms)
    inputs = {name: first_year(value) for name, value in inputs.items()}
    totals = {
        name: first_year(total) for name, total in rule.operation.totals.items() if total.ndim == 3
    }
    output = totals["output"].mean(axis=0)
    # A value per kg, times this, is a value per MWh of output in the prices' currency.
    scale = first_year(rule.operation.kg_per_mwh / designs.price_scale)

    # What the rule's hydrogen must pay for in a year, beyond its own marginal cost.
    owed = rule.costs.total + forgone - terms.marginal.per_kg * rule.present_kg
    if_running = first_year(ratio(owed, rule.present_kg)) * scale * output
    if_idle = first_year(owed / rule.present(1.0) / designs.price_scale)
    owed = np.where(output > 0, if_running, if_idle)

    # Take off what depends on the dispatch: the cost of running, and the power sales given up.
    variable = planner.running_cost(inputs, totals) + first_year(power_only.spot_revenue)
    fixed_per_hour = (owed - variable.mean(axis=0)) / HOURS_PER_YEAR

    values = []
    for design, plant in enumerate(each_plant(inputs)):
        start = owed[design] / output[design] if output[design] else None
        values.append(_value_that_covers(planner, plant, fixed_per_hour[design], start))
    return (np.array(values) / scale)[:, None] + terms.marginal.per_kg


def _value_that_covers(
    planner: Planner, inputs: PlantInputs, fixed_per_hour: float, start: float | None
) -> float:
    """The value of a MWh of output at which the margin covers a fixed cost, by Newton's method."""
    plant = planner.plant(inputs)
    curve = planner.concave_curve(inputs)
    steps = planner.steps(inputs)
    farm_sales = np.minimum(steps.farm_mw, plant.export_mw) @ np.maximum(steps.price, 0)
    needed = fixed_per_hour + farm_sales / len(steps.price)
    no_charging = np.zeros(len(steps.price))

    value = 100 * dearest_power(plant, curve, steps) if start is None else start
    for _ in range(_MOST_ROUNDS):
        _, outputs, costs = best_loads(plant._replace(value=value), curve, steps, no_charging)
        margin = -costs.mean()
        change = (needed - margin) / outputs.mean() if outputs.any() else 0.0
        value += change
        if abs(change) <= _TOLERANCE * abs(value):
            break
    return value
