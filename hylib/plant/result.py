"""Evaluate one plant."""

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
    """Run a plant through its series, and cost it over its life."""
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
    """A plant's summary, and tables that are built when first asked for.

    `summary` holds yearly means over the plant's life, the LCOH (real, pre-tax) with its
    breakdown, and `data`: `source`, `stand-in` or `user`. `notes` say how series were read.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.scenario = model.designs.scenario
        self.summary: dict[str, Any] = {key: v.item() for key, v in model.summary().items()}
        present = {name: float(np.sum(cost)) for name, cost in model.costs.present.items()}
        per_present_kg = float(np.sum(model.per_kg(1.0)))
        self.summary["breakdown_per_kg"] = {n: v * per_present_kg for n, v in present.items() if v}
        self.summary["data"] = model.series.data

    @property
    def notes(self) -> tuple[str, ...]:
        """How the series were read and aligned, and what an incentive screening leaves out."""
        notes, trading = self._model.series.notes, self._model.trading
        if trading and np.all(trading.by_rule):
            notes += ("The dispatch follows the rule, which here does better than the plan.",)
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
        """The new plant's operation through the record, at the series' own step.

        Each row starts an interval. Flows are mean rates over it, and levels are those at its end.
        """
        hourly = first_year(self._model.designs, self._model.series, self._model.trading)
        return self._labelled(hourly, "first year of operation")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """A row for each year of the record, by the calendar year in which it begins.

        Hydrogen, demand met and eligibility are those of that year's series, as means over the
        plant's life. The LCOH is what it would be if all years were like it.
        """
        model, series = self._model, self._model.series
        found = summary.by_weather_year(model)
        if model.eligibility:
            hydrogen_kg = model.operation.flows["hydrogen_kg"]
            found |= eligibility.over_the_term(
                model.designs, model.eligibility, hydrogen_kg, by_weather_year=True
            )
        table = {name: values.ravel() for name, values in found.items()}
        alone = [Model(model.designs, series.only(year)).summary() for year in series.years]
        for name in ("lcoh_per_kg", "break_even_per_kg"):
            table[name] = np.concatenate([one[name] for one in alone])
        first = label(series.index[0])
        years = pd.RangeIndex(first, first + len(alone), name="year")
        return self._labelled(pd.DataFrame(table, years), f"real {self.scenario.currency}")

    @cached_property
    def annual(self) -> pd.DataFrame:
        """Operation and money in years 0 to life, in real terms and before tax.

        Each item of the LCOH's breakdown has a column, in which income is negative. `net_cost`
        is their sum, and `net_cash` is `hydrogen_sales` less that.
        """
        model, life = self._model, self.scenario.finance.life_years
        physical = {n: flow for n, flow in model.annual.items() if not n.startswith("spot_")}
        table = {name: self._running(flow) for name, flow in physical.items()}
        items = self._items(model.costs)
        table |= items
        operating = [
            n for n in model.costs.running if n in items and n not in (*SALES, "end_of_life")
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
        """The cost items of `annual` for the same farms, battery and connection with no
        electrolyser. It has no columns where they could sell nothing."""
        alone, life = self._model.power_only.costs, self.scenario.finance.life_years
        table = pd.DataFrame(
            self._items(alone) if alone else {}, pd.RangeIndex(life + 1, name="year")
        )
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
        return np.append(0.0, np.broadcast_to(flow, (1, self.scenario.finance.life_years)))

    def _upfront(self, amount: Numeric) -> Array:
        return np.append(amount, np.zeros(self.scenario.finance.life_years))

    def _labelled(self, table: pd.DataFrame, basis: str) -> pd.DataFrame:
        """Say what a table is in its corner, where it shows whenever the table does."""
        table.attrs = {"basis": basis, "data": self.summary["data"]}
        stand_in = "; stand-in data" * (self.summary["data"] == "stand-in")
        table.columns.name = basis + stand_in
        return table

    def __repr__(self) -> str:
        return tables.as_text(self.scenario.name, tables.outcomes(self), tables.remarks(self))

    def _repr_html_(self) -> str:
        return tables.as_html(self.scenario.name, tables.outcomes(self), tables.remarks(self))


def _why_idle(result: Result) -> str:
    s = result.scenario
    if not s.electrolyser.capacity_mw:
        return "electrolyser.capacity_mw = 0; give it a size"
    price = s.sales.hydrogen_price_per_kg
    if s["market.dispatch"] == "optimal" and price is not None and not s.offtake:
        return (
            f"at sales.hydrogen_price_per_kg = {price:g}, no step is worth running in; raise it, "
            "or leave it out to find the break-even price"
        )
    supply = [f"{farm}.capacity_mw = {s[f'{farm}.capacity_mw']:g}" for farm in s.farms]
    for key in ("market.strike_per_mwh", "market.import_limit_mw", "offtake.kg_per_hour"):
        supply += [f"{key} = {s[key]:g}"] if s[key] is not None else []
    return (
        f"with {' and '.join(supply) or 'these series'}, it never reaches electrolyser.min_load = "
        f"{s.electrolyser.min_load:g} of electrolyser.capacity_mw = "
        f"{s.electrolyser.capacity_mw:g}; raise the supply or lower those"
    )
