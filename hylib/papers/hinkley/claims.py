"""The numbers that Hinkley et al. (2016) print, computed at their own inputs."""

import pandas as pd

from hylib.papers.hinkley.model import TABLES, Plant, accounts, case, design, lcoh
from hylib.papers.hinkley.tables import spreadsheet, storage_curve
from hylib.scorecard import Reproduced


def claims() -> dict[str, Reproduced]:
    """Every computed cell of Tables 6 to 9, and the results quoted in the text, by id."""
    plants = {number: case(*inputs) for inputs, number in TABLES.items()}
    direct = plants[6]
    battery = plants[7]
    pv_cost = accounts(direct).loc[["repayment", "om"], ["pv", "inverter"]].to_numpy().sum()
    found = {
        "battery_life_15": lcoh(battery.replace(battery_life_years=15)),
        "battery_life_5": lcoh(battery.replace(battery_life_years=5)),
        "pv_lcoe": 100 * pv_cost / design(direct).electricity_kwh,
        "premium_2030": lcoh(plants[9]) - lcoh(plants[8]),
        "premium_2030_percent": 100 * (lcoh(plants[9]) / lcoh(plants[8]) - 1),
        "ratio_2015": lcoh(battery) / lcoh(direct),
        "any_storage_2015": storage_curve(battery).sum(axis=1).min() - lcoh(direct),
        "any_storage_2030": storage_curve(plants[9]).sum(axis=1).min() - lcoh(plants[8]),
        "stack_years_direct": _stack_years(direct),
        "stack_years_battery": _stack_years(battery),
    }
    for number, plant in plants.items():
        sheet = spreadsheet(plant)
        for line, columns in _printed_cells(number, sheet).items():
            found |= {f"table{number}.{line}.{part}": sheet.loc[line, part] for part in columns}
        found[f"table{number}.installed"] = accounts(plant).loc["installed"].sum() / 1e6
        if number in (6, 7):
            share = sheet.loc["repayment", "per_kg"] / lcoh(plant)
            found[f"table{number}.capital_share"] = 100 * share
    return {key: Reproduced(float(value)) for key, value in found.items()}


def _printed_cells(number: int, sheet: pd.DataFrame) -> dict[str, list[str]]:
    """The columns of each line that a table works out, leaving aside inputs that it repeats."""
    parts = list(sheet.columns.drop(["total", "per_kg"]))
    battery = [part for part in parts if part == "battery"]
    costs = {
        "repayment": [*parts, "total", "per_kg"],
        "om_rate": battery,
        "om": [*parts, "total", "per_kg"],
        "stack": ["electrolyser", "per_kg"] if battery else ["electrolyser"],
        "lcoh": [*parts, "total"],
        "lcoh_gj": ["total"],
    }
    if number == 9:
        return costs
    return costs | {
        "capacity": [*battery, "electrolyser"],
        "capital": parts,
        "electricity": ["total"],
        "hydrogen": ["total"],
        "base_capital": [*parts, "total"],
        "installation_rate": [part for part in parts if part in ("pv", "inverter")],
        "installation": [*parts, "total"],
    }


def _stack_years(plant: Plant) -> float:
    sizes = design(plant)
    return plant.stack_life_hours * sizes.electrolyser_kw / sizes.electricity_kwh
