"""Declare the variables of a weather table: the headings of each, and the values it can hold.

In goes a column's heading. Out comes whether it is that of a `Variable`. Headings are matched as
plain words, in lower case and without punctuation, so that "G(h)" is "g h".
"""

import re
from dataclasses import dataclass

from hylib.inputs.reading.model import words
from hylib.inputs.weather import units
from hylib.inputs.weather.units import Unit


@dataclass(frozen=True)
class Variable:
    """A kind of weather. Its `name` and `unit` are pvlib's, and its limits are in that unit."""

    name: str
    meaning: str
    headings: str  # A pattern for the plain words of its heading.
    unit: str
    units: tuple[Unit, ...]  # Those that a file may have it in.
    least: float
    most: float

    def heads(self, heading: str) -> bool:
        """Tell whether a column with this heading holds the variable."""
        heading = heading.replace("/min", "")  # A minute, and not the minimum.
        plain = words(_WORD_BREAK.sub(" ", heading))
        return bool(re.search(rf"\b({self.headings})\b", plain)) and not _OTHER.search(plain)

    def unit_named(self, name: str) -> Unit:
        return next(unit for unit in self.units if unit.name == name)


# The place between two words that are run together, as in "AirTemp".
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
# A word that makes a column a flag, a statistic or another quantity, as in "GHI flag",
# "Wind speed max" and "Dew point temperature".
_OTHER = re.compile(
    r"\b(clear|clearsky|clrsky|cs|source|uncert|flag|qc|units?|max|min|std|sd|stdev|gusts?|dir|"
    r"direction|dew|wet|cell|module|soil|apparent|illum|infrared|toa|extra|tilted|inclined|plane|"
    r"poa|msl|sea|vapou?r|rotor|[uv])\b"
)
# The rest of a heading that has one word for its variable, as "Diffuse radiation (W/m2)" has.
_ONLY = r"( (irradiance|radiation))?( [km]?[wj]h? c?m ?2)?$"
GHI = Variable(
    name="ghi",
    meaning="global horizontal irradiance",
    # as in "GHI", "G(h)", "ssrd" and "Solar radiation (W/m2)"
    headings=(
        "ghi|^gh|^g h|glob ?hor|global horizontal|swgdn|ssrd|allsky sfc sw dwn|shortwave radiation|"
        "(radiation|irradiance) surface|surface solar radiation downwards|globalstrahlung|"
        f"^(global|solar (ir)?radia(nce|tion)|irradiance){_ONLY}"
    ),
    unit="W/m2",
    units=units.IRRADIANCE,
    least=-50,
    most=1800,
)
DNI = Variable(
    name="dni",
    meaning="direct normal irradiance",
    # as in "DNI", "Gb(n)" and "Direct normal irradiance"
    headings=f"dni|bni|^dn|^gb n|(direct|beam) normal|^beam{_ONLY}",
    unit="W/m2",
    units=units.IRRADIANCE,
    least=-50,
    most=1500,
)
DHI = Variable(
    name="dhi",
    meaning="diffuse irradiance",
    # as in "DHI", "Gd(h)" and "Diffuse radiation"
    headings=f"dhi|^dif|^df|^gd h|diff ?hor|diffuse horizontal|allsky sfc sw diff|^diffuse{_ONLY}",
    unit="W/m2",
    units=units.IRRADIANCE,
    least=-50,
    most=1200,
)
TEMPERATURE = Variable(
    name="temp_air",
    meaning="air temperature",
    # as in "Temperature", "T2M" and "Dry-bulb"
    headings="temp|temperature?|t ?2m|t ?amb|t ?air|tdry|dry ?bulb",
    unit="°C",
    units=units.TEMPERATURE,
    least=-90,
    most=60,
)
PRESSURE = Variable(
    name="pressure",
    meaning="air pressure",
    # as in "Pressure", "SP" and "PS"
    headings="pressure|pres|^sp|^ps",
    unit="Pa",
    units=units.PRESSURE,
    least=40_000,
    most=115_000,
)
WIND = Variable(
    name="wind_speed",
    meaning="wind speed",
    # as in "Wind Speed", "WS50M" and "Wind 10 m (m/s)"
    headings=(
        r"(wind ?(speed|vel|velocity|spd)|^speed|wspd|^spd|^ws|windgeschwindigkeit)(\d+(m|ft)?)?|"
        r"^wind( \d+ ?(m|ft))? m ?s"
    ),
    unit="m/s",
    units=units.SPEED,
    least=0,
    most=90,
)
