"""Warnings about scenarios that are valid, but may not say what their author meant.

In goes a scenario. Out come the `DataWarning`s that need neither its series nor its result.
"""

from collections.abc import Iterator

from hylib.errors import DataWarning
from hylib.plant.scenario import rules
from hylib.plant.scenario.currency import is_currency
from hylib.plant.scenario.defaults import Applied, default_costs, how_to_choose
from hylib.plant.scenario.scenario import Scenario
from hylib.plant.scenario.sections import KEYS

#: Keys of one table that add up to its installed cost.
_PARTS = ("capex_per_kwh", "capex_per_kw", "epc_fraction", "land_fraction")


def scenario_warnings(scenario: Scenario) -> Iterator[DataWarning]:
    """Keys that have no effect, and defaults that may not suit what was given."""
    for key, reason in rules.unused_inputs(scenario).items():
        if _changed(scenario, key):
            yield DataWarning(f"{key} has no effect, as {reason}", code="unused-input", key=key)
    if scenario.applied_costs:
        yield from _beside_a_set(scenario, scenario.applied_costs)
    elif not is_currency(scenario.currency, "AUD") and default_costs(scenario):
        yield DataWarning(
            f"currency = {scenario.currency!r}, but these were left to defaults in AUD, which are "
            f"not converted: {', '.join(default_costs(scenario))}. Give them, or {how_to_choose()}",
            code="defaults-in-other-currency",
            key="costs",
        )


def _beside_a_set(scenario: Scenario, applied: Applied) -> Iterator[DataWarning]:
    """Where a set's figures may not suit the numbers that were given beside them."""
    name = applied.name
    years = applied.years
    unused = rules.unused_inputs(scenario)

    def is_used(key: str) -> bool:
        return bool(scenario[key]) and key not in unused

    def is_supplied(key: str) -> bool:
        return key in applied.values and is_used(key) and not scenario.given(key)

    if scenario.start_year and scenario.start_year not in years:
        end = years[0] if scenario.start_year < years[0] else years[-1]
        yield DataWarning(
            f"start_year = {scenario.start_year} is outside the years that {name} covers, so its "
            f"figures for {end} are used",
            code="year-outside-cost-set",
            key="start_year",
        )
    for key, nearest_year in applied.held_flat.items():
        if is_supplied(key):
            yield DataWarning(
                f"{name} projects {key} no further than {nearest_year}, so that year's figure is "
                f"used for a start in {applied.year}: add {applied.year} to the projection, or "
                f"set {key} = {scenario[key]:.6g} to keep it",
                code="projection-held-flat",
                key=key,
            )
    for table in (*scenario.farms, "electrolyser", "battery"):
        parts = [f"{table}.{word}" for word in _PARTS if f"{table}.{word}" in KEYS]
        own = [key for key in parts if scenario.given(key) and is_used(key)]
        supplied = [key for key in parts if is_supplied(key)]
        if not own:  # then a set's own figure may cover one that it borrows
            own = [key for key in supplied if key not in applied.borrowed]
        for added in supplied:
            if own and added not in own:
                hint = " (0 if yours is all in)" if ".capex" in own[0] else ""
                yield DataWarning(
                    f"{own[0]} is yours, and is added to {added} = {scenario[added]:.4g} from "
                    f"{name}. One may already cover the other: give {added} too{hint}",
                    code="cost-counted-twice",
                    key=added,
                )
        reference = f"{table}.scale.reference_mw"
        is_scaled = reference in KEYS and scenario[reference] and not scenario.given(reference)
        if is_scaled and is_supplied(f"{table}.capex_per_kw"):
            yield DataWarning(
                f"{table}.scale takes the cost from {name} to be that of a plant of "
                f"{scenario[reference]:g} MW: give {reference}, the size at which it holds",
                code="scale-reference-assumed",
                key=reference,
            )
    if scenario.electrolyser.sec_correction < 1 and is_supplied("electrolyser.sec_kwh_per_kg"):
        yield DataWarning(
            f"electrolyser.sec_correction is for a stack's SEC, and that from {name} is the whole "
            "system's: give electrolyser.sec_kwh_per_kg too",
            code="sec-corrected-twice",
            key="electrolyser.sec_kwh_per_kg",
        )


def _changed(scenario: Scenario, key: str) -> bool:
    """Whether a key was given, other than a farm's costs, which a PPA is often compared with."""
    return scenario.given(key) and key.partition(".")[0] not in scenario.farms
