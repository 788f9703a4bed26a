"""Find a currency in a heading, a title or a cell.

Text goes in, and the currency's three-letter code comes out, such as EUR for "Price (€/MWh)".
"""

import re

# Ways to write one currency and no other, beside its code, in lower case.
_SIGNS = {
    "EUR": "€|euros?|(?:c|ct)eur|euro?cents?",
    "GBP": "£|pence|p(?=/kwh)(?<!€ p)",
    "USD": r"us ?\$|\$ ?us|us (?:dollars?|cents?)",
    "AUD": r"au?\$",
    "NZD": r"nz\$",
    "CAD": r"ca?\$",
    "BRL": r"r\$",
    "SEK": "öre",
    "PLN": "zł",
    "CZK": "kč",
    "HUF": "ft(?=/)",
    "JPY": "円|yen",
    "CNY": "元|yuan|rmb",
    "KRW": "₩|원",
    "INR": r"₹|rs\.?(?=/)",
    "TRY": "₺|tl(?=/)",
}
CODES = (
    *_SIGNS, "DKK", "NOK", "ISK", "CHF", "RON", "BGN", "RSD", "UAH", "ZAR", "MXN", "CLP", "COP",
    "SGD", "PHP", "TWD", "THB", "MYR", "AED",
)  # fmt: skip
#: The currencies that are written with a bare dollar sign.
DOLLARS = ("USD", "AUD", "NZD", "CAD", "BRL", "MXN", "CLP", "COP", "SGD", "TWD")
#: Signs that several currencies share, such as "kr" and "¥".
#: A bare dollar is checked against the scenario's.
SHARED = re.compile(r"(?i)(?<![^\W_])(kr|kron[eo]r|[oø]re)(?!\.?[^\W_])|¥")
# Codes that are also words, such as "try". They count only in capitals or as part of a unit.
_WORDS = re.compile(r"(?<!_)\b([Tt]ry|[Cc]op|php|[Rr]on)\b(?!/)")
# Any currency, in a group that is named for its code: "eur" or "€" in the group EUR.
_ANY = "|".join(f"(?P<{code}>{code.lower()}|{_SIGNS.get(code, '(?!)')})" for code in CODES)
# A currency that is not just part of a word: "eur/mwh", "priceeur" or "eurmwh", but not "europe".
_NAMED = re.compile(
    r"(?:(?<![a-zà-ÿ])|(?<=price)|(?=[€£円元]))"  # What may come before it.
    rf"(?:{_ANY})"
    r"(?=[^a-z]|$|(?:per)?[km] ?wh)"  # What may come after it.
)


def find_currency(text: str) -> str | None:
    """Find the code of the first currency named, as in "NOK/MWh", "SpotPriceDKK" or "円/kWh"."""
    text = _WORDS.sub("", text)
    # "SpotPriceDKK" becomes "Spot Price DKK", and "EURPrice" becomes "EUR Price".
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z])", " ", text)
    match = _NAMED.search(f"{text}\n{parted}".lower())
    return match.lastgroup if match else None
