"""What the finance terms make of one unit of money, year by year: spending, loan and depreciation.

In go the terms, any of whose numbers may be a column over designs. Out come `Schedules`, each
shaped (designs or 1, years). Their years run from the first of construction, which is year 0 or
earlier.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hylib import finance
from hylib.plant.engine.designs import Designs
from hylib.plant.scenario.finance import Finance
from hylib.types import Array, Numeric

LOAN_TERM_YEARS = 10  # HySupply, Figure 39


class Schedules(NamedTuple):
    """Nominal amounts for each real unit, in a column for each of `years`."""

    years: Array
    discount: Array  # at the owner's nominal rate
    inflate: Array  # the price index in the operating years, and 0 outside them
    spent: Array  # of the investment
    written_off: Array  # of what can be depreciated
    drawn: Array  # this and the next two are of the sum borrowed
    interest: Array
    principal: Array


def hurdle_rate(terms: Finance) -> float:
    """The return that the owner asks, compounded with inflation."""
    real = terms.discount_rate if terms.equity_return is None else terms.equity_return
    return (1 + real) * (1 + terms.inflation_rate) - 1


def schedules_of(designs: Designs) -> Schedules:
    """The schedules of a block of designs."""
    terms = designs.scenario.finance
    varied = {
        name.removeprefix("finance."): column
        for name, column in designs.columns.items()
        if name.startswith("finance.")
    }
    return schedules(terms.model_copy(update=varied)) if varied else _shared_schedules(terms)


def schedules(terms: Finance) -> Schedules:
    """The schedules of some terms."""
    life = terms.life_years
    building = terms.construction_years
    rate = terms.loan_interest_rate
    years = np.arange(1.0 - np.max(building), np.max(life) + 1)
    is_building = (years > -building) & (years <= 0)
    is_operating = (years > 0) & (years <= life)
    price_index = (1 + terms.inflation_rate) ** years
    spent = price_index * is_building / building

    # Each part is borrowed as it is spent, and its interest is added to the loan until year 0.
    growth = (1 + rate) ** np.minimum(years, 0)
    owed = np.cumsum(spent / growth, axis=-1) * growth
    added_interest = (owed - spent) * rate / (1 + rate) * (years <= 0)

    term = terms.loan_term_years
    if term is None:
        term = np.minimum(LOAN_TERM_YEARS, life)
    is_annuity = terms.loan_repayment == "annuity"
    principal, interest = finance.loan_schedule(
        owed[..., -1:], rate, term, int(years[-1]), is_annuity
    )
    loan_year = np.maximum(years, 0).astype(int)  # nothing is repaid in year 0 or before it
    return Schedules(
        years=years,
        discount=np.atleast_2d((1 + hurdle_rate(terms)) ** -years),
        inflate=np.atleast_2d(price_index * is_operating),
        spent=np.atleast_2d(spent),
        written_off=np.atleast_2d(_written_off(terms.depreciation, years, life)),
        drawn=np.atleast_2d(spent + added_interest),
        interest=np.atleast_2d(interest[..., loan_year] + added_interest),
        principal=np.atleast_2d(principal[..., loan_year]),
    )


_shared_schedules = lru_cache(maxsize=16)(schedules)


def _written_off(method: str, years: Array, life: Numeric) -> Array:
    """The share written off in each year. What a schedule leaves goes in the last."""
    if method == "straight-line":
        return ((years > 0) & (years <= life)) / life
    shares = finance.macrs(int(method.removeprefix("MACRS-")))
    by_end_of_year = np.cumsum([0, *shares])
    so_far = np.interp(years, np.arange(by_end_of_year.size), by_end_of_year)
    return np.diff(np.where(years < life, so_far, 1), prepend=0)
