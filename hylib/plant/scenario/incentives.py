"""The terms of the public schemes, and the checks on a scenario's `[incentive]` table.

What a plant then earns is worked out in `plant/engine/incentives/`.
"""

import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from hylib.files import DATA
from hylib.inputs import money
from hylib.plant.scenario.currency import is_currency
from hylib.plant.scenario.sections import Sections

DISCLAIMER = "This estimate of eligibility counts only electricity, and is not tax or legal advice."
_ROUNDING = 1e-9  # of kg CO2e/kg, so that an intensity equal to a limit counts as that


class Tier(NamedTuple):
    """A limit in kg CO2e/kg, and the credit for each kg that stays under it."""

    limit: float
    credit: float


@dataclass(frozen=True)
class Scheme:
    """A scheme's terms, as `data/incentives.toml` gives them."""

    title: str
    currency: str
    years: int
    #: From the cleanest.
    tiers: list[Tier]
    #: What is rated as one: the user's choice, each matching period, or the year, in place of
    #: which an owner who matches hourly and meets the limit over the year may take each hour.
    batch: Literal["chosen", "matching", "year or hour"]
    as_of: date
    source: str
    #: The conditions that are not checked: in full, and the main ones in a few words.
    left_out: str
    unchecked: str
    min_capacity_mw: float = 0
    indexed: bool = True
    #: Output qualifies only in the share that its electricity was matched.
    pro_rata: bool = False
    #: Unmatched power is rated at the year's mean intensity, and not that of its own hours.
    mean_intensity: bool = False
    #: Power at or under this price counts as matched.
    exempt_per_mwh: float | None = None
    longest_matching: str = "yearly"
    hourly_from: float = math.inf
    #: The calendar time within which production counts, and the last year to begin building.
    window: tuple[float, float] = (-math.inf, math.inf)
    begin_by: int | None = None
    #: A plant that starts before the window loses none of its years.
    term_waits: bool = False
    #: The tiers' amounts in each year's money, against those given.
    price_factors: dict[str, float] = field(default_factory=dict)

    @property
    def pays(self) -> bool:
        """Whether it pays a credit."""
        return any(tier.credit for tier in self.tiers)

    @property
    def limits(self) -> list[float]:
        """The intensity that output must stay under, for each tier. The last allows its limit."""
        cleaner = [tier.limit - _ROUNDING for tier in self.tiers[:-1]]
        return [*cleaner, self.tiers[-1].limit + _ROUNDING]

    def credits(self, price_year: int | None) -> list[float]:
        """Each tier's amount in a year's money: by the law's factors, and beyond them by prices."""
        factor = 1.0
        if price_year and self.price_factors:
            known_years = [int(year) for year in self.price_factors]
            nearest = min(known_years, key=lambda year: abs(year - price_year))
            factor = self.price_factors[str(nearest)]
            if nearest != price_year:
                factor *= money.inflation(self.currency, nearest, price_year)
        return [tier.credit * factor for tier in self.tiers]


@cache
def schemes() -> dict[str, Scheme]:
    """The public schemes, by the name that `incentive.scheme` takes."""
    tables = tomllib.loads((DATA / "incentives.toml").read_text(encoding="utf-8"))
    for table in tables.values():
        table["tiers"] = [Tier(*pair) for pair in table["tiers"]]
    return {name: Scheme(**table) for name, table in tables.items()}


def chosen_scheme(scenario: Sections) -> Scheme | None:
    """The scenario's scheme, if it has one."""
    return schemes().get(scenario["incentive.scheme"])


def shares_currency(scenario: Sections) -> bool:
    """Whether the scenario is in its scheme's currency."""
    return is_currency(scenario.currency, _scheme(scenario).currency)


def matching_periods(scenario: Sections) -> list[str]:
    """The matching period that the scheme allows at first and, if it changes, from then on."""
    scheme = _scheme(scenario)
    period = scenario["incentive.matching"]
    if period == "yearly":
        period = scheme.longest_matching
    if period == "hourly" or not scenario.start_year or scheme.hourly_from == math.inf:
        return [period]
    return ["hourly"] if scenario.start_year >= scheme.hourly_from else [period, "hourly"]


def batch(scenario: Sections, matching_period: str) -> str:
    """The period of output that the scheme rates as one, unless the owner picks the hour."""
    match _scheme(scenario).batch:
        case "chosen":
            return scenario["incentive.batch"]
        case "matching":
            return matching_period
        case "year or hour":
            return "yearly"


def rates_each_hour(scenario: Sections) -> bool:
    """Whether the scheme rates any hour's output by itself."""
    if _scheme(scenario).batch == "chosen":
        return scenario["incentive.batch"] == "hourly"
    return "hourly" in matching_periods(scenario)


def faults(scenario: Sections) -> Iterator[str]:
    """Why a scenario's scheme cannot be applied to it, if it cannot."""
    scheme = chosen_scheme(scenario)
    if not scheme:
        return
    name = scenario["incentive.scheme"]
    if scenario.market and not scenario.emissions:
        yield (
            f"incentive.scheme = {name!r} depends on what bought electricity emits: "
            "add an [emissions] table"
        )
    has_rate = scenario["incentive.exchange_rate"] is not None
    if scheme.pays and not has_rate and not shares_currency(scenario):
        yield (
            f"incentive.scheme = {name!r} pays in {scheme.currency}, and "
            f"currency = {scenario.currency!r}: set incentive.exchange_rate "
            f"({scenario.currency} per {scheme.currency})"
        )
    matching = scenario["incentive.matching"]
    if scheme.batch == "chosen" and rates_each_hour(scenario) and matching != "hourly":
        yield (
            f"incentive.batch = 'hourly' cannot be rated with incentive.matching = "
            f"{matching!r}: match hourly, or choose a longer batch"
        )


def unused_inputs(scenario: Sections) -> dict[str, str]:
    """The keys of `[incentive]` that have no effect on this plant, each with the reason."""
    if not scenario.incentive:
        return {}
    scheme = chosen_scheme(scenario)
    unused = {}
    if not scheme or scheme.batch != "chosen":
        unused["incentive.batch"] = "only the HPTI is rated by a batch of your choice"
    if not scheme:
        unused["incentive.matching"] = "incentive.scheme is left out"
        unused["incentive.exchange_rate"] = "incentive.scheme is left out"
    return unused


def notes(scenario: Sections) -> Iterator[str]:
    """What the check of eligibility assumes for the scheme, and what it leaves out."""
    scheme = chosen_scheme(scenario)
    if not scheme:
        return
    name = scenario["incentive.scheme"]
    if scheme.batch == "chosen" and not scenario.given("incentive.batch"):
        yield f"{name}: a batch is assumed to be a month; see incentive.batch."
    yield f"{name}: {DISCLAIMER} Left out: {scheme.left_out}"


def _scheme(scenario: Sections) -> Scheme:
    return schemes()[scenario["incentive.scheme"]]
