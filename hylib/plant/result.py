"""Evaluate one plant.

In goes a `Scenario`. Out comes a `Result`: the engine's arrays as a summary and labelled tables.
"""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.finance import discount_factors
from hylib.inputs.years import label
from hylib.plant import tables
from hylib.plant.engine import cash_flow, summary
from hylib.plant.engine.bases.compare import assumptions
from hylib.plant.engine.costs import Costs
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.hourly import first_year
from hylib.plant.engine.incentives import eligibility, payments
from hylib.plant.engine.model import Model
from hylib.plant.engine.running_costs import SALES
from hylib.plant.scenario import Scenario, incentives
from hylib.types import Array, Numeric


def evaluate(scenario: Scenario) -> "Result":
    """Run a plant through its time series, and cost it over its life.

    The levelised cost of hydrogen (LCOH) is real and before tax::

        LCOH = sum((costs - by-product sales) / (1 + r)^t) / sum(hydrogen / (1 + r)^t)

    Here r is `finance.discount_rate`, and t runs from year 0 to the end of the plant's life.

    Parameters
    ----------
    scenario : Scenario
        The plant, its costs and its finance.

    Returns
    -------
    Result
        The summary, and tables by step and by year. Money is in the scenario's currency.

    Raises
    ------
    InputError
        If a series cannot be read, or the plant never runs.

    Warns
    -----
    DataWarning
        For each input that is valid, but may not be what was meant.

    References
    ----------
    .. [1] Khan et al. (2021), iScience 24, 102539.

    Examples
    --------
    A wind farm that always gives half of its 20 MW keeps a 10 MW electrolyser at full load. That
    makes 200 kg an hour, or 1,752 t a year. With no discounting, the electrolyser's 17.52 million
    is spread over ten such years, which comes to 1 a kg.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     wind={"capacity_mw": 20, "trace": [0.5] * 8760},
    ...     electrolyser={"capacity_mw": 10, "sec_kwh_per_kg": 50, "capex_per_kw": 1752},
    ...     finance={"life_years": 10, "discount_rate": 0},
    ... )
    >>> summary = hylib.evaluate(plant).summary
    >>> round(summary["hydrogen_t_per_year"])
    1752
    >>> round(summary["breakdown_per_kg"]["electrolyser_capex"], 2)
    1.0
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"evaluate takes a Scenario, not {scenario!r:.60}; use Scenario.load")
    model = Model(Designs(scenario))
    result = Result(model)
    if not np.isfinite(result.summary["lcoh_per_kg"]):
        raise InputError(f"the plant makes no hydrogen, so it has no LCOH: {_why_idle(result)}")
    for warning in diagnose(model):
        warnings.warn(warning, stacklevel=2)
    return result


class Result:
    """What `evaluate` gives: a plant's summary, and tables that are built when first asked for.

    Print a result, or show it in a notebook, to see the summary and the business case.

    Attributes
    ----------
    scenario : Scenario
        The plant that was evaluated.
    summary : dict
        Yearly means over the plant's life, and the LCOH, which is real and before tax. Each key's
        name gives its unit. `breakdown_per_kg` has the items that add up to the LCOH. `data` says
        what the series are: `source`, `stand-in` or `user`.

    Examples
    --------
    The breakdown adds up to the LCOH, and `annual` has a row for year 0 and for each year of life.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     wind={"capacity_mw": 20, "trace": [0.5] * 8760},
    ...     electrolyser={"capacity_mw": 10},
    ...     finance={"life_years": 20},
    ... )
    >>> result = hylib.evaluate(plant)
    >>> items = result.summary["breakdown_per_kg"]
    >>> round(sum(items.values()) / result.summary["lcoh_per_kg"], 6)
    1.0
    >>> len(result.hourly), len(result.annual)
    (8760, 21)
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.scenario = model.designs.scenario
        self.summary: dict[str, Any] = {key: value.item() for key, value in model.summary().items()}
        per_present_kg = float(np.sum(model.per_kg(1.0)))
        breakdown = {}
        for name, cost in model.costs.present.items():
            present_cost = float(np.sum(cost))
            if present_cost:
                breakdown[name] = present_cost * per_present_kg
        self.summary["breakdown_per_kg"] = breakdown
        self.summary["data"] = model.series.data

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        """What the scenario left unstated and could move the cost by over 1%, in a few lines."""
        return tuple(assumptions(self._model.designs, self._model.series.bases))

    @property
    def notes(self) -> tuple[str, ...]:
        """How the series were read and aligned, and what the check of eligibility omits."""
        notes = self._model.series.notes
        trading = self._model.trading
        if trading and np.all(trading.by_rule):
            notes += ("The dispatch follows the rule, which here does better than the plan.",)
        if trading and not np.all(trading.may_buy):
            notes += ("The plant buys nothing within the scheme's term, so as to earn its credit.",)
        return (*notes, *incentives.notes(self.scenario))

    @property
    def hydrogen_price_per_kg(self) -> float:
        """The real price at which the cash flow sells hydrogen."""
        sales = self.scenario.sales
        if sales.hydrogen_price_per_kg is not None:
            return sales.hydrogen_price_per_kg
        return self.summary["lcoh_per_kg"] + sales.margin_per_kg

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """The new plant's operation through the weather years, at the series' own step.

        Each row starts an interval. Flows are mean rates over it, and levels are those at its end.
        """
        hourly = first_year(self._model.designs, self._model.series, self._model.trading)
        return self._labelled(hourly, "first year of operation")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """A row for each weather year, by the calendar year in which it begins.

        Hydrogen, demand met and eligibility are those of that year's series, as means over the
        plant's life. The LCOH is what it would be if all years were like it.
        """
        model = self._model
        series = model.series
        found = summary.by_weather_year(model)
        if model.eligibility:
            hydrogen_kg = model.operation.flows["hydrogen_kg"]
            found |= eligibility.over_the_term(
                model.designs, model.eligibility, hydrogen_kg, by_weather_year=True
            )
        table = {name: values.ravel() for name, values in found.items()}
        summaries = [Model(model.designs, series.only(year)).summary() for year in series.years]
        for name in ("lcoh_per_kg", "break_even_per_kg"):
            table[name] = np.concatenate([one[name] for one in summaries])
        first = label(series.index[0])
        years = pd.RangeIndex(first, first + len(summaries), name="year")
        return self._labelled(pd.DataFrame(table, years), f"real {self.scenario.currency}")

    @cached_property
    def annual(self) -> pd.DataFrame:
        """Operation and money in years 0 to life, in real terms and before tax.

        Each item of the LCOH's breakdown has a column, in which income is negative. `net_cost`
        is their sum, and `net_cash` is `hydrogen_sales` less that.
        """
        model = self._model
        life = self.scenario.finance.life_years
        table = {}
        for name, flow in model.annual.items():
            if not name.startswith("spot_"):  # those are money, which the items hold
                table[name] = self._running(flow)
        items = self._items(model.costs)
        table |= items
        not_operating = (*SALES, "end_of_life")
        operating = [
            name for name in model.costs.running if name in items and name not in not_operating
        ]
        table["investment"] = self._upfront(model.costs.investment)
        table["operating_costs"] = sum((items[name] for name in operating), np.zeros(life + 1))
        table["net_cost"] = sum(items.values(), np.zeros(life + 1))
        table["hydrogen_sales"] = self._running(model.saleable_kg) * self.hydrogen_price_per_kg
        table["net_cash"] = table["hydrogen_sales"] - table["net_cost"]
        if self.scenario.incentive:
            table["credits"] = self._running(model.credits)
            table["capital_grant"] = self._upfront(
                payments.grants(model.designs, model.costs.investment).capital
            )
        if np.any(model.power_only.profit):
            table["forgone_profit"] = -self.annual_alone.to_numpy().sum(axis=1)
        table["discount_factor"] = discount_factors(self.scenario.finance.discount_rate, life)
        annual = pd.DataFrame(table, pd.RangeIndex(life + 1, name="year"))
        return self._labelled(annual, f"real {self.scenario.currency}, before tax")

    @cached_property
    def annual_alone(self) -> pd.DataFrame:
        """The cost items of `annual` for the same power plant with no electrolyser.

        That plant has the farms, the battery and the connection. The table has no columns where
        it could sell nothing.
        """
        costs = self._model.power_only.costs
        items = self._items(costs) if costs else {}
        years = pd.RangeIndex(self.scenario.finance.life_years + 1, name="year")
        table = pd.DataFrame(items, years)
        return self._labelled(table, f"real {self.scenario.currency}, before tax")

    @cached_property
    def cash_flow(self) -> pd.DataFrame:
        """The owner's cash flow from the start of construction: nominal, after loan and tax."""
        flows = self._model.cash_flow.table(self.hydrogen_price_per_kg)
        currency = tables.undated(self.scenario.currency)
        return self._labelled(flows, f"nominal {currency}, after loan and tax")

    @cached_property
    def business_case(self) -> dict[str, float]:
        """The price obtained and required; profit, payback, NPV, IRR and debt-service cover."""
        returns = cash_flow.returns(self.cash_flow, self.scenario.finance)
        return {
            "hydrogen_price_per_kg": self.hydrogen_price_per_kg,
            **returns,
            "required_price_per_kg": self.summary["required_price_per_kg"],
        }

    @cached_property
    def eligibility(self) -> pd.DataFrame:
        """Pass or fail on each electricity criterion of the scheme, in the plant's worst year."""
        model = self._model
        rows = []
        if model.eligibility:
            worst_case = eligibility.worst_case(model.designs, model.series, model.eligibility)
            for criterion, value, met in worst_case:
                rows.append(
                    (criterion.name, criterion.requirement, value, "pass" if met else "fail")
                )
        table = pd.DataFrame(rows, columns=["criterion", "requirement", "value", "verdict"])
        return self._labelled(table.set_index("criterion"), incentives.DISCLAIMER)

    def _items(self, costs: Costs) -> dict[str, Array]:
        """Each item that is not 0, in years 0 to life."""
        items = {name: self._upfront(cost) for name, cost in costs.capital.items()}
        items |= {name: self._running(cost) for name, cost in costs.running.items()}
        return {name: cost for name, cost in items.items() if cost.any()}

    def _running(self, flow: Numeric) -> Array:
        """A flow of the operating years, in years 0 to life."""
        return np.append(0.0, np.broadcast_to(flow, (1, self.scenario.finance.life_years)))

    def _upfront(self, amount: Numeric) -> Array:
        """An amount that falls in year 0, in years 0 to life."""
        return np.append(amount, np.zeros(self.scenario.finance.life_years))

    def _labelled(self, table: pd.DataFrame, basis: str) -> pd.DataFrame:
        """Say what a table is in its corner, where it shows whenever the table does."""
        table.attrs = {"basis": basis, "data": self.summary["data"]}
        if self.summary["data"] == "stand-in":
            basis += "; stand-in data"
        table.columns.name = basis
        return table

    def __repr__(self) -> str:
        rows = tables.outcomes(self)
        return tables.as_text(self.scenario.name, rows, tables.remarks(self), self.assumptions)

    def _repr_html_(self) -> str:
        rows = tables.outcomes(self)
        return tables.as_html(self.scenario.name, rows, tables.remarks(self), self.assumptions)


def _why_idle(result: Result) -> str:
    """Why a plant never runs, and what would make it run."""
    scenario = result.scenario
    electrolyser = scenario.electrolyser
    if not electrolyser.capacity_mw:
        return "electrolyser.capacity_mw = 0; give it a size"
    price = scenario.sales.hydrogen_price_per_kg
    if scenario["market.dispatch"] == "optimal" and price is not None and not scenario.offtake:
        return (
            f"at sales.hydrogen_price_per_kg = {price:g}, no step is worth running in; raise it, "
            "or leave it out to find the break-even price"
        )
    keys = [f"{farm}.capacity_mw" for farm in scenario.farms]
    keys += ["market.strike_per_mwh", "market.import_limit_mw", "offtake.kg_per_hour"]
    limits = [f"{key} = {scenario[key]:g}" for key in keys if scenario[key] is not None]
    return (
        f"with {' and '.join(limits) or 'these series'}, it never reaches electrolyser.min_load = "
        f"{electrolyser.min_load:g} of electrolyser.capacity_mw = "
        f"{electrolyser.capacity_mw:g}; raise the supply or lower those"
    )
