"""What a block of designs does in each year: its energy, hydrogen and wear.

In go the designs and their series. Out come named flows, each of which broadcasts to (weather
years, designs, operating years). The names are the columns of `result.annual`.
"""

from collections.abc import Callable
from typing import NamedTuple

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
from hylib.plant.engine.optimal.planner import Planner, Trading
from hylib.plant.engine.performance import compressor_share, curve_tables, kg_per_mwh
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import by_operating_year
from hylib.types import HOURS_PER_YEAR, Numeric

Flows = dict[str, Numeric]

#: The periods within which exports can offset purchases.
MATCHING_PERIODS = ("hourly", "monthly", "yearly")


class Operation(NamedTuple):
    """The flows, the dispatch's totals from which they come, and the stack's yield in each year."""

    flows: Flows
    totals: Totals
    kg_per_mwh: Numeric
    #: Gives the totals of the same dispatch, with other values for some of the kernel's inputs.
    totals_with: Callable[..., Totals]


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
    flows = _energy_flows(designs, totals, generation_mwh(conditions, capacities))
    flows["hydrogen_kg"] = totals["output"] * stack_yield
    flows["stack_wear"] = wear
    flows["stacks_replaced"] = worn_out * (designs.years < designs["finance.life_years"])
    if designs.scenario.market:
        flows |= _market_flows(designs, totals)
    if designs.scenario.emissions:
        flows |= _emissions_flows(designs, totals)
    if designs.scenario.offtake:
        flows |= _offtake_flows(designs, conditions, totals, flows["hydrogen_kg"])
    return Operation(flows, totals, stack_yield, lambda **other: dispatcher.run(inputs | other))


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


def _energy_flows(designs: Designs, totals: Totals, generation: Numeric) -> Flows:
    compressor = compressor_share(designs)
    return {
        "generation_mwh": generation,
        "coupling_loss_mwh": generation * designs["supply.coupling_loss"],
        "electrolyser_mwh": totals["load"] / (1 + compressor),
        "compressor_mwh": totals["load"] * (compressor / (1 + compressor)),
        "surplus_mwh": totals["surplus"],
        "battery_output_mwh": totals["discharged"],
        "operating_hours": totals["running"],
        "full_load_hours": totals["at_maximum"],
        "overload_hours": totals["overloaded"],
    }


def _market_flows(designs: Designs, totals: Totals) -> Flows:
    return {
        "bought_mwh": totals["bought"],
        "sold_mwh": totals["sold"],
        "spot_cost": totals["purchase_cost"] * designs.price_scale,
        "spot_revenue": totals["sales_revenue"] * designs.price_scale,
    }


def _emissions_flows(designs: Designs, totals: Totals) -> Flows:
    if designs.scenario.market:
        net_by_month = totals["monthly_bought"] - totals["monthly_sold"]
    else:
        net_by_month = np.zeros(12)
    return {
        "emissions_t": totals["emitted"] * designs.get("emissions.intensity_t_per_mwh", 1),
        "unmatched_hourly_mwh": totals["unmatched"],
        "unmatched_monthly_mwh": np.maximum(net_by_month, 0).sum(axis=-1),
        "unmatched_yearly_mwh": np.maximum(net_by_month.sum(axis=-1), 0),
    }


def _offtake_flows(
    designs: Designs, conditions: Conditions, totals: Totals, hydrogen_kg: Numeric
) -> Flows:
    demand = designs.get("offtake.kg_per_hour", 1) * conditions.yearly_hours("demand")
    # In a plant that makes nothing, rounding would leave a trace of a delivery.
    makes_any = totals["output"].sum(axis=0) > 0

    # Flows are scaled to 8,760 hours, but what a year of another length leaves in the store is
    # not. So that part of the scaling is taken off the hydrogen made.
    hours = np.diff(conditions.bounds)[:, None, None] * conditions.step_hours
    gain = totals["closing_kg"] - totals["opening_kg"]
    overcounted = gain * (HOURS_PER_YEAR / hours - 1)
    return {
        "hydrogen_kg": np.maximum(hydrogen_kg - overcounted, 0),
        "demand_kg": demand,
        "delivered_kg": (demand - totals["unserved"]) * makes_any,
        "short_hours": totals["short"],
        "opening_store_kg": totals["opening_kg"],
        "closing_store_kg": totals["closing_kg"],
    }
