"""The basis of one series, and the forms that findings take.

In goes a series as it was read. Out comes its `SeriesBasis`, which is small enough to keep.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import pandas as pd

from hylib.errors import DataWarning
from hylib.inputs import money
from hylib.inputs.reading.basis import calendar_years, is_redated

#: Warnings, and sentences on what was assumed.
Findings = Iterator[DataWarning | str]


@dataclass(frozen=True)
class SeriesBasis:
    """What a series is of. `hylib.inputs.reading.basis` says how each field is found."""

    #: "source", "stand-in" or "user".
    data: str
    #: The real calendar years. There are none for a typical year, or for values without dates.
    years: tuple[int, ...]
    #: The share of the series' sum that falls in each of those years.
    year_weights: tuple[float, ...]
    #: The real times of its first and last steps.
    start: pd.Timestamp
    end: pd.Timestamp
    #: How many whole years it has, and how long the weather years are that it has to cover.
    whole_years: int
    needed: pd.Timedelta
    #: The code of its currency, or "$", where it states one.
    currency: str | None
    unit: str | None
    unit_stated: bool
    #: "DC" or "AC", where it states the capacity that solar output is per.
    rating: str | None
    dc_ac_ratio: float | None
    shear: float | None
    shear_source: str | None

    @classmethod
    def of(cls, series: pd.Series, whole_years: int, needed: pd.Timedelta) -> Self:
        """The basis that a series carries in its `attrs`."""
        attrs = series.attrs
        dated_years = calendar_years(series.index)
        years = tuple(attrs.get("calendar_years", dated_years))
        start, end = series.index[[0, -1]].tz_localize(None)
        if years and is_redated(years, dated_years):
            back_to_real = pd.DateOffset(years=years[0] - dated_years[0])
            start += back_to_real
            end += back_to_real
        return cls(
            data=attrs["data"],
            years=years,
            year_weights=_year_weights(series, years),
            start=start,
            end=end,
            whole_years=whole_years,
            needed=needed,
            currency=attrs.get("currency") or attrs.get("currency_sign"),
            unit=attrs.get("unit"),
            unit_stated=attrs.get("unit_stated", True),
            rating=attrs.get("rating"),
            dc_ac_ratio=attrs.get("dc_ac_ratio"),
            shear=attrs.get("shear"),
            shear_source=attrs.get("shear_source"),
        )

    @property
    def is_forecast(self) -> bool:
        """Whether it runs past the last year for which hylib has records of money."""
        return bool(self.years) and self.years[-1] > money.last_year()

    @property
    def period(self) -> str:
        """Its years in words."""
        if not self.years:
            return "a typical or undated year"
        if len(self.years) == 1:
            return str(self.years[0])
        return f"{self.years[0]} to {self.years[-1]}"


#: The basis of each series of a plant, by its scenario key.
Bases = Mapping[str, SeriesBasis]


def settings(values: Mapping[str, float | str]) -> str:
    """Keys and values as a scenario file has them, for advice that can be copied."""
    written = []
    for key, value in values.items():
        text = f'"{value}"' if isinstance(value, str) else rounded(value)
        written.append(f"{key} = {text}")
    return " and ".join(written)


def rounded(value: float) -> str:
    """A number to five significant figures, with no thousands mark."""
    return f"{float(f'{value:.5g}'):.15g}"


def listed(phrases: list[str]) -> str:
    """Phrases as a list within a sentence."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def _year_weights(series: pd.Series, years: tuple[int, ...]) -> tuple[float, ...]:
    if len(years) > 1:
        sums = series.abs().groupby(series.index.year).sum().reindex(years, fill_value=0)
        if sums.any():
            return tuple(sums / sums.sum())
    return tuple(1 / len(years) for _ in years)
