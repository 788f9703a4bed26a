"""Open a weather file as a table, and learn where it is for and how its clock runs."""

import io
import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.files import replacing
from hylib.inputs.options import parse_options
from hylib.inputs.reading.basis import calendar_years, is_redated
from hylib.inputs.reading.containers import find_paths, name_of, open_grids
from hylib.inputs.reading.layout import label
from hylib.inputs.reading.model import Grid, Reading, Table, words
from hylib.inputs.reading.numbers import is_number
from hylib.inputs.reading.sheets import find_table
from hylib.inputs.text import decode, read_bytes
from hylib.inputs.weather.units import in_metres
from hylib.inputs.weather.variables import DNI, GHI, WIND

Rows = list[list[str]]

#: Keys of a weather frame's `attrs` that a file can state, and the names that it may give them.
PLACE = {
    "latitude": "latitude|lat|breitengrad",
    "longitude": "longitude|long?|lng|längengrad",
    "elevation_m": "elevation(?:_m)?|elev|altitude|lat/lon region",
}
_OUTPUT = re.compile(
    r"\b(electricity|generation|output|power|production|energy|yield|cf|capacity factor|pu|e grid|"
    r"leistung|erzeugung|availability|[km]wh?(?! m ?2))\b|^(p|e?pv|solar|wind|ac|dc|value)$"
)
_PAIR = re.compile(r"(?i)lat\w*[,/\t ]+lon\w*[:=\t ]+(-?\d+\.?\d*)[,\t ]+(-?\d+\.?\d*)")
#: What pvlib's readers raise for a damaged file.
_FAULTS = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError)


@dataclass(frozen=True)
class Facts:
    """What a file, or its format, says of the weather in it."""

    format: str = ""
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    zones: tuple[float, ...] = ()  # Hours ahead of UTC that the clock may be, the likeliest first.
    local_zone: float | None = None
    year: float | None = None  # Of rows without dates.
    wind_height_m: float | None = None  # Where headings do not give it.
    sun_hours: float | None = None  # From the start of a step to the moment of its irradiance.
    stamps: str | None = None
    real_years: tuple[int, ...] | None = None  # Where the dates are nominal; () if typical.


def open_weather(source: Any, reading: Reading) -> tuple[Table, Facts]:
    """The table in a file, glob or frame, and the facts about it."""
    opened = _open(source, reading)
    first = opened[0][1]
    for grid, facts in opened:
        if (facts.latitude, facts.longitude) != (first.latitude, first.longitude):
            raise InputError(f"{opened[0][0].name} and {grid.name} are for different places")
    _check_clock(first, reading)
    if first.format:
        reading.note(f"The format is {first.format}.")
    return find_table([grid for grid, _ in opened], reading), first


def _check_clock(facts: Facts, reading: Reading) -> None:
    """Refuse a header whose time zones or timing no place on Earth has."""
    for zone in (*facts.zones, facts.local_zone or 0):
        _check_zone(zone, reading.name)
    if abs(facts.sun_hours or 0) > 1:
        raise reading.error(
            f"its header puts the irradiance {facts.sun_hours:g} hours from each stamp, which "
            "is more than a step; correct the header"
        )


def _check_zone(hours: float, name: str) -> None:
    if not abs(hours) <= 14:
        raise InputError(
            f"{name}: its header gives a time zone of {hours:g} hours from UTC, but that must lie "
            "within ±14; correct the header"
        )


def is_weather(source: Any) -> bool:
    """Whether a file holds weather, and no farm's output."""
    try:
        opened = _open(source, Reading(name_of(source), parse_options({})))
    except InputError:
        return False
    return holds_weather(opened[0][0])


def holds_weather(grid: Grid) -> bool:
    """Whether a grid is in a weather format, or heads columns of weather and none of output."""
    if grid.typed:
        rows = [list(map(str, grid.cells.columns))]
    elif _is_epw(rows := _top(grid)) or _srw_row(rows) or _tmy3_station(rows):
        return True
    for row in reversed(rows):
        if weather := [cell for cell in row if any(x.heads(cell) for x in (GHI, DNI, WIND))]:
            others = (words(cell) for cell in row if cell not in weather)
            return len(weather[0]) < 60 and not any(map(_OUTPUT.search, others))
    return False


def write_weather(weather: Any, path: str | Path) -> None:
    """Write a frame as CSV, under the place and timing that its `attrs` give."""
    if not isinstance(weather, pd.DataFrame | pd.Series):
        weather = pd.DataFrame(weather).rename(columns=lambda place: f"column {place + 1}")
    about = {key: weather.attrs.get(key) for key in ("source", *PLACE, "sun_minutes")}
    years = weather.attrs.get("calendar_years")
    is_dated = isinstance(weather.index, pd.DatetimeIndex) and len(weather) > 0
    if is_dated and years is not None and is_redated(years, calendar_years(weather.index)):
        about["calendar_year"] = years[0] if years else "typical"
    counted = pd.api.types.is_integer_dtype(weather.index)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {key}: {value}\n" for key, value in about.items() if value is not None)
        weather.to_csv(
            file, index=not counted, index_label=weather.index.name or "time", lineterminator="\n"
        )


def _open(source: Any, reading: Reading) -> list[tuple[Grid, Facts]]:
    if not isinstance(source, str | Path):
        known = getattr(source, "attrs", {})
        place: dict[str, Any] = {key: known.get(key) for key in PLACE}
        facts = Facts(**place)
        if known.get("sun_minutes") is not None:
            facts = replace(facts, sun_hours=known["sun_minutes"] / 60)
        return [(open_grids(source, reading)[0], facts)]
    paths = find_paths(source)
    if reader := {".tm2": _tmy2, ".json": _pvgis_json}.get(paths[0].suffix.lower()):
        return [reader(path) for path in paths]
    return [_by_content(grid) for grid in open_grids(source, reading)]


def _by_content(grid: Grid) -> tuple[Grid, Facts]:
    if grid.typed:
        return grid, Facts()
    rows = _top(grid)
    if _is_epw(rows):
        return _epw(grid, rows)
    if names := _srw_row(rows):
        return _srw(grid, rows, names)
    if station := _tmy3_station(rows):
        zone, *place = map(_number, station[3:7])
        facts = Facts("TMY3", place[0], place[1], place[2], _zones(zone), wind_height_m=10)
        return grid, replace(facts, stamps="end", real_years=())
    paired = _paired_row(rows)
    facts = _stated(rows, paired)
    return grid if paired is None else _blanked(grid, paired + 2), facts


def _top(grid: Grid) -> Rows:
    """The first rows that hold something, as text, with a few empty cells to spare."""
    return [[*map(label, row[:100]), *[""] * 10] for row in grid.rows(grid.filled[:50])]


def _blanked(grid: Grid, count: int) -> Grid:
    """The grid less the first of its rows that hold something, which could pass for data."""
    cells = grid.cells.copy()
    cells.iloc[grid.filled[:count]] = ""
    return replace(grid, cells=cells, widths=None)


def _is_epw(rows: Rows) -> bool:
    firsts = [row[0].upper() for row in rows]
    return "LOCATION" in firsts and "DATA PERIODS" in firsts


def _srw_row(rows: Rows) -> int | None:
    """The row of names in an srw file, which has units and then heights under it."""
    fields = {"", "temperature", "pressure", "speed", "direction"}
    for n in range(1, len(rows) - 3):
        named = {"speed", "direction"} < set(map(words, rows[n])) <= fields
        if named and not is_number(rows[n + 1][0]):
            return n
    return None


def _tmy3_station(rows: Rows) -> list[str] | None:
    for above, row in pairwise(rows):
        if words(row[0]) == "date mm dd yyyy" and all(map(is_number, above[3:6])):
            return above
    return None


def _paired_row(rows: Rows) -> int | None:
    """The row of names, latitude among them, that has their values under it and then headings."""
    for n, row in enumerate(rows[:-2]):
        if {"lat", "latitude"} & set(map(words, row)) and not any(map(is_number, row)):
            return None if any(map(is_number, rows[n + 2])) else n
    return None


def _epw(grid: Grid, rows: Rows) -> tuple[Grid, Facts]:
    from pvlib.iotools import read_epw

    firsts = [row[0].upper() for row in rows]
    location, start = rows[firsts.index("LOCATION")], firsts.index("DATA PERIODS") + 1
    # pvlib wants the file as it was published, so undo what a spreadsheet may have done to it.
    place = [cell.replace(",", ".") for cell in location if cell][-4:]
    if len(place) == 4:
        _check_zone(_number(place[2]) or 0, grid.name)
    per_hour = _number(rows[start - 1][2]) or 1
    if per_hour not in range(1, 61):
        raise InputError(f"{grid.name}: its header gives {per_hour:g} rows an hour; correct it")
    lines = [",".join(["-"] * 6 + place), *["-"] * 6, "," * 34 + "-"]
    body = (row[:35] for row in grid.rows(grid.filled[start:]) if is_number(row[0]))
    lines += [",".join([str(x).replace(",", ".").removesuffix(".0") for x in row]) for row in body]
    try:
        data, meta = read_epw(io.StringIO("\n".join(lines)))
    except _FAULTS as error:
        raise _damaged(grid.name, "EPW", error) from None
    within = data.groupby(level=0).cumcount().to_numpy()  # Rows may be shorter than an hour.
    data.index = data.index.tz_localize(None) + pd.to_timedelta(within % per_hour / per_hour, "h")
    zones: tuple[float, ...] = (meta["TZ"],)
    sun = None
    if "ECMWF/ERA" in location:  # PVGIS names the local zone, but its rows are in UTC.
        zones = (0, *zones)
        offset = _value("irradiance time offset", "\n".join(map(" ".join, rows[:start])))
        sun = None if offset is None else offset % 1
    facts = Facts("EPW", meta["latitude"], meta["longitude"], meta["altitude"], zones, meta["TZ"])
    columns = ["ghi", "dni", "dhi", "temp_air", "atmospheric_pressure", "wind_speed"]
    facts = replace(facts, wind_height_m=10, sun_hours=sun, stamps="start")
    return _framed(grid, data[columns]), facts


def _tmy2(path: Path) -> tuple[Grid, Facts]:
    from pvlib.iotools import read_tmy2

    try:
        data, meta = read_tmy2(path)
    except (*_FAULTS, OSError, UnboundLocalError) as error:
        raise _damaged(path, "TMY2", error) from None
    frame = data[["GHI", "DNI", "DHI", "Pressure"]].join(data[["DryBulb", "Wspd"]] / 10)
    facts = Facts("TMY2", meta["latitude"], meta["longitude"], meta["altitude"], (meta["TZ"],))
    grid = _framed(Grid(str(path), str(path)), frame.tz_localize(None))
    return grid, replace(facts, wind_height_m=10, stamps="start", real_years=())


def _pvgis_json(path: Path) -> tuple[Grid, Facts]:
    from pvlib.iotools import read_pvgis_tmy

    text = decode(read_bytes(path), str(path))[0]
    try:
        content = json.loads(text)
        place = content["inputs"]["location"]
        facts = Facts("PVGIS", place["latitude"], place["longitude"], place["elevation"], (0,))
        if "hourly" in content["outputs"]:
            return _pvgis_hourly(path, content), facts
        data, _ = read_pvgis_tmy(io.StringIO(text), "json", map_variables=False)
    except (*_FAULTS, RecursionError) as error:
        raise _damaged(path, "a PVGIS typical year or hourly series", error) from None
    facts = replace(facts, real_years=())
    grid = _framed(Grid(str(path), str(path)), data.tz_localize(None))
    return grid, replace(facts, sun_hours=place.get("irradiance_time_offset"), stamps="start")


def _pvgis_hourly(path: Path, content: dict[str, Any]) -> Grid:
    """An hourly series, laid out as its CSV is: under the slope of its plane, if that is fixed."""
    hours = pd.DataFrame(content["outputs"]["hourly"])
    fixed = content["inputs"].get("mounting_system", {}).get("fixed")
    title = f"Slope: {fixed['slope']['value']} deg." if fixed else "Tracking"
    title_row = [title] + [""] * (hours.shape[1] - 1)
    cells = pd.DataFrame([title_row, list(hours.columns), *hours.to_numpy().tolist()], dtype=object)
    return Grid(str(path), str(path), cells=cells.where(cells.notna(), ""))


def _framed(grid: Grid, frame: pd.DataFrame) -> Grid:
    return Grid(grid.name, grid.file, cells=frame.rename_axis("time").reset_index(), typed=True)


def _damaged(name: object, form: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0][:200]
    return InputError(f"{name} cannot be read as {form} ({cause}); download it again")


def _srw(grid: Grid, rows: Rows, names: int) -> tuple[Grid, Facts]:
    """Its rows of names, units and heights become one row of headings."""
    headed = _blanked(grid, names + 3)
    for place, (name, unit, height) in enumerate(zip(*rows[names : names + 3], strict=True)):
        if name:
            heading = f"{name} at {height.replace(',', '.')} m ({unit})"
            headed.cells.iloc[grid.filled[names + 2], place] = heading
    site = next((row for row in rows[:names] if row[5]), [""] * 8)
    year, latitude, longitude, elevation = map(_number, site[4:8])
    return headed, Facts("SAM's srw", latitude, longitude, elevation, year=year)


def _stated(rows: Rows, paired: int | None) -> Facts:
    """Facts written as "name: value", or as a row of names over a row of values."""
    pairs = [] if paired is None else list(zip(*rows[paired : paired + 2], strict=True))
    lines = ["\t".join(filter(None, row)) for row in (*pairs, *rows)]
    text = _PAIR.sub(r"lat: \1\nlon: \2", "\n".join(lines))
    place: dict[str, Any] = {key: _value(names, text) for key, names in PLACE.items()}
    zone = _value(r"data ?time ?zone|(?<!local )(?<!site )time ?zone|tz", text)
    if (seconds := _value("utc_offset_seconds", text)) is not None:
        zone = seconds / 3600
    minutes = _value("sun_minutes", text)
    facts = Facts(
        **place,
        zones=_zones(zone),
        local_zone=_value("(?:local|site) ?time ?zone", text),
        wind_height_m=_value(r"(?:hub[ _])?height", text),
        sun_hours=_value("irradiance time offset", text) if minutes is None else minutes / 60,
    )
    if year := re.search(r"(?m)^# calendar_year: (?:(\d{4})|typical)$", text):
        facts = replace(facts, real_years=(int(year[1]),) if year[1] else ())
    if "NASA/POWER" in text and (clock := re.search(r"through .* in (UTC|LST)", text)):
        zone = 0 if clock[1] == "UTC" else round((facts.longitude or 0) / 15)
        return replace(facts, format="NASA POWER", zones=(zone,), stamps="start")
    if seconds is not None:  # Its irradiance is the mean of the hour before.
        return replace(facts, format="Open-Meteo", stamps="end")
    if pairs and "NSRDB" in pairs[0][1].upper():  # Its values are instants, and its wind is at 2 m.
        return replace(facts, format="NSRDB", wind_height_m=2, sun_hours=0)
    return replace(facts, format="SAM's CSV", wind_height_m=10) if pairs and facts.zones else facts


def _value(names: str, text: str) -> float | None:
    """The number after one of these names: negative if south or west, and in m if it is in feet."""
    unit = r"( ?[(\[][^\t\n)\]]*[)\]])?"
    number = r"([-+−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![\d:])"
    after = r"(?: ?°? ?([SW])(?:outh|est)?\b| ?(ft|feet)\b)?"
    found = re.search(rf"(?i)(?<!\w)(?:{names}){unit}[\"':=\t ]+{number}{after}", text)
    if not found or (value := _number(found[2])) is None:
        return None
    if re.search(r"\b(S|W|[Ss]outh|[Ww]est)[)\]]", found[1] or ""):  # as in "Long (deg W)"
        return -value
    if found[3]:
        return -abs(value)
    return in_metres(value, found[4] or found[1] or "")


def _number(text: str) -> float | None:
    with suppress(ValueError):
        value = float(text.replace(",", ".").replace("−", "-"))
        return value if np.isfinite(value) else None
    return None


def _zones(hours: float | None) -> tuple[float, ...]:
    return (hours,) if hours is not None and abs(hours) <= 14 else ()
