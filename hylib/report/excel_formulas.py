"""The workbook's formulas: the LCOH and the cash flow, as a spreadsheet writes them.

In a template, `{tax}` is that row's cell in the same year, and `{tax:all}`, `{tax:year_0}`,
`{tax:so_far}` and `{tax:before}` are other spans. `{real[water]}` is a row of the yearly sheet. A
row or year that a sheet does not have is 0. Bare names, as `finance_tax_rate`, are named cells.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from hylib.plant.engine.capital_costs import CONSTRUCTION_TIME
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives.payments import inflation_erodes_credits
from hylib.plant.engine.running_costs import SALES
from hylib.plant.result import Result

#: Where a sheet of years starts, from 0. The row above has the years, and the column before
#: has present values or nothing.
TOP, LEFT = 5, 3


def tax(owed: str) -> str:
    """A year's tax, given the tax on all income so far less what has been paid."""
    return f'IF(finance_tax_losses="used at once",{owed},MAX({owed},0))'


#: Items that are a share of the other capital items.
_MARKUPS = ("contingency", "insurance")
_RAISED = "({real[investment]:year_0}-{real[capital_grant]:year_0})"
_PROFIT = "{hydrogen_sales}+{surplus_sales}+{oxygen_sales}-{operating_costs}"
_INFLATED = ("hydrogen_sales", *SALES, "credits", "operating_costs", "end_of_life")
_OWED = "SUM({loan:so_far})"
#: What spending before year 0 adds to each unit of it, by year 0.
_GROWTH = "(FV(finance_discount_rate,finance_construction_years,-1)/finance_construction_years-1)"
CASH_FLOW = {
    "price_index": "(1+finance_inflation_rate)^{year}",
    "discount_factor": "1/{price_index}/(1+finance_equity_return)^{year}",
    "share_spent": "IF({year}>0,0,{price_index}/finance_construction_years)",
    "investment": "{real[investment]:year_0}*{share_spent}",
    **{name: f"{'-' * (name in SALES)}{{real[{name}]}}*{{price_index}}" for name in _INFLATED},
    "loan": "IF({year}>0,0," + _RAISED + "*(1-finance_equity_fraction)*{share_spent}+{interest})",
    "grant": "IF({year}=0,{real[capital_grant]:year_0}+"
    + _RAISED
    + "*finance_equity_fraction*finance_grant_fraction,0)",
    "interest": "finance_loan_interest_rate*(SUM({loan:before})-SUM({principal:before}))",
    "principal": "IF(AND({year}>0,{year}<=finance_loan_term_years),"
    'IF(finance_loan_repayment="annuity",'
    f"-PMT(finance_loan_interest_rate,finance_loan_term_years,{_OWED})-{{interest}},"
    f"{_OWED}/finance_loan_term_years),0)",
    "depreciation": "(({real[investment]:year_0}-{real[land]:year_0})*SUM({share_spent:all})"
    "+SUM({interest:building}))*{share_written_off}",
    "taxable_income": "IF({year}>0," + _PROFIT + "-{end_of_life}-{interest}-{depreciation},0)",
    "tax": tax("finance_tax_rate*SUM({taxable_income:so_far})-SUM({tax:before})"),
    "net_cash_flow": _PROFIT
    + "+{loan}+{grant}+{credits}-{investment}-{end_of_life}-{interest}-{principal}-{tax}",
    "cumulative_cash_flow": "SUM({net_cash_flow:so_far})",
    "debt_service_cover": "IF({principal}>0,("
    + _PROFIT
    + '+{credits}-{tax})/({interest}+{principal}),"none")',
}


@dataclass(frozen=True)
class _Row:
    """One row of a sheet of years, seen from one of its years."""

    prefix: str
    row: int | None
    year: int
    years: range

    def __format__(self, span: str) -> str:
        if self.row is None or (not span and self.year not in self.years):
            return "0"
        first, zero = LEFT, LEFT - self.years[0]
        here, last = zero + self.year, zero + self.years[-1]
        ends = {  # each a column, and whether it stays put when the formula is copied
            "": [(here, False)],
            "year_0": [(zero, True)],
            "building": [(first, True), (zero, True)],
            "last": [(last, True)],
            "present": [(first - 1, True)],
            "all": [(first, True), (last, True)],
            "so_far": [(first, True), (here, False)],
            "before": [(first - 1, True), (here - 1, False)],
        }[span]
        cells = (xl_rowcol_to_cell(self.row, column, True, fixed) for column, fixed in ends)
        return self.prefix + ":".join(cells)


class Rows:
    """The rows of a sheet of years, by name, for `str.format_map`."""

    def __init__(self, names: Iterable[str], years: range, year: int = 0, sheet: str = "") -> None:
        self._rows = {name: row for row, name in enumerate(["year", *names], start=TOP - 1)}
        self._prefix = f"{quote_sheetname(sheet)}!" if sheet else ""
        self.years, self.year = years, year
        self.others: dict[str, Rows] = {}

    def __getitem__(self, name: str) -> "Rows | _Row":
        return self.others.get(name) or _Row(
            self._prefix, self._rows.get(name), self.year, self.years
        )


def yearly_table(result: Result) -> pd.DataFrame:
    """`result.annual`, with what the break-even price needs whether or not profit is forgone."""
    table = result.annual.drop(columns="forgone_profit", errors="ignore")
    alone = result.annual_alone
    if not alone.empty:
        own = alone.drop(columns=[*_shared(result), CONSTRUCTION_TIME, *_MARKUPS], errors="ignore")
        table["other_net_cost_alone"] = own.sum(axis=1)
        table["forgone_profit"] = -alone.sum(axis=1)
    return table


def yearly(result: Result) -> dict[str, str]:
    """Templates for the yearly sheet's rows that follow from its other rows."""
    items = list(result.summary["breakdown_per_kg"])
    capital = [item for item in items if result.annual.loc[0, item]]
    operating = [item for item in items if item not in (*capital, *SALES, "end_of_life")]
    invested = [item for item in capital if item != CONSTRUCTION_TIME]
    construction_time = "{investment}*" + _GROWTH
    net_cost = _sum(items)
    if result.scenario.finance.construction_years > 1 and CONSTRUCTION_TIME not in items:
        net_cost += f"+{construction_time}"  # it has no row at a discount rate of 0
    templates = {
        CONSTRUCTION_TIME: construction_time,
        "investment": _sum(invested),
        "operating_costs": _sum(operating),
        "net_cost": net_cost,
        "hydrogen_sales": f"{{{saleable(result)}}}*hydrogen_price_per_kg",
        "net_cash": "{hydrogen_sales}-{net_cost}",
        "discount_factor": "1/(1+finance_discount_rate)^{year}",
    }
    if result.scenario.incentive:
        templates["capital_grant"] = "IF({year}=0,MIN(incentive_capital_grant,{investment}),0)"

    # The power plant with no electrolyser bears the same markups, on its own investment.
    before_contingency = [item for item in invested if item != "contingency"]
    power_only = [*_shared(result), "other_net_cost_alone"]
    up_front = f"({_sum(power_only)})*(1+{_GROWTH})"
    later = _sum(power_only)
    if "contingency" in items:
        templates["contingency"] = f"finance_contingency_fraction*({_sum(before_contingency)})"
        up_front += "*(1+finance_contingency_fraction)"
    if "insurance" in items:
        insured = _sum(before_contingency, "year_0")
        templates["insurance"] = f"IF({{year}}>0,finance_insurance_fraction*({insured}),0)"
        later += f"+finance_insurance_fraction*({_sum(power_only, 'year_0')})"
    templates["forgone_profit"] = f"-IF({{year}}=0,{up_front},{later})"
    return templates


def summary(result: Result, required_price: str, irr_guess: str) -> dict[str, str]:
    """Templates for summary keys, breakdown items and the business case, given two searches."""
    per_kg = f"/{{real[{saleable(result)}]:present}}"
    given = result.scenario.sales.hydrogen_price_per_kg is not None
    net, total = "{net_cash_flow:all}", "{cumulative_cash_flow:all}"
    # The place in the row of the last year that ends in debt.
    owing = f"SUMPRODUCT(MAX(({total}<0)*({{year:all}}+finance_construction_years)))"
    return {
        "lcoh_per_kg": "{real[net_cost]:present}" + per_kg,
        "break_even_per_kg": "({real[net_cost]:present}+MAX({real[forgone_profit]:present},0))"
        + per_kg,
        "lcoh_after_incentives_per_kg": "({real[net_cost]:present}-{real[credits]:present}"
        "-{grant:year_0})" + per_kg,
        **{i: f"{{real[{i}]:present}}{per_kg}" for i in result.summary["breakdown_per_kg"]},
        "investment": "{real[investment]:year_0}",
        "required_price_per_kg": required_price,
        "hydrogen_price_per_kg": (
            "sales_hydrogen_price_per_kg" if given else "lcoh_per_kg+sales_margin_per_kg"
        ),
        "net_profit": f"SUM({net})",
        "return_on_investment": f'IFERROR(SUM({net})/SUM({{investment:all}}),"none")',
        "payback_years": f'IF(MIN({total})>=0,0,IF({{cumulative_cash_flow:last}}<0,"none",'
        f"MAX({owing}-finance_construction_years-INDEX({total},{owing})/INDEX({net},{owing}+1),0)))",
        "npv": f"SUMPRODUCT({net},{{discount_factor:all}})",
        "irr": f'IFERROR(IRR({net},{irr_guess}),"none")',
        "min_debt_service_cover": "IF(COUNT({debt_service_cover:all}),"
        'MIN({debt_service_cover:all}),"none")',
    }


def fixed_inputs(result: Result) -> dict[str, str]:
    """Inputs that formulas use, but that also shaped what the sheets only record; with why."""
    scenario = result.scenario
    fixed = {"finance.construction_years": "It sets the cash flow's columns."}
    if inflation_erodes_credits(Designs(scenario)) and result.cash_flow["credits"].any():
        fixed["finance.inflation_rate"] = "It erodes credits that are not indexed."
    if "end_of_life" in result.annual:
        fixed["finance.contingency_fraction"] = "It changes salvage and decommissioning."
    if scenario["market.dispatch"] == "optimal":
        keys = ["finance.discount_rate"]
        if not scenario.offtake:
            keys.append("sales.hydrogen_price_per_kg")
            if scenario.sales.hydrogen_price_per_kg is None:  # it trades at its break-even price
                keys += ["finance.contingency_fraction", "finance.insurance_fraction"]
        fixed |= dict.fromkeys(keys, "The plant's trading depends on it.")
    return fixed


def saleable(result: Result) -> str:
    """The row of the hydrogen that bears the costs."""
    return "delivered_kg" if result.scenario.offtake else "hydrogen_kg"


def _shared(result: Result) -> list[str]:
    """The items that the power plant would pay just the same with no electrolyser."""
    alone = result.annual_alone.drop(columns=[CONSTRUCTION_TIME, *_MARKUPS], errors="ignore")
    return [item for item in alone if alone[item].equals(result.annual.get(item))]


def _sum(names: list[str], span: str = "") -> str:
    return "+".join(f"{{{name}:{span}}}" for name in names) or "0"
