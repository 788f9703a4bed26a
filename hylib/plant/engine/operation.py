"""Run a block of designs through its life, as its farms and stacks age.

In go the designs and their series. Out comes an `Operation`, whose flows broadcast to (weather
years, designs, operating years).
"""

from functools import partial

import numpy as np

from hylib import electrolyser
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.dispatch import Dispatcher, Totals
from hylib.plant.engine.dispatch_inputs import (
    farm_capacities,
    generation_mwh,
    kernel_inputs,
    kernel_stages,
)
from hylib.plant.engine.flows import (
    Flows,
    Operation,
    emissions_flows,
    energy_flows,
    market_flows,
    offtake_flows,
)
from hylib.plant.engine.optimal.planner import Planner, Trading
from hylib.plant.engine.performance import curve_tables, kg_per_mwh
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import by_operating_year
from hylib.types import Numeric


def operate(designs: Designs, conditions: Conditions, trading: Trading | None = None) -> Operation:
    """Run the designs by the rule, or for the most profit on some `trading` terms."""
    dispatcher = make_dispatcher(designs, conditions, trading)
    capacities = farm_capacities(designs, designs.years - 1)
    degradation = designs["electrolyser.degradation_per_year"]

    # An aged stack fills a store more slowly, raises an hour's emissions per kg, and makes power
    # worth less to a trader. Its age in turn depends on the hours that it ran in earlier years.
    # So dispatch is repeated until the two agree. Each round gets at least one more year right.
    stages = dispatcher.stages
    age_changes_dispatch = stages.store or stages.rates_each_hour or trading is not None
    stack_health: Numeric = 1.0
    while True:
        assumed_health = stack_health
        inputs = dispatcher_inputs(designs, conditions, capacities, assumed_health, trading)
        totals = dispatcher.run(inputs)
        wear = _stack_wear(designs, totals)
        worn_out = electrolyser.replacements(wear)
        if np.any(degradation):
            stack_health = electrolyser.degraded(degradation, electrolyser.stack_age(worn_out))
        if not age_changes_dispatch or np.all(stack_health == assumed_health):
            break

    stack_yield = kg_per_mwh(designs, stack_health)
    flows = energy_flows(designs, totals, generation_mwh(conditions, capacities))
    flows["hydrogen_kg"] = totals["output"] * stack_yield
    flows["stack_wear"] = wear
    flows["stacks_replaced"] = worn_out * (designs.years < designs["finance.life_years"])
    if designs.scenario.market:
        flows |= market_flows(designs, totals)
    if designs.scenario.emissions:
        flows |= emissions_flows(designs, totals)
    if designs.scenario.offtake:
        flows |= offtake_flows(designs, conditions, totals, flows["hydrogen_kg"])
    return Operation(flows, totals, stack_yield, partial(_totals_with, dispatcher, inputs))


def _totals_with(dispatcher: Dispatcher, inputs: dict[str, Numeric], **other: Numeric) -> Totals:
    """Dispatch again with some other inputs. As a lambda, it would keep a result from pickling."""
    return dispatcher.run(inputs | other)


def make_dispatcher(
    designs: Designs, conditions: Conditions, trading: Trading | None = None
) -> Dispatcher:
    """The rule's dispatcher, or with `trading` terms the optimal planner."""
    stages = kernel_stages(designs.scenario, conditions)
    curve = curve_tables(designs.scenario.electrolyser.part_load)
    if trading:
        return Planner(conditions, curve, stages, made=trading.made, exact=trading.exact)
    return Dispatcher(conditions, curve, stages)


def dispatcher_inputs(
    designs: Designs,
    conditions: Conditions,
    capacities: Flows,
    stack_health: Numeric,
    trading: Trading | None,
) -> dict[str, Numeric]:
    """What `make_dispatcher`'s dispatcher takes, for farms and a stack of some age."""
    inputs = kernel_inputs(designs, conditions, capacities, stack_health)
    if trading:
        inputs |= trading.planner_inputs(designs, kg_per_mwh(designs, stack_health))
        inputs["import_mw"] = np.where(trading.may_buy, inputs["import_mw"], 0.0)
    return inputs


def _stack_wear(designs: Designs, totals: Totals) -> Numeric:
    """The share of a stack's life that each operating year uses."""
    max_degradation = designs["electrolyser.stack_max_degradation"]
    if max_degradation is not None:
        degradation = designs["electrolyser.degradation_per_year"]
        wear = 1 / electrolyser.years_to_degrade(degradation, max_degradation)
    else:
        life_hours = designs["electrolyser.stack_life_hours"]
        if designs.scenario.electrolyser.overload:
            overload_share = totals["overloaded"] / np.maximum(totals["running"], 1)
            life_lost = designs["electrolyser.overload.stack_wear"] * overload_share
            life_hours = life_hours * np.maximum(1 - life_lost, 0.01)
        wear = totals["running"] / life_hours
    return by_operating_year(designs, wear) * np.ones((1, designs.years.size))
