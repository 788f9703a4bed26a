"""All that a block of designs costs: its capital, and its running costs in each operating year.

In go the designs and their yearly flows. Out come the items of the LCOH's breakdown.
"""

from collections.abc import Mapping

from hylib.plant.engine.capital_costs import capital_costs
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.running_costs import charges, yearly_costs
from hylib.plant.engine.years import present_value
from hylib.types import Numeric


class Costs:
    """Costs in real terms and before tax. Income is negative.

    `capital` has the items that count in year 0, each of shape (designs, 1). `running` has those
    paid at the end of each operating year, and `present` the present value of every item.
    """

    def __init__(self, designs: Designs, flows: Mapping[str, Numeric]) -> None:
        capital = capital_costs(designs)
        self.investment = capital.investment
        self.capital = capital.items
        self.running = yearly_costs(designs, charges(designs, capital), flows)
        self.present = dict(self.capital)
        for name, amounts in self.running.items():
            self.present[name] = present_value(designs, amounts)
        self.total = sum(self.present.values())
