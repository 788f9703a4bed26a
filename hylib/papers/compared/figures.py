"""The figures of notebook 06."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hylib.inputs.learning import electrolyser_prices
from hylib.papers.compared import tables
from hylib.papers.compared.cases import Headline
from hylib.papers.compared.money import BASIS, Rates
from hylib.report import style

_LCOH = f"LCOH ({BASIS}/kg)"
_MARKERS = {"Hinkley": "s", "Khan": "o", "Rezaei": "^"}
_JOIN: dict[str, Any] = {"color": style.BLACK, "linewidth": 0.5}


def answers(table: pd.DataFrame) -> Figure:
    """Our headline costs as bars, with a marker for each cost that its paper prints."""
    published = table["Published"] * table["Factor"]
    printed = published.dropna()
    with style.figure(size=(7, 3)) as (fig, ax):
        ax.barh(table.index, table[BASIS], 0.65, color=style.SKY, label="Computed by hylib")
        style.mark_published(ax, printed, printed.index, "Printed in the paper")
        for name, cost in table[BASIS].items():
            label = f"   {cost:.2f}"
            if name not in printed:
                label += "  (no paper prints this case)"
            ax.text(np.fmax(cost, published[name]), name, label, va="center")
        ax.set_xlabel(f"Levelised cost of hydrogen ({BASIS}/kg)")
        ax.set_xlim(0, 1.1 * table[BASIS].max())
        ax.invert_yaxis()
        ax.grid(False, axis="y")
        ax.legend(loc="lower right")
    return fig


def bridges(steps: pd.DataFrame, cases: Mapping[str, Headline]) -> Figure:
    """A waterfall from each case to the next."""
    count = steps.shape[1]
    with style.figure(count, size=(8.8, 1.9 * count)) as (fig, axes):
        for ax, ((start, end), shares) in zip(np.atleast_1d(axes), steps.items(), strict=True):
            first = cases[start].lcoh_per_kg
            last = cases[end].lcoh_per_kg
            levels = first + shares.cumsum()
            colours = np.where(shares > 0, style.RED, style.BLUE)
            totals = [ax.bar("From", first, color=style.GREY)]
            ax.bar(shares.index, shares, bottom=levels - shares, color=colours)
            totals.append(ax.bar("To", last, color=style.GREY))
            ax.hlines([first, *levels], *np.add.outer([-0.4, 1.4], range(shares.size + 1)), **_JOIN)
            for bars in totals:
                ax.bar_label(bars, fmt="%.2f", padding=1)
            for cause, share in shares.items():
                text = f"{share:+z.2f}".replace("-", "−").replace("+0.00", "0")
                top = levels[cause] - min(share, 0)
                ax.annotate(text, (cause, top), (0, 2), textcoords="offset points", ha="center")
            ax.set(title=f"{start}  →  {end}", ylim=(0, 1.17 * max(first, levels.max())))
            ax.set_xticks(
                range(shares.size + 2), ["From", *shares.index.str.replace(" ", "\n"), "To"]
            )
            ax.tick_params(axis="x", labelsize=8)
            ax.grid(False)
        fig.supylabel(_LCOH, fontsize="medium")
    return fig


def methods(table: pd.DataFrame) -> Figure:
    """One plant's LCOH in each paper's accounts."""
    with style.figure(size=(7, 2.4)) as (fig, ax):
        costs = table.iloc[:, 0].sort_values()
        ax.bar_label(ax.barh(costs.index, costs, 0.65, color=style.SKY), fmt="%.2f", padding=3)
        ax.set(xlabel=_LCOH, xlim=(0, 1.08 * costs.max()))
        ax.grid(False, axis="y")
    return fig


def forecasts(table: pd.DataFrame, growth: str, rates: Rates) -> Figure:
    """The papers' electrolyser costs for 2030, set beside the fitted learning curves."""
    with style.figure(1, 2, size=(8, 3.8), sharey=True, sharex=True) as (fig, axes):
        for ax, technology in zip(axes, ("alkaline", "PEM"), strict=True):
            seen = electrolyser_prices(technology)
            colour = style.COLOURS[technology]
            band = tables.learning_band(technology, growth, rates, np.array([0.025, 0.5, 0.975]))
            observed = seen["cost"] * rates.factor("Glenk")
            ax.plot(seen["year"], observed, ".", c=style.GREY, label="Observed")
            ax.plot(band[0.5], c=colour, label="Curve")
            edges = band.index, band[0.025], band[0.975]
            ax.fill_between(*edges, color=colour, alpha=0.2, lw=0, label="95% prediction")
            for place, (paper, row) in enumerate(table.loc[technology].iterrows(), start=1):
                year = tables.YEAR + place
                ax.vlines(year, row["Low"], row["High"], style.BLACK, lw=1)
                ax.plot(year, row["Central"], _MARKERS[paper], c=style.BLACK, mfc="w", label=paper)
            ax.set(title=technology[0].upper() + technology[1:], yscale="log", xlabel="Year")
            ax.set(xticks=range(2000, 2031, 10), yticks=[200, 500, 1000, 2000, 5000, 10000])
        axes[0].set_ylabel(f"Installed cost ({BASIS}/kW)")
        fig.legend(*axes[1].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return fig


def totals(counts: pd.DataFrame) -> Figure:
    """How each paper's printed numbers come back."""
    shares = 100 * counts.div(counts.sum(axis=1), axis=0)
    starts = shares.cumsum(axis=1) - shares
    with style.figure(size=(7, 2.6)) as (fig, ax):
        for verdict, colour in zip(counts, (style.SKY, style.YELLOW, style.RED), strict=True):
            bars = ax.barh(counts.index, shares[verdict], 0.65, starts[verdict], color=colour)
            bars.set_label(verdict.capitalize())
            ax.bar_label(bars, [str(n or "") for n in counts[verdict]], label_type="center")
        ax.set(xlabel="Share of the numbers scored (%)", xlim=(0, 100))
        ax.invert_yaxis()
        ax.grid(False)
        ax.legend(ncols=3, **style.LEGEND_ABOVE)
    return fig
