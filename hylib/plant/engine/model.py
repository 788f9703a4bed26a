"""From a block of designs to its summary: the one path that every result takes.

In go the designs. Out comes each numeric summary key, as a flat array with a value a design.
"""

from collections.abc import Collection

import numpy as np

from hylib.plant.engine import summary
from hylib.plant.engine.best_dispatch import best_dispatch
from hylib.plant.engine.costed import Costed
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.operation import operate
from hylib.plant.engine.optimal.planner import Trading
from hylib.plant.engine.power_only import PowerOnly
from hylib.plant.engine.series import Conditions, conditions
from hylib.types import Array, Numeric


class Model(Costed):
    """A block of designs, dispatched as its scenario asks. Pass `series` if they are at hand."""

    def __init__(self, designs: Designs, series: Conditions | None = None) -> None:
        series = series or conditions(designs.scenario)
        self.power_only = PowerOnly(designs, series)
        #: The terms on which the designs trade, under optimal dispatch.
        self.trading: Trading | None = None
        if designs["market.dispatch"] == "optimal":
            self.trading, costed = best_dispatch(designs, series, self.power_only)
            operation = costed.operation
        else:
            operation = operate(designs, series)
        super().__init__(designs, series, operation)

    def summary(self, wanted: Collection[str] = ()) -> dict[str, Array]:
        """Each numeric summary key. If only some are `wanted`, it stops once it has those."""
        parts = (
            summary.production,
            summary.trade,
            summary.emissions,
            summary.deliveries,
            summary.incentives,
            Model._break_even,
            summary.worst_year,
            summary.business_case,
        )
        found: dict[str, Numeric] = {}
        for part in parts:
            found |= part(self)
            if wanted and found.keys() >= set(wanted):
                break
        shape = (self.designs.size, 1)
        return {key: np.full(shape, value, float)[:, 0] for key, value in found.items()}

    def _break_even(self) -> dict[str, Numeric]:
        return {"break_even_per_kg": self.per_kg(self.costs.total + self.power_only.profit)}


def summarise(designs: Designs) -> dict[str, Array]:
    """Each numeric summary key, with a value for each design."""
    return Model(designs).summary()
