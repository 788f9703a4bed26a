"""The tornado chart of a one-at-a-time sensitivity study."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hylib.errors import InputError
from hylib.plant import tables
from hylib.report import style


def tornado(
    table: pd.DataFrame, xlabel: str | None = None, labels: Mapping[str, str] | None = None
) -> Figure:
    """Draw a table from `hylib.sensitivity`: bars from the base result, in the table's order.

    Each input is named, by `labels` if given, above its range. Bars end in their results. The
    axis is named for the table's outcome, unless `xlabel` is given.
    """
    if xlabel is None:
        xlabel = _outcome_title(table)
    results = table[["result_low", "result_base", "result_high"]]
    not_finite = table.index[~np.isfinite(results).all(axis=1)]
    if not_finite.size:
        raise InputError(f"{not_finite[0]} gives a result that is not finite; narrow its range")
    base = table["result_base"].iloc[0]
    rows = np.arange(len(table))
    labels = labels or {}
    names = [
        f"{labels.get(name, name)}\n{_number(low)} to {_number(high)}"
        for name, low, high in zip(table.index, table["low"], table["high"], strict=True)
    ]
    with style.figure(size=(7, 1.2 + 0.45 * len(table))) as (fig, ax):
        # Each end has its own lane, as both may move the result the same way.
        for end, lane, colour in (("low", -0.18, style.BLUE), ("high", 0.18, style.ORANGE)):
            result = table[f"result_{end}"]
            bars = ax.barh(
                rows + lane, result - base, 0.36, left=base, color=colour, label=f"Input {end}"
            )
            ax.bar_label(bars, [f"{value:,.2f}" for value in result], padding=3, fontsize=8)
        ax.axvline(base, color=style.BLACK, lw=1, label=f"Base case, {base:,.2f}")
        ax.use_sticky_edges = False
        ax.margins(x=0.12)
        ax.set_yticks(rows, names)
        ax.set(xlabel=xlabel, ylim=(len(table) - 0.4, -0.6))
        ax.grid(axis="y", visible=False)
        fig.legend(loc="outside upper center", ncols=3)
    return fig


def _outcome_title(table: pd.DataFrame) -> str:
    """Return the table's outcome in words, with its unit."""
    outcome = str(table.columns.name or "lcoh_per_kg")
    unit = tables.unit(outcome, table.attrs.get("currency", ""))
    unit = re.sub("^/", "per ", unit.replace("%", "fraction"))
    return f"{tables.label(outcome)} ({unit})" if unit else tables.label(outcome)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
