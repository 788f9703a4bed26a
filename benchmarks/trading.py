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


def best_dispatch(
    scenario: hylib.Scenario,
    generation: np.ndarray,
    price: np.ndarray,
    most_load: float,
    value_per_mwh: float,
) -> tuple[float, float]:
    """The net cost of trading and the MWh of load, when each MWh of load has this value.

    The variables are each hour's load, farm output used, purchase, sale, charge, discharge and
    stored energy, in that order.
    """
    hours = len(price)
    battery = scenario.battery
    market = scenario.market
    efficiency = battery.round_trip_efficiency**0.5

    one = sparse.eye_array(hours)
    rise = one - sparse.eye_array(hours, k=-1)
    power_balance = [one, -one, -one, one, one, -one, None]
    battery_balance = [None, None, None, None, -efficiency * one, one / efficiency, rise]
    balances = sparse.block_array([power_balance, battery_balance], format="csc")

    def by_hour(*variables: float | np.ndarray) -> np.ndarray:
        return np.concatenate([np.broadcast_to(variable, hours) for variable in variables])

    cost = by_hour(0, 0, price + market.network_per_mwh, -price, 0, 0, 0)
    gain = by_hour(value_per_mwh, 0, 0, 0, 0, 0, 0)
    most = by_hour(
        most_load,
        generation,
        market.import_limit_mw,
        market.export_limit_mw,
        battery.power_mw,
        battery.power_mw,
        battery.power_mw * battery.duration_hours,
    )
    bounds = np.column_stack([np.zeros_like(most), most])
    flows = linprog(cost - gain, A_eq=balances, b_eq=np.zeros(2 * hours), bounds=bounds).x
    return cost @ flows, flows[:hours].sum()


def highs_price(scenario: hylib.Scenario, price: np.ndarray, fixed: tuple[float, float]) -> float:
    """The break-even price, given the yearly fixed costs of the power and the hydrogen sides.

    One solve finds the profit with no electrolyser. Dinkelbach's method then starts from the price
    of running flat out, and stops at the same tolerance as the model does.
    """
    electrolyser = scenario.electrolyser
    capacity = electrolyser.capacity_mw
    generation = np.zeros(len(price))
    for farm in scenario.farms:
        generation += scenario[f"{farm}.capacity_mw"] * site_trace(scenario.site, farm).to_numpy()

    power_side, hydrogen_side = fixed
    trading_cost, _ = best_dispatch(scenario, generation, price, 0, 0)
    power_only_profit = max(-trading_cost - power_side, 0)
    to_recover = power_side + hydrogen_side + power_only_profit

    value_per_mwh = (to_recover + price @ (capacity - generation)) / (capacity * len(price))
    while True:
        assumed = value_per_mwh
        trading_cost, load_mwh = best_dispatch(scenario, generation, price, capacity, assumed)
        value_per_mwh = (to_recover + trading_cost) / load_mwh
        if abs(value_per_mwh - assumed) <= 2e-3 * value_per_mwh:
            water_per_kg = electrolyser.water_l_per_kg * electrolyser.water_price_per_kl / 1000
            return value_per_mwh * electrolyser.sec_kwh_per_kg / 1000 + water_per_kg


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


def at_negative_prices(scenario: hylib.Scenario) -> None:
    """Print both prices in a year when the programme gains by burning power in its battery."""
    prices = nem_prices("SA", "2025").resample("h").mean()
    scenario = scenario.replace({"market.prices": {"path": prices, "stamps": "start"}})
    result = hylib.evaluate(scenario)
    ours = result.summary["break_even_per_kg"]
    exact = highs_price(scenario, prices.to_numpy(), fixed_costs(result))
    negative = (prices < 0).mean()
    show(f"With {negative:.0%} of prices negative", f"{ours:.3f} A$/kg against HiGHS's {exact:.3f}")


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
    at_negative_prices(convex)
