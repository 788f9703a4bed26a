"""Tell which currency a scenario's label names."""

import re

_SYMBOLS = {"AUD": r"AUD|AU?\$", "USD": r"USD|US\$", "EUR": "EUR|€", "GBP": "GBP|£"}


def is_currency(label: str, code: str) -> bool:
    """Whether a label, such as "AUD" or "2020 A$", names the currency with this code."""
    return re.search(rf"(?<![A-Z])({_SYMBOLS.get(code, code)})", label.upper()) is not None
