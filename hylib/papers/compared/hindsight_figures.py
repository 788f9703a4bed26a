"""The figures of notebook 11. `unit` names the money, such as "2025 AUD"."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from hylib.report import style

_PAPER_COLOURS_AND_MARKERS = {
    "Hinkley": (style.RED, "^"),
    "Khan": (style.BLUE, "v"),
    "HySupply": (style.PURPLE, "D"),
    "Rezaei": (style.GREEN, "x"),
}
_BAR_COLOURS = (style.GREY, "#CCCCCC", style.BLUE, style.SKY)


def costs(papers: pd.DataFrame, surveys: pd.DataFrame, outlook: pd.DataFrame, unit: str) -> Figure:
    """The papers' installed costs, GenCost's surveys and today's outlook: a panel a technology."""
    with style.figure(2, 2, size=(8, 5.6), sharex=True, sharey=True) as (fig, axes):
        for ax, technology in zip(axes.flat, outlook.columns, strict=True):
            own = papers[papers["technology"] == technology]
            for paper, (colour, marker) in _PAPER_COLOURS_AND_MARKERS.items():
                path = own[own["paper"] == paper]
                ax.plot(path["year"], path["cost"], marker=marker, c=colour, ms=6, label=paper)
            surveyed = surveys[surveys["technology"] == technology]
            _mark_surveys(ax, surveyed, style.BLACK, "o", "GenCost's survey")
            ax.plot(outlook[technology], "--", c=style.BLACK, label="Today's outlook")
            ax.set_title(technology[0].upper() + technology[1:])
            ax.set_xticks(range(2015, 2031, 5))
        ax.set_ylim(bottom=0)
        fig.supylabel(f"Installed cost ({unit}/kW)", fontsize="medium")
        fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return fig


def capacity(added: pd.DataFrame) -> Figure:
    """The GW added since 2020: a line for each growth scenario, and points for `Built`."""
    with style.figure(size=(7, 3.4)) as (fig, ax):
        for scenario, path in added.drop(columns="Built").items():
            ax.plot(path, label=scenario)
        ax.plot(added["Built"], "o", c=style.BLACK, mfc="white", label="Built, by the IEA's count")
        ax.set(yscale="log", ylabel="Added since 2020 (GW)")
        ax.legend()
    return fig


def prices(bands: Mapping[str, pd.DataFrame], surveys: pd.DataFrame, unit: str) -> Figure:
    """Each technology's price band, under the surveys of that technology or of none by name."""
    with style.figure(1, len(bands), size=(8.6, 4.2), sharex=True, sharey=True) as (fig, axes):
        for ax, (technology, band) in zip(axes, bands.items(), strict=True):
            ax.plot(band["curve"], c=style.BLACK, label="Our fit of Glenk's curve")
            edges = band.index, band["bottom"], band["top"]
            ax.fill_between(*edges, color=style.GREY, alpha=0.2, lw=0, label="95% prediction band")

            own = surveys[surveys["technology"].isin([technology, "electrolyser"])]
            installed = own["scope"] == "installed"
            china = own["region"] == "China"
            label = "Installed, outside China or worldwide"
            _mark_surveys(ax, own[installed & ~china], style.BLUE, "o", label)
            _mark_surveys(ax, own[installed & china], style.RED, "s", "Installed, China")
            label = "Equipment only, outside China"
            _mark_surveys(ax, own[~installed & ~china], style.GREEN, "v", label, shift=0.25)
            label = "Equipment only, China"
            _mark_surveys(ax, own[~installed & china], style.ORANGE, "^", label, shift=0.25)

            ax.set_title(technology[0].upper() + technology[1:])
            ax.set(yscale="log", xticks=range(2020, 2031, 2))
        axes[0].set_ylabel(f"Cost ({unit}/kW)")
        axes[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return fig


def plants(lcoh: pd.DataFrame, reported: pd.Series, unit: str) -> Figure:
    """A bar for each column of `lcoh` and each paper, above the `reported` prices of hydrogen."""
    with style.figure(2, size=(8, 6.4), sharex=True, height_ratios=(3.2, 1)) as (fig, axes):
        above, below = axes
        places = np.arange(len(lcoh))
        for number, (title, column) in enumerate(lcoh.items()):
            colour = _BAR_COLOURS[number]
            bars = above.barh(places + 0.21 * number, column, 0.2, color=colour, label=title)
            above.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
        above.set_yticks(places + 0.21 * (lcoh.shape[1] - 1) / 2, lcoh.index)
        above.legend(loc="lower right")

        bars = below.barh(reported.index, reported, 0.7, color=style.ORANGE)
        below.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
        below.set(xlabel=f"{unit}/kg", title="Reported for other plants, 2023 to 2025")
        for ax in axes:
            ax.invert_yaxis()
            ax.grid(False, axis="y")
    return fig


def causes(shares: pd.DataFrame, unit: str) -> Figure:
    """Each row's shares, with the rises stacked to the right of zero and the falls to the left."""
    rises = shares.clip(lower=0).cumsum(axis=1)
    falls = shares.clip(upper=0).cumsum(axis=1)
    starts = rises.where(shares > 0, falls) - shares
    names = [f"{paper}, built in {year}" for paper, year in shares.index]
    with style.figure(size=(8, 4.4)) as (fig, ax):
        ax.use_sticky_edges = False
        for cause in shares:
            ax.barh(names, shares[cause], 0.7, starts[cause], label=cause)
        ax.plot(shares.sum(axis=1).to_numpy(), names, "o", c=style.BLACK, ms=4, label="Net")
        ax.axvline(0, c=style.BLACK, lw=0.6)
        ax.set_xlabel(f"Change in the LCOH ({unit}/kg)")
        ax.invert_yaxis()
        ax.grid(False, axis="y")
        fig.legend(loc="outside upper center", ncols=7, columnspacing=1)
    return fig


def _mark_surveys(
    ax: Axes, rows: pd.DataFrame, colour: str, marker: str, label: str, shift: float = 0
) -> None:
    """Surveyed costs with their ranges, `shift` years to the right. Second-hand ones are open."""
    years = rows["year"] + shift
    ax.vlines(years, rows["low"], rows["high"], colour, lw=1)
    faces = np.where(rows["second_hand"], "white", colour)
    ax.scatter(years, rows["middle"], 30, faces, marker=marker, edgecolors=colour, zorder=3)
    ax.plot([], [], marker, c=colour, label=label)
