"""A limit that a design must keep to, such as "demand_met >= 0.95"."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hylib.errors import InputError
from hylib.types import Array

_MOST_SHORTFALL = 1e9


class Requirement(NamedTuple):
    """A summary key must be at least, or else at most, some limit."""

    key: str
    at_least: bool
    limit: float

    @classmethod
    def parse(cls, text: str) -> "Requirement":
        """Read KEY>=NUMBER or KEY<=NUMBER."""
        try:
            key, sign, limit = re.split(r"\s*([<>])=\s*", str(text).strip())
            if np.isfinite(float(limit)):
                return cls(key, sign == ">", float(limit))
        except ValueError:
            pass
        raise InputError(f"requirement {text!r}: write KEY>=NUMBER or KEY<=NUMBER")

    def shortfall(self, summary: Mapping[str, Any]) -> Array:
        """By how much each design misses the limit, as a share of it. It is 0 where it is met."""
        value = summary[self.key]
        gap = self.limit - value if self.at_least else value - self.limit
        share = np.nan_to_num(gap / (abs(self.limit) or 1), nan=np.inf)
        return np.clip(share, 0, _MOST_SHORTFALL)

    def __str__(self) -> str:
        return f"{self.key} {'>=' if self.at_least else '<='} {self.limit:g}"
