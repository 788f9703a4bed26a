"""What bounds each step. The rule and every optimal planner read these limits, and no others.

The rule's kernel calls `most_load` and `most_bought` for each design and step. The planners get the
same two as arrays over the steps, from `by_step`. The third thing that decides a step, the value
of a kilogram, is worked out from the running costs by `running_costs.marginal_costs`.

A limit takes a tile, the design's lane in it, and the `Step`. It can read any scenario key that is
declared with `limit=True`, as `tile.table_key[lane]`. It is compiled, so it must be arithmetic on
plain numbers.
"""

from typing import Any

import numpy as np

from hylib.plant.engine import layout
from hylib.plant.engine.compiled import compiled, inlined
from hylib.plant.engine.layout import Step, read_step
from hylib.types import Array


@inlined
def most_load(tile: Any, lane: int, step: Step) -> float:
    """The most MW that the electrolyser and compressor can draw: none during an outage.

    Each hour of the year has a rank between 0 and 1, and is an outage if that is above the
    availability. Counting on by 3,383 of the 8,760 ranks each hour uses every rank once, and
    spreads the outages evenly over the months, the days of the week and the hours of the day.
    """
    turns = (3383 * step.hour + 0.5) / 8760
    rank = turns - np.floor(turns)
    highest_mw = tile.highest_mw[lane]
    return highest_mw if rank <= tile.electrolyser_availability[lane] else 0.0


@inlined
def most_bought(tile: Any, lane: int, step: Step) -> float:
    """The most MW that can be bought: the import limit, while the price is under the strike."""
    import_limit = tile.import_mw[lane]
    return import_limit if step.price < tile.strike_price[lane] else 0.0


@compiled(layout)
def by_step(tiles: Any, series: Any) -> tuple[Array, Array]:
    """The most load and the most bought in each step of `series`, for the first design."""
    tile = tiles[0]
    loads = np.empty(len(series))
    purchases = np.empty(len(series))
    for t in range(len(series)):
        step = read_step(series[t])
        loads[t] = most_load(tile, 0, step)
        purchases[t] = most_bought(tile, 0, step)
    return loads, purchases
