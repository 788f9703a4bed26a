"""Compare the years of the series with each other, and with the plant's own years."""

import numpy as np

from hylib.errors import DataWarning
from hylib.inputs.datasets import PRICE_PERIODS
from hylib.plant.engine.bases.basis import Bases, Findings, SeriesBasis, settings
from hylib.plant.engine.designs import Designs

#: The keys that may give a farm's output.
FARM_SERIES = ("solar.trace", "solar.weather", "wind.trace", "wind.weather")
#: The series that may have a trend over a plant's life. The weather has none to speak of.
_TRENDING = ("market.prices", "emissions.intensity", "offtake.demand")
#: Weather goes with prices if they share this much of the weather years.
_SHARED = 0.9


def pairing(designs: Designs, bases: Bases) -> Findings:
    """Compare the years of the weather with those of the prices, which the weather helped make."""
    prices = bases.get("market.prices")
    farms = [key for key in FARM_SERIES if key in bases]
    if not (prices and farms):
        return
    unpaired = [key for key in farms if not _is_paired(bases[key], prices)]
    if not unpaired:
        if not prices.years:
            yield "The weather and the prices have no dates, and are taken to be of one year."
        return
    key = unpaired[0]
    farm = bases[key]
    yield f"The weather ({farm.period}) is not that which made the prices ({prices.period})."

    # The rule pays little heed to prices, and a stand-in has a warning of its own.
    if designs["market.dispatch"] != "optimal" or "stand-in" in (farm.data, prices.data):
        return
    if not designs["market.prices"] and farm.period in PRICE_PERIODS:
        cure = f"set {settings({'market.period': farm.period})}"
    else:
        cure = "give both for the same dates"
    yield DataWarning(
        f"{key} ({_dates(farm)}) and market.prices ({_dates(prices)}) are of different years, so "
        "sunny and windy hours do not meet their own prices, which misstates what trading is "
        f"worth: {cure}",
        code="unpaired-weather",
        key="market.prices",
    )


def forecasts(designs: Designs, bases: Bases) -> Findings:
    """Compare a series that is dated in the plant's own years with how those years are taken."""
    start = designs["start_year"]
    for key in _TRENDING:
        series = bases.get(key)
        if not series or series.whole_years < 2:
            continue
        if not (series.is_forecast or start in series.years[:-1]):
            continue
        first = series.years[0]
        count = series.whole_years
        if designs["series_years"] == "mean":
            if not designs.given("series_years"):
                yield DataWarning(
                    f"{key} looks like a forecast, for {series.period}, but each operating year "
                    'gets the mean of its years: set series_years = "in order", or to "mean" if '
                    "that is meant",
                    code="forecast-averaged",
                    key="series_years",
                )
            continue
        if start and start < first:
            yield DataWarning(
                f"{key} begins in {first}, so the plant's first year, {start}, gets that year's "
                f"values: extend the series back to {start}, or set start_year = {first}",
                code="forecast-starts-late",
                key="start_year",
            )
        life = designs.years.size
        if count < life:
            cure = {"finance.life_years": count}
            if np.any(designs.get("finance.loan_term_years", 0) > count):
                cure["finance.loan_term_years"] = count
            yield DataWarning(
                f"{key} is a forecast of {count} years, so year {count + 1} of the plant's {life} "
                f"goes back to {first}: extend the series to {first + life - 1}, or set "
                f"{settings(cure)}",
                code="forecast-repeats",
                key="finance.life_years",
            )


def _is_paired(farm: SeriesBasis, prices: SeriesBasis) -> bool:
    """Whether a farm's hours meet the prices of those same hours."""
    if bool(farm.years) != bool(prices.years):
        return False
    shared = min(farm.end, prices.end) - max(farm.start, prices.start)
    return bool(shared >= _SHARED * farm.needed)


def _dates(series: SeriesBasis) -> str:
    return f"{series.start:%b %Y} to {series.end:%b %Y}" if series.years else series.period
