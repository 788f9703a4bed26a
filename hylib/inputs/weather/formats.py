"""Recognise the format of a weather file, and open it.

In goes a path, a glob or a frame. Out come a `Table` of its cells, and the `Facts` of where it is
for and how its clock runs. A file in no known format is opened as a plain table.
"""

import io
import json
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import parse_options
from hylib.inputs.reading.containers import find_paths, name_of, open_grids
from hylib.inputs.reading.layout import label
from hylib.inputs.reading.model import Grid, Reading, Table, words
from hylib.inputs.reading.numbers import is_number
from hylib.inputs.reading.sheets import find_table
from hylib.inputs.text import decode, read_bytes
from hylib.inputs.weather.facts import (
    PLACE,
    Facts,
    Rows,
    as_number,
    as_zones,
    check_clock,
    check_zone,
    header_facts,
    number_after,
)
from hylib.inputs.weather.variables import DNI, GHI, WIND

# The words of a heading for a farm's output, as in "AC power", "kWh" and "P", but not "kWh/m2".
_OUTPUT = re.compile(
    r"\b(electricity|generation|output|power|production|energy|yield|cf|capacity factor|pu|e grid|"
    r"leistung|erzeugung|availability|[km]wh?(?! m ?2))\b|^(p|e?pv|solar|wind|ac|dc|value)$"
)
#: A cell with this many characters is a sentence, and not a heading.
_SENTENCE_LENGTH = 60
#: These are the errors that pvlib's readers raise for a damaged file.
_PVLIB_ERRORS = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError)
_EPW_FIELDS = 35


def open_weather(source: Any, reading: Reading) -> tuple[Table, Facts]:
    """Return the table in a file, glob or frame, and the facts about it."""
    opened = _open(source, reading)
    first_grid, facts = opened[0]
    for grid, its_facts in opened:
        if (its_facts.latitude, its_facts.longitude) != (facts.latitude, facts.longitude):
            raise InputError(f"{first_grid.name} and {grid.name} are for different places")
    check_clock(facts, reading)
    if facts.format:
        reading.note(f"The format is {facts.format}.")
    grids = [grid for grid, _ in opened]
    return find_table(grids, reading), facts


def is_weather(source: Any) -> bool:
    """Tell whether a file holds weather, and no farm's output."""
    try:
        opened = _open(source, Reading(name_of(source), parse_options({})))
    except InputError:
        return False
    first_grid, _ = opened[0]
    return holds_weather(first_grid)


def holds_weather(grid: Grid) -> bool:
    """Tell whether a grid is in a weather format, or has columns of weather and none of output."""
    if grid.typed:
        rows = [list(map(str, grid.cells.columns))]
    else:
        rows = _top_rows(grid)
        if _is_epw(rows) or _srw_names_row(rows) is not None or _tmy3_station(rows):
            return True
    for row in reversed(rows):
        weather_headings = [cell for cell in row if _heads_sun_or_wind(cell)]
        if weather_headings:
            other_headings = [words(cell) for cell in row if cell not in weather_headings]
            has_output = any(map(_OUTPUT.search, other_headings))
            return len(weather_headings[0]) < _SENTENCE_LENGTH and not has_output
    return False


def _heads_sun_or_wind(heading: str) -> bool:
    return any(variable.heads(heading) for variable in (GHI, DNI, WIND))


def _open(source: Any, reading: Reading) -> list[tuple[Grid, Facts]]:
    """Open each file or sheet of a source as a grid, with its facts."""
    if not isinstance(source, str | Path):
        facts = _facts_of_frame(getattr(source, "attrs", {}))
        return [(open_grids(source, reading)[0], facts)]
    paths = find_paths(source)
    suffix = paths[0].suffix.lower()
    if suffix == ".tm2":
        return [_open_tmy2(path) for path in paths]
    if suffix == ".json":
        return [_open_pvgis_json(path) for path in paths]
    return [_open_by_content(grid) for grid in open_grids(source, reading)]


def _facts_of_frame(attrs: dict[str, Any]) -> Facts:
    """Take the place and timing from a frame's `attrs`, where an earlier read has left them."""
    place: dict[str, Any] = {key: attrs.get(key) for key in PLACE}
    sun_minutes = attrs.get("sun_minutes")
    return Facts(**place, sun_hours=None if sun_minutes is None else sun_minutes / 60)


def _open_by_content(grid: Grid) -> tuple[Grid, Facts]:
    """Recognise the format of a text file or a sheet by its first rows."""
    if grid.typed:
        return grid, Facts()
    rows = _top_rows(grid)
    if _is_epw(rows):
        return _open_epw(grid, rows)
    names_row = _srw_names_row(rows)
    if names_row is not None:
        return _open_srw(grid, rows, names_row)
    station = _tmy3_station(rows)
    if station:
        return grid, _tmy3_facts(station)

    names_row = _fact_names_row(rows)
    facts = header_facts(rows, names_row)
    if names_row is None:
        return grid, facts
    return _blank_top_rows(grid, names_row + 2), facts


def _top_rows(grid: Grid) -> Rows:
    """Return the first rows that hold something, as text.

    Each is padded with empty cells, so that its first ten can be looked at however short it is.
    """
    padding = [""] * 10
    return [[*map(label, row[:100]), *padding] for row in grid.rows(grid.filled[:50])]


def _blank_top_rows(grid: Grid, count: int) -> Grid:
    """Empty the first `count` rows that hold something, because a header could pass for data."""
    cells = grid.cells.copy()
    cells.iloc[grid.filled[:count]] = ""
    return replace(grid, cells=cells, widths=None)


def _fact_names_row(rows: Rows) -> int | None:
    """Find a row of names, latitude among them, with their values and then headings under it."""
    for number, row in enumerate(rows[:-2]):
        names_latitude = {"lat", "latitude"} & set(map(words, row))
        if names_latitude and not any(map(is_number, row)):
            headings_follow = not any(map(is_number, rows[number + 2]))
            return number if headings_follow else None
    return None


def _grid_of_frame(name: str, file: str, frame: pd.DataFrame) -> Grid:
    """Make a grid of a frame that pvlib has read, with its index as the column "time"."""
    return Grid(name, file, cells=frame.rename_axis("time").reset_index(), typed=True)


def _station_facts(format_name: str, metadata: dict[str, Any]) -> Facts:
    """Make the facts of a weather station's file that pvlib has read, from its metadata."""
    return Facts(
        format=format_name,
        latitude=metadata["latitude"],
        longitude=metadata["longitude"],
        elevation_m=metadata["altitude"],
        zones=(metadata["TZ"],),
        wind_height_m=10,
        stamps="start",
    )


def _damaged_file(name: object, format_name: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0][:200]
    return InputError(f"{name} cannot be read as {format_name} ({cause}); download it again")


# EPW, the format of EnergyPlus


def _is_epw(rows: Rows) -> bool:
    keywords = [row[0].upper() for row in rows]
    return "LOCATION" in keywords and "DATA PERIODS" in keywords


def _open_epw(grid: Grid, rows: Rows) -> tuple[Grid, Facts]:
    from pvlib.iotools import read_epw

    keywords = [row[0].upper() for row in rows]
    location = rows[keywords.index("LOCATION")]
    header = rows[: keywords.index("DATA PERIODS") + 1]
    place = _epw_place(location, grid.name)
    rows_per_hour = _epw_rows_per_hour(header[-1], grid.name)
    text = _epw_text(grid, place, len(header))
    try:
        data, metadata = read_epw(io.StringIO(text))
    except _PVLIB_ERRORS as error:
        raise _damaged_file(grid.name, "EPW", error) from None

    # pvlib gives the same stamp to all the rows of an hour.
    row_in_hour = data.groupby(level=0).cumcount().to_numpy() % rows_per_hour
    data.index = data.index.tz_localize(None) + pd.to_timedelta(row_in_hour / rows_per_hour, "h")

    facts = replace(_station_facts("EPW", metadata), local_zone=metadata["TZ"])
    if "ECMWF/ERA" in location:  # PVGIS names the local zone, but its rows are in UTC.
        facts = replace(facts, zones=(0, *facts.zones))
        offset_hours = number_after("irradiance time offset", "\n".join(map(" ".join, header)))
        if offset_hours is not None:
            facts = replace(facts, sun_hours=offset_hours % 1)
    columns = ["ghi", "dni", "dhi", "temp_air", "atmospheric_pressure", "wind_speed"]
    return _grid_of_frame(grid.name, grid.file, data[columns]), facts


def _epw_place(location: list[str], file_name: str) -> list[str]:
    """Return the latitude, longitude, time zone and elevation that end the LOCATION row."""
    place = [cell.replace(",", ".") for cell in location if cell][-4:]
    if len(place) == 4:
        _, _, zone, _ = place
        check_zone(as_number(zone) or 0, file_name)
    return place


def _epw_rows_per_hour(data_periods: list[str], file_name: str) -> float:
    count = as_number(data_periods[2]) or 1
    if count not in range(1, 61):
        raise InputError(f"{file_name}: its header gives {count:g} rows an hour; correct it")
    return count


def _epw_text(grid: Grid, place: list[str], header_length: int) -> str:
    """Write the file again as it was published, undoing what a spreadsheet may have done to it.

    Of the eight lines of the header, pvlib needs only the place and the width of the last line.
    """
    lines = [",".join(["-"] * 6 + place)]
    lines += ["-"] * 6
    lines.append("," * (_EPW_FIELDS - 1) + "-")
    for row in grid.rows(grid.filled[header_length:]):
        if is_number(row[0]):
            fields = [str(cell).replace(",", ".").removesuffix(".0") for cell in row[:_EPW_FIELDS]]
            lines.append(",".join(fields))
    return "\n".join(lines)


# TMY2 and TMY3, the typical meteorological years of NREL


def _open_tmy2(path: Path) -> tuple[Grid, Facts]:
    from pvlib.iotools import read_tmy2

    try:
        data, metadata = read_tmy2(path)
    except (*_PVLIB_ERRORS, OSError, UnboundLocalError) as error:
        raise _damaged_file(path, "TMY2", error) from None
    in_tenths = data[["DryBulb", "Wspd"]]
    frame = data[["GHI", "DNI", "DHI", "Pressure"]].join(in_tenths / 10)
    facts = replace(_station_facts("TMY2", metadata), real_years=())
    return _grid_of_frame(str(path), str(path), frame.tz_localize(None)), facts


def _tmy3_station(rows: Rows) -> list[str] | None:
    """Find the row that describes a TMY3 file's station. It lies just above the headings."""
    for above, row in pairwise(rows):
        if words(row[0]) == "date mm dd yyyy" and all(map(is_number, above[3:6])):
            return above
    return None


def _tmy3_facts(station: list[str]) -> Facts:
    zone, latitude, longitude, elevation_m = map(as_number, station[3:7])
    return Facts(
        format="TMY3",
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation_m,
        zones=as_zones(zone),
        wind_height_m=10,
        stamps="end",
        real_years=(),
    )


# The JSON of PVGIS


def _open_pvgis_json(path: Path) -> tuple[Grid, Facts]:
    """Open an hourly series or a typical year."""
    from pvlib.iotools import read_pvgis_tmy

    text, _ = decode(read_bytes(path), str(path))
    try:
        content = json.loads(text)
        location = content["inputs"]["location"]
        facts = Facts(
            format="PVGIS",
            latitude=location["latitude"],
            longitude=location["longitude"],
            elevation_m=location["elevation"],
            zones=(0,),
        )
        if "hourly" in content["outputs"]:
            return _pvgis_hourly_grid(path, content), facts
        data, _ = read_pvgis_tmy(io.StringIO(text), "json", map_variables=False)
    except (*_PVLIB_ERRORS, RecursionError) as error:
        raise _damaged_file(path, "a PVGIS typical year or hourly series", error) from None
    grid = _grid_of_frame(str(path), str(path), data.tz_localize(None))
    sun_hours = location.get("irradiance_time_offset")
    return grid, replace(facts, sun_hours=sun_hours, stamps="start", real_years=())


def _pvgis_hourly_grid(path: Path, content: dict[str, Any]) -> Grid:
    """Lay out an hourly series as its CSV is: under the slope of its plane, if that is fixed."""
    hours = pd.DataFrame(content["outputs"]["hourly"])
    fixed = content["inputs"].get("mounting_system", {}).get("fixed")
    title = f"Slope: {fixed['slope']['value']} deg." if fixed else "Tracking"
    title_row = [title] + [""] * (hours.shape[1] - 1)
    cells = pd.DataFrame([title_row, list(hours.columns), *hours.to_numpy().tolist()], dtype=object)
    return Grid(str(path), str(path), cells=cells.where(cells.notna(), ""))


# srw, the wind resource format of NREL's System Advisor Model (SAM)


def _srw_names_row(rows: Rows) -> int | None:
    """Find the row of names in an srw file, which has units and then heights under it."""
    allowed = {"", "temperature", "pressure", "speed", "direction"}
    for number in range(1, len(rows) - 3):
        names = set(map(words, rows[number]))
        has_srw_names = {"speed", "direction"} < names <= allowed
        if has_srw_names and not is_number(rows[number + 1][0]):
            return number
    return None


def _open_srw(grid: Grid, rows: Rows, names_row: int) -> tuple[Grid, Facts]:
    """Join the rows of names, units and heights into headings such as "Speed at 100 m (m/s)"."""
    names, units, heights = rows[names_row : names_row + 3]
    headings_row = grid.filled[names_row + 2]
    with_headings = _blank_top_rows(grid, names_row + 3)
    for position, (name, unit, height) in enumerate(zip(names, units, heights, strict=True)):
        if name:
            heading = f"{name} at {height.replace(',', '.')} m ({unit})"
            with_headings.cells.iloc[headings_row, position] = heading

    # The row that describes the site is the first with a latitude, which is its sixth cell.
    site = next((row for row in rows[:names_row] if row[5]), [""] * 8)
    year, latitude, longitude, elevation_m = map(as_number, site[4:8])
    return with_headings, Facts("SAM's srw", latitude, longitude, elevation_m, year=year)
