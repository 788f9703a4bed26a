"""Read the weather that a solar or a wind farm needs.

In goes a path, a glob or a frame. Out comes a frame on regular steps and in pvlib's units, whose
`attrs` give its place and notes on how it was read. `read_weather` calls each stage in turn.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import option, parse_options
from hylib.inputs.reading import basis
from hylib.inputs.reading.containers import name_of
from hylib.inputs.reading.model import Reading, Table
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.publishers import Publisher, find_publisher
from hylib.inputs.reading.timeline import Timeline
from hylib.inputs.weather import components, sun, units
from hylib.inputs.weather.columns import choose_columns, read_columns
from hylib.inputs.weather.facts import PLACE, Facts
from hylib.inputs.weather.formats import open_weather
from hylib.inputs.weather.times import find_timeline
from hylib.inputs.weather.variables import DHI, DNI, GHI, PRESSURE, TEMPERATURE, WIND

#: Each kind of farm needs one variable, and uses some others if the file has them.
_NEEDED = {"solar": GHI, "wind": WIND}
_OPTIONAL = {"solar": (DNI, DHI, TEMPERATURE, WIND), "wind": (TEMPERATURE, PRESSURE)}
#: Beyond this latitude, a winter's day may have no light to record.
_POLAR_LATITUDE = 63


def read_weather(
    source: Any,
    farm: str = "solar",
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation_m: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read the weather that a "solar" or "wind" farm needs, on a regular index of interval starts.

    `source` is a path, a glob or a DataFrame. `options` are those of `ReadOptions`, of which
    `column` and `unit` are for the global irradiance or the wind speed.

    The result has those of these columns that are found: `ghi`, `dni`, `dhi` (W/m²), `temp_air`
    (°C), `pressure` (Pa) and `wind_speed` (m/s). A name ends in the height where that is known, as
    in `wind_speed_100m`. Its `attrs` are as for `read_generation`, with the place and, for solar,
    `sun_minutes` for `hylib.pv.ac_output`.
    """
    if farm not in _NEEDED:
        raise InputError(f"farm must be 'solar' or 'wind', not {farm!r}")
    reading = Reading(name_of(source), parse_options(options))
    table, facts = open_weather(source, reading)
    publisher = find_publisher(table)
    given_place = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation_m}
    facts = _with_place(facts, table, given_place, reading)

    if farm == "solar":
        table = components.with_horizontal_light(table, reading)
    else:
        table = components.with_wind_speeds(table, reading)
    columns = choose_columns(table, _NEEDED[farm], _OPTIONAL[farm], facts, reading)
    timeline, facts = find_timeline(table, list(columns.values()), facts, publisher, reading)
    weather = read_columns(table, columns, timeline, _NEEDED[farm], reading)
    earlier_attrs = getattr(source, "attrs", {})
    weather.attrs = _describe(weather, timeline, facts, publisher, earlier_attrs, reading)

    if farm == "solar":
        weather = sun.fit_to_daylight(weather, facts, reading)
    else:
        weather = sun.zone_by_warmth(weather, facts, reading)
    _check_days_of_zeros(weather, farm, reading)
    weather.attrs["notes"] = tuple(reading.notes)
    reading.issue_warnings(stacklevel=2)
    return weather


def _with_place(facts: Facts, table: Table, given: dict[str, Any], reading: Reading) -> Facts:
    """Take the place from the user, else from the file's header, else from its columns."""
    place = {}
    for key in PLACE:
        stated = getattr(facts, key)
        if stated is None:
            stated = _place_in_columns(key, table, reading)
        if key == "longitude" and stated is not None and 180 < stated <= 360:
            stated -= 360
        place[key] = stated if given[key] is None else given[key]
        if key != "elevation_m" and place[key] is not None:
            _check_coordinate(key, place[key], stated, reading)
    if not -450 < (place["elevation_m"] or 0) < 7000:  # This is a fill value, such as -999.
        place["elevation_m"] = None
    return replace(facts, **place)


def _place_in_columns(key: str, table: Table, reading: Reading) -> float | None:
    """Find the latitude, longitude or elevation in a column that repeats it on each row."""
    heading = f"({PLACE[key]})( deg| m| ft)?"  # as in "lat" and "Elevation (ft)"
    for column in table.columns:
        if column.kind != "number" or not column.named(heading):
            continue
        numbers, _ = parse_numbers(table, column, reading)
        distinct = pd.Series(numbers).dropna().unique()
        if len(distinct) > 1 and key != "elevation_m":
            raise reading.error(f"column {column.title} has several places; keep one")
        if len(distinct) == 1:
            return units.in_metres(float(distinct[0]), column.heading)
    return None


def _check_coordinate(key: str, used: float, stated: float | None, reading: Reading) -> None:
    """Refuse an impossible latitude or longitude, and warn if it is not the file's."""
    limit = 90 if key == "latitude" else 180
    if not abs(used) <= limit:
        raise reading.error(f"{key} is {used:g}, but must lie within ±{limit}")
    if stated is not None and abs(stated - used) > 0.5:
        reading.warn(
            f"The file's {key} is {stated:g}, but {used:g} is used.",
            code="file-overridden",
            key=key,
        )


def _describe(
    weather: pd.DataFrame,
    timeline: Timeline,
    facts: Facts,
    publisher: Publisher,
    earlier_attrs: dict[str, Any],
    reading: Reading,
) -> dict[str, Any]:
    """Make the weather's `attrs`. `earlier_attrs` are those of a frame that is being read again."""
    attrs = {"data": earlier_attrs.get("data", "user"), "step_minutes": timeline.step}

    found: dict[str, Any] = {key: getattr(facts, key) for key in PLACE}
    if facts.local_zone is not None:
        found["local_offset_minutes"] = round(facts.local_zone * 60)
    if facts.real_years is not None:
        found["calendar_years"] = facts.real_years
    elif timeline.real_years is not None:
        found["calendar_years"] = timeline.real_years
    else:
        found["calendar_years"] = basis.calendar_years(weather.index)

    found |= weather.attrs  # `read_columns` has put the unit there.
    if facts.format or publisher.name:  # Their units are known, even if the file states none.
        found["unit_stated"] = True
    found |= basis.inherited(earlier_attrs, found)
    if not found["unit_stated"]:
        reading.note(
            f"With none stated, the unit is {found['unit']}; if not, set {option('unit')}."
        )
    return attrs | {key: value for key, value in found.items() if value is not None}


def _check_days_of_zeros(weather: pd.DataFrame, farm: str, reading: Reading) -> None:
    """Report whole days without light or wind, because some loggers write 0 for a gap."""
    if farm == "solar" and abs(weather.attrs["latitude"]) > _POLAR_LATITUDE:
        return
    needed = _NEEDED[farm]
    daily_peaks = weather.filter(regex=f"^{needed.name}").resample("D").max()
    whole_days = daily_peaks.iloc[1:-1]
    is_zero = (whole_days == 0).any(axis=1)
    if not is_zero.any():
        return
    sentence = (
        f"The {needed.meaning} is 0 for all of {is_zero.sum():,} days, the first being "
        f"{is_zero.idxmax():%Y-%m-%d}; if that marks missing values, the output is too low."
    )
    if is_zero.mean() > 0.01:
        reading.warn(sentence, code="days-of-zeros")
    else:
        reading.note(sentence)
