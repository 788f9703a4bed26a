"""Choose the columns of a weather table that a farm uses, and read them into one frame.

In go a table and the variables that the farm needs or can use. Out comes a frame with pvlib's
names and units, and with its gaps filled.
"""

from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError, nearest
from hylib.inputs.options import option
from hylib.inputs.reading import gaps, headers
from hylib.inputs.reading.model import Column, Reading, Table, headed, listing, placed
from hylib.inputs.reading.publishers import find_publisher
from hylib.inputs.reading.timeline import Timeline
from hylib.inputs.reading.timing import is_timing
from hylib.inputs.weather import components, units, values
from hylib.inputs.weather.facts import Facts
from hylib.inputs.weather.variables import DHI, DNI, GHI, PRESSURE, TEMPERATURE, WIND, Variable

#: The columns to read, by their variable and the name that each will have in the frame.
Chosen = dict[tuple[Variable, str], Column]


def choose_columns(
    table: Table, needed: Variable, optional: tuple[Variable, ...], facts: Facts, reading: Reading
) -> Chosen:
    """Find the column of each variable, or one for each height where there are several."""
    candidates = [
        column
        for column in table.columns
        if column.kind not in ("date", "time") and not is_timing(column)
    ]
    chosen: Chosen = {}
    for variable in (needed, *optional):
        if variable is needed and reading.options.column is not None:
            found = [_named_by_user(candidates, reading)]
            if variable is GHI:
                components.refuse_tilted_light(table, found, reading)
        else:
            found = _headed_as(variable, candidates)
        for column in found:
            name = _name_in_frame(variable, column, facts)
            first = chosen.setdefault((variable, name), column)
            if first != column and variable is needed:
                raise reading.error(
                    f"{first.title} and {column.title} could each be the {variable.meaning}; set "
                    f"{option('column')} to one"
                )

    if not _is_enough(chosen, needed):
        if needed is GHI:
            components.refuse_tilted_light(table, candidates, reading)
        titles = listing((column.title for column in table.columns), 20)
        raise reading.error(
            f"no column holds {needed.meaning}; head one {needed.name}, or name it in "
            f"{option('column')}. The columns are {titles}"
        )
    return chosen


def _headed_as(variable: Variable, columns: list[Column]) -> list[Column]:
    return [
        column for column in columns if variable.heads(column.heading) and column.kind != "text"
    ]


def _named_by_user(columns: list[Column], reading: Reading) -> Column:
    """Find the column that the `column` option names, by heading, number or letter."""
    term = str(reading.options.column).strip()
    found = headed(columns, term) or placed(columns, term)
    if len(found) > 1:
        titles = listing(column.title for column in found)
        raise reading.error(f"{term!r} could be any of {titles}; set {option('column')} to one")
    if found:
        return found[0]
    hint = ""
    if columns:
        headings = [column.heading for column in columns]
        hint = f"; did you mean {nearest(term, headings)!r}?"
    raise reading.error(f"{option('column')} is {term!r}, which names no column of values{hint}")


def _name_in_frame(variable: Variable, column: Column, facts: Facts) -> str:
    """Name a column after its variable and, where that matters, its height: `wind_speed_100m`."""
    height_m = units.height_of(column.heading)
    if variable is WIND:
        height_m = height_m or facts.wind_height_m
    else:
        is_air_aloft = variable in (TEMPERATURE, PRESSURE) and (height_m or 0) > 10
        if not is_air_aloft:
            height_m = None
    return f"{variable.name}_{height_m:g}m" if height_m else variable.name


def _is_enough(columns: Chosen, needed: Variable) -> bool:
    """Tell whether these hold the needed variable, or both parts of the global irradiance."""
    variables = {variable for variable, _ in columns}
    return needed in variables or {DNI, DHI} <= variables


def read_columns(
    table: Table, chosen: Chosen, timeline: Timeline, needed: Variable, reading: Reading
) -> pd.DataFrame:
    """Read each column and fill its gaps. A faulty one is left out, if the farm can do without it.

    The values of `timeline` are rows of the table. The frame's `attrs` give the unit that the wind
    speed or the irradiance was in.
    """
    values.check_unit(needed, reading)
    # A step without a row takes the last number, which is a NaN that is appended below.
    row_of_step = np.nan_to_num(timeline.values, nan=-1).astype(int)
    used: Chosen = {}
    series_by_name: dict[str, pd.Series] = {}
    errors: list[InputError] = []
    attrs: dict[str, Any] = {}
    for (variable, name), column in chosen.items():
        # A column's notes and warnings are held apart until it is known to be usable.
        converting = reading.trial()
        filling = Reading(f"{reading.name}, column {column.title}", reading.options)
        takes_unit_option = variable.units is needed.units
        if not takes_unit_option:
            converting.options = reading.options.model_copy(update={"unit": None})
        unit_texts = _unit_texts(table, column, reading, is_only_column=len(chosen) == 1)
        try:
            numbers, unit, unit_stated = values.read_values(
                variable, table, column, unit_texts, timeline.step / 60, converting
            )
            series = gaps.fill_gaps(np.append(numbers, np.nan)[row_of_step], timeline, filling)
            if series_by_name:
                first_series = next(iter(series_by_name.values()))
                series = _on_index(series, first_series.index, filling)
        except InputError as error:
            errors.append(error)
            _warn_unused(variable, error, reading)
            continue

        used[variable, name] = column
        series_by_name[name] = series
        reading.adopt(converting)
        reading.adopt(filling)
        # The first column gives the frame its unit, unless that of a later wind speed is assumed.
        is_assumed_speed = variable is WIND and not unit_stated
        if takes_unit_option and (not attrs or is_assumed_speed):
            attrs = {"unit": unit.name, "unit_stated": unit_stated}

    if not _is_enough(used, needed):
        raise errors[0]
    reading.note(f"The columns read are {listing(column.title for column in used.values())}.")
    weather = pd.DataFrame(series_by_name)
    weather.attrs = attrs
    return weather


def _unit_texts(
    table: Table, column: Column, reading: Reading, *, is_only_column: bool
) -> list[str]:
    """Collect the text outside a column's heading that may give its unit, the surest first."""
    texts = headers.stated_units(table, column, reading)
    if is_only_column:  # With several columns, a title could be giving the unit of any of them.
        for text in headers.title_units(table):
            if units.find_unit(WIND.units + GHI.units, text):
                texts.append(text)
    publisher = find_publisher(table)
    if units.find_unit(WIND.units, publisher.unit) and WIND.heads(column.heading):
        texts.append(publisher.unit)
    return texts


def _on_index(series: pd.Series, index: pd.DatetimeIndex, reading: Reading) -> pd.Series:
    """Put a series on the steps of the first column, all of which it must cover."""
    series = series.reindex(index)
    if series.isna().any():
        raise reading.error(f"there is no value at {series.isna().idxmax():%Y-%m-%d %H:%M}")
    return series


def _warn_unused(variable: Variable, error: InputError, reading: Reading) -> None:
    """Warn that a column is left out. The error gives the cause, but not its file or its advice."""
    message = str(error).removeprefix(reading.name).lstrip(",: ")
    cause, _, _ = message.partition(";")
    reading.warn(f"The {variable.meaning} is not used: {cause}.", code="column-unused")
