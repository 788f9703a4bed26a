"""Put series with different steps, years and time zones on one calendar."""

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

#: A year may fall this many days short of the calendar, and a shorter series one day.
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
    steps = {name: _step(name, one) for name, one in series.items()}
    step = step_minutes or math.gcd(*steps.values())
    leader, calendar = next(iter(series.items()))
    index = calendar.index
    if step != steps[leader]:
        count = len(calendar) * steps[leader] // step
        if count < 1:
            raise InputError(f"{leader} is shorter than one step of {step} minutes")
        index = pd.date_range(index[0], periods=count, freq=f"{step}min")
    offsets, notes = _offsets(series)
    values = {}
    for name, one in series.items():
        shift = offsets[name] - offsets[leader]
        first = _start(calendar) + shift
        if (_start(one), steps[name], len(one)) == (first, step, len(index)):
            values[name] = np.ascontiguousarray(one, dtype=np.float64)
            continue
        # Sample on a grid that both series share, then average it up to the step.
        fine = math.gcd(step, steps[name], first - _start(one))
        wanted = first + fine * np.arange(len(index) * step // fine)
        found, said = _find(wanted, fine, name, one, leader)
        sampled = one.to_numpy(dtype=np.float64)[(found - _start(one)) // steps[name]]
        values[name] = sampled.reshape(len(index), -1).mean(axis=1)
        notes += said
        if steps[name] != step:
            how = "held" if steps[name] > step else "averaged"
            notes.append(f"The {steps[name]}-minute {name} is {how} over {step}-minute steps.")
    return Aligned(index, step / 60, values, tuple(notes))


def _step(name: str, series: pd.Series) -> int:
    if not isinstance(series.index, pd.DatetimeIndex) or len(series) < 2:
        raise InputError(f"{name} needs a time index of two steps or more; read it first")
    return round((series.index[1] - series.index[0]).total_seconds() / 60)


def _start(series: pd.Series) -> int:
    return int(series.index[0].tz_localize(None).timestamp()) // 60


def _offsets(series: Mapping[str, pd.Series]) -> tuple[dict[str, int], list[str]]:
    """Each series' clock, in minutes ahead of UTC, and what had to be assumed."""
    known = {
        name: round(one.index[0].utcoffset().total_seconds() / 60)
        for name, one in series.items()
        if one.index.tz is not None
    }
    notes = []
    if len(set(known.values())) > 1:
        clocks = ", ".join(f"{name} in {fixed_zone(offset)}" for name, offset in known.items())
        notes.append(f"Series are matched by the instant: {clocks}.")
    naive = " and ".join(name for name in series if name not in known)
    local = 0
    if naive and known:
        local, reason, sure = _local_offset(series, known)
        notes.append(
            f"With no time zone given, {naive} is taken to be in {fixed_zone(local)}, {reason}."
        )
        if not sure:
            message = f"{notes[-1]} If that is wrong, set {option('timezone')}."
            key = next(f"{name}.timezone" for name in series if name not in known)
            warnings.warn(DataWarning(message, code="timezone-assumed", key=key), stacklevel=3)
    elif naive and len(series) > 1:
        notes.append(f"With no time zones given, {naive} are taken to share one clock.")
    return {name: known.get(name, local) for name in series}, notes


def _local_offset(series: Mapping[str, pd.Series], known: dict[str, int]) -> tuple[int, str, bool]:
    """Local standard time, the evidence for it, and whether that is firm."""
    for name, one in series.items():
        if (offset := one.attrs.get("local_offset_minutes")) is not None:
            return offset, f"the local standard time that {name} states", True
    for name, offset in known.items():
        if offset:
            return offset, f"as {name} is", True
    for name, one in series.items():
        if (longitude := one.attrs.get("longitude")) is not None:
            return 60 * round(longitude / 15), f"going by the longitude of {name}", False
    return 0, f"as {next(iter(known))} is", False


def _find(
    wanted: Minutes, fine: int, name: str, series: pd.Series, leader: str
) -> tuple[Minutes, list[str]]:
    """For each wanted time, the time in `series` that serves for it."""
    start = _start(series)
    end = start + len(series) * _step(name, series)
    span = f"{series.index[0]:%d %b %Y} to {series.index[-1]:%d %b %Y}"
    moved = _other_years(wanted, start, end)
    days_off = np.maximum(-((moved - start) // DAY), 0) - np.maximum((moved - end) // DAY + 1, 0)
    days = (end - start) // DAY
    if np.abs(days_off).max() > (SPARE_DAYS if days >= 359 else 1 if days >= 7 else 0):
        absent = pd.Timestamp(wanted[np.abs(days_off).argmax()], unit="m")
        raise InputError(
            f"{name} runs from {span}, so it has nothing for {absent:%d %B}, which {leader} "
            "needs; give series that cover the same part of the year"
        )
    notes = []
    if (borrowed := moved != wanted).any():
        used = np.unique(_year(moved[borrowed]))
        years = " and ".join(map(str, used)) if len(used) < 3 else f"{used[0]} to {used[-1]}"
        notes.append(
            f"For {borrowed.sum() * fine / 60:,.0f} hours of {leader}, {name} is taken from the "
            f"same date and time in {years}."
        )
    if end - start - len(wanted) * fine > 2 * DAY:
        notes.append(f"Of {name} ({span}), only as much as {leader} covers is used.")
    if days_off.any():
        hours = np.count_nonzero(days_off) * fine / 60
        notes.append(f"For {hours:,.0f} hours that {name} lacks, its nearest day is repeated.")
        warnings.warn(DataWarning(notes[-1], code="day-repeated", key=name), stacklevel=3)
    return moved + days_off * DAY, notes


def _other_years(wanted: Minutes, start: int, end: int) -> Minutes:
    """Move the times that fall outside a span by whole years: into it, or as near as can be."""
    outside = (wanted < start) | (wanted >= end)
    if not outside.any():
        return wanted
    first_year = _year(np.array([start]))[0]
    times = wanted[outside]
    if (~outside).sum() < 0.01 * len(wanted):  # With no real overlap, begin at the span's start.
        shift = first_year - _year(times[:1])
        shift += _add_years(times[:1], shift) < start - DAY
    else:
        shift = np.zeros(1, np.int64)
    # Step through the span's whole years in turn, so that each is used equally.
    years = max(1, (end - start + SPARE_DAYS * DAY) // (365 * DAY))
    shift = (_year(times) + shift - first_year) % years + first_year - _year(times)
    options = np.stack([_add_years(times, shift + turn * years) for turn in (0, 1, -1)])
    distance = np.maximum(np.maximum(start - options, options - end + 1), 0)
    moved = wanted.copy()
    moved[outside] = options[distance.argmin(axis=0), np.arange(len(times))]
    return moved


def _year(times: Minutes) -> Minutes:
    return times.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64) + 1970


def _add_years(times: Minutes, years: Minutes) -> Minutes:
    """The same date and time in another year; 29 February becomes the 28th where it must."""

    def minutes(months: NDArray[np.datetime64]) -> Minutes:
        return months.astype("datetime64[m]").astype(np.int64)

    month = times.astype("datetime64[m]").astype("datetime64[M]")
    target = month + (12 * years).astype("timedelta64[M]")
    moved = minutes(target) + times - minutes(month)
    return np.where(moved >= minutes(target + np.timedelta64(1, "M")), moved - DAY, moved)
