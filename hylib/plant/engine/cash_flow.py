"""The owner's business case: the nominal cash flow after loan and tax, and its returns.

In go a block's real costs, hydrogen and credits. Amounts here are nominal, and shaped (designs,
years) from the first year of construction. Prices and costs are those of year 0, and inflate from
there. The method is that of HySupply (2021), section 5.2.2.
"""

import numpy as np
import pandas as pd

from hylib import finance
from hylib.lcoh import per_unit
from hylib.plant.engine.compiled import compiled
from hylib.plant.engine.costs import Costs
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.financing import hurdle_rate, schedules_of
from hylib.plant.engine.incentives.payments import grants
from hylib.plant.engine.running_costs import SALES
from hylib.plant.scenario.finance import Finance
from hylib.types import Array, Numeric


class CashFlow:
    """The cash flow of a block of designs. `saleable_kg` and `credits` are real, by year."""

    def __init__(
        self, designs: Designs, costs: Costs, saleable_kg: Numeric, credits: Numeric
    ) -> None:
        self._designs = designs
        self._costs = costs
        self._credits = credits
        schedules = schedules_of(designs)
        self._schedules = schedules
        self._carries_losses = designs["finance.tax_losses"] == "carried forward"

        granted = grants(designs, costs.investment)
        self._grant = granted.total
        debt_fraction = 1 - designs["finance.equity_fraction"]
        self._borrowed = (costs.investment - granted.capital) * debt_fraction

        # Interest during construction is not an expense, but part of what the plant cost.
        expensed_interest = schedules.interest * (schedules.years > 0)
        building_interest = self._borrowed * _total(schedules.interest - expensed_interest)
        spent_but_for_land = (costs.investment - costs.capital["land"]) * _total(schedules.spent)
        self._depreciable = spent_but_for_land + building_interest

        # Adding the smallest arrays first keeps most of the sums small.
        earned = self._nominal(-sum(sorted(costs.running.values(), key=np.size)))
        self._sales_at_unit_price = self._nominal(saleable_kg)

        # These two leave out what depends on the price: the sales of hydrogen, and the tax.
        self._taxable = earned - self._depreciable * schedules.written_off
        self._taxable -= self._borrowed * expensed_interest
        self._cash = earned - costs.investment * schedules.spent
        self._cash += self._borrowed * (schedules.drawn - schedules.interest - schedules.principal)
        self._cash[:, schedules.years == 0] += self._grant
        if np.any(credits):
            self._cash += self._nominal(credits)

    def required_price(self) -> Array:
        """The real price of hydrogen at which each design's NPV is zero, as a column."""
        tax_rate = np.full((self._designs.size, 1), self._designs["finance.tax_rate"], float)
        sales = self._sales_at_unit_price
        discount = self._schedules.discount
        if self._carries_losses:
            return _prices_of_zero_npv(self._cash, self._taxable, sales, discount, tax_rate)
        return per_unit(-self.npv(0.0), (1 - tax_rate) * _total(sales * discount))

    def npv(self, price_per_kg: Numeric) -> Array:
        """Each design's net present value to its owner at a real price of hydrogen, as a column."""
        sales = self._sales_at_unit_price * price_per_kg
        net = self._cash + sales - self._tax(self._taxable + sales)
        return _total(net * self._schedules.discount)

    def table(self, price_per_kg: float) -> pd.DataFrame:
        """One design's amounts in each year. `net_cash_flow` is what the owner receives."""
        schedules = self._schedules
        running = dict(self._costs.running)
        sales = {"hydrogen_sales": self._sales_at_unit_price * price_per_kg}
        for name in SALES:
            sales[name] = 0 - self._nominal(running.pop(name, 0.0))  # so that none is "-0.0"
        end_of_life = self._nominal(running.pop("end_of_life", 0.0))
        taxable = self._taxable + sales["hydrogen_sales"]
        tax = self._tax(taxable)
        net = self._cash + sales["hydrogen_sales"] - tax
        rows = {
            "investment": self._costs.investment * schedules.spent,
            "loan": self._borrowed * schedules.drawn,
            "grant": self._grant * (schedules.years == 0),
            **sales,
            "credits": self._nominal(self._credits),
            "operating_costs": self._nominal(sum(running.values())),
            "end_of_life": end_of_life,
            "interest": self._borrowed * schedules.interest,
            "principal": self._borrowed * schedules.principal,
            "depreciation": self._depreciable * schedules.written_off,
            "taxable_income": taxable,
            "tax": tax,
            "net_cash_flow": net,
            "cumulative_cash_flow": np.cumsum(net),
        }
        available = sum(sales.values()) + rows["credits"] - rows["operating_costs"] - tax
        service = np.where(rows["principal"] > 0, rows["interest"] + rows["principal"], np.nan)
        rows["debt_service_cover"] = available / service
        years = pd.RangeIndex(int(schedules.years[0]), int(schedules.years[-1]) + 1, name="year")
        return pd.DataFrame({name: np.ravel(row) for name, row in rows.items()}, years)

    def _tax(self, taxable: Array) -> Array:
        """Each year's tax. A loss that is used at once gives a negative tax."""
        rate = self._designs["finance.tax_rate"]
        return finance.tax_due(taxable, rate) if self._carries_losses else rate * taxable + 0.0

    def _nominal(self, flow: Numeric) -> Array:
        """A real flow of the operating years in the money of its day, with a row a design."""
        schedules = self._schedules
        nominal = np.zeros((self._designs.size, schedules.years.size))
        operating = slice(-self._designs.years.size, None)
        np.multiply(flow, schedules.inflate[:, operating], out=nominal[:, operating])
        return nominal


def returns(flows: pd.DataFrame, terms: Finance) -> dict[str, float]:
    """Measures of the owner's return, all nominal and after tax. NaN marks one that has no value.

    The NPV is that of year 0, and payback counts from then.
    """
    net = flows["net_cash_flow"].to_numpy()
    investment = flows["investment"].sum()
    rate = hurdle_rate(terms)
    years_before_0 = terms.construction_years - 1
    return {
        "net_profit": float(net.sum()),
        "return_on_investment": float(net.sum() / investment) if investment else np.nan,
        "payback_years": max(finance.payback_years(net) - years_before_0, 0.0),
        "npv": float(finance.present_value(net, rate) * (1 + rate) ** years_before_0),
        "irr": finance.irr(net, rate),
        "min_debt_service_cover": float(flows["debt_service_cover"].min()),
    }


def _total(schedule: Array) -> Array:
    return schedule.sum(axis=-1, keepdims=True)


@compiled()
def _prices_of_zero_npv(
    cash: Array, taxable: Array, sales: Array, discount: Array, tax_rate: Array
) -> Array:
    """Each design's price at which cash + price × sales - tax has no present value.

    The income taxed so far is the highest that cumulative income has been (`finance.tax_due`), so
    the NPV is rising, concave and piecewise linear in the price. Newton's method therefore climbs
    to its root from the price without tax, and is exact once it is on the last piece.
    """
    prices = np.full(tax_rate.shape, np.inf)
    for design in range(len(prices)):
        factors = discount[min(design, len(discount) - 1)]  # one row may serve every design
        rate = tax_rate[design, 0]
        present_cash = 0.0
        present_sales = 0.0
        for year in range(factors.size):
            present_cash += factors[year] * cash[design, year]
            present_sales += factors[year] * sales[design, year]
        if present_sales <= 0:
            continue
        price = -present_cash / present_sales
        while True:
            fixed, slope = _taxed_income(taxable[design], sales[design], factors, price)
            root = (rate * fixed - present_cash) / (present_sales - rate * slope)
            if not root > price:
                break
            price = root
        prices[design, 0] = price
    return prices


@compiled()
def _taxed_income(
    taxable: Array, sales: Array, factors: Array, price: float
) -> tuple[float, float]:
    """The present value of the income that is taxed, as `fixed + price × slope` near a price."""
    fixed = 0.0
    slope = 0.0
    untaxed_income = 0.0  # both are sums since the last year that paid tax
    untaxed_sales = 0.0
    for year in range(factors.size):
        untaxed_income += taxable[year]
        untaxed_sales += sales[year]
        if untaxed_income + price * untaxed_sales > 0:
            fixed += factors[year] * untaxed_income
            slope += factors[year] * untaxed_sales
            untaxed_income = 0.0
            untaxed_sales = 0.0
    return fixed, slope
