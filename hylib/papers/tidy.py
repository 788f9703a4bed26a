"""Tidy tables from any function of named inputs."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError


def tabulate(function: Callable[..., Any], /, **vary: Any) -> pd.DataFrame:
    """Call `function` at each combination of `vary`: a column an input, then one a result.

    The function returns an LCOH, or results by name. Results that are arrays give a row a value.
    """
    axes = {name: values_of(name, values) for name, values in vary.items()}
    rows: list[dict[str, Any]] = []
    for combination in product(*axes.values()):
        inputs = dict(zip(axes, combination, strict=True))
        found = function(**inputs)
        row = inputs | (dict(found) if isinstance(found, Mapping) else {"lcoh": found})
        columns = np.broadcast_arrays(*map(np.atleast_1d, row.values()))
        rows += (dict(zip(row, values, strict=True)) for values in zip(*columns, strict=True))
    return pd.DataFrame(rows)


def values_of(name: str, values: Any) -> list[Any]:
    """The values of one input as a list, though only one be given."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    listed = list(values) if several else [values]
    if not listed:
        raise InputError(f"{name} has no values")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]
