"""The paper's printed numbers, computed at its own inputs."""

import numpy as np

from hylib.papers.rezaei import model, tables
from hylib.papers.rezaei.model import COSTS, CURTAILMENTS, FARMS, Case, lcoh, lcoh_over
from hylib.scorecard import Reproduced
from hylib.types import HOURS_PER_YEAR

_CURTAILMENT_ROWS = {
    "curtailment": "Best curtailment (%)",
    "curtailed_mw": "Electrolyser (MW)",
    "curtailed_hydrogen": "Hydrogen lost (%)",
    "curtailed_saving": "LCOH saved (%)",
    "under_minimum": "Hours under the minimum load (%)",
    "under_rating": "Hours under the rating (%)",
}


def claims() -> dict[str, Reproduced]:
    """Every number in the scorecard, by its id."""
    base = model.case()
    data = model.data_label()
    found = _central_claim(base) | _simple_sizing(base) | _other_sizing(base)
    found |= _thresholds(base) | _other_readings(base)
    sites = {
        f"capacity_factor_{site}": Reproduced(100 * hours / HOURS_PER_YEAR)
        for site, hours in model.stated("validation").items()
    }
    return {key: Reproduced(float(value), data) for key, value in found.items()} | sites


def _central_claim(base: Case) -> dict[str, float]:
    """The LCOH of 1 GW of each farm, with its best curtailment and with overload."""
    found = {}
    for farm in FARMS:
        plant = base.replace(farm=farm, capacity_mw=1000)
        found[f"target_curtailment_{farm}"] = float(tables.curtailed(plant))
        found[f"target_overload_{farm}"] = lcoh(plant.replace(overload="stated"))
    return found


def _simple_sizing(base: Case) -> dict[str, float]:
    found: dict[str, float] = {}
    for farm in FARMS:
        plant = base.replace(farm=farm)
        found |= {f"lcoh_{farm}_10_{costs}": lcoh(plant.replace(costs=costs)) for costs in COSTS}
        gigawatt = plant.replace(capacity_mw=1000)
        small = lcoh(plant)
        large = lcoh(gigawatt)
        found[f"lcoh_{farm}_1000_reference"] = large
        found[f"no_water_{farm}_1000"] = lcoh(gigawatt.replace(water_price_per_kl=0))
        found[f"scale_saving_{farm}"] = 100 * (1 - large / small)
        higher = lcoh_over(plant.replace(heating_value="higher"), capacity_mw=[10, 1000])
        found[f"higher_{farm}_10"], found[f"higher_{farm}_1000"] = higher
        for sec in (55, 62.5):
            fixed = lcoh(plant.replace(sec_kwh_per_kg=sec))
            found[f"fixed_{farm}_{sec}"] = 100 * (fixed / small - 1)
    raw = lcoh_over(base.replace(farm="wind", wind_speed_factor=1), capacity_mw=[10, 1000])
    return found | {"uncalibrated_10": raw[0], "uncalibrated_1000": raw[1]}


def _other_sizing(base: Case) -> dict[str, float]:
    best = tables.best_curtailment(base)
    overload = tables.overload(base)
    found = {
        "peak_solar": best.loc["Peak power (MW)", "PV"],
        "lcoh_overload": overload.loc[("PV", 10), "No hydrogen lost (A$/kg)"],
        "lcoh_overload_stated": overload.loc[("PV", 10), "Stated rules (A$/kg)"],
    }
    for farm, name in FARMS.items():
        found |= {f"{key}_{farm}": best.loc[row, name] for key, row in _CURTAILMENT_ROWS.items()}
        found[f"overloaded_{farm}"] = overload.loc[(name, 10), "Operating hours in overload (%)"]
        for mw in (10, 1000):
            row = overload.loc[name, mw]
            found[f"stated_{farm}_{mw}"] = row["Stated rules, saving (%)"]
            found[f"lossless_{farm}_{mw}"] = row["No hydrogen lost, saving (%)"]
    return found


def _thresholds(base: Case) -> dict[str, float]:
    """Where we reach the target, and our LCOH at the point where the paper does."""
    found = {}
    for key, point in model.stated("target_points").items():
        plant = base.replace(**point)
        kind = key.partition("_")[0]
        shares = [0] if kind in ("size", "wait") else CURTAILMENTS
        found[f"at_{key}"] = lcoh_over(plant, curtailment=shares).min()
        if kind == "size":
            found[key] = tables.size_reached(plant)
        elif kind == "wait":
            found[key] = tables.year_reached(plant, np.arange(2030, 2056)) - base.year
        elif kind == "wacc":
            found[key] = 100 * tables.rate_reached(plant)
    return found


def _other_readings(base: Case) -> dict[str, float]:
    """Some printed points again, where the paper's text can be read in another way."""
    points = model.stated("target_points")
    second = base.replace(water_price_per_kl=0, loss_on="power")
    found = {"second_solar_1000": lcoh(second.replace(capacity_mw=1000))}
    for key, point in points.items():
        if key.startswith("size_solar"):
            found[f"second_{key}"] = lcoh(second.replace(**point))

    better_wind = {"farm_exponent": model.stated("wind")["better_exponent"]}
    gigawatt = base.replace(**points["exponent_wind_0.95"])
    multi_gigawatt = gigawatt.replace(capacity_mw=2000, **better_wind)
    found["other_exponent_wind"] = float(tables.curtailed(multi_gigawatt))
    half = base.replace(**points["exponent_half_wind"]).replace(**better_wind)
    found["other_exponent_half_wind"] = float(tables.curtailed(half))
    return found
