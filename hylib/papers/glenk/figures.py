"""Figures 1 to 5. Each `draw_*` takes a table, and each `figure*` makes that table first."""

from collections.abc import Iterator
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hylib import scorecard
from hylib.errors import InputError
from hylib.papers.glenk import model, tables
from hylib.papers.glenk.model import GROWTH, SCENARIOS, Case
from hylib.report import style

_LABELS = {"price": "System price (2020 US$/kW)", "energy": "Energy use (kWh/kg)"}
_TICKS = {"price": [200, 500, 1000, 2000, 5000, 10000], "energy": [30, 40, 50, 60, 70, 80, 100]}
_DASHES = ("-", "--", ":", "-.")
_POINTS = "offset points"
_LCOH = "LCOH (2020 US$/kg)"
_PRINTED = "Printed for 2030, at the paper's inputs"
#: The edges of the colours of Figures 4 and 5, in US$/kg. A colour means the same cost in both.
_LEVELS = (0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 4)
_PARTS = {
    "variable_per_kg": ("Electricity and consumables", style.COLOURS["grid"]),
    "fixed_per_kg": ("Fixed cost, with stacks", style.SKY),
    "capital_per_kg": ("Capital, with tax", style.COLOURS["electrolyser"]),
}


def figure1(base: Case) -> Figure:
    """The observations and their learning curves."""
    return draw_curves(tables.fitted(tables.curves(base)))


def figure2(base: Case) -> Figure:
    """Price and energy use to 2030."""
    return draw_projections(tables.projected(tables.curves(base), tables.paths()))


def figure3(base: Case) -> Figure:
    """The nine LCOH and their parts."""
    return draw_costs(tables.costs(base).rename(index=GROWTH), base.target_per_kg)


def figure4(base: Case) -> Figure:
    """The nine LCOH as the wholesale price changes."""
    return draw_surfaces(tables.surfaces(base, SCENARIOS), base.target_per_kg)


def figure5(base: Case) -> Figure:
    """The same at the IEA's 850 GW."""
    return draw_surfaces(tables.surfaces(base, ("net-zero",)), base.target_per_kg)


def draw_curves(table: pd.DataFrame) -> Figure:
    """Figure 1, from `tables.fitted`."""
    with style.figure(2, 3, size=(8.6, 5.2), sharey="row") as (fig, axes):
        for ax, (_, technology), rows in _panels(axes, table):
            colour = style.COLOURS[technology]
            made = rows["source_type"] == "Calibrated"
            ax.plot(
                "capacity_mw", "observed", ".", data=rows[~made], c=style.GREY, label="Observed"
            )
            ax.plot("capacity_mw", "observed", "x", data=rows[made], c="k", label="Calibrated")
            at = rows["capacity_mw"]
            ax.plot(at, rows["fit"], c=colour, label="Fit")
            ax.fill_between(
                at, "low", "high", data=rows, fc=colour, alpha=0.25, label="95% confidence"
            )
            edges = rows[["prediction_low", "prediction_high"]]
            ax.plot(at, edges, ":", c=colour, lw=1, label=["95% prediction", None])
            factor, margin = rows[["factor", "margin"]].iloc[0]
            ax.set(xscale="log", xlabel="Cumulative capacity (MW)")
            ax.set_title(f"{ax.get_title('left')}: {100 * factor:.1f} ± {margin:.1%}")
        _legend(fig, axes[0, 0])
    return fig


def draw_projections(table: pd.DataFrame) -> Figure:
    """Figure 2, from `tables.projected`. The band spans all the scenarios' intervals."""
    with style.figure(2, 3, size=(8.6, 5.2), sharey="row", sharex=True) as (fig, axes):
        for ax, (quantity, technology), rows in _panels(axes, table):
            colour = style.COLOURS[technology]
            paths = rows.dropna(subset="fit")
            ax.plot("year", "observed", ".", data=rows, c=style.GREY, label="Observed")
            for number, (growth, path) in enumerate(paths.groupby("growth", sort=False)):
                ax.plot("year", "fit", _DASHES[number % 4], data=path, c=colour, label=growth)
            band = paths.groupby("year").agg({"low": "min", "high": "max"})
            ax.fill_between(
                band.index, *band.T.values, fc=colour, alpha=0.2, label="95% confidence"
            )
            heat = model.heat_kwh_per_kg(technology) if quantity == "energy" else 0
            marks = _printed(quantity, technology, paths["growth"].unique()) - heat
            style.mark_published(ax, [2030] * len(marks), marks, _PRINTED)
            ax.locator_params(axis="x", integer=True, nbins=5, steps=[1, 2, 5, 10])
        _legend(fig, axes[0, 0])
    return fig


def draw_costs(table: pd.DataFrame, target_per_kg: float) -> Figure:
    """Figure 3, from the parts of `BreakEven`, indexed by technology and growth."""
    groups = table.groupby(level=0, sort=False)
    layout: dict[str, Any] = {"size": (max(9, 0.9 * len(table)), 3.6), "squeeze": False}
    with style.figure(1, len(groups), sharey=True, **layout) as (fig, (axes,)):
        for ax, letter, (technology, rows) in zip(axes, ascii_lowercase, groups, strict=False):
            growths = rows.index.get_level_values(1)
            below = np.zeros(len(rows))
            names = growths.str.replace(" ", "\n")
            for part, (label, colour) in _PARTS.items():
                ax.bar(names, rows[part], 0.6, bottom=below, color=colour, label=label)
                below = below + rows[part].to_numpy()
            printed = _printed("lcoh", technology, growths)
            style.mark_published(ax, names, printed, _PRINTED)
            for name, total, top in zip(names, below, np.fmax(below, printed), strict=True):
                ax.annotate(f"{total:.2f}", (name, top), (0, 7), textcoords=_POINTS, ha="center")
            ax.axhline(target_per_kg, c=style.BLACK, ls="--", lw=1, label="Target")
            ax.set(title=f"({letter}) {technology}", ymargin=0.15)
        axes[0].set_ylabel(_LCOH)
        _legend(fig, axes[0])
    return fig


def draw_surfaces(table: pd.DataFrame, target_per_kg: float) -> Figure:
    """Figure 4 or 5, from `mean_factor`, `volatility_factor` and `lcoh_per_kg`, indexed by
    technology and growth. The legend names the target's line only if some panel has it."""
    if table[["mean_factor", "volatility_factor"]].nunique().min() < 2:
        raise InputError("a surface needs at least two values of each factor")
    technologies = list(table.index.unique(0))
    growths = list(table.index.unique(1))
    colours = BoundaryNorm(_LEVELS, ncolors=256, extend="both")
    has_target = False
    size = (9, 1.2 + 2.2 * len(growths))
    layout: dict[str, Any] = {"size": size, "sharex": True, "sharey": True, "squeeze": False}
    with style.figure(len(growths), len(technologies), **layout) as (fig, axes):
        for (technology, growth), points in table.groupby(level=[0, 1]):
            row = growths.index(growth)
            column = technologies.index(technology)
            ax = axes[row, column]
            grid = points.pivot_table("lcoh_per_kg", "volatility_factor", "mean_factor")
            surface = 100 * (grid.columns - 1), 100 * (grid.index - 1), grid
            filled = ax.contourf(*surface, _LEVELS, norm=colours, extend="both")
            if grid.min(axis=None) < target_per_kg < grid.max(axis=None):
                ax.contour(*surface, [target_per_kg], colors=style.BLACK)
                has_target = True
            (unchanged,) = ax.plot(0, 0, "o", c="white", mec=style.BLACK, label="No change")
            letter = ascii_lowercase[len(technologies) * row + column]
            ax.set_title(f"({letter}) {technology}, {growth}")
            ax.set(xlabel="Change in mean price (%)", ylabel="Change in volatility (%)")
            ax.label_outer()
        fig.colorbar(filled, ax=axes, label=_LCOH, aspect=15 * len(growths), ticks=_LEVELS)
        handles = [unchanged]
        if has_target:
            label = f"Target of {target_per_kg:.2f} US$/kg"
            handles.append(Line2D([], [], c=style.BLACK, label=label))
        fig.legend(handles=handles, loc="outside upper center", ncols=2)
    return fig


def _panels(axes: Any, table: pd.DataFrame) -> Iterator[tuple[Axes, Any, pd.DataFrame]]:
    """Price above energy use, with a column a technology."""
    groups = table.groupby(["quantity", "technology"], sort=False)
    for ax, letter, (key, rows) in zip(axes.flat, ascii_lowercase, groups, strict=False):
        ax.set(title=f"({letter}) {key[1]}")
        if ax.get_subplotspec().is_first_col():
            ax.set(yscale="log", ylabel=_LABELS[key[0]], yticks=_TICKS[key[0]])
        yield ax, key, rows


def _printed(what: str, technology: str, growths: Any) -> pd.Series:
    """The paper's value under each growth scenario, or NaN where it has none."""
    ids = {name: f"{what}_{technology}_{key}" for key, name in GROWTH.items()}
    return scorecard.published(model.PAPER)["published"].reindex(map(ids.get, growths))


def _legend(fig: Figure, ax: Axes) -> None:
    """One legend above all the panels, on two rows if it is too long for one."""
    handles, labels = ax.get_legend_handles_labels()
    columns = len(labels) if sum(map(len, labels)) < 70 else 3
    fig.legend(handles, labels, loc="outside upper center", ncols=columns)
