"""Put series with different steps, years and time zones on one calendar.

In go series by name, as the readers give them. The first is the *leader*, whose calendar the others
follow. Out come their values on one index, and notes on how they were matched.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hylib.errors import DataWarning, InputError
from hylib.inputs.options import option
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.model import DAY
from hylib.types import Array

#: A series of a year may lack this many days of the leader's calendar.
SPARE_DAYS = 6

Minutes = NDArray[np.int64]  # Whole minutes since 1970, on a series' own clock.


@dataclass(frozen=True)
class Aligned:
    """Series on one index of interval starts, and sentences on how they were matched."""

    index: pd.DatetimeIndex
    step_hours: float
    values: dict[str, Array]
    notes: tuple[str, ...]


def align(series: Mapping[str, pd.Series], step_minutes: int | None = None) -> Aligned:
    """Match series, as the readers give them, to the calendar of the first.

    The step is the finest among them unless `step_minutes` is given: a coarser series is held
    through its step, and a finer one is averaged. Series with time zones are matched by the
    instant; one without is taken to be in local standard time. Dates that a series lacks come
    from the same date in a year that it has, and 28 February serves for a missing leap day.
    """
    steps = {name: _step_minutes(name, member) for name, member in series.items()}
    step = step_minutes or math.gcd(*steps.values())
    leader = next(iter(series))
    index = _shared_index(leader, series[leader], step)
    offsets, notes = _clock_offsets(series)

    values = {}
    for name, member in series.items():
        own_start = _start(member)
        own_step = steps[name]
        # This is the start of the leader, on this series' clock.
        start = _start(series[leader]) + offsets[name] - offsets[leader]
        if own_start == start and own_step == step and len(member) == len(index):
            values[name] = np.ascontiguousarray(member, dtype=np.float64)
            continue

        # Sample at a step that both series share, then average the samples within each step.
        sample_step = math.gcd(step, own_step, start - own_start)
        wanted = start + sample_step * np.arange(len(index) * step // sample_step)
        times, time_notes = _serving_times(wanted, sample_step, name, member, leader)
        samples = member.to_numpy(dtype=np.float64)[(times - own_start) // own_step]
        values[name] = samples.reshape(len(index), -1).mean(axis=1)
        notes += time_notes
        if own_step != step:
            how = "held" if own_step > step else "averaged"
            notes.append(f"The {own_step}-minute {name} is {how} over {step}-minute steps.")
    return Aligned(index, step / 60, values, tuple(notes))


def _step_minutes(name: str, series: pd.Series) -> int:
    if not isinstance(series.index, pd.DatetimeIndex) or len(series) < 2:
        raise InputError(f"{name} needs a time index of two steps or more; read it first")
    return round((series.index[1] - series.index[0]).total_seconds() / 60)


def _start(series: pd.Series) -> int:
    """Return the first stamp, in minutes since 1970 on the series' own clock."""
    return int(series.index[0].tz_localize(None).timestamp()) // 60


def _shared_index(leader: str, series: pd.Series, step: int) -> pd.DatetimeIndex:
    """Divide the span of the leader into steps of `step` minutes."""
    own_step = _step_minutes(leader, series)
    if step == own_step:
        return series.index
    count = len(series) * own_step // step
    if count < 1:
        raise InputError(f"{leader} is shorter than one step of {step} minutes")
    return pd.date_range(series.index[0], periods=count, freq=f"{step}min")


def _clock_offsets(series: Mapping[str, pd.Series]) -> tuple[dict[str, int], list[str]]:
    """Return each series' clock in minutes ahead of UTC, and notes on what had to be assumed."""
    known = {
        name: round(member.index[0].utcoffset().total_seconds() / 60)
        for name, member in series.items()
        if member.index.tz is not None
    }
    notes = []
    if len(set(known.values())) > 1:
        clocks = ", ".join(f"{name} in {fixed_zone(offset)}" for name, offset in known.items())
        notes.append(f"Series are matched by the instant: {clocks}.")

    unzoned = [name for name in series if name not in known]
    names = " and ".join(unzoned)
    local = 0
    if names and known:
        local, reason, is_sure = _local_offset(series, known)
        note = f"With no time zone given, {names} is taken to be in {fixed_zone(local)}, {reason}."
        notes.append(note)
        if not is_sure:
            message = f"{note} If that is wrong, set {option('timezone')}."
            key = f"{unzoned[0]}.timezone"
            warnings.warn(DataWarning(message, code="timezone-assumed", key=key), stacklevel=3)
    elif names and len(series) > 1:
        notes.append(f"With no time zones given, {names} are taken to share one clock.")
    return {name: known.get(name, local) for name in series}, notes


def _local_offset(series: Mapping[str, pd.Series], known: dict[str, int]) -> tuple[int, str, bool]:
    """Return local standard time in minutes ahead of UTC, the evidence, and whether it is firm."""
    for name, member in series.items():
        offset = member.attrs.get("local_offset_minutes")
        if offset is not None:
            return offset, f"the local standard time that {name} states", True
    for name, offset in known.items():
        if offset != 0:
            return offset, f"as {name} is", True
    for name, member in series.items():
        longitude = member.attrs.get("longitude")
        if longitude is not None:
            return 60 * round(longitude / 15), f"going by the longitude of {name}", False
    return 0, f"as {next(iter(known))} is", False


def _serving_times(
    wanted: Minutes, sample_step: int, name: str, series: pd.Series, leader: str
) -> tuple[Minutes, list[str]]:
    """For each wanted time, find the time in `series` that serves for it. Notes say how.

    A time that the series lacks is moved by whole years and then, if need be, by whole days.
    """
    start = _start(series)
    end = start + len(series) * _step_minutes(name, series)
    span = f"{series.index[0]:%d %b %Y} to {series.index[-1]:%d %b %Y}"
    moved = _move_by_years(wanted, start, end)
    days_to_move = _days_into_span(moved, start, end)
    if np.abs(days_to_move).max() > _days_allowed_short((end - start) // DAY):
        absent = pd.Timestamp(wanted[np.abs(days_to_move).argmax()], unit="m")
        raise InputError(
            f"{name} runs from {span}, so it has nothing for {absent:%d %B}, which {leader} "
            "needs; give series that cover the same part of the year"
        )

    notes = []
    is_moved = moved != wanted
    if is_moved.any():
        hours = is_moved.sum() * sample_step / 60
        notes.append(
            f"For {hours:,.0f} hours of {leader}, {name} is taken from the same date and time in "
            f"{_years_text(moved[is_moved])}."
        )
    unused_minutes = end - start - len(wanted) * sample_step
    if unused_minutes > 2 * DAY:
        notes.append(f"Of {name} ({span}), only as much as {leader} covers is used.")
    if days_to_move.any():
        hours = np.count_nonzero(days_to_move) * sample_step / 60
        note = f"For {hours:,.0f} hours that {name} lacks, its nearest day is repeated."
        notes.append(note)
        warnings.warn(DataWarning(note, code="day-repeated", key=name), stacklevel=3)
    return moved + days_to_move * DAY, notes


def _days_into_span(times: Minutes, start: int, end: int) -> NDArray[np.int64]:
    """Count the whole days that would move each time into a span: forward, or back if negative."""
    days_early = np.maximum(-((times - start) // DAY), 0)
    days_late = np.maximum((times - end) // DAY + 1, 0)
    return days_early - days_late


def _days_allowed_short(days: int) -> int:
    """Return how many days a series of this length may lack, for its nearest day to be repeated."""
    if days >= 365 - SPARE_DAYS:
        return SPARE_DAYS
    if days >= 7:
        return 1
    return 0


def _years_text(times: Minutes) -> str:
    """Name the years of these times, as in "2019 and 2020" or "2015 to 2020"."""
    years = np.unique(_year(times))
    if len(years) < 3:
        return " and ".join(map(str, years))
    return f"{years[0]} to {years[-1]}"


def _move_by_years(wanted: Minutes, start: int, end: int) -> Minutes:
    """Move the times that fall outside a span by whole years: into it, or as near as can be."""
    is_outside = (wanted < start) | (wanted >= end)
    if not is_outside.any():
        return wanted
    times = wanted[is_outside]
    first_year = _year(np.array([start]))[0]
    years = _year(times)

    # With no real overlap, the wanted times begin at the span's start, or as soon after as can be.
    first_shift = 0
    if np.count_nonzero(~is_outside) < 0.01 * len(wanted):
        first_shift = first_year - years[0]
        if _add_years(times[:1], np.array([first_shift]))[0] < start - DAY:
            first_shift += 1

    # Step through the span's whole years in turn, so that each is used equally.
    years_in_span = max(1, (end - start + SPARE_DAYS * DAY) // (365 * DAY))
    target_years = first_year + (years + first_shift - first_year) % years_in_span
    shift = target_years - years

    # A span may begin within a year, so a date may be in it only one round later or earlier.
    candidates = np.stack(
        [_add_years(times, shift + rounds * years_in_span) for rounds in (0, 1, -1)]
    )
    minutes_outside = np.maximum(np.maximum(start - candidates, candidates - end + 1), 0)
    nearest = minutes_outside.argmin(axis=0)
    moved = wanted.copy()
    moved[is_outside] = candidates[nearest, np.arange(len(times))]
    return moved


def _year(times: Minutes) -> Minutes:
    return times.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64) + 1970


def _add_years(times: Minutes, years: Minutes) -> Minutes:
    """Return the same date and time in another year. 29 February becomes the 28th where it must."""
    month = times.astype("datetime64[m]").astype("datetime64[M]")
    target_month = month + (12 * years).astype("timedelta64[M]")
    moved = _month_start(target_month) + times - _month_start(month)
    overruns_month = moved >= _month_start(target_month + np.timedelta64(1, "M"))
    return np.where(overruns_month, moved - DAY, moved)


def _month_start(months: NDArray[np.datetime64]) -> Minutes:
    return months.astype("datetime64[m]").astype(np.int64)
