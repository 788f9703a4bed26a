"""Declare the units of weather and of heights, and find them in a heading.

In goes text, such as "Wind speed at 328 ft (mph)". Out comes its `Unit`, or its height in metres.
"""

import re
from dataclasses import dataclass, replace

from hylib.inputs.reading.model import words


@dataclass(frozen=True)
class Unit:
    """A unit that a column may be in. Its `pattern` matches plain words, so m/s is "m s".

    A value in pvlib's unit is value × `scale` + `shift`. The first unit that matches is taken, so
    those with a prefix come first: "k Pa" is not Pa.
    """

    name: str
    pattern: str
    scale: float = 1
    shift: float = 0
    per_step: bool = False  # It is an amount in each step, so it is also divided by the hours.


_SECOND = "(s|sec|second)( ?1)?"  # as in "m/s" and "m s-1"
_HOUR = "(h|hr|hour)( ?1)?"  # as in "km/hr" and "km h-1"
SPEED = (
    Unit("km/h", f"(km|kilomet(er|re)s?) ?(per )?{_HOUR}|km?ph", 1 / 3.6),
    Unit("mph", f"mph|mp h|(mi|miles?) (per )?{_HOUR}", 0.44704),
    Unit("knots", "kn|kts?|knots?|knoten", 0.514444),
    Unit("ft/s", f"(ft|feet) (per )?{_SECOND}|fps", 0.3048),
    Unit("cm/s", f"cm (per )?{_SECOND}", 0.01),
    Unit("m/s", f"(m|met(er|re)s?) ?(per )?{_SECOND}|mps"),
)
# An area, as in "/m2" and "per square metre".
# A wrong code page turns the ² of m² into other signs, or loses it. NASA POWER omits the area.
_AREA = "(per )?(m(a? ?2)?|sq ?m|square met(er|re)|hr)"
IRRADIANCE = (
    Unit("kWh/m2", f"k ?(wh|w hr?) {_AREA}", 1e3, per_step=True),
    Unit("kW/m2", f"k ?w {_AREA}", 1e3),
    Unit("kJ/m2", f"k ?j {_AREA}", 1e3 / 3600, per_step=True),
    Unit("MJ/m2", f"mj {_AREA}", 1e6 / 3600, per_step=True),
    Unit("J/cm2", "j cm ?2", 1e4 / 3600, per_step=True),
    Unit("J/m2", f"j {_AREA}", 1 / 3600, per_step=True),
    Unit("Wh/m2", f"(wh|w hr?) {_AREA}", per_step=True),
    Unit("W/m2", f"(w|watts?) ?{_AREA}"),
)
_DEGREES = "(deg(rees?)? ?)?"  # as in "degC" and "degrees F"
TEMPERATURE = (
    Unit("°F", f"{_DEGREES}(f|fahrenheit)", 5 / 9, -160 / 9),
    Unit("°C", f"{_DEGREES}(c|celsius|centigrade)"),
    Unit("K", f"{_DEGREES}(k|kelvin)", shift=-273.15),
)
PRESSURE = (
    Unit("hPa", "h ?pa|mb|m ?bar|millibars?|hectopascals?", 100),
    Unit("kPa", "k ?pa|kilopascals?", 1000),
    Unit("Pa", "pa|pascals?"),
    Unit("atm", "atm", 101_325),
    Unit("bar", "bar", 1e5),
    Unit("mmHg", "mm ?hg|torr", 133.322),
    Unit("inHg", "in(ch|ches)? ?hg", 3386.39),
    Unit("psi", "psia?", 6894.76),
)

#: Metres in each unit of length, by a pattern for how it is written.
LENGTHS = {"m|met(?:er|re)s?": 1.0, "ft|feet|foot|'": 0.3048, "yd|yards?": 0.9144, "cm": 0.01}
# A height, as in "100 m" and "328ft", but not the speed "10 m/s".
_HEIGHT = re.compile(rf"(\d+(?:[.,]\d+)?)[ -]?({'|'.join(LENGTHS)})(?![a-z\d/]| s\b)")
# A height without its unit, as in "ws80" and "speed 100", but not "speed 10 min".
_BARE_HEIGHT = re.compile(r"(?:ws|speed|spd) ?(\d{2,3})\b(?![ -]?(?:min|sec|hpa|mb|%))")

# A sign that values are in tenths, as in "0.1 m/s", "1/10 °C" and "tenths".
_TENTHS = re.compile(r"(?<![\d.])0[.,]1(?!\d)|\b1/10\b|\btenths?\b")
# Text in brackets, as in "(m/s)" and "[W/m2]".
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
# Text that is surely a unit, even if it cannot be converted, as in "btu/ft2" and "beaufort".
_LIKE_A_UNIT = re.compile(r"\b[a-z]{1,8}/[a-z]{1,9}\d?\b|\b(?:beaufort|bft|langleys?|lux)\b")
# A factor beside a unit, as in "x 10", "100*" and "0.01".
_MULTIPLIER = re.compile(r"(?:\bx|[×*]) ?10+\b|\b10+ ?[x×*]|\b0[.,]0+1\b")
# What brackets may hold besides a unit: a statistic, as in "(10 min avg)", or the letter of G(h).
_REMARK = re.compile(r"avg|ave|average|mean|instant|hourly|deg|degrees|agl|at|\d+|min|\w")


def find_unit(units: tuple[Unit, ...], text: str) -> Unit | None:
    """Find the first of these units that the text states, in tenths where the text says so."""
    text = _TENTHS.sub("tenths ", _plain(text))
    text = _HEIGHT.sub(" ", text)
    plain = words(text)
    for unit in units:
        if re.search(rf"\b({unit.pattern})\b", plain):
            if "tenths" in plain:
                return replace(unit, name=f"0.1 {unit.name}", scale=unit.scale / 10)
            return unit
    return None


def unknown_unit(text: str) -> str | None:
    """Find what is surely a unit, in text in which no known unit was found."""
    found = _LIKE_A_UNIT.search(_plain(text))
    return found[0] if found else None


def multiplier(text: str) -> str | None:
    """Find a factor beside a unit, as in "m/s x 10". It could be meant either way."""
    found = _MULTIPLIER.search(_plain(text))
    return found[0] if found else None


def bracketed(heading: str) -> list[str]:
    """List what a heading has in brackets that could be a unit, unlike a height or a statistic."""
    phrases = []
    for phrase in _BRACKETED.findall(heading):
        other_words = words(_HEIGHT.sub(" ", _plain(phrase))).split()
        if not all(_REMARK.fullmatch(word) for word in other_words):
            phrases.append(phrase)
    return phrases


def height_of(heading: str) -> float | None:
    """Find the height in m that a heading states, as "WS50M" and "speed at 328 ft (mph)" do."""
    text = _TENTHS.sub(" ", _plain(heading))
    stated = _HEIGHT.search(text)
    if stated:
        return in_metres(float(stated[1].replace(",", ".")), stated[2])
    bare = _BARE_HEIGHT.search(text)
    return float(bare[1]) if bare else None


def in_metres(length: float, unit: str) -> float:
    """Convert a length to metres from the unit that the text `unit` names, if it names one.

    A converted length is rounded to 0.1 m, so that 328 ft is the 100 m that it stands for.
    """
    for pattern, metres in LENGTHS.items():
        whole_word = rf"(?<![a-z])(?:{pattern})(?![a-z])"  # as in "(ft)", but not "aloft"
        if metres != 1 and re.search(whole_word, unit.lower()):
            return round(length * metres, 1)
    return length


def _plain(text: str) -> str:
    return text.lower().replace("_", " ").replace("º", " ")
