"""What is built: electrolyser, battery, compressor and store.

Default costs are in Australian dollars of about 2020, with euros taken at A$1.65.
"""

from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hylib.electrolyser import quadratic_sec
from hylib.plant.scenario.fields import Section, fraction, number
from hylib.plant.scenario.pricing import EPC, LAND, Scale

MAX_LOAD = 3  # times nominal power: the highest overload that the literature foresees
LOWEST_SEC = 0.5  # of nominal; a fitted curve below this has left the points behind

TECHNOLOGIES = {
    "PEM": {"sec_kwh_per_kg": 50, "min_load": 0.1, "capex_per_kw": 1000, "stack_life_hours": 60000},
    "alkaline": {
        "sec_kwh_per_kg": 50,
        "min_load": 0.2,
        "capex_per_kw": 1000,
        "stack_life_hours": 80000,
    },
    "SOEC": {
        "sec_kwh_per_kg": 39,
        "min_load": 0.2,
        "capex_per_kw": 2440,
        "stack_life_hours": 20000,
    },
}
_BY_TECHNOLOGY = (
    "HySupply, Figures 29 and 30; for SOEC, the Clean Hydrogen Partnership's 2024 targets, "
    "with an assumed minimum load and 2.5 years of stack life"
)
_STOECKL = "Stöckl et al. (2021), as listed in PyPSA's technology-data"


def _of_technology(key: str) -> Callable[[dict[str, Any]], float]:
    return lambda given: float(TECHNOLOGIES[given.get("technology", "PEM")][key])


class PartLoad(Section):
    """Efficiency varies with load. Give `points`, or `curve` and `heating_value`."""

    points: tuple[tuple[float, float], ...] | None = Field(
        None,
        description="3 to 7 pairs of [load, SEC], each a fraction of its nominal value, to which "
        "a quadratic is fitted.",
    )
    curve: Literal["mainz"] | None = Field(
        None, description="The measured curve of Energiepark Mainz, in place of `sec_kwh_per_kg`."
    )
    heating_value: Literal["lower", "higher"] | None = Field(
        None, description="The heating value that the curve's efficiency refers to."
    )
    year: float = number(
        2020.0, "", "The year of the curve's technology.", "Rezaei, Eq. 2", low=2000, high=2100
    )
    improvement_per_year: float = fraction(
        0.0025, "Yearly gain in the curve's efficiency from 2020.", "Rezaei, Eq. 2", high=0.02
    )

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.points is None) == (self.curve is None):
            raise ValueError("needs either `points` or `curve`, and not both")
        if self.curve and not self.heating_value:
            raise ValueError('needs `heating_value`: "lower" (33.33 kWh/kg) or "higher" (39.4)')
        if self.points is not None:
            if len(self.points) > 7 or len({load for load, _ in self.points}) < 3:
                raise ValueError("needs from 3 to 7 `points`, at 3 or more different loads")
            if not all(0 <= load <= MAX_LOAD and 0 < sec <= 10 for load, sec in self.points):
                raise ValueError("takes `points` as fractions of nominal, such as [0.5, 0.95]")
        return self

    @property
    def at_nominal(self) -> float:
        """The SEC at load 1, as a fraction of nominal: between the points, or on their curve."""
        if not self.points:
            return 1.0
        loads, secs = zip(*sorted(self.points), strict=True)
        return float(np.interp(1, loads, secs) if loads[-1] >= 1 else quadratic_sec(self.points, 1))


class Overload(Section):
    """Running above `max_load` on generation alone, for an hour at most."""

    max_load: float = fraction(1.2, "Highest load.", "HySupply, Figure 29", high=MAX_LOAD)
    cooldown_hours: float = number(1.0, "h", "Rest between overloads.", "Rezaei")
    max_share: float = fraction(1.0, "Cap on overload hours, of operating hours.")
    stack_wear: float = number(
        0.0,
        "",
        "Share of stack life lost for each share of operating hours spent in overload.",
        high=1,
    )


class StackLearning(Section):
    """Replacement stacks get cheaper as the world builds more."""

    rate: float = fraction(0.1, "Fall in cost per doubling of capacity.", "Rezaei", high=0.5)
    growth_per_year: float = fraction(
        1.0, "Yearly growth of capacity; 1 is a doubling.", "Rezaei", high=2
    )


class Electrolyser(Section):
    """The electrolyser."""

    technology: Literal["PEM", "alkaline", "SOEC"] = Field("PEM", description="Picks the defaults.")
    capacity_mw: float = number(..., "MW", "Nominal electric power.")
    sec_kwh_per_kg: float = number(
        _of_technology("sec_kwh_per_kg"),
        "kWh/kg",
        "Specific energy consumption (SEC) at nominal load.",
        _BY_TECHNOLOGY,
        low=25,
        high=200,
    )
    sec_correction: float = fraction(
        1.0,
        "Share of the electricity that reaches the stack, if the SEC is the stack's.",
        positive=True,
    )
    min_load: float = fraction(
        _of_technology("min_load"), "It stops below this load.", _BY_TECHNOLOGY, high=MAX_LOAD
    )
    max_load: float = fraction(1.0, "Highest steady load.", positive=True, high=MAX_LOAD)
    availability: float = fraction(
        1.0,
        "Share of the hours in which it can run. Outages are single hours, spread evenly over the "
        "year and the day. A typical value is 0.94 (Danish Energy Agency).",
        positive=True,
        limit=True,
    )
    capex_per_kw: float = number(
        _of_technology("capex_per_kw"), "$/kW", "Equipment cost.", _BY_TECHNOLOGY
    )
    om_fraction: float = fraction(
        0.025, "Yearly O&M, of equipment cost.", "HySupply, Figure 30", high=0.5
    )
    degradation_per_year: float = fraction(0.0, "Yearly loss of hydrogen output.", high=0.1)
    stack_life_hours: float = number(
        _of_technology("stack_life_hours"),
        "h",
        "Operating hours that a stack lasts.",
        _BY_TECHNOLOGY,
        low=100,
    )
    stack_max_degradation: float | None = fraction(
        None, "Replace the stack at this degradation, and not by hours.", positive=True, high=0.9
    )
    stack_cost_fraction: float = fraction(
        0.4, "A new stack, of equipment cost.", "HySupply, Figure 30"
    )
    water_l_per_kg: float = number(10.0, "L/kg", "Water used.", "HySupply, Figure 29")
    water_price_per_kl: float = number(5.0, "$/kL", "Price of water.", "HySupply's Python model")
    epc_fraction: float = fraction(0.0, EPC)
    land_fraction: float = fraction(0.0, LAND)
    scale: Scale | None = Field(None, description=Scale.__doc__)
    part_load: PartLoad | None = Field(None, description=PartLoad.__doc__)
    overload: Overload | None = Field(None, description=Overload.__doc__)
    stack_learning: StackLearning | None = Field(None, description=StackLearning.__doc__)


class Battery(Section):
    """A battery. Under the dispatch rule, it is charged by what the electrolyser leaves."""

    power_mw: float = number(..., "MW", "Rated power, in and out.")
    duration_hours: float = number(4.0, "h", "Energy capacity over rated power.")
    round_trip_efficiency: float = fraction(
        0.85, "Energy out over energy in.", "HySupply, Figure 35", positive=True
    )
    min_charge: float = fraction(0.0, "Lowest state of charge.", "HySupply, Figure 35")
    max_charge: float = fraction(1.0, "Highest state of charge.", "HySupply, Figure 35")
    capex_per_kwh: float = number(
        446.0, "$/kWh", "Equipment cost.", "HySupply's Python model, at 4 hours"
    )
    capex_per_kw: float = number(0.0, "$/kW", "Equipment cost of its power, on top of that.")
    opex_per_kw_year: float = number(
        19.2, "$/kW/yr", "Operating cost.", "HySupply's Python model, at 4 hours"
    )
    life_years: float = number(
        10.0, "years", "Time between replacements.", "HySupply, Figure 36", low=1
    )
    replacement_fraction: float = fraction(
        1.0, "A replacement, of equipment cost.", "HySupply, Figure 36"
    )
    epc_fraction: float = fraction(0.0, EPC)
    land_fraction: float = fraction(0.0, LAND)


class Compression(Section):
    """A compressor for all the hydrogen, run from the plant's own electricity supply."""

    energy_kwh_per_kg: float = number(
        1.7, "kWh/kg", "Electricity used; the default is for 30 to 250 bar.", _STOECKL, high=20
    )
    capex_per_kg_per_hour: float = number(
        4800.0, "$/(kg/h)", "Installed cost, at the electrolyser's peak output.", _STOECKL
    )
    om_fraction: float = fraction(0.04, "Yearly O&M, of installed cost.", _STOECKL, high=0.5)


class Storage(Section):
    """A hydrogen store between the electrolyser and the offtake."""

    capacity_t: float = number(..., "t", "Hydrogen that can be drawn from a full store.")
    capex_per_kg: float = number(
        740.0, "$/kg", "Installed cost; the default is for steel tanks.", _STOECKL
    )
    om_fraction: float = fraction(0.02, "Yearly O&M, of installed cost.", _STOECKL, high=0.5)
