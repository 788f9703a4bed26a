"""Emissions attribution: where a trading plant's hydrogen gets its power.

Power that is bought counts when it reaches the electrolyser, and not at all if it is sold again.
Only the farms' own power offsets a purchase. In go a `SCHEDULE` and its `SERIES`. Out come copies
of both, from which the kernel can add up emissions and matching as it does under the rule.
"""

from typing import Any

import numpy as np

from hylib.plant.engine.compiled import compiled
from hylib.plant.engine.dispatch import MONTHLY

#: The totals that are taken from the attributed schedule.
ATTRIBUTED = (
    "emitted",
    "unmatched",
    "tier_1",
    "tier_2",
    "tier_3",
    "tier_4",
    *(f"monthly_{name}" for name in MONTHLY),
)

_TINY = 1e-9  # MW


@compiled()
def attribute(schedule: Any, series: Any, round_trip_efficiency: float) -> tuple[Any, Any]:
    """A schedule that buys only the load's grid power and sells only the farms', and its series.

    The load takes the farms' power first, then the battery's, and the battery takes the farms'
    next. What the battery gives is a fair sample of what it holds, and carries its losses. The
    series has the intensity of the load's grid power, and the highest price paid for any of it.
    """
    schedule = schedule.copy()
    series = series.copy()
    reserve = 0.0
    held_grid = 0.0  # the grid power in the battery, as it was bought
    held_emissions = 0.0
    held_price = -np.inf  # the highest paid for any of it
    for t in range(len(schedule)):
        row = schedule[t]
        price = series[t].price
        intensity = series[t].intensity
        discharge = max(row.battery_output, 0.0)
        charge = max(-row.battery_output, 0.0)

        # Share out the step's power.
        from_farms = row.load + row.sold - row.bought - row.battery_output
        load_left = max(row.load - from_farms, 0.0)
        farms_left = max(from_farms - row.load, 0.0)
        battery_to_load = min(load_left, discharge)
        grid_to_load = load_left - battery_to_load
        grid_to_battery = max(charge - farms_left, 0.0)

        # Each MW that the battery gives is this share of all that it holds.
        share = 1 / max(reserve, discharge, _TINY)
        stored_grid_to_load = held_grid * battery_to_load * share
        all_grid_to_load = grid_to_load + stored_grid_to_load
        farms_share = max(1 - held_grid * round_trip_efficiency * share, 0.0)
        row.bought = all_grid_to_load if all_grid_to_load > _TINY else 0.0
        row.sold = max(farms_left - charge, 0.0) + (discharge - battery_to_load) * farms_share
        if stored_grid_to_load > _TINY:
            emitted = grid_to_load * intensity + held_emissions * battery_to_load * share
            series[t].intensity = emitted / all_grid_to_load
            series[t].price = max(held_price, price) if grid_to_load > _TINY else held_price

        # Bring what the battery holds up to date.
        staying = 1 - discharge * share
        reserve = row.battery_reserve
        held_grid = held_grid * staying + grid_to_battery
        held_emissions = held_emissions * staying + grid_to_battery * intensity
        if held_grid <= _TINY:
            held_price = -np.inf
        elif grid_to_battery > _TINY:
            held_price = max(held_price, price)
    return schedule, series
