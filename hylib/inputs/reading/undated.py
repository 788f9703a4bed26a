"""Put values that have no dates on a `Timeline`, from 1 January of a nominal year.

Their count shows the step, since they must make whole years. Where it fits several steps, as
17,520 values are one year of half-hours or two of hours, their daily cycle decides.
"""

from datetime import tzinfo

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.clocks import standard_offset
from hylib.inputs.reading.model import DAY, NOMINAL_YEARS, Reading, Table, new_year
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.timeline import Timeline
from hylib.inputs.reading.timing import is_timing
from hylib.types import Array

_STEPS_OF_ONE_YEAR = (60, 30, 15, 10, 5, 1)  # minutes
_STEPS_OF_MANY_YEARS = (5, 10, 15, 20, 30, 60)
#: A cycle that is weaker than this, as `_cycle_strength` measures it, may be chance.
_FAINT_CYCLE = 0.05


def from_count(values: Array, table: Table, zone: tzinfo | None, reading: Reading) -> Timeline:
    """The timeline of values without dates, at `step_minutes` or at the step that they show."""
    if len(table.names) > 1:
        raise reading.error(
            f"several sheets or files hold values without dates; name one, or set {option('sheet')}"
        )
    given = reading.options.step_minutes
    values = _in_counted_order(values, table, reading)
    values = _with_blank_rows(values, table, given)

    step, year = _as_one_year(len(values), given) or (given, NOMINAL_YEARS[365])
    if not step:
        step = _step_of_many_years(values, reading)
    elif not given and year == NOMINAL_YEARS[365]:
        step = _checked_by_cycle(values, step, reading)
    if not step:
        raise reading.error(
            f"rows {table.cells.index[0]} to {table.cells.index[-1]} have {len(values):,} values "
            "and no dates, where a year has 8,760 hours (8,784 if leap); correct the count, add "
            f"dates, or set {option('step_minutes')}"
        )
    reading.note(f"With no dates, values are taken as {step}-minute steps from 1 January {year}.")
    start = new_year(year)
    offset = standard_offset(zone, start) if zone else None
    return Timeline(start, step, offset, values, step / 60, real_years=())


def _in_counted_order(values: Array, table: Table, reading: Reading) -> Array:
    """The values in the order of a column that counts them, such as the hour of the year."""
    for column in table.columns:
        if column.kind == "number" and is_timing(column):
            counts = parse_numbers(table, column, reading)[0]
            if (np.diff(np.sort(counts)) == 1).all():
                return values[np.argsort(counts)]
    return values


def _with_blank_rows(values: Array, table: Table, step: int | None) -> Array:
    """The values with a gap for each blank row, if only that makes them a year."""
    rows = table.cells.index.to_numpy() - table.cells.index[0]
    count_with_blanks = rows[-1] + 1
    if _as_one_year(len(values), step) or not _as_one_year(count_with_blanks, step):
        return values
    return pd.Series(values, rows).reindex(range(count_with_blanks)).to_numpy()


def _as_one_year(count: int, given_step: int | None) -> tuple[int, int] | None:
    """The step and the nominal year at which so many values make one year, if there are any."""
    for step in (given_step,) if given_step else _STEPS_OF_ONE_YEAR:
        for days, year in NOMINAL_YEARS.items():
            if count * step == days * DAY:
                return step, year
    return None


def _steps_of_whole_years(count: int) -> list[int]:
    """The steps at which so many values make whole years of 365 days, the shortest first."""
    return [step for step in _STEPS_OF_MANY_YEARS if count * step % (365 * DAY) == 0]


def _step_of_many_years(values: Array, reading: Reading) -> int | None:
    """The step of values that are not one year at any usual step, or None if none fits."""
    steps = _steps_of_whole_years(len(values))
    if not steps:
        return None
    # A daily cycle has echoes at half a day and less, so the longest cycle that shows is the day.
    for step in steps:
        if _cycle_strength(values, step) > _FAINT_CYCLE:
            return step
    years = len(values) // 8760
    _warn(f"The values have no daily cycle, and are taken for {years} years of hours.", reading)
    return 60


def _checked_by_cycle(values: Array, step: int, reading: Reading) -> int:
    """The step at which the values are one year, unless only a longer one gives a daily cycle."""
    if step == 60:
        return step
    steps = [*_steps_of_whole_years(len(values)), step]
    strengths = {candidate: _cycle_strength(values, candidate) for candidate in steps}
    strongest = max(steps, key=lambda candidate: strengths[candidate])
    if strengths[strongest] <= 3 * strengths[step] + 0.1:
        return step
    if strengths[step] <= _FAINT_CYCLE:
        step = strongest
    _warn(
        f"The values rise and fall every {DAY // strongest} rows, and are taken for {step}-minute "
        "steps.",
        reading,
    )
    return step


def _cycle_strength(values: Array, step: int) -> float:
    """The size of the daily cycle that the values would have at this step, over their spread."""
    swings = np.nan_to_num(values - np.nanmean(values))
    phases = np.exp(2j * np.pi * np.arange(len(swings)) / (DAY // step))
    return float(np.abs(np.mean(swings * phases)) / (swings.std() or 1))


def _warn(assumption: str, reading: Reading) -> None:
    reading.warn(
        f"{assumption} If that is wrong, set {option('step_minutes')}.",
        code="step-assumed",
        key="step_minutes",
    )
