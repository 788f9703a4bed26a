"""How a block of designs stands under its public scheme, as far as electricity decides that.

In go the dispatch's totals. Out comes an `Eligibility`, whose arrays broadcast to (weather years,
designs, operating years). Everything is judged in each weather year, and only the outcome is
averaged. A *batch* is the output that a scheme rates as one: that of an hour, a month or a year.
"""

from typing import NamedTuple

import numpy as np

from hylib.lcoh import ratio
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.flows import Operation
from hylib.plant.engine.incentives.hours import emissions_scale
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import by_operating_year, weighted_sum
from hylib.plant.scenario import incentives
from hylib.plant.scenario.incentives import Scheme
from hylib.types import HOURS_PER_YEAR, Array, Numeric

#: Building is taken to begin in time if it could have begun this many years before operation.
BUILDING_YEARS = 4


class Criterion(NamedTuple):
    """One of a scheme's conditions, and how each design stands against it in each year."""

    name: str
    requirement: str
    value: Numeric
    met: Numeric
    #: Whether a higher value is the worse one.
    is_ceiling: bool = False


class Eligibility(NamedTuple):
    """How designs stand under a scheme, by weather year, design and operating year."""

    criteria: list[Criterion]
    #: The share of the year's output that qualifies, and the mean credit on all of it, in the
    #: scheme's currency. Neither counts the scheme's term.
    share: Numeric
    credit_per_kg: Numeric
    #: How much of each operating year falls within the scheme's term.
    term: Array

    @property
    def qualifies(self) -> Numeric:
        """Whether a year as a whole meets every condition."""
        met = np.broadcast_arrays(*(criterion.met for criterion in self.criteria))
        return np.logical_and.reduce(met)


class _Rating(NamedTuple):
    """What a year's electricity earns under one matching period."""

    intensity: Numeric  # kg CO2e/kg
    matched: Numeric  # the share of the electricity
    share: Numeric  # of the output, that qualifies
    credit_per_kg: Numeric


class _Batches(NamedTuple):
    """The dispatch's totals for some batches, which run along the last axis."""

    output: Array
    load: Array
    unmatched: Array
    emitted: Array  # by what is unmatched

    def as_one_year(self) -> "_Batches":
        return _Batches(*(_over_the_year(total) for total in self))


def assess(designs: Designs, conditions: Conditions, operation: Operation) -> Eligibility | None:
    """Rate the designs' output under their scheme, if they have one."""
    scheme = incentives.chosen_scheme(designs.scenario)
    if not scheme:
        return None
    periods = incentives.matching_periods(designs.scenario)
    rating = _rate_within_own_output(designs, conditions, operation, scheme, periods[0])
    if len(periods) > 1:
        hourly = _rate_within_own_output(designs, conditions, operation, scheme, periods[1])
        is_hourly = designs["start_year"] + designs.years - 1 >= scheme.hourly_from
        pairs = zip(hourly, rating, strict=True)
        rating = _Rating(*(np.where(is_hourly, later, earlier) for later, earlier in pairs))

    period = ", then ".join(periods)
    limit = scheme.tiers[-1].limit
    criteria = [
        Criterion(
            f"Emissions with {period} matching (kg CO2e/kg)",
            f"at most {limit:g}",
            rating.intensity,
            rating.intensity <= limit,
            is_ceiling=True,
        )
    ]
    if scheme.pro_rata:
        name = f"Share of electricity matched {period}"
        criteria.append(Criterion(name, "1", rating.matched, rating.matched >= 1))
    admitted: Numeric = 1.0
    for criterion in _entry_conditions(designs, scheme):
        criteria.append(criterion)
        admitted = admitted * criterion.met
    credit_per_kg = rating.credit_per_kg * admitted
    return Eligibility(criteria, rating.share * admitted, credit_per_kg, term(designs, scheme))


def term(designs: Designs, scheme: Scheme) -> Array:
    """How much of each operating year falls within a scheme's term."""
    opens = 0.0  # in years since the start of operation
    closes = np.inf
    if designs["start_year"]:
        opens = max(scheme.window[0] - designs["start_year"], 0)
        closes = scheme.window[1] - designs["start_year"]
    closes = min(closes, opens + scheme.years if scheme.term_waits else scheme.years)
    overlap = np.minimum(designs.years, closes) - np.maximum(designs.years - 1, opens)
    return np.maximum(overlap, 0)


def over_the_term(
    designs: Designs, eligibility: Eligibility, hydrogen_kg: Array, by_weather_year: bool = False
) -> dict[str, Array]:
    """`qualifies` and `qualifying_share`, for the output of the scheme's term.

    With `by_weather_year`, they are given as if every year were like each weather year in turn.
    """
    weights = eligibility.term * designs.alive

    def total(flow: Numeric) -> Array:
        return weighted_sum(flow if by_weather_year else by_operating_year(designs, flow), weights)

    failed_years = total(~eligibility.qualifies * np.ones_like(hydrogen_kg))
    has_term = weights.sum(axis=-1, keepdims=True) > 0
    share = ratio(total(eligibility.share * hydrogen_kg), total(hydrogen_kg))
    return {"qualifies": (failed_years == 0) & has_term, "qualifying_share": np.round(share, 12)}


def worst_case(
    design: Designs, conditions: Conditions, eligibility: Eligibility
) -> list[tuple[Criterion, float, bool]]:
    """Each criterion of one design, its worst value in the term, and whether it is always met."""
    weather_years = np.eye(len(conditions.years))[:, :, None, None]
    is_used = np.array([by_operating_year(design, one) for one in weather_years]) > 0
    in_term = eligibility.term > 0 if eligibility.term.any() else design.years > 0
    counted = is_used & in_term
    rows = []
    for criterion in eligibility.criteria:
        values = np.broadcast_to(criterion.value, counted.shape)[counted]
        met = np.broadcast_to(criterion.met, counted.shape)[counted]
        worst = values.max() if criterion.is_ceiling else values.min()
        rows.append((criterion, float(worst), bool(met.all())))
    return rows


def matched_share(unmatched_mwh: Numeric, used_mwh: Numeric) -> Numeric:
    """The share of a plant's electricity that its own renewables supply or offset."""
    return np.round(np.maximum(1 - ratio(unmatched_mwh, used_mwh), 0), 12)


def _entry_conditions(designs: Designs, scheme: Scheme) -> list[Criterion]:
    """The conditions on a plant's size and dates. A plant that fails one gets nothing."""
    criteria = []
    if scheme.min_capacity_mw:
        size = designs["electrolyser.capacity_mw"]
        wanted = f"{scheme.min_capacity_mw:g} or more"
        criteria.append(
            Criterion("Electrolyser (MW)", wanted, size, size >= scheme.min_capacity_mw)
        )

    start = designs["start_year"]
    if scheme.begin_by:
        building_years = np.maximum(designs["finance.construction_years"], BUILDING_YEARS)
        last_start = scheme.begin_by + building_years
    else:
        last_start = np.floor(scheme.window[1])
    if start and np.all(np.isfinite(last_start)):
        wanted = f"{np.min(last_start):g} or earlier"
        criteria.append(Criterion("First year of operation", wanted, start, start <= last_start))
    return criteria


def _rate_within_own_output(
    designs: Designs, conditions: Conditions, operation: Operation, scheme: Scheme, period: str
) -> _Rating:
    """Rate output, claiming no more as renewable in a year than the plant's farms made.

    Cheap power is exempt only from the rule on timing. Where the farms cannot cover all of it, the
    rating lies between those with and without the exemption, at the share that they do cover.
    """
    totals = operation.totals
    exempting = _rate(designs, conditions, totals, operation.kg_per_mwh, scheme, period)
    if scheme.exempt_per_mwh is None or not designs.scenario.market:
        return exempting

    if designs.scenario.supply.mode == "ppa":
        exported = totals["surplus"]  # the contracted farms' seller sends it to the grid
    else:
        exported = totals["monthly_sold"].sum(axis=-1)
    uncovered = np.maximum(totals["monthly_bought"].sum(axis=-1) - exported, 0)
    overclaimed = exempting.matched - matched_share(uncovered, totals["load"])
    if np.all(overclaimed <= 0):
        return exempting

    totals = operation.totals_with(exempt_price=-np.inf)
    strict = _rate(designs, conditions, totals, operation.kg_per_mwh, scheme, period)
    lost = np.clip(ratio(overclaimed, exempting.matched - strict.matched), 0, 1)
    pairs = zip(strict, exempting, strict=True)
    return _Rating(*(lost * lower + (1 - lost) * higher for lower, higher in pairs))


def _rate(
    designs: Designs,
    conditions: Conditions,
    totals: dict[str, Array],
    kg_per_mwh: Numeric,
    scheme: Scheme,
    period: str,
) -> _Rating:
    """Rate output by batch. Purchases that exports offset within `period` count as renewable."""
    amounts = scheme.credits(designs["price_year"])
    if not designs.scenario.market:
        return _Rating(intensity=0.0, matched=1.0, share=1.0, credit_per_kg=amounts[0])
    months = _months(conditions, totals, scheme, period)
    year = months.as_one_year()
    scale = np.asarray(emissions_scale(designs, kg_per_mwh))[..., None]

    hours_in_tiers = [totals[f"tier_{number + 1}"] for number in range(len(amounts))]
    batch = incentives.batch(designs.scenario, period)
    if batch == "hourly":
        in_tiers = hours_in_tiers
    else:
        in_tiers = _output_in_tiers(months if batch == "monthly" else year, scheme, scale)

    if scheme.batch == "year or hour" and period == "hourly":
        year_qualifies = in_tiers[-1] > 0
        hours_pay_more = _credit(hours_in_tiers, amounts) > _credit(in_tiers, amounts) * (1 + 1e-12)
        pairs = zip(hours_in_tiers, in_tiers, strict=True)
        in_tiers = [np.where(year_qualifies & hours_pay_more, *pair) for pair in pairs]

    return _Rating(
        intensity=np.round(ratio(year.emitted, year.output) * scale, 9)[..., 0],
        matched=matched_share(year.unmatched, year.load)[..., 0],
        share=ratio(in_tiers[-1], totals["output"]),
        credit_per_kg=ratio(_credit(in_tiers, amounts), totals["output"]),
    )


def _months(
    conditions: Conditions, totals: dict[str, Array], scheme: Scheme, period: str
) -> _Batches:
    """Each month's totals, with the purchases that matching within `period` leaves unmatched."""
    if period == "hourly":
        unmatched = totals["monthly_scheme_unmatched"]
        emitted = totals["monthly_scheme_unmatched_emitted"]
    else:
        non_exempt = totals["monthly_bought"] - totals["monthly_exempt"]
        sold = totals["monthly_sold"]
        if period == "monthly":
            offset_share = ratio(sold, non_exempt)
        else:
            offset_share = ratio(_over_the_year(sold), _over_the_year(non_exempt))
        unmatched_share = 1 - np.minimum(offset_share, 1)
        unmatched = non_exempt * unmatched_share
        if scheme.mean_intensity:
            emitted = unmatched * conditions.yearly_hours("intensity")[..., None] / HOURS_PER_YEAR
        else:
            non_exempt_emitted = totals["monthly_emitted"] - totals["monthly_exempt_emitted"]
            emitted = non_exempt_emitted * unmatched_share
    return _Batches(totals["monthly_output"], totals["monthly_load"], unmatched, emitted)


def _output_in_tiers(batches: _Batches, scheme: Scheme, scale: Array) -> list[Array]:
    """For each tier, the output of the batches that stay under its limit."""
    counted = batches.output
    if scheme.pro_rata:
        counted = counted * matched_share(batches.unmatched, batches.load)
    intensity = ratio(batches.emitted, batches.output) * scale
    return [(counted * (intensity < limit)).sum(axis=-1) for limit in scheme.limits]


def _credit(in_tiers: list[Array], amounts: list[float]) -> Numeric:
    """The credit on some output. Each tier's output includes that of the cleaner tiers."""
    extra_over_next_tier = -np.diff(amounts, append=0)
    return sum(output * extra for output, extra in zip(in_tiers, extra_over_next_tier, strict=True))


def _over_the_year(monthly: Array) -> Array:
    return monthly.sum(axis=-1, keepdims=True)
