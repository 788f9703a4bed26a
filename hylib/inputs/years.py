"""Find the whole years in a series, and its calendar months.

In goes a regular series or its index. Out come the steps at which its years begin, the series cut
to whole years, or the month of each step.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hylib.types import Array

MIN_DAYS = 360  # This is the shortest span that counts as a year.
_DAY = pd.Timedelta(days=1)


def year_bounds(index: pd.DatetimeIndex) -> list[int]:
    """Return the first step of each whole year and the end of the last, or [0] if there is none.

    Years run between anniversaries of the start, unless the series is an exact count of 365 days.
    """
    steps_per_day = _DAY / (index[1] - index[0])
    steps_per_year = 365 * steps_per_day
    if len(index) % steps_per_year == 0:
        return list(range(0, len(index) + 1, round(steps_per_year)))
    bounds = [0]
    while len(index) - bounds[-1] >= MIN_DAYS * steps_per_day:
        anniversary = index[0] + pd.DateOffset(years=len(bounds))
        bounds.append(int(index.searchsorted(anniversary)))
    return bounds


def whole_years(series: pd.Series, starts: Iterable[pd.Timestamp] = ()) -> pd.Series:
    """Cut a series to its first whole years. One that is under a year is returned as it is.

    The years begin later where that loses no year and meets one of `starts`, or the turn of a month
    within the first day.
    """
    bounds = year_bounds(series.index)
    spare_steps = len(series) - bounds[-1]
    if len(bounds) == 1 or spare_steps == 0:
        return series
    clock = series.index.tz_localize(None)
    candidates = [_month_start(clock[0])]
    candidates += [start.tz_localize(None) for start in starts]
    candidate_steps = clock.searchsorted(pd.DatetimeIndex(candidates))
    first_step = candidate_steps[candidate_steps <= spare_steps].max(initial=0)
    rest = series.iloc[first_step:]
    return rest.iloc[: year_bounds(rest.index)[-1]]


def months(index: pd.DatetimeIndex) -> Array:
    """Number each step's month, from 0. A local year stamped in UTC keeps its local months."""
    clock = index.tz_localize(None)
    to_month_start = _month_start(clock[0]) - clock[0]
    is_in_utc = index[0].utcoffset() == pd.Timedelta(0)
    if is_in_utc and abs(to_month_start) <= pd.Timedelta(hours=14):
        clock = clock + to_month_start
    return clock.month.to_numpy(np.float64) - 1


def label(start: pd.Timestamp) -> int:
    """Return the calendar year in which a span begins. In UTC it may begin some hours early."""
    return int(_month_start(start).year)


def _month_start(time: pd.Timestamp) -> pd.Timestamp:
    """Return the start of a time's month, or of the next if that is within a day."""
    return (time + _DAY).normalize().replace(day=1)
