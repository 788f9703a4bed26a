"""One plant as an Excel workbook, in which discounting, the LCOH and the cash flow are formulas."""

import math
import tempfile
from collections.abc import Container, Iterable, Mapping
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
from hylib.plant.scenario import KEYS, Scenario, rules
from hylib.plant.scenario.fields import Key
from hylib.report import excel_charts, excel_workings, style
from hylib.report import excel_formulas as formulas
from hylib.report.excel_formulas import LEFT, TOP, Rows

STEPS_PER_SHEET = 1_048_576 - TOP  # Excel's limit; a longer series runs on to further sheets

_HEADING: dict[str, Any] = {"bold": True, "bg_color": "#E6E6E6"}
_EDITABLE = {"font_color": "#0000FF"}  # a value that the formulas follow
_RECORDED = {"font_color": "#666666"}  # a value that only a new export can change
_LEGEND = (
    "Change a blue cell and the black formulas follow. Changing a grey one needs a new export."
)
_EXPORT_AGAIN = {
    "validate": "custom",
    "value": "=FALSE",
    "error_message": "The workbook cannot follow this. Change the scenario, and export again.",
}
#: Units, by the end of a column's name.
_UNITS = {
    "_kg_per_hour": "kg/h", "_per_mwh": "$/MWh", "_mwh": "MWh", "_mw": "MW", "_hours": "h",
    "_kg": "kg", "_t": "t CO2e",
}  # fmt: skip
#: The rows that have no unit, and the decimals that each shows.
_UNITLESS_DECIMALS = {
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
    """Writes one result into an open workbook. Rows and columns are counted from 0."""

    def __init__(self, book: xlsxwriter.Workbook, result: Result) -> None:
        self.book = book
        self.result = result
        self.scenario = result.scenario
        self.yearly_table = formulas.yearly_table(result)
        self.cash_table = _cash_table(result)
        self.yearly_templates = formulas.yearly(result)
        self.summary_templates = formulas.summary(
            result, excel_workings.REQUIRED_PRICE, excel_workings.IRR_GUESS
        )
        # A number too wide for its column is shown as ####.
        largest = max(result.cash_flow.abs().max().max(), self.yearly_table.abs().sum().max())
        self.number_width = max(len(f"{largest:,.0f}") + 2, 14)

    def write(self) -> None:
        """Write every sheet, in the order of the workbook's tabs."""
        real = self.result.annual.attrs["basis"]
        nominal = self.result.cash_flow.attrs["basis"]

        summary = self.add_sheet("Summary", f"the LCOH is {real}; the business case is {nominal}")
        self.write_assumptions(summary)
        self.write_summary(summary)

        basis = f"real {self.scenario.money}, as of year 0; loan interest is nominal"
        self.write_inputs(self.add_sheet("Inputs", basis))

        yearly = self.add_sheet("Yearly", f"{real}; income is negative among the costs")
        self.write_years(yearly, self.yearly_table, self.yearly_templates)
        self.write_years(self.add_sheet("Cash flow", nominal), self.cash_table, formulas.CASH_FLOW)
        self.write_operation()
        self.add_lower_charts(summary)

        basis = f"how hylib {__version__} read the series; money is real"
        self.write_notes(self.add_sheet("Notes", basis))

        basis = "the searches for the required price, which is real, and the IRR, which is nominal"
        self.write_workings(self.add_sheet(excel_workings.SHEET, basis))

    # What all the sheets share

    def add_sheet(self, name: str, basis: str) -> Worksheet:
        """Add a sheet headed by the plant's name, the basis of its money and its data's label."""
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        data = self.result.summary["data"]
        self.put(sheet, 0, 0, self.scenario.name, bold=True, font_size=14)
        self.put(sheet, 1, 0, f"{name}: {basis}.")
        look = {"font_color": style.RED, "bold": True} if data == "stand-in" else _RECORDED
        self.put(sheet, 2, 0, f"Made from {data} data. {_LEGEND}", **look)
        return sheet

    def put(
        self, sheet: Worksheet, row: int, column: int, value: Any, formula: str = "", **look: Any
    ) -> None:
        """Write a number, a formula with its value, or text that stays text.

        `look` holds the properties of an XlsxWriter format, such as `bold`.
        """
        value = _number_or_text(value)
        cell_format = self.book.add_format(look)
        if formula:
            sheet.write_formula(row, column, f"={formula}", cell_format, value)
        elif not isinstance(value, str):
            sheet.write_number(row, column, value, cell_format)
        elif value.startswith("<r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, *value.partition("r"), cell_format)
        else:
            sheet.write_string(row, column, value, cell_format)

    def put_heading(
        self, sheet: Worksheet, row: int, titles: Iterable[Any], right_aligned: Container[int] = ()
    ) -> None:
        """Write a row of titles. Those in the `right_aligned` columns stand above numbers."""
        for column, title in enumerate(titles):
            align = "right" if column in right_aligned else "left"
            self.put(sheet, row, column, title, align=align, **_HEADING)

    def name_cell(self, name: str, sheet: Worksheet, row: int) -> None:
        """Give the value in column B of a row a name that formulas can use."""
        self.book.define_name(name, f"={sheet.name}!$B${row + 1}")

    def references(self, table: pd.DataFrame, year: int = 0, sheet: str = "") -> Rows:
        """Return the cell references that fill in a template, as seen from one year of a table.

        `sheet` names the table's sheet, where the formula is to stand on another.
        """
        rows = Rows(table, _years(table), year, sheet)
        rows.others["real"] = Rows(self.yearly_table, _years(self.yearly_table), year, "Yearly")
        return rows

    def label_and_unit(self, name: str) -> tuple[str, str]:
        """Split the name of a table's column into a label and a unit."""
        ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
        unit = "" if name in _UNITLESS_DECIMALS else _UNITS.get(ending, "$")
        return tables.label(name.removesuffix(ending)), unit.replace("$", self.scenario.currency)

    # The summary

    def write_assumptions(self, sheet: Worksheet) -> None:
        """Write what was assumed, in one tall cell between the sheet's title and its tables."""
        if not self.result.assumptions:
            return
        lines = ["Assumed, as exported:"]
        for sentence in self.result.assumptions:
            lines += wrap(f"• {sentence}", 140)
        row = TOP - 2
        sheet.merge_range(row, 0, row, 11, "")
        sheet.set_row(row, 15 * len(lines) + 8)
        self.put(sheet, row, 0, "\n".join(lines), text_wrap=True, valign="top", **_RECORDED)

    def write_summary(self, sheet: Worksheet) -> None:
        """Write the results by group, the remarks on them, and the chart of the breakdown."""
        _set_widths(sheet, [44, self.number_width, 22, 2])
        sheet.fit_to_pages(1, 1)
        key_of_label = {tables.label(key): key for key in self.summary_templates}
        row_of_key = {}
        row = TOP - 1
        outcomes = tables.outcomes(self.result, always=self.summary_templates)
        for group, lines in groupby(outcomes, lambda line: line.group):
            self.put_heading(sheet, row, [group, "", ""])
            for line in lines:
                row += 1
                key = key_of_label.get(line.label, "")
                row_of_key[key] = row
                self.put_outcome(sheet, row, key, line)
            row += 2
        for remark in tables.remarks(self.result):
            for text in wrap(f"As exported: {remark}", 85):
                self.put(sheet, row, 0, text, **_RECORDED)
                row += 1

        for key in ("lcoh_per_kg", "hydrogen_price_per_kg"):
            self.name_cell(key, sheet, row_of_key[key])
        self.name_cell("owner_npv", sheet, row_of_key["npv"])
        item_rows = [row_of_key[item] for item in self.result.summary["breakdown_per_kg"]]
        if item_rows:
            chart = excel_charts.breakdown(self.book, self.result, item_rows[0], item_rows[-1])
            sheet.insert_chart(TOP - 1, 4, chart)

    def put_outcome(self, sheet: Worksheet, row: int, key: str, line: tables.Row) -> None:
        """Write a result's label, value and unit. It is a formula if its key has a template."""
        references = self.references(self.cash_table, sheet="Cash flow")
        formula = self.summary_templates.get(key, "").format_map(references)
        look = {"bold": key == "lcoh_per_kg"} if formula else _RECORDED
        shown_as = _number_format(line.decimals or 0, line.unit)
        self.put(sheet, row, 0, line.label)
        self.put(sheet, row, 1, line.value, formula, num_format=shown_as, align="right", **look)
        self.put(sheet, row, 2, line.unit.removeprefix("%"), indent=1)

    def add_lower_charts(self, summary: Worksheet) -> None:
        """Place the charts of the cash flow and the first week under that of the breakdown."""
        row = TOP - 1 + excel_charts.breakdown_rows(self.result)
        references = self.references(self.cash_table, sheet="Cash flow")
        cash_chart = excel_charts.cash_flow(self.book, self.result, references)
        summary.insert_chart(row, 4, cash_chart, {"y_offset": 10})
        summary.insert_chart(row + 17, 4, excel_charts.first_week(self.book, self.result))

    # The inputs

    def write_inputs(self, sheet: Worksheet) -> None:
        """Write every key with its value, starting with those that the workbook can follow."""
        _set_widths(sheet, [42, 28, 14, 9, 13, 100])
        sheet.freeze_panes(TOP, 0)
        titles = ["Key", "Value", "  Unit", "From", "To change it", "Meaning"]
        self.put_heading(sheet, TOP - 1, titles, right_aligned=[1])

        finance = self.scenario.finance
        lines = _input_lines(self.scenario)
        in_formulas = self.used_by_formulas(lines)
        unused = rules.unused_inputs(self.scenario)
        fixed = formulas.fixed_inputs(self.result)
        editable = [name for name in in_formulas if name not in fixed]
        recorded = [name for name in lines if name not in editable]
        for row, name in enumerate(editable + recorded, start=TOP):
            line = lines[name]
            if name in in_formulas:
                self.name_cell(name.replace(".", "_"), sheet, row)
            look = _RECORDED
            if name in editable:
                look = _EDITABLE | {"bg_color": "#FFF9DB"}
                sheet.data_validation(row, 1, row, 1, _validation(KEYS[name], finance.life_years))
            formula = ""
            if name == "finance.equity_return" and finance.equity_return is None:
                formula = "finance_discount_rate"
            wrapped_lines = 1 + len(line.text) // 28
            sheet.set_row(row, min(15 * wrapped_lines, 400))
            self.put(sheet, row, 0, name)
            self.put(sheet, row, 1, line.value, formula, align="right", text_wrap=True, **look)
            self.put(sheet, row, 2, line.unit, indent=1)
            self.put(sheet, row, 3, _input_source(self.scenario, name))
            self.put(sheet, row, 4, "edit here" if name in editable else "export again")
            self.put(sheet, row, 5, _input_meaning(name, unused, fixed))
        sheet.data_validation(TOP + len(editable), 1, TOP + len(lines) - 1, 1, _EXPORT_AGAIN)

    def used_by_formulas(self, names: Iterable[str]) -> list[str]:
        """Return those keys whose named cell, such as `finance_tax_rate`, is in some formula."""
        templates = [
            *self.summary_templates.values(),
            *self.yearly_templates.values(),
            *formulas.CASH_FLOW.values(),
        ]
        text = " ".join(templates)
        return [name for name in names if "." in name and name.replace(".", "_") in text]

    # The sheets of years

    def write_years(self, sheet: Worksheet, table: pd.DataFrame, templates: dict[str, str]) -> None:
        """Write a row for each flow and a column for each year. Real flows get a present value."""
        is_real = table is self.yearly_table
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 9)
        sheet.set_column(2, 2, self.number_width if is_real else 6)
        sheet.set_column(LEFT, LEFT + len(table), self.number_width)
        sheet.freeze_panes(TOP, LEFT)
        sheet.fit_to_pages(math.ceil(len(table) / 11), 1)
        sheet.repeat_columns(0, LEFT - 1)
        titles = ["Year", "Unit", "Present value" if is_real else "", *_years(table)]
        self.put_heading(sheet, TOP - 1, titles, right_aligned=range(2, len(titles)))

        by_year = {year: self.references(table, year) for year in table.index}
        quantities_in_formulas = (formulas.saleable(self.result), "share_written_off")
        for row, name in enumerate(table, start=TOP):
            flow = table[name]
            label, unit = self.label_and_unit(name)
            self.put(sheet, row, 0, label, bold=name.startswith("net_"))
            self.put(sheet, row, 1, unit)

            feeds_formulas = unit == self.scenario.currency or name in quantities_in_formulas
            look = {"num_format": _number_format(_UNITLESS_DECIMALS.get(name, 0)), "align": "right"}
            if is_real and feeds_formulas:
                present = present_value(flow, self.scenario.finance.discount_rate)
                rows = self.references(table)
                formula = f"SUMPRODUCT({rows[name]:all},{rows['discount_factor']:all})"
                self.put(sheet, row, LEFT - 1, present, formula, **look)

            template = templates.get(name, "")
            editable_years = _editable_years(flow) if feeds_formulas else []
            for column, (year, value) in enumerate(flow.items(), start=LEFT):
                if template:
                    self.put(sheet, row, column, value, template.format_map(by_year[year]), **look)
                else:
                    colour = _EDITABLE if year in editable_years else _RECORDED
                    self.put(sheet, row, column, value, **look, **colour)

    # The other sheets

    def write_operation(self) -> None:
        """Write a row for each step of the series, on as many sheets as that takes."""
        steps = self.result.hourly
        titles = [f"Start ({steps.index.tz or 'local time'})"]
        for name in steps:
            label, unit = self.label_and_unit(name)
            titles.append(f"{label} ({unit})")
        times = excel_charts.serial(steps.index)
        time_format = self.book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        value_format = self.book.add_format({"num_format": _number_format(2), **_RECORDED})
        basis = "the new plant through the whole series, as means over each step; prices are real"
        for page, start in enumerate(range(0, len(steps), STEPS_PER_SHEET), start=1):
            sheet = self.add_sheet("Operation" if page == 1 else f"Operation {page}", basis)
            for column, title in enumerate(titles):
                least_width = 17 if column == 0 else 12
                sheet.set_column(column, column, max(len(title) + 2, least_width))
            sheet.freeze_panes(TOP, 1)
            sheet.repeat_rows(TOP - 1)
            self.put_heading(sheet, TOP - 1, titles, right_aligned=range(1, len(titles)))
            part = slice(start, start + STEPS_PER_SHEET)
            lines = zip(times[part], steps.to_numpy()[part], strict=True)
            for row, (time, values) in enumerate(lines, start=TOP):
                sheet.write_number(row, 0, time, time_format)
                for column, value in enumerate(values.tolist(), start=1):
                    sheet.write_number(row, column, value, value_format)

    def write_notes(self, sheet: Worksheet) -> None:
        """Write the notes on how the series were read."""
        lines = []
        for note in self.result.notes:
            lines += wrap(note, 130)
        for row, line in enumerate(lines or ["Nothing to note."], start=TOP - 1):
            self.put(sheet, row, 0, line)

    def write_workings(self, sheet: Worksheet) -> None:
        """Write the searches as formulas without values, as the library does its own searches."""
        cash = [
            self.references(self.cash_table, year, "Cash flow") for year in self.cash_table.index
        ]
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, LEFT + len(cash), self.number_width + 4)
        sheet.freeze_panes(TOP, 1)
        lines = excel_workings.lines(cash, formulas.saleable(self.result))
        for row, line in enumerate(lines, start=TOP - 1):
            for column, cell in enumerate(line.cells):
                if column == 0:
                    look = {"num_format": line.first_format, "align": "left"}
                else:
                    look = {"num_format": _number_format(0), "align": "right"}
                if line.heading:
                    look |= _HEADING
                if cell.startswith("="):
                    self.put(sheet, row, column, "", cell.removeprefix("="), **look)
                else:
                    self.put(sheet, row, column, cell, **look)


def _cash_table(result: Result) -> pd.DataFrame:
    """Return the cash flow with the factors that its formulas need, each before its first use."""
    finance = result.scenario.finance
    factors = schedules(finance)
    table = result.cash_flow.copy()

    def insert(name: str, values: Any, before: str) -> None:
        table.insert(table.columns.get_loc(before), name, values)

    insert("price_index", (1 + finance.inflation_rate) ** factors.years, before="investment")
    insert("discount_factor", factors.discount[0], before="investment")
    insert("share_spent", factors.spent[0], before="investment")
    insert("share_written_off", factors.written_off[0], before="depreciation")
    return table


def _editable_years(flow: pd.Series) -> list[int]:
    """Return the years in which a flow may be edited: year 0 for capital, and later for others."""
    is_paid_up_front = flow.loc[0] != 0
    is_paid_later = flow.loc[1:].any()
    years = [0] if is_paid_up_front else []
    if is_paid_later or not is_paid_up_front:
        years += list(flow.loc[1:].index)
    return years


def _input_lines(scenario: Scenario) -> dict[str, tables.Row]:
    """Return the inputs by key. Terms of finance that were left out show the values used."""
    finance = scenario.finance
    loan_term = finance.loan_term_years or min(LOAN_TERM_YEARS, finance.life_years)
    equity_return = finance.equity_return
    if equity_return is None:
        equity_return = finance.discount_rate
    explicit = scenario.replace(
        {"finance.loan_term_years": loan_term, "finance.equity_return": equity_return}
    )
    lines = {}
    for line in tables.inputs(explicit):
        name = f"{line.group}.{line.label}".lstrip(".")
        lines[name] = _without_folder(line)
    return lines


def _input_source(scenario: Scenario, name: str) -> str:
    """Say where a key's value is from."""
    if scenario.given(name):
        return "given"
    if scenario.applied_costs and name in scenario.applied_costs.values:
        return "cost set"
    return "default"


def _input_meaning(name: str, unused: Mapping[str, str], fixed: Mapping[str, str]) -> str:
    """Say what a key means and, where that is so, why it has no effect or cannot be edited."""
    sentences = [KEYS[name].meaning]
    for key_or_table, reason in unused.items():
        if name == key_or_table or name.startswith(f"{key_or_table}."):
            sentences.append(f"No effect, as {reason}.")
    if name in fixed:
        sentences.append(fixed[name])
    return " ".join(sentences)


def _without_folder(line: tables.Row) -> tables.Row:
    """Put a file's name in place of its path, as a workbook is often passed on."""
    is_file = line.label == "costs" or line.label.endswith(".path")
    if is_file and isinstance(line.value, str):
        return line._replace(value=Path(line.value).name)
    return line


def _number_or_text(value: Any) -> float | str:
    """Return a finite number as it is, any other number as "none", and all else as text."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return value if math.isfinite(value) else "none"


def _number_format(decimals: int, unit: str = "") -> str:
    """Return Excel's code for a number with a thousands mark, such as `#,##0.00`."""
    code = "#,##0"
    if decimals:
        code += "." + "0" * decimals
    if unit == "%":
        code += "%"
    return code


def _set_widths(sheet: Worksheet, widths: Iterable[int]) -> None:
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)


def _years(table: pd.DataFrame) -> range:
    return range(table.index[0], table.index[-1] + 1)


def _validation(key: Key, life_years: int) -> dict[str, Any]:
    """Return the rule that keeps an editable input to the range that the library allows."""
    number = key.number
    if not number:
        return {"validate": "list", "source": list(key.choices)}
    low = max(number.low, -1e9)
    high = life_years if number.whole else min(number.high, 1e12)
    return {
        "validate": "integer" if number.whole else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_message": f"Give a number from {low:,g} to {high:,g}.",
    }
