"""A lower bound on the cost of firm supply, from a linear programme with perfect foresight.

It shares no code with the plant model. It has no minimum load and no stack replacement, so no
design can cost less.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import hylib
from hylib.inputs.datasets import site_trace

BOUNDS = {
    "solar.capacity_mw": (0, 400),
    "wind.capacity_mw": (0, 400),
    "electrolyser.capacity_mw": (40, 250),
    "storage.capacity_t": (0, 600),
}


def least_cost(plant: hylib.Scenario, solar: np.ndarray, wind: np.ndarray, share: float) -> float:
    """The least cost per kg at which `share` of a flat demand is delivered, on hourly traces."""
    electrolyser = plant.electrolyser
    compressor = plant.compression
    store = plant.storage
    hours = len(solar)
    years = np.arange(1.0, plant.finance.life_years + 1)
    annuity = 1 / np.sum((1 + plant.finance.discount_rate) ** -years)
    t_per_mwh = 1 / electrolyser.sec_kwh_per_kg
    demand = plant.offtake.kg_per_hour / 1000
    draw = 1 + compressor.energy_kwh_per_kg / electrolyser.sec_kwh_per_kg
    # Yearly cost, in thousands, of a MW of solar, wind and electrolyser, and a tonne of store.
    sizes = [
        plant.solar.capex_per_kw * annuity + plant.solar.opex_per_kw_year,
        plant.wind.capex_per_kw * annuity + plant.wind.opex_per_kw_year,
        electrolyser.capex_per_kw * (annuity + electrolyser.om_fraction)
        + compressor.capex_per_kg_per_hour * t_per_mwh * (annuity + compressor.om_fraction),
        store.capex_per_kg * (annuity + store.om_fraction),
    ]
    # After the four sizes come each hour's load (MW), store level (t) and delivery (t).
    one = sparse.eye(hours)
    ones = np.ones((hours, 1))
    rise = one - sparse.eye(hours, k=-1) - sparse.eye(hours, k=hours - 1)  # the year is a loop
    within_generation = [-solar[:, None], -wind[:, None], None, None, draw * one, None, None]
    within_electrolyser = [None, None, -ones, None, one, None, None]
    within_store = [None, None, None, -ones, None, one, None]
    within_output = [None, None, None, None, -t_per_mwh * one, rise, one]
    enough_delivered = [None, None, None, None, None, None, -sparse.coo_array(ones.T)]
    rows = sparse.bmat(
        [within_generation, within_electrolyser, within_store, within_output, enough_delivered],
        format="csr",
    )
    delivered = share * demand * hours
    found = linprog(
        np.r_[sizes, np.zeros(3 * hours)],
        A_ub=rows,
        b_ub=np.r_[np.zeros(4 * hours), -delivered],
        bounds=[(0, None)] * (4 + 2 * hours) + [(0, demand)] * hours,
        method="highs",
    )
    water = electrolyser.water_l_per_kg * electrolyser.water_price_per_kl / 1000
    return found.fun / (delivered * 8760 / hours) + water


def compare(plant: hylib.Scenario, share: float) -> tuple[float, float]:
    """The LCOH that `optimise` finds for a reliability, and the bound for what that delivers."""
    best = hylib.optimise(plant, BOUNDS, require=f"demand_met >= {share}").summary
    solar, wind = (site_trace(plant.site, farm).to_numpy() for farm in ("solar", "wind"))
    return best["lcoh_per_kg"], least_cost(plant, solar, wind, best["demand_met"])


def plant() -> hylib.Scenario:
    """A firm plant at the default costs, with free stacks: the programme has no running hours."""
    return hylib.Scenario(
        site="New England",
        solar={"capacity_mw": 100},
        wind={"capacity_mw": 100},
        electrolyser={"capacity_mw": 100, "stack_cost_fraction": 0},
        compression={},
        storage={"capacity_t": 60},
        offtake={"kg_per_hour": 1000},
    )


def main() -> None:
    """Print the gap at each reliability."""
    for share in (0.9, 0.99, 1):
        found, bound = compare(plant(), share)
        print(f"{share:>4.0%} of demand: {found:.4f} against {bound:.4f}, {found / bound - 1:+.2%}")
