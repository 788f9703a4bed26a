"""Checks that span several keys of a scenario."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hylib.electrolyser import quadratic_sec
from hylib.errors import InputError
from hylib.inputs.reading.currencies import DOLLARS, find_currency
from hylib.plant.scenario import incentives
from hylib.plant.scenario.currency import is_currency
from hylib.plant.scenario.equipment import LOWEST_SEC, PartLoad
from hylib.plant.scenario.sections import Sections

_ORDERED = [  # the first may not exceed the second
    ("electrolyser.min_load", "electrolyser.max_load"),
    ("electrolyser.max_load", "electrolyser.overload.max_load"),
    ("battery.min_charge", "battery.max_charge"),
    ("finance.loan_term_years", "finance.life_years"),
]


def check_price_currency(s: Sections, prices: str, code: str) -> None:
    """Refuse spot prices in another currency than the scenario's, unless it gives a rate."""
    same = (
        find_currency(s.currency) in (None, *DOLLARS)
        if code == "$"
        else is_currency(s.currency, code)
    )
    if not same and not s.given("market.exchange_rate"):
        raise InputError(
            f"{prices} are in {code}, and currency = {s.currency!r}: set market.exchange_rate "
            f"({s.currency} per {code}), or give all costs in {code} and set currency = {code!r}"
        )


def check_layout(scenario: Sections) -> None:
    """Refuse a scenario whose tables do not make a plant."""
    for fault in _layout_faults(scenario):
        raise InputError(fault)


def _layout_faults(s: Sections) -> Iterator[str]:
    if not s.farms and not s.market:
        yield "the plant has no generator: add a [solar] or [wind] table, or buy from a [market]"
    for farm in s.farms:
        if not (s.site or s[f"{farm}.trace"] or s[f"{farm}.weather"]):
            yield (
                f'[{farm}] has no output to follow: set site (such as "REZ-N1") or {farm}.trace, '
                f"or give {farm}.weather"
            )
    if s.storage and not s.offtake:
        yield "[storage] has no demand to serve: add an [offtake] table with kg_per_hour"
    if s.market:
        yield from _market_faults(s)
    yield from incentives.faults(s)


def _market_faults(s: Sections) -> Iterator[str]:
    if not s["market.prices"]:
        if not s.region:
            yield "[market] has no prices: set market.region, market.prices, or a site in the NEM"
        check_price_currency(s, "NEM prices", "AUD")
    if s.emissions and not s.emissions.model_fields_set and not s.region:
        yield "[emissions] has no intensity: set emissions.intensity_t_per_mwh or market.region"
    if s["market.dispatch"] == "optimal" and s.electrolyser.overload:
        yield (
            'market.dispatch = "optimal" cannot plan the rests that electrolyser.overload needs: '
            'leave overload out, raise electrolyser.max_load instead, or use "rule"'
        )


def check_numbers(value: Callable[[str], Any]) -> None:
    """Refuse numbers that contradict each other. `value` gives a key's number, or its column."""
    for lesser, greater in _ORDERED:
        low, high = value(lesser), value(greater)
        if low is not None and high is not None and np.any(wrong := low > high):
            low, high = (np.broadcast_to(v, np.shape(wrong))[wrong].flat[0] for v in (low, high))
            raise InputError(
                f"{lesser} = {low:g} is above {greater} = {high:g}: "
                "lower the first or raise the second"
            )
    limit = value("electrolyser.stack_max_degradation")
    if limit is not None and np.any(value("electrolyser.degradation_per_year") == 0):
        raise InputError(
            f"electrolyser.stack_max_degradation = {np.min(limit):g} is never reached with "
            "electrolyser.degradation_per_year = 0: set a degradation, or leave the limit out"
        )
    if curve := value("electrolyser.part_load"):
        peak = value("electrolyser.overload.max_load")
        peak = value("electrolyser.max_load") if peak is None else peak
        _check_curve(curve, np.min(value("electrolyser.min_load")), np.max(peak))


def _check_curve(curve: PartLoad, min_load: float, max_load: float) -> None:
    """Refuse a fitted curve that gives an impossible SEC within the load range."""
    if curve.points:
        loads = np.linspace(min_load, max_load, 101)
        sec = quadratic_sec(curve.points, loads)
        if sec.min() < LOWEST_SEC:
            raise InputError(
                f"electrolyser.part_load.points = {list(map(list, curve.points))} give an SEC of "
                f"{sec.min():.2f} times nominal at load {loads[sec.argmin()]:.2f}: "
                "give points that cover the load range"
            )


def unused_inputs(s: Sections) -> dict[str, str]:
    """Keys that have no effect on this plant, each with the reason."""
    mode, curve = s.supply.mode, s.electrolyser.part_load
    idle = {}
    if mode != "ppa":
        idle["supply.ppa_price_per_mwh"] = f"supply.mode is {mode!r}"
    else:
        costs = ("capex_per_kw", "opex_per_kw_year", "epc_fraction", "land_fraction", "scale")
        reason = "a PPA's price covers the farms"
        idle |= {f"{farm}.{cost}": reason for farm in s.farms for cost in costs}
    if mode == "standalone":
        idle["supply.transmission_per_mwh"] = "supply.mode is 'standalone'"
        if not s.market:
            idle["supply.connection_cost"] = "supply.mode is 'standalone'"
    if s.market:
        idle["sales.surplus_price_per_mwh"] = "surplus sells at the market's price"
    elif mode != "grid":
        idle["sales.surplus_price_per_mwh"] = f"supply.mode is {mode!r}, not 'grid'"
    if s["market.prices"]:
        idle["market.period"] = "market.prices is given"
    if curve and curve.curve:
        idle["electrolyser.sec_kwh_per_kg"] = "the part-load curve sets the SEC"
    elif curve:
        for name in ("heating_value", "year", "improvement_per_year"):
            idle[f"electrolyser.part_load.{name}"] = "the curve is fitted to points"
    if s.electrolyser.stack_max_degradation is not None:
        for name in ("stack_life_hours", "overload.stack_wear"):
            idle[f"electrolyser.{name}"] = "stacks are replaced by degradation"
    idle |= incentives.unused_inputs(s)
    if s.sales.hydrogen_price_per_kg is not None:
        idle["sales.margin_per_kg"] = "sales.hydrogen_price_per_kg is given"
    return idle
