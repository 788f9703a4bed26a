"""Read what a weather file's header says of its place and its clock.

In go the first rows of a file, as text. Out come its `Facts`. A header may state each fact as
"name: value", or have a row of names over a row of values. Formats with a fixed layout, such as
EPW, are read by `formats`.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hylib.errors import InputError
from hylib.inputs.reading.model import Reading
from hylib.inputs.weather.units import in_metres

Rows = list[list[str]]

#: The keys in a weather frame's `attrs` that give its place, and the names that files use for them.
PLACE = {
    "latitude": "latitude|lat|breitengrad",
    "longitude": "longitude|long?|lng|längengrad",
    "elevation_m": "elevation(?:_m)?|elev|altitude|lat/lon region",
}
_FURTHEST_ZONE_HOURS = 14

# Both coordinates after both their names, as in "Lat, Lon: 35.2, -101.9".
_COORDINATES = re.compile(r"(?i)lat\w*[,/\t ]+lon\w*[:=\t ]+(-?\d+\.?\d*)[,\t ]+(-?\d+\.?\d*)")
# The zone of the stamps, as in "Data Time Zone", "Time Zone" and "tz", but not "Local Time Zone".
_STAMPS_ZONE = r"data ?time ?zone|(?<!local )(?<!site )time ?zone|tz"
# The zone of the place, as in "Local Time Zone" and "Site Timezone".
_LOCAL_ZONE = "(?:local|site) ?time ?zone"
# The height of the wind speed, as in "height" and "hub_height".
_WIND_HEIGHT = r"(?:hub[ _])?height"
# The line "# calendar_year: 2012" or "# calendar_year: typical", which `write_weather` writes.
_CALENDAR_YEAR = re.compile(r"(?m)^# calendar_year: (?:(?P<year>\d{4})|typical)$")
# NASA POWER's clock, as in "01/01/2019 through 12/31/2019 in LST" (local solar time).
_NASA_CLOCK = re.compile(r"through .* in (UTC|LST)")

# What follows the name of a fact, part by part.
_UNIT = r"(?P<unit> ?[(\[][^\t\n)\]]*[)\]])?"  # as in " (deg W)" and "[ft]"
_SEPARATOR = r"[\"':=\t ]+"  # as in ": " and " = "
_NUMBER = r"(?P<number>[-+−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![\d:])"  # "-101.9", but not "10:00"
_SOUTH_OR_WEST = r" ?°? ?(?P<south_or_west>[SW])(?:outh|est)?\b"  # as in "° S" and " West"
_FEET = r" ?(?P<feet>ft|feet)\b"  # as in " ft"
# A unit that counts southward or westward, as in "Long (deg W)".
_SOUTH_OR_WEST_UNIT = re.compile(r"\b(S|W|[Ss]outh|[Ww]est)[)\]]")


@dataclass(frozen=True)
class Facts:
    """What a file, or its format, says of the weather in it."""

    format: str = ""
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    zones: tuple[float, ...] = ()  # Hours ahead of UTC that the clock may be, the likeliest first.
    local_zone: float | None = None  # Hours by which standard time at the place is ahead of UTC.
    year: float | None = None  # The year of rows that have no dates.
    wind_height_m: float | None = None  # The height of a wind speed whose heading gives none.
    sun_hours: float | None = None  # Hours from a step's start to the moment of its irradiance.
    stamps: str | None = None  # Whether a stamp marks the "start" or the "end" of its step.
    real_years: tuple[int, ...] | None = None  # The years behind nominal dates; () if typical.


def check_clock(facts: Facts, reading: Reading) -> None:
    """Refuse a header with a time zone or a timing that no place on Earth has."""
    for zone in (*facts.zones, facts.local_zone or 0):
        check_zone(zone, reading.name)
    if abs(facts.sun_hours or 0) > 1:
        raise reading.error(
            f"its header puts the irradiance {facts.sun_hours:g} hours from each stamp, which "
            "is more than a step; correct the header"
        )


def check_zone(hours: float, file_name: str) -> None:
    """Refuse a time zone that is further from UTC than any in use."""
    if not abs(hours) <= _FURTHEST_ZONE_HOURS:
        raise InputError(
            f"{file_name}: its header gives a time zone of {hours:g} hours from UTC, but that must "
            "lie within ±14; correct the header"
        )


def header_facts(rows: Rows, names_row: int | None) -> Facts:
    """Read the facts in a header, and add those that are known of its publisher's files.

    `names_row` is the row of names that has a row of values under it, if there is one.
    """
    pairs = []
    if names_row is not None:
        pairs = list(zip(rows[names_row], rows[names_row + 1], strict=True))
    lines = ["\t".join(filter(None, cells)) for cells in (*pairs, *rows)]
    header = _COORDINATES.sub(r"lat: \1\nlon: \2", "\n".join(lines))
    facts = _stated_facts(header)

    nasa_clock = _NASA_CLOCK.search(header) if "NASA/POWER" in header else None
    if nasa_clock:
        zone = 0 if nasa_clock[1] == "UTC" else round((facts.longitude or 0) / 15)
        return replace(facts, format="NASA POWER", zones=(zone,), stamps="start")
    if number_after("utc_offset_seconds", header) is not None:
        # Open-Meteo's irradiance is the mean of the hour before the stamp.
        return replace(facts, format="Open-Meteo", stamps="end")
    if not pairs:
        return facts
    _, source = pairs[0]
    if "NSRDB" in source.upper():
        # The NSRDB's values are instants, and its wind is at 2 m.
        return replace(facts, format="NSRDB", wind_height_m=2, sun_hours=0)
    if facts.zones:
        return replace(facts, format="SAM's CSV", wind_height_m=10)
    return facts


def _stated_facts(header: str) -> Facts:
    """Read the facts that a header states as a name and then a value."""
    place: dict[str, Any] = {key: number_after(names, header) for key, names in PLACE.items()}

    zone = number_after(_STAMPS_ZONE, header)
    offset_seconds = number_after("utc_offset_seconds", header)
    if offset_seconds is not None:
        zone = offset_seconds / 3600

    sun_hours = number_after("irradiance time offset", header)
    sun_minutes = number_after("sun_minutes", header)
    if sun_minutes is not None:
        sun_hours = sun_minutes / 60

    real_years = None
    stated = _CALENDAR_YEAR.search(header)
    if stated:
        real_years = (int(stated["year"]),) if stated["year"] else ()

    return Facts(
        **place,
        zones=as_zones(zone),
        local_zone=number_after(_LOCAL_ZONE, header),
        wind_height_m=number_after(_WIND_HEIGHT, header),
        sun_hours=sun_hours,
        real_years=real_years,
    )


def number_after(names: str, header: str) -> float | None:
    """Find the number after a name that matches the pattern `names`.

    South and west are made negative, and feet are converted to metres.
    """
    pattern = rf"(?<!\w)(?:{names}){_UNIT}{_SEPARATOR}{_NUMBER}(?:{_SOUTH_OR_WEST}|{_FEET})?"
    found = re.search(pattern, header, re.IGNORECASE)
    if not found:
        return None
    value = as_number(found["number"])
    if value is None:
        return None
    unit = found["unit"] or ""
    if _SOUTH_OR_WEST_UNIT.search(unit):
        return -value
    if found["south_or_west"]:
        return -abs(value)
    return in_metres(value, found["feet"] or unit)


def as_number(text: str) -> float | None:
    """Read a finite number with either decimal mark, or return None if the text is not one."""
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def as_zones(hours: float | None) -> tuple[float, ...]:
    """Make `Facts.zones` from a stated time zone. One that is impossible is left out."""
    if hours is not None and abs(hours) <= _FURTHEST_ZONE_HOURS:
        return (hours,)
    return ()
