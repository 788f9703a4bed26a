"""Find what a file says of itself, in its headings and in the text around its table.

A `Table` goes in. What comes out is one fact that the file states: its time zone, its units, the
farm's capacity or its longitude. In the text around a table, a tab stands between a row's cells.
"""

import re
from contextlib import suppress
from datetime import tzinfo

from hylib.errors import InputError
from hylib.inputs.options import parse_zone
from hylib.inputs.reading.clocks import standard_offset
from hylib.inputs.reading.model import Column, Reading, Table, words
from hylib.inputs.reading.numbers import is_blank, is_number, table_mark
from hylib.inputs.reading.publishers import Publisher
from hylib.inputs.reading.timing import ZONE_COLUMN, is_timing

# Time zones in the heading of a time column. Without its summer name, a zone keeps one offset.
_HEADING_ZONES = {
    "cest|mesz": "Europe/Brussels",
    "eest": "Europe/Athens",
    "wet west": "Europe/Lisbon",
    "bst": "Europe/London",
    "aedt": "Australia/Sydney",
    "edt|ept": "America/New_York",
    "cdt|cpt": "America/Chicago",
    "mdt|mpt": "America/Denver",
    "pdt|ppt": "America/Los_Angeles",
    "[a-z]*(utc|gmt)": "UTC",
    "cet|mez": "+01:00",
    "eet": "+02:00",
    "aest": "+10:00",
    "acst": "+09:30",
    "awst": "+08:00",
    "jst": "+09:00",
    "est": "-05:00",
    "mst": "-07:00",
    "pst": "-08:00",
}
# "UTC", "GMT+1" or "Europe/Berlin"
_ZONE = r"(?:UTC|GMT)(?: ?[+-]\d[\d:]*)?|[A-Z][a-z]+/[\w/+-]+"
# "Time zone: -3.5" or "# timezone = Europe/Berlin"
_ZONE_LINE = (
    r"(?im)^[# ]*time ?zone[:=\s]+"
    rf"(?:(?P<hours>[+-]?\d\d?(?:\.\d+)?)$|(?P<name>{_ZONE}|[+-][\d:]+|\w+)$)"
)
# "-4.5", "1,200", "1 200" or "1e3"
_NUMBER = r"(?P<value>-?\d(?:[\d.]|,\d|[ \u00a0\u202f]\d{3})*(?:e[-+]?\d+)?)"
# A number after its name: ": 4.5" or "=4.5"
_VALUE = rf"[\"':=\s]+{_NUMBER}"
# The names of a farm's capacity: "DC System Size" or "rated power"
_RATING = r"(?:nominal power of the pv system|dc system size|capacity|(?:rated|peak) power)"
_CAPACITIES_WITH_UNIT = (
    # "DC System Size (kW): 4"
    rf"{_RATING}[^\t\n:]*?[(\[_ ](?P<unit>[kM]W)(?:p|dc|ac)?[)\]]?{_VALUE}",
    # "Capacity: 50 MW"
    rf"{_RATING}{_VALUE}\s*(?P<unit>[kM]W)",
)
# Renewables.ninja gives the capacity in JSON, in kW. Here the group `unit` is always empty.
_CAPACITIES_IN_JSON = (
    rf"\bcapacity(?P<unit>)(?:\": ?\"?|: ?\"){_NUMBER}",  # "capacity": "50"
    rf"params.*\bcapacity(?P<unit>){_VALUE}",  # params: {capacity: 50
)
# The places in a title where a unit may stand.
_UNIT_IN_TITLE = re.compile(
    r"(?i)([^\s(\[]+(?: ?/ ?| per )[km]wh)"  # "EUR/MWh" or "cents per kWh"
    r"|\bin (?!\S+(?: ?/ ?| per )[km]wh)(\S+)"  # "Output in kW"
    r"|[(\[]([^)\]]+)[)\]]"  # "Output (kW)"
    r"|^(\S+)$"  # "kW", as the whole title
)
# A number with its unit, where the number is not a year: "50 MW" or "€30/MWh"
_AMOUNT = r"(?<![\w.,])(?!(?:19|20)\d\d\b)[€$£]?\d[\d.,]* ?[^\s)\]]+"
# A title whose unit is not that of the values: "Capacity (MW)" or "Divide by 1000 for MW"
_RATING_OR_ADVICE = rf"(?i){_RATING}|\b(divide|multiply|convert)\b"
_PER_ENERGY = "(?i)(/|per) ?[km]wh"  # "/MWh" or "per kWh"


def stated_zone(table: Table, column: Column, publisher: Publisher) -> tzinfo | None:
    """Find a time column's zone in its heading or cells, its publisher's habit or the header."""
    zone_cells = _entries(table, ZONE_COLUMN)
    names = _zones_written_out(table, column, zone_cells)
    names += _zones_abbreviated(table, column, zone_cells)
    local_beside_utc = publisher.zone == "UTC" and column.mentions("local")
    if publisher.zone and not local_beside_utc:
        names.append(publisher.zone)
    header_zone = _zone_in_header(table)
    if header_zone:
        names.append(header_zone)

    for name in names:  # The surest name is first.
        with suppress(InputError):
            zone = parse_zone(name)
            publisher_zone = parse_zone(publisher.zone or name)
            # A publisher that writes CET or EST all year may still change its clocks.
            is_offset = name[0] in "+-"
            if is_offset and standard_offset(zone) == standard_offset(publisher_zone):
                return publisher_zone
            return zone
    return None


def _zones_written_out(table: Table, column: Column, zone_cells: list[str]) -> list[str]:
    """List the offsets and full names of zones that are given for a time column."""
    matches = [
        re.search(r"(?:UTC|GMT) ?([+-]\d[\d:]*)", column.heading, re.IGNORECASE),  # "UTC+10"
        re.search(r"\b([A-Z][a-z]+/[A-Z][\w/]+)", column.heading),  # "Europe/Berlin"
        re.search(rf"\b(?i:{_name_pattern(column)}) in ({_ZONE})", table.about[0]),  # "time in UTC"
    ]
    names = [match[1] for match in matches if match]
    if len(zone_cells) == 1 and re.fullmatch(_ZONE, zone_cells[0]):
        names.append(zone_cells[0])
    return names


def _zones_abbreviated(table: Table, column: Column, zone_cells: list[str]) -> list[str]:
    """List the zones that abbreviations such as CEST, in or beside a time column, stand for."""
    texts = [column.heading, *zone_cells]
    first_stamp = str(table[column].iloc[0])
    texts += re.findall(r"\(([A-Z/]+)\)$", first_stamp)  # "01.01.2024 00:00 (CET)"
    if column.named("mtu"):  # ENTSO-E's workbooks end a title with the zone.
        texts += re.findall(r"(?m) - ([A-Z/]+)$", table.about[0])  # " - CET/CEST"
    plain = words(" ".join(texts))
    return [zone for name, zone in _HEADING_ZONES.items() if re.search(rf"\b({name})\b", plain)]


def _zone_in_header(table: Table) -> str | None:
    """Find a line that gives the time zone. Hours such as -3.5 come back as the offset -3:30."""
    match = re.search(_ZONE_LINE, table.about[0])
    if not match:
        return None
    if match["name"]:
        return match["name"]
    offset = round(float(match["hours"]) * 60)
    sign = "-" if offset < 0 else "+"
    hours, minutes = divmod(abs(offset), 60)
    return f"{sign}{hours}:{minutes:02}"


def stated_units(table: Table, column: Column, reading: Reading) -> list[str]:
    """List the text away from the heading that gives a column's unit or currency.

    That is a legend, a column headed Currency or, where the table has one column of values, a
    column headed Unit.
    """
    name = _name_pattern(column)
    legend = (
        rf"(?im)\b{name} in (\S+)"  # "electricity in kW"
        rf"|^[# ]*{name}(?::|\t|  ).*\((\S+)\)$"  # "P: PV power (W)"
        r"|^[# ]*units?[:=\s]+(\S+)$"  # "Units: MW"
    )
    match = re.search(legend, table.about[0])
    stated = ["".join(match.groups(""))] if match else []

    headings = ["currency|valuta|wahrung"]
    value_columns = [
        other for other in table.columns if other.kind == "number" and not is_timing(other)
    ]
    if len(value_columns) <= 1:
        headings.append("units?|einheit|uom")
    for heading in headings:
        units = _entries(table, heading)
        if len({words(unit) for unit in units}) > 1:
            raise reading.error(f"the rows are in several units ({', '.join(units)}); use one")
        stated += units
    return stated


def titles(table: Table) -> list[str]:
    """List the text around a table that is about all of it.

    Named values, amounts such as 50 MW, and advice on converting the values are left out.
    """
    cells = []
    for about in dict.fromkeys(table.about):
        for line in about.split("\n"):
            row = line.split("\t")
            if not any(is_number(cell) for cell in row):
                cells += row
    return [
        re.sub(_AMOUNT, "", cell)
        for cell in dict.fromkeys(cells)
        if not re.search(_RATING_OR_ADVICE, cell)
    ]


def title_units(table: Table) -> list[str]:
    """List the phrases in titles that may be units.

    A title with a colon is about one thing and not the table, so only a price's unit counts there.
    """
    phrases = []
    for title in titles(table):
        for groups in _UNIT_IN_TITLE.findall(title):
            phrase = "".join(groups)  # Only one of the groups has matched.
            if ":" not in title or re.search(_PER_ENERGY, phrase):
                phrases.append(phrase)
    return phrases


def stated_capacity_kw(table: Table, reading: Reading) -> float | None:
    """Find the farm's rating, where the header gives it. Files that are joined must agree."""
    decimal_mark = reading.options.decimal or table_mark(table)
    file_by_capacity = {}
    for name, about in zip(table.names, table.about, strict=True):
        capacity_kw = _capacity_kw(about, comma_thousands=decimal_mark != ",")
        if capacity_kw:
            file_by_capacity[capacity_kw] = name
    if len(file_by_capacity) > 1:
        sizes = " and ".join(f"{size:g} kW in {name}" for size, name in file_by_capacity.items())
        raise reading.error(f"the files are for different capacities: {sizes}")
    return next(iter(file_by_capacity), None)


def _capacity_kw(about: str, comma_thousands: bool) -> float | None:
    """Find the capacity in one file's header, by the first pattern that matches."""
    for pattern in (*_CAPACITIES_WITH_UNIT, *_CAPACITIES_IN_JSON):
        match = re.search(pattern, about, re.IGNORECASE)
        if match:
            value = _number(match["value"], comma_thousands)
            kw_per_unit = 1000 if match["unit"].lower() == "mw" else 1
            return abs(value) * kw_per_unit if value else None
    return None


def stated_rating(table: Table) -> str | None:
    """Tell whether the capacity in the header is "DC" or "AC", where its wording shows that."""
    for line in table.about[0].split("\n"):
        if any(re.search(pattern, line, re.IGNORECASE) for pattern in _CAPACITIES_WITH_UNIT):
            is_dc = re.search(r"(?i)\bdc\b|[km]w_?(p|dc)\b", line)  # "DC", "kWp" or "MWdc"
            is_ac = re.search(r"(?i)\bac\b|[km]w_?ac\b", line)  # "AC" or "MWac"
            if bool(is_dc) != bool(is_ac):
                return "DC" if is_dc else "AC"
            return None
    return None


def stated_dc_ac_ratio(table: Table) -> float | None:
    """Find the modules' rating over the inverters', where the header gives it."""
    # "DC to AC Size Ratio" or "dc_ac_ratio"
    name = r"dc[ _]?(?:to|/|:|-|_)[ _]?ac[ _](?:size )?ratio|inverter loading ratio"
    match = re.search(rf"(?i)(?:{name}){_VALUE}", table.about[0])
    ratio = _number(match["value"], comma_thousands=False) if match else None
    return ratio if ratio and 0.5 <= ratio <= 3 else None


def stated_longitude(table: Table) -> float | None:
    """Find the longitude in degrees east, where the header gives it."""
    # "Lat, Lon: 39.7, -105.2"
    pair = rf"\blat\w*[,/ ]+lon\w*[\"':=\s]+-?[\d.]+[NS]?[,;\s]+{_NUMBER}(?P<unit>)"
    # "Long (deg W): 105.2" or "lon=-105.2"
    alone = rf"\blon(?:g|gitude)?(?P<unit> \([^)]*\))?{_VALUE}"
    west_after = r"(?P<west> ?°? ?W\b)?"  # The end of "105.2° W"
    for pattern in (pair, alone):
        match = re.search(f"(?i){pattern}{west_after}", table.about[0])
        if not match:
            continue
        degrees = _number(match["value"], comma_thousands=False)
        west_in_unit = re.search(r"(?i)\b(w|west)\b", match["unit"] or "")  # "(deg W)"
        if degrees is not None and abs(degrees) <= 180:
            return -degrees if match["west"] or west_in_unit else degrees
    return None


def _entries(table: Table, heading: str) -> list[str]:
    """List the distinct cells of each column of text that has such a heading."""
    entries = []
    for column in table.columns:
        if column.kind == "text" and column.named(heading):
            entries += [str(cell) for cell in table[column].unique() if not is_blank(cell)]
    return entries


def _name_pattern(column: Column) -> str:
    """Make a pattern for a column's name, which matches "local time" as well as "local_time"."""
    if not column.labels:
        return "(?!)"  # This matches nothing.
    return words(column.labels[-1]).replace(" ", "[ _]")


def _number(text: str, comma_thousands: bool) -> float | None:
    """Parse a lone number.

    A comma marks thousands only if `comma_thousands` allows that, and three digits follow it.
    """
    text = re.sub(r"\s", "", text).rstrip(".")
    if comma_thousands and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):  # "1,200.5"
        text = text.replace(",", "")
    elif "," in text:
        text = text.replace(".", "").replace(",", ".")
    with suppress(ValueError):
        return float(text)
    return None
