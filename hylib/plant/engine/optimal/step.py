"""The economics of one step: what power costs a plant, and the best load to run at. Compiled.

In go plain numbers, and out come plain numbers. Power is in MW and money is by the hour, so a
store's level is in MW for one step. Hydrogen is counted as *output*: the MW that would make it at
the nominal specific energy consumption. The plant's *draw* is its load plus the battery's charging.
A negative draw is power that the battery exports.
"""

from typing import NamedTuple

import numpy as np

from hylib.plant.engine.compiled import inlined
from hylib.types import Array

TINY = 1e-9  # MW


class Plant(NamedTuple):
    """One design's numbers, with money in the prices' currency."""

    export_mw: float
    network_charge: float  # on each MWh that is bought
    farm_charge: float  # on each MWh that is drawn from the farms
    battery_mw: float
    battery_capacity: float  # its usable charge
    efficiency: float  # the battery's, one way
    value: float  # of a MWh of output
    running_cost: float  # of an hour at any load


class Steps(NamedTuple):
    """One design's series. The two limits are from `limits.by_step`."""

    farm_mw: Array
    price: Array
    most_load: Array
    most_bought: Array


class Curve(NamedTuple):
    """Output at loads from the least to the most. It is concave."""

    load: tuple[float, ...]
    output: tuple[float, ...]


class Supply(NamedTuple):
    """A step's power, in blocks of one price each."""

    price: float
    curtailed: float  # the farms' power that would be lost if the plant did not take it
    sellable: float  # the farms' power that would be sold
    export_room: float  # what that leaves of the export limit
    grid: float  # the most that can be bought
    before_grid: float  # the farms' power that is no dearer than the grid's


@inlined
def make_supply(plant: Plant, farm_mw: float, price: float, most_bought: float) -> Supply:
    """Sort a step's power into blocks."""
    sellable = min(farm_mw, plant.export_mw) if price >= 0 else 0.0
    curtailed = farm_mw - sellable
    before_grid = curtailed if plant.farm_charge <= price + plant.network_charge else 0.0
    # Power that could be sold costs the spot price, as the grid's does. The charges decide.
    before_grid += sellable if plant.farm_charge <= plant.network_charge else 0.0
    return Supply(price, curtailed, sellable, plant.export_mw - sellable, most_bought, before_grid)


@inlined
def most_draw(supply: Supply) -> float:
    """All the power that the farms and the grid can give."""
    return supply.curtailed + supply.sellable + supply.grid


@inlined
def trades(supply: Supply, draw: float) -> tuple[float, float, float]:
    """What is bought, what is taken from the farms, and what is sold, at some draw."""
    bought = min(max(draw - supply.before_grid, 0.0), supply.grid)
    from_farms = max(draw - bought, 0.0)
    farms_sell = supply.sellable - max(from_farms - supply.curtailed, 0.0)
    battery_sells = min(max(-draw, 0.0), supply.export_room)
    return bought, from_farms, farms_sell + battery_sells


@inlined
def power_cost(plant: Plant, supply: Supply, draw: float) -> float:
    """Purchases and charges, less sales, at some draw."""
    bought, from_farms, sold = trades(supply, draw)
    spot_cost = (bought - sold) * supply.price
    return spot_cost + bought * plant.network_charge + from_farms * plant.farm_charge


@inlined
def price_changes(plant: Plant, supply: Supply) -> tuple[float, float, float, float, float, float]:
    """The draws at which one more MW changes its price, from the least draw to the most."""
    all_farms = supply.curtailed + supply.sellable
    grid_is_first = supply.before_grid < supply.curtailed
    grid_is_not_last = supply.before_grid < all_farms
    end_of_curtailed = supply.curtailed + (supply.grid if grid_is_first else 0.0)
    start_of_last_block = supply.before_grid + (supply.grid if grid_is_not_last else 0.0)
    return (
        -plant.export_mw,
        -supply.export_room,
        0.0,
        end_of_curtailed,
        start_of_last_block,
        all_farms + supply.grid,
    )


@inlined
def draw_at_value(plant: Plant, supply: Supply, value: float) -> float:
    """What the plant would draw if a MWh had this value to it: each block that costs less."""
    # Below a value of 0 it would export even in place of the farms.
    draw = 0.0 if value > 0 else -supply.sellable
    draw += 0.0 if value > supply.price else -supply.export_room
    draw += supply.curtailed if value > plant.farm_charge else 0.0
    draw += supply.sellable if value > supply.price + plant.farm_charge else 0.0
    draw += supply.grid if value > supply.price + plant.network_charge else 0.0
    return draw


@inlined
def slope_up_to(curve: Curve, point: int) -> float:
    """The output for each MW more, on the way to a point of the curve."""
    width = curve.load[point] - curve.load[point - 1]
    return (curve.output[point] - curve.output[point - 1]) / max(width, TINY)


@inlined
def best_load(
    plant: Plant, supply: Supply, curve: Curve, most_load: float, charging: float
) -> tuple[float, float, float]:
    """The best load beside a flow into the battery, its output, and the cost less its value.

    That net cost is infinite if no load can take what the battery gives.
    """
    lowest = -plant.export_mw - charging  # the load must take what cannot be exported
    highest = min(most_draw(supply) - charging, most_load)

    # Climb the curve from the minimum load, for as long as each stretch pays for its power.
    load = curve.load[0]
    output = curve.output[0]
    for point in range(1, len(curve.load)):
        slope = slope_up_to(curve, point)
        worthwhile = draw_at_value(plant, supply, plant.value * slope) - charging
        wanted = min(max(worthwhile, lowest), highest)
        start = curve.load[point - 1]
        more = min(max(wanted - start, 0.0), curve.load[point] - start)
        load += more
        output += more * slope

    running = power_cost(plant, supply, load + charging) + plant.running_cost - plant.value * output
    running = running if lowest - TINY <= load <= highest + TINY else np.inf
    stopped = power_cost(plant, supply, charging) if lowest <= TINY else np.inf
    return (load, output, running) if running < stopped else (0.0, 0.0, stopped)
