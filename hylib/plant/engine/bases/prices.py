"""Compare the money of prices, schemes and the user's own numbers with the scenario's money.

The user's money is never converted. A warning gives the factor from hylib's tables instead.
"""

import math
from collections.abc import Hashable, Iterable

import numpy as np

from hylib.errors import DataWarning, InputError
from hylib.inputs import money
from hylib.inputs.reading.currencies import find_currency
from hylib.plant.engine.bases.basis import Bases, Findings, SeriesBasis, rounded, settings
from hylib.plant.engine.bases.equipment import MONEY_KEYS
from hylib.plant.engine.designs import Designs
from hylib.plant.scenario import Scenario, incentives
from hylib.plant.scenario.currency import is_currency

_RATES = ("market.exchange_rate", "incentive.exchange_rate")
_FACTOR = "market.price_factor"
#: The keys that turn a series of prices into the scenario's money.
_PRICE_SCALES = ("market.exchange_rate", _FACTOR)
#: The year of the exchange rates, for a scenario with no price year: the last that is complete.
_RECENT_YEAR = 2025
#: An exchange rate within this ratio of hylib's own is never questioned.
_NEAR = 1.1
#: One that is beyond this ratio is taken for a slip, even if it is not upside down.
_FAR = 3


def price_year(designs: Designs, bases: Bases) -> Findings:
    """Compare the year of the prices with the year of the costs' money."""
    scenario = designs.scenario
    prices = bases.get("market.prices")
    if not prices:
        return
    year = scenario.price_year
    is_history = bool(prices.years) and not prices.is_forecast
    is_of_another_year = bool(year) and is_history and prices.years != (year,)
    if is_of_another_year and _is_restated(designs, prices):
        yield f"Prices are those of {prices.period}, taken to be restated in {scenario.money}."
        return
    unit = "" if prices.unit_stated else " per MWh"
    if len(prices.years) > 1 and prices.whole_years > 1 and not scenario.given("series_years"):
        yield f"Each year has the mean of {prices.period}'s prices, as {scenario.money}{unit}."
    else:
        yield f"Prices are those of {prices.period}, taken as real {scenario.money}{unit}."
    if not is_of_another_year:
        return

    factor = _inflation(scenario, prices)
    if factor is None:
        cure = (
            "set market.price_factor to the rise in prices between them, for which hylib has no "
            "index, or set market.price_factor = 1 to keep them"
        )
    else:
        cure = (
            f"set {settings({'market.price_factor': factor})} to restate them by consumer "
            "prices, or to 1 to keep them"
        )
    subject = "market.prices" if scenario["market.prices"] else "the NEM prices"
    their = "that year's" if len(prices.years) == 1 else "those years'"
    yield DataWarning(
        f"{subject} of {prices.period} are in {their} money, and costs in {year}'s: {cure}",
        code="price-year",
        key="market.price_factor",
    )


def exchange_rates(designs: Designs, bases: Bases) -> Findings:
    """Compare each exchange rate that was given with the two currencies that it joins."""
    scenario = designs.scenario
    prices = bases.get("market.prices")
    if prices and designs.given("market.exchange_rate"):
        # The rate may also restate another year's money, unless price_factor does that.
        inflation = None
        is_of_another_year = scenario.price_year and prices.years != (scenario.price_year,)
        if is_of_another_year and not designs.given("market.price_factor"):
            inflation = _inflation(scenario, prices) or 1.0
        code = _stated_currency(scenario, prices)
        yield from _check_rate(designs, "market.exchange_rate", code, inflation)
    scheme = incentives.chosen_scheme(scenario)
    if scheme and designs.given("incentive.exchange_rate"):
        yield from _check_rate(designs, "incentive.exchange_rate", scheme.currency, None)


def relabelled(base: Scenario, study: Iterable[Designs]) -> list[DataWarning]:
    """Warn of the user's own numbers that stay the same while a study changes their money."""
    moneys_of_value: dict[tuple[str, float, Hashable], dict[str, Scenario]] = {}
    for designs in study:
        scenario = designs.scenario
        for key in _own_money_keys(designs):
            # A rate or a factor may well be the same for two different series of prices.
            prices = scenario["market.prices"] if key in _PRICE_SCALES else None
            for value in filter(None, np.unique(designs[key]).tolist()):
                moneys = moneys_of_value.setdefault((key, value, prices), {})
                moneys[_money_of(scenario, key)] = scenario

    found = {}
    for (key, value, _), moneys in moneys_of_value.items():
        if len(moneys) > 1 and key not in found:
            subject = f"{key} = {rounded(value)} is your own number"
            if key in _PRICE_SCALES:
                subject = f"the series of prices, at {key} = {rounded(value)}, is your own money"
            found[key] = DataWarning(
                f"{subject}, so it is not converted, and stands for different amounts in "
                f"{', '.join(moneys)}: {_own_values(base, key, value, moneys)}",
                code="own-money-relabelled",
                key=key,
            )
    return list(found.values())


def _own_money_keys(designs: Designs) -> list[str]:
    """The keys that hold the user's own money, or that turn it into the scenario's."""
    keys = [key for key in (*MONEY_KEYS, *_RATES) if designs.given(key)]
    if designs["market.prices"] and "market.exchange_rate" not in keys:
        keys.append("market.exchange_rate")
    if np.any(designs.get(_FACTOR, 1) != 1):  # a factor of 1 keeps the prices on purpose
        keys.append(_FACTOR)
    return keys


def _money_of(scenario: Scenario, key: str) -> str:
    """The money that a key is in. A rate holds in any price year, and a factor in any currency."""
    if key in _RATES:
        return _code(scenario)
    if key == _FACTOR and scenario.price_year:
        return str(scenario.price_year)
    return scenario.money


def _own_values(base: Scenario, key: str, value: float, moneys: dict[str, Scenario]) -> str:
    """Advice that gives a key's value in each money, if it was meant in that of `base`."""
    advice = "give each row its own value, in a table of cases or a run of its own"
    values = []
    for label, scenario in moneys.items():
        to_year = scenario.price_year or _RECENT_YEAR
        from_year = to_year if key in _RATES else base.price_year or to_year
        to_code = _code(base if key == _FACTOR else scenario)
        try:
            factor = money.conversion(_code(base), from_year, to_code, to_year)
        except InputError:
            return advice
        values.append(f"{settings({key: value * factor})} in {label}")
    return f"{advice} ({', '.join(values)})"


def _check_rate(designs: Designs, key: str, code: str | None, inflation: float | None) -> Findings:
    """Check a rate from the currency `code`. It may include `inflation`, unless that is None."""
    if not code:
        return
    scenario = designs.scenario
    rates = np.ravel(designs[key])
    if is_currency(scenario.currency, code):
        if inflation is None and np.all(rates != 1):
            cure = f"set {key} = 1"
            if key == "market.exchange_rate":
                cure += ", and scale the prices with market.price_factor if need be"
            yield DataWarning(
                f"{key} is applied, although both its currencies are {code}: {cure}",
                code="exchange-rate-needless",
                key=key,
            )
        return

    usual = _usual_rate(scenario, code)
    if usual is None:
        return
    error = np.minimum(_distance(rates, usual), _distance(rates, usual * (inflation or 1)))
    error_if_inverted = _distance(1 / rates, usual)
    if np.all((error > math.log(_NEAR)) & (error_if_inverted < error / 2)):
        fault = "looks upside down"
    elif np.all(error > math.log(_FAR)):
        fault = "is far from the usual rate"
    else:
        return
    yield DataWarning(
        f"{key}, at {rates[0]:g}, {fault}, as it is in {scenario.currency} per {code}: set "
        f"{settings({key: usual})}, the mean of {scenario.price_year or _RECENT_YEAR}",
        code="exchange-rate-unlikely",
        key=key,
    )


def _is_restated(designs: Designs, prices: SeriesBasis) -> bool:
    """Whether the user has put the prices into the scenario's year, by a factor or in the rate."""
    if designs.given("market.price_factor"):
        return True
    if not designs.given("market.exchange_rate"):
        return False
    scenario = designs.scenario
    code = _stated_currency(scenario, prices)
    if code and is_currency(scenario.currency, code):
        return True  # the rate can be there for nothing else
    usual = _usual_rate(scenario, code) if code else 1.0
    inflation = _inflation(scenario, prices)
    if usual is None or inflation is None:
        return False
    rates = designs["market.exchange_rate"]
    error = _distance(rates, usual * inflation)
    return bool(np.any((error < _distance(rates, usual)) & (error < math.log(_NEAR))))


def _inflation(scenario: Scenario, prices: SeriesBasis) -> float | None:
    """The rise in consumer prices from the years of a series to the scenario's, if it is known.

    Each year counts by its share of the prices, so that the factor restates their mean.
    """
    if not (scenario.price_year and prices.years):
        return None
    code = _stated_currency(scenario, prices) or _code(scenario)
    try:
        factors = [money.inflation(code, year, scenario.price_year) for year in prices.years]
    except InputError:
        return None
    return float(np.dot(factors, prices.year_weights))


def _usual_rate(scenario: Scenario, code: str) -> float | None:
    """Units of the scenario's currency per unit of another, if hylib's table has both."""
    try:
        return money.exchange_rate(code, _code(scenario), scenario.price_year or _RECENT_YEAR)
    except InputError:
        return None


def _stated_currency(scenario: Scenario, prices: SeriesBasis) -> str | None:
    """The code of the prices' currency, unless they state none or a bare dollar sign."""
    if not scenario["market.prices"]:
        return "AUD"
    return None if prices.currency == "$" else prices.currency


def _code(scenario: Scenario) -> str:
    """The code of the scenario's currency, whose label may be such as "2020 A$"."""
    return find_currency(scenario.currency) or scenario.currency


def _distance(rates: np.ndarray, other: float) -> np.ndarray:
    """How far apart rates are, on a scale where double and half are equally far."""
    return np.abs(np.log(rates / other))
