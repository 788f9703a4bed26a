"""The summary keys, in groups. A group that does not apply to a plant is empty.

In goes a costed block. Out come numbers, or columns of shape (designs, 1). Flows are yearly means
over each design's life.
"""

import numpy as np

from hylib.lcoh import ratio
from hylib.plant.engine.costed import Costed
from hylib.plant.engine.flows import MATCHING_PERIODS
from hylib.plant.engine.incentives import eligibility, payments
from hylib.plant.engine.years import by_operating_year, lifetime_mean, weighted_sum
from hylib.types import HOURS_PER_YEAR, Array, Numeric

Group = dict[str, Numeric]


def production(block: Costed) -> Group:
    """The LCOH, and what every plant makes and uses."""
    designs = block.designs
    generation = _mean(block, "generation_mwh")
    used = _mean(block, "electrolyser_mwh")
    operating_hours = _mean(block, "operating_hours")
    electrolyser_mw = designs["electrolyser.capacity_mw"]
    farm_mw = sum(designs[f"{farm}.capacity_mw"] for farm in designs.scenario.farms)
    group = {
        "lcoh_per_kg": block.per_kg(block.costs.total),
        "hydrogen_t_per_year": _mean(block, "hydrogen_kg") / 1000,
        "generation_mwh_per_year": generation,
        "electrolyser_mwh_per_year": used,
        "surplus_mwh_per_year": _mean(block, "surplus_mwh"),
        "electrolyser_capacity_factor": ratio(used, electrolyser_mw * HOURS_PER_YEAR),
        "generation_capacity_factor": ratio(generation, farm_mw * HOURS_PER_YEAR),
        "operating_share": operating_hours / HOURS_PER_YEAR,
        "full_load_share": _mean(block, "full_load_hours") / HOURS_PER_YEAR,
        "stacks_replaced": weighted_sum(block.annual["stacks_replaced"], designs.alive),
        "investment": block.costs.investment,
    }
    if designs.scenario.electrolyser.overload:
        group["overload_share"] = ratio(_mean(block, "overload_hours"), operating_hours)
    return group


def trade(block: Costed) -> Group:
    """What is bought and sold, and how far an optimal dispatch is from its bound."""
    designs = block.designs
    if not designs.scenario.market:
        return {}
    bought = _mean(block, "bought_mwh")
    group = {
        "bought_mwh_per_year": bought,
        "sold_mwh_per_year": _mean(block, "sold_mwh"),
        "purchase_price_per_mwh": ratio(_mean(block, "spot_cost"), bought),
    }
    if designs["market.dispatch"] == "optimal":
        cost_gap = _present_gap(block, "cost_gap") * designs.price_scale
        group["dispatch_gap_per_kg"] = np.round(block.per_kg(cost_gap), 6)
        if designs.scenario.offtake:
            demand = block.present(block.annual["demand_kg"])
            unserved_gap = _present_gap(block, "unserved_gap")
            group["demand_met_gap"] = np.round(ratio(unserved_gap, demand), 6)
    return group


def emissions(block: Costed) -> Group:
    """What the hydrogen emits, and the share of its electricity that is matched."""
    if not block.designs.scenario.emissions:
        return {}
    emitted_kg = 1000 * _mean(block, "emissions_t")
    group = {"emissions_kg_per_kg": ratio(emitted_kg, _mean(block, "hydrogen_kg"))}
    used = _mean(block, "electrolyser_mwh") + _mean(block, "compressor_mwh")
    for period in MATCHING_PERIODS:
        unmatched = _mean(block, f"unmatched_{period}_mwh")
        group[f"matched_{period}"] = eligibility.matched_share(unmatched, used)
    return group


def deliveries(block: Costed) -> Group:
    """How well an offtake is served."""
    if not block.designs.scenario.offtake:
        return {}
    delivered = _mean(block, "delivered_kg")
    return {
        "delivered_t_per_year": delivered / 1000,
        "demand_met": np.round(ratio(delivered, _mean(block, "demand_kg")), 9),
        "hours_short_per_year": _mean(block, "short_hours"),
    }


def incentives(block: Costed) -> Group:
    """The LCOH after grants and credits, and how the plant stands under its scheme."""
    designs = block.designs
    group = {}
    if payments.has_support(designs):
        grant = payments.grants(designs, block.costs.investment).total
        support = block.present(block.credits) + grant
        group["lcoh_after_incentives_per_kg"] = block.per_kg(block.costs.total - support)
    if block.eligibility:
        hydrogen_kg = block.operation.flows["hydrogen_kg"]
        group |= eligibility.over_the_term(designs, block.eligibility, hydrogen_kg)
    return group


def worst_year(block: Costed) -> Group:
    """The least hydrogen and demand met in any weather year."""
    by_year = by_weather_year(block)
    return {f"worst_year_{name}": values.min(axis=0) for name, values in by_year.items()}


def business_case(block: Costed) -> Group:
    """What the owner must charge and, at a given price of hydrogen, what the owner gains."""
    group = {"required_price_per_kg": block.cash_flow.required_price()}
    price = block.designs["sales.hydrogen_price_per_kg"]
    if price is not None:
        group["npv"] = block.cash_flow.npv(price)
    return group


def by_weather_year(block: Costed) -> dict[str, Array]:
    """Hydrogen and demand met in each weather year, as means over each design's life."""
    designs = block.designs
    flows = block.operation.flows
    found = {"hydrogen_t": lifetime_mean(designs, flows["hydrogen_kg"]) / 1000}
    if designs.scenario.offtake:
        delivered = lifetime_mean(designs, flows["delivered_kg"])
        demand = lifetime_mean(designs, flows["demand_kg"])
        found["demand_met"] = np.round(np.where(demand > 0, ratio(delivered, demand), 1), 9)
    return found


def _mean(block: Costed, flow: str) -> Numeric:
    return lifetime_mean(block.designs, block.annual[flow])


def _present_gap(block: Costed, total: str) -> Numeric:
    gap = by_operating_year(block.designs, block.operation.totals[total])
    return block.present(np.maximum(gap, 0))
