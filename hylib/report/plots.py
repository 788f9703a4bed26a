"""Figures of one plant.

A `draw_*` function draws on given axes, and a `*_chart` makes a figure of a table. The others
make a figure of a result.
"""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hylib.errors import InputError
from hylib.market import duration_curve
from hylib.plant.engine.running_costs import SALES
from hylib.plant.result import Result
from hylib.plant.tables import label, undated
from hylib.report import style
from hylib.report.style import COLOURS

_PARTS = {
    "stack": style.RED, "water": style.BLUE, "storage": style.BLUE, "compression": style.YELLOW,
    "oxygen": style.SKY, "surplus": style.ORANGE, "credits": style.GREEN, "ppa": style.ORANGE,
}  # fmt: skip
_HATCHES = ["", "////", "....", "xxxx"]  # to tell apart the items that share a colour


def colour(item: str) -> str:
    """Return the colour of the part of the plant that a cost item belongs to."""
    return (COLOURS | _PARTS).get(item.partition("_")[0], style.GREY)


def draw_waterfall(ax: Axes, items: Mapping[str, float], unit: str, total: str = "LCOH") -> None:
    """Draw horizontal bars that run on from each other, and their total."""
    amounts = np.array(list(items.values()))
    widths = np.append(amounts, sum(items.values()))
    starts = np.append(np.cumsum(amounts) - amounts, 0)  # the total starts again from 0
    rows = np.arange(widths.size)
    ax.barh(rows, widths, left=starts, color=[*map(colour, items), style.BLACK], height=0.7)
    for row, (start, width) in enumerate(zip(starts, widths, strict=True)):
        ax.text(max(start, start + width), row, f" {width:z.2f}".replace("-", "−"), va="center")
    ends = starts + widths
    ax.set_yticks(rows, [*map(label, items), total])
    ax.set(
        xlabel=unit,
        xlim=(min(ends.min(), 0), max(ends.max(), 0) * 1.12),
        ylim=(rows.size - 0.5, -0.5),
    )
    ax.grid(False, axis="y")


def draw_duration(ax: Axes, result: Result) -> None:
    """Draw the share of the year for which generation and electrolyser load reach each level."""
    farms = result.scenario.farms
    colours = {}
    if farms:
        colours["generation"] = COLOURS[farms[0]] if len(farms) == 1 else style.BLUE
    colours["electrolyser"] = COLOURS["electrolyser"]
    for name, shade in colours.items():
        share, power = duration_curve(result.hourly[f"{name}_mw"])
        ax.plot(100 * share, power, color=shade, label=name.capitalize())
    ax.set(xlabel="Share of the year (%)", ylabel="Power (MW)", xlim=(0, 100), ylim=(0, None))
    ax.legend(ncols=2, **style.LEGEND_ABOVE)


def week_of(result: Result, start: Any = None) -> pd.DataFrame:
    """Return seven days of operation from `start`: a date, or a week's number (by default, 1)."""
    hourly = result.hourly
    first = hourly.index[0]
    if start is None or isinstance(start, int | np.integer):
        begin = first + pd.Timedelta(weeks=int(start or 1) - 1)
    else:
        begin = pd.Timestamp(start).tz_localize(None).tz_localize(first.tz)
    week = hourly[(hourly.index >= begin) & (hourly.index < begin + pd.Timedelta(weeks=1))]
    if week.empty:
        raise InputError(
            f"week {start!r} is outside {first:%d %b %Y} to {hourly.index[-1]:%d %b %Y}"
        )
    return week.tz_localize(None)


def draw_week(ax: Axes, result: Result, start: Any = None) -> None:
    """Draw where the power comes from through one week, and what the electrolyser takes."""
    week = week_of(result, start)
    names = {
        "solar_mw": "solar",
        "wind_mw": "wind",
        "battery_discharge_mw": "battery",
        "bought_mw": "grid",
    }
    shown = {column: name for column, name in names.items() if column in week}
    ax.stackplot(
        week.index,
        week[list(shown)].T,
        labels=[name.capitalize() for name in shown.values()],
        colors=[COLOURS[name] for name in shown.values()],
        step="post",
        alpha=0.75,
        linewidth=0,
    )
    ax.step(
        week.index,
        week["electrolyser_mw"],
        where="post",
        color=COLOURS["electrolyser"],
        label="Electrolyser",
    )
    ax.xaxis.set_major_locator(mdates.DayLocator())
    ax.xaxis.set_major_formatter(mdates.DateFormatter("%d %b"))
    ax.set(ylabel="Power (MW)", xlim=(week.index[0], week.index[-1]))
    ax.legend(ncols=5, **style.LEGEND_ABOVE)


def draw_cash_flow(ax: Axes, result: Result) -> None:
    """Draw the owner's net and cumulative cash flow."""
    _draw_cash(ax, result.cash_flow, undated(result.scenario.currency))


def _draw_cash(ax: Axes, table: pd.DataFrame, currency: str) -> None:
    flows = table[["net_cash_flow", "cumulative_cash_flow"]] / 1e6
    ax.bar(flows.index, flows["net_cash_flow"], color=style.SKY, label="In the year")
    ax.plot(flows.index, flows["cumulative_cash_flow"], color=style.BLUE, label="Cumulative")
    ax.axhline(0, color=style.BLACK, linewidth=0.8)
    _label_years(ax, f"Cash to the owner (million {currency}, nominal)")
    ax.legend(ncols=2, **style.LEGEND_ABOVE)


def line_chart(table: pd.DataFrame, xlabel: str, ylabel: str) -> Figure:
    """Plot each column against the index. A column named for a part of the plant has its colour."""
    with style.figure(size=(7.5, 3.6)) as (fig, ax):
        for name, values in table.items():
            ax.plot(values, color=COLOURS.get(name), label=label(str(name)))
        if isinstance(table.index, pd.DatetimeIndex):
            ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
        ax.set(xlabel=xlabel, ylabel=ylabel, xmargin=0)
        ax.legend(ncols=4, **style.LEGEND_ABOVE)
    return fig


def waterfall_chart(items: Mapping[str, float] | pd.Series, currency: str) -> Figure:
    """Plot the parts of an LCOH."""
    with style.figure(size=(7, 1.2 + 0.26 * len(items))) as (fig, ax):
        draw_waterfall(ax, dict(items), f"{currency}/kg, real, before tax")
    return fig


def cash_chart(table: pd.DataFrame, currency: str) -> Figure:
    """Plot a table's `net_cash_flow` and `cumulative_cash_flow` by year."""
    with style.figure() as (fig, ax):
        _draw_cash(ax, table, currency)
    return fig


def waterfall(result: Result) -> Figure:
    """Plot the parts of the LCOH."""
    items = result.summary["breakdown_per_kg"]
    return _titled(waterfall_chart(items, result.scenario.currency), result)


def duration_curves(result: Result) -> Figure:
    """Plot the duration curves of generation and electrolyser load."""
    with style.figure() as (fig, ax):
        draw_duration(ax, result)
        return _titled(fig, result)


def week(result: Result, start: Any = None) -> Figure:
    """Plot one week of operation, from a date or by the week's number."""
    with style.figure(size=(8, 3.6)) as (fig, ax):
        draw_week(ax, result, start)
        return _titled(fig, result)


def cash_flow(result: Result) -> Figure:
    """Plot the owner's cash flow."""
    return _titled(cash_chart(result.cash_flow, undated(result.scenario.currency)), result)


def store_level(result: Result) -> Figure:
    """Plot the hydrogen store through the year, and any demand that goes unmet."""
    if not result.scenario.offtake:
        raise InputError("the plant has no store to draw: add [offtake] and [storage] tables")
    hourly = result.hourly.tz_localize(None)
    unmet = hourly["demand_kg_per_hour"] - hourly["delivered_kg_per_hour"]
    with style.figure(2, size=(8, 4), sharex=True, height_ratios=(3, 1)) as (fig, (top, bottom)):
        top.plot(hourly["store_level_kg"] / 1000, color=COLOURS["hydrogen"], linewidth=0.8)
        top.set(ylabel="In store (t)", ylim=(0, None))
        bottom.plot(unmet, color=style.RED, linewidth=0.8)
        bottom.set(ylabel="Unmet (kg/h)", ylim=(0, 1.05 * hourly["demand_kg_per_hour"].max()))
        dates = mdates.ConciseDateFormatter(bottom.xaxis.get_major_locator(), show_offset=False)
        bottom.xaxis.set_major_formatter(dates)
        bottom.margins(x=0)
        top.margins(x=0)
        return _titled(fig, result)


def capital(result: Result) -> Figure:
    """Plot the investment, as equipment and as indirect and other costs."""
    spent = result.annual.loc[0, list(result.summary["breakdown_per_kg"])]
    return _titled(capital_chart(spent, result.scenario.currency), result)


def capital_chart(spent: pd.Series, currency: str) -> Figure:
    """Plot what is spent on each item in year 0. Those named `*_capex` are equipment."""
    spent = spent[spent > 0] / 1e6
    equipment = spent.index.str.endswith("_capex")
    groups = {"Equipment": spent[equipment], "Indirect and other": spent[~equipment]}
    groups = {title: items for title, items in groups.items() if len(items)}
    # The panels share one scale, so that a small sum is not drawn as long as a large one.
    with style.figure(1, len(groups), size=(8, 2.8), squeeze=False, sharex=True) as (fig, axes):
        for ax, (title, items) in zip(axes.flat, groups.items(), strict=True):
            labels = [label(item) for item in items.index]
            bars = ax.barh(labels, items, color=[colour(item) for item in items.index])
            ax.bar_label(bars, fmt="{:,.1f}", padding=3)
            ax.set(title=title, xlabel=f"Million {currency}, year 0")
            ax.margins(x=0.15)
            ax.invert_yaxis()
            ax.grid(False, axis="y")
    return fig


def sales(result: Result) -> Figure:
    """Plot the yearly income."""
    income = result.cash_flow[["hydrogen_sales", *SALES, "credits"]]
    unit = f"Income (million {undated(result.scenario.currency)}, nominal)"
    return _titled(stacked_chart(income.loc[1:], unit), result)


def operating_costs(result: Result) -> Figure:
    """Plot the yearly operating costs, replacements included."""
    items = [item for item in result.summary["breakdown_per_kg"] if item not in SALES]
    unit = f"Cost (million {result.scenario.currency}, real)"
    return _titled(stacked_chart(result.annual.loc[1:, items], unit), result)


def stacked_chart(flows: pd.DataFrame, ylabel: str) -> Figure:
    """Plot each year's amounts in millions, stacked. An item that is always 0 is left out."""
    flows = flows.loc[:, flows.any()] / 1e6
    # Occasional items go on top, so that they do not break up the steady ones.
    steady = [item for item in flows if flows[item].all()]
    occasional = [item for item in flows if item not in steady]
    flows = flows[steady + occasional]
    with style.figure(size=(8, 4)) as (fig, ax):
        above = np.zeros(len(flows))
        below = np.zeros(len(flows))
        used: list[str] = []
        for item, amounts in flows.items():
            shade = colour(item)
            base = np.where(amounts < 0, below, above)
            hatch = _HATCHES[used.count(shade) % len(_HATCHES)]
            ax.bar(
                flows.index,
                amounts,
                bottom=base,
                color=shade,
                hatch=hatch,
                edgecolor="white",
                linewidth=0,
                label=label(item),
            )
            above = above + np.maximum(amounts, 0)
            below = below + np.minimum(amounts, 0)
            used.append(shade)
        _label_years(ax, ylabel)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    return fig


def _label_years(ax: Axes, unit: str) -> None:
    ax.set(xlabel="Year", ylabel=unit)
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    ax.margins(x=0.01)


def _titled(fig: Figure, result: Result) -> Figure:
    """Head a figure with the plant's name, and mark it if its data are a stand-in."""
    name = fill(result.scenario.name, 80)
    fig.suptitle(name, x=0.01, ha="left", size=style.RC["figure.titlesize"], parse_math=False)
    return style.mark_data(fig, result.summary["data"])
