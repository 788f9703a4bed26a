"""One operation of a block of designs, with its costs, incentives and cash flow.

In go the designs and what they do. Present values and prices come out as columns, shaped
(designs, 1), and yearly flows broadcast to (designs, operating years).
"""

from functools import cached_property

from hylib.lcoh import per_unit
from hylib.plant.engine.cash_flow import CashFlow
from hylib.plant.engine.costs import Costs
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.flows import Operation
from hylib.plant.engine.incentives import payments
from hylib.plant.engine.incentives.eligibility import Eligibility, assess
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import by_operating_year, present_value
from hylib.types import Numeric


class Costed:
    """An operation and its money.

    `operation.flows` has the flows of each weather year, and `annual` those of each operating year.
    """

    def __init__(self, designs: Designs, series: Conditions, operation: Operation) -> None:
        self.designs = designs
        self.series = series
        self.operation = operation
        self.annual = {
            name: by_operating_year(designs, flow) for name, flow in operation.flows.items()
        }
        self.costs = Costs(designs, self.annual)

    @property
    def saleable_kg(self) -> Numeric:
        """The hydrogen that bears the costs: what an offtake takes, else all that is made."""
        return self.annual.get("delivered_kg", self.annual["hydrogen_kg"])

    @cached_property
    def present_kg(self) -> Numeric:
        """The saleable hydrogen, discounted as money is."""
        return self.present(self.saleable_kg)

    @cached_property
    def eligibility(self) -> Eligibility | None:
        """How the designs stand under their public scheme, if they have one."""
        return assess(self.designs, self.series, self.operation)

    @cached_property
    def credits(self) -> Numeric:
        """Production credits in each operating year, in real terms."""
        return payments.credits(self.designs, self.operation.flows["hydrogen_kg"], self.eligibility)

    @cached_property
    def cash_flow(self) -> CashFlow:
        """The owner's cash flow, at any price of hydrogen."""
        return CashFlow(self.designs, self.costs, self.saleable_kg, self.credits)

    def present(self, flow: Numeric) -> Numeric:
        """The present value of a flow in each operating year."""
        return present_value(self.designs, flow)

    def per_kg(self, present_cost: Numeric) -> Numeric:
        """A present cost over discounted hydrogen."""
        return per_unit(present_cost, self.present_kg)
