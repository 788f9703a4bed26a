"""Warnings about a block of costed designs: inputs that are valid, but may not be what was meant.

In goes a `Model`. Out comes a list of `DataWarning`s, which `evaluate` and every study pass on.
"""

import math
from collections.abc import Iterator

import numpy as np

from hylib.electrolyser import HEATING_VALUE_KWH_PER_KG
from hylib.errors import DataWarning, InputError
from hylib.inputs import money
from hylib.inputs.years import label
from hylib.lcoh import ratio
from hylib.plant.engine.bases.compare import basis_warnings
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives.diagnostics import incentive_warnings
from hylib.plant.engine.model import Model
from hylib.plant.engine.performance import nominal_sec
from hylib.plant.engine.years import weighted_sum
from hylib.plant.scenario import KEYS
from hylib.plant.scenario.diagnostics import scenario_warnings

#: By unit, the range outside which a cost in dollars, euros or the like is taken for a slip. Each
#: is wider than any real cost, and narrower than a thousandth or a thousand times one.
_RANGE_OF_UNIT = {
    "$/kW": (20, 50_000),
    "$/kW/yr": (0.5, 1000),
    "$/kWh": (5, 10_000),
    "$/MWh": (0.5, 1000),
    "$/kL": (0.05, 200),
    "$/(kg/h)": (50, 100_000),
    "$/t": (0.5, 5000),
    "$/kg": (0, 200),
}
_RANGE_OF_KEY = {
    "storage.capex_per_kg": (1, 5000),
    "market.strike_per_mwh": (0.5, math.inf),
}
_COST_UNITS = {
    name: key.number.unit
    for name, key in KEYS.items()
    if key.number and key.number.unit in _RANGE_OF_UNIT
}
_FEW_HOURS = 100
_STORE_SWING = 0.005  # of all the hydrogen delivered


def diagnose(model: Model) -> list[DataWarning]:
    """A warning for each thing that may make a result other than its author meant."""
    designs = model.designs
    return [
        *model.series.warnings,
        *scenario_warnings(designs.scenario),
        *_cost_slips(designs),
        *_efficiency(designs),
        *basis_warnings(designs, model.series.bases),
        *_years_in_order(model),
        *_trading(model),
        *incentive_warnings(designs, model.eligibility, model.costs.investment),
    ]


def _cost_slips(designs: Designs) -> Iterator[DataWarning]:
    """Costs that look a thousandfold out for their unit."""
    currency = designs["currency"]
    for name, unit in _COST_UNITS.items():
        if not designs.given(name) or designs[name] is None:
            continue
        sizes = np.abs(np.ravel(designs[name]))
        sizes = sizes[sizes > 0]
        if not sizes.size:
            continue
        low, high = _RANGE_OF_KEY.get(name, _RANGE_OF_UNIT[unit])
        if sizes.max() < low:
            fault = "far too low to be real: is it per a unit 1,000 times smaller?"
        elif sizes.min() > high and sizes.min() > high * _per_dollar(currency):
            fault = "far too high to be real: is it per a unit 1,000 times larger?"
        else:
            continue
        shown = f"{name} = {sizes.min():,g} {unit.replace('$', currency)}"
        yield DataWarning(f"{shown} is {fault}", code="implausible-cost", key=name)


def _per_dollar(currency: str) -> float:
    """Roughly how many of a currency make a US dollar, if that is more than two."""
    try:
        rate = money.exchange_rate("USD", currency, 2025)
    except InputError:
        return 1 if "$" in currency else math.inf
    return rate if rate > 2 else 1


def _efficiency(designs: Designs) -> Iterator[DataWarning]:
    """An efficiency that is too good, or a part-load curve that is not relative to nominal."""
    electrolyser = designs.scenario.electrolyser
    curve = electrolyser.part_load
    least_sec = np.max(nominal_sec(designs))
    source = "electrolyser.sec_kwh_per_kg"
    if curve and curve.points:
        least_sec *= min(relative_sec for _, relative_sec in curve.points)
        source += " with electrolyser.part_load.points"
        if abs(curve.at_nominal - 1) > 0.03:
            yield DataWarning(
                f"electrolyser.part_load.points give {curve.at_nominal:.2f} at load 1, "
                "where 1 is expected: each is [load, SEC], both as fractions of nominal",
                code="curve-not-relative",
                key="electrolyser.part_load.points",
            )
    heating_value = HEATING_VALUE_KWH_PER_KG["higher"]
    if electrolyser.technology != "SOEC" and least_sec < heating_value:
        yield DataWarning(
            f"{source} gives {least_sec:.4g} kWh/kg, under hydrogen's higher heating value of "
            f"{heating_value}, which only an SOEC with outside heat can beat",
            code="implausible-efficiency",
            key="electrolyser.sec_kwh_per_kg",
        )


def _trading(model: Model) -> Iterator[DataWarning]:
    """What a user might not expect of optimal dispatch."""
    if not model.trading:
        return
    designs = model.designs
    hours = np.max(model.annual["operating_hours"])
    if 0 < hours < _FEW_HOURS:
        yield DataWarning(
            f"the electrolyser runs for only {hours:.3g} hours a year, so its cost per kg is that "
            "of a few extreme prices: check its capital cost and sales.hydrogen_price_per_kg",
            code="few-operating-hours",
            key="sales.hydrogen_price_per_kg",
        )
    farms_cost_more = designs["supply.transmission_per_mwh"] > designs["market.network_per_mwh"]
    if designs.scenario.farms and designs["supply.mode"] == "grid" and np.any(farms_cost_more):
        yield DataWarning(
            "supply.transmission_per_mwh is above market.network_per_mwh, so optimal dispatch "
            "sells the farms' power and buys the plant's in the same step, to avoid it: set "
            "market.network_per_mwh to all that bought power is charged",
            code="transmission-avoided",
            key="market.network_per_mwh",
        )


def _years_in_order(model: Model) -> Iterator[DataWarning]:
    """Where taking the weather years in order may not be what was meant."""
    designs = model.designs
    count = len(model.series.years)
    if designs["series_years"] == "mean" or count == 1:
        return
    life = designs.years.size
    if count > life:
        yield DataWarning(
            f"series_years = 'in order' costs only the first {life} of the series' {count} years, "
            f"as finance.life_years = {life}",
            code="years-not-costed",
            key="series_years",
        )
    first = label(model.series.index[0])
    start = designs["start_year"]
    if start and first < start < first + count:
        yield DataWarning(
            f"series_years = 'in order' gives the first year of operation, {start}, the "
            f"series' {first}: leave out the series' years before start_year",
            code="series-starts-early",
            key="series_years",
        )
    if designs.scenario.storage:
        made = weighted_sum(model.annual["hydrogen_kg"], designs.alive)
        delivered = weighted_sum(model.annual["delivered_kg"], designs.alive)
        swing = np.max(ratio(np.abs(made - delivered), delivered))
        if swing > _STORE_SWING:
            yield DataWarning(
                f"the life ends within the series, so hydrogen made and delivered differ by "
                f"{swing:.1%}, which the store gives or keeps unpaid: make finance.life_years a "
                f"multiple of {count}, or use series_years = 'mean'",
                code="store-not-closed",
                key="finance.life_years",
            )
