"""Declare the quantities that can be read, find their units, and convert their values.

Values go in as the file has them, along with the text that may state their unit. They come out in
the quantity's own unit, such as a price per MWh. Generation comes out as a share of the capacity.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

import numpy as np

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading.currencies import CODES, SHARED, find_currency
from hylib.inputs.reading.model import Reading, spread
from hylib.inputs.reading.numbers import clean
from hylib.types import Array

#: Output can pass the rating a little, and a farm draws a little at night.
PER_UNIT_RANGE = (-0.1, 1.3)
#: Few markets average less per MWh, in any currency, and few average more in cents per kWh.
LOW_PRICE = 15

#: Text that may give a unit, in groups of equal standing, the surest first.
Evidence = list[list[str]]
Found = TypeVar("Found")

# A hundredth of a currency: "ct", "cents", "p" or "øre"
_CENTS = r"(?<![a-z])(?:c|cts?|(?:euro?)?cents?|c(?:eur|€)|¢|p|pence|[oöø]re|rp|snt)\.?"
# Other ways to write a unit, in lower case, in the order in which they are rewritten.
_SPELLINGS = {
    r"\^": "",  # "m^2" becomes "m2".
    r"[ _]per[ _]|per_?(?=[km]wh)| ?/ ?": "/",  # "eur per mwh" becomes "eur/mwh".
    r"(?<![a-z])(?:(k)ilo|(m)ega|(g)iga)?[ -]?watts?": r" \1\2\3w",  # "kilowatts" becomes " kw".
    r"w[ -]?(hours?|hr)\b": "wh",  # "kw-hour" becomes "kwh".
    r"/ ": "/",  # "/ kwh" becomes "/kwh".
    r"(?<![a-z])([kmg])[ _](wh?)(?![a-z])": r"\1\2",  # "k_wh" becomes "kwh".
    r"-([kmg]w)": r" \1",  # "output-kw" becomes "output kw".
    # "eur mwh" becomes "eur/mwh".
    rf"({_CENTS}|[€$£]|{'|'.join(CODES).lower()}) ?([km]wh)": r"\1/\2",
}


@dataclass(frozen=True)
class Unit:
    """A unit in which a file may give a quantity."""

    name: str
    pattern: str  # It matches the unit in lower case, once the `_SPELLINGS` are rewritten.
    factor: float  # The unit's size in the quantity's own unit, or in kW if it is `rated`.
    per_step: bool = False  # An amount in each step, not a rate.
    rated: bool = False  # Power in kW, still to be divided by a capacity.


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that can be read, such as a price, and how its column is known.

    The patterns match the plain words of a heading: "day ahead price" for "Day-ahead Price".
    """

    name: str
    usual_headings: tuple[str, ...]  # Patterns for whole headings that settle it, the surest first.
    hints: str  # A pattern for words that suggest this quantity.
    unlike: str  # A pattern for words that suggest something else.
    units: tuple[Unit, ...]  # The first is the quantity's own, to which the others are converted.

    def find_unit(self, text: str) -> Unit | None:
        """Find the unit that is written last, and at greatest length, in a heading."""
        text = re.sub(r"(?<=[a-z]{2})(?=[kKMG]W)", "_", clean(text))  # "PowerMW" to "Power_MW"
        text = text.lower()
        for spelling, standard in _SPELLINGS.items():
            text = re.sub(spelling, standard, text)
        if self is not GENERATION:
            text = re.sub(r"(?<=[a-z])_(?=[km]wh|m2|h\b)", "/", text)  # "eur_mwh" to "eur/mwh"

        found = []
        for place, unit in enumerate(self.units):
            # The unit must end there, so "kw" is not found in "kwh" or in "kw/m2".
            for match in re.finditer(rf"(?:{unit.pattern})(?![a-z\d/])", text):
                found.append((match.end(), len(match[0]), place))
        if not found:
            return None
        _end, _length, place = max(found)
        return self.units[place]


# The start of a unit that stands alone, as in "Output (MW)" but not "Farm 50 MW" or "Zone-W".
_ALONE = r"(?<![a-z\d/-])(?<!\d )"
_SIZES_KW = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
_PER_UNIT = Unit("pu", rf"{_ALONE}(p\.?u\.?|/unit|fraction|([km]w)/\2p?)", 1)  # "p.u." or "kw/kwp"
_POWERS = [
    Unit(name, rf"{_ALONE}{name.lower()}(ac|dc|e|el)?", size, rated=True)  # "mw" or "mwac"
    for name, size in _SIZES_KW.items()
]
_WATT, _KILOWATT, _MEGAWATT = _POWERS[:3]
_ENERGIES = [
    Unit(f"{name}h", f"{_ALONE}{name.lower()}h", size, per_step=True, rated=True)  # "mwh"
    for name, size in _SIZES_KW.items()
]
GENERATION = Quantity(
    name="generation",
    usual_headings=(
        "electricity",
        "ac system output.*",
        "p|epv",
        "e grid.*",
        "system power generated.*",
    ),
    hints=(
        "generation|output|power|production|energy|yield|solar|pv|wind|cf|capacity factor|"
        "onshore|offshore|availability|scadavalue|leistung|erzeugung|pu|[km]?wh?"
    ),
    unlike=r"price|prices|rrp|cost|load|demand|consumption|irradiance|ghi|w m ?2|m s|eur|usd|aud",
    units=(
        _PER_UNIT,
        Unit("%", r"(?<!\d)(?<!\d )(%|per ?cent|pct)", 0.01),  # "output (%)", but not "14%"
        Unit("W/kWp", r"(?<![a-z])w/kwp?", 1e-3),
        Unit("kWh/kWp", r"([km])wh/\1wp?", 1, per_step=True),  # "kwh/kwp" or "mwh/mw"
        *_POWERS,
        *_ENERGIES,
    ),
)
PRICE = Quantity(
    name="prices",
    usual_headings=(
        "rrp",
        "settlement ?point ?price",
        "day ahead price( [a-z]{3} mwh)?",  # "Day-ahead Price [EUR/MWh]"
        "price",
        "(.* )?lbmp( mwhr?)?|total lmp( da| rt)?|lmp|hoep|(actual )?pool price",  # "LBMP ($/MWHr)"
    ),
    hints="prices?|[a-z]*preise?|prix|precio|prezzo|spot|lmp|spp|rrp|tariff|eur|usd|aud|gbp",
    unlike="load|demand|electricity$|[km]?wh?|w m ?2",
    units=(
        Unit("/MWh", "/mwh", 1),
        Unit("/kWh", "/kwh", 1e3),
        # "ct/kwh", or "pence" alone
        Unit("c/kWh", rf"{_CENTS}/kwh|(?<![a-z])(?<!per )(cents|pence|[öø]re)", 10),
    ),
)
INTENSITY = Quantity(
    name="emissions intensity",
    usual_headings=("aei",),
    hints="intensity|aei|mei|emissions? factor|g?co2(e|eq)?",
    unlike="total emissions",
    units=(
        # "t co2-e/mwh" or "kg/kwh"
        Unit("t/MWh", r"(?<![a-z])(t|tonnes?)[ _-]?(co2[a-z-]*)?/mwh|kg[ _]?(co2[a-z-]*)?/kwh", 1),
        # "gco2eq/kwh" or "kg/mwh"
        Unit("g/kWh", r"(?<![a-z])g[ _]?(co2[a-z-]*)?/kwh|kg[ _]?(co2[a-z-]*)?/mwh", 1e-3),
    ),
)
DEMAND = Quantity(
    name="hydrogen demand",
    usual_headings=(),
    hints="demand|offtake|hydrogen|h2|kg",
    unlike="price|[km]wh?",
    units=(
        Unit("kg/h", r"kg( ?h2)?/(h|hr|hour)", 1),  # "kg h2/hour"
        Unit("t/h", rf"{_ALONE}(t|tonnes?)( ?h2)?/(h|hr|hour)", 1e3),  # "tonnes/hr"
        Unit("kg/day", r"kg( ?h2)?/(d|day)", 1 / 24),  # "kg/d"
        Unit("t/day", rf"{_ALONE}(t|tonnes?)( ?h2)?/(d|day)", 1e3 / 24),  # "t h2/day"
        Unit("kg", rf"{_ALONE}kg", 1, per_step=True),
        Unit("t", rf"{_ALONE}(t|tonnes?)", 1e3, per_step=True),
    ),
)
IRRADIANCE = Quantity(
    name="global horizontal irradiance",
    # "GHI (W/m2)", "G(h)", "SWGDN" or "ALLSKY_SFC_SW_DWN"
    usual_headings=("ghi( wh? m ?2)?", "g h", "swgdn|radiation surface", "allsky sfc sw dwn"),
    hints="ghi|global|irradiance|radiation",
    unlike="direct|diffuse|beam|plane",
    units=(
        Unit("W/m2", r"(?<![a-z])w/m2", 1),
        Unit("kW/m2", "kw/m2", 1e3),
        Unit("Wh/m2", r"(?<![a-z])wh/m2", 1, per_step=True),
        Unit("kWh/m2", "kwh/m2", 1e3, per_step=True),
        Unit("J/m2", r"(?<![a-z])j/m2", 1 / 3600, per_step=True),
        Unit("MJ/m2", "mj/(m2|hr)", 1e6 / 3600, per_step=True),  # "mj/m2" or "mj/hr"
    ),
)
QUANTITIES = (GENERATION, PRICE, INTENSITY, DEMAND, IRRADIANCE)
# The least and most that are believable, in each quantity's own unit.
_RANGES = {INTENSITY: (-1, 3), DEMAND: (0, np.inf), IRRADIANCE: (-50, 2000)}


def _stated(
    evidence: Evidence, find: Callable[[str], Found | None], reading: Reading
) -> Found | None:
    """Return what the surest evidence says, provided that it says one thing."""
    for group in evidence:
        found = {}  # Each unit or currency that is found, and the text that gives it.
        for text in group:
            finding = find(text)
            if finding:
                found[finding] = text
        if len(found) > 1:
            raise reading.error(
                f"the text beside the values says both {' and '.join(map(repr, found.values()))}; "
                f"if all the values are in one of these, set {option('unit')} to it"
            )
        if found:
            return next(iter(found))
    return None


def choose_currency(evidence: Evidence, reading: Reading) -> str | None:
    """Return the currency that the user gives with the unit, or else the one in the file."""
    evidence = [[reading.options.unit or ""], *evidence]
    code = _stated(evidence, find_currency, reading)
    if code:
        reading.note(f"Prices are in {code}.")
        return code
    sign = SHARED.search(" ".join(chain.from_iterable(evidence)))
    if sign:
        reading.warn(
            f"Prices are in {sign[0]!r}, which several currencies are called, so they are not "
            f"checked against a scenario's. Give the code in {option('unit')}, as in NOK/MWh.",
            code="currency-ambiguous",
            key="unit",
        )
    return None


def choose_unit(quantity: Quantity, evidence: Evidence, reading: Reading) -> Unit | None:
    """Return the unit that the user gives, or else the one that the file gives."""
    given = reading.options.unit
    if given is None:
        return _stated(evidence, quantity.find_unit, reading)
    plain = given.strip().lower().replace("per unit", "pu").replace("per-unit", "pu")
    unit = quantity.find_unit(plain) or quantity.find_unit(f"/{plain}")
    if unit:
        return unit
    if quantity is PRICE and find_currency(given):  # The currency alone.
        return _stated(evidence, quantity.find_unit, reading)
    raise reading.error(
        f"{option('unit')} is {given!r}, but for {quantity.name} it is one of {_names(quantity)}"
    )


def _names(quantity: Quantity) -> str:
    return ", ".join(unit.name for unit in quantity.units)


def convert(
    values: Array, hours: Array | float, quantity: Quantity, unit: Unit | None, reading: Reading
) -> Array:
    """Convert values to the quantity's own unit. Generation goes through `per_unit` instead."""
    own = quantity.units[0]
    _note_unit(unit, own, reading)
    values = _scaled(values, hours, unit or own)
    least, most = _RANGES.get(quantity, (-np.inf, np.inf))
    if np.nanmin(values) < least or np.nanmax(values) > most:
        raise reading.error(
            f"values from {np.nanmin(values):g} to {np.nanmax(values):g} {own.name} cannot be "
            f"{quantity.name}; correct them, or set {option('unit')} to one of {_names(quantity)}"
        )
    if not unit:
        _warn_if_too_small(values, quantity, reading)
    fill_count = np.isin(values, (-9999, -99999, -999999)).sum()
    if fill_count:
        reading.warn(
            f"{fill_count:,} values such as -9999 are read as they stand; if they mark missing "
            "values, empty those cells.",
            code="fill-values-kept",
        )
    return np.maximum(values, 0) if quantity is IRRADIANCE else values


def _warn_if_too_small(values: Array, quantity: Quantity, reading: Reading) -> None:
    """Warn if values that state no unit look too small to be in the quantity's own."""
    if quantity in (PRICE, IRRADIANCE) and 0 < np.nanmax(np.abs(values)) < 2:
        own, larger = quantity.units[:2]
        reading.warn(
            f"No value is over 2 {own.name}. If they are in {larger.name}, set {option('unit')}.",
            code="unit-assumed",
            key="unit",
        )
        return
    low_mean = _low_mean(values) if quantity is PRICE else None
    if low_mean:
        reading.warn(
            f"The prices state no unit, and average only {low_mean:.3g} per MWh. Set "
            f"{option('unit')} to c/kWh if they are cents, to /kWh, or to /MWh if they are right.",
            code="unit-assumed",
            key="unit",
        )


def _low_mean(prices: Array) -> float | None:
    """Return the mean size of prices that vary as a market's do, if that is more like cents."""
    sizes = np.abs(prices[~np.isnan(prices)])
    sample = sizes[spread(len(sizes))]
    varies = len(np.unique(sample)) >= 12
    return float(sizes.mean()) if varies and sizes.mean() < LOW_PRICE else None


def _note_unit(unit: Unit | None, own: Unit, reading: Reading) -> None:
    reading.note(
        f"The unit is {unit.name}." if unit else f"With none stated, the unit is {own.name}."
    )


def _scaled(values: Array, hours: Array | float, unit: Unit) -> Array:
    """Apply a unit's factor, and turn an amount in each step into a rate per hour."""
    return values * unit.factor / (hours if unit.per_step else 1)


def per_unit(
    values: Array,
    hours: Array | float,
    unit: Unit | None,
    stated_kw: float | None,
    reading: Reading,
) -> tuple[Array, Unit]:
    """Return generation as a share of the farm's capacity, and the unit that it was read in."""
    capacity = reading.options.capacity_kw or stated_kw
    if stated_kw and capacity != stated_kw:
        reading.warn(
            f"The file states {stated_kw:g} kW, but {option('capacity_kw')} is used.",
            code="file-overridden",
            key="capacity_kw",
        )
    if unit:
        _note_unit(unit, _PER_UNIT, reading)
    else:
        unit = _infer_unit(float(np.nanmax(values)), capacity, reading)
    values = _scaled(values, hours, unit)
    if unit.rated:
        if not capacity:
            raise _no_capacity(f"the values are in {unit.name}", reading)
        values = values / capacity
        reading.note(f"Output is divided by a capacity of {capacity:,.10g} kW.")
    elif reading.options.capacity_kw:
        reading.note(f"The values are shares already, so {option('capacity_kw')} is not needed.")
    _check_shares(values, unit, reading)
    # Values far under zero are kept, so that the caller can refuse them and say when they fall.
    return np.where(values < PER_UNIT_RANGE[0], values, np.maximum(values, 0)), unit


def _check_shares(values: Array, unit: Unit, reading: Reading) -> None:
    """Refuse output far over the capacity, and warn of an odd peak or of values under zero."""
    peak = np.nanmax(values)
    check = f"check {option('unit')} and {option('capacity_kw')}"
    if peak > PER_UNIT_RANGE[1]:
        raise reading.error(f"output reaches {peak:.3g} times the capacity; {check}")
    if peak > 1.1 or (unit is not _PER_UNIT and peak < 0.05):
        reading.warn(
            f"Output peaks at {peak:.3g} of the capacity; {check}.",
            code="unusual-peak",
            key="capacity_kw",
        )
    if np.nanmin(values) < 0:
        reading.warn(
            f"{np.sum(values < 0):,} values a little under zero are read as zero.",
            code="negative-output",
        )


def _infer_unit(peak: float, capacity: float | None, reading: Reading) -> Unit:
    """Work out the unit of generation that states none, from its peak and the farm's capacity."""
    fitting = _power_that_fits(peak, capacity) if capacity else None
    if peak <= PER_UNIT_RANGE[1]:
        if fitting and capacity:
            # If one of that unit is the whole capacity, both readings give the same values.
            share_of_one = fitting.factor / capacity
            if share_of_one != 1 and peak * share_of_one > 0.15:
                raise reading.error(
                    f"values up to {peak:g} could be per unit or {fitting.name}; set "
                    f"{option('unit')}"
                )
        _note_unit(None, _PER_UNIT, reading)
        return _PER_UNIT
    if not capacity:
        raise _no_capacity(f"values up to {peak:g} are not per unit", reading)
    unit = fitting or _KILOWATT
    sentence = f"With none stated, the unit is {unit.name}, which suits the capacity."
    if unit is _KILOWATT or peak * unit.factor / capacity > 0.5:
        reading.note(sentence)
    else:
        reading.warn(
            f"{sentence} If that is wrong, set {option('unit')}.", code="unit-assumed", key="unit"
        )
    return unit


def _power_that_fits(peak: float, capacity_kw: float) -> Unit | None:
    """Find the unit in which a peak suits a capacity. Being a thousandfold apart, only one can."""
    most = PER_UNIT_RANGE[1]
    for unit in (_WATT, _KILOWATT, _MEGAWATT):
        if most / 1e3 < peak * unit.factor / capacity_kw <= most:
            return unit
    return None


def _no_capacity(cause: str, reading: Reading) -> InputError:
    return reading.error(
        f"{cause}, and the farm's capacity is not stated; set {option('capacity_kw')}, or "
        f"{option('unit')} if they are percentages or per unit"
    )
