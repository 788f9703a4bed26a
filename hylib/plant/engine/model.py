"""From a block of designs to its summary: the one path that every result takes.

In go the designs. Out comes each numeric summary key, as a flat array with a value a design.
"""

from collections.abc import Callable, Collection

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
    """A block of designs, dispatched as its scenario asks. Pass `series` if they are at hand.

    The other two arguments serve a search among designs. `best_power_plant_npv` is the most that
    the site could earn with no electrolyser. It adds the summary key `break_even_vs_best_per_kg`,
    and optimal dispatch then breaks even against it. With `exact=False`, optimal dispatch is
    quicker and only nearly the best (see `Trading`), and the summary's gaps have no meaning.
    """

    def __init__(
        self,
        designs: Designs,
        series: Conditions | None = None,
        *,
        best_power_plant_npv: Numeric | None = None,
        exact: bool = True,
    ) -> None:
        series = series or conditions(designs.scenario)
        self.power_only = PowerOnly(designs, series)
        self._best_power_plant_npv = best_power_plant_npv
        #: The terms on which the designs trade, under optimal dispatch.
        self.trading: Trading | None = None
        if designs["market.dispatch"] == "optimal":
            self.trading, costed = best_dispatch(
                designs, series, self.power_only, best_power_plant_npv, exact
            )
            operation = costed.operation
        else:
            operation = operate(designs, series)
        super().__init__(designs, series, operation)

    def summary(self, wanted: Collection[str] = ()) -> dict[str, Array]:
        """Each numeric summary key. If only some are `wanted`, others may be left out."""
        parts: list[Callable[[Model], summary.Group]] = [
            summary.production,
            summary.trade,
            summary.emissions,
            summary.deliveries,
            summary.incentives,
            Model._break_even,
            Model._break_even_vs_best,
            summary.worst_year,
            summary.business_case,
        ]
        if wanted and "break_even_per_kg" not in wanted:
            parts.remove(Model._break_even)  # which would dispatch the power-only plant too
        found: summary.Group = {}
        for part in parts:
            found |= part(self)
            if wanted and found.keys() >= set(wanted):
                break
        shape = (self.designs.size, 1)
        return {key: np.full(shape, value, float)[:, 0] for key, value in found.items()}

    def _break_even(self) -> dict[str, Numeric]:
        return {"break_even_per_kg": self.per_kg(self.costs.total + self.power_only.profit)}

    def _break_even_vs_best(self) -> dict[str, Numeric]:
        if self._best_power_plant_npv is None:
            return {}
        price = self.per_kg(self.costs.total + self._best_power_plant_npv)
        return {"break_even_vs_best_per_kg": price}


def summarise(designs: Designs) -> dict[str, Array]:
    """Each numeric summary key, with a value for each design."""
    return Model(designs).summary()
