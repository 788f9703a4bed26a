"""Name what a block of designs does in each year, given the totals of its dispatch.

In go the kernel's totals. Out come named flows, each of which broadcasts to (weather years,
designs, operating years). The names are the columns of `result.annual`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hylib.plant.engine.designs import Designs
from hylib.plant.engine.performance import compressor_share
from hylib.plant.engine.series import Conditions
from hylib.types import HOURS_PER_YEAR, Array, Numeric

Totals = dict[str, Array]
Flows = dict[str, Numeric]

#: The periods within which exports can offset purchases.
MATCHING_PERIODS = ("hourly", "monthly", "yearly")


class Operation(NamedTuple):
    """The flows, the dispatch's totals from which they come, and the stack's yield in each year."""

    flows: Flows
    totals: Totals
    kg_per_mwh: Numeric
    #: Gives the totals of the same dispatch, with other values for some of the kernel's inputs.
    totals_with: Callable[..., Totals]


def energy_flows(designs: Designs, totals: Totals, generation: Numeric) -> Flows:
    """The energy and the hours of running that every plant has."""
    compressor = compressor_share(designs)
    return {
        "generation_mwh": generation,
        "coupling_loss_mwh": generation * designs["supply.coupling_loss"],
        "electrolyser_mwh": totals["load"] / (1 + compressor),
        "compressor_mwh": totals["load"] * (compressor / (1 + compressor)),
        "surplus_mwh": totals["surplus"],
        "battery_output_mwh": totals["discharged"],
        "operating_hours": totals["running"],
        "full_load_hours": totals["at_maximum"],
        "overload_hours": totals["overloaded"],
    }


def market_flows(designs: Designs, totals: Totals) -> Flows:
    """What is bought and sold, in MWh and in the scenario's money."""
    return {
        "bought_mwh": totals["bought"],
        "sold_mwh": totals["sold"],
        "spot_cost": totals["purchase_cost"] * designs.price_scale,
        "spot_revenue": totals["sales_revenue"] * designs.price_scale,
    }


def emissions_flows(designs: Designs, totals: Totals) -> Flows:
    """What purchases emit, and how much of them the sales of the same period leave unmatched."""
    if designs.scenario.market:
        net_by_month = totals["monthly_bought"] - totals["monthly_sold"]
    else:
        net_by_month = np.zeros(12)
    return {
        "emissions_t": totals["emitted"] * designs.get("emissions.intensity_t_per_mwh", 1),
        "unmatched_hourly_mwh": totals["unmatched"],
        "unmatched_monthly_mwh": np.maximum(net_by_month, 0).sum(axis=-1),
        "unmatched_yearly_mwh": np.maximum(net_by_month.sum(axis=-1), 0),
    }


def offtake_flows(
    designs: Designs, conditions: Conditions, totals: Totals, hydrogen_kg: Numeric
) -> Flows:
    """The hydrogen that is wanted, made, delivered and kept in the store."""
    demand = designs.get("offtake.kg_per_hour", 1) * conditions.yearly_hours("demand")
    # In a plant that makes nothing, rounding would leave a trace of a delivery.
    makes_any = totals["output"].sum(axis=0) > 0

    # Flows are scaled to 8,760 hours, but what a year of another length leaves in the store is
    # not. So that part of the scaling is taken off the hydrogen made.
    hours = np.diff(conditions.bounds)[:, None, None] * conditions.step_hours
    gain = totals["closing_kg"] - totals["opening_kg"]
    overcounted = gain * (HOURS_PER_YEAR / hours - 1)
    return {
        "hydrogen_kg": np.maximum(hydrogen_kg - overcounted, 0),
        "demand_kg": demand,
        "delivered_kg": (demand - totals["unserved"]) * makes_any,
        "short_hours": totals["short"],
        "opening_store_kg": totals["opening_kg"],
        "closing_store_kg": totals["closing_kg"],
    }
