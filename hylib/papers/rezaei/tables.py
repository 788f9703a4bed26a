"""The paper's results, and the tidy tables that its figures are drawn from."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hylib.papers.rezaei import model
from hylib.papers.rezaei.model import COSTS, CURTAILMENTS, FARMS, SIZES_MW, Case, lcoh_over, sweep
from hylib.papers.tidy import tabulate
from hylib.plant.result import evaluate
from hylib.powerplant import direct_load
from hylib.studies.sizing import curtailment_curve
from hylib.types import Array, Numeric

HEATING_VALUES = ("lower", "higher")
YEARS = np.arange(2030, 2051)
SCALES_MW = np.geomspace(10, 10_000, 61)
RATES = np.linspace(0.02, 0.12, 21)
#: The panels of Figures 9 to 12: each farm's better scale exponent, then its own.
EXPONENTS = {f: [model.stated(f)["better_exponent"], model.stated(f)["exponent"]] for f in FARMS}


def farms(base: Case) -> dict[str, Case]:
    """The base case on PV and on wind."""
    return {name: base.replace(farm=farm) for farm, name in FARMS.items()}


def exponents(base: Case) -> list[Case]:
    """The base case in each of the four panels of Figures 9 to 12."""
    return [base.replace(farm=f, farm_exponent=each) for f in FARMS for each in EXPONENTS[f]]


def by_size(case: Case) -> pd.Series:
    """The LCOH at each of the paper's four sizes."""
    return pd.Series(lcoh_over(case, capacity_mw=SIZES_MW), pd.Index(SIZES_MW, name="MW"))


def pem_costs(base: Case) -> pd.DataFrame:
    """Figure 3: the electrolyser's cost by year."""

    def cost(costs: str, year: int) -> dict[str, float]:
        return {"capex_per_kw": model.electrolyser_cost_per_kw(base.replace(costs=costs), year)}

    return tabulate(cost, costs=COSTS, year=YEARS)


def both_farms(base: Case, **vary: Any) -> pd.DataFrame:
    """`sweep` over both farms and the four sizes, and whatever else."""
    return sweep(base, **{"farm": FARMS, "capacity_mw": SIZES_MW} | vary)


def headline(base: Case) -> pd.DataFrame:
    """The LCOH with simple sizing, on both heating values, and on the 2023 wind as it is."""
    vary = {"heating_value": HEATING_VALUES, "costs": COSTS}
    raw = both_farms(base.replace(wind_speed_factor=1), farm="wind", **vary)
    table = pd.concat([both_farms(base, **vary), raw.assign(farm="Wind, uncalibrated")])
    table = table.replace({"farm": FARMS}).assign(value=table["heating_value"] + " heating value")
    wide = table.pivot_table("lcoh", ["farm", "capacity_mw"], ["value", "costs"], sort=False)
    return wide.rename_axis(index=[None, "MW"], columns=[None, None])


def fixed_efficiency(base: Case, secs: tuple[float, ...] = (55, 62.5)) -> pd.DataFrame:
    """What each fixed energy use adds to the LCOH on the Mainz curve, in per cent."""
    rows = {}
    for name, plant in farms(base).items():
        curved = {v: model.lcoh(plant.replace(heating_value=v)) for v in HEATING_VALUES}
        for sec in secs:
            fixed = model.lcoh(plant.replace(sec_kwh_per_kg=sec))
            rows[name, f"{sec} kWh/kg"] = {
                f"{value} heating value": 100 * (fixed / cost - 1) for value, cost in curved.items()
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def curtailment(case: Case) -> pd.DataFrame:
    """The plant's summary as 0 to 50% is shaved off its electrolyser."""
    return curtailment_curve(model.scenario(case), CURTAILMENTS)


def curtailed(case: Case, **axes: Numeric) -> Array:
    """`lcoh_over`, with the best curtailment at each point."""
    return lcoh_over(case, **axes, curtailment=CURTAILMENTS).min(axis=-1)


def available_mw(case: Case) -> pd.Series:
    """The hourly power that the electrolyser is sized on."""
    loss = case.coupling_loss * (case.loss_on == "power")
    return model.generation(case) * case.capacity_mw * (1 - loss)


def least(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a `sweep` in which `curtailment` is the one that costs least."""
    others = table.columns.drop(["curtailment", "electrolyser_mw", "hydrogen_t_per_year", "lcoh"])
    table = table.reset_index(drop=True)
    cases = table.groupby(list(others) or np.zeros(len(table)), sort=False, dropna=False)
    return table.loc[cases["lcoh"].idxmin()].reset_index(drop=True)


def hours(base: Case, **vary: Any) -> pd.DataFrame:
    """Figures 6 and 7: each farm's hourly power, and what is used, at the best curtailment."""

    def year(farm: str) -> pd.DataFrame:
        plant = base.replace(farm=farm)
        best = least(sweep(plant, **{"curtailment": CURTAILMENTS} | vary)).iloc[0]
        rating = best["electrolyser_mw"]
        power = available_mw(plant)
        used = rating * direct_load(power, 1 / rating, plant.min_load)
        columns = {"farm": farm, "time": power.index, "power_mw": power.to_numpy(), "used_mw": used}
        return pd.DataFrame(columns | {"rating_mw": rating, "minimum_mw": rating * plant.min_load})

    return pd.concat(map(year, FARMS), ignore_index=True)


def most_curtailed(hourly: pd.DataFrame, days: int = 14) -> pd.DataFrame:
    """Each farm's `hours` in the run of days that loses most above the rating."""
    parts = []
    for _, own in hourly.groupby("farm"):
        lost = (own["power_mw"] - own["rating_mw"]).clip(lower=0).to_numpy().reshape(-1, 24)
        first = 24 * np.convolve(lost.sum(axis=1), np.ones(days), "valid").argmax()
        parts.append(own.iloc[first : first + 24 * days])
    return pd.concat(parts, ignore_index=True)


def best_curtailment(base: Case) -> pd.DataFrame:
    """The curtailment that costs least, and what it does."""
    columns = {}
    hourly = hours(base).set_index("farm")
    for name, plant in farms(base).items():
        curve = sweep(plant, curtailment=CURTAILMENTS)
        own = hourly.loc[plant.farm]
        best = least(curve).iloc[0]
        fall = 100 * (1 - best / curve.iloc[0])
        higher = plant.replace(curtailment=best["curtailment"], heating_value="higher")
        columns[name] = {
            "Peak power (MW)": own["power_mw"].max(),
            "Best curtailment (%)": 100 * best["curtailment"],
            "Electrolyser (MW)": best["electrolyser_mw"],
            "Hydrogen lost (%)": fall["hydrogen_t_per_year"],
            "LCOH saved (%)": fall["lcoh"],
            "LCOH (A$/kg)": best["lcoh"],
            "LCOH on the higher heating value (A$/kg)": model.lcoh(higher),
            "Hours under the minimum load (%)": 100 * (own["used_mw"] == 0).mean(),
            "Hours under the rating (%)": 100 * (own["power_mw"] < own["rating_mw"]).mean(),
        }
    return pd.DataFrame(columns)


def overload(base: Case) -> pd.DataFrame:
    """What overload saves by the stated rules, and if no hydrogen were lost."""
    rules = {"Stated rules": "stated", "No hydrogen lost": "lossless"}
    parts = {}
    for name, plant in farms(base).items():
        simple = by_size(plant)
        table = pd.DataFrame({"Simple sizing (A$/kg)": simple})
        for label, rule in rules.items():
            variant = plant.replace(overload=rule)
            cost = by_size(variant)
            table[f"{label} (A$/kg)"] = cost
            table[f"{label}, saving (%)"] = 100 * (1 - cost / simple)
            table[f"{label}, higher heating value (A$/kg)"] = by_size(
                variant.replace(heating_value="higher")
            )
        share = evaluate(model.scenario(plant.replace(overload="stated"))).summary["overload_share"]
        parts[name] = table.assign(**{"Operating hours in overload (%)": 100 * share})
    return pd.concat(parts)


def panels(base: Case, exponents: Mapping[str, Any] = EXPONENTS, **vary: Any) -> pd.DataFrame:
    """`sweep` for each farm's `exponents`, on the three sets of costs, and whatever else."""
    vary = {"costs": COSTS} | vary
    parts = (sweep(base, farm=farm, farm_exponent=own, **vary) for farm, own in exponents.items())
    return pd.concat(parts, ignore_index=True)


def least_cost(base: Case, **vary: Any) -> pd.DataFrame:
    """Figures 11 and 12: `panels` at 100 MW and 1 GW, each plant at its best curtailment."""
    return least(panels(base, capacity_mw=(100, 1000), curtailment=CURTAILMENTS, **vary))


def size_reached(case: Case) -> float:
    """The MW from which the target is met; NaN if it is not by 10 GW."""
    cost = lcoh_over(case, capacity_mw=SCALES_MW)
    return float(np.exp(_first_met(np.log(SCALES_MW), cost, case.target_per_kg)))


def year_reached(case: Case, years: Numeric = YEARS) -> float:
    """The first basis year in which the target is met; NaN if it is in none of `years`."""
    met = years[lcoh_over(case, year=years) <= case.target_per_kg]
    return float(met[0]) if met.size else np.nan


def rate_reached(case: Case) -> float:
    """The highest WACC, of 2 to 12%, at which the curtailed plant meets the target, or NaN."""
    cost = curtailed(case, discount_rate=RATES[::-1])
    return _first_met(RATES[::-1], cost, case.target_per_kg)


def thresholds(base: Case, exponents: Mapping[str, Any] = EXPONENTS) -> pd.DataFrame:
    """The size, and for two sizes the year, at which the target is met, as text."""
    rows: dict[tuple[str, str], dict[tuple[str, str], str]] = {}
    for farm, farm_exponents in exponents.items():
        for exponent, costs in product(farm_exponents, COSTS):
            plant = base.replace(farm=farm, farm_exponent=exponent, costs=costs)
            rows[f"{FARMS[farm]}, exponent {exponent:.2f}", costs] = _thresholds_of(plant)
    return pd.DataFrame.from_dict(rows, orient="index")


def _thresholds_of(case: Case) -> dict[tuple[str, str], str]:
    """One row of `thresholds`, with a dash where the target is not met."""
    found = {}
    for heating_value in HEATING_VALUES:
        plant = case.replace(heating_value=heating_value)
        heading = f"{heating_value} heating value"
        found[heading, f"MW in {plant.year}"] = size_reached(plant)
        for mw in (500, 1000):
            found[heading, f"Year at {mw} MW"] = year_reached(plant.replace(capacity_mw=mw))
    return {key: "–" if np.isnan(value) else f"{value:.0f}" for key, value in found.items()}


def _first_met(x: Array, falling_cost: Array, target: float) -> float:
    return float(np.interp(-target, -falling_cost, x, right=np.nan))
