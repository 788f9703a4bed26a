"""The workbook's searches for the required price and the IRR, as formulas: no Goal Seek."""

from collections.abc import Iterator
from typing import NamedTuple

from hylib.report.excel_formulas import TOP, Rows, tax

SHEET = "Workings"

_PRICE_STEPS = 14
_RATE_STEPS = 150
# The rows of the two searches. Rows are counted from 1 here, as Excel does.
_FIRST_PRICE = TOP + 4
_LAST_PRICE = _FIRST_PRICE + _PRICE_STEPS - 1
_FIRST_RATE = _LAST_PRICE + 3
_LAST_RATE = _FIRST_RATE + _RATE_STEPS
#: The cell with the present value of hydrogen sales at a price of 1.
_UNIT_SALES = f"{SHEET}!$B${TOP + 1}"

#: The last price tried, if the NPV at that price is as good as 0.
REQUIRED_PRICE = (
    f'IF(ABS({SHEET}!B{_LAST_PRICE})<1E-8*{_UNIT_SALES},{SHEET}!A{_LAST_PRICE},"not found")'
)
_RATES_TRIED = f"{SHEET}!A{_FIRST_RATE}:A{_LAST_RATE}"
_CROSSING = f"MATCH(1,{SHEET}!C{_FIRST_RATE + 1}:C{_LAST_RATE},0)"
#: The lower of the two rates between which the NPV first changes sign; an error if it never does.
IRR_GUESS = f"MIN(INDEX({_RATES_TRIED},{_CROSSING}),INDEX({_RATES_TRIED},{_CROSSING}+1))"


class Line(NamedTuple):
    """A row's cells from its left: text, or formulas that start with `=`."""

    cells: list[str]
    first_format: str = "General"
    heading: bool = False


def lines(cash: list[Rows], saleable: str) -> Iterator[Line]:
    """Yield the sheet's lines from its first heading down.

    `cash` has the cash flow's rows as seen from each of its years, and `saleable` names the row of
    hydrogen that is sold.
    """
    years = [f"={rows['year']}" for rows in cash]
    yield Line(["Year", "Present value", "", *years], heading=True)
    yield from _price_search(cash, saleable)
    yield Line([])
    yield from _rate_search(cash[0])


def _price_search(cash: list[Rows], saleable: str) -> Iterator[Line]:
    """Yield the sales at a price of 1, then a line for each price tried, with its NPV and tax."""
    # This sheet's own rows: the sales, a gap, a heading, and then one for each step.
    names = ["sales", "", "", *map(str, range(_PRICE_STEPS))]
    workings = [Rows(names, rows.years, rows.year) for rows in cash]
    discount = f"{cash[0]['discount_factor']:all}"

    sales_template = "={real[" + saleable + "]}*{price_index}"
    sales = [sales_template.format_map(rows) for rows in cash]
    present_sales = f"=SUMPRODUCT({workings[0]['sales']:all},{discount})"
    yield Line(["Hydrogen sales at a price of 1", present_sales, "", *sales])
    yield Line([])

    yield Line(["Price tried", "Owner's NPV", "", "Tax at that price"], heading=True)
    npv_before_tax = f"owner_npv+SUMPRODUCT({cash[0]['tax']:all},{discount})"
    for step, row in enumerate(range(_FIRST_PRICE, _LAST_PRICE + 1)):
        price_rise = f"($A{row}-hydrogen_price_per_kg)"
        taxes = []
        for cash_rows, own_rows in zip(cash, workings, strict=True):
            more_sales = f"{price_rise}*SUM({own_rows['sales']:so_far})"
            income = f"SUM({cash_rows['taxable_income']:so_far})+{more_sales}"
            paid = f"SUM({own_rows[str(step)]:before})"
            taxes.append("=" + tax(f"finance_tax_rate*({income})-{paid}"))
        present_tax = f"SUMPRODUCT({workings[0][str(step)]:all},{discount})"
        npv = f"={npv_before_tax}+{price_rise}*{_UNIT_SALES}-{present_tax}"
        yield Line([_next_price(step, row, npv_before_tax), npv, "", *taxes], "0.000000")


def _next_price(step: int, row: int, npv_before_tax: str) -> str:
    """Return the formula for the price that the secant method tries in a row.

    The first two prices ignore tax. They lie below the root of a concave NPV, so the search
    climbs to it.
    """
    if step == 0:
        return f"=hydrogen_price_per_kg-({npv_before_tax})/{_UNIT_SALES}"
    price = f"A{row - 1}"
    npv = f"B{row - 1}"
    if step == 1:
        return f"={price}-{npv}/{_UNIT_SALES}"
    secant = f"{price}-{npv}*({price}-A{row - 2})/({npv}-B{row - 2})"
    return f"=IF(ABS({npv})<1E-12*{_UNIT_SALES},{price},IFERROR({secant},{price}))"


def _rate_search(cash: Rows) -> Iterator[Line]:
    """Yield a line for each rate tried, with its NPV and whether that has changed sign.

    The rates move in growing steps from the owner's: upward if the NPV is positive there, and
    otherwise downward.
    """

    def npv(row: int) -> str:
        return f"=SUMPRODUCT({cash['net_cash_flow']:all}/(1+A{row})^{cash['year']:all})"

    yield Line(["Rate tried", "Owner's NPV", "Passed 0"], heading=True)
    owners_rate = "=(1+finance_equity_return)*(1+finance_inflation_rate)-1"
    yield Line([owners_rate, npv(_FIRST_RATE)], "0.00%")

    first_rate = f"$A${_FIRST_RATE}"
    first_npv = f"$B${_FIRST_RATE}"
    for step in range(1, _RATE_STEPS + 1):
        row = _FIRST_RATE + step
        rate = f"=(1+{first_rate})*EXP(IF({first_npv}<0,-1,1)*0.0003*{step}^2)-1"
        passed_zero = f"=IF(SIGN(B{row})=SIGN({first_npv}),0,1)"
        yield Line([rate, npv(row), passed_zero], "0.00%")
