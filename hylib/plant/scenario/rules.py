"""Checks that span several keys of a scenario.

In goes a scenario whose tables are each valid. The checks raise an `InputError` that names the
keys at fault, and `unused_inputs` lists the keys that are allowed but do nothing.
"""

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


def check_price_currency(scenario: Sections, prices: str, code: str) -> None:
    """Refuse spot prices in another currency than the scenario's, unless it gives a rate."""
    if code == "$":  # which may be any dollar
        is_same = find_currency(scenario.currency) in (None, *DOLLARS)
    else:
        is_same = is_currency(scenario.currency, code)
    if not is_same and not scenario.given("market.exchange_rate"):
        raise InputError(
            f"{prices} are in {code}, and currency = {scenario.currency!r}: set "
            f"market.exchange_rate ({scenario.currency} per {code}), or give all costs in {code} "
            f"and set currency = {code!r}"
        )


def check_layout(scenario: Sections) -> None:
    """Refuse a scenario whose tables do not make a plant."""
    for fault in _layout_faults(scenario):
        raise InputError(fault)


def _layout_faults(scenario: Sections) -> Iterator[str]:
    if not scenario.farms and not scenario.market:
        yield "the plant has no generator: add a [solar] or [wind] table, or buy from a [market]"
    for farm in scenario.farms:
        if not (scenario.site or scenario[f"{farm}.trace"] or scenario[f"{farm}.weather"]):
            yield (
                f'[{farm}] has no output to follow: set site (such as "REZ-N1") or {farm}.trace, '
                f"or give {farm}.weather"
            )
    if scenario.storage and not scenario.offtake:
        yield "[storage] has no demand to serve: add an [offtake] table with kg_per_hour"
    if scenario.market:
        yield from _market_faults(scenario)
    yield from incentives.faults(scenario)


def _market_faults(scenario: Sections) -> Iterator[str]:
    if not scenario["market.prices"]:
        if not scenario.region:
            yield "[market] has no prices: set market.region, market.prices, or a site in the NEM"
        check_price_currency(scenario, "NEM prices", "AUD")
    if scenario.emissions and not scenario.emissions.model_fields_set and not scenario.region:
        yield "[emissions] has no intensity: set emissions.intensity_t_per_mwh or market.region"
    if scenario["market.dispatch"] == "optimal" and scenario.electrolyser.overload:
        yield (
            'market.dispatch = "optimal" cannot plan the rests that electrolyser.overload needs: '
            'leave overload out, raise electrolyser.max_load instead, or use "rule"'
        )


def check_numbers(value: Callable[[str], Any]) -> None:
    """Refuse numbers that contradict each other. `value` gives a key's number, or its column."""
    for lesser, greater in _ORDERED:
        lows = value(lesser)
        highs = value(greater)
        if lows is not None and highs is not None and np.any(lows > highs):
            lows, highs = np.broadcast_arrays(lows, highs)
            first_wrong = np.argmax(lows > highs)
            low = lows.flat[first_wrong]
            high = highs.flat[first_wrong]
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
    curve = value("electrolyser.part_load")
    if curve:
        peak = value("electrolyser.overload.max_load")
        if peak is None:
            peak = value("electrolyser.max_load")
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


def unused_inputs(scenario: Sections) -> dict[str, str]:
    """Keys that have no effect on this plant, each with the reason."""
    mode = scenario.supply.mode
    curve = scenario.electrolyser.part_load
    unused = {}
    if mode != "ppa":
        unused["supply.ppa_price_per_mwh"] = f"supply.mode is {mode!r}"
    else:
        costs = ("capex_per_kw", "opex_per_kw_year", "epc_fraction", "land_fraction", "scale")
        reason = "a PPA's price covers the farms"
        unused |= {f"{farm}.{cost}": reason for farm in scenario.farms for cost in costs}
    if mode == "standalone":
        unused["supply.transmission_per_mwh"] = "supply.mode is 'standalone'"
        if not scenario.market:
            unused["supply.connection_cost"] = "supply.mode is 'standalone'"
    if scenario.market:
        unused["sales.surplus_price_per_mwh"] = "surplus sells at the market's price"
    elif mode != "grid":
        unused["sales.surplus_price_per_mwh"] = f"supply.mode is {mode!r}, not 'grid'"
    if scenario["market.prices"]:
        unused["market.period"] = "market.prices is given"
    if curve and curve.curve:
        unused["electrolyser.sec_kwh_per_kg"] = "the part-load curve sets the SEC"
    elif curve:
        for name in ("heating_value", "year", "improvement_per_year"):
            unused[f"electrolyser.part_load.{name}"] = "the curve is fitted to points"
    if scenario.electrolyser.stack_max_degradation is not None:
        for name in ("stack_life_hours", "overload.stack_wear"):
            unused[f"electrolyser.{name}"] = "stacks are replaced by degradation"
    unused |= incentives.unused_inputs(scenario)
    if scenario.sales.hydrogen_price_per_kg is not None:
        unused["sales.margin_per_kg"] = "sales.hydrogen_price_per_kg is given"
    return unused
