"""What is agreed: electricity supply, sales, offtake and incentives."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from hylib.plant.scenario.fields import Section, fraction, number
from hylib.plant.scenario.trace import Trace

Region = Literal["NSW", "QLD", "SA", "TAS", "VIC"]


class Supply(Section):
    """How the farms' electricity reaches the electrolyser."""

    mode: Literal["standalone", "grid", "ppa"] = Field(
        default="standalone",
        description="Own farms on site, own farms across the grid, or a power purchase agreement "
        "that follows the farms' output.",
    )
    coupling_loss: float = fraction(0.0, "Generation lost on its way to the plant.", high=0.5)
    connection_cost: float = number(0.0, "$", "The grid connection, paid up front.")
    transmission_per_mwh: float = number(0.0, "$/MWh", "Charge on what is drawn from the farms.")
    ppa_price_per_mwh: float = number(
        51.0, "$/MWh", "Price of what is drawn under a PPA.", "Khan: wind in 2020"
    )


class Market(Section):
    """Buying and selling at spot prices."""

    prices: Trace | None = Field(None, description="Prices per MWh, in place of a region's.")
    region: Region | None = Field(None, description="The NEM region; the site's if left out.")
    period: Literal["2019", "2018-19", "2025"] = Field(
        "2019", description="The year of the region's prices."
    )
    exchange_rate: float = number(
        1.0, "", "Units of the scenario's currency per unit of the prices'.", positive=True
    )
    price_factor: float = number(
        1.0,
        "",
        "Multiplies every price: to restate another year's money, or to try higher or lower "
        "prices.",
        positive=True,
    )
    dispatch: Literal["rule", "optimal"] = Field(
        "rule",
        description="Feed the electrolyser first and sell what is left; or trade for the most "
        "profit, with perfect foresight.",
    )
    strike_per_mwh: float | None = number(
        None,
        "$/MWh",
        "Buy only when the spot price is below this; at any price if left out.",
        low=-math.inf,
    )
    import_limit_mw: float | None = number(None, "MW", "Most that can be bought.")
    export_limit_mw: float | None = number(None, "MW", "Most that can be sold.")
    network_per_mwh: float = number(0.0, "$/MWh", "Network charge on what is bought.")
    network_per_kw_year: float = number(
        0.0, "$/kW/yr", "Network charge on the most that can be bought."
    )
    connection_per_kw: float = number(
        0.0,
        "$/kW",
        "Capital cost of the grid connection, on the larger of the import and export limits. A "
        "limit that is left out counts as the most that the plant could draw or send.",
    )


class Emissions(Section):
    """What bought electricity emits. With no keys, the market region's intensity in 2020."""

    intensity_t_per_mwh: float | None = number(None, "t CO2e/MWh", "A constant intensity.", high=2)
    intensity: Trace | None = Field(None, description="A series of intensities.")

    @model_validator(mode="after")
    def _one_intensity(self) -> Self:
        if self.intensity is not None and self.intensity_t_per_mwh is not None:
            raise ValueError("takes `intensity` or `intensity_t_per_mwh`, not both")
        return self


class Incentive(Section):
    """Incentives for the plant: a public scheme, a credit of your own, a grant, or several."""

    scheme: Literal["HPTI", "45V", "RFNBO"] | None = Field(None, description="A public scheme.")
    matching: Literal["hourly", "monthly", "yearly"] = Field(
        "hourly", description="The period within which exports of own renewables offset purchases."
    )
    batch: Literal["hourly", "monthly", "yearly"] = Field(
        "monthly",
        description="The period of output that the HPTI rates as one. The month is an assumption.",
    )
    exchange_rate: float | None = number(
        None, "", "Units of the scenario's currency per unit of the scheme's.", positive=True
    )
    credit_per_kg: float = number(0.0, "$/kg", "Your own production credit.")
    credit_years: int = number(
        10, "years", "How long your own credit is paid.", whole=True, high=50
    )
    capital_grant: float = number(0.0, "$", "A grant paid in year 0, up to the investment.")
    indexed: bool = Field(
        True,
        description="Whether your own credit keeps its real value; if not, inflation erodes it. "
        "With no `credit_per_kg`, it overrides the scheme's law, which indexes 45V but not the "
        "HPTI.",
    )


class Offtake(Section):
    """A customer's demand for hydrogen. The plant makes no more than it can deliver or store."""

    kg_per_hour: float | None = number(None, "kg/h", "A flat demand.", positive=True)
    demand: Trace | None = Field(None, description="A series of demand, in kg/h.")

    @model_validator(mode="after")
    def _one_demand(self) -> Self:
        if (self.kg_per_hour is None) == (self.demand is None):
            raise ValueError("needs either `kg_per_hour` or `demand`, and not both")
        return self


class Sales(Section):
    """What the plant sells, and for how much."""

    sells_surplus: bool = Field(
        default=False,
        description="Sell surplus at the default price, where `surplus_price_per_mwh` is left out.",
    )
    surplus_price_per_mwh: float | None = number(
        None, "$/MWh", "A fixed price for surplus electricity, in grid mode."
    )
    oxygen_price_per_t: float = number(0.0, "$/t", "Price of oxygen.")
    margin_per_kg: float = number(
        0.0, "$/kg", "Hydrogen sells at the LCOH plus this.", low=-math.inf
    )
    hydrogen_price_per_kg: float | None = number(
        None, "$/kg", "A price for hydrogen, in place of LCOH plus margin."
    )


class Additional(Section):
    """Costs that have no other place."""

    upfront: float = number(0.0, "$", "Paid in year 0.")
    per_year: float = number(0.0, "$/yr", "Paid each year.")
