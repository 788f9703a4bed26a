"""One plant as an Excel workbook, in which discounting, the LCOH and the cash flow are formulas."""

import math
import tempfile
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from hylib import __version__
from hylib.errors import InputError
from hylib.files import replacing
from hylib.finance import present_value
from hylib.plant import tables
from hylib.plant.engine.financing import LOAN_TERM_YEARS, schedules
from hylib.plant.result import Result
from hylib.plant.scenario import KEYS, rules
from hylib.plant.scenario.fields import Key
from hylib.report import excel_charts, excel_workings, style
from hylib.report import excel_formulas as formulas
from hylib.report.excel_formulas import LEFT, TOP, Rows

STEPS_PER_SHEET = 1_048_576 - TOP  # Excel's limit; a longer series runs on to further sheets

_HEADING: dict[str, Any] = {"bold": True, "bg_color": "#E6E6E6"}
_LIVE, _RECORD = {"font_color": "#0000FF"}, {"font_color": "#666666"}
_LEGEND = (
    "Change a blue cell and the black formulas follow. Changing a grey one needs a new export."
)
_EXPORT_AGAIN = {
    "validate": "custom",
    "value": "=FALSE",
    "error_message": "The workbook cannot follow this. Change the scenario, and export again.",
}
_UNITS = {  # by the end of a column's name
    "_kg_per_hour": "kg/h", "_per_mwh": "$/MWh", "_mwh": "MWh", "_mw": "MW", "_hours": "h",
    "_kg": "kg", "_t": "t CO2e",
}  # fmt: skip
_PLAIN = {  # rows without a unit, and their decimals
    "stacks_replaced": 0, "stack_wear": 3, "discount_factor": 4, "price_index": 4,
    "share_written_off": 4, "share_spent": 4, "debt_service_cover": 2,
}  # fmt: skip


def write_excel(result: Result, path: str | Path) -> None:
    """Write a result's summary, inputs, yearly flows, cash flow and operation to an .xlsx file.

    Every result is stored with the library's own value, for readers that do not recalculate.
    If writing fails, an earlier file of that name is left whole.
    """
    if not isinstance(result, Result):
        raise InputError(f"write_excel takes a Result, not {result!r:.60}; use hylib.evaluate")
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {path}: an Excel workbook's name must end in .xlsx")
    with replacing(Path(path).expanduser()) as draft, tempfile.TemporaryDirectory() as scratch:
        # Rows go to disk as they are written, so each sheet is written from the top down.
        book = xlsxwriter.Workbook(draft, {"constant_memory": True, "tmpdir": scratch})
        try:
            _Writer(book, result).write()
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():  # a failure leaves their scratch files open
                sheet.row_data_fh.close()


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook, result: Result) -> None:
        self.book, self.result, self.scenario = book, result, result.scenario
        flows, terms = result.cash_flow, self.scenario.finance
        unit = schedules(terms)
        self.real, self.cash = formulas.yearly_table(result), flows.copy()
        for before, name, row in (
            ("investment", "price_index", (1 + terms.inflation_rate) ** unit.years),
            ("investment", "discount_factor", unit.discount[0]),
            ("investment", "share_spent", unit.spent[0]),
            ("depreciation", "share_written_off", unit.written_off[0]),
        ):
            self.cash.insert(self.cash.columns.get_loc(before), name, row)
        searches = excel_workings.REQUIRED_PRICE, excel_workings.IRR_GUESS
        self.templates = formulas.summary(result, *searches)
        # A number too wide for its column is shown as ####.
        most = max(flows.abs().max().max(), self.real.abs().sum().max())
        self.width = max(len(f"{most:,.0f}") + 2, 14)

    def write(self) -> None:
        real, nominal = self.result.annual.attrs["basis"], self.result.cash_flow.attrs["basis"]
        summary = self.sheet("Summary", f"the LCOH is {real}; the business case is {nominal}")
        self.assumptions(summary)
        self.summary(summary)
        inputs = f"real {self.scenario.money}, as of year 0; loan interest is nominal"
        self.inputs(self.sheet("Inputs", inputs))
        yearly = self.sheet("Yearly", f"{real}; income is negative among the costs")
        self.years(yearly, self.real, formulas.yearly(self.result))
        self.years(self.sheet("Cash flow", nominal), self.cash, formulas.CASH_FLOW)
        self.operation()
        cash_chart = excel_charts.cash_flow(
            self.book, self.result, self.rows(self.cash, sheet="Cash flow")
        )
        below = TOP - 1 + excel_charts.breakdown_rows(self.result)
        summary.insert_chart(below, 4, cash_chart, {"y_offset": 10})
        summary.insert_chart(below + 17, 4, excel_charts.first_week(self.book, self.result))
        notes = self.sheet("Notes", f"how hylib {__version__} read the series; money is real")
        lines = [line for note in self.result.notes for line in wrap(note, 130)]
        for row, line in enumerate(lines or ["Nothing to note."], start=TOP - 1):
            self.put(notes, row, 0, line)
        basis = "the searches for the required price, which is real, and the IRR, which is nominal"
        self.workings(self.sheet(excel_workings.SHEET, basis))

    def sheet(self, name: str, basis: str) -> Worksheet:
        """A sheet headed by the plant's name, what its money means and where its data are from."""
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        data = self.result.summary["data"]
        self.put(sheet, 0, 0, self.scenario.name, bold=True, font_size=14)
        self.put(sheet, 1, 0, f"{name}: {basis}.")
        warning = {"font_color": style.RED, "bold": True} if data == "stand-in" else _RECORD
        self.put(sheet, 2, 0, f"Made from {data} data. {_LEGEND}", **warning)
        return sheet

    def put(
        self, sheet: Worksheet, row: int, column: int, value: Any, formula: str = "", **look: Any
    ) -> None:
        """Write a number, a formula with its value, or text that stays text."""
        numeric = isinstance(value, int | float) and not isinstance(value, bool)
        if not (numeric and math.isfinite(value)):
            value, numeric = "none" if numeric else str(value), False
        cell = self.book.add_format(look)
        if formula:
            sheet.write_formula(row, column, f"={formula}", cell, value)
        elif numeric:
            sheet.write_number(row, column, value, cell)
        elif value.startswith("<r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, *value.partition("r"), cell)
        else:
            sheet.write_string(row, column, value, cell)

    def heading(self, sheet: Worksheet, row: int, titles: Iterable[Any], right: range) -> None:
        for column, title in enumerate(titles):
            align = "right" if column in right else "left"
            self.put(sheet, row, column, title, align=align, **_HEADING)

    def name(self, name: str, sheet: Worksheet, row: int) -> None:
        self.book.define_name(name, f"={sheet.name}!$B${row + 1}")

    def rows(self, table: pd.DataFrame, year: int = 0, sheet: str = "") -> Rows:
        rows = Rows(table, _years(table), year, sheet)
        rows.others["real"] = Rows(self.real, _years(self.real), year, "Yearly")
        return rows

    def assumptions(self, sheet: Worksheet) -> None:
        """What was assumed, in one tall cell between the sheet's title and its tables."""
        if not self.result.assumptions:
            return
        lines = ["Assumed, as exported:"]
        for sentence in self.result.assumptions:
            lines += wrap(f"• {sentence}", 140)
        row = TOP - 2
        sheet.merge_range(row, 0, row, 11, "")
        sheet.set_row(row, 15 * len(lines) + 8)
        self.put(sheet, row, 0, "\n".join(lines), text_wrap=True, valign="top", **_RECORD)

    def summary(self, sheet: Worksheet) -> None:
        for column, width in enumerate((44, self.width, 22, 2)):
            sheet.set_column(column, column, width)
        sheet.fit_to_pages(1, 1)
        keys = {tables.label(key): key for key in self.templates}
        cells, row, placed = self.rows(self.cash, sheet="Cash flow"), TOP - 1, {}
        outcomes = tables.outcomes(self.result, always=self.templates)
        for group, members in groupby(outcomes, lambda line: line.group):
            self.heading(sheet, row, [group, "", ""], range(0))
            for line in members:
                row, key = row + 1, keys.get(line.label, "")
                placed[key] = row
                formula = self.templates.get(key, "").format_map(cells)
                look = {"bold": key == "lcoh_per_kg"} if formula else _RECORD
                shown = _number_format(line.decimals or 0, line.unit)
                self.put(sheet, row, 0, line.label)
                self.put(
                    sheet, row, 1, line.value, formula, num_format=shown, align="right", **look
                )
                self.put(sheet, row, 2, line.unit.removeprefix("%"), indent=1)
            row += 2
        for remark in tables.remarks(self.result):
            for text in wrap(f"As exported: {remark}", 85):
                self.put(sheet, row, 0, text, **_RECORD)
                row += 1
        for key in ("lcoh_per_kg", "hydrogen_price_per_kg"):
            self.name(key, sheet, placed[key])
        self.name("owner_npv", sheet, placed["npv"])
        items = [placed[item] for item in self.result.summary["breakdown_per_kg"]]
        if items:
            chart = excel_charts.breakdown(self.book, self.result, items[0], items[-1])
            sheet.insert_chart(TOP - 1, 4, chart)

    def inputs(self, sheet: Worksheet) -> None:
        """Every key with its value, starting with those that can be changed in the workbook."""
        s, terms = self.scenario, self.scenario.finance
        for column, width in enumerate((42, 28, 14, 9, 13, 100)):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(TOP, 0)
        titles = ["Key", "Value", "  Unit", "From", "To change it", "Meaning"]
        self.heading(sheet, TOP - 1, titles, range(1, 2))
        templates = (self.templates, formulas.yearly(self.result), formulas.CASH_FLOW)
        used = " ".join(template for some in templates for template in some.values())
        follows = terms.equity_return is None
        implied = {
            "finance.loan_term_years": terms.loan_term_years
            or min(LOAN_TERM_YEARS, terms.life_years),
            "finance.equity_return": terms.discount_rate if follows else terms.equity_return,
        }
        shown = map(_without_folder, tables.inputs(s.replace(implied)))
        lines = {f"{line.group}.{line.label}".lstrip("."): line for line in shown}
        named = [name for name in lines if "." in name and name.replace(".", "_") in used]
        idle, fixed = rules.unused_inputs(s), formulas.fixed_inputs(self.result)
        offered = s.applied_costs.values if s.applied_costs else {}
        live = [name for name in named if name not in fixed]
        for row, name in enumerate(dict.fromkeys([*live, *lines]), start=TOP):
            key, line, look = KEYS[name], lines[name], _RECORD
            if name in named:
                self.name(name.replace(".", "_"), sheet, row)
            if name in live:
                look = _LIVE | {"bg_color": "#FFF9DB"}
                sheet.data_validation(row, 1, row, 1, _check(key, terms.life_years))
            why = [f"No effect, as {idle[k]}." for k in idle if f"{name}.".startswith(f"{k}.")]
            why += [fixed[name]] if name in fixed else []
            formula = "finance_discount_rate" * (follows and name == "finance.equity_return")
            sheet.set_row(row, min(15 * (1 + len(line.text) // 28), 400))
            self.put(sheet, row, 0, name)
            self.put(sheet, row, 1, line.value, formula, align="right", text_wrap=True, **look)
            self.put(sheet, row, 2, line.unit, indent=1)
            self.put(
                sheet,
                row,
                3,
                "given" if s.given(name) else "cost set" if name in offered else "default",
            )
            self.put(sheet, row, 4, "edit here" if name in live else "export again")
            self.put(sheet, row, 5, " ".join([key.meaning, *why]))
        sheet.data_validation(TOP + len(live), 1, TOP + len(lines) - 1, 1, _EXPORT_AGAIN)

    def workings(self, sheet: Worksheet) -> None:
        """Formulas alone: the library does its own searches, so it has no values to store."""
        cash = [self.rows(self.cash, year, "Cash flow") for year in self.cash.index]
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, LEFT + len(cash), self.width + 4)
        sheet.freeze_panes(TOP, 1)
        lines = excel_workings.lines(cash, formulas.saleable(self.result))
        for row, line in enumerate(lines, start=TOP - 1):
            for column, cell in enumerate(line.cells):
                shown = _number_format(0) if column else line.first_format
                look = {"num_format": shown, "align": "right" if column else "left"}
                value, formula = ("", cell[1:]) if cell.startswith("=") else (cell, "")
                self.put(
                    sheet, row, column, value, formula, **look, **_HEADING if line.heading else {}
                )

    def years(self, sheet: Worksheet, table: pd.DataFrame, templates: dict[str, str]) -> None:
        """A row for each flow and a column for each year. Real flows also have a present value."""
        real = table is self.real
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 9)
        sheet.set_column(2, 2, self.width if real else 6)
        sheet.set_column(LEFT, LEFT + len(table), self.width)
        sheet.freeze_panes(TOP, LEFT)
        sheet.fit_to_pages(math.ceil(len(table) / 11), 1)
        sheet.repeat_columns(0, LEFT - 1)
        titles = ["Year", "Unit", "Present value" * real, *_years(table)]
        self.heading(sheet, TOP - 1, titles, range(2, len(titles)))
        cells = [self.rows(table, year) for year in table.index]
        for row, name in enumerate(table, start=TOP):
            words, unit = self.words(name)
            template = templates.get(name, "")
            drives = unit == self.scenario.currency or name in (
                formulas.saleable(self.result),
                "share_written_off",
            )
            look = {"num_format": _number_format(_PLAIN.get(name, 0)), "align": "right"}
            self.put(sheet, row, 0, words, bold=name.startswith("net_"))
            self.put(sheet, row, 1, unit)
            if real and drives:
                present = present_value(table[name], self.scenario.finance.discount_rate)
                formula = f"SUMPRODUCT({cells[0][name]:all},{cells[0]['discount_factor']:all})"
                self.put(sheet, row, LEFT - 1, present, formula, **look)
            paid = table[name].loc[0] != 0, table[name].loc[1:].any()  # up front, and later
            for column, (value, seen) in enumerate(zip(table[name], cells, strict=True), LEFT):
                live = (
                    drives
                    and seen.year >= 0
                    and (paid[0] if seen.year == 0 else paid[1] or not paid[0])
                )
                ink = {} if template else _LIVE if live else _RECORD
                self.put(sheet, row, column, value, template.format_map(seen), **look, **ink)

    def operation(self) -> None:
        steps = self.result.hourly
        clock = f"Start ({steps.index.tz or 'local time'})"
        titles = [clock, *("{} ({})".format(*self.words(name)) for name in steps)]
        days = excel_charts.serial(steps.index)
        time = self.book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        number = self.book.add_format({"num_format": _number_format(2), **_RECORD})
        basis = "the new plant through the whole series, as means over each step; prices are real"
        for page, start in enumerate(range(0, len(steps), STEPS_PER_SHEET), start=1):
            sheet = self.sheet("Operation" if page == 1 else f"Operation {page}", basis)
            for column, title in enumerate(titles):
                sheet.set_column(column, column, max(len(title) + 2, 17 if column == 0 else 12))
            sheet.freeze_panes(TOP, 1)
            sheet.repeat_rows(TOP - 1)
            self.heading(sheet, TOP - 1, titles, range(1, len(titles)))
            part = slice(start, start + STEPS_PER_SHEET)
            lines = zip(days[part], steps.to_numpy()[part], strict=True)
            for row, (day, values) in enumerate(lines, start=TOP):
                sheet.write_number(row, 0, day, time)
                for column, value in enumerate(values.tolist(), start=1):
                    sheet.write_number(row, column, value, number)

    def words(self, name: str) -> tuple[str, str]:
        """A column's name as a label and a unit."""
        ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
        unit = "" if name in _PLAIN else _UNITS.get(ending, "$")
        return tables.label(name.removesuffix(ending)), unit.replace("$", self.scenario.currency)


def _without_folder(line: tables.Row) -> tables.Row:
    """An input with a file's name in place of its path, as a workbook is often passed on."""
    is_file = line.label == "costs" or line.label.endswith(".path")
    if is_file and isinstance(line.value, str):
        return line._replace(value=Path(line.value).name)
    return line


def _number_format(decimals: int, unit: str = "") -> str:
    return f"#,##0.{'0' * decimals}".removesuffix(".") + "%" * (unit == "%")


def _years(table: pd.DataFrame) -> range:
    return range(table.index[0], table.index[-1] + 1)


def _check(key: Key, life: int) -> dict[str, Any]:
    """A rule that keeps a live input to the range that the library allows."""
    if not (number := key.number):
        return {"validate": "list", "source": list(key.choices)}
    low, high = max(number.low, -1e9), life if number.whole else min(number.high, 1e12)
    return {
        "validate": "integer" if number.whole else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_message": f"Give a number from {low:,g} to {high:,g}.",
    }
