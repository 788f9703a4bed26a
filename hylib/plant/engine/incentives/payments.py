"""The credits and grants that a block of designs is paid, in real terms and its own currency.

In go the hydrogen made and its `Eligibility`. Credits broadcast to (designs, operating years), and
grants to (designs, 1).
"""

from typing import NamedTuple

import numpy as np

from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives.eligibility import Eligibility, term
from hylib.plant.engine.years import by_operating_year
from hylib.plant.scenario import incentives
from hylib.plant.scenario.incentives import Scheme
from hylib.types import Numeric


class Grants(NamedTuple):
    """The grants of year 0."""

    #: `incentive.capital_grant`, up to the investment.
    capital: Numeric
    #: The share of the remaining equity that `finance.grant_fraction` gives.
    of_equity: Numeric

    @property
    def total(self) -> Numeric:
        """Both together."""
        return self.capital + self.of_equity


def has_support(designs: Designs) -> bool:
    """Whether the designs may get any grant or credit."""
    scenario = designs.scenario
    grant_varies = "finance.grant_fraction" in designs.columns
    return bool(scenario.incentive or scenario.finance.grant_fraction or grant_varies)


def grants(designs: Designs, investment: Numeric) -> Grants:
    """The grants towards an investment."""
    capital = np.minimum(designs.get("incentive.capital_grant", 0.0), investment)
    share = designs["finance.equity_fraction"] * designs["finance.grant_fraction"]
    return Grants(capital, (investment - capital) * share)


def credits(designs: Designs, hydrogen_kg: Numeric, eligibility: Eligibility | None) -> Numeric:
    """The production credits of each operating year, given the hydrogen of each weather year."""
    if not designs.scenario.incentive:
        return 0.0
    paid = own_credit_per_kg(designs) * by_operating_year(designs, hydrogen_kg)
    scheme = incentives.chosen_scheme(designs.scenario)
    if scheme and eligibility:
        earned = by_operating_year(designs, eligibility.credit_per_kg * hydrogen_kg)
        paid = paid + earned * _scheme_money(designs, scheme)
    return paid


def own_credit_per_kg(designs: Designs) -> Numeric:
    """The user's own credit in each operating year."""
    in_term = designs.years <= designs["incentive.credit_years"]
    credit = designs["incentive.credit_per_kg"] * in_term
    if designs["incentive.indexed"]:
        return credit
    return credit / _price_index(designs, designs.years)


def top_scheme_credit_per_kg(designs: Designs) -> Numeric:
    """The scheme's credit in each operating year, for hydrogen that reaches its cleanest tier."""
    scheme = incentives.chosen_scheme(designs.scenario)
    if not scheme:
        return 0.0
    return scheme.credits(designs["price_year"])[0] * _scheme_money(designs, scheme)


def inflation_erodes_credits(design: Designs) -> bool:
    """Whether any of a design's credits is a fixed sum."""
    scheme = incentives.chosen_scheme(design.scenario)
    if scheme and not _is_indexed(design, scheme):
        return True
    return bool(design.get("incentive.credit_per_kg", 0)) and not design["incentive.indexed"]


def _scheme_money(designs: Designs, scheme: Scheme) -> Numeric:
    """What one unit of a scheme's credit is worth in each operating year; 0 outside its term."""
    worth = term(designs, scheme) * designs.get("incentive.exchange_rate", 1)
    if _is_indexed(designs, scheme):
        return worth
    # A sum fixed in law loses value from the year of the scenario's money to the plant's start.
    years_before = 0
    if designs["start_year"] and designs["price_year"]:
        years_before = designs["start_year"] - 1 - designs["price_year"]
    return worth / _price_index(designs, designs.years + years_before)


def _is_indexed(designs: Designs, scheme: Scheme) -> bool:
    """The law decides, unless `incentive.indexed` is given with no own credit for it to govern."""
    if designs.given("incentive.indexed") and not designs.given("incentive.credit_per_kg"):
        return designs["incentive.indexed"]
    return scheme.indexed


def _price_index(designs: Designs, years: Numeric) -> Numeric:
    return (1 + designs["finance.inflation_rate"]) ** years
