"""Put a weather table's columns on one index of regular steps."""

import calendar
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError, nearest
from hylib.inputs.options import option, parse_options, parse_zone
from hylib.inputs.reading import basis, gaps, headers, timeline, undated
from hylib.inputs.reading.clocks import fixed_zone
from hylib.inputs.reading.containers import name_of
from hylib.inputs.reading.model import (
    DAY,
    Column,
    Reading,
    Stamps,
    Table,
    headed,
    listing,
    new_year,
    placed,
)
from hylib.inputs.reading.numbers import parse_numbers
from hylib.inputs.reading.publishers import Publisher, find_publisher
from hylib.inputs.reading.stamps import local_offset, read_stamps
from hylib.inputs.reading.timing import is_timing
from hylib.inputs.weather import components, sun, units, values
from hylib.inputs.weather.formats import PLACE, Facts, open_weather
from hylib.inputs.weather.variables import DHI, DNI, GHI, PRESSURE, TEMPERATURE, WIND, Variable

#: What each kind of farm uses. It cannot do without the first.
_USES = {"solar": (GHI, DNI, DHI, TEMPERATURE, WIND), "wind": (WIND, TEMPERATURE, PRESSURE)}
_NOMINAL_YEAR = 2019


def read_weather(
    source: Any,
    farm: str = "solar",
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation_m: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The weather that a "solar" or "wind" farm needs, on a regular index of interval starts.

    `source` is a path, a glob or a DataFrame, and `options` are those of `ReadOptions`; `column`
    and `unit` are for the global irradiance or the wind speed. Of the columns `ghi`, `dni`, `dhi`
    (W/m²), `temp_air` (°C), `pressure` (Pa) and `wind_speed` (m/s), those found are given; a name
    ends in the height where that is known, as in `wind_speed_100m`. `attrs` is as for
    `read_generation`, with the place and, for solar, `sun_minutes` for `hylib.pv.ac_output`.
    """
    if farm not in _USES:
        raise InputError(f"farm must be 'solar' or 'wind', not {farm!r}")
    reading = Reading(name_of(source), parse_options(options))
    table, facts = open_weather(source, reading)
    publisher = find_publisher(table)
    given = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation_m}
    facts = _placed(facts, table, given, reading)
    if farm == "solar":
        table = components.with_horizontal_light(table, reading)
    else:
        table = components.with_wind_speeds(table, reading)
    columns = _columns(table, _USES[farm], facts, reading)
    line, facts = _timeline(table, list(columns.values()), facts, publisher, reading)
    weather = _gathered(table, columns, line, _USES[farm][0], reading)
    found: dict[str, Any] = {key: getattr(facts, key) for key in PLACE}
    if facts.local_zone is not None:
        found["local_offset_minutes"] = round(facts.local_zone * 60)
    earlier = getattr(source, "attrs", {})
    years = line.real_years if facts.real_years is None else facts.real_years
    found["calendar_years"] = basis.calendar_years(weather.index) if years is None else years
    found |= weather.attrs
    if facts.format or publisher.name:  # Its units are known, whether or not it states them.
        found["unit_stated"] = True
    found |= basis.inherited(earlier, found)
    if not found["unit_stated"]:
        reading.note(
            f"With none stated, the unit is {found['unit']}; if not, set {option('unit')}."
        )
    weather.attrs = {"data": earlier.get("data", "user")}
    weather.attrs["step_minutes"] = line.step
    weather.attrs |= {key: value for key, value in found.items() if value is not None}
    if farm == "solar":
        weather = sun.fit_to_daylight(weather, facts, reading)
    else:
        weather = sun.zone_by_warmth(weather, facts, reading)
    _check_zeros(weather, farm, reading)
    weather.attrs["notes"] = tuple(reading.notes)
    reading.issue_warnings(stacklevel=2)
    return weather


def _check_zeros(weather: pd.DataFrame, farm: str, reading: Reading) -> None:
    """Some loggers write 0 for a gap. Only a polar night has whole days of it."""
    if farm == "solar" and abs(weather.attrs["latitude"]) > 63:
        return
    needed = _USES[farm][0]
    days = weather.filter(regex=f"^{needed.name}").resample("D").max().iloc[1:-1]
    if (idle := (days == 0).any(axis=1)).any():
        sentence = (
            f"The {needed.meaning} is 0 for all of {idle.sum():,} days, the first being "
            f"{idle.idxmax():%Y-%m-%d}; if that marks missing values, the output is too low."
        )
        if idle.mean() > 0.01:
            reading.warn(sentence, code="days-of-zeros")
        else:
            reading.note(sentence)


def _placed(facts: Facts, table: Table, given: dict[str, Any], reading: Reading) -> Facts:
    """The place: as the user gives it, else as the file's header or its columns do."""
    place = {}
    for key, names in PLACE.items():
        stated = getattr(facts, key)
        for column in table.columns:
            if (
                stated is None
                and column.kind == "number"
                and column.named(f"({names})( deg| m| ft)?")
            ):
                found = pd.Series(parse_numbers(table, column, reading)[0]).dropna().unique()
                if len(found) > 1 and key != "elevation_m":
                    raise reading.error(f"column {column.title} has several places; keep one")
                if len(found) == 1:
                    stated = units.in_metres(float(found[0]), column.heading)
        if key == "longitude" and stated is not None and 180 < stated <= 360:
            stated -= 360
        place[key] = stated if given[key] is None else given[key]
        if key != "elevation_m" and place[key] is not None:
            if not abs(place[key]) <= (limit := 90 if key == "latitude" else 180):
                raise reading.error(f"{key} is {place[key]:g}, but must lie within ±{limit}")
            if stated is not None and abs(stated - place[key]) > 0.5:
                reading.warn(
                    f"The file's {key} is {stated:g}, but {place[key]:g} is used.",
                    code="file-overridden",
                    key=key,
                )
    if not -450 < (place["elevation_m"] or 0) < 7000:  # A fill value.
        place["elevation_m"] = None
    return replace(facts, **place)


def _columns(
    table: Table, used: tuple[Variable, ...], facts: Facts, reading: Reading
) -> dict[tuple[Variable, str], Column]:
    """The columns to read, by their variable and the name that each will have."""
    offered = [x for x in table.columns if x.kind not in ("date", "time") and not is_timing(x)]
    chosen: dict[tuple[Variable, str], Column] = {}
    for variable in used:
        found = [x for x in offered if variable.heads(x.heading) and x.kind != "text"]
        if variable is used[0] and reading.options.column is not None:
            found = [_named(offered, reading)]
            if variable is GHI:
                components.refuse_tilted_light(table, found, reading)
        for column in found:
            height = units.height_of(column.heading)
            if variable is WIND:
                height = height or facts.wind_height_m
            elif variable not in (TEMPERATURE, PRESSURE) or (height or 0) <= 10:
                height = None
            name = variable.name + (f"_{height:g}m" if height else "")
            first = chosen.setdefault((variable, name), column)
            if first != column and variable is used[0]:
                raise reading.error(
                    f"{first.title} and {column.title} could each be the {variable.meaning}; set "
                    f"{option('column')} to one"
                )
    if not _enough({variable for variable, _ in chosen}, used[0]):
        if used[0] is GHI:
            components.refuse_tilted_light(table, offered, reading)
        raise reading.error(
            f"no column holds {used[0].meaning}; head one {used[0].name}, or name it in "
            f"{option('column')}. The columns are {listing((x.title for x in table.columns), 20)}"
        )
    return chosen


def _enough(found: set[Variable], needed: Variable) -> bool:
    return needed in found or {DNI, DHI} <= found


def _named(columns: list[Column], reading: Reading) -> Column:
    """The column that the `column` option names, by heading, number or letter."""
    term = str(reading.options.column).strip()
    found = headed(columns, term) or placed(columns, term)
    if len(found) > 1:
        titles = listing(column.title for column in found)
        raise reading.error(f"{term!r} could be any of {titles}; set {option('column')} to one")
    if found:
        return found[0]
    hint = f"; did you mean {nearest(term, (x.heading for x in columns))!r}?" if columns else ""
    raise reading.error(f"{option('column')} is {term!r}, which names no column of values{hint}")


def _timeline(
    table: Table, columns: list[Column], facts: Facts, publisher: Publisher, reading: Reading
) -> tuple[timeline.Timeline, Facts]:
    """Regular steps whose values are the table's rows, and what the stamps add to the facts."""
    # Equal rows get one number, so that a row that is repeated is not taken for a clash.
    cells = table.cells[[column.position for column in columns]]
    codes = pd.factorize(pd.util.hash_pandas_object(cells, index=False).to_numpy())[0]
    rows = np.unique(codes, return_index=True)[1][codes].astype(float)
    stamps = read_stamps(table, reading)
    zone: tzinfo | None = fixed_zone(round(facts.zones[0] * 60)) if facts.zones else None
    if stamps and not zone:
        zone = headers.stated_zone(table, stamps.column, publisher)
    if stamps and not np.isnan(stamps.offset).any():
        zone = None
    if given := reading.options.timezone:
        if zone and str(zone) != str(parse_zone(given)):
            reading.warn(
                f"The file's clock is {zone}, but {option('timezone')} is used.",
                code="file-overridden",
                key="timezone",
            )
        zone, facts = parse_zone(given), replace(facts, zones=())

    if not stamps:
        line = undated.from_count(rows, table, zone, reading)
        days = len(line.values) * line.step / DAY
        if 1900 < (year := int(facts.year or 0)) < 2200 and days == 365 + calendar.isleap(year):
            reading.notes[-1] = f"The rows are {line.step}-minute steps from 1 January {year}."
            line = replace(line, start=new_year(year), real_years=(year,))
        elif 1900 < year < 2200 and days == 365:  # a leap year without 29 February
            line = replace(line, real_years=(year,))
        return line, facts
    marks = stamps.marks or facts.stamps
    if publisher.name == "ERA5" and any(column.named("ssrd") for column in table.columns):
        marks = marks or "end"  # Its irradiance is the sum over the hour before the stamp.
    stamps = replace(stamps, marks=marks)
    stamps = _typical(stamps, reading)
    line = timeline.from_stamps(rows, table, stamps, zone, publisher.stamps, reading)
    # A stamp within its step, such as 12:30, is the moment of its irradiance.
    if within := (np.nanmin(stamps.wall) - line.start) % line.step:
        facts = replace(facts, sun_hours=within / 60)
    if (local := local_offset(table, stamps, reading)) is not None:
        facts = replace(facts, local_zone=local / 60)
    return _leap_days(line, reading), facts


def _typical(stamps: Stamps, reading: Reading) -> Stamps:
    """Put a typical year's months in one year, even where some of its rows are missing."""
    lead = int(stamps.marks == "end")  # Midnight then belongs to the day before.
    times = pd.to_datetime(stamps.wall - lead, unit="m")
    years = pd.Series(times.year).groupby(times.month).nunique()
    if times.year.nunique() < 3 or years.max() > 1 or _is_leap_day(times).any():
        return stamps
    reading.note("The months are from different years, and are put in one nominal year.")
    days = times.day_of_year - 1 - (times.is_leap_year & (times.month > 2))
    wall = new_year(_NOMINAL_YEAR) + days.to_numpy() * DAY + (stamps.wall - lead) % DAY + lead
    return replace(stamps, wall=wall, nominal=True)


def _leap_days(line: timeline.Timeline, reading: Reading) -> timeline.Timeline:
    """Weather files often leave out 29 February, which is then no gap."""
    times = pd.to_datetime(line.start + line.step * np.arange(len(line.values)), unit="m")
    leap = _is_leap_day(times)
    if not leap.any() or not np.isnan(line.values[leap]).all() or leap[0]:
        return line
    hours = np.broadcast_to(line.hours, leap.shape)
    if times[0].year == times[-1].year:
        reading.note(f"{times[0].year} has no 29 February here, so it is put in a nominal year.")
        start = line.start - new_year(times[0].year) + new_year(_NOMINAL_YEAR)
        if line.real_years is None:
            line = replace(line, real_years=(times[0].year,))
        return replace(line, start=start, values=line.values[~leap], hours=hours[~leap])
    reading.note("29 February is left out, and repeats the 28th.")
    return replace(line, values=np.where(leap, np.roll(line.values, DAY // line.step), line.values))


def _is_leap_day(times: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray((times.month == 2) & (times.day == 29))


def _gathered(
    table: Table,
    columns: dict[tuple[Variable, str], Column],
    line: timeline.Timeline,
    needed: Variable,
    reading: Reading,
) -> pd.DataFrame:
    """Each column with its gaps filled. One that is faulty is left out, if a farm can spare it.

    The frame's `attrs` give the unit of the wind speed or the irradiance.
    """
    values.check_unit(needed, reading)
    rows = np.nan_to_num(line.values, nan=-1).astype(int)  # The last row stands for a gap.
    read: dict[tuple[Variable, str], pd.Series] = {}
    faults: list[InputError] = []
    attrs: dict[str, Any] = {}
    for (variable, name), column in columns.items():
        is_needed = variable.units is needed.units
        trial = reading.trial()
        if not is_needed:
            trial.options = reading.options.model_copy(update={"unit": None})
        filling = Reading(f"{reading.name}, column {column.title}", reading.options)
        elsewhere = _unit_texts(table, column, len(columns) == 1, reading)
        try:
            numbers, unit, stated = values.read_values(
                variable, table, column, elsewhere, line.step / 60, trial
            )
            series = gaps.fill_gaps(np.append(numbers, np.nan)[rows], line, filling)
            if read:
                series = _on_index(series, next(iter(read.values())).index, filling)
        except InputError as error:
            faults.append(error)
            cause = str(error).removeprefix(reading.name).lstrip(",: ").partition(";")[0]
            reading.warn(f"The {variable.meaning} is not used: {cause}.", code="column-unused")
            continue
        read[variable, name] = series
        reading.adopt(trial)
        reading.adopt(filling)
        if is_needed and (not attrs or (variable is WIND and not stated)):
            attrs = {"unit": unit.name, "unit_stated": stated}
    if not _enough({variable for variable, _ in read}, needed):
        raise faults[0]
    reading.note(f"The columns read are {listing(columns[key].title for key in read)}.")
    weather = pd.DataFrame({name: series for (_, name), series in read.items()})
    weather.attrs = attrs
    return weather


def _unit_texts(table: Table, column: Column, alone: bool, reading: Reading) -> list[str]:
    """What may give a column's unit, besides its heading. A title does so only for a lone one."""
    texts = headers.stated_units(table, column, reading)
    if alone:
        texts += [
            x for x in headers.title_units(table) if units.find_unit(WIND.units + GHI.units, x)
        ]
    publisher = find_publisher(table)
    if units.find_unit(WIND.units, publisher.unit) and WIND.heads(column.heading):
        texts.append(publisher.unit)
    return texts


def _on_index(series: pd.Series, index: pd.DatetimeIndex, reading: Reading) -> pd.Series:
    """The series on the steps of the first column, all of which it must cover."""
    series = series.reindex(index)
    if series.isna().any():
        raise reading.error(f"there is no value at {series.isna().idxmax():%Y-%m-%d %H:%M}")
    return series
