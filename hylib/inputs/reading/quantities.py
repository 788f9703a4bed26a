"""What can be read: how its column is known, and how its units convert."""

import re
from collections.abc import Callable
from dataclasses import dataclass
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

_CENTS = r"(?<![a-z])(?:c|cts?|(?:euro?)?cents?|c(?:eur|€)|¢|p|pence|[oöø]re|rp|snt)\.?"
# Other ways to write a unit, in lower case, in the order in which they are undone.
_SPELLINGS = {
    r"\^": "",
    r"[ _]per[ _]|per_?(?=[km]wh)| ?/ ?": "/",
    r"(?<![a-z])(?:(k)ilo|(m)ega|(g)iga)?[ -]?watts?": r" \1\2\3w",
    r"w[ -]?(hours?|hr)\b": "wh",
    r"/ ": "/",
    r"(?<![a-z])([kmg])[ _](wh?)(?![a-z])": r"\1\2",
    r"-([kmg]w)": r" \1",
    rf"({_CENTS}|[€$£]|{'|'.join(CODES).lower()}) ?([km]wh)": r"\1/\2",
}


@dataclass(frozen=True)
class Unit:
    """A unit as a heading writes it, and its size in the quantity's own unit."""

    name: str
    pattern: str
    factor: float
    per_step: bool = False  # An amount in each step, not a rate.
    rated: bool = False  # Power in kW, still to be divided by a capacity.


@dataclass(frozen=True, eq=False)
class Quantity:
    """The patterns match the plain words of headings. The first unit is the quantity's own."""

    name: str
    usual_headings: tuple[str, ...]
    hints: str
    unlike: str
    units: tuple[Unit, ...]

    def find_unit(self, text: str) -> Unit | None:
        """The unit that is written last, and at greatest length, in a heading."""
        text = re.sub(r"(?<=[a-z]{2})(?=[kKMG]W)", "_", clean(text)).lower()
        for written, meant in _SPELLINGS.items():
            text = re.sub(written, meant, text)
        text = (
            re.sub(r"(?<=[a-z])_(?=[km]wh|m2|h\b)", "/", text) if self is not GENERATION else text
        )
        found = [
            (match.end(), len(match[0]), place)
            for place, unit in enumerate(self.units)
            for match in re.finditer(rf"(?:{unit.pattern})(?![a-z\d/])", text)
        ]
        return self.units[max(found)[2]] if found else None


_ALONE = r"(?<![a-z\d/-])(?<!\d )"  # In "Farm 50 MW" and "Zone-W", no unit is meant.
_SIZES = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
_PER_UNIT = Unit("pu", rf"{_ALONE}(p\.?u\.?|/unit|fraction|([km]w)/\2p?)", 1)
_POWERS = [
    Unit(name, rf"{_ALONE}{name.lower()}(ac|dc|e|el)?", size, rated=True)
    for name, size in _SIZES.items()
]
GENERATION = Quantity(
    "generation",
    ("electricity", "ac system output.*", "p|epv", "e grid.*", "system power generated.*"),
    "generation|output|power|production|energy|yield|solar|pv|wind|cf|capacity factor|"
    "onshore|offshore|availability|scadavalue|leistung|erzeugung|pu|[km]?wh?",
    r"price|prices|rrp|cost|load|demand|consumption|irradiance|ghi|w m ?2|m s|eur|usd|aud",
    (
        _PER_UNIT,
        Unit("%", r"(?<!\d)(?<!\d )(%|per ?cent|pct)", 0.01),
        Unit("W/kWp", r"(?<![a-z])w/kwp?", 1e-3),
        Unit("kWh/kWp", r"([km])wh/\1wp?", 1, per_step=True),
        *_POWERS,
        *(
            Unit(f"{name}h", f"{_ALONE}{name.lower()}h", size, per_step=True, rated=True)
            for name, size in _SIZES.items()
        ),
    ),
)
PRICE = Quantity(
    "prices",
    (
        "rrp",
        "settlement ?point ?price",
        "day ahead price( [a-z]{3} mwh)?",
        "price",
        "(.* )?lbmp( mwhr?)?|total lmp( da| rt)?|lmp|hoep|(actual )?pool price",
    ),
    "prices?|[a-z]*preise?|prix|precio|prezzo|spot|lmp|spp|rrp|tariff|eur|usd|aud|gbp",
    "load|demand|electricity$|[km]?wh?|w m ?2",
    (
        Unit("/MWh", "/mwh", 1),
        Unit("/kWh", "/kwh", 1e3),
        Unit("c/kWh", rf"{_CENTS}/kwh|(?<![a-z])(?<!per )(cents|pence|[öø]re)", 10),
    ),
)
INTENSITY = Quantity(
    "emissions intensity",
    ("aei",),
    "intensity|aei|mei|emissions? factor|g?co2(e|eq)?",
    "total emissions",
    (
        Unit("t/MWh", r"(?<![a-z])(t|tonnes?)[ _-]?(co2[a-z-]*)?/mwh|kg[ _]?(co2[a-z-]*)?/kwh", 1),
        Unit("g/kWh", r"(?<![a-z])g[ _]?(co2[a-z-]*)?/kwh|kg[ _]?(co2[a-z-]*)?/mwh", 1e-3),
    ),
)
DEMAND = Quantity(
    "hydrogen demand",
    (),
    "demand|offtake|hydrogen|h2|kg",
    "price|[km]wh?",
    (
        Unit("kg/h", r"kg( ?h2)?/(h|hr|hour)", 1),
        Unit("t/h", rf"{_ALONE}(t|tonnes?)( ?h2)?/(h|hr|hour)", 1e3),
        Unit("kg/day", r"kg( ?h2)?/(d|day)", 1 / 24),
        Unit("t/day", rf"{_ALONE}(t|tonnes?)( ?h2)?/(d|day)", 1e3 / 24),
        Unit("kg", rf"{_ALONE}kg", 1, per_step=True),
        Unit("t", rf"{_ALONE}(t|tonnes?)", 1e3, per_step=True),
    ),
)
IRRADIANCE = Quantity(
    "global horizontal irradiance",
    ("ghi( wh? m ?2)?", "g h", "swgdn|radiation surface", "allsky sfc sw dwn"),
    "ghi|global|irradiance|radiation",
    "direct|diffuse|beam|plane",
    (
        Unit("W/m2", r"(?<![a-z])w/m2", 1),
        Unit("kW/m2", "kw/m2", 1e3),
        Unit("Wh/m2", r"(?<![a-z])wh/m2", 1, per_step=True),
        Unit("kWh/m2", "kwh/m2", 1e3, per_step=True),
        Unit("J/m2", r"(?<![a-z])j/m2", 1 / 3600, per_step=True),
        Unit("MJ/m2", "mj/(m2|hr)", 1e6 / 3600, per_step=True),
    ),
)
QUANTITIES = (GENERATION, PRICE, INTENSITY, DEMAND, IRRADIANCE)
# The least and most that are believable, in each quantity's own unit.
_RANGES = {INTENSITY: (-1, 3), DEMAND: (0, np.inf), IRRADIANCE: (-50, 2000)}


def _stated(
    evidence: Evidence, find: Callable[[str], Found | None], reading: Reading
) -> Found | None:
    """What the surest evidence says, provided that it says one thing."""
    for group in evidence:
        found = {each: text for text in group if (each := find(text))}
        if len(found) > 1:
            raise reading.error(
                f"the text beside the values says both {' and '.join(map(repr, found.values()))}; "
                f"if all the values are in one of these, set {option('unit')} to it"
            )
        if found:
            return next(iter(found))
    return None


def choose_currency(evidence: Evidence, reading: Reading) -> str | None:
    """The currency that the user gives with the unit, else the one that the file gives."""
    evidence = [[reading.options.unit or ""], *evidence]
    if code := _stated(evidence, find_currency, reading):
        reading.note(f"Prices are in {code}.")
    elif sign := SHARED.search(" ".join(text for group in evidence for text in group)):
        reading.warn(
            f"Prices are in {sign[0]!r}, which several currencies are called, so they are not "
            f"checked against a scenario's. Give the code in {option('unit')}, as in NOK/MWh.",
            code="currency-ambiguous",
            key="unit",
        )
    return code


def choose_unit(quantity: Quantity, evidence: Evidence, reading: Reading) -> Unit | None:
    """The unit that the user gives, else the one that the file gives."""
    if (given := reading.options.unit) is None:
        return _stated(evidence, quantity.find_unit, reading)
    plain = given.strip().lower().replace("per unit", "pu").replace("per-unit", "pu")
    if unit := quantity.find_unit(plain) or quantity.find_unit(f"/{plain}"):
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
    """Values in the quantity's own unit, for all but generation."""
    own = quantity.units[0]
    _note_unit(unit, own, reading)
    values = _scaled(values, hours, unit or own)
    least, most = _RANGES.get(quantity, (-np.inf, np.inf))
    if np.nanmin(values) < least or np.nanmax(values) > most:
        raise reading.error(
            f"values from {np.nanmin(values):g} to {np.nanmax(values):g} {own.name} cannot be "
            f"{quantity.name}; correct them, or set {option('unit')} to one of {_names(quantity)}"
        )
    if not unit and quantity in (PRICE, IRRADIANCE) and 0 < np.nanmax(np.abs(values)) < 2:
        reading.warn(
            f"No value is over 2 {own.name}. If they are in {quantity.units[1].name}, set "
            f"{option('unit')}.",
            code="unit-assumed",
            key="unit",
        )
    elif not unit and quantity is PRICE and (mean := _low_mean(values)):
        reading.warn(
            f"The prices state no unit, and average only {mean:.3g} per MWh. Set {option('unit')} "
            "to c/kWh if they are cents, to /kWh, or to /MWh if they are right.",
            code="unit-assumed",
            key="unit",
        )
    if marked := np.isin(values, (-9999, -99999, -999999)).sum():
        reading.warn(
            f"{marked:,} values such as -9999 are read as they stand; if they mark missing values, "
            "empty those cells.",
            code="fill-values-kept",
        )
    return np.maximum(values, 0) if quantity is IRRADIANCE else values


def _low_mean(prices: Array) -> float | None:
    """The mean size of prices that vary as a market's do, if that is more like cents."""
    sizes = np.abs(prices[~np.isnan(prices)])
    varied = len(np.unique(sizes[spread(len(sizes))])) >= 12
    return float(sizes.mean()) if varied and sizes.mean() < LOW_PRICE else None


def _note_unit(unit: Unit | None, own: Unit, reading: Reading) -> None:
    reading.note(
        f"The unit is {unit.name}." if unit else f"With none stated, the unit is {own.name}."
    )


def _scaled(values: Array, hours: Array | float, unit: Unit) -> Array:
    return values * unit.factor / (hours if unit.per_step else 1)


def per_unit(
    values: Array,
    hours: Array | float,
    unit: Unit | None,
    stated_kw: float | None,
    reading: Reading,
) -> tuple[Array, Unit]:
    """Generation as a share of the farm's capacity, and the unit that it was read in."""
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
    least, most = np.nanmin(values), np.nanmax(values)
    check = f"check {option('unit')} and {option('capacity_kw')}"
    if most > PER_UNIT_RANGE[1]:
        raise reading.error(f"output reaches {most:.3g} times the capacity; {check}")
    if most > 1.1 or (unit is not _PER_UNIT and most < 0.05):
        reading.warn(
            f"Output peaks at {most:.3g} of the capacity; {check}.",
            code="unusual-peak",
            key="capacity_kw",
        )
    if least < 0:
        reading.warn(
            f"{np.sum(values < 0):,} values a little under zero are read as zero.",
            code="negative-output",
        )
    return np.where(values < PER_UNIT_RANGE[0], values, np.maximum(values, 0)), unit


def _infer_unit(peak: float, capacity: float | None, reading: Reading) -> Unit:
    """Units of power are a thousandfold apart, so a capacity leaves one that fits."""
    most = PER_UNIT_RANGE[1]
    fits = [x for x in _POWERS[:3] if capacity and most / 1e3 < peak * x.factor / capacity <= most]
    if peak <= most:
        share = fits[0].factor / capacity if fits and capacity else 1
        if share != 1 and peak * share > 0.15:
            raise reading.error(
                f"values up to {peak:g} could be per unit or {fits[0].name}; set {option('unit')}"
            )
        _note_unit(None, _PER_UNIT, reading)
        return _PER_UNIT
    if not capacity:
        raise _no_capacity(f"values up to {peak:g} are not per unit", reading)
    unit = fits[0] if fits else _POWERS[1]
    sentence = f"With none stated, the unit is {unit.name}, which suits the capacity."
    if unit.name == "kW" or peak * unit.factor / capacity > 0.5:
        reading.note(sentence)
    else:
        reading.warn(
            f"{sentence} If that is wrong, set {option('unit')}.", code="unit-assumed", key="unit"
        )
    return unit


def _no_capacity(cause: str, reading: Reading) -> InputError:
    return reading.error(
        f"{cause}, and the farm's capacity is not stated; set {option('capacity_kw')}, or "
        f"{option('unit')} if they are percentages or per unit"
    )
