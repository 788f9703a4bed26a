"""Fill the short gaps in a `Timeline`, and give it as a Series.

Values on regular steps go in, with NaN where one is missing. A Series without gaps comes out.
"""

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.model import DAY, Reading, clock_text, runs
from hylib.inputs.reading.timeline import Timeline
from hylib.types import Array

MAX_GAP_HOURS = 24
#: Gaps up to this many minutes are bridged by a straight line. Longer ones copy the day before.
_LONGEST_BRIDGED = 120
#: The largest share of a series that is made up, unless the user has allowed for gaps.
_MOST_FILLED = 0.1


def fill_gaps(values: Array, line: Timeline, reading: Reading) -> pd.Series:
    """The values on the line's steps, with short gaps filled and long empty ends cut off."""
    given = reading.options.max_gap_hours
    allowed_hours = MAX_GAP_HOURS if given is None else given
    allowed_steps = allowed_hours * 60 / line.step

    cut_from_start = _long_empty_start(values, allowed_steps)
    cut_from_end = _long_empty_start(values[::-1], allowed_steps)
    if cut_from_start or cut_from_end:
        reading.warn(
            f"{cut_from_start + cut_from_end:,} steps without values at the start or end are left "
            "out.",
            code="empty-ends-dropped",
            key="max_gap_hours",
        )
    values = values[cut_from_start : len(values) - cut_from_end]
    start = line.start + cut_from_start * line.step

    if np.isnan(values).any():
        values = _filled(values, start, line.step, allowed_steps, reading)
    zone = None if line.offset is None else fixed_zone(line.offset)
    first = pd.Timestamp(start, unit="m", tz=None).tz_localize(zone)
    return pd.Series(values, pd.date_range(first, periods=len(values), freq=f"{line.step}min"))


def _long_empty_start(values: Array, allowed_steps: float) -> int:
    """The steps before the first value, or 0 if they are few enough to fill."""
    empty_steps = int(np.isnan(values).argmin())
    return empty_steps if empty_steps > allowed_steps else 0


def _filled(values: Array, start: int, step: int, allowed_steps: float, reading: Reading) -> Array:
    missing = np.isnan(values)
    run_starts, run_lengths = runs(missing)
    is_gap = missing[run_starts]
    gap_starts = run_starts[is_gap]
    gap_lengths = run_lengths[is_gap]
    longest_from = clock_text(start + gap_starts[gap_lengths.argmax()] * step)
    longest = f"{gap_lengths.max() * step / 60:,.4g} h from {longest_from}"
    if gap_lengths.max() > allowed_steps:
        raise reading.error(
            f"there are no values for {longest}, and gaps over {allowed_steps * step / 60:g} h are "
            f"not filled; correct the file, or raise {option('max_gap_hours')}"
        )
    other_day = _from_another_day(values, start, step, reading)
    if missing.mean() > _MOST_FILLED and reading.options.max_gap_hours is None:
        raise reading.error(
            f"{missing.mean():.0%} of the steps have no value, the longest gap being {longest}; "
            f"correct the file, or set {option('max_gap_hours')} to have them filled"
        )

    gaps = "one gap of" if len(gap_lengths) == 1 else f"{len(gap_lengths):,} gaps, the longest"
    reading.warn(
        f"Missing steps are filled: {missing.sum():,} in {gaps} {longest}.",
        code="gaps-filled",
        key="max_gap_hours",
    )
    places = np.arange(len(values))
    straight_line = np.interp(places, places[~missing], values[~missing])
    is_short = np.repeat(run_lengths, run_lengths) * step <= _LONGEST_BRIDGED
    filling = np.where(is_short | np.isnan(other_day), straight_line, other_day)
    return np.where(missing, filling, values)


def _from_another_day(values: Array, start: int, step: int, reading: Reading) -> Array:
    """Each step's value at that time on the last day that has one, or else on the next."""
    time_of_day = np.arange(len(values)) * step % DAY
    by_time_of_day = pd.Series(values).groupby(time_of_day)
    other_day = by_time_of_day.ffill().fillna(by_time_of_day.bfill()).to_numpy()
    never_given = np.isnan(other_day)
    if len(values) * step > 7 * DAY and never_given.any():
        first = clock_text(start + int(never_given.argmax()) * step)
        raise reading.error(
            f"there is no value at {first}, nor at that time on any other day; add those rows, "
            "with 0 if a solar farm's nights are left out"
        )
    return other_day
