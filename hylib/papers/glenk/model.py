"""From the observations to the cost of hydrogen in 2030."""

from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from hylib.breakeven import BreakEven, break_even, levelised_credit
from hylib.inputs import learning
from hylib.inputs.datasets import ERCOT_YEARS, data_label, ercot_prices
from hylib.learning import LearningCurve, fit_learning_curve, project_capacity
from hylib.market import reshape, stretch
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, assumptions
from hylib.types import Numeric

PAPER = "glenk_2023"
GROWTH = {
    "past": "Past Growth",
    "policy": "Policy Target",
    "industry": "Industry Target",
    "net-zero": "IEA Target",
}
#: The growth scenarios of Table 1 and Figures 2 to 4.
SCENARIOS = ("past", "policy", "industry")
_PLANT = ("capex_per_kw", "sec_kwh_per_kg", "consumables_per_kg")
_TERMS = ("discount_rate", "life_years", "degradation_per_year", "tax_rate")


class Case(Parameters):
    """One technology in 2030. An input left as None follows from `technology` and `growth`."""

    technology: Literal["alkaline", "PEM", "SOEC"]
    growth: Literal["past", "policy", "industry", "net-zero"]
    discount_rate: Fraction
    life_years: int = Field(ge=1, le=100)
    tax_rate: Fraction
    consumables_per_kg: Cost
    #: The mean of the buying price, which sets the fixed markup on the wholesale price.
    mean_price_per_mwh: Cost
    #: The paper's α and β, which reshape the wholesale price.
    mean_factor: Positive = 1.0
    volatility_factor: Positive = 1.0
    #: How they do so: `market.stretch`, or `market.reshape`.
    reshaping: Literal["as drawn", "as printed"] = "as drawn"
    #: The two alkaline observations that the paper does not plot; None leaves them out.
    early_alkaline_kwh_per_kg: Positive | None
    target_per_kg: Cost
    credit_years: int = Field(ge=1)
    #: The system price, which includes project development and installation.
    capex_per_kw: Cost | None = None
    sec_kwh_per_kg: Positive | None = None
    #: The yearly fixed cost, which also pays for new stacks, as a share of `capex_per_kw`.
    opex_fraction: Fraction | None = None
    degradation_per_year: Fraction | None = None


def case(technology: str = "PEM", growth: str = "past", **changes: Any) -> Case:
    """One of the paper's cases, with any changes."""
    chosen: dict[str, Any] = {"technology": technology, "growth": growth} | changes
    return Case(**assumptions(PAPER, "common") | chosen)


def history() -> pd.DataFrame:
    """The world's cumulative MW to 2020, with a column a technology."""
    built = learning.electrolyser_capacity()
    built.loc[2003, "PEM"] = assumptions(PAPER, "history")["pem_2003_kw"] / 1000
    return built


def observations(case: Case, quantity: str) -> pd.DataFrame:
    """The technology's observations of "price" (US$/kW) or "energy" (kWh/kg)."""
    read = learning.electrolyser_prices if quantity == "price" else learning.electrolyser_energy
    table = read(case.technology)
    early = case.early_alkaline_kwh_per_kg
    if (quantity, case.technology) == ("energy", "alkaline") and early is not None:
        unplotted = pd.DataFrame({"year": [2000, 2000], "cost": early, "source_type": "Calibrated"})
        table = pd.concat([unplotted, table], ignore_index=True)
    return table.assign(capacity=table["year"].map(history()[case.technology]))


def curve(case: Case, quantity: str) -> LearningCurve:
    """The learning curve of "price" or "energy" on cumulative capacity (Eq. 1)."""
    return _fitted(case.technology, case.early_alkaline_kwh_per_kg, quantity)


@cache
def _fitted(technology: str, early: float | None, quantity: str) -> LearningCurve:
    chosen = case(technology, early_alkaline_kwh_per_kg=early)
    return fit_learning_curve(observations(chosen, quantity))


def capacity(technology: str, growth: str) -> pd.Series:
    """Cumulative MW in each year from 2020 to 2030."""
    return path(growth)[technology]


@cache
def path(growth: str) -> pd.DataFrame:
    """The same, with a column a technology."""
    return project_capacity(history(), learning.TARGET_YEAR, learning.GROWTH_TARGETS_MW[growth])


def heat_kwh_per_kg(technology: str) -> float:
    """The energy for heat management, which the observations leave out and the LCOH includes."""
    return _typical(technology)["heat_kwh_per_kg"]


def settled(case: Case) -> Case:
    """The case with its price and energy use read off the curves, and no input left open."""
    typical = _typical(case.technology)
    built = capacity(case.technology, case.growth).iloc[-1]
    found = {name: typical[name] for name in ("opex_fraction", "degradation_per_year")}
    if case.capex_per_kw is None:
        found["capex_per_kw"] = curve(case, "price").predict(built)
    if case.sec_kwh_per_kg is None:
        heat = heat_kwh_per_kg(case.technology)
        found["sec_kwh_per_kg"] = curve(case, "energy").predict(built) + heat
    return case.replace(**{key: found[key] for key in found if getattr(case, key) is None})


def nine(base: Case, growths: tuple[str, ...] = SCENARIOS) -> dict[tuple[str, str], Case]:
    """Each technology under each growth scenario, on the other inputs of `base`."""
    return {
        (technology, growth): settled(base.replace(technology=technology, growth=growth))
        for technology in learning.TECHNOLOGIES
        for growth in growths
    }


def wholesale_prices() -> pd.Series:
    """ERCOT's day-ahead price in US$/MWh for each of 8,760 hours, averaged over the years."""
    years = [ercot_prices(year) for year in ERCOT_YEARS]
    common = [year[~((year.index.month == 2) & (year.index.day == 29))] for year in years]
    prices = pd.Series(np.mean(common, axis=0), name="wholesale")
    prices.attrs["data"] = data_label(*years)
    return prices


def buying_prices(case: Case, wholesale: Numeric) -> Numeric:
    """The reshaped wholesale price, and a markup that reshaping leaves alone."""
    hourly = np.asarray(wholesale, dtype=float)
    markup = case.mean_price_per_mwh - hourly.mean()
    shaped = stretch if case.reshaping == "as drawn" else reshape
    return shaped(hourly, case.mean_factor, case.volatility_factor) + markup


def solve(case: Case, prices: Numeric = None) -> BreakEven:
    """The break-even LCOH and its parts, at the case's Texas prices or at any other `prices`."""
    plant = settled(case).model_dump()
    return break_even(
        buying_prices(case, wholesale_prices()) if prices is None else prices,
        opex_per_kw_year=plant["opex_fraction"] * plant["capex_per_kw"],
        **{name: plant[name] for name in (*_PLANT, *_TERMS)},
    )


def lcoh(case: Case, prices: Numeric = None) -> float:
    """The LCOH in 2020 US$/kg; see `solve`."""
    return solve(case, prices).lcoh_per_kg


def credit_needed(case: Case) -> float:
    """The nominal tax credit, in US$/kg, that brings the LCOH down to the target."""
    case = settled(case)
    worth = levelised_credit(1, case.credit_years, **{name: getattr(case, name) for name in _TERMS})
    return max(lcoh(case) - case.target_per_kg, 0) / worth


def intensity_allowed(credit_per_kg: float) -> float:
    """The most kg CO₂ per kg that still earns a credit: infinite if it is 0, NaN if none does."""
    if credit_per_kg <= 0:
        return np.inf
    tiers = assumptions(PAPER, "credit")
    return [*tiers["kg_co2_per_kg"], np.nan][np.searchsorted(tiers["per_kg"], credit_per_kg)]


@cache
def _typical(technology: str) -> dict[str, float]:
    return assumptions(PAPER, technology)
