"""Figures 2 to 7 of Khan et al. (2021). Each `draw_*` takes its cases and ranges from its table."""

from itertools import cycle, product
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hylib.inputs.datasets import REGIONS
from hylib.papers.khan import tables
from hylib.papers.khan.cases import OUTLOOKS, STUDY, Study
from hylib.papers.khan.model import PAPER
from hylib.report import style
from hylib.report.style import COLOURS, mark_published
from hylib.scorecard import published

_LCOH = "LCOH (2020 A$/kg)"
_DASHES = {2020: "-", 2030: "--"}
_LINES = ("-", "--", ":", "-.")
_COLOURS = COLOURS | {"high cost": style.RED, "low cost": style.PURPLE}
_COLOURS |= dict(zip(REGIONS, style.PALETTE, strict=False))
_PUBLISHED = "Published, at the paper's inputs"
_PUBLISHED_FLOOR = "Published floor, at the paper's inputs"
#: For each input that a map can vary, the factor by which it is shown and its axis label.
_AGAINST = {
    "electricity_price_per_mwh": (1, "PPA price (2020 A$/MWh)"),
    "discount_rate": (100, "WACC (%)"),
    "capacity_factor": (100, "Capacity factor (%)"),
    "sec_kwh_per_kg": (1, "SEC (kWh/kg)"),
    "stack_life_hours": (1, "Stack life (h)"),
    "degradation_per_year": (100, "Degradation (% a year)"),
    "life_years": (1, "Life (years)"),
}
#: Each supply of `draw_supplies`, and the id of its cost in the paper's Table 3.
_SUPPLIES = {
    "Grid, cheapest region": "grid.{}.lowest",
    "Grid, dearest region": "grid.{}.highest",
    "PPA, solar": "ppa.{}.solar.2020.average",
    "PPA, wind": "ppa.{}.wind.2020.average",
    "Off-grid solar": "off_grid.{}.solar.2020.oversized",
    "Off-grid wind": "off_grid.{}.wind.2020.oversized",
}


def costs(study: Study = STUDY) -> Figure:
    """Figure 2."""
    return draw_costs(tables.equipment(study))


def grid(period: str = tables.PERIOD, study: Study = STUDY) -> Figure:
    """Figure 3."""
    return draw_grid(tables.grid_curves(period, study), period, study.grid_capacity_factor)


def ppa(study: Study = STUDY) -> Figure:
    """Figure 4."""
    return draw_ppa(tables.ppa_years(study))


def contours(farm: str, study: Study = STUDY, target: float = 2) -> Figure:
    """Figure 5 (solar) or 6 (wind)."""
    return draw_maps(tables.maps(farm, study), target, f"Under a {farm} PPA")


def off_grid(study: Study = STUDY) -> Figure:
    """Figure 7."""
    return draw_off_grid(pd.concat([tables.loads(study), tables.off_grid(study)]))


def draw_supplies(parts: pd.DataFrame, technology: str, target: float) -> Figure:
    """Table 3 for plants built in 2020, from a row a supply of what `breakdown` gives."""
    printed = _printed()
    totals = parts.sum(axis=1)
    electricity = parts["electricity"] + parts["farm"]
    layers = {
        "Electricity, or the farm": (electricity, COLOURS["grid"]),
        "Electrolyser capital": (parts["capital"], COLOURS["electrolyser"]),
        "Other costs": (totals - electricity - parts["capital"], style.SKY),
    }
    labels = [f"{supply}: {total:.2f}" for supply, total in totals.items()]
    with style.figure(size=(8, 3.6)) as (fig, ax):
        left = np.zeros(len(parts))
        for name, (widths, colour) in layers.items():
            ax.barh(labels, widths, 0.6, left, color=colour, label=name)
            left += widths.to_numpy()
        ax.axvline(target, color=style.RED, ls="--", label=f"Target, {target:g} A$/kg")
        keys = [_SUPPLIES.get(supply, "").format(technology) for supply in parts.index]
        mark_published(ax, printed.reindex(keys), labels, _PUBLISHED)
        ax.set(xlabel=_LCOH, title=f"The cheapest supply is: {totals.idxmin()}")
        ax.invert_yaxis()
        ax.grid(axis="y", visible=False)
        fig.legend(loc="outside lower center", ncols=3)
    return fig


def draw_costs(table: pd.DataFrame) -> Figure:
    """Electrolyser costs, and the build cost, capacity factor and LCOE of farms."""
    with style.figure(3, 2, size=(7.6, 7.2), sharey="row") as (fig, axes):
        purchase_axes, build_axes, lcoe_axes = axes
        purchases = _by(table.dropna(subset="cost"), "year")
        for ax, (year, rows) in zip(purchase_axes, purchases, strict=False):
            _draw_purchase_costs(ax, rows)
            ax.set_title(f"Electrolysers in {year}")
        outlooks = _by(table, "outlook")
        for build, cost, (outlook, rows) in zip(build_axes, lcoe_axes, outlooks, strict=False):
            factor_axis = _draw_farms(build, rows)
            build.set_title(f"{OUTLOOKS[outlook]} outlook: farms")
            _draw_lcoe(cost, rows, is_published=outlook == "high_vre")
            cost.set(title=f"{OUTLOOKS[outlook]} outlook: LCOE by WACC", xlabel="Build year")
        factor_axis.set_ylabel("Capacity factor (%, dotted)")
        purchase_axes[0].set(ylabel="Purchase cost (2020 A$/kW)", ylim=(0, None))
        build_axes[0].set_ylabel("Build cost (2020 A$/kW)")
        build_axes[0].legend(loc="lower left", ncols=2)
        lcoe_axes[0].set(ylabel="LCOE (2020 A$/MWh)", ylim=(0, None))
        return _finished(fig, axes, *lcoe_axes, side="lower")


def _draw_purchase_costs(ax: Axes, table: pd.DataFrame) -> None:
    for place, (technology, rows) in enumerate(_by(table, "technology")):
        ax.plot(rows["technology"], rows["capex_per_kw"], "o-", color=COLOURS[technology])
        for value, levels in _by(rows, "capex_per_kw"):
            names = ",\n".join(levels["cost"])
            ax.text(place + 0.07, value, f"{names} {value:,.0f}", va="center")
    ax.set_xlim(-0.4, 1.7)
    ax.grid(visible=False)


def _draw_farms(ax: Axes, table: pd.DataFrame) -> Axes:
    """Draw build costs, and capacity factors on a second axis, which is returned."""
    factor_axis = ax.twinx()
    for farm, rows in _by(table.drop_duplicates(["farm", "year"]), "farm"):
        ax.plot(rows["year"], rows["capex_per_kw"], c=COLOURS[farm], label=f"{farm} cost")
        factor_axis.plot(rows["year"], 100 * rows["capacity_factor"], ":", c=COLOURS[farm])
    ax.set_ylim(0, 2000)
    factor_axis.set_ylim(0, 100)
    factor_axis.grid(visible=False)
    return factor_axis


def _draw_lcoe(ax: Axes, table: pd.DataFrame, is_published: bool) -> None:
    for farm, rows in _by(table, "farm"):
        for (rate, path), dashes in zip(_by(rows, "discount_rate"), cycle(_LINES)):
            label = f"{farm}, {100 * rate:g}%"
            ax.plot(path["year"], path["lcoe"], dashes, c=COLOURS[farm], label=label)
        if is_published:
            printed = _printed()[[f"lcoe.{farm}.2020", f"lcoe.{farm}.2050"]]
            mark_published(ax, [2020, 2050], printed, "Published, 6.25%")


def draw_grid(table: pd.DataFrame, period: str, share: float) -> Figure:
    """Prices, the LCOH of running in each cheapest share of the year, and the LCOH at `share`."""
    printed = _printed()
    is_papers_year = period == tables.PERIOD
    is_papers_share = np.isclose(share, STUDY.grid_capacity_factor)
    per_mwh = f"Price ({period} A$/MWh)"
    per_kg = _LCOH if is_papers_year else "LCOH (A$/kg)"  # costs and prices of two years
    with style.figure(3, 2, size=(7.6, 8.2), height_ratios=(1, 1.4, 0.9)) as (fig, axes):
        (spot, paid), curve_axes, bar_axes = axes
        for region, rows in _by(table.drop_duplicates(["region", "share"]), "region"):
            spot.plot(100 * rows["share"], rows["spot_price"], c=_COLOURS[region], label=region)
            paid.plot(100 * rows["share"], rows["price_paid"], c=_COLOURS[region])
        spot.set(title="Spot price, extremes cut off", ylabel=per_mwh, ylim=(-100, 400))
        paid.set(title="Mean price paid", ylabel=per_mwh)

        bar_axes[1].sharey(bar_axes[0])
        technologies = _by(table, "technology")
        for curves, bars, (name, rows) in zip(curve_axes, bar_axes, technologies, strict=False):
            inset = _draw_grid_curves(curves, rows)
            curves.set(title=f"LCOH, {name}; dots mark the least", ylabel=per_kg)
            _draw_grid_bars(bars, rows, share)
            bars.set(title=f"LCOH at {100 * share:g}%, {name}", ylabel=per_kg)
            if is_papers_year:
                floor = printed[f"grid.{name}.at_20"]
                inset.plot(20, floor, "^", c=style.BLACK, mfc="none", label=_PUBLISHED_FLOOR)
            if is_papers_year and is_papers_share and "TAS" in set(rows["region"]):
                mark_published(bars, ["TAS"], [printed[f"grid.{name}.TAS"]], _PUBLISHED)
        for ax in (spot, paid, *curve_axes):
            ax.set(xlabel="Cheapest share of the year (%)", xlim=(0, 100))
        return _finished(fig, axes, spot, bar_axes[0], inset, columns=4 if is_papers_year else 5)


def _draw_grid_curves(ax: Axes, table: pd.DataFrame) -> Axes:
    """Draw each region's LCOH near its least, and more of it in an inset, which is returned."""
    inset = ax.inset_axes((0.5, 0.6, 0.42, 0.32))
    for region, rows in _by(table, "region"):
        curve = rows.set_index(100 * rows["share"])["lcoh"]
        ax.plot(curve, c=_COLOURS[region])
        ax.plot(curve.idxmin(), curve.min(), "o", c=_COLOURS[region], ms=4)
        inset.plot(curve, c=_COLOURS[region], lw=0.8)
    least = table.groupby("region")["lcoh"].min()
    height = max(4 * (least.max() - least.min()), 0.6 * least.min())
    ax.set_ylim(least.min() - 0.05 * height, least.min() + height)
    inset.set(xlim=(0, 100), ylim=(0, 4 * table["lcoh"].median()))
    inset.tick_params(labelsize=7)
    inset.set_title("Zoomed out", fontsize=7, pad=2)
    return inset


def _draw_grid_bars(ax: Axes, table: pd.DataFrame, share: float) -> None:
    for region, rows in _by(table, "region"):
        cost = np.interp(share, rows["share"], rows["lcoh"], left=np.nan, right=np.nan)
        bar = ax.bar(region, cost, color=_COLOURS[region])
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        ax.bar_label(bar, fmt="%.2f", label_type="center", bbox=backing)
    ax.grid(axis="x", visible=False)


def draw_ppa(table: pd.DataFrame) -> Figure:
    """Each year's cost under a PPA, a column a farm. Beside each panel is each plant's LCOH."""
    is_average = table["cost"] == "average"
    panels = {"average cost": table[is_average].assign(curve=table["technology"])}
    for technology, rows in _by(table[~is_average], "technology"):
        panels[technology] = rows.assign(curve=rows["cost"] + " cost")
    farms = table["farm"].unique()
    size = (4.3 * len(farms), 0.7 + 2.5 * len(panels))
    with style.figure(len(panels), len(farms), size=size, squeeze=False, sharey="row") as drawn:
        fig, axes = drawn
        for ax, (farm, title) in zip(axes.T.flat, product(farms, panels), strict=True):
            rows = panels[title]
            _draw_ppa_plants(ax, rows[rows["farm"] == farm], table["calendar_year"].max())
            ax.set_title(f"{farm.capitalize()}, {title}")
        fig.supylabel("That year's cost (2020 A$/kg)", fontsize="medium")
        return _finished(fig, axes.T, *axes[:, 0], columns=5)


def _draw_ppa_plants(ax: Axes, table: pd.DataFrame, last_year: int) -> None:
    printed = _printed()
    for place, ((year, curve), rows) in enumerate(_by(table, ["year", "curve"])):
        colour = _COLOURS[curve]
        label = f"{curve}, built in {year}"
        ax.plot(rows["calendar_year"], rows["cost_in_year"], _DASHES[year], c=colour, label=label)
        plant = rows.iloc[0]
        bar_at = last_year + 3 + 2 * place
        ax.bar(bar_at, plant["lcoh"], 1.5, color=colour, alpha=1 if year == 2020 else 0.45)
        key = f"ppa.{plant['technology']}.{plant['farm']}.{year}.{plant['cost']}"
        mark_published(ax, bar_at, printed[key], _PUBLISHED)
    ax.axvline(last_year + 1.2, c=style.GREY, lw=0.8)
    years = range(2020, last_year + 1, 10)
    ax.set_xticks([*years, last_year + 6], [*map(str, years), "LCOH"])
    ax.grid(axis="x", visible=False)


def draw_maps(
    table: pd.DataFrame, target: float, title: str, highest_lcoh: float | None = None
) -> Figure:
    """The LCOH by `installed_per_kw`, with a row of maps for each other input that is varied.

    The colours run up to `highest_lcoh`, or to the table's highest. Give it so that several
    figures share one scale.
    """
    names = table["technology"].unique()
    against = table.columns.drop(["technology", "installed_per_kw", "lcoh"])
    highest_lcoh = max(highest_lcoh or 0, table["lcoh"].max())
    levels = MaxNLocator(16, steps=[1, 2, 5, 10]).tick_values(0, highest_lcoh)
    shape: dict[str, Any] = {"size": (8.5, 3.25 * len(against)), "squeeze": False, "sharey": "row"}
    with style.figure(len(against), len(names), **shape) as (fig, axes):
        for ax, (key, name) in zip(axes.flat, product(against, names), strict=True):
            found = table[table["technology"] == name].pivot_table("lcoh", key, "installed_per_kw")
            scale, label = _AGAINST.get(key, (1, key.replace("_", " ").capitalize()))
            surface = (found.columns, scale * found.index, found)
            fill = ax.contourf(*surface, levels=levels)
            if found.min(axis=None) < target < found.max(axis=None):
                line = ax.contour(*surface, levels=[target], colors=style.BLACK)
                ax.clabel(line, fmt="%g A$/kg", fontsize=8)
            ax.set(title=name, xlabel="Installed cost (2020 A$/kW)")
            ax.set_ylabel(label if name == names[0] else "")
        fig.suptitle(title, x=0.01, ha="left")
        fig.colorbar(fill, ax=axes, label=_LCOH, shrink=0.8)
        return _finished(fig, axes)


def draw_off_grid(table: pd.DataFrame) -> Figure:
    """Load, energy and LCOH as the farm grows past the electrolyser, a column a farm and record."""
    printed = _printed()
    supplies = _by(table, ["record", "farm"])
    size = (1 + 3.1 * len(supplies), 8.2)
    with style.figure(3, len(supplies), size=size, squeeze=False, sharey="row") as (fig, axes):
        for (load, energy, cost), ((record, farm), rows) in zip(axes.T, supplies, strict=True):
            name = f"{farm.capitalize()}, {'printed factors' if record == 'printed' else record}"
            _draw_loads(load, rows.dropna(subset="load"), farm)
            load.set_title(f"{name}: load")
            used = rows.dropna(subset="used_gwh").drop_duplicates("ratio")
            energy.plot(used["ratio"], used["used_gwh"], c=COLOURS[farm])
            printed_gwh = printed[[f"energy.{farm}.1", f"energy.{farm}.2"]]
            label = f"{_PUBLISHED} ({STUDY.capacity_mw:g} MW)"
            mark_published(energy, [1, 2], printed_gwh, label)
            _draw_off_grid_costs(cost, rows, farm)
            for ax, title in ((energy, "energy"), (cost, "LCOH")):
                ax.set(title=f"{name}: {title}", xlabel="Farm size over electrolyser size")
        for ax, unit in zip(axes[:, 0], ("Load (%)", "GWh used a year", _LCOH), strict=True):
            ax.set_ylabel(unit)
        shaded = (style.BLACK, 0.35)
        cost.plot([], [], "D", c=style.BLACK, mfc=shaded, label="Published, built in 2030")
        papers_first = np.append(axes[:, :2], axes[:, 2:])
        return _finished(fig, papers_first, energy, cost, columns=3 if len(supplies) > 1 else 1)


def _draw_loads(ax: Axes, table: pd.DataFrame, farm: str) -> None:
    if table.empty:
        ax.set_visible(False)
        return
    printed = _printed()
    for (ratio, rows), dashes in zip(_by(table, "ratio"), cycle(_LINES)):
        label = f"{ratio:g}×: mean {rows['capacity_factor'].iloc[0]:.0%}"
        key = f"capacity_factor.{farm}.{ratio:g}"
        if key in printed:
            label += f" (published {printed[key]:.0f}%)"
        ax.plot(100 * rows["share"], 100 * rows["load"], dashes, c=COLOURS[farm], label=label)
    ax.set(xlabel="Share of the year (%)", ylim=(0, 150), yticks=range(0, 101, 25))
    ax.legend(loc="upper right", fontsize=8)


def _draw_off_grid_costs(ax: Axes, table: pd.DataFrame, farm: str) -> None:
    printed = _printed()
    for (technology, year), rows in _by(table, ["technology", "year"]):
        colour = COLOURS[technology]
        label = f"{technology}, built in {year:.0f}"
        ax.plot(rows["ratio"], rows["lcoh"], _DASHES[year], c=colour, label=label)
        key = f"off_grid.{technology}.{farm}.{year:.0f}"
        ratios = [1, tables.oversized_ratio(farm, int(year))]
        mark_published(ax, ratios, printed[[f"{key}.same", f"{key}.oversized"]], None)
        ax.lines[-1].set(mec=colour, mfc="none" if year == 2020 else (colour, 0.35))


def _printed() -> pd.Series:
    return published(PAPER)["published"]


def _by(table: pd.DataFrame, keys: Any) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby(keys, sort=False))


def _finished(
    fig: Figure, axes: np.ndarray, *keyed: Axes, columns: int = 7, side: str = "upper"
) -> Figure:
    """Put letters before the titles, and one legend for the `keyed` axes outside them."""
    shown = (ax for ax in axes.flat if ax.get_visible())
    for letter, ax in zip(ascii_uppercase, shown, strict=False):
        ax.set_title(f"({letter}) {ax.get_title('left')}")
    handles = {}
    for ax in keyed:
        for handle in ax.get_legend_handles_labels()[0]:
            handles[str(handle.get_label())] = handle
    labels = sorted(handles, key=lambda label: label.startswith("Published"))
    if labels:
        look: dict[str, Any] = {"loc": f"outside {side} center", "fontsize": 8, "columnspacing": 1}
        fig.legend([handles[label] for label in labels], labels, ncols=columns, **look)
    return fig
