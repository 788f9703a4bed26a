"""Tell from its heading whether a column gives the time, or a part of it.

A `Column` goes in, and a yes or a no comes out. The patterns are matched against the heading's
plain words, so "hour ending" matches Hour_Ending.
"""

from hylib.inputs.reading.model import Column, Table

# What may follow the name of a time column: the "(UTC)" of "Time (UTC)"
_SUFFIX = r"( ?utc| ?gmt| (local|lst|cet|cest|aest|h|s|ms|start|end))*"
# Columns that each hold one part of the time: "Year", "Hour Ending" or "Trading Interval"
_PARTS = {
    "year": "year|yr|jahr|annee|ano|anno",
    "month": "month|mo|monat|mois|mes|mese",
    "day": "day|dy|day of month|tag|jour|dia|giorno",
    "hour": r"(delivery ?)?(hours?|hr|he|stunde|heure|hora|ora)( ?(ending|beginning|of \w+))?",
    "minute": "minutes?|min",
    "period": "(settlement |trading |delivery )?(period|interval)(o| ?id)?|deliveryinterval",
}
# Columns that may hold all of it: "Timestamp" or "local_time"
_STAMP = (
    "((unix|epoch|valid|local|utc) )?"
    "(date ?time|time ?stamp|time|date|datum|zeit|uhrzeit|fecha|epoch|unix)"
)
#: Words for the end of an interval, as in "Interval End", and for its start, as in "Datum von".
ENDING = "end|ending|ended|ende|bis|to|until|he|[a-z]*endtime|hourending"
STARTING = "start|starting|begin|beginning|anfang|von|from|[a-z]*starttime"
UTC = "[a-z]*(utc|gmt)"  # "UTC" or "HourUTC"
#: Words for when a row was written, not for the time that it is about: "LASTCHANGED"
CLERICAL = "lastchanged|updated|created|issued|published|modified|retrieved|fetched"
ZONE_COLUMN = "(time ?zone|zeitzone|tz)( von)?|(utc|gmt|tz) offset"  # "Time Zone" or "UTC offset"
REPEAT_FLAG = "repeated ?hour ?flag|dst ?flag"  # "Repeated Hour Flag" or "DSTFlag"


def is_timing(column: Column) -> bool:
    """Tell whether a column gives the time, and so holds neither values nor labels."""
    names = "|".join([*_PARTS.values(), _STAMP, REPEAT_FLAG, ZONE_COLUMN])
    return column.kind in ("date", "time") or column.named(f"({names}){_SUFFIX}")


def is_stamp(column: Column) -> bool:
    return column.named(_STAMP + _SUFFIX)


def is_part(column: Column, name: str) -> bool:
    kinds = ("number", "text") if name == "month" else ("number",)
    return column.kind in kinds and column.named(f"({_PARTS[name]}){_SUFFIX}")


def find_part(table: Table, name: str) -> Column | None:
    """Find the column of years, months, days, hours, minutes or periods."""
    return next((column for column in table.columns if is_part(column, name)), None)
