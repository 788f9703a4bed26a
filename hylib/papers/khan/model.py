"""The accounts of Khan et al. (2021): yearly costs and hydrogen, both discounted."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, PositiveInt

from hylib.electrolyser import OXYGEN_PER_HYDROGEN, degraded, hydrogen_kg, replacements, stack_age
from hylib.finance import annuity
from hylib.lcoh import levelised_cost
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, Share, assumptions
from hylib.types import HOURS_PER_YEAR, Array

PAPER = "khan_2021"


class Plant(Parameters):
    """An electrolyser and its electricity, in 2020 A$.

    The capacity factor and the price are one number, or one for each year; a plant that outlives
    them keeps the last. The farm's costs are per kW of electrolyser.
    """

    capacity_mw: Positive
    capacity_factor: Share | Annotated[tuple[Share, ...], Field(min_length=1)]
    electricity_price_per_mwh: float | Annotated[tuple[float, ...], Field(min_length=1)]
    electrolyser_capex_per_kw: Cost
    indirect_fraction: Cost
    om_fraction: Fraction
    miscellaneous_fraction: Fraction
    sec_kwh_per_kg: Positive
    degradation_per_year: Fraction
    stack_life_hours: Positive
    stack_cost_fraction: Fraction
    water_l_per_kg: Cost
    water_price_per_kl: Cost
    discount_rate: Fraction
    life_years: PositiveInt
    farm_capex_per_kw: Cost = 0
    farm_opex_per_kw_year: Cost = 0
    oxygen_price_per_t: Cost = 0
    farm_life_years: PositiveInt = assumptions(PAPER, "common")["farm_life_years"]
    #: The SEC once the first stack has been replaced; None if a new stack is no better.
    new_stack_sec_kwh_per_kg: Positive | None = None


def installed_cost(plant: Plant) -> float:
    """The electrolyser's purchase and indirect costs, in A$."""
    return (
        1000 * plant.capacity_mw * plant.electrolyser_capex_per_kw * (1 + plant.indirect_fraction)
    )


def lcoh(plant: Plant) -> float:
    """Discounted costs over discounted hydrogen, in 2020 A$/kg. Eq. 2, over the plant's life."""
    costs, made_kg = _flows(plant)
    return _levelised(plant, np.sum(list(costs.values()), axis=0), made_kg)


def breakdown(plant: Plant) -> pd.Series:
    """Each cost item's part of the LCOH, in A$/kg."""
    costs, made_kg = _flows(plant)
    return pd.Series({item: _levelised(plant, cost, made_kg) for item, cost in costs.items()})


def yearly_lcoh(plant: Plant) -> Array:
    """Each year's costs over that year's hydrogen, from year 1, as in Figure 4."""
    costs, made_kg = _flows(plant)
    return np.sum(list(costs.values()), axis=0) / made_kg


def stacks_replaced(plant: Plant) -> Array:
    """New stacks in each year from year 1: one each stack life of full-load hours."""
    count = replacements(_full_load_hours(plant) / plant.stack_life_hours)
    count[-1] = 0
    return count


def _flows(plant: Plant) -> tuple[dict[str, Array], Array]:
    """Costs by item, and hydrogen in kg, in years 1 to life. Capital is a yearly repayment."""
    kw = 1000 * plant.capacity_mw
    each_year = np.ones(plant.life_years)
    energy_mwh = plant.capacity_mw * _full_load_hours(plant)
    stacks = stacks_replaced(plant)
    health = degraded(plant.degradation_per_year, stack_age(stacks))
    replaced_earlier = np.cumsum(stacks) - stacks > 0
    later_sec = plant.new_stack_sec_kwh_per_kg or plant.sec_kwh_per_kg
    sec = np.where(replaced_earlier, later_sec, plant.sec_kwh_per_kg)
    made_kg = hydrogen_kg(energy_mwh, sec) * health
    purchase = kw * plant.electrolyser_capex_per_kw
    recovery = annuity(plant.discount_rate, plant.life_years)
    farm_repayment = annuity(plant.discount_rate, plant.farm_life_years) * plant.farm_capex_per_kw
    costs = {
        "capital": each_year * recovery * installed_cost(plant),
        "om": each_year * plant.om_fraction * purchase,
        "miscellaneous": each_year * plant.miscellaneous_fraction * installed_cost(plant),
        "stacks": stacks * plant.stack_cost_fraction * purchase,
        "electricity": energy_mwh * _by_year(plant, plant.electricity_price_per_mwh),
        "farm": each_year * kw * (farm_repayment + plant.farm_opex_per_kw_year),
        "water": made_kg * plant.water_l_per_kg * plant.water_price_per_kl / 1000,
        "oxygen": -made_kg * OXYGEN_PER_HYDROGEN * plant.oxygen_price_per_t / 1000,
    }
    return costs, made_kg


def _full_load_hours(plant: Plant) -> Array:
    return HOURS_PER_YEAR * _by_year(plant, plant.capacity_factor)


def _by_year(plant: Plant, values: float | tuple[float, ...]) -> Array:
    return np.take(values, np.arange(plant.life_years), mode="clip")


def _levelised(plant: Plant, cost: Array, made_kg: Array) -> float:
    return float(levelised_cost(np.append(0, cost), np.append(0, made_kg), plant.discount_rate))
