"""Read weather files: EPW, TMY2, TMY3, NSRDB, SAM, PVGIS, WIND Toolkit, NASA POWER, or any table.

In goes a file. Out comes a frame of the weather that a farm needs. `reader` runs these stages:

1. `formats` opens the file, and `facts` reads its place and its clock from its header.
2. `components` makes the columns that come in parts.
3. `columns` chooses a column for each of the `variables`, by its heading.
4. `times` puts the rows on regular steps.
5. `columns` reads each chosen column with `values`, which converts it from one of the `units`.
6. `sun` checks the clock and the place against the daylight.

`nasa` downloads weather, and `writer` saves it.
"""

from hylib.inputs.weather.formats import is_weather
from hylib.inputs.weather.reader import read_weather
from hylib.inputs.weather.writer import write_weather

__all__ = ["is_weather", "read_weather", "write_weather"]
