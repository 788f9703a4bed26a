"""The battery plant of Hinkley et al. (2016), run hour by hour through the plant model."""

from collections.abc import Iterable

import pandas as pd

from hylib.errors import InputError
from hylib.inputs.datasets import gladstone_ghi
from hylib.papers.hinkley.model import PAPER, Plant, design, lcoh
from hylib.papers.parameters import assumptions
from hylib.plant.result import Result, evaluate
from hylib.plant.scenario import Scenario
from hylib.pv import fixed_tilt
from hylib.types import HOURS_PER_YEAR


def fixed_array() -> pd.Series:
    """Hourly output per unit of a north-facing array at Gladstone, tilted by its latitude."""
    place = assumptions(PAPER, "hourly")
    return fixed_tilt(gladstone_ghi(), place["latitude"], place["longitude"])


def run(plant: Plant, trace: pd.Series, battery_kwh: float | None = None) -> Result:
    """Operate a battery plant on `trace`, scaled to the plant's own capacity factor.

    The paper gives no battery power, so it is set never to be the limit. Only the result's flows
    are Hinkley's: its costs are the plant model's defaults.
    """
    if plant.utilisation is None:
        raise InputError("this plant has no battery; use case(year, battery=True)")
    sizes = design(plant)
    battery_kwh = sizes.battery_kwh if battery_kwh is None else battery_kwh
    solar_mw = plant.pv_kw / 1000 * plant.pv_capacity_factor / trace.mean()
    scenario = Scenario(
        solar={"capacity_mw": solar_mw, "trace": trace},
        electrolyser={
            "capacity_mw": sizes.electrolyser_kw / 1000,
            "sec_kwh_per_kg": plant.sec_kwh_per_kg,
            "min_load": assumptions(PAPER, "hourly")["min_load"],
        },
        battery={
            "power_mw": solar_mw,
            "duration_hours": battery_kwh / 1000 / solar_mw,
            "round_trip_efficiency": plant.battery_efficiency,
            "min_charge": 1 - plant.depth_of_discharge,
        },
    )
    return evaluate(scenario)


def steps(plant: Plant, trace: pd.Series) -> pd.DataFrame:
    """Each hour of `run`: power in kW, the battery's charge at its end, and the utilisation."""
    names = {"generation_mw": "pv_kw", "electrolyser_mw": "electrolyser_kw"}
    names["battery_level_mwh"] = "battery_kwh"
    table = 1000 * run(plant, trace).hourly[list(names)].rename(columns=names).tz_localize(None)
    table["utilisation"] = table["electrolyser_kw"] / design(plant).electrolyser_kw
    return table.rename_axis(index="time", columns=None)


def check(plant: Plant, trace: pd.Series) -> pd.DataFrame:
    """The paper's mean day beside the same plant's year, both costed by the paper's accounts."""
    assumed = design(plant)
    summary = run(plant, trace).summary
    found = assumed._replace(electricity_kwh=1000 * summary["electrolyser_mwh_per_year"])
    made_mwh = summary["generation_mwh_per_year"]
    columns = {}
    for name, sizes, spilt_mwh, full_load_share in (
        ("Mean day", assumed, 0, plant.utilisation or 0),
        ("Hour by hour", found, summary["surplus_mwh_per_year"], summary["full_load_share"]),
    ):
        used_mwh = sizes.electricity_kwh / 1000
        columns[name] = {
            "PV output (MWh)": made_mwh,
            "Used (MWh)": used_mwh,
            "Lost in the battery (MWh)": made_mwh - used_mwh - spilt_mwh,
            "Spilt (MWh)": spilt_mwh,
            "Hours under full load": (1 - full_load_share) * HOURS_PER_YEAR,
            "Utilisation (%)": 100 * sizes.electricity_kwh / sizes.electrolyser_kw / HOURS_PER_YEAR,
            "Hydrogen (kg)": sizes.electricity_kwh / plant.sec_kwh_per_kg,
            "LCOH (A$/kg)": lcoh(plant, sizes),
        }
    return pd.DataFrame(columns)


def battery_sizes(
    plant: Plant,
    trace: pd.Series,
    shares: Iterable[float] = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.5, 2),
) -> pd.DataFrame:
    """Hour-by-hour `utilisation` and `lcoh`, by battery kWh, at `shares` of the paper's size."""
    assumed = design(plant)
    rows = {}
    for kwh in (share * assumed.battery_kwh for share in shares):
        summary = run(plant, trace, kwh).summary
        used_kwh = 1000 * summary["electrolyser_mwh_per_year"]
        rows[kwh] = {
            "utilisation": summary["electrolyser_capacity_factor"],
            "lcoh": lcoh(plant, assumed._replace(battery_kwh=kwh, electricity_kwh=used_kwh)),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("battery_kwh")
