"""The dispatch rule, compiled. This is the only copy of it.

In go tiles of designs and one weather year of `SERIES` (see `layout`). Out come each design's
`TOTALS`, shaped (totals, months, designs). The same loop also adds up an optimal plan, which it
then follows in place of the rule.

Time is the outer loop. Each stage of a step is a loop over the lanes of a tile, with no branch in
it, which the compiler turns into vector instructions. That is why a stage reads a value before it
chooses between two with `a if condition else b`. A stage that a plant does not need is skipped
once a step, and not once a design.
"""

from typing import Any

import numpy as np

from hylib.plant.engine import layout, limits
from hylib.plant.engine.compiled import compiled, inlined
from hylib.plant.engine.incentives import hours
from hylib.plant.engine.incentives.hours import add_exempt, add_output, rate_hour
from hylib.plant.engine.layout import LANES, SLACK, TOTALS, Stages, Step, read_step
from hylib.plant.engine.limits import most_bought, most_load
from hylib.types import Array

_LOAD = TOTALS.index("load")
_OUTPUT = TOTALS.index("output")
# The rows of `performance.curve_tables`.
_OUTPUT_AT_LOAD = 1
_LOAD_FOR_OUTPUT = 2
_SHORT = 1e-6  # a step is short if it misses more than this share of its demand; less is rounding


@compiled(layout)
def start(tiles: Any, count: int, step_hours: float) -> None:
    """Make ready the first `count` designs of `tiles`, whose `INPUTS` are filled in."""
    for design in range(count):
        tile = tiles[design // LANES]
        lane = design % LANES
        # With no minimum load, a load must still be above rounding error to count as running.
        least = SLACK * (1 + tile.rated_mw[lane])
        tile.min_mw[lane] = max(tile.min_mw[lane] * (1 - SLACK), least)
        tile.nearly_max_mw[lane] = max(tile.max_mw[lane] * (1 - SLACK), SLACK)
        tile.highest_mw[lane] = max(tile.max_mw[lane], tile.overload_mw[lane])
        one_way_efficiency = np.sqrt(tile.round_trip_efficiency[lane])
        tile.full_reserve[lane] = tile.battery_mwh[lane] * one_way_efficiency / step_hours
        tile.charge_per_reserve[lane] = 1 / tile.round_trip_efficiency[lane]
        tile.storable_mw[lane] = np.inf
        tile.steps_rested[lane] = np.inf


@compiled(layout, limits, hours)
def dispatch(
    tiles: Any,
    count: int,
    series: Any,
    step_hours: float,
    curve: Array,
    stages: Stages,
    later_demand: Array,
    plan: Any,
    log: Any,
    numbers: Array,
    totals: Array,
) -> None:
    """Run the first `count` designs of `tiles` through one weather year, from where they stand.

    `curve` is from `performance.curve_tables`. `later_demand` is the demand series summed over all
    that follows each step. `plan` and `log` are `SCHEDULE` arrays, and either may be empty: the one
    design follows the plan, and the first design's steps are written to the log. `numbers` is
    `tiles` as plain numbers. The sums are added to `totals`, which has one month unless there is
    matching.
    """
    has_curve = curve.shape[1] > 0
    has_plan = len(plan) > 0
    has_log = len(log) > 0
    counts_output = stages.store or has_curve or has_log or stages.rates_each_hour
    is_simple = not (counts_output or stages.overload or stages.market)
    steps_per_hour = np.floor(1 / step_hours + 1e-9)

    for number in range(len(tiles)):
        tile = tiles[number]
        first = number * LANES
        lanes = min(count - first, LANES)
        month = int(series[0].month) if stages.matching else 0
        for t in range(len(series)):
            step = read_step(series[t])
            if is_simple:
                _share_power(tile, lanes, step, False)
                continue
            if stages.matching and step.month != month:
                _move_totals(numbers[number], lanes, totals, month, first)
                month = int(step.month)

            if has_plan:
                _follow_plan(tile, plan[t])
            else:
                if stages.overload:
                    _allow_overload(tile, lanes, steps_per_hour)
                if stages.store:
                    _find_storable(tile, lanes, step, step_hours)
                    if has_curve:
                        storable = tile.storable_mw
                        _look_up(storable, storable, tile.rated_mw, lanes, curve, _LOAD_FOR_OUTPUT)
                _share_power(tile, lanes, step, True)
                if stages.overload:
                    _time_overload(tile, lanes, steps_per_hour)
                if stages.market:
                    _sell_surplus(tile, lanes, step)

            if counts_output:
                if has_curve:
                    _look_up(tile.output, tile.load, tile.rated_mw, lanes, curve, _OUTPUT_AT_LOAD)
                else:
                    _output_equals_load(tile, lanes)
                if stages.store:
                    _deliver_and_store(tile, lanes, step, later_demand[t], step_hours)
                _count_output(tile, lanes)

            if stages.market:
                _count_trades(tile, lanes, step)
            if stages.exempts_cheap_power:
                add_exempt(tile, lanes, step)
            if stages.rates_each_hour:
                add_output(tile, lanes)
            if stages.matching and step.ends_hour:
                if stages.scheme:
                    rate_hour(tile, lanes, step, stages)
                _close_hour(tile, lanes)
            if has_log:
                _write_log(tile, log[t])

        # With no matching, no hour was closed, and the hour's sums are those of the whole year.
        _close_hour(tile, lanes)
        _move_totals(numbers[number], lanes, totals, month, first)
    if not counts_output:
        totals[_OUTPUT] = totals[_LOAD]


@inlined
def _share_power(tile: Any, lanes: int, step: Step, with_stages: bool) -> None:
    """Feed the electrolyser from the farms, then the battery, then the grid; store what is left.

    `with_stages` is a constant at each call, so that a simple plant gets a loop without the lines
    that serve the other stages.
    """
    for lane in range(lanes):
        generation = tile.solar_mw[lane] * step.solar + tile.wind_mw[lane] * step.wind
        reserve = tile.battery_reserve[lane]
        battery_available = min(tile.battery_mw[lane], reserve)

        load = generation + battery_available
        grid_available = 0.0
        if with_stages:
            grid_available = most_bought(tile, lane, step)
            steady_load = min(load + grid_available, tile.max_mw[lane])
            overload = min(generation, tile.allowed_overload_mw[lane])
            load = min(max(steady_load, overload), tile.storable_mw[lane])
        load = min(load, most_load(tile, lane, step))
        running = load >= tile.min_mw[lane]
        load = load if running else 0.0

        from_farms = min(load, generation)
        discharge = min(load - from_farms, battery_available)
        room = (tile.full_reserve[lane] - reserve) * tile.charge_per_reserve[lane]
        charge = min(generation - from_farms, min(tile.battery_mw[lane], room))
        surplus = generation - from_farms - charge
        reserve = reserve - discharge + charge * tile.round_trip_efficiency[lane]
        tile.battery_reserve[lane] = min(reserve, tile.full_reserve[lane])

        tile.total_load[lane] += load
        tile.total_surplus[lane] += surplus
        tile.total_discharged[lane] += discharge
        tile.total_running[lane] += 1.0 if running else 0.0
        tile.total_at_maximum[lane] += 1.0 if load >= tile.nearly_max_mw[lane] else 0.0
        if with_stages:
            tile.load[lane] = load
            tile.surplus[lane] = surplus
            tile.battery_output[lane] = discharge - charge
            tile.bought[lane] = min(load - from_farms - discharge, grid_available)


@inlined
def _follow_plan(tile: Any, planned: Any) -> None:
    """Take the first design's power flows from a record of its plan."""
    tile.load[0] = planned.load
    tile.surplus[0] = planned.surplus
    tile.bought[0] = planned.bought
    tile.sold[0] = planned.sold
    tile.battery_output[0] = planned.battery_output
    tile.battery_reserve[0] = planned.battery_reserve
    tile.total_load[0] += planned.load
    tile.total_surplus[0] += planned.surplus
    tile.total_discharged[0] += max(planned.battery_output, 0.0)
    tile.total_running[0] += 1.0 if planned.load >= tile.min_mw[0] else 0.0
    tile.total_at_maximum[0] += 1.0 if planned.load >= tile.nearly_max_mw[0] else 0.0


@inlined
def _allow_overload(tile: Any, lanes: int, steps_per_hour: float) -> None:
    """Allow overload within its first hour or after a rest, while the year's allowance lasts."""
    for lane in range(lanes):
        so_far = tile.steps_overloaded[lane]
        under_way = (so_far > 0) & (so_far < steps_per_hour)
        rested = tile.steps_rested[lane] >= tile.cooldown_steps[lane]
        allowed = (under_way | rested) & (tile.overload_steps_left[lane] >= 1)
        overload_mw = tile.overload_mw[lane]
        tile.allowed_overload_mw[lane] = overload_mw if allowed else 0.0


@inlined
def _time_overload(tile: Any, lanes: int, steps_per_hour: float) -> None:
    """Count the step as one of overload, or one of rest."""
    for lane in range(lanes):
        overloaded = tile.load[lane] > tile.max_mw[lane] * (1 + SLACK)
        so_far = tile.steps_overloaded[lane]
        so_far = so_far if so_far < steps_per_hour else 0.0  # a whole hour ends an overload
        rested = tile.steps_rested[lane]
        tile.steps_overloaded[lane] = so_far + 1 if overloaded else 0.0
        tile.steps_rested[lane] = 0.0 if overloaded else rested + 1
        tile.total_overloaded[lane] += 1.0 if overloaded else 0.0
        tile.overload_steps_left[lane] -= 1.0 if overloaded else 0.0


@inlined
def _find_storable(tile: Any, lanes: int, step: Step, step_hours: float) -> None:
    """Find the most output that can be delivered or stored."""
    for lane in range(lanes):
        room_kg = tile.store_kg[lane] - tile.store_level[lane]
        kg_per_hour = room_kg / step_hours + step.demand * tile.demand_scale[lane]
        tile.storable_mw[lane] = kg_per_hour / tile.kg_per_mwh[lane]


@inlined
def _output_equals_load(tile: Any, lanes: int) -> None:
    for lane in range(lanes):
        tile.output[lane] = tile.load[lane]


@inlined
def _look_up(result: Array, value: Array, rated: Array, lanes: int, curve: Array, row: int) -> None:
    """Interpolate in a row of `curve`, along the even grid in row 0. All are shares of `rated`."""
    last = curve.shape[1] - 1
    points_per_unit = 1 / curve[0, 1]
    for lane in range(lanes):
        position = min(value[lane] / max(rated[lane], SLACK) * points_per_unit, last)
        below = min(int(position), last - 1)
        lower = curve[row, below]
        upper = curve[row, below + 1]
        result[lane] = (lower + (upper - lower) * (position - below)) * rated[lane]


@inlined
def _deliver_and_store(
    tile: Any, lanes: int, step: Step, later_demand: float, step_hours: float
) -> None:
    """Deliver the hydrogen that is wanted, and store the rest."""
    for lane in range(lanes):
        kg_per_mwh = tile.kg_per_mwh[lane]
        demand_scale = tile.demand_scale[lane]
        demand = step.demand * demand_scale
        net_kg_per_hour = tile.output[lane] * kg_per_mwh - demand
        level = tile.store_level[lane] + net_kg_per_hour * step_hours
        highest = min(tile.store_kg[lane], tile.closing_limit[lane] + later_demand * demand_scale)
        # The error of reading a curve from a table can overfill the store, and the minimum load
        # can keep it from ending just as it began. That little is not counted as made.
        tile.output[lane] -= max(level - highest, 0.0) / (step_hours * kg_per_mwh)
        unserved = max(-level, 0.0) / step_hours
        tile.unserved[lane] = unserved
        tile.store_level[lane] = min(max(level, 0.0), highest)
        tile.total_unserved[lane] += unserved
        tile.total_short[lane] += 1.0 if (demand > 0) & (unserved > _SHORT * demand) else 0.0


@inlined
def _count_output(tile: Any, lanes: int) -> None:
    for lane in range(lanes):
        tile.total_output[lane] += tile.output[lane]


@inlined
def _sell_surplus(tile: Any, lanes: int, step: Step) -> None:
    """Sell the surplus up to the export limit, unless its price is negative."""
    for lane in range(lanes):
        sellable = min(tile.surplus[lane], tile.export_mw[lane])
        tile.sold[lane] = sellable if step.price >= 0 else 0.0


@inlined
def _count_trades(tile: Any, lanes: int, step: Step) -> None:
    for lane in range(lanes):
        bought = tile.bought[lane]
        sold = tile.sold[lane]
        tile.total_purchase_cost[lane] += bought * step.price
        tile.total_sales_revenue[lane] += sold * step.price
        tile.hour_bought[lane] += bought
        tile.hour_sold[lane] += sold
        tile.hour_emitted[lane] += bought * step.intensity


@inlined
def _close_hour(tile: Any, lanes: int) -> None:
    """Add the hour's trades to the totals, with the purchases that its sales did not offset."""
    for lane in range(lanes):
        bought = tile.hour_bought[lane]
        sold = tile.hour_sold[lane]
        tile.total_bought[lane] += bought
        tile.total_sold[lane] += sold
        tile.total_emitted[lane] += tile.hour_emitted[lane]
        tile.total_unmatched[lane] += max(bought - sold, 0.0)
        tile.hour_bought[lane] = 0.0
        tile.hour_sold[lane] = 0.0
        tile.hour_emitted[lane] = 0.0


@inlined
def _move_totals(numbers: Array, lanes: int, totals: Array, month: int, first: int) -> None:
    """Move a tile's totals, which are its first rows of `numbers`, to their month in `totals`."""
    for row in range(len(totals)):
        for lane in range(lanes):
            totals[row, month, first + lane] += numbers[row, lane]
            numbers[row, lane] = 0.0


@inlined
def _write_log(tile: Any, logged: Any) -> None:
    logged.load = tile.load[0]
    logged.surplus = tile.surplus[0]
    logged.bought = tile.bought[0]
    logged.sold = tile.sold[0]
    logged.battery_output = tile.battery_output[0]
    logged.battery_reserve = tile.battery_reserve[0]
    logged.output = tile.output[0]
    logged.unserved = tile.unserved[0]
    logged.store_level = tile.store_level[0]
