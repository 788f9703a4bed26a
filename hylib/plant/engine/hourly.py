"""One design in its first year of operation, step by step.

In go a block of one design and its series. Out comes the table `result.hourly`, with a row for each
step of all the weather years.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from hylib.plant.engine.designs import Designs
from hylib.plant.engine.dispatch_inputs import farm_capacities
from hylib.plant.engine.layout import SCHEDULE
from hylib.plant.engine.operation import dispatcher_inputs, make_dispatcher
from hylib.plant.engine.optimal.planner import Trading
from hylib.plant.engine.performance import compressor_share, kg_per_mwh
from hylib.plant.engine.series import Conditions


def first_year(
    design: Designs, conditions: Conditions, trading: Trading | None = None
) -> pd.DataFrame:
    """The flows of the new plant in each step, by the rule or on its `trading` terms."""
    scenario = design.scenario
    series = conditions.table
    capacities = farm_capacities(design, 0)
    if trading:
        trading = trading.in_first_year()
    log = np.empty(len(series), SCHEDULE)
    dispatcher = replace(make_dispatcher(design, conditions, trading), log=log)
    dispatcher.run(dispatcher_inputs(design, conditions, capacities, 1.0, trading))

    flows = {f"{farm}_mw": mw * series[farm] for farm, mw in capacities.items()}
    flows["generation_mw"] = sum(flows.values(), np.zeros(len(series)))
    if scenario.supply.coupling_loss:
        flows["coupling_loss_mw"] = flows["generation_mw"] * scenario.supply.coupling_loss
    flows["electrolyser_mw"] = log["load"] / (1 + compressor_share(design))
    if scenario.compression:
        flows["compressor_mw"] = log["load"] - flows["electrolyser_mw"]
    if scenario.battery:
        battery = scenario.battery
        lowest_mwh = battery.min_charge * battery.power_mw * battery.duration_hours
        deliverable_mwh = log["battery_reserve"] * conditions.step_hours
        usable_mwh = deliverable_mwh / np.sqrt(battery.round_trip_efficiency)
        flows["battery_charge_mw"] = np.maximum(-log["battery_output"], 0)
        flows["battery_discharge_mw"] = np.maximum(log["battery_output"], 0)
        flows["battery_level_mwh"] = lowest_mwh + usable_mwh
    flows["surplus_mw"] = log["surplus"]
    if scenario.market:
        flows["bought_mw"] = log["bought"]
        flows["sold_mw"] = log["sold"]
        flows["price_per_mwh"] = series["price"] * design.price_scale
    flows["hydrogen_kg_per_hour"] = log["output"] * kg_per_mwh(design)
    if scenario.offtake:
        demand = series["demand"] * design.get("offtake.kg_per_hour", 1)
        flows["demand_kg_per_hour"] = demand
        flows["delivered_kg_per_hour"] = demand - log["unserved"]
        flows["store_level_kg"] = log["store_level"]
    return pd.DataFrame(flows, conditions.index.rename("time"))
