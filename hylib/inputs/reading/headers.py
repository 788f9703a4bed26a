"""What a file says of itself, in its headings and in the text around its table."""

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
_ZONE = r"(?:UTC|GMT)(?: ?[+-]\d[\d:]*)?|[A-Z][a-z]+/[\w/+-]+"
_NUMBER = r"(?P<value>-?\d(?:[\d.]|,\d|[ \u00a0\u202f]\d{3})*(?:e[-+]?\d+)?)"
_VALUE = rf"[\"':=\s]+{_NUMBER}"
_RATING = r"(?:nominal power of the pv system|dc system size|capacity|(?:rated|peak) power)"
_CAPACITIES = (
    rf"{_RATING}[^\t\n:]*?[(\[_ ](?P<unit>[kM]W)(?:p|dc|ac)?[)\]]?{_VALUE}",
    rf"{_RATING}{_VALUE}\s*(?P<unit>[kM]W)",
    rf"\bcapacity(?P<unit>)(?:\": ?\"?|: ?\"){_NUMBER}",
    rf"params.*\bcapacity(?P<unit>){_VALUE}",  # Renewables.ninja's JSON, in kW.
)
# In a title: money per kWh, what follows "in", what is in brackets, or a lone word.
_TITLED = re.compile(
    r"(?i)([^\s(\[]+(?: ?/ ?| per )[km]wh)|\bin (?!\S+(?: ?/ ?| per )[km]wh)(\S+)|"
    r"[(\[]([^)\]]+)[)\]]|^(\S+)$"
)
_AMOUNT = r"(?<![\w.,])(?!(?:19|20)\d\d\b)[€$£]?\d[\d.,]* ?[^\s)\]]+"


def stated_zone(table: Table, column: Column, publisher: Publisher) -> tzinfo | None:
    """The zone of a time column: from its heading or cells, the text above, or its publisher."""
    about = table.about[0]
    found = [
        re.search(r"(?:UTC|GMT) ?([+-]\d[\d:]*)", column.heading, re.IGNORECASE),
        re.search(r"\b([A-Z][a-z]+/[A-Z][\w/]+)", column.heading),
        re.search(rf"\b(?i:{_loosely(column)}) in ({_ZONE})", about),
    ]
    names = [match[1] for match in found if match]
    entries = _entries(table, ZONE_COLUMN)
    names += [x for x in entries if len(entries) == 1 and re.fullmatch(_ZONE, x)]
    said = [column.heading, *entries]
    said += re.findall(r"\(([A-Z/]+)\)$", str(table[column].iloc[0]))
    if column.named("mtu"):  # ENTSO-E's workbooks end a title with the zone.
        said += re.findall(r"(?m) - ([A-Z/]+)$", about)
    plain = words(" ".join(said))
    names += [zone for name, zone in _HEADING_ZONES.items() if re.search(rf"\b({name})\b", plain)]
    if publisher.zone and not (publisher.zone == "UTC" and column.mentions("local")):
        names.append(publisher.zone)
    line = rf"(?im)^[# ]*time ?zone[:=\s]+(?:([+-]?\d\d?(?:\.\d+)?)$|({_ZONE}|[+-][\d:]+|\w+)$)"
    if match := re.search(line, about):
        minutes = round(float(match[1] or 0) * 60)
        hours = "{}{}:{:02}".format("-" if minutes < 0 else "+", *divmod(abs(minutes), 60))
        names.append(match[2] or hours)
    for name in names:
        with suppress(InputError):
            zone, custom = parse_zone(name), parse_zone(publisher.zone or name)
            # A publisher that writes CET or EST all year may still change its clocks.
            same = name[0] in "+-" and standard_offset(zone) == standard_offset(custom)
            return custom if same else zone
    return None


def stated_units(table: Table, column: Column, reading: Reading) -> list[str]:
    """Text away from the heading that gives a column's unit or currency.

    That is a legend ("electricity in kW", "P: PV power (W)"), a column headed Currency or, where
    the table has one column of values, one headed Unit.
    """
    name, about = _loosely(column), table.about[0]
    pattern = (
        rf"(?im)\b{name} in (\S+)|^[# ]*{name}(?::|\t|  ).*\((\S+)\)$|^[# ]*units?[:=\s]+(\S+)$"
    )
    match = re.search(pattern, about)
    said = ["".join(match.groups(""))] if match else []
    alone = sum(x.kind == "number" and not is_timing(x) for x in table.columns) <= 1
    for heading in ["currency|valuta|wahrung", *["units?|einheit|uom"] * alone]:
        said += (units := _entries(table, heading))
        if len(set(map(words, units))) > 1:
            raise reading.error(f"the rows are in several units ({', '.join(units)}); use one")
    return said


def titles(table: Table) -> list[str]:
    """The text around a table that is about all of it: not a named value, an amount or advice."""
    lines = (line.split("\t") for about in dict.fromkeys(table.about) for line in about.split("\n"))
    cells = (cell for line in lines if not any(map(is_number, line)) for cell in line)
    other = rf"(?i){_RATING}|\b(divide|multiply|convert)\b"
    return [re.sub(_AMOUNT, "", x) for x in dict.fromkeys(cells) if not re.search(other, x)]


def title_units(table: Table) -> list[str]:
    """The phrases in titles that may be units. After a colon, they belong to one thing."""
    phrases = ((title, "".join(x)) for title in titles(table) for x in _TITLED.findall(title))
    return [x for title, x in phrases if ":" not in title or re.search("(?i)(/|per) ?[km]wh", x)]


def stated_capacity_kw(table: Table, reading: Reading) -> float | None:
    """The farm's rating, where the header gives it. Files that are joined must agree."""
    capacities = {}
    grouped = (reading.options.decimal or table_mark(table)) != ","
    for name, about in zip(table.names, table.about, strict=True):
        matches = (re.search(pattern, about, re.IGNORECASE) for pattern in _CAPACITIES)
        match = next(filter(None, matches), None)
        if match and (value := _number(match["value"], grouped)):
            capacities[abs(value) * (1000 if match["unit"].lower() == "mw" else 1)] = name
    if len(capacities) > 1:
        each = " and ".join(f"{size:g} kW in {name}" for size, name in capacities.items())
        raise reading.error(f"the files are for different capacities: {each}")
    return next(iter(capacities), None)


def stated_rating(table: Table) -> str | None:
    """Whether the capacity in the header is "DC" or "AC", where its wording tells."""
    for line in table.about[0].split("\n"):
        if any(re.search(pattern, line, re.IGNORECASE) for pattern in _CAPACITIES[:2]):
            is_dc = re.search(r"(?i)\bdc\b|[km]w_?(p|dc)\b", line)
            is_ac = re.search(r"(?i)\bac\b|[km]w_?ac\b", line)
            if bool(is_dc) != bool(is_ac):
                return "DC" if is_dc else "AC"
            return None
    return None


def stated_dc_ac_ratio(table: Table) -> float | None:
    """The modules' rating over the inverters', where the header gives it."""
    name = r"dc[ _]?(?:to|/|:|-|_)[ _]?ac[ _](?:size )?ratio|inverter loading ratio"
    match = re.search(rf"(?i)(?:{name}){_VALUE}", table.about[0])
    ratio = _number(match["value"], grouped=False) if match else None
    return ratio if ratio and 0.5 <= ratio <= 3 else None


def stated_longitude(table: Table) -> float | None:
    """Degrees east, from "Lat, Lon: 39.7, -105.2", "Long (deg W): 105.2" or "lon=-105.2"."""
    pair = rf"\blat\w*[,/ ]+lon\w*[\"':=\s]+-?[\d.]+[NS]?[,;\s]+{_NUMBER}(?P<unit>)"
    alone = rf"\blon(?:g|gitude)?(?P<unit> \([^)]*\))?{_VALUE}"
    for pattern in (pair, alone):
        if match := re.search(rf"(?i){pattern}(?P<side> ?°? ?W\b)?", table.about[0]):
            degrees = _number(match["value"], grouped=False)
            west = match["side"] or re.search(r"(?i)\b(w|west)\b", match["unit"] or "")
            if degrees is not None and abs(degrees) <= 180:
                return -degrees if west else degrees
    return None


def _entries(table: Table, heading: str) -> list[str]:
    """What the columns of text with such a heading hold."""
    found = (table[x].unique() for x in table.columns if x.kind == "text" and x.named(heading))
    return [str(cell) for cells in found for cell in cells if not is_blank(cell)]


def _loosely(column: Column) -> str:
    return words(column.labels[-1]).replace(" ", "[ _]") if column.labels else "(?!)"


def _number(text: str, grouped: bool) -> float | None:
    """A lone number, whose commas mark thousands only if `grouped` and before groups of three."""
    text = re.sub(r"\s", "", text).rstrip(".")
    if grouped and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    elif "," in text:
        text = text.replace(".", "").replace(",", ".")
    with suppress(ValueError):
        return float(text)
    return None
