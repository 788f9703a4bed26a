"""The tables that make up a scenario, and its keys by their dotted names.

`Sections` declares the top-level keys and gathers the tables. `KEYS` then lists every input.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, field_validator

from hylib.errors import InputError
from hylib.inputs.sites import find_site
from hylib.plant.scenario import commercial, equipment, hints
from hylib.plant.scenario.configurations import CONFIGURATIONS, Configuration
from hylib.plant.scenario.farms import Solar, Wind
from hylib.plant.scenario.fields import Key, Section, declared, number
from hylib.plant.scenario.finance import Finance
from hylib.plant.scenario.trace import SolarTrace, Trace

FARMS = ("solar", "wind")


def is_set_file(costs: str) -> bool:
    """Whether `costs` is the path of a cost set, and not the name of one."""
    return costs.lower().endswith(".toml")


def as_outlook(name: str) -> str:
    """An outlook's name in lower case, with hyphens between its words."""
    return re.sub(r"[\s_]+", "-", name.strip().lower())


def _year(meaning: str) -> Any:
    return number(None, "", meaning, whole=True, low=1990, high=2100, column=False)


class Sections(Section):
    """A scenario's tables, each checked by itself. `Scenario` checks them against each other."""

    name: str = Field("Hydrogen plant", description="A title for tables and figures.")
    site: str | None = Field(
        None,
        description="One of the 41 sites, by name or id; not needed where each farm has a trace "
        "or weather.",
    )
    costs: str | None = Field(
        None,
        description="The cost set that supplies the defaults: a name that `hylib costs` lists, or "
        "a .toml file of your own, relative to the scenario file.",
    )
    outlook: str | None = Field(
        None, description="Which of the cost set's projections to follow; its first if left out."
    )
    currency: str = Field(
        "AUD",
        description="The currency of all money; the cost set's if left out. The set is converted "
        "to it, and your own numbers never are.",
    )
    start_year: int | None = _year(
        "The first year of operation, for a scheme's dates and the cost set's projection."
    )
    price_year: int | None = _year(
        "The year whose money real costs are in; the cost set's if left out."
    )
    series_years: Literal["mean", "in order"] = Field(
        "mean",
        description="Whether each operating year is the mean of the weather years, or takes "
        "them in order, going round again if need be.",
    )
    solar: Solar | None = Field(None, description=Solar.__doc__)
    wind: Wind | None = Field(None, description=Wind.__doc__)
    electrolyser: equipment.Electrolyser = Field(description=equipment.Electrolyser.__doc__)
    battery: equipment.Battery | None = Field(None, description=equipment.Battery.__doc__)
    supply: commercial.Supply = Field(commercial.Supply(), description=commercial.Supply.__doc__)
    market: commercial.Market | None = Field(None, description=commercial.Market.__doc__)
    emissions: commercial.Emissions | None = Field(None, description=commercial.Emissions.__doc__)
    incentive: commercial.Incentive | None = Field(None, description=commercial.Incentive.__doc__)
    compression: equipment.Compression | None = Field(
        None, description=equipment.Compression.__doc__
    )
    storage: equipment.Storage | None = Field(None, description=equipment.Storage.__doc__)
    offtake: commercial.Offtake | None = Field(None, description=commercial.Offtake.__doc__)
    sales: commercial.Sales = Field(commercial.Sales(), description=commercial.Sales.__doc__)
    additional: commercial.Additional = Field(
        commercial.Additional(), description=commercial.Additional.__doc__
    )
    finance: Finance = Field(Finance(), description=Finance.__doc__)

    @field_validator("site")
    @classmethod
    def _known_site(cls, site: str) -> str:
        find_site(site)
        return site.strip()

    @field_validator("costs", mode="before")
    @classmethod
    def _name_or_path(cls, costs: object) -> str:
        text = str(costs).strip()
        if not text:
            raise ValueError("is blank; name a cost set, or leave the key out")
        return str(Path(text).expanduser().resolve()) if is_set_file(text) else text.lower()

    @field_validator("outlook")
    @classmethod
    def _tidy_outlook(cls, outlook: str) -> str:
        return as_outlook(outlook)

    @field_validator("currency")
    @classmethod
    def _trim_currency(cls, currency: str) -> str:
        return currency.strip()

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as nested tables. Defaults are left out."""
        return given_keys(self)

    def __getitem__(self, name: str) -> Any:
        """The value of a dotted key, or None where its table is left out."""
        value: Any = self
        for part in _parts(name):
            if value is None:
                break
            value = getattr(value, part)
        return value

    def given(self, name: str) -> bool:
        """Whether a dotted key was given, and not left to its default."""
        parent, _, last = name.rpartition(".")
        table = self[parent] if parent else self
        return table is not None and last in table.model_fields_set

    @property
    def money(self) -> str:
        """What real costs are in: the currency, after the price year if there is one."""
        if self.price_year and str(self.price_year) not in self.currency:
            return f"{self.price_year} {self.currency}"
        return self.currency

    @property
    def farms(self) -> tuple[str, ...]:
        """Which of `solar` and `wind` the plant has."""
        return tuple(farm for farm in FARMS if getattr(self, farm))

    @property
    def configuration(self) -> str | None:
        """The HySupply code of this layout, or None for one that the tool does not have."""
        sells = self.sales.surplus_price_per_mwh is not None and self.supply.mode == "grid"
        layout = Configuration(self.farms, self.supply.mode, self.battery is not None, sells)
        codes = (code for code, known in CONFIGURATIONS.items() if known == layout)
        return None if self.market else next(codes, None)

    @property
    def region(self) -> str | None:
        """The NEM region: the market's, else the site's."""
        if self["market.region"]:
            return self["market.region"]
        return find_site(self.site).nem_region if self.site else None


KEYS = {key.name: key for key in declared(Sections)}
TRACES = tuple(name for name, key in KEYS.items() if key.section in (Trace, SolarTrace))


def find_key(name: str, value: object = None) -> Key:
    """The declared input with this dotted name. A `value` given for it only serves the hint."""
    tidy = str(name).strip().lower()
    if tidy not in KEYS:
        raise InputError(f"{name} is not a scenario key; {hint_for(tidy, value)}")
    return KEYS[tidy]


@cache
def _parts(name: str) -> list[str]:
    """The parts of a dotted key's proper name. They are kept, as a costing reads many keys."""
    return find_key(name).name.split(".")


def hint_for(name: str, value: object) -> str:
    """Which key was meant by an unknown one, with any conversion of its value."""
    return hints.hint(name, value, [*KEYS, "configuration"])


def given_keys(table: BaseModel) -> dict[str, Any]:
    """The keys of a table that were given, as nested tables."""
    given = {}
    for key, value in table:
        if key in table.model_fields_set:
            given[key] = given_keys(value) if isinstance(value, BaseModel) else value
    return given
