"""The workbook's formulas: the LCOH and the cash flow, as a spreadsheet writes them.

A template is a formula with the names of rows in braces. `{tax}` is that row's cell in the same
year. `{tax:all}`, `{tax:year_0}`, `{tax:so_far}` and `{tax:before}` are other spans of the row.
`{real[water]}` is a row of the yearly sheet. A row or year that a sheet does not have is 0. Bare
names, such as `finance_tax_rate`, are named cells.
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

#: The first row of flows on a sheet of years, counted from 0. The row above it has the years.
TOP = 5
#: The column of the first year. The column before it has present values, or nothing.
LEFT = 3


def tax(owed: str) -> str:
    """Return the formula for a year's tax. `owed` is the unpaid tax on all income so far."""
    return f'IF(finance_tax_losses="used at once",{owed},MAX({owed},0))'


#: Items that are a share of the other capital items.
_MARKUPS = ("contingency", "insurance")
_AFTER_GRANT = "({real[investment]:year_0}-{real[capital_grant]:year_0})"
_OPERATING_PROFIT = "{hydrogen_sales}+{surplus_sales}+{oxygen_sales}-{operating_costs}"
_BORROWED = "SUM({loan:so_far})"
#: What spending before year 0 adds to each unit of it, by year 0.
_GROWTH = "(FV(finance_discount_rate,finance_construction_years,-1)/finance_construction_years-1)"


def _inflated(name: str) -> str:
    """Return the template for a row of the yearly sheet in each year's own money."""
    sign = "-" if name in SALES else ""  # the yearly sheet has these sales as negative costs
    return sign + "{real[" + name + "]}*{price_index}"


#: The template for each row of the cash flow.
CASH_FLOW = {
    "price_index": "(1+finance_inflation_rate)^{year}",
    "discount_factor": "1/{price_index}/(1+finance_equity_return)^{year}",
    "share_spent": "IF({year}>0,0,{price_index}/finance_construction_years)",
    "investment": "{real[investment]:year_0}*{share_spent}",
    **{
        name: _inflated(name)
        for name in ("hydrogen_sales", *SALES, "credits", "operating_costs", "end_of_life")
    },
    "loan": (
        "IF({year}>0,0," + _AFTER_GRANT + "*(1-finance_equity_fraction)*{share_spent}+{interest})"
    ),
    "grant": (
        "IF({year}=0,{real[capital_grant]:year_0}+"
        + _AFTER_GRANT
        + "*finance_equity_fraction*finance_grant_fraction,0)"
    ),
    "interest": "finance_loan_interest_rate*(SUM({loan:before})-SUM({principal:before}))",
    "principal": (
        "IF(AND({year}>0,{year}<=finance_loan_term_years),"
        'IF(finance_loan_repayment="annuity",'
        f"-PMT(finance_loan_interest_rate,finance_loan_term_years,{_BORROWED})-{{interest}},"
        f"{_BORROWED}/finance_loan_term_years),0)"
    ),
    "depreciation": (
        "(({real[investment]:year_0}-{real[land]:year_0})*SUM({share_spent:all})"
        "+SUM({interest:building}))*{share_written_off}"
    ),
    "taxable_income": (
        "IF({year}>0," + _OPERATING_PROFIT + "-{end_of_life}-{interest}-{depreciation},0)"
    ),
    "tax": tax("finance_tax_rate*SUM({taxable_income:so_far})-SUM({tax:before})"),
    "net_cash_flow": (
        _OPERATING_PROFIT
        + "+{loan}+{grant}+{credits}-{investment}-{end_of_life}-{interest}-{principal}-{tax}"
    ),
    "cumulative_cash_flow": "SUM({net_cash_flow:so_far})",
    "debt_service_cover": (
        "IF({principal}>0,("
        + _OPERATING_PROFIT
        + '+{credits}-{tax})/({interest}+{principal}),"none")'
    ),
}


@dataclass(frozen=True)
class _Row:
    """One row of a sheet of years, seen from one of its years."""

    prefix: str
    row: int | None
    year: int
    years: range

    def __format__(self, span: str) -> str:
        """Return the reference to a span of the row, or to this year's cell if none is named."""
        if self.row is None:
            return "0"
        if not span and self.year not in self.years:
            return "0"
        year_0 = LEFT - self.years[0]
        this_year = year_0 + self.year
        last_year = year_0 + self.years[-1]

        def fixed(column: int) -> str:
            return xl_rowcol_to_cell(self.row, column, row_abs=True, col_abs=True)

        def moving(column: int) -> str:
            """Refer to a column that moves along when the formula is copied to another year."""
            return xl_rowcol_to_cell(self.row, column, row_abs=True, col_abs=False)

        ends = {
            "": [moving(this_year)],
            "year_0": [fixed(year_0)],
            "building": [fixed(LEFT), fixed(year_0)],
            "last": [fixed(last_year)],
            "present": [fixed(LEFT - 1)],
            "all": [fixed(LEFT), fixed(last_year)],
            "so_far": [fixed(LEFT), moving(this_year)],
            "before": [fixed(LEFT - 1), moving(this_year - 1)],
        }
        return self.prefix + ":".join(ends[span])


class Rows:
    """The rows of a sheet of years, by name, with which `str.format_map` fills in a template.

    `year` is the year that the formula is in. `sheet` names the rows' sheet, where the formula is
    to stand on another. `others` holds the rows of other sheets, as `real` does in `{real[water]}`.
    """

    def __init__(self, names: Iterable[str], years: range, year: int = 0, sheet: str = "") -> None:
        self._rows = {name: row for row, name in enumerate(["year", *names], start=TOP - 1)}
        self._prefix = f"{quote_sheetname(sheet)}!" if sheet else ""
        self.years = years
        self.year = year
        self.others: dict[str, Rows] = {}

    def __getitem__(self, name: str) -> "Rows | _Row":
        if name in self.others:
            return self.others[name]
        return _Row(self._prefix, self._rows.get(name), self.year, self.years)


def yearly_table(result: Result) -> pd.DataFrame:
    """Return `result.annual` with the rows that the break-even price needs.

    They are there whether or not any profit is forgone, as an edit in the workbook may change that.
    """
    table = result.annual.drop(columns="forgone_profit", errors="ignore")
    power_only = result.annual_alone
    if not power_only.empty:
        in_formulas = [*_shared_items(result), CONSTRUCTION_TIME, *_MARKUPS]
        other_items = power_only.drop(columns=in_formulas, errors="ignore")
        table["other_net_cost_alone"] = other_items.sum(axis=1)
        table["forgone_profit"] = -power_only.sum(axis=1)
    return table


def yearly(result: Result) -> dict[str, str]:
    """Return templates for the yearly sheet's rows that follow from its other rows."""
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
        "hydrogen_sales": "{" + saleable(result) + "}*hydrogen_price_per_kg",
        "net_cash": "{hydrogen_sales}-{net_cost}",
        "discount_factor": "1/(1+finance_discount_rate)^{year}",
    }
    if result.scenario.incentive:
        templates["capital_grant"] = "IF({year}=0,MIN(incentive_capital_grant,{investment}),0)"

    # The power plant with no electrolyser bears the same markups, on its own investment.
    before_contingency = [item for item in invested if item != "contingency"]
    power_only = [*_shared_items(result), "other_net_cost_alone"]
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
    """Return templates for summary keys, breakdown items and the business case.

    `required_price` and `irr_guess` are the formulas that read the outcomes of the two searches.
    """

    def per_kg(present_value: str) -> str:
        return present_value + "/{real[" + saleable(result) + "]:present}"

    items = result.summary["breakdown_per_kg"]
    if result.scenario.sales.hydrogen_price_per_kg is None:
        price = "lcoh_per_kg+sales_margin_per_kg"
    else:
        price = "sales_hydrogen_price_per_kg"
    return {
        "lcoh_per_kg": per_kg("{real[net_cost]:present}"),
        "break_even_per_kg": per_kg(
            "({real[net_cost]:present}+MAX({real[forgone_profit]:present},0))"
        ),
        "lcoh_after_incentives_per_kg": per_kg(
            "({real[net_cost]:present}-{real[credits]:present}-{grant:year_0})"
        ),
        **{item: per_kg("{real[" + item + "]:present}") for item in items},
        "investment": "{real[investment]:year_0}",
        "required_price_per_kg": required_price,
        "hydrogen_price_per_kg": price,
        "net_profit": "SUM({net_cash_flow:all})",
        "return_on_investment": 'IFERROR(SUM({net_cash_flow:all})/SUM({investment:all}),"none")',
        "payback_years": _payback_years(),
        "npv": "SUMPRODUCT({net_cash_flow:all},{discount_factor:all})",
        "irr": "IFERROR(IRR({net_cash_flow:all}," + irr_guess + '),"none")',
        "min_debt_service_cover": (
            'IF(COUNT({debt_service_cover:all}),MIN({debt_service_cover:all}),"none")'
        ),
    }


def _payback_years() -> str:
    """Return the template for the time at which the cumulative cash flow last rises to 0."""
    net = "{net_cash_flow:all}"
    cumulative = "{cumulative_cash_flow:all}"
    # The place in the row of the last year that ends in debt.
    place = f"SUMPRODUCT(MAX(({cumulative}<0)*({{year:all}}+finance_construction_years)))"
    last_year_in_debt = f"{place}-finance_construction_years"
    share_of_next_year = f"-INDEX({cumulative},{place})/INDEX({net},{place}+1)"
    return (
        f"IF(MIN({cumulative})>=0,0,"
        'IF({cumulative_cash_flow:last}<0,"none",'
        f"MAX({last_year_in_debt}{share_of_next_year},0)))"
    )


def fixed_inputs(result: Result) -> dict[str, str]:
    """Return the inputs that formulas use but that cannot be edited, each with the reason.

    Each of them also shaped values that the sheets only record.
    """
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
    """Return the name of the row of hydrogen that bears the costs."""
    return "delivered_kg" if result.scenario.offtake else "hydrogen_kg"


def _shared_items(result: Result) -> list[str]:
    """Return the items that the power plant would pay just the same with no electrolyser."""
    power_only = result.annual_alone.drop(columns=[CONSTRUCTION_TIME, *_MARKUPS], errors="ignore")
    return [item for item in power_only if power_only[item].equals(result.annual.get(item))]


def _sum(names: list[str], span: str = "") -> str:
    """Return the template that adds up these rows, such as `{water:}+{land:}`."""
    return "+".join("{" + name + ":" + span + "}" for name in names) or "0"
