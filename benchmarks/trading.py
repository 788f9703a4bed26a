"""Optimal dispatch against HiGHS, on a plant with a battery and a year of hours.

The linear programme shares no code with the plant model. So that it can find the same price, the
plant has no minimum load and no stack replacement; the last lines put them back.
"""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import hylib
from benchmarks.plant import show
from hylib.inputs.datasets import nem_prices, site_trace

BOUNDS = {
    "solar.capacity_mw": (0, 300),
    "wind.capacity_mw": (0, 300),
    "electrolyser.capacity_mw": (20, 200),
    "battery.power_mw": (5, 50),
}
CONVEX = {"electrolyser.min_load": 0, "electrolyser.stack_cost_fraction": 0}


def plant() -> hylib.Scenario:
    """Solar, wind, an electrolyser and a battery on a 100 MW connection, at hourly 2019 prices."""
    market = {"import_limit_mw": 100, "export_limit_mw": 100, "network_per_mwh": 10}
    prices = {"path": nem_prices("NSW", "2019").resample("h").mean(), "stamps": "start"}
    return hylib.Scenario(
        site="New England",
        solar={"capacity_mw": 100},
        wind={"capacity_mw": 100},
        electrolyser={"capacity_mw": 100},
        battery={"power_mw": 25, "duration_hours": 4},
        market={**market, "prices": prices, "dispatch": "optimal"},
    )


def highs_price(s: hylib.Scenario, price: np.ndarray, fixed: tuple[float, float]) -> float:
    """The break-even price, given the yearly fixed costs of the power and the hydrogen sides.

    One solve finds the profit with no electrolyser. Dinkelbach's method then starts from the price
    of running flat out, and stops at the same tolerance as the model does.
    """
    farm = sum(s[f"{f}.capacity_mw"] * site_trace(s.site, f).to_numpy() for f in s.farms)
    n, cell, battery, market = len(price), s.electrolyser, s.battery, s.market
    one, eta = sparse.eye_array(n), battery.round_trip_efficiency**0.5
    # Each hour's load, farm output used, purchase, sale, charge, discharge and stored energy.
    rows = sparse.block_array(
        [
            [one, -one, -one, one, one, -one, None],
            [None, None, None, None, -eta * one, one / eta, one - sparse.eye_array(n, k=-1)],
        ],
        format="csc",
    )
    cost = np.r_[np.zeros(2 * n), price + market.network_per_mwh, -price, np.zeros(3 * n)]
    power = battery.power_mw
    limits = [market.import_limit_mw, market.export_limit_mw, power, power]
    limits = np.r_[farm, np.repeat([*limits, power * battery.duration_hours], n)]

    def solve(load_mw: float, worth: float) -> tuple[float, float]:
        most = np.r_[np.full(n, load_mw), limits]
        gain = np.r_[np.full(n, worth), np.zeros(6 * n)]
        x = linprog(cost - gain, A_eq=rows, b_eq=np.zeros(2 * n), bounds=np.c_[0 * most, most]).x
        return cost @ x, x[:n].sum()

    owed = sum(fixed) + max(-solve(0, 0)[0] - fixed[0], 0)
    worth = (owed + price @ (cell.capacity_mw - farm)) / (cell.capacity_mw * n)
    while True:
        paid, used = solve(cell.capacity_mw, worth)
        assumed, worth = worth, (owed + paid) / used
        if abs(worth - assumed) <= 2e-3 * worth:
            water = cell.water_l_per_kg * cell.water_price_per_kl / 1000
            return worth * cell.sec_kwh_per_kg / 1000 + water


def fixed_costs(result: hylib.Result) -> tuple[float, float]:
    """The yearly costs that no dispatch changes: of the farms and battery, and of the rest."""
    kg = result.summary["hydrogen_t_per_year"] * 1000
    items = result.summary["breakdown_per_kg"]
    return tuple(
        kg * sum(cost for name, cost in items.items() if name.startswith(parts))
        for parts in (("solar", "wind", "battery"), ("electrolyser",))
    )


def timed(work: Callable[[], Any], repeat: int) -> tuple[Any, float]:
    """What a call gives, and the least processor time that it takes."""
    times = []
    for _ in range(repeat):
        start = time.process_time()
        found = work()
        times.append(time.process_time() - start)
    return found, min(times)


def main() -> None:
    """Print both ratios, and how near the two prices are."""
    warnings.simplefilter("ignore", hylib.DataWarning)  # only the time matters
    usual = plant()
    convex = usual.replace(CONVEX)
    prices = nem_prices("NSW", "2019").resample("h").mean().to_numpy()
    fixed = fixed_costs(hylib.evaluate(convex))
    exact, highs = timed(lambda: highs_price(convex, prices, fixed), 2)
    np.testing.assert_allclose(hylib.evaluate(convex).summary["break_even_per_kg"], exact, 1e-4)
    show("HiGHS, one design", f"{highs:.2f} s, {exact:.5f} A$/kg")
    for name, scenario in (("", convex), (", with minimum load and wear", usual)):
        result, one = timed(lambda s=scenario: hylib.evaluate(s), 30)
        price = result.summary["break_even_per_kg"]
        show(f"Evaluate{name}", f"{one * 1e3:.1f} ms, {highs / one:.0f} × as fast, {price:.5f}")
        best, search = timed(lambda s=scenario: hylib.optimise(s, BOUNDS), 2)
        price = best.break_even_vs_best_per_kg
        show(
            "  optimum of four keys",
            f"{search:.2f} s, {search / highs:.2f} of HiGHS's, {price:.5f}",
        )
