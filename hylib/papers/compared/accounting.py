"""One description of a plant, costed by each paper's own code."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from pydantic import Field

from hylib.breakeven import break_even
from hylib.electrolyser import replacements
from hylib.errors import InputError
from hylib.finance import annuity, present_value
from hylib.papers import glenk, hinkley, khan, rezaei
from hylib.papers.hinkley.model import Design
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, Share
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.model import summarise
from hylib.plant.scenario import Scenario
from hylib.types import HOURS_PER_YEAR

Accounting = Literal["Hinkley", "Khan", "HySupply", "Rezaei", "Glenk"]
#: What each paper's method does with the same plant.
CONVENTIONS = {
    "Hinkley": "It costs one typical year. If a stack wears out, an undiscounted sum is set aside "
    "each year. There is no degradation and no water.",
    "Khan": "It adds miscellaneous costs of 2.5% of capital a year. Stacks wear by the energy that "
    "passes through them.",
    "HySupply": "Stacks wear in every hour of running, and are paid for when they fall due.",
    "Rezaei": "Stacks wear as in HySupply, but each new one is cheaper. There is no degradation.",
    "Glenk": "Stacks are paid for in a level yearly fixed cost, and degradation runs on through "
    "each replacement. Income tax adds to the cost of the investment.",
}
_IDLE_PRICE_PER_MWH = 1e9


class Terms(Parameters):
    """A plant as the few numbers that all five papers have, and whose accounts it is kept in."""

    accounting: Accounting = "HySupply"
    #: The installed electrolyser and the electricity that it uses, before economies of scale.
    capex_per_kw: Cost
    electricity_per_mwh: Cost
    #: What economies of scale leave of each.
    capex_scale: Positive = 1.0
    electricity_scale: Positive = 1.0
    #: The capacity factor, and the share of time for which the plant runs at any load.
    utilisation: Share
    operating_share: Share
    sec_kwh_per_kg: Positive
    degradation_per_year: Fraction
    discount_rate: Fraction
    life_years: int = Field(ge=1, le=50)
    #: Both are shares of the installed cost.
    om_fraction: Fraction
    stack_cost_fraction: Fraction
    stack_life_hours: Positive
    consumables_per_kg: Cost


def lcoh(terms: Terms) -> float:
    """The LCOH by the method of the paper that `terms.accounting` names."""
    if terms.utilisation > terms.operating_share:
        raise InputError(
            f"utilisation = {terms.utilisation:g} is above operating_share = "
            f"{terms.operating_share:g}: lower the first or raise the second"
        )
    scaled = terms.replace(
        capex_per_kw=terms.capex_per_kw * terms.capex_scale,
        electricity_per_mwh=terms.electricity_per_mwh * terms.electricity_scale,
    )
    return _METHODS[terms.accounting](scaled)


def _pick(terms: Terms, *names: str) -> dict[str, Any]:
    return terms.model_dump(include=set(names))


def _hinkley(terms: Terms) -> float:
    plant = hinkley.case().replace(
        electrolyser_capex_per_kw=terms.capex_per_kw,
        electrolyser_installation_fraction=0,
        electrolyser_om_fraction=terms.om_fraction,
        **_pick(terms, "sec_kwh_per_kg", "discount_rate", "life_years"),
        **_pick(terms, "stack_life_hours", "stack_cost_fraction"),
    )
    accounts = hinkley.accounts(plant, Design(1, 0, terms.utilisation * HOURS_PER_YEAR))
    return (
        accounts.loc["lcoh", "electrolyser"]
        + terms.electricity_per_mwh * terms.sec_kwh_per_kg / 1000
    )


def _khan(terms: Terms) -> float:
    plant = khan.case(
        "PEM",
        2020,
        capacity_factor=terms.utilisation,
        electricity_price_per_mwh=terms.electricity_per_mwh,
        electrolyser_capex_per_kw=terms.capex_per_kw,
        indirect_fraction=0,
        water_l_per_kg=1000,
        water_price_per_kl=terms.consumables_per_kg,
        **_pick(terms, "sec_kwh_per_kg", "degradation_per_year", "discount_rate", "life_years"),
        **_pick(terms, "om_fraction", "stack_life_hours", "stack_cost_fraction"),
    )
    return khan.lcoh(plant)


def _hourly(terms: Terms, **electrolyser: Any) -> float:
    """The plant model, on a contract that gives a steady part load for the operating hours."""
    running = _first_hours(terms.operating_share)
    supply = running * terms.utilisation / running.mean()
    shared = _pick(terms, "capex_per_kw", "sec_kwh_per_kg", "degradation_per_year", "om_fraction")
    shared |= _pick(terms, "stack_life_hours", "stack_cost_fraction")
    water = {"water_l_per_kg": 1000, "water_price_per_kl": terms.consumables_per_kg}
    plant = Scenario(
        wind={"capacity_mw": 1, "trace": {"path": supply, "unit": "pu"}},
        electrolyser={"capacity_mw": 1, "min_load": 0, **shared, **water, **electrolyser},
        supply={"mode": "ppa", "ppa_price_per_mwh": terms.electricity_per_mwh},
        finance=_pick(terms, "discount_rate", "life_years"),
    )
    return summarise(Designs(plant))["lcoh_per_kg"].item()


def _rezaei(terms: Terms) -> float:
    case = rezaei.case()
    learning = {"rate": case.learning_rate, "growth_per_year": case.growth_per_year}
    return _hourly(terms, degradation_per_year=0, stack_learning=learning)


def _glenk(terms: Terms) -> float:
    """The break-even price, where power is affordable for just the plant's full-load hours."""
    return break_even(
        np.where(_first_hours(terms.utilisation), terms.electricity_per_mwh, _IDLE_PRICE_PER_MWH),
        opex_per_kw_year=terms.om_fraction * terms.capex_per_kw + _stacks_per_kw_year(terms),
        tax_rate=glenk.case().tax_rate,
        **_pick(terms, "capex_per_kw", "sec_kwh_per_kg", "consumables_per_kg"),
        **_pick(terms, "degradation_per_year", "discount_rate", "life_years"),
    ).lcoh_per_kg


def _stacks_per_kw_year(terms: Terms) -> float:
    """The level yearly sum that pays for the stacks which wear out before the last year.

    Glenk et al. (2023), section 4, count stacks in the fixed cost, but do not say how.
    """
    wear_per_year = terms.operating_share * HOURS_PER_YEAR / terms.stack_life_hours
    new_stacks = replacements(np.full(terms.life_years, wear_per_year))
    new_stacks[-1] = 0
    spent = new_stacks * terms.stack_cost_fraction * terms.capex_per_kw
    spent_today = present_value(np.r_[0, spent], terms.discount_rate)
    return float(spent_today * annuity(terms.discount_rate, terms.life_years))


def _first_hours(share: float) -> np.ndarray:
    return np.arange(HOURS_PER_YEAR) < math.ceil(round(share * HOURS_PER_YEAR, 6))


_METHODS: dict[str, Callable[[Terms], float]] = {
    "Hinkley": _hinkley,
    "Khan": _khan,
    "HySupply": _hourly,
    "Rezaei": _rezaei,
    "Glenk": _glenk,
}
