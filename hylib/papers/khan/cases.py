"""The three supplies of Khan et al. (2021): the grid, a PPA, and a farm of the plant's own."""

from collections.abc import Collection
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from hylib.errors import InputError
from hylib.inputs.datasets import nem_farm
from hylib.market import running_mean
from hylib.papers.khan.model import PAPER, Plant
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, Share, assumptions
from hylib.powerplant import lcoe, oversizing_curve
from hylib.types import Numeric

TECHNOLOGIES = ("alkaline", "PEM")
FARMS = ("solar", "wind")
#: The build years of windows 1 and 2. A plant runs from the year after.
YEARS = (2020, 2030)
COSTS = ("low", "average", "high")
OUTLOOKS = {"central": "Central", "high_vre": "High VRE"}
_COMMON = assumptions(PAPER, "common")


class Study(Parameters):
    """The inputs that all cases share. Costs are average purchase costs, in 2020 A$."""

    discount_rate: Fraction
    grid_capacity_factor: Share
    alkaline_2020_capex_per_kw: Cost
    alkaline_2030_capex_per_kw: Cost
    pem_2020_capex_per_kw: Cost
    pem_2030_capex_per_kw: Cost
    alkaline_2020_sec_kwh_per_kg: Positive
    alkaline_2030_sec_kwh_per_kg: Positive
    pem_2020_sec_kwh_per_kg: Positive
    pem_2030_sec_kwh_per_kg: Positive
    capacity_mw: Positive = _COMMON["capacity_mw"]
    life_years: PositiveInt = _COMMON["life_years"]
    om_fraction: Fraction = _COMMON["om_fraction"]
    miscellaneous_fraction: Fraction = _COMMON["miscellaneous_fraction"]
    stack_life_hours: Positive = _COMMON["stack_life_hours"]
    stack_cost_fraction: Fraction = _COMMON["stack_cost_fraction"]
    degradation_per_year: Fraction = _COMMON["degradation_per_year"]
    water_price_per_kl: Cost = _COMMON["water_price_per_kl"]
    min_load: Fraction = _COMMON["min_load"]
    farm_life_years: PositiveInt = _COMMON["farm_life_years"]
    outlook: Literal["central", "high_vre"] = _COMMON["outlook"]
    solar_opex_per_kw_year: Cost = _COMMON["solar_opex_per_kw_year"]
    wind_opex_per_kw_year: Cost = _COMMON["wind_opex_per_kw_year"]


#: The inputs as printed.
STUDY = Study(**assumptions(PAPER, "study"))
#: The inputs that are scored: as printed, but for one that is calibrated to the paper's results.
AS_WORKED = STUDY.replace(**assumptions(PAPER, "as_worked"))


def purchase_costs(technology: str, year: int, study: Study = STUDY) -> dict[str, float]:
    """The low, average and high purchase costs of an electrolyser, in A$/kW.

    The low and the high are the ends of the paper's survey. An average outside them widens them.
    """
    key = f"{_one_of(technology, TECHNOLOGIES).lower()}_{_one_of(year, YEARS)}"
    low, high = assumptions(PAPER, "cost_range")[key]
    average = getattr(study, f"{key}_capex_per_kw")
    return {"low": min(low, average), "average": average, "high": max(high, average)}


def case(
    technology: str, year: int, cost: str = "average", study: Study = STUDY, **supply: Any
) -> Plant:
    """An electrolyser of Table 1. `supply` gives its capacity factor and its electricity price."""
    capex = purchase_costs(technology, year, study)[_one_of(cost, COSTS)]
    inputs = {
        "electrolyser_capex_per_kw": capex,
        "sec_kwh_per_kg": getattr(study, f"{technology.lower()}_{year}_sec_kwh_per_kg"),
        **study.model_dump(include=set(Plant.model_fields)),
    }
    for section in (technology.lower(), str(year)):
        inputs |= assumptions(PAPER, section)
    return Plant(**inputs | supply)


def grid_case(technology: str, prices: pd.Series, study: Study = STUDY) -> Plant:
    """A 2020 plant at full load in the cheapest share of one year's `prices`, in every year."""
    price = np.interp(study.grid_capacity_factor, *running_mean(prices))
    supply = {"capacity_factor": study.grid_capacity_factor, "electricity_price_per_mwh": price}
    return case(technology, 2020, "average", study, **supply)


def ppa_case(
    technology: str, farm: str, year: int = 2020, cost: str = "average", study: Study = STUDY
) -> Plant:
    """A plant that each year takes the capacity factor and the LCOE of that year's new farm."""
    years = _one_of(year, YEARS) + 1 + np.arange(study.life_years)
    path = new_farm(farm, years, study)
    supply = {
        "capacity_factor": tuple(path["capacity_factor"]),
        "electricity_price_per_mwh": tuple(path["lcoe"]),
    }
    return case(technology, year, cost, study, **supply)


def off_grid_case(
    technology: str,
    farm: str,
    year: int = 2020,
    ratio: float = 1,
    study: Study = STUDY,
    record: str = "2025",
) -> Plant:
    """A plant with its own farm, `ratio` times its size; see `off_grid_capacity_factor`."""
    supply = {
        "capacity_factor": off_grid_capacity_factor(farm, ratio, study, record),
        "electricity_price_per_mwh": 0,
        "farm_capex_per_kw": ratio * new_farm(farm, year, study)["capex_per_kw"],
        "farm_opex_per_kw_year": ratio * getattr(study, f"{farm}_opex_per_kw_year"),
    }
    return case(technology, year, "average", study, **supply)


def farm_trace(farm: str) -> pd.Series:
    """Output per unit of the Moree solar farm or the Kiata wind farm."""
    return nem_farm(assumptions(PAPER, _one_of(farm, FARMS))["trace"])


def off_grid_capacity_factor(
    farm: str, ratio: float, study: Study = STUDY, record: str = "2025"
) -> float:
    """The electrolyser's capacity factor with a farm of `ratio` times its size.

    The `record` is the farm's output in "2025", or lines between the factors "printed" for its own
    year.
    """
    if _one_of(record, ("2025", "printed")) == "2025":
        return float(oversizing_curve(farm_trace(farm), ratio, study.min_load))
    ratios, factors = np.transpose(assumptions(PAPER, _one_of(farm, FARMS))["oversized_factors"])
    if not ratios[0] <= ratio <= ratios[-1]:
        raise InputError(
            f"capacity factors are printed for ratios of {ratios[0]:g} to {ratios[-1]:g}, "
            f"not {ratio:g}; use record='2025'"
        )
    return float(np.interp(ratio, ratios, factors))


def new_farm(farm: str, year: Numeric, study: Study = STUDY) -> dict[str, Numeric]:
    """The `capex_per_kw`, `capacity_factor` and `lcoe` (A$/MWh) of a farm built in `year`."""
    given = assumptions(PAPER, _one_of(farm, FARMS))
    printed_costs = given[f"{study.outlook}_capex_per_kw"]
    capex = np.exp(np.interp(year, given["cost_years"], np.log(printed_costs)))
    factor = np.interp(year, given["capacity_factor_years"], given["capacity_factors"])
    opex = getattr(study, f"{farm}_opex_per_kw_year")
    cost = lcoe(capex, opex, factor, study.discount_rate, study.farm_life_years)
    return {"capex_per_kw": capex, "capacity_factor": factor, "lcoe": cost}


def outlook(
    farm: str, years: Numeric, discount_rate: float, name: str = "high_vre"
) -> pd.DataFrame:
    """`new_farm` at the printed inputs, with a row for each of `years`."""
    study = STUDY.replace(discount_rate=discount_rate, outlook=name)
    return pd.DataFrame(new_farm(farm, years, study), years)


def _one_of(value: Any, choices: Collection[Any]) -> Any:
    if value not in choices:
        raise InputError(f"Khan et al. have no {value!r}; use {' or '.join(map(repr, choices))}")
    return value
