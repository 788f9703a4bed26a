"""Put dated values on regular steps: in order, each time once, and stamped at their starts.

A value and a stamp for each row go in, and a `Timeline` comes out, with NaN where no row gives a
value. Times and steps are in minutes.
"""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.inputs.options import option
from hylib.inputs.reading import clocks, dates
from hylib.inputs.reading.delimited import check_cells
from hylib.inputs.reading.model import (
    DAY,
    Integers,
    Mask,
    Reading,
    Stamps,
    Table,
    clock_text,
    in_order_once,
    runs,
)
from hylib.types import Array

#: So many equal steps in a row, of an hour or less, are the data's resolution and are not gaps.
_LASTING_RUN = 20


@dataclass(frozen=True)
class Timeline:
    """Values at regular steps."""

    start: int  # Minutes since 1970.
    step: int  # Minutes.
    offset: int | None  # Minutes ahead of UTC, where that is known.
    values: Array
    hours: Array | float  # The length of the row that each value came from.
    #: The real years of values that are dated in a nominal year. None if their dates are real.
    real_years: tuple[int, ...] | None = None


def from_stamps(
    values: Array,
    table: Table,
    stamps: Stamps,
    zone: tzinfo | None,
    publisher_marks: str | None,
    reading: Reading,
) -> Timeline:
    """The timeline of dated values. `publisher_marks` is "start" or "end", where it is known."""
    is_dated = ~np.isnan(stamps.wall)
    _refuse_undated(~is_dated & ~np.isnan(values), table, stamps, reading)
    table = table.take(is_dated)
    stamps = stamps.take(is_dated)
    values = values[is_dated]
    has_value = ~np.isnan(values)

    step = _find_step(in_order_once(stamps.wall[has_value]), reading)
    if not stamps.marks and clocks.repeats_show_end_stamps(stamps, has_value, zone, step, reading):
        stamps = replace(stamps, marks="end")
    marks_ends = _marks_ends(stamps, publisher_marks, reading)
    lookbacks = (step, 0) if marks_ends else (0,)
    clock = clocks.to_standard_time(stamps, has_value, zone, lookbacks, reading)
    starts = _step_starts(clock, has_value, step, marks_ends, table, stamps, reading)

    typical_starts = _in_typical_year(starts, has_value & clock.exists, step, reading)
    if typical_starts is not None:
        starts = typical_starts
    rows = _rows_in_order(starts, values, clock.exists, table, stamps, reading)
    line = _on_regular_steps(starts[rows], values[rows], step, marks_ends, clock.offset, reading)
    if stamps.nominal or typical_starts is not None:
        return replace(line, real_years=())
    return line


def _refuse_undated(undated: Mask, table: Table, stamps: Stamps, reading: Reading) -> None:
    if not undated.any():
        return
    message = "is not a date and time that exists; correct it, or remove the row"
    if reading.options.dayfirst is not None:
        message += f", or change {option('dayfirst')}"
    raise stamps.error(table, undated.argmax(), message)


def _find_step(times: Integers, reading: Reading) -> int:
    """The usual distance between times that are in order, or a shorter one that lasts."""
    distances = np.diff(times)
    if not len(distances):
        raise reading.error("all the values have the same time; a series needs a time for each")
    usual = int(pd.Series(distances).mode()[0])
    step = int(distances[_is_resolution(distances)].min(initial=usual))
    if DAY % step:
        raise reading.error(
            f"the stamps are {step:,} minutes apart; a step must divide a day, as 5, 30 or 60 do"
        )
    given = reading.options.step_minutes
    if given not in (None, step):
        raise reading.error(
            f"the stamps are {step} minutes apart, but {option('step_minutes')} is {given}; "
            "leave it out"
        )
    return step


def _is_resolution(distances: Integers) -> Mask:
    """Whether each distance between rows is one of many alike, and so is a step and not a gap."""
    _, lengths = runs(distances)
    return (np.repeat(lengths, lengths) >= _LASTING_RUN) & (distances <= 60)


def _marks_ends(stamps: Stamps, publisher_marks: str | None, reading: Reading) -> bool:
    """Whether stamps end their intervals: as told, as the table says, or as whole days show."""
    if stamps.marks == "counted":
        reading.note("Hours or periods are counted from 1, which starts at midnight.")
        return False
    marks = reading.options.stamps or stamps.marks
    # Users often move AEMO's ends to starts, so whole days overrule a publisher's ends.
    if not marks and publisher_marks != "start":
        marks = _marks_by_whole_days(in_order_once(stamps.wall))
    marks = marks or publisher_marks
    if marks == "end":
        reading.note("Stamps end their intervals, and are moved to the starts.")
    elif not marks:
        reading.note(f"Stamps are taken to start their intervals; if not, set {option('stamps')}.")
    return marks == "end"


def _marks_by_whole_days(times: Integers) -> str | None:
    """The starts of whole days run from 00:00 to 23:30, and the ends from 00:30 to 00:00."""
    first_step = times[1] - times[0]
    last_step = times[-1] - times[-2]
    if times[0] % DAY == 0 and (times[-1] + last_step) % DAY == 0:
        return "start"
    if (times[0] - first_step) % DAY == 0 and times[-1] % DAY == 0:
        return "end"
    return None


def _step_starts(
    clock: clocks.Clock,
    has_value: Mask,
    step: int,
    marks_ends: bool,
    table: Table,
    stamps: Stamps,
    reading: Reading,
) -> Integers:
    """The start of the step that each stamp marks. A stamp such as 00:11 lies within its step."""
    minutes_into_step = int(np.bincount(clock.times[clock.exists] % step).argmax())
    # A logger's stamps wander a little, early or late. Up to 4 minutes in 60 is taken out.
    wander = (clock.times - minutes_into_step + step // 2) % step - step // 2
    out_of_step = (np.abs(wander) > step // 15) & has_value & clock.exists
    if out_of_step.any():
        message = f"is out of step with the other rows, which are {step} minutes apart"
        raise stamps.error(table, out_of_step.argmax(), message)
    times = clock.times - wander

    # Whole hours of UTC fall at half past in India, and are still the edges of their steps.
    on_edges_in_utc = clock.offset and (minutes_into_step - clock.offset) % step == 0
    if minutes_into_step == 0 or on_edges_in_utc:
        return times - step if marks_ends else times
    reading.note(
        f"Stamps fall {minutes_into_step} minutes into each step, and are taken to stand for all "
        "of it."
    )
    return times - minutes_into_step


def _in_typical_year(times: Integers, used: Mask, step: int, reading: Reading) -> Integers | None:
    """The times in one nominal year, if they are a typical year's months from many years."""
    year = 365 * DAY
    if used.sum() * step != year or np.ptp(times[used]) < 2 * year:
        return None
    index = pd.DatetimeIndex(times.astype("datetime64[m]").astype("datetime64[s]"))
    no_years = np.full(len(times), np.nan)
    midnights = dates.from_parts(no_years, index.month.to_numpy(), index.day.to_numpy())
    nominal = midnights.astype(np.int64) + times % DAY
    if len(np.unique(nominal[used])) < used.sum():
        return None
    reading.note("The months are from different years, and are put in one nominal year.")
    return nominal


def _rows_in_order(
    times: Integers, values: Array, exists: Mask, table: Table, stamps: Stamps, reading: Reading
) -> Integers:
    """The rows in order of time, one for each. Two different values for one time are refused."""
    rows = np.flatnonzero(exists)
    distances = np.diff(times[rows])
    if (distances > 0).all():
        return rows
    if (distances < 0).any():
        reading.note("Rows are sorted by time.")

    # Among rows of one time, those with a value come first.
    rows = rows[np.lexsort((np.isnan(values[rows]), times[rows]))]
    repeats_time = np.r_[False, np.diff(times[rows]) == 0]
    is_second_value = repeats_time & ~np.isnan(values[rows])
    clashes = is_second_value & np.r_[False, np.diff(values[rows]) != 0]
    if clashes.any():
        raise _clash_error(rows, clashes, times, table, stamps)
    if is_second_value.any():
        reading.warn(
            f"{is_second_value.sum():,} rows that repeat others are dropped.",
            code="repeated-rows-dropped",
        )
    return rows[~repeats_time]


def _clash_error(
    rows: Integers, clashes: Mask, times: Integers, table: Table, stamps: Stamps
) -> InputError:
    """The error for the first of the `rows` that clashes with the one before it."""
    earlier = rows[clashes.argmax() - 1]
    later = rows[clashes.argmax()]
    offsets = stamps.offset[[earlier, later]]
    advice = "correct one, or remove it"
    if clashes.sum() > 0.2 * len(rows):
        advice = (
            f"so do {clashes.sum() - 1:,} other rows; if a column other than "
            f"{stamps.column.title} gives the time of day, set {option('time_column')}"
        )
    elif np.isnan(offsets).any():
        advice = f"remove one, or if the clocks changed then, set {option('timezone')}"
    elif offsets[0] != offsets[1]:
        zones = " and ".join(str(clocks.fixed_zone(int(offset))) for offset in offsets)
        advice = f"their stamps are in {zones}; {advice}"
    earlier_file = table.names[table.origins[earlier]]
    later_place = table.where(later).removeprefix(f"{earlier_file}, ")
    return InputError(
        f"{table.where(earlier)} and {later_place} give different values for "
        f"{clock_text(times[later])}; {advice}"
    )


def _on_regular_steps(
    times: Integers,
    values: Array,
    step: int,
    marks_ends: bool,
    offset: int | None,
    reading: Reading,
) -> Timeline:
    """Rows in order of time, each held through all the steps that it lasts.

    Markets have shortened their step in the middle of a year, so a row may last several. `times`
    has the start of a row's first step or, if its stamp marked its end, of its last.
    """
    steps_held = _row_minutes(times, step, marks_ends) // step
    if (steps_held > 1).any():
        reading.note(
            f"Steps of {steps_held.max() * step} minutes are held through steps of {step}."
        )
    row_starts = times - (steps_held - 1) * step if marks_ends else times
    start = int(row_starts[0])
    first_steps = (row_starts - start) // step
    count = first_steps[-1] + steps_held[-1]
    check_cells(count, f"{reading.name}, from {clock_text(times[0])} to {clock_text(times[-1])},")

    # Rows that last 2 and 3 steps give 0, 1, 0, 1, 2.
    steps_before = steps_held.cumsum() - steps_held
    within_row = np.arange(steps_held.sum()) - np.repeat(steps_before, steps_held)
    places = np.repeat(first_steps, steps_held) + within_row
    regular = np.full(count, np.nan)
    regular[places] = np.repeat(values, steps_held)
    hours = np.full(count, step / 60)
    hours[places] = np.repeat(steps_held * step / 60, steps_held)
    return Timeline(start, step, offset, regular, hours)


def _row_minutes(times: Integers, step: int, marks_ends: bool) -> Integers:
    """How long each row lasts: until the next or, if it is stamped at its end, since the last."""
    distances = np.diff(times)
    minutes = np.where(_is_resolution(distances), distances, step)
    if marks_ends:
        return np.r_[minutes[:1], minutes]
    return np.r_[minutes, minutes[-1:]]
