"""Each paper's headline case in common terms, and the bridge from one to another."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hylib.finance import annuity, discount_factors
from hylib.papers import glenk, hinkley, hysupply, khan, rezaei
from hylib.papers.compared.accounting import Accounting, Terms, lcoh
from hylib.papers.compared.money import Rates
from hylib.plant.result import evaluate
from hylib.plant.scenario import Scenario
from hylib.studies.attribution import shapley
from hylib.types import HOURS_PER_YEAR

#: The terms that each cause of a difference switches together.
CAUSES = {
    "Capital cost": ("capex_per_kw",),
    "Utilisation": ("utilisation", "operating_share"),
    "Electricity": ("electricity_per_mwh",),
    "Efficiency": ("sec_kwh_per_kg", "degradation_per_year"),
    "Finance": ("discount_rate", "life_years"),
    "Scale": ("capex_scale", "electricity_scale"),
    "Upkeep": ("om_fraction", "stack_cost_fraction", "stack_life_hours", "consumables_per_kg"),
    "Accounting": ("accounting",),
}
_MONEY = ("capex_per_kw", "electricity_per_mwh", "consumables_per_kg")


class Headline(NamedTuple):
    """A case: its LCOH by the paper's full model, its terms, and its id in the scorecard."""

    lcoh_per_kg: float
    terms: Terms
    claim: str
    data: str = "source"


def headlines(rates: Rates | None = None) -> dict[str, Headline]:
    """The cases from dearest to cheapest, with all money in 2020 A$."""
    cases = {
        "Hinkley: PV and battery, 2015": _hinkley(battery=True),
        "Hinkley: PV, 2015": _hinkley(battery=False),
        "Khan: solar PPA, 2020": _khan(),
        "HySupply: PV, 10 MW": _hysupply(),
        "Rezaei: PV, 1 GW, 2030": _rezaei(),
        "Glenk: Texas grid, 2030": _glenk(),
    }
    return {name: _converted(case, rates or Rates()) for name, case in cases.items()}


def bridge(start: Headline, end: Headline) -> pd.Series:
    """The change in LCOH by cause, as Shapley shares, and the remainder that the terms miss."""

    def cost(switched: frozenset[str]) -> float:
        names = (name for cause in switched for name in CAUSES[cause])
        return lcoh(start.terms.replace(**{name: getattr(end.terms, name) for name in names}))

    same = [c for c, names in CAUSES.items() if _values(start, names) == _values(end, names)]
    shares = dict.fromkeys(CAUSES, 0.0) | shapley(cost, [c for c in CAUSES if c not in same])
    remainder = end.lcoh_per_kg - start.lcoh_per_kg - sum(shares.values())
    return pd.Series(shares | {"Remainder": remainder})


def _values(case: Headline, names: tuple[str, ...]) -> list[object]:
    return [getattr(case.terms, name) for name in names]


def _converted(case: Headline, rates: Rates) -> Headline:
    return _in_other_money(case, rates.factor(case.terms.accounting))


def _in_other_money(case: Headline, factor: float) -> Headline:
    """The case with every sum of money multiplied by `factor`."""
    terms = case.terms.replace(**{name: factor * getattr(case.terms, name) for name in _MONEY})
    return case._replace(lcoh_per_kg=factor * case.lcoh_per_kg, terms=terms)


def _hinkley(battery: bool) -> Headline:
    """Electricity bears all that comes before the electrolyser: array, inverter and battery."""
    plant = hinkley.case(2015, battery)
    sizes = hinkley.design(plant)
    parts = hinkley.accounts(plant)
    use = min(sizes.electricity_kwh / sizes.electrolyser_kw / HOURS_PER_YEAR, 1)
    supply_per_kg = parts.loc["lcoh"].drop("electrolyser").sum()
    terms = Terms(
        accounting="Hinkley",
        capex_per_kw=parts.loc["installed", "electrolyser"] / sizes.electrolyser_kw,
        electricity_per_mwh=1000 * supply_per_kg / plant.sec_kwh_per_kg,
        utilisation=use,
        operating_share=use,
        sec_kwh_per_kg=plant.sec_kwh_per_kg,
        degradation_per_year=0,
        discount_rate=plant.discount_rate,
        life_years=round(plant.life_years),
        om_fraction=plant.electrolyser_om_fraction,
        stack_cost_fraction=plant.stack_cost_fraction,
        stack_life_hours=plant.stack_life_hours,
        consumables_per_kg=0,
    )
    return Headline(hinkley.lcoh(plant), terms, f"table{7 if battery else 6}.lcoh.total")


def _khan() -> Headline:
    """The yearly capacity factors and prices become their discounted means."""
    plant = khan.ppa_case("alkaline", "solar")
    weights = discount_factors(plant.discount_rate, plant.life_years)[1:]
    use = np.average(plant.capacity_factor, weights=weights)
    installed = 1 + plant.indirect_fraction
    energy = weights * np.array(plant.capacity_factor)
    terms = Terms(
        accounting="Khan",
        capex_per_kw=plant.electrolyser_capex_per_kw * installed,
        electricity_per_mwh=np.average(plant.electricity_price_per_mwh, weights=energy),
        utilisation=use,
        operating_share=use,
        sec_kwh_per_kg=plant.sec_kwh_per_kg,
        degradation_per_year=plant.degradation_per_year,
        discount_rate=plant.discount_rate,
        life_years=plant.life_years,
        om_fraction=plant.om_fraction / installed,
        stack_cost_fraction=plant.stack_cost_fraction / installed,
        stack_life_hours=plant.stack_life_hours,
        consumables_per_kg=plant.water_l_per_kg * plant.water_price_per_kl / 1000,
    )
    return Headline(khan.lcoh(plant), terms, "ppa.alkaline.solar.2020.average")


def _hysupply() -> Headline:
    return _solar_plant("HySupply", hysupply.case("python_model"), "python.lcoh")


def _rezaei() -> Headline:
    """Scale is what the plant of 1 GW saves on the same plant at the paper's reference size."""
    case = rezaei.case("solar", 1000)
    claim = "lcoh_solar_1000_reference"
    large = _solar_plant("Rezaei", rezaei.scenario(case), claim)
    small = rezaei.scenario(case.replace(capacity_mw=case.reference_mw))
    terms = _solar_plant("Rezaei", small, claim).terms
    terms = terms.replace(
        capex_scale=large.terms.capex_per_kw / terms.capex_per_kw,
        electricity_scale=large.terms.electricity_per_mwh / terms.electricity_per_mwh,
    )
    return large._replace(terms=terms, data=rezaei.data_label())


def _solar_plant(accounting: Accounting, plant: Scenario, claim: str) -> Headline:
    """Electricity bears the farm's costs over what is used, and the SEC is the year's mean."""
    result = evaluate(plant)
    summary = result.summary
    annual = result.annual
    electrolyser = plant.electrolyser
    finance = plant.finance
    used_mwh = summary["electrolyser_mwh_per_year"]
    recovery = annuity(finance.discount_rate, finance.life_years)
    farm_per_year = recovery * annual["solar_capex"][0] + annual["solar_opex"][1]
    reduced = Terms(
        accounting=accounting,
        electricity_per_mwh=farm_per_year / used_mwh,
        utilisation=summary["electrolyser_capacity_factor"],
        operating_share=summary["operating_share"],
        sec_kwh_per_kg=used_mwh / summary["hydrogen_t_per_year"],
        consumables_per_kg=electrolyser.water_l_per_kg * electrolyser.water_price_per_kl / 1000,
        **electrolyser.model_dump(include=set(Terms.model_fields) - {"sec_kwh_per_kg"}),
        **finance.model_dump(include=set(Terms.model_fields)),
    )
    return Headline(summary["lcoh_per_kg"], reduced, claim, summary["data"])


def _glenk() -> Headline:
    """Electricity is the mean price of the hours in which the plant chooses to run.

    The paper's fixed cost already pays for stacks, so they have no cost of their own here.
    """
    case = glenk.settled(glenk.case("PEM", "industry"))
    found = glenk.solve(case)
    inputs = case.model_dump()
    power_per_kg = found.variable_per_kg - case.consumables_per_kg
    terms = Terms(
        accounting="Glenk",
        electricity_per_mwh=1000 * power_per_kg / inputs["sec_kwh_per_kg"],
        utilisation=found.utilisation,
        operating_share=found.utilisation,
        om_fraction=inputs["opex_fraction"],
        stack_cost_fraction=0,
        stack_life_hours=case.life_years * HOURS_PER_YEAR,
        **case.model_dump(include=set(Terms.model_fields)),
    )
    data = glenk.wholesale_prices().attrs["data"]
    return Headline(found.lcoh_per_kg, terms, "lcoh_PEM_industry", data)
