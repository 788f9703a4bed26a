"""Where the power is made. Default costs are in Australian dollars of about 2020."""

from typing import Self

from pydantic import Field, model_validator

from hylib.plant.scenario.fields import Section, fraction, number
from hylib.plant.scenario.pricing import EPC, LAND, Scale
from hylib.plant.scenario.trace import SolarTrace, Trace
from hylib.plant.scenario.weather import SolarWeather, Weather, WindWeather


class Farm(Section):
    """A solar or wind farm."""

    capacity_mw: float = number(..., "MW", "Rated power.")
    trace: Trace | None = Field(None, description="Output over time, in place of the site's.")
    weather: Weather | None = None
    degradation_per_year: float = fraction(0.0, "Yearly loss of output.", high=0.1)
    scale: Scale | None = Field(None, description=Scale.__doc__)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.trace and self.weather:
            raise ValueError("has both trace and weather; keep one")
        return self


class Solar(Farm):
    """A solar farm."""

    trace: SolarTrace | None = Field(
        None,
        description="Output over time, in place of the site's. If it is per kW DC, its option "
        "`dc_ac_ratio` makes it per kW AC.",
    )
    weather: SolarWeather | None = Field(None, description=SolarWeather.__doc__)
    capex_per_kw: float = number(1200.0, "$/kW", "Equipment cost.", "HySupply, Figure 32")
    opex_per_kw_year: float = number(17.0, "$/kW/yr", "Operating cost.", "HySupply, Figure 32")
    epc_fraction: float = fraction(0.0, EPC)
    land_fraction: float = fraction(0.0, LAND)


class Wind(Farm):
    """A wind farm."""

    weather: WindWeather | None = Field(None, description=WindWeather.__doc__)
    capex_per_kw: float = number(1950.0, "$/kW", "Equipment cost.", "HySupply, Figure 32")
    opex_per_kw_year: float = number(25.0, "$/kW/yr", "Operating cost.", "HySupply, Figure 32")
    epc_fraction: float = fraction(0.0, EPC)
    land_fraction: float = fraction(0.0, LAND)
