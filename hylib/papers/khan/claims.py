"""The numbers that Khan et al. (2021) print, computed at their own inputs."""

from itertools import product

import numpy as np
import pandas as pd

from hylib.finance import annuity
from hylib.inputs.datasets import REGIONS, nem_demand, nem_prices
from hylib.market import running_mean
from hylib.papers.khan import cases, tables
from hylib.papers.khan.cases import AS_WORKED, COSTS, FARMS, STUDY, TECHNOLOGIES, YEARS
from hylib.papers.khan.model import PAPER, installed_cost, lcoh, stacks_replaced, yearly_lcoh
from hylib.papers.parameters import assumptions
from hylib.scorecard import Reproduced
from hylib.types import HOURS_PER_YEAR


def claims() -> dict[str, Reproduced]:
    """Every cell of Tables 2 and 3, and the results quoted in the text, by id."""
    prices = tables.price_label()
    farms = tables.farm_label()
    both = "stand-in" if "stand-in" in (prices, farms) else "source"
    groups = (
        (_quoted_prices(), tables.price_label("2019")),
        (_grid(), prices),
        (_ppa() | _side_cases() | _targets() | _printed_solar() | _yates(), "source"),
        (_off_grid(), farms),
        (_lead_of_wind(), both),
    )
    scored = {}
    for found, data in groups:
        for key, value in found.items():
            scored[key] = Reproduced(float(value), data)
    return scored


def _lead_of_wind() -> dict[str, float]:
    """How much less the best supply from wind costs than the best other supply, in window 1."""
    costs = tables.table_3(AS_WORKED)
    is_wind = costs.index.str.contains("wind")
    lead = costs[~is_wind].min() - costs[is_wind].min()
    return {f"wind_lead.{name}": lead[name, 2020] for name in TECHNOLOGIES}


def _quoted_prices() -> dict[str, float]:
    is_weighted = assumptions(PAPER, "quoted_prices")["mean"] == "by demand, 2019"
    found = {}
    for region in REGIONS:
        if is_weighted:
            mean = np.average(nem_prices(region, "2019"), weights=nem_demand(region))
        else:
            mean = nem_prices(region, tables.PERIOD).mean()
        found[f"price.{region}"] = float(mean)
    return found


def _grid() -> dict[str, float]:
    grid = tables.grid_table()
    prices = {region: nem_prices(region, tables.PERIOD) for region in REGIONS}
    found: dict[str, float] = {"price.SA.cheaper_half": np.interp(0.5, *running_mean(prices["SA"]))}
    under_100 = [(prices[region] <= 100).mean() for region in ("SA", "TAS", "VIC")]
    found["price.share_under_100"] = 100 * np.mean(under_100)
    for name in TECHNOLOGIES:
        found[f"grid.{name}.lowest"] = grid[name].min()
        found[f"grid.{name}.highest"] = grid[name].max()
        found[f"grid.{name}.TAS"] = grid.loc["TAS", name]
        found[f"grid.{name}.at_20"] = min(
            tables.grid_curve(name, each, [0.2]).item() for each in prices.values()
        )
    return found


def _ppa() -> dict[str, float]:
    found = {"wacc": 100 * tables.stated_wacc()}
    for farm, year in product(FARMS, (2020, 2050)):
        found[f"lcoe.{farm}.{year}"] = cases.new_farm(farm, year)["lcoe"]
    costs: dict[int, list[float]] = {year: [] for year in YEARS}
    for name, farm, year, cost in product(TECHNOLOGIES, FARMS, YEARS, COSTS):
        plant = cases.ppa_case(name, farm, year, cost, AS_WORKED)
        value = lcoh(plant)
        found[f"ppa.{name}.{farm}.{year}.{cost}"] = value
        costs[year].append(value)
        millions = installed_cost(plant) / 1e6
        found[f"capital.{name}.{year}.{cost}"] = millions
        if cost == "average":
            recovery = annuity(plant.discount_rate, plant.life_years)
            found[f"repayment.{name}.{year}"] = millions * recovery
    for year, values in costs.items():
        found[f"range.{year}.low"] = min(values)
        found[f"range.{year}.high"] = max(values)
    for cost in ("low", "high"):
        found[f"table3.alkaline.wind.2030.{cost}"] = found[f"ppa.alkaline.wind.2030.{cost}"]
    for farm, factor in (("solar", 0.30), ("wind", 0.41)):
        found[f"stack_year.{farm}"] = AS_WORKED.stack_life_hours / (HOURS_PER_YEAR * factor)
    for name in TECHNOLOGIES:
        plant = cases.ppa_case(name, "solar")
        yearly = yearly_lcoh(plant)
        found[f"first_year.{name}"] = yearly[0]
        found[f"new_stack.{name}"] = yearly[stacks_replaced(plant).argmax() + 1]
    return found


def _side_cases() -> dict[str, float]:
    sides = tables.side_cases()
    base = sides.loc["Base case"]
    longest = max(assumptions(PAPER, "side_cases")["stack_life_hours"])
    parts = pd.concat([tables.breakdowns(AS_WORKED, year) for year in YEARS], axis=1)
    shares = 100 * parts / parts.loc["LCOH"].to_numpy()
    found = {
        "oxygen_credit": (base - sides.iloc[-1]).mean(),
        "degradation": 100 * (base / sides.loc["No degradation"] - 1).max(),
        "long_stack": 100 * (sides.loc[f"Stack life of {longest:,} h"] / base - 1).max(),
        "share.stacks": shares.loc["stacks"].mean(),
        "added_factors": 100 * max(_share_of_added_factors()),
    }
    for item in ("electricity", "water", "O&M", "miscellaneous"):
        found[f"share.{item}.low"] = shares.loc[item].min()
        found[f"share.{item}.high"] = shares.loc[item].max()
    return found


def _share_of_added_factors() -> list[float]:
    """Each PPA plant's fall in LCOH without the costs that the paper says earlier studies omit."""
    falls = []
    for name, farm, year in product(TECHNOLOGIES, FARMS, YEARS):
        plant = cases.ppa_case(name, farm, year, study=AS_WORKED)
        bare = plant.replace(indirect_fraction=0, miscellaneous_fraction=0, degradation_per_year=0)
        falls.append(1 - lcoh(bare) / lcoh(plant))
    return falls


def _targets() -> dict[str, float]:
    def price_for(target: float, installed_per_kw: float, capacity_factor: float) -> float:
        mapped = tables.map_case("alkaline", "solar")
        plant = tables.at_installed_cost(mapped, installed_per_kw, capacity_factor=capacity_factor)
        return tables.price_for(plant, target)

    def least_in_2030(price: float, capacity_factor: float, discount_rate: float) -> float:
        """The better electrolyser of Table 1's 2030, at 500 A$/kW installed."""
        supply = {"capacity_factor": capacity_factor, "electricity_price_per_mwh": price}
        plants = [cases.case(name, 2030, "average", STUDY, **supply) for name in TECHNOLOGIES]
        return min(
            lcoh(tables.at_installed_cost(plant, 500, discount_rate=discount_rate))
            for plant in plants
        )

    at_required_limits = least_in_2030(price=30, capacity_factor=0.41, discount_rate=0.03)
    return {
        "target.solar": price_for(2, installed_per_kw=500, capacity_factor=0.31),
        "target.wind": price_for(2, installed_per_kw=500, capacity_factor=0.41),
        "target.70": price_for(2, installed_per_kw=1000, capacity_factor=0.70),
        "target.30": price_for(3, installed_per_kw=750, capacity_factor=0.30),
        "target.45": price_for(3, installed_per_kw=750, capacity_factor=0.45),
        "target.highlight": at_required_limits,
        "target.conclusion": at_required_limits,
        "target.solar_text": least_in_2030(price=20, capacity_factor=0.31, discount_rate=0.035),
    }


def _yates() -> dict[str, float]:
    """The paper's best off-grid solar plant, at the equipment costs of Yates et al. (2020)."""
    given = assumptions(PAPER, "yates")
    plant = cases.off_grid_case("alkaline", "solar", 2020, given["ratio"], AS_WORKED, "printed")
    plant = plant.replace(
        electrolyser_capex_per_kw=given["electrolyser_capex_per_kw"],
        farm_capex_per_kw=given["ratio"] * given["solar_capex_per_kw"],
    )
    direct_only = lcoh(plant.replace(indirect_fraction=0))
    return {"yates": lcoh(plant), "yates.direct.low": direct_only, "yates.direct.high": direct_only}


def _printed_solar() -> dict[str, float]:
    """Moree's 2018-19 is not available, and its 2025 was poorer, so the printed factors serve."""
    found: dict[str, float] = {}
    savings = []
    for name, year in product(TECHNOLOGIES, YEARS):
        costs = _sizes(name, "solar", year, "printed")
        same_size, oversized = costs.values()
        savings.append(100 * (1 - oversized / same_size))
        found |= costs
    return found | {"oversizing_saving": max(savings)}


def _off_grid() -> dict[str, float]:
    found = {}
    for farm, ratio in product(FARMS, (1, 1.4, 2)):
        share = cases.off_grid_capacity_factor(farm, ratio)
        found[f"capacity_factor.{farm}.{ratio}"] = 100 * share
        if ratio != 1.4:
            found[f"energy.{farm}.{ratio}"] = share * AS_WORKED.capacity_mw * HOURS_PER_YEAR / 1000
    curves = tables.off_grid(AS_WORKED, technology="alkaline").set_index("ratio")
    for (farm, year), curve in curves.groupby(["farm", "year"]):
        found[f"best_ratio.{farm}.{year}"] = curve["lcoh"].idxmin()
    for name, year in product(TECHNOLOGIES, YEARS):
        found |= _sizes(name, "wind", year, "2025")
        for key, cost in _sizes(name, "solar", year, "2025").items():
            found[f"moree.{key}"] = cost
    return found


def _sizes(name: str, farm: str, year: int, record: str) -> dict[str, float]:
    """The off-grid LCOH with a farm of the electrolyser's size, and then with an oversized one."""
    ratios = {"same": 1, "oversized": tables.oversized_ratio(farm, year)}
    found = {}
    for size, ratio in ratios.items():
        plant = cases.off_grid_case(name, farm, year, ratio, AS_WORKED, record)
        found[f"off_grid.{name}.{farm}.{year}.{size}"] = lcoh(plant)
    return found
