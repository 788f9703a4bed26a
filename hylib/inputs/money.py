"""Convert money of one year and currency to that of another, by the tables in `data/money`.

In go currencies and years. Out comes a factor, or an `InputError` if the tables lack either.
"""

import csv
from functools import cache

from hylib.errors import InputError
from hylib.files import DATA

_SYMBOLS = {"A$": "AUD", "AU$": "AUD", "US$": "USD", "€": "EUR", "£": "GBP"}


def currency_code(label: str) -> str:
    """Return the code that a label such as "eur" or "A$" stands for."""
    tidy = label.strip().upper()
    return _SYMBOLS.get(tidy, tidy)


def inflation(currency: str, year: int, to_year: int) -> float:
    """Return consumer prices in `to_year` over those in `year`, in the currency's own area."""
    if year == to_year:
        return 1.0
    start = _look_up("price_indices", "price index", currency, year)
    end = _look_up("price_indices", "price index", currency, to_year)
    return end / start


def exchange_rate(currency: str, to_currency: str, year: int) -> float:
    """Return units of `to_currency` per unit of `currency`, by the year's mean euro rates."""
    if currency_code(currency) == currency_code(to_currency):
        return 1.0
    per_euro = _look_up("exchange_rates", "exchange rate", currency, year)
    to_per_euro = _look_up("exchange_rates", "exchange rate", to_currency, year)
    return to_per_euro / per_euro


def conversion(currency: str, year: int, to_currency: str, to_year: int) -> float:
    """Return what one unit is worth, after its own area's inflation and at `to_year`'s rate."""
    return inflation(currency, year, to_year) * exchange_rate(currency, to_currency, to_year)


def last_year() -> int:
    """Return the last year that the tables have."""
    return max(_table("exchange_rates")["EUR"])


def _look_up(name: str, what: str, currency: str, year: int) -> float:
    table = _table(name)
    code = currency_code(currency)
    if code not in table:
        raise InputError(
            f"there is no {what} for {currency!r}, only for {', '.join(sorted(table))}"
        )
    known = table[code]
    if year not in known:
        raise InputError(
            f"there is no {what} for {code} in {year}, only from {min(known)} to {max(known)}"
        )
    return known[year]


@cache
def _table(name: str) -> dict[str, dict[int, float]]:
    """Read a table's figures, by currency and year."""
    text = (DATA / "money" / f"{name}.csv").read_text(encoding="utf-8")
    table: dict[str, dict[int, float]] = {}
    for row in csv.DictReader(text.splitlines()):
        year = int(row.pop("year"))
        for code, figure in row.items():
            if figure:
                table.setdefault(code, {})[year] = float(figure)
    return table
