"""Put stamps on standard time, which is one unbroken clock without daylight saving.

`Stamps` go in, as they were written. A `Clock` comes out, with one time a row in minutes since
1970. Throughout, `has_value` marks the rows that hold a value: publishers often keep an empty row
for the hour that the clocks skip, and that is no fault.
"""

from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.model import Integers, Mask, Reading, Stamps, clock_text, in_order_once

# One zone for each common rule of daylight saving, to try on stamps that name no zone.
_SAVING_RULES = (
    "Europe/Brussels", "Europe/London", "Europe/Athens", "America/Chicago", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City",
    "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


@dataclass(frozen=True)
class Clock:
    """Each row's time on a clock that is `offset` minutes ahead of UTC, where that is known."""

    times: Integers
    offset: int | None
    exists: Mask  # False for a time that the clocks skipped.

    def faults(self, has_value: Mask) -> int:
        """The number of values whose time does not exist, or belongs to another row."""
        distinct_times = in_order_once(self.times[has_value & self.exists])
        return int(has_value.sum()) - len(distinct_times)


def fixed_zone(offset: int) -> tzinfo:
    """The time zone that is always so many minutes ahead of UTC."""
    return timezone(timedelta(minutes=offset))


def standard_offset(zone: tzinfo, time: int | np.integer | None = None) -> int:
    """The zone's minutes ahead of UTC in winter, whichever the hemisphere, in that time's year."""
    year = 2019 if time is None else pd.Timestamp(int(time), unit="m").year
    january = pd.Timestamp(year, 1, 15, tz=zone).utcoffset()
    july = pd.Timestamp(year, 7, 15, tz=zone).utcoffset()
    return round(min(january, july).total_seconds() / 60)


def to_standard_time(
    stamps: Stamps,
    has_value: Mask,
    zone: tzinfo | None,
    lookbacks: tuple[int, ...],
    reading: Reading,
) -> Clock:
    """Put stamps on standard time: by their own offsets, else by the zone, else by their pattern.

    A lookback is the minutes from a stamp back to the moment whose offset it was written with.
    The hour that ends as the clocks change may be stamped by the old time, which is a lookback of
    one step, or by the new, which is 0. Of the `lookbacks`, the one with fewest faults is used.
    """
    if not np.isnan(stamps.offset).any():
        return _by_own_offsets(stamps, zone, reading)
    if isinstance(zone, ZoneInfo) and not stamps.standard:
        return _by_named_zone(stamps, has_value, zone, lookbacks, reading)

    wall = stamps.wall.astype(np.int64)
    offset = standard_offset(zone, wall.max()) if zone else None
    as_written = Clock(wall, offset, exists=np.ones(len(wall), dtype=bool))
    reading.note(f"Stamps are in {zone}." if zone else "The stamps name no time zone.")
    if offset == 0 or stamps.standard:
        return as_written
    without_saving = _without_daylight_saving(stamps, has_value, as_written, lookbacks)
    if without_saving is None:
        return as_written
    reading.note("The stamps skip or repeat the hour of daylight saving, which is taken out.")
    return Clock(without_saving.times, offset, without_saving.exists)


def repeats_show_end_stamps(
    stamps: Stamps, has_value: Mask, zone: tzinfo | None, step: int, reading: Reading
) -> bool:
    """Whether the hour that is repeated in autumn makes sense only if stamps end their steps."""
    repeats = has_value.sum() - len(in_order_once(stamps.wall[has_value]))
    if not 0 < repeats < 0.05 * has_value.sum():
        return False
    as_starts = to_standard_time(stamps, has_value, zone, (0,), reading.trial())
    as_ends = to_standard_time(stamps, has_value, zone, (step,), reading.trial())
    return as_starts.faults(has_value) > 0 and as_ends.faults(has_value) == 0


def _by_own_offsets(stamps: Stamps, zone: tzinfo | None, reading: Reading) -> Clock:
    wall = stamps.wall.astype(np.int64)
    offsets = _corrected_offsets(wall, stamps.offset.astype(np.int64), reading)
    standard = standard_offset(zone, wall.max()) if zone else int(offsets.min())
    reading.note(f"The stamps carry their offsets; times are given in {fixed_zone(standard)}.")
    return Clock(wall - offsets + standard, standard, exists=np.ones(len(wall), dtype=bool))


def _corrected_offsets(wall: Integers, offsets: Integers, reading: Reading) -> Integers:
    """Give a stamp its neighbour's offset, where its own puts it on another row's time."""
    above = np.r_[offsets[1], offsets[:-1]]
    below = np.r_[offsets[1:], offsets[-2]]
    is_lone = (offsets != above) & (offsets != below)
    if not is_lone.any():
        return offsets

    instants = pd.Series(wall - offsets)
    clashes = instants.duplicated(keep=False).to_numpy()
    corrected = offsets
    for neighbour in (above, below):
        is_free = ~np.isin(wall - neighbour, instants)
        corrected = np.where(is_lone & clashes & is_free, neighbour, corrected)

    changed = np.flatnonzero(corrected != offsets)
    if len(changed):
        row = changed[0]
        sentence = (
            f"The stamp {clock_text(wall[row])} has the offset of {fixed_zone(int(offsets[row]))}, "
            "which would repeat a time and leave a gap; it is read as "
            f"{fixed_zone(int(corrected[row]))}, like its neighbour."
        )
        if len(changed) > 1:
            sentence += f" So are {len(changed) - 1:,} more."
        reading.warn(sentence, code="offset-corrected")
    return corrected


def _by_named_zone(
    stamps: Stamps, has_value: Mask, zone: ZoneInfo, lookbacks: tuple[int, ...], reading: Reading
) -> Clock:
    clock = _best_clock(stamps, has_value, zone, lookbacks)
    reading.note(f"Stamps are in {zone}; times are given in {fixed_zone(clock.offset or 0)}.")
    skipped = int((has_value & ~clock.exists).sum())
    if skipped:
        reading.warn(
            f"{skipped} values are dropped, as the clocks of {zone} skip their times. If the "
            f"stamps ignore daylight saving, set {option('timezone')} to an offset.",
            code="skipped-hour-dropped",
            key="timezone",
        )
    return clock


def _best_clock(
    stamps: Stamps, has_value: Mask, zone: ZoneInfo, lookbacks: tuple[int, ...]
) -> Clock:
    clocks = (_localise(stamps, has_value, zone, lookback) for lookback in lookbacks)
    return min(clocks, key=lambda clock: clock.faults(has_value))


def _localise(stamps: Stamps, has_value: Mask, zone: ZoneInfo, lookback: int) -> Clock:
    """The stamps in the zone's standard time, if they follow its daylight saving."""
    wall = stamps.wall.astype(np.int64)
    index = pd.DatetimeIndex((wall - lookback).astype("datetime64[m]").astype("datetime64[s]"))
    first_pass = ~_is_second_pass(wall, stamps)

    # In spring some number the hours by the new time, and so leave out the hour before the one
    # that the clocks skip. A value in the skipped hour then belongs to that hour before.
    skipped = index.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT").isna()
    hour_before_is_free = ~np.isin(wall[skipped] - 60, wall[has_value])
    exists = ~skipped
    exists[skipped] = has_value[skipped] & hour_before_is_free

    local = index.tz_localize(zone, ambiguous=first_pass, nonexistent=pd.Timedelta(hours=-1))
    utc = local.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)
    offset = standard_offset(zone, wall.max())
    return Clock(utc + lookback + offset, offset, exists)


def _is_second_pass(wall: Integers, stamps: Stamps) -> Mask:
    """Which rows are in the second pass of a repeated hour: as marked, or else by their order."""
    newest_first = np.median(np.diff(wall)) < 0
    by_order = pd.Series(wall).duplicated(keep="last" if newest_first else "first").to_numpy()
    is_marked = stamps.repeat == 1
    if not is_marked.any():
        return by_order
    return np.where(np.isnan(stamps.repeat), by_order, is_marked)


def _without_daylight_saving(
    stamps: Stamps, has_value: Mask, as_written: Clock, lookbacks: tuple[int, ...]
) -> Clock | None:
    """Standard time, if some rule of daylight saving explains an hour skipped or repeated."""
    steps = np.diff(np.sort(as_written.times[has_value]))
    usual_step = np.median(steps)
    skips_an_hour = steps == usual_step + 60
    faults = as_written.faults(has_value)
    if not faults and not skips_an_hour.any():
        return None
    for name in _SAVING_RULES:
        clock = _best_clock(stamps, has_value, ZoneInfo(name), lookbacks)
        if not clock.exists[has_value].all():
            continue
        if faults:
            explains = clock.faults(has_value) < faults
        else:
            new_steps = np.diff(np.sort(clock.times[has_value]))
            explains = bool((new_steps[skips_an_hour] == usual_step).any())
        if explains:
            return clock
    return None
