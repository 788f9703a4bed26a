"""The workbook's searches for the required price and the IRR, as formulas: no Goal Seek."""

from collections.abc import Iterator
from typing import NamedTuple

from hylib.report.excel_formulas import TOP, Rows, tax

SHEET = "Workings"

_PRICES, _RATES = 14, 150  # how many of each are tried
_FIRST_PRICE = TOP + 4  # rows are counted from 1 here, as Excel does
_LAST_PRICE = _FIRST_PRICE + _PRICES - 1
_FIRST_RATE = _LAST_PRICE + 3
_LAST_RATE = _FIRST_RATE + _RATES
_PER_PRICE = f"{SHEET}!$B${TOP + 1}"

REQUIRED_PRICE = (
    f'IF(ABS({SHEET}!B{_LAST_PRICE})<1E-8*{_PER_PRICE},{SHEET}!A{_LAST_PRICE},"not found")'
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
    """The sheet from its first heading down, given the cash flow as seen from each of its years."""
    yield Line(["Year", "Present value", "", *(f"={year['year']}" for year in cash)], heading=True)
    yield from _prices(cash, saleable)
    yield Line([])
    yield from _rates(cash[0])


def _prices(cash: list[Rows], saleable: str) -> Iterator[Line]:
    """The secant method. It starts below the root of a concave NPV, so it climbs to it."""
    whole, names = cash[0], ["sales", "", "", *map(str, range(_PRICES))]
    here = [Rows(names, whole.years, year.year) for year in cash]
    discount, sales = f"{whole['discount_factor']:all}", f"{here[0]['sales']:all}"
    yield Line(
        [
            "Hydrogen sales at a price of 1",
            f"=SUMPRODUCT({sales},{discount})",
            "",
            *(f"={{real[{saleable}]}}*{{price_index}}".format_map(year) for year in cash),
        ]
    )
    yield Line([])
    yield Line(["Price tried", "Owner's NPV", "", "Tax at that price"], heading=True)
    untaxed = f"owner_npv+SUMPRODUCT({whole['tax']:all},{discount})"
    for step, row in enumerate(range(_FIRST_PRICE, _LAST_PRICE + 1)):
        price, npv, earlier = f"A{row - 1}", f"B{row - 1}", row - 2
        tried = (
            f"=hydrogen_price_per_kg-({untaxed})/{_PER_PRICE}",
            f"={price}-{npv}/{_PER_PRICE}",
            f"=IF(ABS({npv})<1E-12*{_PER_PRICE},{price},"
            f"IFERROR({price}-{npv}*({price}-A{earlier})/({npv}-B{earlier}),{price}))",
        )[min(step, 2)]
        rise = f"($A{row}-hydrogen_price_per_kg)"
        tax_row = str(step)
        value = f"={untaxed}+{rise}*{_PER_PRICE}-SUMPRODUCT({here[0][tax_row]:all},{discount})"
        taxes = []
        for year, own in zip(cash, here, strict=True):
            income = f"SUM({year['taxable_income']:so_far})+{rise}*SUM({own['sales']:so_far})"
            taxes.append("=" + tax(f"finance_tax_rate*({income})-SUM({own[tax_row]:before})"))
        yield Line([tried, value, "", *taxes], "0.000000")


def _rates(cash: Rows) -> Iterator[Line]:
    """Growing steps from the owner's rate: upward if the NPV is positive there, else downward."""
    yield Line(["Rate tried", "Owner's NPV", "Passed 0"], heading=True)
    rate, npv = f"$A${_FIRST_RATE}", f"$B${_FIRST_RATE}"
    for step, row in enumerate(range(_FIRST_RATE, _LAST_RATE + 1)):
        worth = f"=SUMPRODUCT({cash['net_cash_flow']:all}/(1+A{row})^{cash['year']:all})"
        if step:
            tried = f"=(1+{rate})*EXP(IF({npv}<0,-1,1)*0.0003*{step}^2)-1"
            yield Line([tried, worth, f"=IF(SIGN(B{row})=SIGN({npv}),0,1)"], "0.00%")
        else:
            yield Line(["=(1+finance_equity_return)*(1+finance_inflation_rate)-1", worth], "0.00%")
