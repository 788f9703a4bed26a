"""The best power plant: the most that a site could earn by selling power, with no electrolyser.

Hydrogen is worth making only at a price that beats this alternative. A design's own farms are the
wrong yardstick for that, because a search could overbuild them until they had no profit to lose.

`find` searches within bounds, for `optimise`. `among_cases` takes the best of a sweep's own rows.
NPVs here are real and before tax, as the LCOH is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hylib.plant.engine.designs import Designs
from hylib.plant.engine.power_only import PowerOnly
from hylib.plant.engine.series import Conditions
from hylib.plant.scenario import Scenario
from hylib.studies import evolution
from hylib.studies.cases import Cases, is_whole
from hylib.studies.evolution import Box, Design, Effort
from hylib.types import Array

#: The keys that start with one of these play no part in a power plant.
_NO_PART = (
    "name",
    "electrolyser",
    "compression",
    "storage",
    "offtake",
    "emissions",
    "incentive",
    "additional",
    "sales.hydrogen_price_per_kg",
    "sales.margin_per_kg",
    "sales.oxygen_price_per_t",
)
#: This shapes a power plant only through the purchases of a battery that trades.
_STRIKE = "market.strike_per_mwh"
#: Rows of a sweep that differ in these keys are plants between which one owner could choose.
_SIZES = (
    "configuration",
    "solar.capacity_mw",
    "wind.capacity_mw",
    "battery.power_mw",
    "battery.duration_hours",
    "market.import_limit_mw",
    "market.export_limit_mw",
    _STRIKE,
)
#: An error in the NPV goes straight into the break-even price, so the tolerance is tight.
_THOROUGH = Effort(scan=64, population=16, tolerance=2e-5, margin=0.1)
#: For a battery that trades, with which each design takes far longer.
_THRIFTY = Effort(scan=32, population=12, tolerance=2e-4, margin=0.1)


@dataclass(frozen=True)
class PowerPlant:
    """Farms and a battery that only sell power. The default is to build nothing.

    `design` has the values of the varied keys that shape it. `npv` is real and before tax.
    """

    design: Design = field(default_factory=dict)
    npv: float = 0.0


def find(scenario: Scenario, series: Conditions, box: Box, seed: int) -> PowerPlant:
    """The power plant within the box that has the most NPV, or nothing if none would pay."""
    if not PowerOnly(Designs(scenario, box.bounds), series).can_sell:
        return PowerPlant()
    box = Box(_shaping_keys(scenario, box.bounds))
    if not box.bounds:
        return of_design(scenario, series, {})

    def loss(columns: Mapping[str, Any]) -> Array:
        return _present_cost(scenario, series, columns)

    effort = _THRIFTY if has_trading_battery(scenario) else _THOROUGH
    rng = np.random.default_rng(seed)
    start = evolution.scan(box, loss, effort, rng)
    points = evolution.evolve(box, loss, start, effort, rng)
    design, least_loss = evolution.best_of(box.designs(points[:1]), loss)
    design = evolution.round_design(design, least_loss, box, loss, preferred={})
    return of_design(scenario, series, design)


def of_design(scenario: Scenario, series: Conditions, design: Design) -> PowerPlant:
    """One design's own power plant, or nothing if it would not pay."""
    design = _shaping_keys(scenario, design)
    npv = -_present_cost(scenario, series, design).item()
    if npv <= 0:
        return PowerPlant()
    return PowerPlant({name: int(v) if is_whole(name) else v for name, v in design.items()}, npv)


def has_trading_battery(scenario: Scenario) -> bool:
    """Whether the power plant has a battery whose dispatch must be planned."""
    return scenario["market.dispatch"] == "optimal" and scenario.battery is not None


def among_cases(cases: Cases, profit: Array) -> Array:
    """For each case, the most `profit` of any power plant that could be built in its place.

    Those are the cases that differ from it only in their sizes, or on the hydrogen side. Another
    site, price or cost is not an alternative to it, but another question.
    """
    circumstances = {
        name: column for name, column in _power_keys(cases.columns).items() if name not in _SIZES
    }
    if not circumstances:
        return np.full(cases.size, profit.max())
    return pd.Series(profit).groupby(list(circumstances.values())).transform("max").to_numpy()


def _power_keys(by_key: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in by_key.items() if not name.startswith(_NO_PART)}


def _shaping_keys(scenario: Scenario, by_key: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that bear on this scenario's power plant."""
    keys = _power_keys(by_key)
    if not has_trading_battery(scenario):
        keys.pop(_STRIKE, None)
    return keys


def _present_cost(scenario: Scenario, series: Conditions, columns: Mapping[str, Any]) -> Array:
    """Each design's power plant's costs less its sales. It is 0 where nothing could be sold."""
    designs = Designs(scenario, columns)
    costs = PowerOnly(designs, series).costs
    return np.full((designs.size, 1), costs.total if costs else 0.0)[:, 0]
