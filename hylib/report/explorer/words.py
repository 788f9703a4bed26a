"""Scenario keys in words, for the form's labels."""

from hylib.plant import tables

#: Labels by the last part of a key's name, where that part does not read well as it is.
_WORDS = {
    "costs": "Cost set",
    "start_year": "First year of operation",
    "series_years": "Weather years",
    "trace": "Own output series",
    "weather": "Own weather file",
    "path": "File",
    "capacity_kw": "Rated power in the file, kW",
    "timezone": "Time zone",
    "stamps": "Stamps mark a step's",
    "dayfirst": "Day before month",
    "decimal": "Decimal mark",
    "step_minutes": "Step, minutes",
    "max_gap_hours": "Longest gap filled, hours",
    "allow_short": "Allow less than a year",
    "dc_ac_ratio": "DC to AC ratio",
    "hub_height_m": "Hub height",
    "height_m": "Height of the wind speeds",
    "elevation_m": "Elevation",
    "scale": "Economies of scale",
    "reference_mw": "Reference size",
    "reduction": "Fall in unit cost",
    "fold": "For a step in size of",
    "capex_per_kw": "Equipment cost",
    "capex_per_kwh": "Equipment cost",
    "capex_per_kg": "Installed cost",
    "capex_per_kg_per_hour": "Installed cost",
    "opex_per_kw_year": "Operating cost",
    "om_fraction": "Yearly O&M",
    "epc_fraction": "Engineering (EPC)",
    "degradation_per_year": "Yearly degradation",
    "sec_kwh_per_kg": "Electricity use",
    "sec_correction": "Share for the stack",
    "min_load": "Minimum load",
    "max_load": "Maximum load",
    "stack_max_degradation": "Stack's wear limit",
    "water_l_per_kg": "Water use",
    "part_load": "Part-load efficiency",
    "improvement_per_year": "Yearly improvement",
    "max_share": "Most time in overload",
    "growth_per_year": "Yearly growth",
    "round_trip_efficiency": "Round-trip efficiency",
    "min_charge": "Minimum charge",
    "max_charge": "Maximum charge",
    "prices": "Own price series",
    "period": "Year of prices",
    "network_per_mwh": "Network charge",
    "network_per_kw_year": "Network charge",
    "intensity": "Own intensity series",
    "credit_years": "Credit is paid for",
    "indexed": "Credits follow inflation",
    "energy_kwh_per_kg": "Electricity use",
    "kg_per_hour": "Flat demand",
    "demand": "Own demand series",
    "per_year": "Each year",
    "grant_fraction": "Grants, of equity",
    "equity_return": "Return on equity",
}


def words(name: str) -> str:
    """A key's label within its own table."""
    last = name.rpartition(".")[2]
    return _WORDS.get(last) or tables.label(last.removesuffix("_fraction"))


def in_full(name: str) -> str:
    """A key's label after those of the tables that hold it."""
    table = name.rpartition(".")[0]
    label = words(name)
    if not table:
        return label
    starts_with_acronym = label[1].isupper()
    if not starts_with_acronym:
        label = label[0].lower() + label[1:]
    return f"{in_full(table)}: {label}"
