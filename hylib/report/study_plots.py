"""Figures of sweeps, optima and uncertainty.

A table's cost is its LCOH or, where a power plant alone would pay, its break-even price against
the best one.
"""

from collections.abc import Iterable, Mapping
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hylib.files import DATA
from hylib.plant.tables import label, unit
from hylib.report import style
from hylib.report.plots import colour
from hylib.studies.objectives import cost_key
from hylib.studies.uncertainty import Uncertainty

_LCOH = "lcoh_per_kg"


def cost_surface(
    table: pd.DataFrame,
    x: str,
    y: str,
    best: Mapping[str, float] | None = None,
) -> Figure:
    """Plot contours of a sweep's least cost over two keys, up to 1.5 times the lowest."""
    cost = cost_key(table)
    grid = table.pivot_table(cost, index=y, columns=x, aggfunc="min")
    least = grid.min(axis=None)
    levels = MaxNLocator(12).tick_values(least, least + abs(least) / 2)
    with style.figure(size=(6.4, 4.6)) as (fig, ax):
        shown = grid.clip(upper=levels[-1] + abs(least))
        filled = ax.contourf(grid.columns, grid.index, shown, levels, extend="max")
        fig.colorbar(filled, label=_title(cost, table))
        if best:
            ax.plot(
                best[x],
                best[y],
                "*",
                ms=14,
                mfc="white",
                mec=style.BLACK,
                clip_on=False,
                label="Least cost",
                zorder=5,
            )
            fig.legend(loc="outside upper left")
        ax.set(xlabel=_title(x, table), ylabel=_title(y, table))
        ax.grid(False)
        return _marked(fig, table)


def curves(table: pd.DataFrame, x: str, outcomes: Iterable[str] = (_LCOH,)) -> Figure:
    """Plot summary keys against one column of a sweep or a frontier, a panel each."""
    outcomes = list(outcomes)
    size = (max(3.1 * len(outcomes), 6), 3.4)
    same_unit = len({_unit(outcome, table) for outcome in outcomes}) == 1
    with style.figure(1, len(outcomes), size=size, sharey=same_unit, squeeze=False) as (fig, axes):
        for ax, outcome in zip(axes.flat, outcomes, strict=True):
            marker = "o" if len(table) < 15 else ""
            ax.plot(table[x], table[outcome], marker=marker, color=style.BLUE)
            for axis, key in ((ax.xaxis, x), (ax.yaxis, outcome)):
                axis.set_label_text(_title(key, table))
                if _unit(key, table) == "%":
                    axis.set_major_formatter(lambda share, _: f"{100 * share:g}")
        return _marked(fig, table)


def optima(table: pd.DataFrame, keys: Iterable[str]) -> Figure:
    """Plot the cost and design of each of several optima, a panel for each key."""
    cost = cost_key(table)
    shown = list(dict.fromkeys([cost, *keys]))
    size = (1.6 + 1.5 * len(shown), 1.1 + 0.36 * len(table))
    with style.figure(1, len(shown), size=size, sharey=True, squeeze=False) as (fig, axes):
        for ax, key in zip(axes.flat, shown, strict=True):
            values = table.get(key, table[cost])
            if key == "battery.duration_hours" and "battery.power_mw" in table:
                has_battery = table["battery.power_mw"] > 0
                values = values * has_battery  # a design that was not met stays NaN
            shade = style.BLACK if key == cost else colour(key.partition(".")[0])
            bars = ax.barh(table.index.astype(str), values.fillna(0), color=shade, height=0.6)
            ax.bar_label(bars, _bar_labels(values, is_cost=key == cost), padding=3)
            ax.set(title=f"{fill(label(key), 22)}\n({_unit(key, table)})", xticks=[])
            ax.set_xlim(min(values.min(), 0), np.nanmax([1.35 * values.max(), 1]))
            ax.spines["bottom"].set_visible(False)
            ax.grid(False)
        axes[0, 0].invert_yaxis()
        return _marked(fig, table)


def spread(study: Uncertainty, target: float | None = None) -> Figure:
    """Plot the distribution of a study's outcome, beside each key's share of its variance."""
    with style.figure(1, 2, size=(9.5, 3.8), width_ratios=(3, 2)) as (fig, (left, right)):
        _draw_histogram(left, study, target)
        _draw_sobol_indices(right, study.sobol)
        return style.mark_data(fig, study.data)


def _draw_histogram(ax: Axes, study: Uncertainty, target: float | None) -> None:
    """Draw the outcome's distribution, with lines at its percentiles and at any target."""
    values = study.samples[study.outcome]
    low, high = values[np.isfinite(values)].quantile([0, 0.995])
    edges = np.linspace(low, high, 50).tolist()
    percent_each = np.full(len(values), 100 / len(values))
    ax.hist(values, edges, weights=percent_each, color=style.SKY)
    for (name, value), dashes in zip(study.percentiles.items(), (":", "-", "--"), strict=True):
        ax.axvline(value, color=style.BLACK, ls=dashes, lw=1, label=f"{name}: {_short(value)}")
    if target is not None:
        chance = study.chance_of_meeting(target)
        ax.axvline(target, color=style.RED, label=f"{chance:.0%} meet {_short(target)}")
    ax.set(xlabel=_title(study.outcome, study.samples), ylabel="Share of draws (%)")
    ax.legend(ncols=4, columnspacing=1, handlelength=1.5, **style.LEGEND_ABOVE)


def _draw_sobol_indices(ax: Axes, indices: pd.DataFrame) -> None:
    """Draw each key's share of the variance, alone and with its interactions."""
    rows = np.arange(len(indices))
    ax.barh(rows - 0.2, indices["first_order"], 0.4, color=style.SKY, label="Alone")
    ax.barh(rows + 0.2, indices["total"], 0.4, color=style.BLUE, label="With interactions")
    ax.set_yticks(rows, [label(key) for key in indices.index])
    ax.set(xlabel="Share of variance (Sobol index)", ylim=(len(rows) - 0.5, -0.5))
    ax.grid(False, axis="y")
    ax.legend(ncols=2, columnspacing=1, **style.LEGEND_ABOVE)


def site_map(ranked: pd.DataFrame, named: int = 5) -> Figure:
    """Map the cost at each Australian site of `rank_sites`, and number the best `named` sites."""
    cost = cost_key(ranked)
    met = ranked.dropna(subset=cost)
    with style.figure(size=(7, 5.4)) as (fig, ax):
        _draw_coast(ax)
        dots = ax.scatter(
            met["longitude"],
            met["latitude"],
            90,
            met[cost],
            edgecolors=style.BLACK,
            linewidths=0.5,
            zorder=3,
        )
        fig.colorbar(dots, label=_title(cost, ranked), shrink=0.75)
        halo = [patheffects.withStroke(linewidth=2, foreground="white")]
        legend_lines = []
        for rank, site in enumerate(met.head(named).itertuples(), start=1):
            ax.text(
                site.longitude,
                site.latitude - 0.05,
                str(rank),
                ha="center",
                va="center",
                size=7,
                path_effects=halo,
                zorder=4,
            )
            legend_lines.append(f"{rank}  {site.name}: {getattr(site, cost):.2f}")
        ax.text(0.02, 0.03, "\n".join(legend_lines), transform=ax.transAxes, linespacing=1.5)
        return _marked(fig, ranked)


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """Return a study's table with its keys in words and units, and its shares in percent."""
    shares = {key: 100 * table[key] for key in table if _unit(key, table) == "%"}
    return table.assign(**shares).rename(columns=lambda key: _title(key, table))


def _short(value: float) -> str:
    """Write a price to two decimals, or a large sum such as an NPV in millions."""
    return f"{value / 1e6:,.1f} M" if abs(value) >= 1e6 else f"{value:.2f}"


def _bar_labels(values: pd.Series, is_cost: bool) -> list[str]:
    decimals = 0 if values.max() >= 10 else 1
    if is_cost:
        decimals = 2
    return ["not met" if np.isnan(value) else f"{value:,.{decimals}f}" for value in values]


def _draw_coast(ax: Axes) -> None:
    for _, island in pd.read_csv(DATA / "coastline.csv").groupby("island"):
        ax.fill(island["longitude"], island["latitude"], fc="#F3F1EA", ec=style.GREY, lw=0.7)
    ax.set_aspect(1 / np.cos(np.radians(27)))
    ax.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    ax.grid(False)


def _unit(key: str, table: pd.DataFrame) -> str:
    return unit(key, table.attrs.get("currency", "$"))


def _title(key: str, table: pd.DataFrame) -> str:
    its_unit = _unit(key, table)
    return f"{label(key)} ({its_unit})" if its_unit else label(key)


def _marked(fig: Figure, table: pd.DataFrame) -> Figure:
    """Mark a figure if any row of its table was made from stand-in data."""
    has_stand_in = "stand-in" in set(table.get("data", []))
    return style.mark_data(fig, "stand-in" if has_stand_in else "source")
