"""The kernel's stages for a public scheme: what it makes of each hour.

In go a tile's flows, step by step. Out come its totals of exempt and unmatched purchases, and of
the output in each tier. `kernel_stages` and `kernel_inputs` switch these stages on for a block.
"""

from typing import Any

from hylib.plant.engine.compiled import inlined
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.layout import SLACK, Stages, Step
from hylib.plant.scenario import Scenario, incentives
from hylib.types import Numeric


def kernel_stages(scenario: Scenario, stages: Stages) -> Stages:
    """`stages`, with those that the scenario's scheme needs. A plant off the market needs none."""
    scheme = incentives.chosen_scheme(scenario)
    if not (scheme and scenario.market):
        return stages
    first, second, third, fourth, *_ = *scheme.limits, 0.0, 0.0, 0.0
    return stages._replace(
        scheme=True,
        exempts_cheap_power=scheme.exempt_per_mwh is not None,
        rates_each_hour=incentives.rates_each_hour(scenario),
        pro_rata=scheme.pro_rata,
        mean_intensity=scheme.mean_intensity,
        tier_limits=(first, second, third, fourth),
    )


def kernel_inputs(designs: Designs, kg_per_mwh: Numeric) -> dict[str, Numeric]:
    """The kernel's inputs that those stages read."""
    scenario = designs.scenario
    scheme = incentives.chosen_scheme(scenario)
    inputs: dict[str, Numeric] = {}
    if not (scheme and scenario.market):
        return inputs
    rate = designs["incentive.exchange_rate"]
    if rate is None and incentives.shares_currency(scenario):
        rate = 1.0
    if scheme.exempt_per_mwh is not None and rate is not None:
        inputs["exempt_price"] = scheme.exempt_per_mwh * rate / designs.price_scale
    if incentives.rates_each_hour(scenario):
        inputs["emissions_scale"] = emissions_scale(designs, kg_per_mwh)
    return inputs


def emissions_scale(designs: Designs, kg_per_mwh: Numeric) -> Numeric:
    """What turns the kernel's emissions over its output into kg CO2e for each kg of hydrogen."""
    return 1000 * designs.get("emissions.intensity_t_per_mwh", 1) / kg_per_mwh


@inlined
def add_exempt(tile: Any, lanes: int, step: Step) -> None:
    """Add to the hour the purchases that are cheap enough to count as renewable."""
    for lane in range(lanes):
        bought = tile.bought[lane]
        exempt = bought if step.price <= tile.exempt_price[lane] else 0.0
        tile.hour_exempt[lane] += exempt
        tile.hour_exempt_emitted[lane] += exempt * step.intensity


@inlined
def add_output(tile: Any, lanes: int) -> None:
    """Add the step's load and output to the hour."""
    for lane in range(lanes):
        tile.hour_load[lane] += tile.load[lane]
        tile.hour_output[lane] += tile.output[lane]


@inlined
def rate_hour(tile: Any, lanes: int, step: Step, stages: Stages) -> None:
    """Close an hour for the scheme: find what it leaves unmatched, and what that emits."""
    for lane in range(lanes):
        non_exempt = tile.hour_bought[lane] - tile.hour_exempt[lane]
        unmatched = max(non_exempt - tile.hour_sold[lane], 0.0)
        non_exempt_emitted = tile.hour_emitted[lane] - tile.hour_exempt_emitted[lane]
        own_intensity = non_exempt_emitted / max(non_exempt, SLACK)
        emitted = unmatched * (step.mean_intensity if stages.mean_intensity else own_intensity)
        tile.total_scheme_unmatched[lane] += unmatched
        tile.total_scheme_unmatched_emitted[lane] += emitted
        tile.hour_unmatched[lane] = unmatched
        tile.hour_unmatched_emitted[lane] = emitted
    if stages.exempts_cheap_power:
        _close_exempt(tile, lanes)
    if stages.rates_each_hour:
        _place_in_tiers(tile, lanes, stages)


@inlined
def _close_exempt(tile: Any, lanes: int) -> None:
    for lane in range(lanes):
        tile.total_exempt[lane] += tile.hour_exempt[lane]
        tile.total_exempt_emitted[lane] += tile.hour_exempt_emitted[lane]
        tile.hour_exempt[lane] = 0.0
        tile.hour_exempt_emitted[lane] = 0.0


@inlined
def _place_in_tiers(tile: Any, lanes: int, stages: Stages) -> None:
    """Add the hour's output to each tier whose limit on emissions it stays under."""
    first, second, third, fourth = stages.tier_limits
    for lane in range(lanes):
        output = tile.hour_output[lane]
        emitted = tile.hour_unmatched_emitted[lane] * tile.emissions_scale[lane]
        unmatched_share = min(tile.hour_unmatched[lane] / max(tile.hour_load[lane], SLACK), 1.0)
        counted = output * (1 - unmatched_share) if stages.pro_rata else output
        tile.total_tier_1[lane] += counted if emitted < first * output else 0.0
        tile.total_tier_2[lane] += counted if emitted < second * output else 0.0
        tile.total_tier_3[lane] += counted if emitted < third * output else 0.0
        tile.total_tier_4[lane] += counted if emitted < fourth * output else 0.0
        tile.hour_load[lane] = 0.0
        tile.hour_output[lane] = 0.0
