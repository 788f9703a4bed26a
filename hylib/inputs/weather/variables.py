"""The variables of a weather table: how the column of each is known, and what it can hold."""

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
        """Whether a column with this heading holds the variable."""
        heading = heading.replace("/min", "")  # A minute, and not the minimum.
        plain = words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading))
        return bool(re.search(rf"\b({self.headings})\b", plain)) and not _OTHER.search(plain)

    def unit_named(self, name: str) -> Unit:
        return next(unit for unit in self.units if unit.name == name)


# Words that make a column something else: a flag, a statistic, or another quantity.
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
    headings=f"dni|bni|^dn|^gb n|(direct|beam) normal|^beam{_ONLY}",
    unit="W/m2",
    units=units.IRRADIANCE,
    least=-50,
    most=1500,
)
DHI = Variable(
    name="dhi",
    meaning="diffuse irradiance",
    headings=f"dhi|^dif|^df|^gd h|diff ?hor|diffuse horizontal|allsky sfc sw diff|^diffuse{_ONLY}",
    unit="W/m2",
    units=units.IRRADIANCE,
    least=-50,
    most=1200,
)
TEMPERATURE = Variable(
    name="temp_air",
    meaning="air temperature",
    headings="temp|temperature?|t ?2m|t ?amb|t ?air|tdry|dry ?bulb",
    unit="°C",
    units=units.TEMPERATURE,
    least=-90,
    most=60,
)
PRESSURE = Variable(
    name="pressure",
    meaning="air pressure",
    headings="pressure|pres|^sp|^ps",
    unit="Pa",
    units=units.PRESSURE,
    least=40_000,
    most=115_000,
)
WIND = Variable(
    name="wind_speed",
    meaning="wind speed",
    headings=(
        r"(wind ?(speed|vel|velocity|spd)|^speed|wspd|^spd|^ws|windgeschwindigkeit)(\d+(m|ft)?)?|"
        r"^wind( \d+ ?(m|ft))? m ?s"
    ),
    unit="m/s",
    units=units.SPEED,
    least=0,
    most=90,
)
