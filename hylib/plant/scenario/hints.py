"""Hints for a key that is not known: the one that was most likely meant, and how to convert to it.

In go the unknown name, any value given for it, and the known keys. Out comes a question, such as
"did you mean finance.equity_fraction?". A name that other tools use is looked up in `_ALIASES`.
Any other is taken for a slip of spelling.
"""

from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import NamedTuple

from hylib.electrolyser import HEATING_VALUE_KWH_PER_KG
from hylib.errors import nearest
from hylib.types import HOURS_PER_YEAR

_KG_PER_NM3 = 0.0899  # of hydrogen, at 0 °C and one atmosphere
_LOWER = HEATING_VALUE_KWH_PER_KG["lower"]
_HIGHER = HEATING_VALUE_KWH_PER_KG["higher"]


class _Alias(NamedTuple):
    """Common names for one of our keys."""

    #: The names, with spaces between them.
    names: str
    #: The ends of our keys, likewise. The first that the user's table has is taken.
    ours: str
    #: How our key differs, if it does.
    difference: str = ""
    #: Our value from the user's, where that needs nothing more.
    convert: Callable[[float], float] | None = None


def _share(value: float) -> float:
    """A share as a fraction, where it may have been given in per cent."""
    return value / 100 if value > 1.5 else value


_CAPEX = "capex capital_cost investment_cost installed_cost overnight_cost unit_cost cost"
_OPEX = (
    "opex om o_m o&m o_and_m fom fixed_om fixed_opex om_cost operating_cost maintenance "
    "opex_per_year opex_per_kw om_per_kw om_per_kw_year opex_per_kw_year "
    "opex_fraction opex_percent om_percent om_fraction"
)
_ALIASES = (
    # Tables
    _Alias("pv photovoltaic solar_pv", "solar"),
    _Alias("turbine turbines onshore_wind offshore_wind", "wind"),
    _Alias("bess", "battery"),
    _Alias("grid spot", "market"),
    _Alias("ppa", "supply"),
    _Alias("economics financial financials financing", "finance"),
    _Alias("tank h2_storage hydrogen_storage", "storage"),
    _Alias("subsidy subsidies policy", "incentive"),
    # The top level
    _Alias("location", "site"),
    _Alias("cod commissioning_year first_year online_year", "start_year"),
    _Alias("base_year dollar_year cost_year currency_year reference_year", "price_year"),
    # Finance
    _Alias(
        "wacc real_wacc nominal_wacc wacc_real wacc_nominal cost_of_capital hurdle_rate "
        "nominal_discount_rate",
        "discount_rate",
        "It is a real rate, before tax: from a nominal one, take (1 + rate) / (1 + inflation) - 1",
    ),
    _Alias(
        "debt debt_fraction debt_share debt_ratio debt_percent loan_fraction gearing leverage",
        "equity_fraction",
        "It is 1 less the share of debt",
        lambda debt: 1 - _share(debt),
    ),
    _Alias(
        "debt_to_equity debt_equity_ratio debt_to_equity_ratio",
        "equity_fraction",
        "It is 1 / (1 + debt / equity)",
        lambda ratio: 1 / (1 + ratio),
    ),
    _Alias(
        "cost_of_equity return_on_equity roe irr target_irr equity_irr",
        "equity_return",
        "It is a real rate, after tax",
    ),
    _Alias("cost_of_debt interest interest_rate debt_rate", "loan_interest_rate", "It is nominal"),
    _Alias("tenor debt_tenor debt_term loan_years", "loan_term_years"),
    _Alias("cpi escalation escalation_rate", "inflation_rate"),
    _Alias("tax corporate_tax income_tax", "tax_rate"),
    _Alias(
        "life lifetime lifetime_years lifespan years plant_life project_life analysis_period",
        "finance.life_years life_years",
    ),
    _Alias("residual_value terminal_value", "salvage_fraction", "It is a share of the investment"),
    # Costs
    _Alias(_CAPEX, "capex_per_kw", "It is per kW, and a battery has capex_per_kwh too"),
    _Alias(_CAPEX, "capex_per_kg capex_per_kg_per_hour", "It is per unit of size, and not a total"),
    _Alias("capex_per_mw", "capex_per_kw", "It is per kW", lambda cost: cost / 1000),
    _Alias("capex_per_w", "capex_per_kw", "It is per kW", lambda cost: cost * 1000),
    _Alias("capex_per_mwh", "capex_per_kwh", "It is per kWh", lambda cost: cost / 1000),
    _Alias(
        _OPEX,
        "opex_per_kw_year",
        "It is per kW a year: multiply a share of the capital cost by the cost per kW",
    ),
    _Alias(
        _OPEX,
        "om_fraction",
        "It is a yearly share of the capital cost: divide a yearly cost by the capital cost",
    ),
    _Alias("opex_per_mw_year", "opex_per_kw_year", "It is per kW", lambda cost: cost / 1000),
    _Alias(
        "stack_cost stack_cost_per_kw stack_replacement stack_replacement_cost replacement_cost",
        "stack_cost_fraction replacement_fraction",
        "It is a share of the equipment's cost",
    ),
    _Alias(
        "installation installation_factor installation_cost indirect_costs bop",
        "epc_fraction",
        "It is the share that is added to the equipment's cost, so a factor of 1.3 is 0.3",
    ),
    _Alias("water_cost water_price_per_m3", "water_price_per_kl", "A kL is a cubic metre"),
    # Sizes
    _Alias(
        "size size_mw power power_mw rated_power rating nameplate capacity capacity_mw p_nom",
        "capacity_mw power_mw capacity_t",
    ),
    _Alias(
        "capacity_kw size_kw power_kw", "capacity_mw power_mw", "It is in MW", lambda kw: kw / 1000
    ),
    _Alias("capacity_gw", "capacity_mw", "It is in MW", lambda gw: gw * 1000),
    _Alias("capacity_kg", "capacity_t", "It is in tonnes", lambda kg: kg / 1000),
    _Alias(
        "capacity_mwh energy_mwh size_mwh storage_mwh",
        "duration_hours",
        "It is the energy in MWh over battery.power_mw",
    ),
    _Alias("hours max_hours storage_hours", "duration_hours"),
    # Performance
    _Alias(
        "efficiency efficiency_lhv lhv_efficiency",
        "sec_kwh_per_kg",
        f"It is {_LOWER:g} over an efficiency on the lower heating value (or {_HIGHER:g} over one "
        "on the higher)",
        lambda efficiency: _LOWER / _share(efficiency),
    ),
    _Alias(
        "efficiency_hhv hhv_efficiency",
        "sec_kwh_per_kg",
        f"It is {_HIGHER:g} over the efficiency",
        lambda efficiency: _HIGHER / _share(efficiency),
    ),
    _Alias("efficiency rte", "round_trip_efficiency"),
    _Alias("kwh_per_kg energy_consumption specific_energy specific_consumption", "sec_kwh_per_kg"),
    _Alias(
        "kwh_per_nm3 sec_kwh_per_nm3",
        "sec_kwh_per_kg",
        f"It is per kg, and a Nm3 is {_KG_PER_NM3} kg",
        lambda per_nm3: per_nm3 / _KG_PER_NM3,
    ),
    _Alias("uptime", "availability"),
    _Alias(
        "downtime outages outage_rate forced_outage_rate unavailability",
        "availability",
        "It is 1 less the share of time lost",
        lambda lost: 1 - _share(lost),
    ),
    _Alias("turndown min_power minimum_load p_min_pu", "min_load"),
    _Alias(
        "life lifetime stack_life stack_lifetime stack_life_years",
        "stack_life_hours",
        "It is in operating hours, and the plant's own life is finance.life_years",
    ),
    _Alias(
        "dod depth_of_discharge",
        "min_charge",
        "It is 1 less the depth",
        lambda depth: 1 - _share(depth),
    ),
    _Alias(
        "dc_ac_ratio dc_ac ilr inverter_loading_ratio",
        "solar.weather.dc_ac_ratio",
        "For a trace that is per kW DC, it is solar.trace.dc_ac_ratio",
    ),
    _Alias(
        "capacity_factor cf full_load_hours profile",
        "trace",
        "It is the farm's output over time, from which capacity factors are worked out",
    ),
    # Trade
    _Alias(
        "electricity_price power_price energy_price electricity_cost tariff lcoe",
        "ppa_price_per_mwh",
        'It is per MWh, with supply.mode = "ppa". Prices that vary go in market.prices',
    ),
    _Alias("fx fx_rate", "exchange_rate"),
    _Alias("h2_price selling_price sale_price", "hydrogen_price_per_kg"),
    _Alias("ptc production_credit tax_credit", "credit_per_kg"),
    _Alias("itc investment_tax_credit", "capital_grant", "It is a sum of money, and not a share"),
    _Alias("kg_per_day", "kg_per_hour", "It is per hour", lambda kg: kg / 24),
    _Alias(
        "t_per_day tonnes_per_day tpd",
        "kg_per_hour",
        "It is in kg an hour",
        lambda t: t * 1000 / 24,
    ),
    _Alias(
        "t_per_year tonnes_per_year tpa",
        "kg_per_hour",
        "It is in kg an hour",
        lambda t: t * 1000 / HOURS_PER_YEAR,
    ),
)


def hint(name: str, value: object, keys: Collection[str]) -> str:
    """Which of `keys` was meant by the unknown `name`, and what becomes of its `value`."""
    table, _, word = name.rpartition(".")
    if table and table not in keys:
        # The table may be what is wrong, as in pv.capacity_mw.
        found = _look_up("", table, keys)
        table = found[0] if found else nearest(table, [key.rpartition(".")[0] for key in keys])
        name = f"{table}.{word}".lstrip(".")
    if name in keys:
        return f"did you mean {name}?"
    found = _look_up(table, word.replace("-", "_").replace(" ", "_"), keys)
    if not found:
        return f"did you mean {_nearest_key(name, keys)}?"
    key, alias = found
    if not alias.difference:
        return f"did you mean {key}?"
    return f"did you mean {key}? {alias.difference}{_converted(key, alias, value)}"


def _look_up(table: str, word: str, keys: Collection[str]) -> tuple[str, _Alias] | None:
    """The key that a common name stands for: in the same table if there is one, else in any."""
    meanings = [
        (ours, alias)
        for alias in _ALIASES
        if word in alias.names.split()
        for ours in alias.ours.split()
    ]
    for ours, alias in meanings:
        key = f"{table}.{ours}".lstrip(".")
        if key in keys:
            return key, alias
    for ours, alias in meanings:
        for key in keys:
            if key == ours or key.endswith(f".{ours}"):
                return key, alias
    return None


def _converted(key: str, alias: _Alias, value: object) -> str:
    """The end of a hint that gives the user's value as ours, if that can be worked out."""
    if not alias.convert or isinstance(value, bool) or not isinstance(value, int | float):
        return ""
    try:
        return f", so set {key} = {alias.convert(value):.6g}"
    except ArithmeticError:
        return ""


def _nearest_key(name: str, keys: Collection[str]) -> str:
    """The key most like a wrong one: the same word in another table, a sibling, or any key."""
    parent, _, last = name.rpartition(".")
    words = {key: key.rpartition(".")[2] for key in keys}
    if list(words.values()).count(last) != 1:
        siblings = [word for key, word in words.items() if key.rpartition(".")[0] == parent]
        longer = [word for word in siblings if word.startswith(f"{last}_")]
        close = longer or get_close_matches(last, siblings, n=1, cutoff=0.55)
        if close:
            return f"{parent}.{close[0]}".lstrip(".")
    word = nearest(last, words.values())
    return nearest(name, [key for key in words if words[key] == word])
