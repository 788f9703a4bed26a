"""Warnings about a block's incentives, such as dates that are not applied."""

import math
from collections.abc import Iterator

import numpy as np

from hylib.errors import DataWarning
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives.eligibility import Eligibility
from hylib.plant.scenario import incentives
from hylib.plant.scenario.incentives import Scheme
from hylib.types import Numeric


def incentive_warnings(
    designs: Designs, eligibility: Eligibility | None, investment: Numeric
) -> Iterator[DataWarning]:
    """Each thing that may make a plant's support other than its author meant."""
    scheme = incentives.chosen_scheme(designs.scenario)
    if scheme:
        yield from _matching(designs, scheme)
        yield from _dates(designs, scheme)
        yield from _cheap_power(designs, scheme, eligibility)
        if eligibility and np.any(eligibility.share < 1):
            yield from _unrewarded(designs, scheme)
    yield from _grant(designs, investment)


def _unrewarded(designs: Designs, scheme: Scheme) -> Iterator[DataWarning]:
    """Optimal dispatch seeks profit, so it does not try to meet a scheme that pays nothing."""
    if designs["market.dispatch"] == "optimal" and not scheme.pays:
        yield DataWarning(
            f"{designs['incentive.scheme']} pays no credit, so optimal dispatch may buy power that "
            "does not qualify: limit purchases with market.strike_per_mwh or "
            "market.import_limit_mw",
            code="dispatch-ignores-scheme",
            key="market.dispatch",
        )


def _matching(designs: Designs, scheme: Scheme) -> Iterator[DataWarning]:
    if designs["incentive.matching"] == "yearly" and scheme.longest_matching != "yearly":
        yield DataWarning(
            f"{designs['incentive.scheme']} never allows yearly matching, so it is judged "
            f"{scheme.longest_matching}",
            code="matching-not-allowed",
            key="incentive.matching",
        )


def _dates(designs: Designs, scheme: Scheme) -> Iterator[DataWarning]:
    name = designs["incentive.scheme"]
    start = designs["start_year"]
    if not start:
        dated_rules = _dated_rules(designs, scheme)
        if dated_rules:
            yield DataWarning(
                f"under {name}, {' and '.join(dated_rules)}: set start_year to have that applied",
                code="scheme-dates-not-applied",
                key="start_year",
            )
    elif scheme.begin_by:
        building_begins = start - np.min(designs["finance.construction_years"])
        if building_begins > scheme.begin_by:
            yield DataWarning(
                f"{name} is paid only if building begins by the end of {scheme.begin_by}, which "
                f"with start_year = {start} is earlier than finance.construction_years implies",
                code="building-begins-late",
                key="start_year",
            )


def _dated_rules(designs: Designs, scheme: Scheme) -> list[str]:
    """The scheme's rules that turn on the calendar, and would bear on this plant."""
    rules = []
    matches_loosely = designs.scenario.market and designs["incentive.matching"] != "hourly"
    if matches_loosely and scheme.hourly_from < math.inf:
        rules.append(f"matching must be hourly from {scheme.hourly_from:g}")
    if scheme.begin_by:
        rules.append(f"building must begin by the end of {scheme.begin_by}")
    opens, closes = scheme.window
    if closes < math.inf:
        rules.append(f"production counts only from mid-{int(opens)} to mid-{int(closes)}")
    return rules


def _cheap_power(
    designs: Designs, scheme: Scheme, eligibility: Eligibility | None
) -> Iterator[DataWarning]:
    """Cheap power cannot be exempted while the scheme's price cannot be converted."""
    scenario = designs.scenario
    if not (scheme.exempt_per_mwh and scenario.market and eligibility):
        return
    has_rate = designs["incentive.exchange_rate"] is not None
    if has_rate or incentives.shares_currency(scenario):
        return
    if np.any(eligibility.share < 1):
        yield DataWarning(
            f"power at {scheme.exempt_per_mwh:g} {scheme.currency}/MWh or less would count as "
            f"matched: set incentive.exchange_rate ({scenario.currency} per {scheme.currency})",
            code="exchange-rate-missing",
            key="incentive.exchange_rate",
        )


def _grant(designs: Designs, investment: Numeric) -> Iterator[DataWarning]:
    grants, investments = np.broadcast_arrays(designs.get("incentive.capital_grant", 0), investment)
    too_large = grants > investments
    if too_large.any():
        yield DataWarning(
            f"incentive.capital_grant = {grants[too_large][0]:,.0f} is above the investment of "
            f"{investments[too_large][0]:,.0f}, so only that much of it is counted",
            code="grant-above-investment",
            key="incentive.capital_grant",
        )
