"""Turn a block of designs into what the kernel takes: its stages, and its `INPUTS`.

Each input is a number, or an array that broadcasts to (designs, operating years). It differs
between operating years only where the farms or the stack degrade.
"""

import numpy as np

from hylib import electrolyser
from hylib.errors import InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives import hours
from hylib.plant.engine.layout import LIMIT_KEYS, Stages
from hylib.plant.engine.performance import kg_per_mwh, max_draw_mw, rated_draw_mw
from hylib.plant.engine.series import Conditions
from hylib.plant.scenario import Scenario
from hylib.types import Numeric


def kernel_stages(scenario: Scenario, conditions: Conditions) -> Stages:
    """The parts of the kernel that a plant needs."""
    if scenario.electrolyser.overload and conditions.step_hours > 1:
        raise InputError(
            f"electrolyser.overload lasts an hour at most, and the series' step is "
            f"{conditions.step_hours:g} hours: give hourly series, or leave overload out"
        )
    stages = Stages(
        overload=scenario.electrolyser.overload is not None,
        market=scenario.market is not None,
        matching=scenario.market is not None and scenario.emissions is not None,
        store=scenario.offtake is not None,
    )
    return hours.kernel_stages(scenario, stages)


def farm_capacities(designs: Designs, age_years: Numeric) -> dict[str, Numeric]:
    """Each farm's MW at some age. A farm that does not degrade has one figure for its life."""
    capacities = {}
    for farm in designs.scenario.farms:
        capacity = designs[f"{farm}.capacity_mw"]
        degradation = designs[f"{farm}.degradation_per_year"]
        if np.any(degradation):
            capacity = capacity * electrolyser.degraded(degradation, age_years)
        capacities[farm] = capacity
    return capacities


def generation_mwh(conditions: Conditions, capacities: dict[str, Numeric]) -> Numeric:
    """What farms of these capacities make in each weather year."""
    return sum(mw * conditions.yearly_hours(farm) for farm, mw in capacities.items())


def power_inputs(designs: Designs, capacities: dict[str, Numeric]) -> dict[str, Numeric]:
    """The inputs of the farms, the battery and the grid connection."""
    scenario = designs.scenario
    arriving = 1 - designs["supply.coupling_loss"]
    inputs = {f"{farm}_mw": mw * arriving for farm, mw in capacities.items()}
    inputs |= {field: designs.get(key, 0.0) for field, key in LIMIT_KEYS.items()}
    if scenario.battery:
        power = designs["battery.power_mw"]
        usable_share = designs["battery.max_charge"] - designs["battery.min_charge"]
        inputs["battery_mw"] = power
        inputs["battery_mwh"] = power * designs["battery.duration_hours"] * usable_share
        inputs["round_trip_efficiency"] = designs["battery.round_trip_efficiency"]
    if scenario.market:
        inputs["strike_price"] = designs.get("market.strike_per_mwh", np.inf) / designs.price_scale
        inputs["import_mw"] = designs.get("market.import_limit_mw", np.inf)
        if scenario.supply.mode == "ppa":
            inputs["export_mw"] = 0.0  # the surplus is the seller's
        else:
            inputs["export_mw"] = designs.get("market.export_limit_mw", np.inf)
    return inputs


def kernel_inputs(
    designs: Designs, conditions: Conditions, capacities: dict[str, Numeric], stack_health: Numeric
) -> dict[str, Numeric]:
    """All the inputs. `stack_health` is the stack's yield as a share of a new one's."""
    scenario = designs.scenario
    rated = rated_draw_mw(designs)
    stack_yield = kg_per_mwh(designs, stack_health)
    inputs = power_inputs(designs, capacities)
    inputs["rated_mw"] = rated
    inputs["min_mw"] = rated * designs["electrolyser.min_load"]
    inputs["max_mw"] = max_draw_mw(designs)
    if scenario.electrolyser.overload:
        cooldown_steps = designs["electrolyser.overload.cooldown_hours"] / conditions.step_hours
        inputs["overload_mw"] = rated * designs["electrolyser.overload.max_load"]
        inputs["cooldown_steps"] = np.ceil(np.round(cooldown_steps, 9))
        inputs["overload_share"] = designs["electrolyser.overload.max_share"]
    if scenario.offtake:
        inputs["kg_per_mwh"] = stack_yield
        inputs["store_kg"] = designs.get("storage.capacity_t", 0) * 1000
        inputs["demand_scale"] = designs.get("offtake.kg_per_hour", 1)
    return inputs | hours.kernel_inputs(designs, stack_yield)


def dispatch_varies(designs: Designs, conditions: Conditions) -> bool:
    """Whether any of the keys that vary in a block reaches the kernel."""
    inputs = kernel_inputs(designs, conditions, farm_capacities(designs, 1), 1.0)
    return any(np.size(value) > 1 for value in inputs.values())
