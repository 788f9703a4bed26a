"""Figures 11 to 15 of Hinkley et al. (2016), and those of the hour-by-hour check.

Each `draw_*` takes a table. The others make that table from plants first.
"""

from collections.abc import Mapping

import pandas as pd
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hylib.papers.hinkley import hourly
from hylib.papers.hinkley.model import PAPER, TABLES, Plant, case, design, lcoh
from hylib.papers.hinkley.tables import PARTS, VARIED, by_year, leverage, storage_table
from hylib.report import style
from hylib.report.style import COLOURS
from hylib.report.tornado import tornado
from hylib.scorecard import published

_LCOH = "LCOH (2015 A$/kg)"
_PUBLISHED = "Published, at the paper's inputs"
_COLOURS = COLOURS | {"pv": COLOURS["solar"], "inverter": style.YELLOW}


def storage(direct: Mapping[int, Plant], battery: Mapping[int, Plant]) -> Figure:
    """Figure 11, for each year: the LCOH by part as a battery raises utilisation."""
    return draw_storage(storage_table(direct, battery))


def contributions(plants: Mapping[int, Plant]) -> Figure:
    """Figure 12 or 13: each part's share of the LCOH in each year."""
    return draw_contributions(by_year(plants))


def leverage_chart(plant: Plant, change: float = 0.3) -> Figure:
    """Figure 14 or 15."""
    return draw_leverage(leverage(plant, change))


def operation(plant: Plant, trace: pd.Series) -> Figure:
    """Daily utilisation through the year, and the week in which the plant runs least."""
    return draw_operation(hourly.steps(plant, trace))


def battery_size(plant: Plant, sizes: pd.DataFrame) -> Figure:
    """What `hourly.battery_sizes` found, against the design made from the mean day."""
    return draw_battery_size(sizes, design(plant).battery_kwh, plant.utilisation or 0, lcoh(plant))


def draw_storage(table: pd.DataFrame) -> Figure:
    """Figure 11, from `utilisation` and each part's LCOH, indexed by year. A row without a
    `battery` is drawn as a bar."""
    years = table.groupby(level=0, sort=False)
    with style.figure(1, len(years), size=(8, 3.9), squeeze=False) as (fig, (axes,)):
        for ax, (year, rows) in zip(axes, years, strict=True):
            rows = rows.set_index(100 * rows["utilisation"]).sort_index().reindex(columns=PARTS)
            curve = rows.dropna(subset="battery").fillna(0)
            direct = rows[rows["battery"].isna()]
            ax.stackplot(curve.index, curve.T, colors=[_COLOURS[part] for part in curve])
            for at, parts in direct.fillna(0).iterrows():
                colours = [_COLOURS[part] for part in parts.index]
                ax.bar(at, parts, 3, bottom=parts.cumsum() - parts, color=colours)
                ax.axhline(parts.sum(), color=style.BLACK, ls="--", lw=1, label="No battery")
            utilisations = [100 * case().pv_capacity_factor, 100]
            printed = [_printed(year, battery=False), _printed(year, battery=True)]
            style.mark_published(ax, utilisations, printed, _PUBLISHED)
            ax.set(title=str(year), xlabel="Electrolyser utilisation (%)", ylabel=_LCOH)
        swatches = [Patch(color=_COLOURS[part], label=name) for part, name in PARTS.items()]
        handles = swatches + ax.get_legend_handles_labels()[0]
        fig.legend(handles=handles, loc="outside upper center", ncols=6)
    return fig


def draw_contributions(table: pd.DataFrame) -> Figure:
    """Figure 12 or 13, from each part's LCOH, with a row a year."""
    years = table.index.astype(str)
    totals = table.sum(axis=1)
    left = table.cumsum(axis=1) - table
    with style.figure(size=(7, 1.3 + 0.6 * len(table))) as (fig, ax):
        for part, cost in table.items():
            bars = ax.barh(years, cost, 0.5, left[part], color=_COLOURS[part], label=PARTS[part])
            ax.bar_label(bars, [f"{v:.0%}" for v in cost / totals], label_type="center", size=7.5)
        printed = [_printed(year, "battery" in table) for year in table.index]
        style.mark_published(ax, printed, [row - 0.34 for row in range(len(years))], _PUBLISHED)
        ax.set(xlabel=_LCOH, ylim=(len(years) - 0.5, -0.5))
        ax.set_xlim(0, 1.05 * pd.Series([*printed, *totals]).max())
        ax.grid(axis="y", visible=False)
        fig.legend(loc="outside upper center", ncols=4)
    return fig


def draw_leverage(table: pd.DataFrame) -> Figure:
    """Figure 14 or 15, from `hylib.sensitivity`."""
    return tornado(table, _LCOH, VARIED)


def draw_operation(steps: pd.DataFrame) -> Figure:
    """Each day's utilisation, and the poorest week, from `hourly.steps`."""
    daily = 100 * steps["utilisation"].resample("D").mean()
    last_day = daily.rolling(7).mean().idxmin()
    week = steps[last_day - pd.Timedelta(days=6) : last_day + pd.Timedelta(hours=23)]
    with style.figure(3, 1, size=(7.5, 6)) as (fig, (year, power, charge)):
        year.fill_between(daily.index, daily, step="post", color=COLOURS["electrolyser"], lw=0)
        year.set(title="Each day of the year", ylabel="Utilisation (%)")
        year.xaxis.set_major_formatter(DateFormatter("%b"))
        for part in ("pv", "electrolyser"):
            power.step(
                week.index, week[f"{part}_kw"], where="post", c=_COLOURS[part], label=PARTS[part]
            )
        power.set(title="The poorest week", ylabel="Power (kW)")
        power.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
        charge.plot(week.index + pd.Timedelta(hours=1), week["battery_kwh"], c=COLOURS["battery"])
        charge.set(ylabel="Battery charge (kWh)", ylim=(0, 1.05 * steps["battery_kwh"].max()))
        charge.sharex(power)
        charge.xaxis.set_major_formatter(DateFormatter("%d %b"))
    return fig


def draw_battery_size(
    sizes: pd.DataFrame, battery_kwh: float, utilisation: float, lcoh_per_kg: float
) -> Figure:
    """The table of `hourly.battery_sizes`, with a cross at the mean day's design."""
    panels = (
        ("Utilisation (%)", 100 * sizes["utilisation"], 100 * utilisation),
        (_LCOH, sizes["lcoh"], lcoh_per_kg),
    )
    with style.figure(1, 2, size=(7.5, 3.3)) as (fig, axes):
        for ax, (label, found, assumed) in zip(axes, panels, strict=True):
            ax.plot(found, "o-", ms=3, color=COLOURS["battery"], label="Hour by hour")
            ax.plot(battery_kwh, assumed, "x", color=style.BLACK, label="Mean day")
            ax.set(xlabel="Battery (kWh)", ylabel=label, xlim=(0, None))
        axes[0].legend(loc="lower right")
    return fig


def _printed(year: int, battery: bool) -> float:
    key = f"table{TABLES.get((year, battery))}.lcoh.total"
    return published(PAPER)["published"].get(key, float("nan"))
