"""A capacity-expansion linear programme. It shares no code with the plant model.

Sizes and dispatch are chosen together, for the most profit in a year. The plant has no minimum
load, stack cost, tax or loan, so the programme is exact.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

RATE = 0.07
LIFE = 20
ANNUITY = (1 - (1 + RATE) ** -LIFE) / RATE
KG_PER_MWH = 20
BATTERY_HOURS = 2
ONE_WAY = 0.9
NETWORK = 10
#: The whole cost of one unit of each size. Nothing has a yearly cost.
CAPEX = {
    "solar.capacity_mw": 1.0e6,
    "wind.capacity_mw": 1.9e6,
    "electrolyser.capacity_mw": 1.2e6,
    "battery.power_mw": 0.4e6,
    "storage.capacity_t": 0.5e6,
}
FLOWS = ("farm", "load", "bought", "sold", "charge", "discharge", "energy", "stored")


@dataclass
class Site:
    """A few hours of output and prices, a connection, and any firm demand in kg an hour."""

    solar: np.ndarray
    wind: np.ndarray
    prices: np.ndarray
    import_mw: float
    export_mw: float
    demand: float = 0

    def most_npv(self, bounds, price_per_kg):
        """The most NPV within the bounds, and that design's discounted hydrogen."""
        hours = len(self.prices)
        weight = ANNUITY * 8760 / hours
        one = sparse.eye_array(hours)
        ones = np.ones((hours, 1))

        def rows(sizes=(), **flows):
            by_size = [dict(sizes).get(name, 0) * ones for name in CAPEX]
            return sparse.hstack([*by_size, *(flows.get(name, 0 * one) for name in FLOWS)])

        farms = {"solar.capacity_mw": -self.solar[:, None], "wind.capacity_mw": -self.wind[:, None]}
        limits = [
            rows(farms, farm=one),
            rows({"electrolyser.capacity_mw": -1}, load=one),
            rows({"battery.power_mw": -1}, charge=one),
            rows({"battery.power_mw": -1}, discharge=one),
            rows({"battery.power_mw": -BATTERY_HOURS}, energy=one),
            rows({"storage.capacity_t": -1000}, stored=one),
        ]
        gain = one - sparse.eye_array(hours, k=-1)
        balances = [
            rows(farm=one, bought=one, discharge=one, load=-one, sold=-one, charge=-one),
            rows(energy=gain, charge=-ONE_WAY * one, discharge=one / ONE_WAY),
        ]
        totals = np.zeros(2 * hours)
        if self.demand and "electrolyser.capacity_mw" in bounds:
            cyclic_gain = gain - sparse.eye_array(hours, k=hours - 1)
            balances.append(rows(load=KG_PER_MWH * one, stored=-cyclic_gain))
            totals = np.append(totals, np.full(hours, self.demand))

        costs = {
            "load": -price_per_kg * KG_PER_MWH,
            "bought": self.prices + NETWORK,
            "sold": -self.prices,
        }
        by_hour = [weight * costs.get(name, 0) * np.ones(hours) for name in FLOWS]
        most = {"bought": self.import_mw, "sold": self.export_mw}
        ranges = [bounds.get(name, (0, 0)) for name in CAPEX]
        ranges += [(0, most.get(name)) for name in FLOWS for _ in range(hours)]
        solution = linprog(
            np.concatenate([list(CAPEX.values()), *by_hour]),
            A_ub=sparse.vstack(limits),
            b_ub=np.zeros(len(limits) * hours),
            A_eq=sparse.vstack(balances),
            b_eq=totals,
            bounds=ranges,
        )
        load = solution.x[len(CAPEX) :].reshape(len(FLOWS), hours)[FLOWS.index("load")]
        return -solution.fun, weight * KG_PER_MWH * load.sum()

    def power_plant_npv(self, bounds):
        power = {k: v for k, v in bounds.items() if k.startswith(("solar", "wind", "battery"))}
        return max(self.most_npv(power, 0)[0], 0)

    def break_even_vs_best(self, bounds):
        """The price at which the most NPV is the power plant's, by Newton's method from above."""
        target = self.power_plant_npv(bounds)
        price = 50.0
        while True:
            npv, kg = self.most_npv(bounds, price)
            step = (npv - target) / kg
            price -= step
            if step < 1e-6:
                return price
