"""What a block of designs costs to build, in real terms.

In go the designs. Out come named costs, each a number or a column of shape (designs, 1).
"""

from typing import NamedTuple

import numpy as np

from hylib.finance import construction_factor, scale_exponent, scaled_unit_cost
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.performance import max_draw_mw, peak_kg_per_hour
from hylib.types import Numeric

#: The item that carries earlier years' spending forward to year 0. Nobody is paid it.
CONSTRUCTION_TIME = "construction_time"
#: The costs of these parts are installed ones, so they bear no indirect costs.
_INSTALLED = ("compression", "storage")


class Capital(NamedTuple):
    """The costs that count in year 0."""

    #: The cost of each part that the owner buys, before indirect costs.
    equipment: dict[str, Numeric]
    #: Each capital item of the LCOH's breakdown.
    items: dict[str, Numeric]
    #: What it costs to build the plant, as if overnight, without contingency and with it.
    before_contingency: Numeric
    investment: Numeric


def capital_costs(designs: Designs) -> Capital:
    """The equipment, indirect costs, grid connection and contingency of each design."""
    scenario = designs.scenario
    equipment = _equipment(designs)
    items = {f"{part}_capex": cost for part, cost in equipment.items()}
    for indirect in ("epc", "land"):
        items[indirect] = sum(
            cost * designs[f"{part}.{indirect}_fraction"]
            for part, cost in equipment.items()
            if part not in _INSTALLED
        )
    if scenario.supply.mode != "standalone" or scenario.market:
        items["grid_connection"] = designs["supply.connection_cost"] + _sized_connection(designs)
    items["additional_upfront"] = designs["additional.upfront"]
    before_contingency = sum(items.values())
    items["contingency"] = before_contingency * designs["finance.contingency_fraction"]
    investment = before_contingency + items["contingency"]

    years = designs["finance.construction_years"]
    if np.any(years > 1):
        growth = construction_factor(designs["finance.discount_rate"], years) - 1
        items[CONSTRUCTION_TIME] = investment * np.where(years > 1, growth, 0.0)
    return Capital(equipment, items, before_contingency, investment)


def most_import_mw(designs: Designs) -> Numeric:
    """The most that the plant could draw from the grid. Overload buys nothing."""
    return max_draw_mw(designs) + _trading_battery_mw(designs)


def _most_export_mw(designs: Designs) -> Numeric:
    """The most that the plant could send to the grid."""
    if designs.scenario.supply.mode == "ppa":
        return 0.0  # the surplus is the seller's
    farm_mw = sum(designs[f"{farm}.capacity_mw"] for farm in designs.scenario.farms)
    return farm_mw * (1 - designs["supply.coupling_loss"]) + _trading_battery_mw(designs)


def _trading_battery_mw(designs: Designs) -> Numeric:
    """Under the rule, a battery neither buys nor sells."""
    return designs.get("battery.power_mw", 0.0) if designs["market.dispatch"] == "optimal" else 0.0


def _sized_connection(designs: Designs) -> Numeric:
    """The part of the grid connection's cost that grows with its size."""
    cost_per_kw = designs.get("market.connection_per_kw", 0.0)
    if not np.any(cost_per_kw):
        return 0.0
    import_mw = designs.get("market.import_limit_mw", most_import_mw(designs))
    export_mw = designs.get("market.export_limit_mw", _most_export_mw(designs))
    return cost_per_kw * 1000 * np.maximum(import_mw, export_mw)


def _equipment(designs: Designs) -> dict[str, Numeric]:
    scenario = designs.scenario
    owned_farms = () if scenario.supply.mode == "ppa" else scenario.farms
    equipment = {}
    for part in (*owned_farms, "electrolyser"):
        equipment[part] = _cost_per_kw(designs, part) * designs[f"{part}.capacity_mw"] * 1000
    if scenario.battery:
        energy_per_kw = designs["battery.duration_hours"] * designs["battery.capex_per_kwh"]
        per_kw = energy_per_kw + designs["battery.capex_per_kw"]
        equipment["battery"] = designs["battery.power_mw"] * 1000 * per_kw
    if scenario.compression:
        unit_cost = designs["compression.capex_per_kg_per_hour"]
        equipment["compression"] = peak_kg_per_hour(designs) * unit_cost
    if scenario.storage:
        capacity_kg = designs["storage.capacity_t"] * 1000
        equipment["storage"] = capacity_kg * designs["storage.capex_per_kg"]
    return equipment


def _cost_per_kw(designs: Designs, part: str) -> Numeric:
    """A farm's or the electrolyser's unit cost, after any economies of scale."""
    cost = designs[f"{part}.capex_per_kw"]
    if not designs[f"{part}.scale"]:
        return cost
    exponent = designs[f"{part}.scale.exponent"]
    if exponent is None:
        exponent = scale_exponent(designs[f"{part}.scale.reduction"], designs[f"{part}.scale.fold"])
    reference_mw = designs[f"{part}.scale.reference_mw"]
    return scaled_unit_cost(cost, designs[f"{part}.capacity_mw"], reference_mw, exponent)
