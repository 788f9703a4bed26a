"""The spreadsheet of Hinkley et al. (2016): one year's costs over one year's hydrogen."""

from typing import NamedTuple

import pandas as pd

from hylib.errors import InputError
from hylib.finance import annuity
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, Share, assumptions
from hylib.types import HOURS_PER_YEAR

PAPER = "hinkley_2016"
#: The number of the table that sets out each case, by year and battery.
TABLES = {(2015, False): 6, (2015, True): 7, (2030, False): 8, (2030, True): 9}


class Plant(Parameters):
    """A fixed PV array and a PEM electrolyser, joined by an inverter or a battery. 2015 A$."""

    pv_kw: Positive
    pv_capacity_factor: Share
    module_capex_per_kw: Cost
    module_installation_per_kw: Cost
    pv_om_fraction: Fraction
    inverter_capex_per_kw: Cost
    inverter_installation_per_kw: Cost
    inverter_life_years: Positive
    converter_efficiency: Share
    battery_capex_per_kwh: Cost
    battery_installation_fraction: Fraction
    battery_om_per_kwh_year: Cost
    battery_om_per_mwh: Cost
    battery_life_years: Positive
    battery_efficiency: Share
    depth_of_discharge: Share
    electrolyser_capex_per_kw: Cost
    electrolyser_installation_fraction: Fraction
    electrolyser_om_fraction: Fraction
    sec_kwh_per_kg: Positive
    stack_life_hours: Positive
    stack_cost_fraction: Fraction
    discount_rate: Fraction
    life_years: Positive
    #: The electrolyser's capacity factor that a battery is to give; None for no battery.
    utilisation: Share | None = None
    #: Repay each part over its own life. The paper buys all replacements on the first day.
    discount_replacements: bool = False


class Design(NamedTuple):
    """The sizes of a plant's parts, and the electricity that its electrolyser uses in a year."""

    electrolyser_kw: float
    battery_kwh: float
    electricity_kwh: float


def case(year: int = 2015, battery: bool = False) -> Plant:
    """The inputs of Table 6 (2015), 7 (2015, battery), 8 (2030) or 9 (2030, battery)."""
    if year not in (2015, 2030):
        raise InputError(f"Hinkley et al. have no case for {year!r}; use 2015 or 2030")
    inputs = assumptions(PAPER, "common") | assumptions(PAPER, str(year))
    if battery:
        inputs |= assumptions(PAPER, "battery")
    elif year == 2030:
        inputs |= assumptions(PAPER, "table_8")
    return Plant(**inputs)


def design(plant: Plant) -> Design:
    """Size a plant from the mean day, as in Sections 4.3.1 and 4.3.2.

    With no battery the electrolyser matches the converter's output. With one, it is just large
    enough to use the year's energy at `utilisation`, and the battery holds a day's yield less
    what the electrolyser takes in the array's 24 × capacity factor full-sun hours.
    """
    mean_kw = plant.pv_kw * plant.pv_capacity_factor
    if plant.utilisation is None:
        efficiency = plant.converter_efficiency
        return Design(plant.pv_kw * efficiency, 0, mean_kw * efficiency * HOURS_PER_YEAR)
    electrolyser_kw = mean_kw * plant.battery_efficiency / plant.utilisation
    if electrolyser_kw > plant.pv_kw:
        raise InputError(
            f"utilisation = {plant.utilisation:g} needs no battery at a PV capacity factor of "
            f"{plant.pv_capacity_factor:g}; raise it, or set it to None"
        )
    stored_kwh = 24 * plant.pv_capacity_factor * (plant.pv_kw - electrolyser_kw)
    electricity_kwh = mean_kw * plant.battery_efficiency * HOURS_PER_YEAR
    return Design(electrolyser_kw, stored_kwh / plant.depth_of_discharge, electricity_kwh)


def accounts(plant: Plant, sizes: Design | None = None) -> pd.DataFrame:
    """The money lines of Tables 6 to 9, with a column for each part.

    `capital` is the first purchase; `base_capital` and `installation` cover the plant's life;
    `repayment`, `om` and `stack` are yearly; `lcoh` is their sum per kg.
    """
    sizes = sizes or design(plant)
    parts = {"pv": _pv(plant)}
    if plant.utilisation is None:
        parts["inverter"] = _inverter(plant)
    else:
        parts["battery"] = _battery(plant, sizes)
    parts["electrolyser"] = _electrolyser(plant, sizes)

    hydrogen_kg = sizes.electricity_kwh / plant.sec_kwh_per_kg
    for part in parts.values():
        part["lcoh"] = (part["repayment"] + part["om"] + part["stack"]) / hydrogen_kg
    return pd.DataFrame(parts)


def breakdown(plant: Plant) -> pd.Series:
    """Each part's share of the LCOH, in 2015 A$/kg."""
    return accounts(plant).loc["lcoh"]


def lcoh(plant: Plant, sizes: Design | None = None) -> float:
    """(Capital repayment + O&M + stack replacement) / hydrogen, in 2015 A$/kg. Section 4.1."""
    return float(accounts(plant, sizes).loc["lcoh"].sum())


def _pv(plant: Plant) -> dict[str, float]:
    part = _part(plant, plant.pv_kw, plant.module_capex_per_kw, plant.module_installation_per_kw)
    part["om"] = plant.pv_om_fraction * part["installed"]
    return part


def _inverter(plant: Plant) -> dict[str, float]:
    cost = plant.inverter_capex_per_kw
    installation = plant.inverter_installation_per_kw
    part = _part(plant, plant.pv_kw, cost, installation, plant.inverter_life_years)
    part["om"] = plant.pv_om_fraction * part["installed"]
    return part


def _battery(plant: Plant, sizes: Design) -> dict[str, float]:
    cost = plant.battery_capex_per_kwh
    installation = cost * plant.battery_installation_fraction
    part = _part(plant, sizes.battery_kwh, cost, installation, plant.battery_life_years)
    fixed_om = plant.battery_om_per_kwh_year * sizes.battery_kwh
    variable_om = plant.battery_om_per_mwh * sizes.electricity_kwh / 1000
    part["om"] = fixed_om + variable_om
    return part


def _electrolyser(plant: Plant, sizes: Design) -> dict[str, float]:
    cost = plant.electrolyser_capex_per_kw
    installation = cost * plant.electrolyser_installation_fraction
    part = _part(plant, sizes.electrolyser_kw, cost, installation)
    part["om"] = plant.electrolyser_om_fraction * part["installed"]
    stacks_a_year = sizes.electricity_kwh / sizes.electrolyser_kw / plant.stack_life_hours
    if stacks_a_year * plant.life_years > 1:  # The first stack does not outlast the plant.
        part["stack"] = stacks_a_year * plant.stack_cost_fraction * part["installed"]
    return part


def _part(
    plant: Plant, size: float, cost: float, installation: float, life: float | None = None
) -> dict[str, float]:
    """Capital lines of a part. One that wears out early is bought again pro rata."""
    life = min(life or plant.life_years, plant.life_years)
    bought = size * plant.life_years / life
    if plant.discount_replacements:
        repayment = size * (cost + installation) * annuity(plant.discount_rate, life)
    else:
        repayment = bought * (cost + installation) * annuity(plant.discount_rate, plant.life_years)
    return {
        "capital": size * cost,
        "base_capital": bought * cost,
        "installation": bought * installation,
        "installed": bought * (cost + installation),
        "repayment": repayment,
        "om": 0.0,
        "stack": 0.0,
    }
