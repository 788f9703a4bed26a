"""The words by which a heading says that its column tells the time."""

from hylib.inputs.reading.model import Column, Table

_SUFFIX = r"( ?utc| ?gmt| (local|lst|cet|cest|aest|h|s|ms|start|end))*"
_PARTS = {
    "year": "year|yr|jahr|annee|ano|anno",
    "month": "month|mo|monat|mois|mes|mese",
    "day": "day|dy|day of month|tag|jour|dia|giorno",
    "hour": r"(delivery ?)?(hours?|hr|he|stunde|heure|hora|ora)( ?(ending|beginning|of \w+))?",
    "minute": "minutes?|min",
    "period": "(settlement |trading |delivery )?(period|interval)(o| ?id)?|deliveryinterval",
}
_STAMP = (
    "((unix|epoch|valid|local|utc) )?"
    "(date ?time|time ?stamp|time|date|datum|zeit|uhrzeit|fecha|epoch|unix)"
)
ENDING = "end|ending|ended|ende|bis|to|until|he|[a-z]*endtime|hourending"
STARTING = "start|starting|begin|beginning|anfang|von|from|[a-z]*starttime"
UTC = "[a-z]*(utc|gmt)"
CLERICAL = "lastchanged|updated|created|issued|published|modified|retrieved|fetched"
ZONE_COLUMN = "(time ?zone|zeitzone|tz)( von)?|(utc|gmt|tz) offset"
REPEAT_FLAG = "repeated ?hour ?flag|dst ?flag"


def is_timing(column: Column) -> bool:
    """Whether a column tells the time, and so holds neither values nor labels."""
    names = "|".join([*_PARTS.values(), _STAMP, REPEAT_FLAG, ZONE_COLUMN])
    return column.kind in ("date", "time") or column.named(f"({names}){_SUFFIX}")


def is_stamp(column: Column) -> bool:
    return column.named(_STAMP + _SUFFIX)


def is_part(column: Column, name: str) -> bool:
    kinds = ("number", "text") if name == "month" else ("number",)
    return column.kind in kinds and column.named(f"({_PARTS[name]}){_SUFFIX}")


def find_part(table: Table, name: str) -> Column | None:
    """The column of years, months, days, hours, minutes or periods."""
    return next((column for column in table.columns if is_part(column, name)), None)
