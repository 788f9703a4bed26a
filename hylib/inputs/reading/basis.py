"""Work out the basis of a series: which years it is of, and which capacity its output is per.

A series carries its basis in `attrs`, so that a scenario can compare it with its other inputs.

================  ================================================================================
`calendar_years`  The real years that the data are of, even where they have been given other dates.
                  It is empty for a typical year, and for values without dates.
`unit`            The unit that the source's values were read in, before they were converted. For
                  weather, it is that of the wind speed or the irradiance.
`unit_stated`     False where nothing stated that unit, so that it was assumed.
`capacity_kw`     The capacity that output was divided by, where it was divided.
`rating`          "DC" or "AC": the capacity that solar output is per, where the source tells.
`dc_ac_ratio`     The modules' rating over the inverters', where the source states it.
`shear`           The exponent that carried wind speeds to the hub, where they were carried.
`shear_source`    Where that exponent is from: "given", "measured" or "default".
================  ================================================================================
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hylib.inputs.reading import headers
from hylib.inputs.reading.model import DAY, NOMINAL_YEARS, Column, Reading, Table
from hylib.inputs.reading.publishers import Publisher
from hylib.inputs.reading.quantities import Unit

_PER_RATING = re.compile(r"(?i)(?:/|\bper)[ _]?[km]w[ _-]?(p|dc|ac)\b")  # as in kWh/kWp


def calendar_years(index: pd.DatetimeIndex) -> tuple[int, ...]:
    """The years that an index covers.

    A day at either end does not count, because a local year that is stamped in UTC begins or ends
    some hours into its neighbour.
    """
    margin = min(pd.Timedelta(days=1), (index[-1] - index[0]) / 2)
    return tuple(range((index[0] + margin).year, (index[-1] - margin).year + 1))


def is_redated(real_years: tuple[int, ...], dated_years: tuple[int, ...]) -> bool:
    """Whether a typical year, or one real year, has been dated in a nominal year or in none."""
    is_nominal = dated_years in [(), *((year,) for year in NOMINAL_YEARS.values())]
    return is_nominal and len(real_years) <= 1 and tuple(real_years) != dated_years


def inherited(earlier: Mapping[str, Any], found: Mapping[str, Any]) -> dict[str, Any]:
    """What still holds of the basis from an earlier read, for values that are read again.

    `earlier` is the `attrs` that came with the values, and `found` is what this read shows.
    """
    kept = {}
    years = earlier.get("calendar_years")
    if years is not None and is_redated(years, found["calendar_years"]):
        kept["calendar_years"] = tuple(years)
    if "unit" in earlier and not found["unit_stated"]:
        kept["unit"] = earlier["unit"]
        kept["unit_stated"] = earlier.get("unit_stated", True)
    return kept


def of_output(
    output: pd.Series,
    unit: Unit,
    table: Table,
    column: Column,
    publisher: Publisher,
    reading: Reading,
) -> dict[str, Any]:
    """The `capacity_kw`, `rating` and `dc_ac_ratio` of a farm's output, each None if unknown."""
    stated_kw = headers.stated_capacity_kw(table, reading)
    capacity_kw = (reading.options.capacity_kw or stated_kw) if unit.rated else None
    if unit.rated and capacity_kw != stated_kw:
        return {"capacity_kw": capacity_kw}  # Nothing says what the user's own capacity rates.

    rating = headers.stated_rating(table)
    per_rating = _PER_RATING.search(f"{reading.options.unit or ''} {column.heading}")
    if per_rating:
        rating = "AC" if per_rating[1].lower() == "ac" else "DC"
    rating = rating or publisher.rating
    if not rating or not _is_solar(output):
        return {"capacity_kw": capacity_kw}
    ratio = headers.stated_dc_ac_ratio(table)
    return {"capacity_kw": capacity_kw, "rating": rating, "dc_ac_ratio": ratio}


def _is_solar(output: pd.Series) -> bool:
    """Whether output all but stops at some time of day, as solar does and wind does not."""
    step = (output.index[1] - output.index[0]) // pd.Timedelta(minutes=1)
    hour = np.arange(len(output)) * step % DAY // 60
    by_hour = pd.Series(output.to_numpy()).groupby(hour).mean()
    return bool(by_hour.min() <= 0.1 * by_hour.max())
