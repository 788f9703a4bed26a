"""The workbook's native charts, which follow its cells."""

from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.chart import Chart

from hylib.plant import tables
from hylib.plant.result import Result
from hylib.report import style
from hylib.report.excel_formulas import TOP, Rows
from hylib.report.plots import colour, week_of


def serial(times: pd.DatetimeIndex) -> Any:
    """Return clock times as Excel counts them, in days."""
    return (times.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


def breakdown_rows(result: Result) -> int:
    """Return the rows of 20 pixels that the breakdown's chart needs to label every bar."""
    return max(16, len(result.summary["breakdown_per_kg"]) + 5)


def breakdown(book: Workbook, result: Result, first_row: int, last_row: int) -> Chart:
    """Chart the parts of the LCOH, which stand in these rows of the summary."""
    chart = _chart(book, result, "LCOH breakdown", type="bar")
    chart.set_size({"height": 20 * breakdown_rows(result)})
    items = result.summary["breakdown_per_kg"]
    chart.add_series(
        {
            "categories": ["Summary", first_row, 0, last_row, 0],
            "values": ["Summary", first_row, 1, last_row, 1],
            "points": [{"fill": {"color": colour(item)}} for item in items],
            "data_labels": {"value": True, "num_format": "0.00"},
            "gap": 40,
        }
    )
    chart.set_x_axis(_axis(f"{result.scenario.money}/kg, real", "0.0"))
    chart.set_y_axis(
        {"reverse": True, "crossing": "max", "label_position": "low", "interval_unit": 1}
    )
    chart.set_legend({"none": True})
    return chart


def cash_flow(book: Workbook, result: Result, rows: Rows) -> Chart:
    """Chart the owner's net cash flow as bars, and its running total as a line."""

    def series(name: str) -> dict[str, Any]:
        return {
            "name": tables.label(name),
            "categories": f"={rows['year']:all}",
            "values": f"={rows[name]:all}",
        }

    chart = _chart(book, result, "Cash to the owner", type="column")
    chart.add_series(series("net_cash_flow") | {"fill": {"color": style.SKY}, "gap": 40})
    line = book.add_chart({"type": "line"})
    line.add_series(series("cumulative_cash_flow") | {"line": {"color": style.BLUE}})
    chart.combine(line)
    chart.set_x_axis({"name": "Year", "name_font": {"bold": False}, "label_position": "low"})
    chart.set_y_axis(
        _axis(f"Million {tables.undated(result.scenario.currency)}, nominal", "#,##0.0,,")
    )
    return chart


def first_week(book: Workbook, result: Result) -> Chart:
    """Chart where the power comes from, and what the electrolyser takes."""
    chart = _chart(book, result, "The first week", type="scatter", subtype="straight")
    week = week_of(result)
    last_row = TOP + len(week) - 1
    for part in ("solar", "wind", "battery_discharge", "bought", "electrolyser"):
        if f"{part}_mw" in week:
            column = week.columns.get_loc(f"{part}_mw") + 1
            chart.add_series(
                {
                    "name": tables.label(part),
                    "categories": ["Operation", TOP, 0, last_row, 0],
                    "values": ["Operation", TOP, column, last_row, column],
                    "line": {"color": colour(part), "width": 1.25},
                }
            )
    start, end = serial(week.index[[0, -1]])
    chart.set_x_axis({"num_format": "d mmm", "min": start, "max": end, "major_unit": 1})
    chart.set_y_axis(_axis("MW", "General"))
    return chart


def _chart(book: Workbook, result: Result, title: str, **kind: str) -> Chart:
    chart = book.add_chart(kind)
    if result.summary["data"] == "stand-in":
        title += " (stand-in data)"
    chart.set_title({"name": title, "name_font": {"size": 11}})
    chart.set_size({"width": 620, "height": 320})
    chart.set_legend({"position": "bottom"})
    return chart


def _axis(name: str, number_format: str) -> dict[str, Any]:
    grid = {"visible": True, "line": {"color": "#E6E6E6"}}
    font = {"bold": False}
    return {"name": name, "name_font": font, "num_format": number_format, "major_gridlines": grid}
