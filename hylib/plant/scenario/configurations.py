"""HySupply's 24 plant configurations, as selections from a scenario's tables.

In go a scenario's tables and a configuration's code. Out come the tables that it uses.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

from hylib.errors import InputError, nearest

SURPLUS_PRICE_PER_MWH = 45.0  # HySupply, Figure 26
_FARMS = {("solar",): "Solar PV", ("wind",): "Wind", ("solar", "wind"): "Hybrid"}
_LAYOUTS = [  # mode, battery, surplus sold
    ("standalone", False, False),
    ("standalone", True, False),
    ("grid", False, False),
    ("grid", False, True),
    ("grid", True, False),
    ("grid", True, True),
    ("ppa", False, False),
    ("ppa", True, False),
]


@dataclass(frozen=True)
class Configuration:
    """Which farms a plant has, how they supply it, and what becomes of their surplus."""

    farms: tuple[str, ...]
    mode: str
    battery: bool
    sells_surplus: bool

    @property
    def name(self) -> str:
        """Its name in the HySupply tool."""
        farms = _FARMS[self.farms]
        supply = {
            "standalone": f"Standalone {farms} Generator",
            "grid": f"Grid Connected {farms} Generator",
            "ppa": f"{farms.removesuffix(' PV')} PPA",
        }[self.mode]
        name = f"{supply} with Electrolyser"
        if self.battery:
            name += " and Battery"
        if self.sells_surplus:
            name += " with Surplus Retailed to Grid"
        return name


CONFIGURATIONS = {
    f"C{number}": Configuration(farms, *layout)
    for number, (farms, layout) in enumerate(product(_FARMS, _LAYOUTS), start=1)
}


def find_configuration(code_or_name: object) -> str:
    """The code of a configuration, from its code or its name."""
    codes = {}
    for code, configuration in CONFIGURATIONS.items():
        codes[code] = code
        codes[configuration.name] = code
    wanted = " ".join(str(code_or_name).split()).replace("Retail to", "Retailed to")
    match = nearest(wanted, codes)
    if match.lower() != wanted.lower():
        raise InputError(
            f"configuration = {code_or_name!r} is not one of C1 to C24 or their names; "
            f"did you mean {match!r}?"
        )
    return codes[match]


def configure(tables: dict[str, Any], code_or_name: object) -> dict[str, Any]:
    """A scenario's tables, less those that a configuration does not use, in its supply mode."""
    code = find_configuration(code_or_name)
    chosen = CONFIGURATIONS[code]
    needed = set(chosen.farms)
    if chosen.battery:
        needed.add("battery")
    missing = sorted(needed - tables.keys())
    if missing:
        raise InputError(
            f"configuration = {code!r} ({chosen.name}) needs a [{missing[0]}] table; add one"
        )
    unused = {"solar", "wind", "battery"} - needed
    kept = {name: table for name, table in tables.items() if name not in unused}
    kept["supply"] = {**tables.get("supply", {}), "mode": chosen.mode}

    sales = dict(tables.get("sales", {}))
    sales.pop("sells_surplus", None)
    price = sales.pop("surplus_price_per_mwh", None)
    if chosen.sells_surplus:
        if price is not None:
            sales["surplus_price_per_mwh"] = price
        elif "costs" in tables:
            sales["sells_surplus"] = True  # at the cost set's price
        else:
            sales["surplus_price_per_mwh"] = SURPLUS_PRICE_PER_MWH
    kept["sales"] = sales
    return kept
