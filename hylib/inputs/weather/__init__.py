"""Read weather files: EPW, TMY2, TMY3, NSRDB, SAM, PVGIS, WIND Toolkit, NASA POWER, or any table.

1. `formats` opens a file, and learns its place and its clock.
2. `variables` knows each column by its heading, and `components` makes those that come in parts.
3. `values` reads a column, in one of the `units`.
4. `reader` puts the columns on regular steps.
5. `sun` checks the clock and the place against the daylight.

`nasa` downloads a file.
"""

from hylib.inputs.weather.formats import is_weather, write_weather
from hylib.inputs.weather.reader import read_weather

__all__ = ["is_weather", "read_weather", "write_weather"]
