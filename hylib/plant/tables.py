"""Results as labelled rows, for the terminal, notebooks and exports.

In goes a result. Out come its `outcomes`, which are rows with labels and units, and its `remarks`,
which are sentences to stand under the title.
"""

import math
import re
from collections.abc import Collection
from typing import Any, Protocol

import pandas as pd

from hylib.finance import irr_roots
from hylib.plant.scenario import KEYS, Scenario
from hylib.plant.scenario.rows import Row, as_html, as_text, inputs

__all__ = [
    "OUTPUTS",
    "Row",
    "as_html",
    "as_text",
    "inputs",
    "label",
    "outcomes",
    "remarks",
    "undated",
    "unit",
]

#: The label, unit and decimals of each numeric result. A unit of % shows a fraction as such.
OUTPUTS = {
    "lcoh_per_kg": ("LCOH", "$/kg", 2),
    "break_even_per_kg": ("Break-even price", "$/kg", 2),
    "break_even_vs_best_per_kg": ("Break-even against the best power plant", "$/kg", 2),
    "best_power_plant_npv": ("NPV of the best power plant", "$", 0),
    "lcoh_after_incentives_per_kg": ("LCOH after incentives", "$/kg", 2),
    "hydrogen_t_per_year": ("Hydrogen", "t/yr", 2),
    "worst_year_hydrogen_t": ("Hydrogen in the worst year", "t", 2),
    "delivered_t_per_year": ("Hydrogen delivered", "t/yr", 2),
    "demand_met": ("Demand met", "%", 2),
    "worst_year_demand_met": ("Demand met in the worst year", "%", 2),
    "hours_short_per_year": ("Hours short of demand", "h/yr", 0),
    "generation_mwh_per_year": ("Generation", "MWh/yr", 0),
    "electrolyser_mwh_per_year": ("Used by the electrolyser", "MWh/yr", 0),
    "surplus_mwh_per_year": ("Surplus", "MWh/yr", 0),
    "bought_mwh_per_year": ("Bought", "MWh/yr", 0),
    "sold_mwh_per_year": ("Sold", "MWh/yr", 0),
    "purchase_price_per_mwh": ("Mean spot price paid", "$/MWh", 2),
    "dispatch_gap_per_kg": ("Dispatch above its bound", "$/kg", 3),
    "demand_met_gap": ("Demand met under its bound", "%", 2),
    "electrolyser_capacity_factor": ("Electrolyser capacity factor", "%", 1),
    "generation_capacity_factor": ("Generation capacity factor", "%", 1),
    "operating_share": ("Time operating", "%", 1),
    "full_load_share": ("Time at maximum load", "%", 1),
    "overload_share": ("Operating time in overload", "%", 1),
    "stacks_replaced": ("Stacks replaced", "", 0),
    "investment": ("Investment", "$", 0),
    "emissions_kg_per_kg": ("Emissions", "kg CO2e/kg", 2),
    "matched_hourly": ("Own renewables, matched hourly", "%", 1),
    "matched_monthly": ("Own renewables, matched monthly", "%", 1),
    "matched_yearly": ("Own renewables, matched yearly", "%", 1),
    "qualifying_share": ("Hydrogen that qualifies", "%", 1),
    "required_price_per_kg": ("Required price, real", "$/kg", 2),
    "hydrogen_price_per_kg": ("Hydrogen price, real", "$/kg", 2),
    "net_profit": ("Net profit", "$", 0),
    "return_on_investment": ("Return on investment", "%", 1),
    "payback_years": ("Payback", "years", 1),
    "npv": ("Net present value", "$", 0),
    "irr": ("Internal rate of return", "%", 1),
    "min_debt_service_cover": ("Least debt-service cover", "", 2),
}
#: Results that are shown only where they differ from another.
_VARIANTS = {
    "break_even_per_kg": "lcoh_per_kg",
    "worst_year_hydrogen_t": "hydrogen_t_per_year",
    "worst_year_demand_met": "demand_met",
}
_WORDS = {
    "capex": "capital", "opex": "O&M", "epc": "EPC", "ppa": "PPA", "upfront": "up front",
    "sec": "SEC", "om": "O&M", "strike": "strike price",
}  # fmt: skip
_UNIT = re.compile(r"_(mw|t|hours|years|(kwh_|l_|t_)?per_\w+)$")


class Costed(Protocol):
    """What the tables need of a result."""

    scenario: Scenario
    summary: dict[str, Any]

    @property
    def business_case(self) -> dict[str, float]: ...

    @property
    def cash_flow(self) -> pd.DataFrame: ...

    @property
    def eligibility(self) -> pd.DataFrame: ...


def label(name: str) -> str:
    """A cost item, a summary key or a scenario key, in words."""
    if name in OUTPUTS:
        return OUTPUTS[name][0]
    name = _UNIT.sub("", name).removeprefix("finance.")
    words = " ".join(_WORDS.get(word, word) for word in name.replace(".", "_").split("_"))
    return words[0].upper() + words[1:]


def unit(name: str, currency: str) -> str:
    """The unit of a summary key or a scenario key."""
    number = KEYS[name].number if name in KEYS else None
    if number:
        text = number.unit
    elif name in OUTPUTS:
        _, text, _ = OUTPUTS[name]
    else:
        text = ""
    return text.replace("$", currency)


def undated(currency: str) -> str:
    """A currency label without its year, as nominal money has none."""
    return re.sub(r"\(?\b(19|20)\d\d\b\)?", "", currency).strip() or currency


def outcomes(result: Costed, always: Collection[str] = ()) -> list[Row]:
    """A result's summary, LCOH breakdown, eligibility and business case.

    A key that only repeats another is left out, unless it is one of `always`.
    """
    currency = result.scenario.currency
    summary = {
        key: value for key, value in result.summary.items() if key not in result.business_case
    }
    for key, usual in _VARIANTS.items():
        if key in summary and key not in always and math.isclose(summary[key], summary[usual]):
            del summary[key]

    group = "Summary: real, before tax"
    rows = _rows(group, summary, currency)
    rows.append(Row(group, "Data", summary["data"]))
    for item, cost in summary["breakdown_per_kg"].items():
        rows.append(Row("LCOH breakdown", label(item), cost, f"{currency}/kg", 3))
    group = f"{result.scenario['incentive.scheme']}: estimate of eligibility"
    for criterion, requirement, value, verdict in result.eligibility.itertuples():
        rows.append(Row(group, criterion, verdict, f"{value:.4g}; needs {requirement}"))
    rows += _rows("Business case: nominal, after loan and tax", result.business_case, currency)
    return rows


def _rows(group: str, values: dict[str, Any], currency: str) -> list[Row]:
    """A row for each of the `values` that is one of `OUTPUTS`, in their order."""
    rows = []
    for key, (name, _, decimals) in OUTPUTS.items():
        if key in values:
            money = undated(currency) if key == "net_profit" else currency
            rows.append(Row(group, name, values[key], unit(key, money), decimals))
    return rows


def remarks(result: Costed) -> list[str]:
    """What a reader of the headline must know, where a figure is not what it may seem."""
    scenario = result.scenario
    said = []
    if not math.isclose(result.summary["break_even_per_kg"], result.summary["lcoh_per_kg"]):
        said.append(
            "The break-even price is above the LCOH by the profit that the same power plant would "
            "make with no electrolyser. Hydrogen must fetch that price to be worth making."
        )
    if scenario["market.dispatch"] == "optimal" and not scenario.offtake:
        price = scenario.sales.hydrogen_price_per_kg
        value = "its break-even price" if price is None else f"{price:g} {scenario.currency}/kg"
        if scenario.incentive:
            value += ", and counting any credits"
        said.append(
            f"The plant trades with perfect foresight, taking hydrogen to be worth {value}. Every "
            "figure is for that dispatch; at another price it would run for other hours."
        )
    said.append(_other_rates_of_return(result))
    return [remark for remark in said if remark]


def _other_rates_of_return(result: Costed) -> str:
    """A remark if the NPV is zero at any rate other than the IRR; otherwise blank."""
    rates = irr_roots(result.cash_flow["net_cash_flow"].to_numpy())
    has_irr = math.isfinite(result.business_case["irr"])
    if rates.size == 0 or (rates.size == 1 and has_irr):
        return ""
    listed = " and ".join(f"{rate:.1%}" for rate in rates)
    if rates.size > 1:
        remark = f"There are several rates of return: the NPV is zero at {listed}."
    else:
        remark = f"The NPV is zero at {listed}."
    if has_irr:
        return f"{remark} The IRR is the one that agrees with the NPV's sign."
    return f"{remark} No IRR is given, as no such rate agrees with the NPV's sign."
