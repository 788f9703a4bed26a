"""The columns of a weather table: how each is known, its units, and what it can hold."""

import re
from dataclasses import dataclass

import numpy as np

from hylib.inputs.options import option
from hylib.inputs.reading.model import Column, Reading, Table, words
from hylib.inputs.reading.numbers import parse_numbers
from hylib.types import Array


@dataclass(frozen=True)
class Variable:
    """`headings` matches the plain words of a heading. The name and unit are pvlib's."""

    name: str
    meaning: str
    headings: str
    unit: str
    least: float
    most: float

    def heads(self, heading: str) -> bool:
        plain = words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading))
        return bool(re.search(rf"\b({self.headings})\b", plain)) and not _OTHER.search(plain)


# Words that make a column something else: a flag, a statistic, or another quantity.
_OTHER = re.compile(
    r"\b(clear|clearsky|clrsky|cs|source|uncert|flag|qc|units?|max|min|std|sd|stdev|gusts?|dir|"
    r"direction|dew|wet|cell|module|soil|apparent|illum|infrared|toa|extra|tilted|inclined|plane|poa|msl|"
    r"sea|vapou?r|rotor|[uv])\b"
)
_ONLY = r"( (irradiance|radiation))?( [km]?[wj]h? m ?2)?$"
GHI = Variable(
    "ghi",
    "global horizontal irradiance",
    "ghi|^gh|^g h|glob ?hor|global horizontal|swgdn|ssrd|allsky sfc sw dwn|shortwave radiation|"
    f"globalstrahlung|^(global|solar (ir)?radia(nce|tion)|irradiance){_ONLY}",
    "W/m²",
    -50,
    1800,
)
DNI = Variable(
    "dni",
    "direct normal irradiance",
    f"dni|bni|^dn|^gb n|(direct|beam) normal|^beam{_ONLY}",
    "W/m²",
    -50,
    1500,
)
DHI = Variable(
    "dhi",
    "diffuse irradiance",
    f"dhi|^dif|^df|^gd h|diff ?hor|diffuse horizontal|allsky sfc sw diff|^diffuse{_ONLY}",
    "W/m²",
    -50,
    1200,
)
TEMPERATURE = Variable(
    "temp_air",
    "air temperature",
    "temp|temperature?|t ?2m|t ?amb|t ?air|tdry|dry ?bulb",
    "°C",
    -90,
    60,
)
PRESSURE = Variable("pressure", "air pressure", "pressure|pres|^sp|^ps", "Pa", 40_000, 115_000)
WIND = Variable(
    "wind_speed",
    "wind speed",
    r"(wind ?(speed|vel|velocity|spd)|^speed|wspd|^spd|^ws|windgeschwindigkeit)(\d+m?)?|"
    r"^wind( \d+ ?m)? m ?s",
    "m/s",
    0,
    90,
)

_FILL = re.compile(r"-?99+(\.9+|0*)|-32768")  # as in -999, -9900, 99.9 and 999999
_SPEEDS = {r"km ?/? ?h|kph": 1 / 3.6, r"mph|mp/h": 0.44704, r"kn|kts?|knots?": 0.514444, "m/s": 1}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6}


def height_of(heading: str) -> float | None:
    """The height in m that a heading states, as "WS50M" and "wind speed at 100 m (m/s)" do."""
    text = heading.lower().replace("_", " ")
    stated = re.search(r"(\d+(?:\.\d+)?) ?m(?:et(?:er|re)s?)?\b(?!/| s\b)", text)
    stated = stated or re.search(r"(?:ws|speed|spd) ?(\d{2,3})\b", text)
    return float(stated[1]) if stated else None


def read_values(
    variable: Variable, table: Table, column: Column, stated: str, hours: float, reading: Reading
) -> Array:
    """A column in the variable's own unit, with NaN for the values that mark a gap.

    `stated` is the text that may give its unit, and `hours` is the length of a step.
    """
    raw, in_cells = parse_numbers(table, column, reading)
    marks = [value for value in np.unique(raw) if _FILL.fullmatch(f"{value:.10g}")]
    marked = np.isin(raw, marks)
    if not (real := raw[~marked & ~np.isnan(raw)]).size:
        held = f"only {marks[0]:g}, which marks a missing value" if marks else "no values"
        raise reading.error(f"column {column.title} has {held}")
    scale, shift = _conversion(variable, f"{stated} {in_cells}", float(np.median(real)), hours)
    if (scale, shift) != (1, 0):
        reading.note(f"Column {column.title} is converted to {variable.unit}.")
    values = raw * scale + shift
    outside = (values < variable.least) | (values > variable.most)
    if (wrong := outside & ~marked).any():
        mend = "correct it, empty the cell, or put the column's unit in its heading"
        raise table.error(
            wrong.argmax(), column, f"cannot be {variable.meaning} in {variable.unit}; {mend}"
        )
    if outside.any():
        reading.warn(
            f"Column {column.title} has {raw[outside][0]:g} in {outside.sum():,} rows, which is "
            "taken to mark a missing value.",
            code="bad-values-filled",
        )
    floor = -np.inf if variable is TEMPERATURE else 0
    return np.where(outside, np.nan, np.maximum(values, floor))


def states_unit(variable: Variable, text: str) -> bool:
    """Whether the text has a unit of wind speed or of irradiance, as the variable needs."""
    return (_speed_unit if variable is WIND else _light_unit)(text) is not None


def unit_name(variable: Variable, text: str) -> str | None:
    """The unit of wind speed or of irradiance that the text states, in its usual spelling."""
    if variable is WIND:
        names = dict(zip(_SPEEDS.values(), ("km/h", "mph", "knots", "m/s"), strict=True))
        return names.get(_speed_unit(text) or 0)
    if not (found := _light_unit(text)):
        return None
    return f"{found[0].replace('m', 'M')}{found[1].capitalize()}/m2"


def check_unit(variable: Variable, reading: Reading) -> None:
    """Refuse a `unit` option that the variable cannot be in."""
    if (given := reading.options.unit) is not None:
        if variable is WIND and not states_unit(WIND, given):
            raise reading.error(f"{option('unit')} is {given!r}; give m/s, km/h, mph or knots")
        if variable is GHI and not states_unit(GHI, given):
            raise reading.error(
                f"{option('unit')} is {given!r}; give W/m2, kW/m2, Wh/m2, kWh/m2, J/m2 or MJ/m2"
            )


def _conversion(variable: Variable, stated: str, usual: float, hours: float) -> tuple[float, float]:
    """The scale and shift to the variable's unit. Kelvin and pressures show by their size."""
    if variable is TEMPERATURE:
        if re.search(r"\b(f|degf|fahrenheit)\b", words(stated.replace("º", " "))):
            return 5 / 9, -160 / 9
        return 1, -273.15 if usual > 150 else 0
    if variable is PRESSURE:
        one = 1e5 if re.search(r"\bbar\b", words(stated)) else 101_325
        return (one if usual < 2 else 1000 if usual < 200 else 100 if usual < 2000 else 1), 0
    if variable is WIND:
        return _speed_unit(stated) or 1, 0
    prefix, kind = _light_unit(stated) or ("", "w")
    return _PREFIXES[prefix] / {"w": 1, "wh": hours, "j": 3600 * hours}[kind], 0


def _speed_unit(text: str) -> float | None:
    text = text.lower().replace("_", " ")
    return next((size for unit, size in _SPEEDS.items() if re.search(rf"\b({unit})\b", text)), None)


def _light_unit(text: str) -> tuple[str, str] | None:
    found = re.search(r"\b([km]?)(wh|w|j) (?:m ?2|hr)\b", words(text).replace("w hr", "wh"))
    return (found[1], found[2]) if found else None
