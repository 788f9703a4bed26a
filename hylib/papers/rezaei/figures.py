"""Figures 3 to 12. Each `draw_*` takes its cases and ranges from its table."""

import math
from itertools import cycle
from string import ascii_lowercase
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hylib import scorecard
from hylib.papers.rezaei import model, tables
from hylib.papers.rezaei.model import COSTS, CURTAILMENTS, FARMS, Case
from hylib.papers.rezaei.tables import both_farms, least_cost, panels
from hylib.report import style

_LCOH = "LCOH (2021 A$/kg)"
_PRINTED = "Printed, at the paper's inputs"
_SIZES = {10: style.GREY, 100: style.PURPLE, 500: style.GREEN, 1000: style.BLUE}
_LINES = dict(zip(COSTS, ("--", "-", ":"), strict=True))
_AXES = {
    "capacity_mw": ("Farm capacity (MW)", "{x:,.0f}"),
    "year": ("Basis year", "{x:.0f}"),
    "electrolyser_exponent": ("Electrolyser's exponent", "{x:.2f}"),
    "discount_rate": ("Real WACC", "{x:.0%}"),
}
_RULES = {"none": "Simple sizing", "stated": "Stated rules", "lossless": "No hydrogen lost"}
_BARS = _RULES | {value: f"{value.capitalize()} heating value" for value in tables.HEATING_VALUES}


def figure3(base: Case) -> Figure:
    """The cost of a PEM electrolyser after 2030."""
    return draw_costs(tables.pem_costs(base))


def figure4(base: Case) -> Figure:
    """The LCOH at four sizes, with simple sizing."""
    table = both_farms(base, costs=COSTS, heating_value=tables.HEATING_VALUES)
    return draw_bars(table, "heating_value", base.target_per_kg)


def figure5(base: Case) -> Figure:
    """What curtailment does to the LCOH and to the hydrogen made."""
    return draw_curtailment(both_farms(base, curtailment=CURTAILMENTS))


def figure6(base: Case) -> Figure:
    """The fortnight in which most is curtailed."""
    return draw_hours(tables.most_curtailed(tables.hours(base)))


def figure7(base: Case) -> Figure:
    """How often the power is under each level."""
    return draw_distribution(tables.hours(base))


def figure8(base: Case) -> Figure:
    """The LCOH with overload, by the stated rules and if no hydrogen were lost."""
    return draw_bars(both_farms(base, costs=COSTS, overload=_RULES), "overload", base.target_per_kg)


def figure9(base: Case) -> Figure:
    """The LCOH against the size of the farm."""
    return draw_panels(
        panels(base, capacity_mw=tables.SCALES_MW), "capacity_mw", base.target_per_kg
    )


def figure10(base: Case) -> Figure:
    """The LCOH against the basis year."""
    table = panels(base, capacity_mw=(10, 500, 1000), year=tables.YEARS)
    return draw_panels(table, "year", base.target_per_kg)


def figure11(base: Case) -> Figure:
    """The LCOH against the electrolyser's scale exponent, with curtailment."""
    table = least_cost(base, electrolyser_exponent=np.linspace(0.7, 0.9, 9))
    return draw_panels(table, "electrolyser_exponent", base.target_per_kg)


def figure12(base: Case) -> Figure:
    """The LCOH against the cost of capital, with curtailment."""
    table = least_cost(base, discount_rate=tables.RATES)
    return draw_panels(table, "discount_rate", base.target_per_kg)


def draw_costs(table: pd.DataFrame) -> Figure:
    """`capex_per_kw` by year: a band over the `costs`, and a line for any other `series`."""
    with style.figure(size=(6.5, 3.6)) as (fig, ax):
        _band(ax, table, "year", "capex_per_kw", style.COLOURS["PEM"])
        for name, own in _by(table, "series") if "series" in table else ():
            colour = style.COLOURS.get(name.partition(",")[0], style.RED)
            ax.plot(own["year"], own["capex_per_kw"], "-.", c=colour, label=f"{name} (ours)")
        printed = list(model.stated("electrolyser")["capex_per_kw"].values())
        style.mark_published(ax, [2030] * len(printed), printed, "Printed in Table 2")
        ax.set(xlabel="Year", ylabel="Electrolyser's cost (2021 A$/kW)", ylim=(0, None))
        ax.locator_params(axis="x", integer=True, steps=[1, 5, 10])
        _key_costs(ax, table, style.COLOURS["PEM"])
        ax.legend()
    return fig


def draw_sizing(table: pd.DataFrame, target: float) -> Figure:
    """PV's LCOH against the farm's MW, which index the table: a line for each way of sizing."""
    printed = _printed()
    with style.figure(size=(7, 3.8)) as (fig, ax):
        for (name, costs), dashes in zip(table.items(), cycle(("-", "--", ":"))):
            at_1_gw = np.interp(np.log(1000), np.log(costs.index), costs)
            ax.plot(costs, dashes, label=f"{name}: {at_1_gw:.2f} at 1 GW")
        ax.axhline(target, c=style.BLACK, lw=0.8, label="Target")
        marks = printed[["lcoh_solar_10_reference", "lcoh_solar_1000_reference"]]
        style.mark_published(ax, [10, 1000], marks, f"{_PRINTED}: simple sizing")
        ax.set(xscale="log", xlabel="PV farm's capacity (MW)", ylabel=_LCOH)
        ax.set_ylim(bottom=0)
        ax.legend(ncols=2, **style.LEGEND_ABOVE)
    return fig


def draw_bars(table: pd.DataFrame, by: str, target: float) -> Figure:
    """The LCOH by size, with a bar for each value of `by` and whiskers over the sets of costs."""
    farms = _by(table, "farm")
    sizes = list(table["capacity_mw"].unique())
    width = 0.84 / table[by].nunique()
    with style.figure(1, len(farms), size=(8.5, 3.8), sharey=True, squeeze=False) as (fig, axes):
        for ax, (farm, rows) in zip(axes.flat, farms, strict=True):
            for place, (value, own) in enumerate(_by(rows, by)):
                costs = own.pivot_table("lcoh", "capacity_mw", "costs", sort=False)
                middle = costs.get("reference", costs.median(axis=1))
                spread = [middle - costs.min(axis=1), costs.max(axis=1) - middle]
                at = np.arange(len(sizes)) - 0.42 + width * (place + 0.5)
                look = {"color": style.COLOURS[farm], "alpha": 0.55**place, "capsize": 2}
                label = _BARS.get(value, f"{by} = {value}")
                ax.bar(at, middle, width, yerr=spread, error_kw={"lw": 0.8}, label=label, **look)
                for mw, position in zip(sizes, at, strict=True):
                    _mark_bar(ax, position, farm, mw, value)
            ax.axhline(target, c=style.BLACK, lw=0.8, label="Target")
            ax.set_xticks(range(len(sizes)), [f"{mw:,g}" for mw in sizes])
            ax.set(title=FARMS[farm], xlabel="Farm capacity (MW)", ylabel=_LCOH, ymargin=0.4)
            ax.label_outer()
            ax.legend(handles=_handles(ax), loc="upper right", labelspacing=0.3)
        return _finished(fig, axes)


def _mark_bar(ax: Axes, position: float, farm: str, mw: float, bar: str) -> None:
    """Mark what the paper prints for one bar, which it does only at 10 MW and 1 GW."""
    printed = _printed()
    marks = printed.filter(like=f"lcoh_{farm}_{mw:g}_")
    if marks.empty:
        return
    if bar == "lower":
        style.mark_published(ax, [position] * len(marks), marks, _PRINTED)
    elif bar == "stated":
        saving = printed[f"stated_{farm}_{mw:g}"] / 100
        cost = marks[f"lcoh_{farm}_{mw:g}_reference"] * (1 - saving)
        style.mark_published(ax, position, cost, "Printed cost less printed saving")


def draw_curtailment(table: pd.DataFrame) -> Figure:
    """The change in LCOH and in hydrogen from the first curtailment in the table."""
    printed = _printed()
    farms = _by(table, "farm")
    shape = {"sharex": True, "sharey": "row", "height_ratios": (2, 1), "squeeze": False}
    with style.figure(2, len(farms), size=(8.5, 5), **shape) as (fig, axes):
        for (ax, below), (farm, rows) in zip(axes.T, farms, strict=True):
            for mw, colour in _colours(rows).items():
                curve = rows[rows["capacity_mw"] == mw].set_index("curtailment")
                curve = curve[["lcoh", "hydrogen_t_per_year"]].set_axis(100 * curve.index)
                cost, made = (100 * (curve[name] / curve[name].iloc[0] - 1) for name in curve)
                ax.plot(cost, c=colour, label=f"{mw:,g} MW")
                ax.plot(cost.idxmin(), cost.min(), "o", c=colour, ms=4)
            below.plot(made, c=style.BLACK)
            ax.set_title(FARMS[farm])
            below.set_xlabel("Curtailment (% of peak power)")
            for panel, fall in ((ax, "saving"), (below, "hydrogen")):
                mark = printed[f"curtailment_{farm}"], -printed[f"curtailed_{fall}_{farm}"]
                style.mark_published(panel, *mark, f"{_PRINTED}: 10 MW")
        axes[0, 0].set_ylabel("Change in LCOH (%)")
        axes[1, 0].set_ylabel("Change in\nhydrogen (%)")
        return _finished(fig, axes[0], ax)


def draw_hours(table: pd.DataFrame) -> Figure:
    """What becomes of each hour's power."""
    farms = _by(table, "farm")
    with style.figure(len(farms), size=(8.5, 2.4 * len(farms)), squeeze=False) as (fig, axes):
        for ax, (farm, own) in zip(axes.flat, farms, strict=True):
            used = own["used_mw"]
            spare = own["power_mw"] - used
            start = own["time"].iloc[0]
            days = (own["time"] - start) / pd.Timedelta(days=1)
            ax.stackplot(
                days,
                [used, spare * (used > 0), spare * (used == 0)],
                labels=["Used", "Curtailed", "Under the minimum load"],
                colors=[style.COLOURS["electrolyser"], style.COLOURS[farm], style.BLACK],
                step="post",
            )
            ax.set(title=FARMS[farm], ylabel="Power (MW)", xmargin=0)
            ax.set_xlabel(f"Days from {start.day} {start:%B}")
            ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
        return _finished(fig, axes)


def draw_distribution(table: pd.DataFrame) -> Figure:
    """The share of hours in which the power is under each level."""
    printed = _printed()
    farms = _by(table, "farm")
    with style.figure(1, len(farms), size=(8.5, 3.6), sharey=True, squeeze=False) as (fig, axes):
        for ax, (farm, own) in zip(axes.flat, farms, strict=True):
            ax.ecdf(own["power_mw"], c=style.COLOURS[farm])
            ax.axvline(own["minimum_mw"].iloc[0], c=style.GREY, ls=":", label="Minimum load")
            ax.axvline(own["rating_mw"].iloc[0], c=style.RED, ls="--", label="Curtailed rating")
            powers = printed[f"curtailed_mw_{farm}"] * np.array([model.case().min_load, 1])
            shares = printed[[f"under_minimum_{farm}", f"under_rating_{farm}"]] / 100
            style.mark_published(ax, powers, shares, _PRINTED)
            ax.set(title=FARMS[farm], xlabel="The farm's power (MW)")
        axes[0, 0].set_ylabel("Share of hours at or under")
        return _finished(fig, axes, ax)


def draw_panels(table: pd.DataFrame, x: str, target: float) -> Figure:
    """The LCOH against `x`, with a line for each set of costs and a panel for each farm and
    exponent. Unless `x` is the size, each size has its own row of panels."""
    label, ticks = _AXES.get(x, (x, "{x:g}"))
    plants = _by(table, ["farm", "farm_exponent"])
    if x != "capacity_mw" and "capacity_mw" in table:
        columns = len(plants)
        cells = [
            (farm, f"{FARMS[farm]}, {mw:,g} MW\nfarm exponent {exponent:.2f}", own)
            for mw, one_size in _by(table, "capacity_mw")
            for (farm, exponent), own in _by(one_size, ["farm", "farm_exponent"])
        ]
    else:
        columns = 2
        cells = [
            (farm, f"{FARMS[farm]}, farm exponent {exponent:.2f}", own)
            for (farm, exponent), own in plants
        ]
    rows = math.ceil(len(cells) / columns)
    size = (9, 0.6 + 2.7 * rows)
    layout: dict[str, Any] = {"size": size, "sharex": True, "sharey": "row", "squeeze": False}
    with style.figure(rows, columns, **layout) as (fig, axes):
        for ax, (farm, title, own) in zip(axes.flat, cells, strict=False):
            _band(ax, own, x, "lcoh", style.COLOURS[farm])
            _mark_points(ax, own, x, style.COLOURS[farm])
            ax.axhline(target, c=style.BLACK, lw=0.8, label="Target")
            ax.set(title=title, xlabel=label, ylabel=_LCOH)
            if x == "capacity_mw":
                ax.set_xscale("log")
            else:
                ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 4, 5, 10]))
            ax.xaxis.set_major_formatter(ticks)
            ax.margins(x=0.1)
            ax.label_outer()
        for ax in axes[:, 0]:
            ax.set_ylim(bottom=0)
        _key_costs(axes[0, 0], table, style.BLACK)
        for ax in axes.flat[len(cells) :]:
            ax.set_visible(False)
        return _finished(fig, axes, *axes.flat)


def _mark_points(ax: Axes, rows: pd.DataFrame, x: str, colour: str) -> None:
    """Mark where the paper reaches its target, named, and tied to the curve that it belongs to."""
    level = model.case().target_per_kg
    for point in model.stated("target_points").values():
        solved_for = next(iter(point))
        if solved_for != x:
            continue
        curve = rows.sort_values(x)
        for name in point.keys() & set(rows) - {x}:
            curve = curve[curve[name] == point[name]]
        at = point[x]
        if not curve[x].min() <= at <= curve[x].max():
            continue
        ours = np.interp(at, curve[x], curve["lcoh"])
        ax.plot([at, at], [level, ours], "o-", c=colour, ms=4, markevery=[1])
        style.mark_published(ax, at, level, _PRINTED)

        unit = " MW" if x == "capacity_mw" else ""
        text = f"{_AXES[x][1].format(x=at)}{unit}:\n{point['costs']}"
        side = _side(share_to_the_left=(curve[x] < at).sum() / len(curve))
        start = {"left": 0, "center": 0.5, "right": 1}[side]
        arrow = {"arrowstyle": "-", "color": style.GREY, "lw": 0.7, "shrinkB": 4}
        arrow["relpos"] = (start, 1)
        ax.annotate(text, (at, level), (at, 0.2), ha=side, fontsize=8, arrowprops=arrow)


def _side(share_to_the_left: float) -> Literal["left", "center", "right"]:
    """How to align a point's label so that it stays inside the axes."""
    if share_to_the_left < 0.45:
        return "left"
    if share_to_the_left > 0.75:
        return "right"
    return "center"


def _band(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: str) -> None:
    curves = rows.pivot_table(y, x, "costs")
    for costs, curve in curves.items():
        ax.plot(curve, _LINES[costs], c=colour, lw=1.3)
    edges = curves.index, curves.min(axis=1), curves.max(axis=1)
    ax.fill_between(*edges, color=colour, alpha=0.13, lw=0)


def _key_costs(ax: Axes, table: pd.DataFrame, colour: str) -> None:
    for costs in table["costs"].dropna().unique():
        ax.plot([], [], _LINES[costs], c=colour, lw=1.3, label=costs.capitalize())


def _colours(table: pd.DataFrame) -> dict[Any, str]:
    spare = cycle((style.RED, style.ORANGE, style.SKY, style.BLACK))
    return {mw: _SIZES.get(mw) or next(spare) for mw in table["capacity_mw"].unique()}


def _by(table: pd.DataFrame, keys: Any) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby(keys, sort=False))


def _handles(*axes: Axes) -> list[Any]:
    named = {h.get_label(): h for ax in axes for h in ax.get_legend_handles_labels()[0]}
    return sorted(named.values(), key=lambda h: h.get_label().startswith(("Printed", "Target")))


def _finished(fig: Figure, axes: Any, *keyed: Axes) -> Figure:
    """Put letters before the titles, and one legend for the `keyed` axes above all."""
    for letter, ax in zip(ascii_lowercase, axes.flat, strict=False):
        ax.set_title(f"({letter}) {ax.get_title('left')}")
    if keyed:
        fig.legend(handles=_handles(*keyed), loc="outside upper center", ncols=8, columnspacing=1)
    return fig


def _printed() -> pd.Series:
    return scorecard.published(model.PAPER)["published"]
