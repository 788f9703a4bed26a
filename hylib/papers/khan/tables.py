"""Tables 2 and 3 of Khan et al. (2021), and the tidy tables that its figures are drawn from."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.finance import wacc
from hylib.inputs.datasets import REGIONS, data_label, nem_prices
from hylib.market import running_mean
from hylib.papers.khan import cases
from hylib.papers.khan.cases import COSTS, FARMS, OUTLOOKS, STUDY, TECHNOLOGIES, YEARS, Study
from hylib.papers.khan.model import PAPER, Plant, breakdown, installed_cost, lcoh, yearly_lcoh
from hylib.papers.parameters import assumptions
from hylib.papers.tidy import tabulate
from hylib.powerplant import direct_load
from hylib.types import HOURS_PER_YEAR, Numeric

PERIOD = "2018-19"
RATIOS = np.arange(10, 21) / 10
SHARES = np.arange(1, 101) / 100
_PPAS = {"technology": TECHNOLOGIES, "farm": FARMS, "year": YEARS, "cost": COSTS}


def price_label(period: str = PERIOD) -> str:
    """Whether a period's prices are `source` or `stand-in`."""
    return data_label(*(nem_prices(region, period) for region in REGIONS))


def farm_label() -> str:
    """Whether the two farms' traces are `source` or `stand-in`."""
    return data_label(*map(cases.farm_trace, FARMS))


def equipment(study: Study = STUDY) -> pd.DataFrame:
    """Figure 2: a row an electrolyser's purchase cost, then a row a new farm."""

    def purchase(technology: str, year: int, cost: str) -> dict[str, float]:
        return {"capex_per_kw": cases.purchase_costs(technology, year, study)[cost]}

    def built(farm: str, year: int, **changes: Any) -> dict[str, Numeric]:
        return cases.new_farm(farm, year, study.replace(**changes))

    rates = sorted({0.03, study.discount_rate, 0.10})
    years = range(2020, 2051)
    farms = tabulate(built, outlook=OUTLOOKS, farm=FARMS, discount_rate=rates, year=years)
    return pd.concat([tabulate(purchase, technology=TECHNOLOGIES, year=YEARS, cost=COSTS), farms])


def grid_curve(
    technology: str, prices: pd.Series, shares: Numeric, study: Study = STUDY
) -> pd.Series:
    """The LCOH of a plant that runs in each cheapest share of the year."""
    plant = cases.grid_case(technology, prices, study)
    paid: Numeric = np.interp(shares, *running_mean(prices))
    plants = (
        plant.replace(capacity_factor=share, electricity_price_per_mwh=price)
        for share, price in zip(shares, paid, strict=True)
    )
    return pd.Series(map(lcoh, plants), shares)


def grid_curves(
    period: str = PERIOD, study: Study = STUDY, shares: Numeric = SHARES, regions: Any = REGIONS
) -> pd.DataFrame:
    """Figure 3: prices and the LCOH at each cheapest share of the year, and at the study's own."""
    shares = np.union1d(shares, study.grid_capacity_factor)

    def curve(region: str, technology: str) -> dict[str, Any]:
        prices = nem_prices(region, period)
        paid = np.interp(shares, *running_mean(prices))
        costs = grid_curve(technology, prices, shares, study)
        spot = np.quantile(prices, shares)
        return {"share": shares, "spot_price": spot, "price_paid": paid, "lcoh": costs}

    return tabulate(curve, region=regions, technology=TECHNOLOGIES)


def grid_table(period: str = PERIOD, study: Study = STUDY) -> pd.DataFrame:
    """By region: the mean price, the price paid (A$/MWh), and each technology's LCOH."""
    rows = {}
    for region in REGIONS:
        prices = nem_prices(region, period)
        plants = {name: cases.grid_case(name, prices, study) for name in TECHNOLOGIES}
        rows[region] = {
            "mean price": prices.mean(),
            "price paid": plants["PEM"].electricity_price_per_mwh,
            **{name: lcoh(plant) for name, plant in plants.items()},
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def least_cost_operation(period: str = PERIOD, study: Study = STUDY) -> pd.DataFrame:
    """By region and technology: the capacity factor, to 1%, with the least LCOH, and that LCOH."""
    curves = grid_curves(period, study, SHARES[9:])
    best = curves.loc[curves.groupby(["region", "technology"], sort=False)["lcoh"].idxmin()]
    names = {"share": "capacity factor", "lcoh": "LCOH"}
    return _wide(best.rename(columns=names), ["region"], "technology", list(names.values()))


def ppa_years(study: Study = STUDY) -> pd.DataFrame:
    """Figure 4: each PPA plant's cost in each year, and its LCOH."""

    def years(**which: Any) -> dict[str, Any]:
        plant = cases.ppa_case(**which, study=study)
        calendar = which["year"] + 1 + np.arange(plant.life_years)
        return {"calendar_year": calendar, "cost_in_year": yearly_lcoh(plant), "lcoh": lcoh(plant)}

    return tabulate(years, **_PPAS)


def table_2(study: Study = STUDY) -> pd.DataFrame:
    """The PPA cases: installed cost in A$ million and LCOH in A$/kg, by build year."""

    def row(**which: Any) -> dict[str, float]:
        plant = cases.ppa_case(**which, study=study)
        return {"capital": installed_cost(plant) / 1e6, "LCOH": lcoh(plant)}

    return _wide(
        tabulate(row, **_PPAS), ["technology", "farm", "cost"], "year", ["capital", "LCOH"]
    )


def oversized_ratio(farm: str, year: int) -> float:
    """The ratio of farm to electrolyser in the oversized rows of Table 3."""
    return assumptions(PAPER, farm)[f"oversizing_{year}"]


def table_3(study: Study = STUDY, record: str = "2025") -> pd.DataFrame:
    """The LCOH of every supply at the average purchase cost, by technology and build year."""
    grid = grid_table(PERIOD, study)
    columns: dict[tuple[str, int], dict[str, float]] = {}
    for technology, year in product(TECHNOLOGIES, YEARS):
        column = {}
        if year == 2020:
            column["Grid, cheapest region"] = grid[technology].min()
            column["Grid, dearest region"] = grid[technology].max()
        for farm in FARMS:
            column[f"PPA, {farm}"] = lcoh(cases.ppa_case(technology, farm, year, study=study))
            for size, ratio in (("same size", 1), ("oversized", oversized_ratio(farm, year))):
                plant = cases.off_grid_case(technology, farm, year, ratio, study, record)
                column[f"Off-grid {farm}, {size}"] = lcoh(plant)
        columns[technology, year] = column
    return pd.DataFrame(columns)


def off_grid(study: Study = STUDY, record: str = "2025", **vary: Any) -> pd.DataFrame:
    """Figure 7C to F: energy and the LCOH, by `farm`, `technology`, `year` and `ratio`."""

    def row(**which: Any) -> dict[str, float]:
        plant = cases.off_grid_case(**which, study=study)
        used = plant.capacity_mw * np.mean(plant.capacity_factor) * HOURS_PER_YEAR / 1000
        return {"used_gwh": used, "lcoh": lcoh(plant)}

    axes = {"farm": FARMS, "technology": TECHNOLOGIES, "year": YEARS, "ratio": RATIOS} | vary
    return tabulate(row, record=record, **axes)


def loads(study: Study = STUDY, ratios: Numeric = (1, 1.4, 2)) -> pd.DataFrame:
    """Figure 7A and B: the load that is reached for each share of the year, and its mean."""

    def curve(farm: str, ratio: float) -> dict[str, Any]:
        load = direct_load(cases.farm_trace(farm), ratio, study.min_load)
        reached = np.quantile(load, 1 - SHARES)
        return {"share": SHARES, "load": reached, "capacity_factor": load.mean()}

    return tabulate(curve, farm=FARMS, ratio=ratios).assign(record="2025")


def oversizing(farm: str, study: Study = STUDY) -> pd.DataFrame:
    """The off-grid LCOH by ratio of farm to electrolyser, for each technology and build year."""
    table = off_grid(study, farm=farm)
    return table.pivot_table("lcoh", "ratio", ["technology", "year"], sort=False)


def map_case(technology: str, farm: str, study: Study = STUDY) -> Plant:
    """The 2020 plant of Figure 5 or 6, with a fixed capacity factor and price."""
    given = assumptions(PAPER, farm)
    supply = {
        "capacity_factor": given["map_capacity_factor"],
        "electricity_price_per_mwh": given["map_price_per_mwh"],
    }
    return cases.case(technology, 2020, "average", study, **supply)


def at_installed_cost(plant: Plant, cost_per_kw: float, **changes: float) -> Plant:
    """The same plant at another cost per kW, indirect costs included."""
    purchase = cost_per_kw / (1 + plant.indirect_fraction)
    return plant.replace(electrolyser_capex_per_kw=purchase, **changes)


def maps(farm: str, study: Study = STUDY) -> pd.DataFrame:
    """Figure 5 or 6: the LCOH by installed cost and price, then by installed cost and WACC."""

    def cost(technology: str, installed_per_kw: float, **changes: float) -> float:
        plant = map_case(technology, farm, study)
        return lcoh(at_installed_cost(plant, installed_per_kw, **changes))

    axes = {"technology": TECHNOLOGIES, "installed_per_kw": np.linspace(0, 3000, 13)}
    by_price = tabulate(cost, **axes, electricity_price_per_mwh=np.linspace(0, 80, 5))
    return pd.concat([by_price, tabulate(cost, **axes, discount_rate=np.linspace(0, 0.10, 11))])


def price_for(plant: Plant, target: float) -> float:
    """The electricity price, in A$/MWh, at which the LCOH is `target`. It may be negative."""
    free = lcoh(plant.replace(electricity_price_per_mwh=0))
    at_one = lcoh(plant.replace(electricity_price_per_mwh=1))
    return (target - free) / (at_one - free)


def target_prices(target: float, study: Study = STUDY) -> pd.DataFrame:
    """The highest electricity price that meets `target`, by installed cost per kW."""
    if not target > 0:
        raise InputError(f"the target LCOH must be above 0 A$/kg, not {target!r}")
    installed = pd.Index([250, 500, 750, 1000], name="installed A$/kW")
    columns = {
        (farm, name): [
            price_for(at_installed_cost(map_case(name, farm, study), cost), target)
            for cost in installed
        ]
        for farm, name in product(FARMS, TECHNOLOGIES)
    }
    return pd.DataFrame(columns, installed)


def breakdowns(study: Study = STUDY, year: int = 2020) -> pd.DataFrame:
    """The parts of the LCOH of the PPA plants built in `year`."""
    plants = _ppa_plants(study, year)
    parts = pd.DataFrame({key: breakdown(plant) for key, plant in plants.items()})
    parts = parts[parts.any(axis=1)].rename(index={"om": "O&M"})
    parts.loc["LCOH"] = parts.sum()
    return parts


def side_cases(study: Study = STUDY, changes: dict[str, Any] | None = None) -> pd.DataFrame:
    """The LCOH of the 2020 PPA plants, with a row for each named set of `changes` to them."""
    given = assumptions(PAPER, "side_cases")
    sec = given["sec_kwh_per_kg"]
    oxygen = given["oxygen_price_per_t"]
    changes = changes or {
        "Base case": {},
        "Free water": {"water_price_per_kl": 0},
        "No degradation": {"degradation_per_year": 0},
        f"SEC of {sec} kWh/kg": {"sec_kwh_per_kg": sec},
        **{f"Stack life of {h:,} h": {"stack_life_hours": h} for h in given["stack_life_hours"]},
        f"Oxygen sold at {oxygen} A$/t": {"oxygen_price_per_t": oxygen},
    }
    columns = {
        key: {name: lcoh(plant.replace(**change)) for name, change in changes.items()}
        for key, plant in _ppa_plants(study).items()
    }
    return pd.DataFrame(columns)


def stated_wacc() -> float:
    """Eq. 4 with the shares of debt and equity that the text states."""
    return wacc(**assumptions(PAPER, "finance"))


def readings(study: Study = STUDY, changes: dict[str, Any] | None = None) -> pd.DataFrame:
    """The PPA LCOH at average cost, with a row for each named set of `changes` to the study."""
    changes = changes or {
        "As above": {},
        f"WACC of {stated_wacc():.2%}, from the stated shares": {"discount_rate": stated_wacc()},
        "Alkaline keeps its 2020 SEC in 2030": {
            "alkaline_2030_sec_kwh_per_kg": study.alkaline_2020_sec_kwh_per_kg
        },
    }
    keys = list(product(TECHNOLOGIES, FARMS, YEARS))
    rows = {
        name: {key: lcoh(cases.ppa_case(*key, "average", study.replace(**change))) for key in keys}
        for name, change in changes.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def _ppa_plants(study: Study, year: int = 2020) -> dict[tuple[str, str], Plant]:
    return {key: cases.ppa_case(*key, year, study=study) for key in product(TECHNOLOGIES, FARMS)}


def _wide(table: pd.DataFrame, rows: list[str], across: str, values: list[str]) -> pd.DataFrame:
    groups = table.set_index(rows).rename_axis([None] * len(rows)).groupby(across, sort=False)
    return pd.concat({name: group[values] for name, group in groups}, axis=1)
