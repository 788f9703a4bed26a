"""Declare and check the options that decide what a file leaves open.

In go a reader's keyword arguments. Out come `ReadOptions`, or an error that names the wrong one.
The docs, the flags and the forms are made from the same declarations.
"""

import codecs
import re
import string
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from hylib.errors import DataWarning, InputError, nearest

# An offset from UTC, as in "+10:00", "UTC-6" and "GMT+0530".
_OFFSET = re.compile(
    r"(?:UTC|GMT)?\s*(?P<sign>[+-])(?P<hours>\d{1,2})(?::?(?P<minutes>[0-5]\d))?", re.IGNORECASE
)
#: Column headings use these abbreviations. CST and IST are left out, as each names several zones.
ZONE_NAMES = {
    "Z": "UTC",
    "UTC": "UTC",
    "GMT": "UTC",
    "AEST": "+10:00",
    "ACST": "+09:30",
    "AWST": "+08:00",
    "CET": "Europe/Brussels",
    "MEZ": "Europe/Brussels",
    "EET": "Europe/Athens",
    "WET": "Europe/Lisbon",
}
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_SEPARATORS = {*string.punctuation, "\t", " "} - {'"'}


class ReadOptions(BaseModel):
    """How to read a file. Each is needed only where a message asks for it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    column: str | int | None = Field(
        None,
        description="The column to read, by heading, number (from 1) or letter; or the region, "
        "site or settlement point; or both, as in 'AEI, NSW1'.",
    )
    capacity_kw: float | None = Field(
        None, gt=0, description="Rated power of the farm in the file, in kW."
    )
    unit: str | None = Field(
        None,
        description="Unit of the values, such as pu, %, W, kW, MW or kWh (a step) for generation, "
        "and /MWh, /kWh or c/kWh for prices; with a currency, as in NOK/MWh, it sets that too.",
    )
    sheet: str | int | None = Field(
        None, description="The sheet of a workbook, or the file in a zip, by name or number."
    )
    time_column: str | int | None = Field(
        None,
        description="The column that gives the time, by heading, number or letter; or those of "
        "the day and the time in it, as in 'Date, Period'.",
    )
    timezone: str | None = Field(
        None,
        description="Time zone of stamps that carry none, such as UTC, +10:00 or Europe/Berlin.",
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="Whether a stamp marks the start or the end of its interval."
    )
    dayfirst: bool | None = Field(
        None, description="Whether 01/02/2024 is 1 February (true) or 2 January (false)."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    separator: str | None = Field(
        None, description="The character between the cells of a text file, or tab or space."
    )
    encoding: str | None = Field(None, description="The text encoding, such as cp1252.")
    step_minutes: int | None = Field(
        None, gt=0, le=1440, description="Length of a step, for values without stamps."
    )
    max_gap_hours: float | None = Field(
        None, ge=0, description="The longest gap that is filled, in hours; 24 if not given."
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            parse_zone(name)
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, name: str | None) -> str | None:
        if name is None:
            return None
        mark = _SEPARATOR_NAMES.get(name.lower(), name)
        if mark not in _SEPARATORS:
            raise InputError("give one mark, such as ; or |, or the word tab or space")
        return mark

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                codecs.lookup(name)
                " ".encode(name)  # Some codecs, such as base64, are not for text.
        except LookupError:
            raise InputError(f"{name!r} is not an encoding; try utf-8 or cp1252") from None
        return name


def parse_options(given: dict[str, Any]) -> ReadOptions:
    """Check keyword options, and raise `InputError` for the first that is wrong."""
    try:
        return ReadOptions(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            meant = nearest(name, ReadOptions.model_fields)
            raise InputError(f"there is no option {name!r}; did you mean {meant!r}?") from None
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"{name} = {given[name]!r}: {cause}") from None


def option(name: str) -> str:
    """Name an option as messages do: the key for Python and TOML, then the flag."""
    return f"`{name}` (--{name.replace('_', '-')})"


def under_key(warning: Warning, key: str) -> Warning:
    """Give a reader's warning the key that a scenario has: `solar.trace.unit` for `unit`."""
    if not isinstance(warning, DataWarning):
        return warning
    full_key = f"{key}.{warning.key}" if warning.key else key
    return DataWarning(*warning.args, code=warning.code, key=full_key)


def parse_zone(name: str) -> tzinfo:
    """Return the time zone of an offset (+10:00, UTC-6), an abbreviation or an IANA name."""
    name = ZONE_NAMES.get(name.strip().upper(), name.strip())
    if name == "UTC":
        return UTC
    offset = _OFFSET.fullmatch(name)
    if offset and int(offset["hours"]) <= 14:
        size = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
        return timezone(-size if offset["sign"] == "-" else size)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        meant = nearest(name, available_timezones() | {"UTC"})
        raise InputError(
            f"{name!r} is not a time zone; give an offset such as +10:00, or a name such as {meant}"
        ) from None
