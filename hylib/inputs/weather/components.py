"""Make the column that a farm needs from its components, where a file gives only those.

In goes a table. Out comes the table with one column in place of the components.

Reanalyses give the wind as its eastward and northward components. PVGIS's hourly series give the
light on the plane of the modules, which is the horizontal irradiance only if that plane is level.
"""

import re
from dataclasses import replace

import numpy as np

from hylib.inputs.reading.model import Column, Reading, Table, words
from hylib.inputs.reading.numbers import table_mark
from hylib.inputs.weather import units
from hylib.inputs.weather.values import read_component
from hylib.inputs.weather.variables import GHI, WIND
from hylib.types import Array

#: A component's plain words, as in u100, U50M, "100m u component of wind" and "eastward wind".
_COMPONENT = (
    r"^{letter} ?(\d+)(m\b|ft\b|$| )|\b{letter} ?(component of )?wind|wind {letter}\b|{way}"
)
_EASTWARD = re.compile(_COMPONENT.format(letter="u", way="eastward wind"))
_NORTHWARD = re.compile(_COMPONENT.format(letter="v", way="northward wind"))
# The words of a heading for light on the modules, as in "G(i)", "POA" and "GlobInc".
_ON_A_PLANE = "^g[bd]? i|poa|gti|tilted|inclined|plane|globinc"
# A header's line for the slope, as in "Slope: 35 deg.".
_SLOPE = re.compile(r"(?im)^\W*slope\W+?(\d+(?:[.,]\d+)?)")
# A header's sign of a plane that turns: "Azimuth: - deg.", with no number, or "tracking".
_TRACKING = re.compile(r"(?im)^\W*azimuth\W+deg|tracking")


def with_wind_speeds(table: Table, reading: Reading) -> Table:
    """Put a speed in place of each pair of components, at any height that has no speed."""
    speed_headings = [column.heading for column in table.columns if WIND.heads(column.heading)]
    heights_with_speed = {units.height_of(heading) for heading in speed_headings}
    northwards = _by_height(table, _NORTHWARD)
    for height, eastward in _by_height(table, _EASTWARD).items():
        northward = northwards.get(height)
        # A speed whose heading gives no height may be at this one.
        has_speed = height in heights_with_speed or None in heights_with_speed
        if northward is None or has_speed:
            continue
        unit = units.find_unit(WIND.units, eastward.heading)
        heading = "wind speed"
        if height:
            heading += f" at {height:g} m"
        if unit:
            heading += f" ({unit.name})"
        speed = np.hypot(
            read_component(WIND, table, eastward, reading),
            read_component(WIND, table, northward, reading),
        )
        reading.note(
            f"The wind speed is from its components {eastward.title} and {northward.title}."
        )
        table = _replaced(table, [eastward, northward], heading, speed)
    return table


def with_horizontal_light(table: Table, reading: Reading) -> Table:
    """Take the light on a level plane as the global irradiance, if the table has no other."""
    if any(GHI.heads(column.heading) for column in table.columns) or _slope(table) != 0:
        return table
    # The whole is headed G(i), and its parts Gb(i) and Gd(i).
    whole = [column for column in table.columns if column.named("g i")]
    beam_and_diffuse = [column for column in table.columns if column.named("g[bd] i")]
    if not whole and len(beam_and_diffuse) != 2:
        return table
    parts = whole or beam_and_diffuse
    titles = " + ".join(column.title for column in parts)
    reading.note(f"The slope is 0°, so the global horizontal irradiance is {titles}.")
    total = np.sum([read_component(GHI, table, column, reading) for column in parts], axis=0)
    return _replaced(table, parts, "ghi (W/m2)", total)


def refuse_tilted_light(table: Table, columns: list[Column], reading: Reading) -> None:
    """Refuse these columns if one is the light on tilted modules, which would be tilted again."""
    tilted = [column for column in columns if column.mentions(_ON_A_PLANE)]
    slope = _slope(table)
    if not tilted or slope == 0:
        return
    plane = "a tilted or tracking plane" if slope is None else f"a plane with a slope of {slope:g}°"
    raise reading.error(
        f"column {tilted[0].title} is the light on {plane}, but a farm needs the global horizontal "
        "irradiance. Download the series with a slope of 0, or download it with PV power and give "
        "that as `trace` in place of `weather`"
    )


def _slope(table: Table) -> float | None:
    """Return the slope in degrees that the header states for a plane that stands still."""
    header = table.about[0]
    slope = _SLOPE.search(header)
    if not slope or _TRACKING.search(header):
        return None
    return float(slope[1].replace(",", "."))


def _by_height(table: Table, component: re.Pattern[str]) -> dict[float | None, Column]:
    """Find the columns of one component of the wind, by their height in m."""
    found = {}
    for column in table.columns:
        match = component.search(words(column.heading))
        if match and column.kind == "number":
            bare_height = float(match[1]) if match[1] else None
            found[units.height_of(column.heading) or bare_height] = column
    return found


def _replaced(table: Table, parts: list[Column], heading: str, values: Array) -> Table:
    """Put one column in place of several. It answers to their headings as well as its own."""
    aliases = tuple(part.heading for part in parts)
    column = Column(parts[0].position, (heading,), "number", aliases=aliases)
    cells = table.cells.copy()
    cells[column.position] = values
    others = [other for other in table.columns if other not in parts]
    return replace(table, columns=[*others, column], cells=cells, decimal_mark=table_mark(table))
