"""Read one column of weather: find its unit, convert it, and make gaps of its bad cells.

In go a table's column and the `Variable` that it holds. Out come its numbers in pvlib's unit, with
NaN for each gap.
"""

import re

import numpy as np

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading.model import Column, Mask, Reading, Table, distinct, quote
from hylib.inputs.reading.numbers import MISSING, clean, is_number, parse_numbers
from hylib.inputs.weather import units
from hylib.inputs.weather.units import Unit
from hylib.inputs.weather.variables import GHI, PRESSURE, TEMPERATURE, WIND, Variable
from hylib.types import Array

_FILL = re.compile(r"-?99+(\.9+|0*)|-32768")  # as in -999, -9900, 99.9 and 999999
#: The largest share of a column that may be bad cells. More suggest a wrong unit or column.
_MOST_BAD = 0.001
#: The units that the size of the values tells apart. The first that fits is taken.
_BY_SIZE = {TEMPERATURE: ("°C", "K"), PRESSURE: ("Pa", "hPa", "kPa", "atm", "inHg")}


def read_values(
    variable: Variable,
    table: Table,
    column: Column,
    elsewhere: list[str],
    hours: float,
    reading: Reading,
) -> tuple[Array, Unit, bool]:
    """Return a column in pvlib's unit, the unit that it was in, and whether that was stated.

    `elsewhere` is text outside the heading that may give the unit, the surest first. `hours` is
    the length of a step. The `unit` option applies if `reading` has one.
    """
    raw, in_cells, unreadable = _numbers(table, column, reading)
    marked = _marks_gap(raw)
    real = raw[~marked & ~np.isnan(raw)]
    if not real.size:
        held = "no values"
        if marked.any():
            held = f"only {raw[marked].min():g}, which marks a missing value"
        raise reading.error(f"column {column.title} has {held}")

    stated = _stated_unit(variable, column, [in_cells, *elsewhere], reading)
    unit = _fitting_unit(variable, column, stated, real, reading)
    if unit.name != variable.unit:
        reading.note(f"Column {column.title} is converted from {unit.name} to {variable.unit}.")
    values = raw * unit.scale
    if unit.per_step:
        values = values / hours
    values = values + unit.shift

    impossible = (values < variable.least) | (values > variable.most)
    bad = unreadable | (impossible & ~marked)
    if bad.sum() > _allowed_bad(table):
        raise table.error(
            bad.argmax(),
            column,
            f"cannot be {variable.meaning} in {unit.name}, like {bad.sum() - 1:,} more; correct "
            f"them, empty the cells, or {_how_to_state(variable)}",
        )
    _warn_of_gaps(table, column, raw[impossible & marked], bad, variable, reading)
    if variable is not TEMPERATURE:
        values = np.maximum(values, 0)
    return np.where(impossible, np.nan, values), unit, stated is not None


def read_component(variable: Variable, table: Table, column: Column, reading: Reading) -> Array:
    """Read one component of a variable as it is written, with NaN for gaps.

    Its unit is not yet known, so only a negative fill value is surely one.
    """
    raw, _, unreadable = _numbers(table, column, reading)
    is_fill = _marks_gap(raw) & (raw < 0)
    _warn_of_gaps(table, column, raw[is_fill], unreadable, variable, reading)
    return np.where(is_fill, np.nan, raw)


def _marks_gap(values: Array) -> Mask:
    """Tell which values are those that publishers write for a missing one, such as -999."""
    candidates = np.unique(values[np.abs(values) >= 99])
    return np.isin(values, [value for value in candidates if _FILL.fullmatch(f"{value:.10g}")])


def check_unit(variable: Variable, reading: Reading) -> None:
    """Refuse a `unit` option that the variable cannot be in."""
    given = reading.options.unit
    if given is not None and not units.find_unit(variable.units, given):
        raise reading.error(f"{option('unit')} is {given!r}; give one of {_names(variable)}")


def _allowed_bad(table: Table) -> float:
    return max(1, _MOST_BAD * len(table))


def _numbers(table: Table, column: Column, reading: Reading) -> tuple[Array, str, Mask]:
    """Return the numbers, any unit in their cells, and the few cells that hold something else."""
    try:
        numbers, unit = parse_numbers(table, column, reading)
        return numbers, unit, np.zeros(len(table), dtype=bool)
    except InputError:
        codes, cells = distinct(table[column])
        unreadable = np.array([not _is_readable(cell) for cell in cells])[codes]
        if not 0 < unreadable.sum() <= _allowed_bad(table):
            raise
    numbers = np.full(len(table), np.nan)
    numbers[~unreadable], unit = parse_numbers(table.take(~unreadable), column, reading)
    return numbers, unit, unreadable


def _is_readable(cell: object) -> bool:
    if isinstance(cell, float):
        return not np.isinf(cell)
    return is_number(cell) or bool(MISSING.fullmatch(clean(str(cell))))


def _stated_unit(
    variable: Variable, column: Column, elsewhere: list[str], reading: Reading
) -> Unit | None:
    """Return the user's unit, else the file's. A unit that is not known is never passed over."""
    if reading.options.unit:
        return units.find_unit(variable.units, reading.options.unit)
    for text in (column.heading, *elsewhere):
        unit = units.find_unit(variable.units, text)
        if unit:
            unknown = units.multiplier(text)
            if not unknown:
                return unit
        elif text != column.heading and units.find_unit(WIND.units + GHI.units, text):
            continue  # Text outside the heading may be giving the unit of another column.
        else:
            unknown = units.unknown_unit(text)
        if unknown:
            raise reading.error(
                f"column {column.title} has {unknown!r} in its unit, which is not known; convert "
                f"it to one of {_names(variable)}, and {_how_to_state(variable)}"
            )
    for phrase in units.bracketed(column.heading):
        if not variable.heads(phrase):
            reading.warn(
                f"Column {column.title} is read without its {quote(phrase)}, which is not a known "
                f"unit. To be sure of the unit, {_how_to_state(variable)}.",
                code="unit-unknown",
                key="" if variable in _BY_SIZE else "unit",
            )
    return None


def _fitting_unit(
    variable: Variable, column: Column, stated: Unit | None, real: Array, reading: Reading
) -> Unit:
    """Return the stated unit, unless the size of the values shows another. Else it is pvlib's."""
    if variable not in _BY_SIZE:
        if stated:
            return stated
        # ERA5 gives joules, but its users often convert them and keep the heading.
        if column.named("ssrd") and real.max() > 10 * variable.most:
            return variable.unit_named("J/m2")
        return variable.unit_named(variable.unit)

    median = np.median(real)
    offered = [variable.unit_named(name) for name in _BY_SIZE[variable]]
    if stated:
        offered.insert(0, stated)
    for unit in offered:
        if variable.least <= median * unit.scale + unit.shift <= variable.most:
            if stated and unit != stated:
                reading.warn(
                    f"Column {column.title} cannot be in {stated.name}, and is read in "
                    f"{unit.name}, which suits the size of its values.",
                    code="unit-assumed",
                )
            return unit
    return offered[0]


def _warn_of_gaps(
    table: Table, column: Column, fills: Array, bad: Mask, variable: Variable, reading: Reading
) -> None:
    """Warn of the fill values, and of the bad cells, that are treated as gaps."""
    if fills.size:
        reading.warn(
            f"Column {column.title} has {fills[0]:g} in {fills.size:,} rows, which is taken to "
            "mark a missing value.",
            code="fill-values",
        )
    if bad.any():
        row = int(bad.argmax())
        others = f", as are {bad.sum() - 1:,} more" if bad.sum() > 1 else ""
        reading.warn(
            f"Column {column.title} has {quote(table[column].iloc[row])} in row "
            f"{table.cells.index[row]}, which cannot be {variable.meaning}. It is treated as a "
            f"gap{others}.",
            code="bad-cells",
        )


def _how_to_state(variable: Variable) -> str:
    if variable in _BY_SIZE:
        return "put the unit in the column's heading"
    return f"set {option('unit')}"


def _names(variable: Variable) -> str:
    return ", ".join(unit.name for unit in variable.units)
