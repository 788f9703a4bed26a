"""The named layouts of the arrays that compiled code reads and writes.

`SERIES` and `SCHEDULE` are the types of arrays with one record for each step. `TILE` is the type
that holds `LANES` designs side by side, each in its own *lane*: `tile.max_mw[lane]`.

Power is in MW, and a load includes the compressor's share. Hydrogen is counted as *output*: the MW
that would make it at the nominal specific energy consumption. Money is in the prices' currency.
"""

from typing import Any, NamedTuple

import numpy as np

from hylib.plant.engine.compiled import inlined
from hylib.plant.scenario import KEYS
from hylib.types import Array


class Step(NamedTuple):
    """What a plant faces in one step. A series that it lacks is 1, for a number to scale."""

    solar: float  # output for each MW of capacity
    wind: float
    price: float  # per MWh
    intensity: float  # t CO2e/MWh
    demand: float  # kg/h
    mean_intensity: float  # over the step's weather year
    hour: float  # counted from 0 at the start of the weather year
    ends_hour: float  # 1 if the step is the last of its hour, else 0
    month: float  # counted from 0 in January


SERIES = np.dtype([(name, "f8") for name in Step._fields])


@inlined
def read_step(row: Any) -> Step:
    """Copy a record of `SERIES` into plain numbers, which a loop can then keep in registers."""
    return Step(
        solar=row.solar,
        wind=row.wind,
        price=row.price,
        intensity=row.intensity,
        demand=row.demand,
        mean_intensity=row.mean_intensity,
        hour=row.hour,
        ends_hour=row.ends_hour,
        month=row.month,
    )


#: What a plant does in one step. A planner fills in the power flows, for the kernel to follow.
#: The kernel fills in every field, when it is asked to log a design.
SCHEDULE = np.dtype(
    [
        ("load", "f8"),
        ("surplus", "f8"),  # the farms' power that the plant does not take, sold or not
        ("bought", "f8"),
        ("sold", "f8"),
        ("battery_output", "f8"),  # negative while the battery charges
        ("battery_reserve", "f8"),  # the MW that its charge could then deliver for one step
        ("output", "f8"),
        ("unserved", "f8"),  # demand that is not met, in kg/h
        ("store_level", "f8"),  # kg, at the end of the step
    ]
)

#: The scenario keys that are declared with `limit=True`, by their names in a tile.
LIMIT_KEYS = {
    name.replace(".", "_"): name for name, key in KEYS.items() if key.number and key.number.limit
}

#: What each design gives the kernel, with the value that it has where a plant lacks the part.
INPUTS = {
    "solar_mw": 0.0,  # after the coupling loss
    "wind_mw": 0.0,
    "rated_mw": 0.0,
    "min_mw": 0.0,
    "max_mw": 0.0,
    "battery_mw": 0.0,
    "battery_mwh": 0.0,  # usable
    "round_trip_efficiency": 1.0,
    "overload_mw": 0.0,
    "cooldown_steps": 0.0,
    "strike_price": np.inf,
    "import_mw": 0.0,
    "export_mw": 0.0,
    "kg_per_mwh": 0.0,  # of output
    "store_kg": 0.0,
    "demand_scale": 0.0,  # multiplies the demand series
    "store_level": 0.0,  # at the start of the series
    "closing_limit": np.inf,  # the most that the store may hold at the end of the series
    "exempt_price": -np.inf,  # a scheme counts purchases at or under this price as renewable
    "emissions_scale": 0.0,  # turns emissions over output into kg CO2e/kg
    **dict.fromkeys(LIMIT_KEYS, 0.0),
}
#: Inputs that are used up, and are given afresh for each weather year. Left out, they never end.
BUDGETS = ("overload_steps_left",)

#: What the kernel sums over the steps. A sum times the step's length is in MWh, hours, money, kg
#: or tonnes of CO2e.
TOTALS = (
    "load",
    "surplus",
    "discharged",
    "running",  # this and the next two count steps
    "at_maximum",
    "overloaded",
    "output",
    "unserved",
    "short",  # the steps in which any demand is unserved
    "bought",
    "sold",
    "purchase_cost",
    "sales_revenue",
    "emitted",
    "unmatched",  # purchases that the same hour's sales do not offset
    "exempt",  # purchases that a scheme counts as renewable for their price
    "exempt_emitted",
    "scheme_unmatched",  # purchases that are neither exempt nor offset within their hour
    "scheme_unmatched_emitted",
    "tier_1",  # the output of the hours whose emissions stay under each of a scheme's limits
    "tier_2",
    "tier_3",
    "tier_4",
)

#: What the kernel keeps from step to step, or works out once to save time.
_WORKING = (
    "highest_mw",  # the higher of `max_mw` and `overload_mw`
    "nearly_max_mw",
    "full_reserve",
    "charge_per_reserve",  # the MW to put into the battery for each MW of reserve
    "allowed_overload_mw",
    "storable_mw",  # the most load whose hydrogen can be delivered or stored
    "steps_overloaded",
    "steps_rested",
    "hour_bought",  # this and the rest are sums over the hour so far
    "hour_sold",
    "hour_emitted",
    "hour_exempt",
    "hour_exempt_emitted",
    "hour_unmatched",
    "hour_unmatched_emitted",
    "hour_load",
    "hour_output",
)

LANES = 96  # a multiple of any unrolled vector width; a tile fits the first-level cache
#: A tile's fields. The totals come first, so that they can be moved out as one block.
FIELDS = tuple(
    dict.fromkeys(
        [
            *(f"total_{name}" for name in TOTALS),
            *INPUTS,
            *BUDGETS,
            *(SCHEDULE.names or ()),
            *_WORKING,
        ]
    )
)
TILE = np.dtype([(name, "f8", LANES) for name in FIELDS], align=True)
_CACHE_LINE = 64  # bytes

#: A load that equals a limit in exact arithmetic counts as reaching it.
SLACK = 1e-12


class Stages(NamedTuple):
    """The parts of the kernel that a plant needs, and how its scheme rates an hour."""

    overload: bool = False
    market: bool = False
    matching: bool = False
    store: bool = False
    scheme: bool = False
    exempts_cheap_power: bool = False
    rates_each_hour: bool = False
    #: An hour's output counts only in the share that its electricity was matched.
    pro_rata: bool = False
    #: The scheme takes the year's mean intensity in place of each step's.
    mean_intensity: bool = False
    #: The intensity that output must stay under for each tier, in kg CO2e/kg.
    tier_limits: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)


class Tiles:
    """The memory of `count` designs: as `records` of type `TILE`, and as plain `numbers`."""

    def __init__(self, count: int) -> None:
        self.count = count
        size = -(-count // LANES) * TILE.itemsize
        # The first tile starts on a cache line, so that no vector crosses one.
        memory = np.zeros(size + _CACHE_LINE, np.uint8)
        start = -memory.ctypes.data % _CACHE_LINE
        aligned = memory[start : start + size]
        self.records = aligned.view(TILE)
        self.numbers = aligned.view(np.float64).reshape(-1, len(FIELDS), LANES)
        self._padded = np.zeros((len(self.records), LANES))

    def __getitem__(self, field: str) -> Array:
        return self.records[field].flatten()[: self.count]

    def __setitem__(self, field: str, values: Any) -> None:
        self._padded.reshape(-1)[: self.count] = values
        self.records[field] = self._padded
