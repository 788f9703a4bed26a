"""Put values on regular steps: in order, stamped at their starts, with short gaps filled."""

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
    NOMINAL_YEARS,
    Integers,
    Mask,
    Reading,
    Stamps,
    Table,
    clock_text,
    in_order_once,
)
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.timing import is_timing
from hylib.types import Array

MAX_GAP_HOURS = 24
#: Gaps up to this many minutes are bridged by a line; longer ones copy the day before.
_BRIDGED = 120
#: The largest share of a series that is made up, unless the user has allowed for gaps.
_MOST_FILLED = 0.1
#: A cycle that is weaker than this, as `_cycle` measures it, may be chance.
_FAINT_CYCLE = 0.05


@dataclass(frozen=True)
class Timeline:
    """Values at regular steps. `hours` is the length of the row that each came from."""

    start: int
    step: int
    offset: int | None
    values: Array
    hours: Array | float
    #: The real years of values that are dated in a nominal year. None if their dates are real.
    real_years: tuple[int, ...] | None = None


def unstamped(values: Array, table: Table, zone: tzinfo | None, reading: Reading) -> Timeline:
    """Values without dates run from the start of a year, and their count shows the step."""
    if len(table.names) > 1:
        raise reading.error(
            f"several sheets or files hold values without dates; name one, or set {option('sheet')}"
        )
    given = reading.options.step_minutes
    for column in table.columns:
        if column.kind == "number" and is_timing(column):  # Such as the hour of the year.
            counts = parse_numbers(table, column, reading)[0]
            if (np.diff(np.sort(counts)) == 1).all():
                values = values[np.argsort(counts)]
                break
    rows = table.cells.index.to_numpy() - table.cells.index[0]
    if not _year_of(len(values), given) and _year_of(rows[-1] + 1, given):
        values = pd.Series(values, rows).reindex(range(rows[-1] + 1)).to_numpy()  # Blank rows.
    step, year = _year_of(len(values), given) or (given or 0, NOMINAL_YEARS[365])
    if not given and year == NOMINAL_YEARS[365]:
        step = _step_of_years(values, step, reading)
    if not step:
        raise reading.error(
            f"rows {table.cells.index[0]} to {table.cells.index[-1]} have {len(values):,} values "
            "and no dates, where a year has 8,760 hours (8,784 if leap); mend the count, add "
            f"dates, or set {option('step_minutes')}"
        )
    reading.note(f"With no dates, values are taken as {step}-minute steps from 1 January {year}.")
    start = int(np.datetime64(f"{year}-01-01", "m").astype(np.int64))
    offset = clocks.standard_offset(zone, start) if zone else None
    return Timeline(start, step, offset, values, step / 60, real_years=())


def _year_of(count: int, step: int | None) -> tuple[int, int] | None:
    """The step and the nominal year in which so many values make a year."""
    steps = (step,) if step else (60, 30, 15, 10, 5, 1)
    fits = (
        (x, year) for x in steps for days, year in NOMINAL_YEARS.items() if count * x == days * DAY
    )
    return next(fits, None)


def _step_of_years(values: Array, one_year: int, reading: Reading) -> int:
    """The step of values that may be several years of 365 days, going by their daily cycle.

    `one_year` is the step at which they would be one year. It and the result are 0 if none fits.
    """
    steps = [step for step in (5, 10, 15, 20, 30, 60) if len(values) * step % (365 * DAY) == 0]
    if one_year == 60 or not steps:
        return one_year
    strengths = {step: _cycle(values, DAY // step) for step in (*steps, one_year or 60)}
    # A daily cycle has echoes at half a day and less, so the longest cycle that shows is the day.
    shown = next((step for step in steps if strengths[step] > _FAINT_CYCLE), None)
    advice = f"If that is wrong, set {option('step_minutes')}."
    if not one_year:
        if shown is None:
            reading.warn(
                f"The values have no daily cycle, and are taken for {len(values) // 8760} years of "
                f"hours. {advice}",
                code="step-assumed",
                key="step_minutes",
            )
        return shown or 60
    strongest = max(strengths, key=strengths.__getitem__)
    if strengths[strongest] <= 3 * strengths[one_year] + 0.1:
        return one_year
    step = one_year if strengths[one_year] > _FAINT_CYCLE else strongest
    reading.warn(
        f"The values rise and fall every {DAY // strongest} rows, and are taken for {step}-minute "
        f"steps. {advice}",
        code="step-assumed",
        key="step_minutes",
    )
    return step


def _cycle(values: Array, rows: int) -> float:
    """The strength of a cycle of so many rows, against the spread of the values."""
    waves = np.nan_to_num(values - np.nanmean(values))
    phases = np.exp(2j * np.pi * np.arange(len(waves)) / rows)
    return float(np.abs(np.mean(waves * phases)) / (waves.std() or 1))


def stamped(
    values: Array,
    table: Table,
    stamps: Stamps,
    zone: tzinfo | None,
    custom: str | None,
    reading: Reading,
) -> Timeline:
    """Values with dates. `custom` is the end of the interval that the publisher stamps."""
    valued = ~np.isnan(values)
    if (unread := np.isnan(stamps.wall) & valued).any():
        mend = "is not a date and time that exists; correct it, or remove the row"
        if reading.options.dayfirst is not None:
            mend += f", or change {option('dayfirst')}"
        raise table.error(unread.argmax(), stamps.column, mend)
    dated = ~np.isnan(stamps.wall)
    table, stamps, values, valued = (
        table.take(dated),
        stamps.take(dated),
        values[dated],
        valued[dated],
    )
    step = _step(in_order_once(stamps.wall[valued]), reading)
    if not stamps.marks and clocks.show_ends(stamps, valued, zone, step, reading):
        stamps = replace(stamps, marks="end")
    ends = _marks_ends(in_order_once(stamps.wall), step, stamps, custom, reading)
    clock = clocks.settle(stamps, valued, zone, (step, 0) if ends else (0,), reading)
    times = _on_grid(clock, valued, step, ends, table, stamps, reading) - step * ends
    typical = _typical_year(times, valued & clock.real, step, reading)
    if typical is not None:
        times = typical
    rows = _in_order(times, values, clock.real, table, stamps, reading)
    times, values = times[rows], values[rows]
    line = _regular(times, values, step, ends, clock.offset, reading)
    if stamps.nominal or typical is not None:
        return replace(line, real_years=())
    return line


def _regular(
    times: Integers, values: Array, step: int, ends: bool, offset: int | None, reading: Reading
) -> Timeline:
    """Rows in order of time, each held through the steps that it lasts."""
    held = _lengths(times, step, ends) // step
    if (held > 1).any():
        reading.note(f"Steps of {held.max() * step} minutes are held through steps of {step}.")
    start = int(times[0] - (held[0] - 1) * step * ends)
    firsts = (times - start) // step - (held - 1) * ends
    count = firsts[-1] + held[-1]
    check_cells(count, f"{reading.name}, from {clock_text(times[0])} to {clock_text(times[-1])},")
    places = np.repeat(firsts - held.cumsum() + held, held) + np.arange(held.sum())
    regular, hours = np.full(count, np.nan), np.full(count, step / 60)
    regular[places], hours[places] = np.repeat(values, held), np.repeat(held * step / 60, held)
    return Timeline(start, step, offset, regular, hours)


def _runs(numbers: np.ndarray) -> tuple[Integers, Integers]:
    """Where each run of equal numbers starts, and its length."""
    starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]])
    return starts, np.diff(np.r_[starts, len(numbers)])


def _settled(steps: Integers) -> Mask:
    """Whether each step is one of many alike, and so a change of resolution and not a gap."""
    _, lengths = _runs(steps)
    return (np.repeat(lengths, lengths) >= 20) & (steps <= 60)


def _step(wall: Integers, reading: Reading) -> int:
    steps = np.diff(wall)
    given = reading.options.step_minutes
    if not len(steps):
        raise reading.error("all the values have the same time; a series needs a time for each")
    usual = int(pd.Series(steps).mode()[0])
    step = int(steps[_settled(steps)].min(initial=usual))
    if DAY % step:
        raise reading.error(
            f"the stamps are {step:,} minutes apart; a step must divide a day, as 5, 30 or 60 do"
        )
    if given not in (None, step):
        raise reading.error(
            f"the stamps are {step} minutes apart, but {option('step_minutes')} is {given}; "
            "leave it out"
        )
    return step


def _marks_ends(
    wall: Integers, step: int, stamps: Stamps, custom: str | None, reading: Reading
) -> bool:
    """Whether stamps end their intervals: as told, as the table says, or as whole days show."""
    if stamps.marks == "counted":
        reading.note("Hours or periods are counted from 1, which starts at midnight.")
        return False
    first_step, last_step = wall[1] - wall[0], wall[-1] - wall[-2]
    shown = None
    if wall[0] % DAY == 0 and (wall[-1] + last_step) % DAY == 0:
        shown = "start"
    elif (wall[0] - first_step) % DAY == 0 and wall[-1] % DAY == 0:
        shown = "end"
    sure = custom if custom == "start" else None  # AEMO's ends are often moved to starts.
    marks = reading.options.stamps or stamps.marks or sure or shown or custom or None
    if marks == "end":
        reading.note("Stamps end their intervals, and are moved to the starts.")
    elif marks is None:
        reading.note(f"Stamps are taken to start their intervals; if not, set {option('stamps')}.")
    return marks == "end"


def _on_grid(
    clock: clocks.Clock,
    valued: Mask,
    step: int,
    ends: bool,
    table: Table,
    stamps: Stamps,
    reading: Reading,
) -> Integers:
    """Move stamps such as 00:11, which lie within their interval, to its edge."""
    phase = int(np.bincount(clock.times[clock.real] % step).argmax())
    stray = (clock.times - phase + step // 2) % step - step // 2
    if (off := (np.abs(stray) > step // 15) & valued & clock.real).any():
        mend = f"is out of step with the other rows, which are {step} minutes apart"
        raise table.error(off.argmax(), stamps.column, mend)
    if not phase or (clock.offset and (phase - clock.offset) % step == 0):
        return clock.times - stray
    reading.note(
        f"Stamps fall {phase} minutes into each step, and are taken to stand for all of it."
    )
    return clock.times - stray - phase + step * ends


def _typical_year(times: Integers, used: Mask, step: int, reading: Reading) -> Integers | None:
    """The times in one nominal year, if they are a typical year's months from many years."""
    if used.sum() * step != 365 * DAY or np.ptp(times[used]) < 2 * 365 * DAY:
        return None
    index = pd.DatetimeIndex(times.astype("datetime64[m]").astype("datetime64[s]"))
    days = dates.from_parts(
        np.full(len(times), np.nan), index.month.to_numpy(), index.day.to_numpy()
    )
    nominal = days.astype(np.int64) + times % DAY
    if len(np.unique(nominal[used])) < used.sum():
        return None
    reading.note("The months are from different years, and are put in one nominal year.")
    return nominal


def _in_order(
    times: Integers, values: Array, real: Mask, table: Table, stamps: Stamps, reading: Reading
) -> Integers:
    """The rows by time, each time once."""
    rows = np.flatnonzero(real)
    if (np.diff(times[rows]) > 0).all():
        return rows
    if (np.diff(times[rows]) < 0).any():
        reading.note("Rows are sorted by time.")
    rows = rows[np.lexsort((np.isnan(values[rows]), times[rows]))]
    again = np.r_[False, np.diff(times[rows]) == 0]
    copies = again & ~np.isnan(values[rows])
    if (clash := copies & np.r_[False, np.diff(values[rows]) != 0]).any():
        earlier, later = rows[clash.argmax() - 1], rows[clash.argmax()]
        also = table.where(later).removeprefix(f"{table.names[table.origins[earlier]]}, ")
        offsets = stamps.offset[[earlier, later]]
        mend = "correct one, or remove it"
        if clash.sum() > 0.2 * len(rows):
            mend = (
                f"so do {clash.sum() - 1:,} other rows; if a column other than "
                f"{stamps.column.title} gives the time of day, set {option('time_column')}"
            )
        elif np.isnan(offsets).any():
            mend = f"remove one, or if the clocks changed then, set {option('timezone')}"
        elif np.ptp(offsets):
            zones = " and ".join(str(clocks.fixed_zone(int(x))) for x in offsets)
            mend = f"their stamps are in {zones}; {mend}"
        raise InputError(
            f"{table.where(earlier)} and {also} give different values for "
            f"{clock_text(times[later])}; {mend}"
        )
    if copies.any():
        reading.warn(
            f"{copies.sum():,} rows that repeat others are dropped.", code="repeated-rows-dropped"
        )
    return rows[~again]


def _lengths(times: Integers, step: int, ends: bool) -> Integers:
    """Each row's minutes. Markets have changed their step in the middle of a year."""
    steps = np.diff(times)
    lengths = np.where(_settled(steps), steps, step)
    return np.r_[lengths[:1], lengths] if ends else np.r_[lengths, lengths[-1:]]


def fill_gaps(values: Array, line: Timeline, reading: Reading) -> pd.Series:
    """The values as a Series, with short gaps filled and long empty ends cut off."""
    given = reading.options.max_gap_hours
    longest = (MAX_GAP_HOURS if given is None else given) * 60 / line.step
    start, missing = line.start, np.isnan(values)
    before, after = (int(x.argmin()) for x in (missing, missing[::-1]))
    before, after = (count if count > longest else 0 for count in (before, after))
    if before or after:
        reading.warn(
            f"{before + after:,} steps without values at the start or end are left out.",
            code="empty-ends-dropped",
            key="max_gap_hours",
        )
        values, start = values[before : len(values) - after], start + before * line.step
        missing = np.isnan(values)
    if missing.any():
        values = _filled(values, start, line.step, longest, reading)
    zone = None if line.offset is None else clocks.fixed_zone(line.offset)
    first = pd.Timestamp(start, unit="m", tz=None).tz_localize(zone)
    return pd.Series(values, pd.date_range(first, periods=len(values), freq=f"{line.step}min"))


def _filled(values: Array, start: int, step: int, longest: float, reading: Reading) -> Array:
    missing = np.isnan(values)
    starts, lengths = _runs(missing)
    gaps = lengths * missing[starts]
    worst = (
        f"{gaps.max() * step / 60:,.4g} h from {clock_text(start + starts[gaps.argmax()] * step)}"
    )
    if gaps.max() > longest:
        raise reading.error(
            f"there are no values for {worst}, and gaps over {longest * step / 60:g} h are not "
            f"filled; mend the file, or raise {option('max_gap_hours')}"
        )
    places = np.arange(len(values))
    time_of_day = pd.Series(values).groupby(places * step % DAY)
    other_day = time_of_day.ffill().fillna(time_of_day.bfill()).to_numpy()
    if len(values) * step > 7 * DAY and np.isnan(other_day).any():
        first = clock_text(start + int(np.isnan(other_day).argmax()) * step)
        raise reading.error(
            f"there is no value at {first}, nor at that time on any other day; add those rows, "
            "with 0 if a solar farm's nights are left out"
        )
    if missing.mean() > _MOST_FILLED and reading.options.max_gap_hours is None:
        raise reading.error(
            f"{missing.mean():.0%} of the steps have no value, the longest gap being {worst}; mend "
            f"the file, or set {option('max_gap_hours')} to have them filled"
        )
    line = np.interp(places, places[~missing], values[~missing])
    bridged = (np.repeat(lengths, lengths) * step <= _BRIDGED) | np.isnan(other_day)
    where = "one gap of" if (gaps > 0).sum() == 1 else f"{(gaps > 0).sum():,} gaps, the longest"
    reading.warn(
        f"Missing steps are filled: {missing.sum():,} in {where} {worst}.",
        code="gaps-filled",
        key="max_gap_hours",
    )
    return np.where(missing, np.where(bridged, line, other_day), values)
