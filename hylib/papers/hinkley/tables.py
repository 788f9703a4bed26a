"""Tables 6 to 11 of Hinkley et al. (2016), and the numbers behind its figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hylib.papers.hinkley.model import PAPER, Plant, accounts, breakdown, design, lcoh
from hylib.papers.parameters import assumptions
from hylib.studies.sensitivity import sensitivity

PARTS = {"pv": "PV", "inverter": "Inverter", "battery": "Battery", "electrolyser": "Electrolyser"}
#: Each line's name and decimal places.
LINES = {
    "capacity": ("Capacity (kW; battery kWh)", 0),
    "capital": ("Capital (A$)", 0),
    "electricity": ("Electricity (kWh a year)", 0),
    "hydrogen": ("Hydrogen (kg a year)", 0),
    "base_capital": ("Base capital over the life (A$)", 0),
    "installation_rate": ("Installation (% of base capital)", 0),
    "installation": ("Installation (A$)", 0),
    "repayment": ("Capital repayment (A$ a year)", 0),
    "om_rate": ("O&M (% of installed capital)", 2),
    "om": ("O&M (A$ a year)", 0),
    "stack": ("Stack replacement (A$ a year)", 0),
    "lcoh": ("LCOH (A$/kg)", 2),
    "lcoh_gj": ("LCOH (A$/GJ)", 2),
}
VARIED = {
    "module_capex_per_kw": "PV modules (A$/kW)",
    "module_installation_per_kw": "PV installation (A$/kW)",
    "inverter_capex_per_kw": "Inverter (A$/kW)",
    "battery_capex_per_kwh": "Battery (A$/kWh)",
    "electrolyser_capex_per_kw": "Electrolyser (A$/kW)",
    "pv_capacity_factor": "PV capacity factor",
    "discount_rate": "WACC",
    "stack_life_hours": "Stack life (h)",
}


def spreadsheet(plant: Plant) -> pd.DataFrame:
    """Every computed line of one of Tables 6 to 9: by part, in `total`, and `per_kg`."""
    sizes = design(plant)
    money = accounts(plant)
    hydrogen_kg = sizes.electricity_kwh / plant.sec_kwh_per_kg
    sheet = money.reindex(list(LINES)).assign(total=money.sum(axis=1))
    capacity = {"battery": sizes.battery_kwh, "electrolyser": sizes.electrolyser_kw}
    for part in money:
        sheet.loc["capacity", part] = capacity.get(part, plant.pv_kw)
    sheet.loc["installation_rate"] = 100 * money.loc["installation"] / money.loc["base_capital"]
    sheet.loc["om_rate"] = 100 * money.loc["om"] / money.loc["installed"]
    sheet.loc["electricity", "total"] = sizes.electricity_kwh
    sheet.loc["hydrogen", "total"] = hydrogen_kg
    sheet.loc["lcoh_gj", "total"] = lcoh(plant) / assumptions(PAPER, "energy")["gj_per_kg"]
    sheet = sheet.replace(np.inf, np.nan)  # a free part has no rates
    return sheet.assign(per_kg=sheet.loc[["repayment", "om", "stack"], "total"] / hydrogen_kg)


def table(plant: Plant) -> pd.DataFrame:
    """`spreadsheet` as text, with the paper's rounding and with words for its lines."""

    def written(line: pd.Series) -> pd.Series:
        _, line_decimals = LINES[line.name]
        text = {}
        for column, value in line.items():
            decimals = 2 if column == "per_kg" else line_decimals
            nudged = value * (1 + 1e-12)  # A spreadsheet rounds an exact half upwards.
            text[column] = "" if pd.isna(value) else f"{nudged:,.{decimals}f}"
        return pd.Series(text)

    return (
        spreadsheet(plant)
        .apply(written, axis=1)
        .rename(index={line: name for line, (name, _) in LINES.items()})
        .rename(columns=PARTS | {"total": "Total", "per_kg": "A$/kg"})
    )


def leverage(plant: Plant, change: float = 0.3) -> pd.DataFrame:
    """Table 10 or 11, with the LCOH at each end of each range. Inputs of 0 are left out."""

    def lcoh_of_inputs(**inputs: Any) -> float:
        return lcoh(Plant(**inputs))

    absent = "battery_capex_per_kwh" if plant.utilisation is None else "inverter_capex_per_kw"
    names = [name for name in VARIED if name != absent and getattr(plant, name)]
    return sensitivity(lcoh_of_inputs, names, inputs=dict(plant), change=change)


def corrections(plants: Mapping[str, Plant]) -> pd.DataFrame:
    """Each plant's LCOH by the paper's spreadsheet, then with one convention changed at a time."""

    def variants(plant: Plant) -> dict[str, Plant]:
        # The paper gives no battery power. The array's rating is the most that it could need.
        kw_per_kwh = plant.pv_kw / (design(plant).battery_kwh or plant.pv_kw)
        return {
            "The paper's conventions": plant,
            "Battery fixed O&M per kW, as in Table 4": plant.replace(
                battery_om_per_kwh_year=plant.battery_om_per_kwh_year * kw_per_kwh
            ),
            # Table 4 gives the battery and the electrolyser the same rate in each year.
            "Electrolyser installation as in Table 4": plant.replace(
                electrolyser_installation_fraction=plant.battery_installation_fraction
            ),
            "Replacements paid for when they fall due": plant.replace(discount_replacements=True),
        }

    return pd.DataFrame({name: variants(plant) for name, plant in plants.items()}).map(lcoh)


def storage_curve(plant: Plant) -> pd.DataFrame:
    """Each part's LCOH by utilisation, from 25%, or just above the array's own, to 100%."""
    least = max(0.25, plant.pv_capacity_factor + 0.04)
    shares = np.linspace(min(least, 1), 1, 76)
    return plant.sweep(breakdown, utilisation=shares).set_index("utilisation")


def by_year(plants: Mapping[int, Plant]) -> pd.DataFrame:
    """Each part's LCOH, with a row for each year's plant."""
    return pd.DataFrame({year: breakdown(plant) for year, plant in plants.items()}).T


def storage_table(direct: Mapping[int, Plant], battery: Mapping[int, Plant]) -> pd.DataFrame:
    """For each year, the plant with no battery and then its `storage_curve`."""
    without = by_year(direct)
    without["utilisation"] = [plant.pv_capacity_factor for plant in direct.values()]
    curves = pd.concat({year: storage_curve(battery[year]) for year in direct})
    return pd.concat([without, curves.reset_index("utilisation")])
