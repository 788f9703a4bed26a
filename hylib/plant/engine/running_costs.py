"""What a block of designs costs to run, in real terms and before tax.

Each running cost is a `Charge`: a rate, and the `Driver` that it is paid on. The yearly costs are
those rates times the year's flows. Optimal dispatch reads the same rates through `marginal_costs`,
so it weighs a new charge without being told.

In go the designs. Rates and amounts broadcast to (designs, operating years). Income is negative.
"""

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

import numpy as np

from hylib.electrolyser import OXYGEN_PER_HYDROGEN, replacements
from hylib.learning import wright_factor
from hylib.plant.engine.capital_costs import Capital, most_import_mw
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.years import present_value, weighted_sum
from hylib.types import HOURS_PER_YEAR, Numeric

#: The items that are income.
SALES = ("surplus_sales", "oxygen_sales")


class Driver(Enum):
    """What a running cost is paid on."""

    YEAR = "each year, whatever the plant does"
    KG = "each kg of hydrogen made"
    HOUR = "each hour in which the electrolyser runs, at any load"
    STACK = "each stack that is paid for"
    FARM_MWH = "each MWh that reaches the plant from the farms"
    BOUGHT_MWH = "each MWh bought on the market"
    # Optimal dispatch takes the next two at their face value, so they are for the market alone.
    SPOT_COST = "the spot price of what is bought"
    SPOT_REVENUE = "the spot price of what is sold"
    # This is for a plant with no market, which is always dispatched by the rule.
    SURPLUS_MWH = "each MWh of the farms' that the plant does not take"


class Charge(NamedTuple):
    """A rate for each unit of a driver. Charges with the same name add up to one item."""

    name: str
    rate: Numeric
    driver: Driver


class MarginalCosts(NamedTuple):
    """What one more unit of each thing that a dispatch decides costs, beside the spot price."""

    per_kg: Numeric
    per_hour: Numeric
    per_farm_mwh: Numeric
    per_bought_mwh: Numeric


def charges(designs: Designs, capital: Capital) -> list[Charge]:
    """Every running cost of the designs."""
    return [
        *_maintenance(designs, capital),
        *_electricity(designs),
        *_other_charges(designs, capital),
    ]


def yearly_costs(
    designs: Designs, all_charges: list[Charge], flows: Mapping[str, Numeric]
) -> dict[str, Numeric]:
    """Each item's amount in each operating year, given the years' flows."""
    items: dict[str, Numeric] = {}
    for name, rate, driver in all_charges:
        amount = rate * _quantity(designs, driver, flows)
        items[name] = items[name] + amount if name in items else amount
    return items


def marginal_costs(designs: Designs, all_charges: list[Charge]) -> MarginalCosts:
    """The charges that depend on the dispatch, summed by driver.

    A rate that changes from year to year is taken at its discounted mean over the life.
    """

    def rate_on(driver: Driver) -> Numeric:
        rate = sum((charge.rate for charge in all_charges if charge.driver is driver), 0.0)
        if np.shape(rate)[-1:] == designs.years.shape:
            return present_value(designs, rate) / present_value(designs, 1.0)
        return rate

    return MarginalCosts(
        per_kg=rate_on(Driver.KG),
        per_hour=rate_on(Driver.HOUR) + rate_on(Driver.STACK) * _stacks_per_hour(designs),
        per_farm_mwh=rate_on(Driver.FARM_MWH),
        per_bought_mwh=rate_on(Driver.BOUGHT_MWH),
    )


def _maintenance(designs: Designs, capital: Capital) -> Iterator[Charge]:
    """Operation and maintenance (O&M) of each part, and new batteries and stacks."""
    for part, cost in capital.equipment.items():
        if part in designs.scenario.farms:
            kw = designs[f"{part}.capacity_mw"] * 1000
            yield Charge(f"{part}_opex", kw * designs[f"{part}.opex_per_kw_year"], Driver.YEAR)
        elif part == "battery":
            kw = designs["battery.power_mw"] * 1000
            yield Charge("battery_opex", kw * designs["battery.opex_per_kw_year"], Driver.YEAR)
            new_battery = cost * designs["battery.replacement_fraction"]
            yield Charge("battery_replacement", new_battery * _batteries(designs), Driver.YEAR)
        else:
            yield Charge(f"{part}_opex", cost * designs[f"{part}.om_fraction"], Driver.YEAR)

    new_stack = capital.equipment["electrolyser"] * designs["electrolyser.stack_cost_fraction"]
    if designs.scenario.electrolyser.stack_learning:
        growth = (1 + designs["electrolyser.stack_learning.growth_per_year"]) ** designs.years
        new_stack = new_stack * wright_factor(growth, designs["electrolyser.stack_learning.rate"])
    yield Charge("stack_replacement", new_stack, Driver.STACK)


def _electricity(designs: Designs) -> Iterator[Charge]:
    """Electricity bought, carried and sold."""
    scenario = designs.scenario
    mode = scenario.supply.mode
    # The farms' power is metered at the farms, so it is paid for with its coupling loss.
    metered = 1 / (1 - designs["supply.coupling_loss"])
    if mode == "ppa":
        yield Charge("ppa", designs["supply.ppa_price_per_mwh"] * metered, Driver.FARM_MWH)
    if mode != "standalone":
        transmission = designs["supply.transmission_per_mwh"] * metered
        yield Charge("transmission", transmission, Driver.FARM_MWH)
    if scenario.market:
        import_limit = designs.get("market.import_limit_mw", np.inf)
        import_mw = np.minimum(import_limit, most_import_mw(designs))
        capacity_charge = 1000 * import_mw * designs["market.network_per_kw_year"]
        yield Charge("spot_purchases", 1.0, Driver.SPOT_COST)
        yield Charge("network", designs["market.network_per_mwh"], Driver.BOUGHT_MWH)
        yield Charge("network", capacity_charge, Driver.YEAR)
        yield Charge("surplus_sales", -1.0, Driver.SPOT_REVENUE)
    elif mode == "grid":
        price = designs.get("sales.surplus_price_per_mwh", 0)
        yield Charge("surplus_sales", -price, Driver.SURPLUS_MWH)


def _other_charges(designs: Designs, capital: Capital) -> Iterator[Charge]:
    water_kl_per_kg = designs["electrolyser.water_l_per_kg"] / 1000
    yield Charge("water", water_kl_per_kg * designs["electrolyser.water_price_per_kl"], Driver.KG)
    yield Charge("additional_yearly", designs["additional.per_year"], Driver.YEAR)

    insurance = designs["finance.insurance_fraction"] * capital.before_contingency
    yield Charge("insurance", insurance, Driver.YEAR)

    oxygen_per_kg = OXYGEN_PER_HYDROGEN * designs["sales.oxygen_price_per_t"] / 1000
    if np.any(oxygen_per_kg):
        yield Charge("oxygen_sales", -oxygen_per_kg, Driver.KG)

    closing = designs["finance.decommissioning_fraction"] - designs["finance.salvage_fraction"]
    if np.any(closing):
        is_last_year = designs.years == designs["finance.life_years"]
        yield Charge("end_of_life", capital.investment * closing * is_last_year, Driver.YEAR)


def _quantity(designs: Designs, driver: Driver, flows: Mapping[str, Numeric]) -> Numeric:
    """How much of a driver each operating year has."""
    match driver:
        case Driver.YEAR:
            return 1.0
        case Driver.KG:
            return flows["hydrogen_kg"]
        case Driver.HOUR:
            return flows["operating_hours"]
        case Driver.STACK:
            if _has_reserve(designs):
                return _reserve(designs, flows["stack_wear"])
            return flows["stacks_replaced"]
        case Driver.FARM_MWH:
            taken = flows["generation_mwh"] - flows["coupling_loss_mwh"] - flows["surplus_mwh"]
            return taken * (taken > 1e-12 * flows["generation_mwh"])  # rounding leaves no bill
        case Driver.BOUGHT_MWH:
            return flows["bought_mwh"]
        case Driver.SPOT_COST:
            return flows["spot_cost"]
        case Driver.SPOT_REVENUE:
            return flows["spot_revenue"]
        case Driver.SURPLUS_MWH:
            return flows["surplus_mwh"]


def _has_reserve(designs: Designs) -> bool:
    return designs.scenario.finance.replacements == "reserve"


def _reserve(designs: Designs, wear: Numeric) -> Numeric:
    """The replacements that each year pays into a reserve, given the lives that each year uses.

    The investment bought the first life. The rest are spread over the years as the wear is.
    """
    lives_used = weighted_sum(wear, designs.alive)
    return wear * (1 - 1 / np.maximum(lives_used, 1))


def _batteries(designs: Designs) -> Numeric:
    """How many new batteries each operating year pays for."""
    wear = 1 / designs["battery.life_years"]
    if _has_reserve(designs):
        return _reserve(designs, wear)
    worn_out = replacements(wear * np.ones(designs.years.size))
    return worn_out * (designs.years < designs["finance.life_years"])


def _stacks_per_hour(designs: Designs) -> Numeric:
    """The share of a new stack that one more hour of running leads to paying for."""
    if designs["electrolyser.stack_max_degradation"] is not None:
        return 0.0  # stacks then wear out by age
    life_hours = designs["electrolyser.stack_life_hours"]
    life_years = designs["finance.life_years"]
    if _has_reserve(designs):
        could_wear_out = life_hours < life_years * HOURS_PER_YEAR
    else:  # no stack is bought in the last year
        could_wear_out = life_hours <= (life_years - 1) * HOURS_PER_YEAR
    return could_wear_out / life_hours
