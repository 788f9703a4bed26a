"""Turn stamps on a wall clock into one unbroken clock, without daylight saving."""

from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hylib.inputs.options import option
from hylib.inputs.reading.model import Integers, Mask, Reading, Stamps, clock_text, in_order_once

# One zone for each common rule of daylight saving, to try on stamps that name no zone.
_RULES = (
    "Europe/Brussels", "Europe/London", "Europe/Athens", "America/Chicago", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City",
    "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


@dataclass(frozen=True)
class Clock:
    """Each row's time on a clock that is `offset` minutes ahead of UTC, where that is known."""

    times: Integers
    offset: int | None
    real: Mask  # False for a time that the clocks skipped.

    def faults(self, valued: Mask) -> int:
        """Rows with a value whose time does not exist, or is taken."""
        return int(valued.sum()) - len(in_order_once(self.times[valued & self.real]))


def fixed_zone(offset: int) -> tzinfo:
    return timezone(timedelta(minutes=offset))


def settle(
    stamps: Stamps, valued: Mask, zone: tzinfo | None, leads: tuple[int, ...], reading: Reading
) -> Clock:
    """Put stamps on standard time.

    `leads` are the minutes to go back from a stamp to find the offset that it was written with:
    the hour that ends at a change of the clocks is stamped by the old time or by the new.
    """
    wall = stamps.wall.astype(np.int64)
    real = np.ones(len(wall), dtype=bool)
    if not np.isnan(stamps.offset).any():
        offsets = _mended(wall, stamps.offset.astype(np.int64), reading)
        offset = standard_offset(zone, wall.max()) if zone else int(offsets.min())
        reading.note(f"The stamps carry their offsets; times are given in {fixed_zone(offset)}.")
        return Clock(wall - offsets + offset, offset, real)
    as_written = Clock(wall, standard_offset(zone, wall.max()) if zone else None, real)
    if isinstance(zone, ZoneInfo) and not stamps.standard:
        tried = (_localise(stamps, valued, zone, lead) for lead in leads)
        clock = min(tried, key=lambda each: each.faults(valued))
        reading.note(f"Stamps are in {zone}; times are given in {fixed_zone(clock.offset or 0)}.")
        if skipped := int((valued & ~clock.real).sum()):
            reading.warn(
                f"{skipped} values are dropped, as the clocks of {zone} skip their times. If the "
                f"stamps ignore daylight saving, set {option('timezone')} to an offset.",
                code="skipped-hour-dropped",
                key="timezone",
            )
        return clock
    reading.note(f"Stamps are in {zone}." if zone else "The stamps name no time zone.")
    if as_written.offset != 0 and (times := _undo_saving(stamps, valued, as_written, leads)):
        reading.note("The stamps skip or repeat the hour of daylight saving, which is taken out.")
        return Clock(times.times, as_written.offset, times.real)
    return as_written


def show_ends(
    stamps: Stamps, valued: Mask, zone: tzinfo | None, step: int, reading: Reading
) -> bool:
    """Whether the hour that is repeated in autumn makes sense only if stamps end their steps."""
    if not 0 < valued.sum() - len(in_order_once(stamps.wall[valued])) < 0.05 * valued.sum():
        return False
    unheard = reading.trial()
    starts, ends = (settle(stamps, valued, zone, (x,), unheard).faults(valued) for x in (0, step))
    return starts > 0 == ends


def _mended(wall: Integers, offsets: Integers, reading: Reading) -> Integers:
    """Give a stamp its neighbour's offset, where its own puts it on another row's time."""
    instants, mended = pd.Series(wall - offsets), offsets
    before, after = np.r_[offsets[1], offsets[:-1]], np.r_[offsets[1:], offsets[-2]]
    lone = (offsets != before) & (offsets != after)
    for beside in (before, after) if lone.any() else ():
        free = ~np.isin(wall - beside, instants)
        mended = np.where(lone & free & instants.duplicated(keep=False), beside, mended)
    if len(rows := np.flatnonzero(mended != offsets)):
        written, meant = (fixed_zone(int(x[rows[0]])) for x in (offsets, mended))
        reading.warn(
            f"The stamp {clock_text(wall[rows[0]])} has the offset of {written}, which would "
            f"repeat a time and leave a gap; it is read as {meant}, like its neighbour."
            + f" So are {len(rows) - 1:,} more."
            * (len(rows) > 1),
            code="offset-corrected",
        )
    return mended


def standard_offset(zone: tzinfo, time: int | np.integer | None = None) -> int:
    """The zone's offset in winter, whichever the hemisphere."""
    year = 2019 if time is None else pd.Timestamp(int(time), unit="m").year
    offsets = (pd.Timestamp(year, month, 15, tz=zone).utcoffset() for month in (1, 7))
    return round(min(offsets).total_seconds() / 60)


def _localise(stamps: Stamps, valued: Mask, zone: ZoneInfo, lead: int) -> Clock:
    wall = stamps.wall.astype(np.int64)
    # Unless it is marked, the first pass of a repeated hour is the one that the file gives first.
    falling = np.median(np.diff(wall)) < 0
    again = pd.Series(wall).duplicated(keep="last" if falling else "first").to_numpy()
    flagged = (stamps.repeat == 1).any()
    second = np.where(np.isnan(stamps.repeat) | (not flagged), again, stamps.repeat == 1)
    index = pd.DatetimeIndex((wall - lead).astype("datetime64[m]").astype("datetime64[s]"))
    real = ~index.tz_localize(zone, ambiguous=~second, nonexistent="NaT").isna()
    # In spring some number the hours by the new time, and so leave out the hour before instead.
    real[~real] = ~np.isin(wall[~real] - 60, wall[valued]) & valued[~real]
    local = index.tz_localize(zone, ambiguous=~second, nonexistent=pd.Timedelta(hours=-1))
    utc = local.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)
    offset = standard_offset(zone, wall.max())
    return Clock(utc + lead + offset, offset, real)


def _undo_saving(
    stamps: Stamps, valued: Mask, as_written: Clock, leads: tuple[int, ...]
) -> Clock | None:
    """Standard time, if some rule of daylight saving explains an hour skipped or repeated."""
    written = np.sort(as_written.times[valued])
    steps = np.diff(written)
    faults = as_written.faults(valued)
    skips = steps == np.median(steps) + 60
    if stamps.standard or not (faults or skips.any()):
        return None
    for name in _RULES:
        tried = (_localise(stamps, valued, ZoneInfo(name), lead) for lead in leads)
        clock = min(tried, key=lambda each: each.faults(valued))
        if clock.real[valued].all():
            closed = np.diff(np.sort(clock.times[valued]))[skips] == np.median(steps)
            if clock.faults(valued) < faults or (closed.any() and not faults):
                return clock
    return None
