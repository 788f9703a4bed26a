"""The power-only plant: a design's farms, battery and grid connection, with no electrolyser.

Its profit is what the owner gives up by making hydrogen, which the break-even price must cover. In
go a block of designs and their series. Out come that plant's costs and its present value.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np

from hylib.plant.engine.capital_costs import capital_costs, most_import_mw
from hylib.plant.engine.compiled import compiled
from hylib.plant.engine.costs import Costs
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.dispatch import Dispatcher, Inputs, Totals
from hylib.plant.engine.dispatch_inputs import farm_capacities, generation_mwh, power_inputs
from hylib.plant.engine.layout import Stages
from hylib.plant.engine.optimal import plans
from hylib.plant.engine.optimal.planner import Planner, charge_inputs, each_plant
from hylib.plant.engine.performance import curve_tables
from hylib.plant.engine.running_costs import charges, marginal_costs
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import by_operating_year
from hylib.types import HOURS_PER_YEAR, Array, Numeric

#: Without these, what is left of a plant is a power station.
HYDROGEN_SIDE = (
    "electrolyser.capacity_mw",
    "storage.capacity_t",
    "additional.upfront",
    "additional.per_year",
)


def _power_side(designs: Designs) -> Designs:
    """The designs without the hydrogen side, or the import capacity that only it could use."""
    designs = designs.without(*HYDROGEN_SIDE)
    import_limit = designs["market.import_limit_mw"]
    if import_limit is None:
        return designs
    usable_limit = np.minimum(import_limit, most_import_mw(designs))
    return designs.replace({"market.import_limit_mw": usable_limit})


class PowerOnly:
    """The power-only plant of each design. It sells at the market's or the fixed surplus price."""

    def __init__(self, designs: Designs, conditions: Conditions) -> None:
        self._whole_plants = designs
        self._conditions = conditions

    @cached_property
    def _designs(self) -> Designs:
        return _power_side(self._whole_plants)

    @cached_property
    def _capacities(self) -> dict[str, Numeric]:
        return farm_capacities(self._designs, self._designs.years - 1)

    @property
    def can_sell(self) -> bool:
        """Whether there is anybody to sell power to."""
        scenario = self._whole_plants.scenario
        if scenario.market:
            return True
        price = self._whole_plants.get("sales.surplus_price_per_mwh", 0)
        return scenario.supply.mode == "grid" and bool(np.any(price))

    @cached_property
    def spot_revenue(self) -> Numeric:
        """Sales less the battery's purchases, by weather year and in the prices' currency."""
        designs = self._designs
        inputs = power_inputs(designs, self._capacities)
        inputs |= {"rated_mw": 0.0, "min_mw": 0.0, "max_mw": 0.0}
        if designs.scenario.battery and designs["market.dispatch"] == "optimal":
            marginal = marginal_costs(designs, charges(designs, capital_costs(designs)))
            inputs |= charge_inputs(designs, marginal._replace(per_hour=0.0))
            seller: Dispatcher = _BatteryTrader(self._conditions, curve_tables(None), Stages())
        else:  # under the rule, a battery serves only the electrolyser
            inputs = {name: inputs.get(name, 0.0) for name in ("solar_mw", "wind_mw", "export_mw")}
            seller = _FarmSeller(self._conditions, curve_tables(None), Stages())
        return seller.run(inputs)["revenue"]

    @cached_property
    def costs(self) -> Costs | None:
        """Its costs and sales, or None where it cannot sell."""
        if not self.can_sell:
            return None
        designs = self._designs
        generation = generation_mwh(self._conditions, self._capacities)
        generation = by_operating_year(designs, generation)
        flows: dict[str, Numeric] = defaultdict(float)  # any other flow is 0
        flows["generation_mwh"] = generation
        flows["coupling_loss_mwh"] = generation * designs["supply.coupling_loss"]
        flows["surplus_mwh"] = generation - flows["coupling_loss_mwh"]
        if designs.scenario.market:
            revenue = self.spot_revenue * designs.price_scale
            flows["spot_revenue"] = by_operating_year(designs, revenue)
        return Costs(designs, flows)

    @property
    def profit(self) -> Numeric:
        """Its present profit before tax, or 0 where it would make a loss and not be built."""
        return np.maximum(-self.costs.total, 0) if self.costs else 0.0


class _FarmSeller(Dispatcher):
    """Sells the farms' output up to the export limit, at any price that is not negative."""

    def dispatch(self, inputs: Inputs) -> Totals:
        columns = self.conditions.columns
        revenue = [
            _mean_sales(
                inputs["solar_mw"],
                inputs["wind_mw"],
                inputs["export_mw"],
                columns["solar"][year],
                columns["wind"][year],
                columns["price"][year],
            )
            for year in self.conditions.years
        ]
        return {"revenue": HOURS_PER_YEAR * np.array(revenue)}


class _BatteryTrader(Planner):
    """Sells the farms' output, and trades with the battery for the most profit."""

    def dispatch(self, inputs: Inputs) -> Totals:
        revenue = []
        for plant in each_plant(inputs):
            costs = plans.power_only_costs(self.plant(plant), self.steps(plant))
            revenue.append([-costs[year].mean() for year in self.conditions.years])
        return {"revenue": HOURS_PER_YEAR * np.array(revenue).T}


@compiled(fastmath={"reassoc"})  # so that the sum can be taken several steps at a time
def _mean_sales(
    solar_mw: Array, wind_mw: Array, export_mw: Array, solar: Array, wind: Array, price: Array
) -> Array:
    """Each plant's mean sales an hour. The first three arrays are by plant, the rest by step."""
    sales = np.empty(len(solar_mw))
    for plant in range(len(sales)):
        total = 0.0
        for t in range(len(price)):
            generation = solar_mw[plant] * solar[t] + wind_mw[plant] * wind[t]
            total += min(generation, export_mw[plant]) * max(price[t], 0.0)
        sales[plant] = total / len(price)
    return sales
