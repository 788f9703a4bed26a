"""The papers' costs and plants beside those of 2025, for notebook 11.

Every function gives money of 2025, in the `currency` that it is asked for.
"""

import numpy as np
import pandas as pd

from hylib.files import DATA
from hylib.finance import annuity
from hylib.inputs import learning, money
from hylib.learning import fit_learning_curve
from hylib.market import running_mean
from hylib.papers import glenk, hinkley, hysupply, khan, rezaei
from hylib.papers.compared.accounting import Terms, lcoh
from hylib.papers.compared.cases import Headline, _in_other_money, headlines
from hylib.papers.compared.money import MONEY, Rates
from hylib.plant.scenario import Scenario
from hylib.types import HOURS_PER_YEAR

_PRICE_YEAR = 2025
#: The terms that a cost set replaces in a paper's plant.
_ELECTROLYSER_TERMS = {
    "capex_per_kw",
    "sec_kwh_per_kg",
    "om_fraction",
    "stack_cost_fraction",
    "stack_life_hours",
}
_FINANCE_TERMS = {"discount_rate", "life_years"}


def money_factor(paper: str, currency: str) -> float:
    """What one unit of a paper's money is worth."""
    year, symbol = MONEY[paper].split()
    return money.conversion(symbol, int(year), currency, _PRICE_YEAR)


def outcomes(name: str, currency: str) -> pd.DataFrame:
    """A table of `data/hindsight`, "plant_costs" or "hydrogen_prices", in one money."""
    table = pd.read_csv(DATA / "hindsight" / f"{name}.csv")
    factors = [
        money.conversion(row.currency, row.price_year, currency, _PRICE_YEAR)
        for row in table.itertuples()
    ]
    for column in table.columns.intersection(["low", "high", "per_kg"]):
        table[column] = table[column] * factors
    return table.assign(currency=currency, price_year=_PRICE_YEAR)


def paper_costs(currency: str) -> pd.DataFrame:
    """The Australian papers' installed `cost` per kW, by `paper`, `technology` and `year`."""
    rows = []
    for year in (2015, 2030):
        plant = hinkley.case(year)
        modules = plant.module_capex_per_kw + plant.module_installation_per_kw
        inverter = plant.inverter_capex_per_kw + plant.inverter_installation_per_kw
        installed = 1 + plant.electrolyser_installation_fraction
        rows.append(("Hinkley", "PEM", year, plant.electrolyser_capex_per_kw * installed))
        rows.append(("Hinkley", "solar", year, modules + inverter))

    for year in (2020, 2030):
        for technology in ("alkaline", "PEM"):
            case = khan.ppa_case(technology, "solar", year)
            installed = 1 + case.indirect_fraction
            rows.append(("Khan", technology, year, case.electrolyser_capex_per_kw * installed))
        for farm in ("solar", "wind"):
            rows.append(("Khan", farm, year, khan.cases.new_farm(farm, year)["capex_per_kw"]))

    defaults = hysupply.case("python_model")
    rows.append(("HySupply", "alkaline", 2020, defaults["electrolyser.capex_per_kw"]))
    rows.append(("HySupply", "solar", 2020, defaults["solar.capex_per_kw"]))

    for technology, section in {"PEM": "electrolyser", "solar": "solar", "wind": "wind"}.items():
        printed = rezaei.model.stated(section)["capex_per_kw"]
        rows.append(("Rezaei", technology, 2030, printed["reference"]))

    table = pd.DataFrame(rows, columns=["paper", "technology", "year", "cost"])
    table["cost"] *= [money_factor(paper, currency) for paper in table["paper"]]
    return table


def outlook_costs(currency: str) -> pd.DataFrame:
    """Today's outlook for Australia's installed costs per kW: a row a year, from 2025 to 2030."""
    rows = {}
    for year in range(2025, 2031):
        alkaline = _cost_set(year, currency, "alkaline")
        pem = _cost_set(year, currency, "PEM")
        rows[year] = {
            "alkaline": alkaline["electrolyser.capex_per_kw"],
            "PEM": pem["electrolyser.capex_per_kw"],
            "solar": pem["solar.capex_per_kw"],
            "wind": pem["wind.capex_per_kw"],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def price_band(technology: str, growth: str, currency: str) -> pd.DataFrame:
    """Glenk's price `curve` per kW by year, with the `bottom` and `top` of its 95% prediction."""
    curve = fit_learning_curve(learning.electrolyser_prices(technology))
    capacity_mw = learning.projected_capacity(growth)[technology]
    bottom, top = curve.band(capacity_mw, kind="prediction")
    columns = {"bottom": bottom, "curve": curve.predict(capacity_mw), "top": top}
    return pd.DataFrame(columns, capacity_mw.index) * money_factor("Glenk", currency)


def paper_plants(currency: str) -> dict[str, Headline]:
    """Our reproduction of each paper's headline plant, by paper. Hinkley's has no battery."""
    plants: dict[str, Headline] = {}
    for name, case in headlines().items():
        if "battery" not in name:
            paper = case.terms.accounting
            factor = money_factor(paper, currency) / Rates().factor(paper)
            plants[paper] = _in_other_money(case, factor)
    return plants


def repriced(case: Headline, year: int, currency: str, outlook: str | None = None) -> Headline:
    """One of `paper_plants`, built in `year` at the costs of today's cost sets.

    The plant keeps its weather, its layout, its economies of scale and its paper's accounting.
    """
    if case.terms.accounting == "Glenk":
        terms = _on_the_texas_grid(case.terms, year, currency, outlook)
    else:
        terms = _on_a_solar_farm(case.terms, year, currency, outlook)
    return case._replace(lcoh_per_kg=lcoh(terms), terms=terms)


def battery_ratio(year: int) -> float:
    """Hinkley's LCOH for 2030 with a battery over that without, at today's outlook for `year`.

    The installed costs and the battery's life are today's. All else is the paper's.
    """
    today = _cost_set(year, "AUD", "PEM")
    with_battery = hinkley.case(2030, battery=True)
    sizes = hinkley.design(with_battery)
    charging_kw = with_battery.pv_kw - sizes.electrolyser_kw
    battery_cost = today["battery.capex_per_kwh"] * sizes.battery_kwh
    battery_cost += today["battery.capex_per_kw"] * charging_kw
    factor = money_factor("Hinkley", "AUD")
    changes = {
        "module_capex_per_kw": today["solar.capex_per_kw"] / factor,
        "electrolyser_capex_per_kw": today["electrolyser.capex_per_kw"] / factor,
        "battery_capex_per_kwh": battery_cost / sizes.battery_kwh / factor,
        "battery_life_years": today["battery.life_years"],
        # Today's costs already hold the inverter and all installation.
        "inverter_capex_per_kw": 0,
        "inverter_installation_per_kw": 0,
        "module_installation_per_kw": 0,
        "battery_installation_fraction": 0,
        "electrolyser_installation_fraction": 0,
    }
    without_battery = hinkley.case(2030).replace(**changes)
    return hinkley.lcoh(with_battery.replace(**changes)) / hinkley.lcoh(without_battery)


def _cost_set(
    year: int, currency: str, technology: str, area: str = "australia", outlook: str | None = None
) -> Scenario:
    """A scenario that is never run, and only holds a cost set's figures for a start in `year`."""
    return Scenario(
        site="REZ-N1",
        costs=f"{area}-2025",
        solar={"capacity_mw": 1},
        wind={"capacity_mw": 1},
        battery={"power_mw": 1},
        electrolyser={"capacity_mw": 1, "technology": technology},
    ).replace({"start_year": year, "currency": currency, "outlook": outlook})


def _with_electrolyser_of(today: Scenario, terms: Terms) -> Terms:
    return terms.replace(
        **today.electrolyser.model_dump(include=_ELECTROLYSER_TERMS),
        **today.finance.model_dump(include=_FINANCE_TERMS),
    )


def _on_a_solar_farm(terms: Terms, year: int, currency: str, outlook: str | None) -> Terms:
    """Electricity costs the farm's yearly cost over the energy that the electrolyser uses."""
    technology, electrolyser_kw = _layout(terms.accounting)
    today = _cost_set(year, currency, technology, outlook=outlook)
    terms = _with_electrolyser_of(today, terms)
    repayment = annuity(terms.discount_rate, terms.life_years) * today["solar.capex_per_kw"]
    farm_per_year = repayment + today["solar.opex_per_kw_year"]
    used_mwh = electrolyser_kw * terms.utilisation * HOURS_PER_YEAR / 1000
    return terms.replace(electricity_per_mwh=farm_per_year / used_mwh)


def _layout(paper: str) -> tuple[str, float]:
    """A solar plant's kind of electrolyser, and its kW for each kW of the farm."""
    if paper == "Hinkley":
        plant = hinkley.case()
        return "PEM", hinkley.design(plant).electrolyser_kw / plant.pv_kw
    if paper == "Khan":
        return "alkaline", 1
    if paper == "HySupply":
        technology = "alkaline"
        scenario = hysupply.case("python_model")
    else:
        technology = "PEM"
        scenario = rezaei.scenario(rezaei.case("solar", 1000))
    return technology, scenario["electrolyser.capacity_mw"] / scenario["solar.capacity_mw"]


def _on_the_texas_grid(terms: Terms, year: int, currency: str, outlook: str | None) -> Terms:
    """The plant runs in the cheapest 1%, 2% and so on of the hours, whichever costs least."""
    terms = _with_electrolyser_of(_cost_set(year, currency, "PEM", "us", outlook), terms)
    prices = glenk.buying_prices(glenk.case(), glenk.wholesale_prices())
    shares, mean_prices = running_mean(prices * money_factor("Glenk", currency))
    choices = []
    for share in np.arange(1, 101) / 100:
        paid = np.interp(share, shares, mean_prices)
        choice = terms.replace(utilisation=share, operating_share=share, electricity_per_mwh=paid)
        choices.append(choice)
    return min(choices, key=lcoh)
