"""Compare what the farms and the electrolyser are taken to be with what their costs are for.

hylib's own cost sets give installed costs, and solar's are per kW AC. Nothing says what a user's
own cost is for, so it is taken to suit the plant as it was described.
"""

import numpy as np

from hylib.errors import DataWarning
from hylib.plant.engine.bases.basis import Bases, Findings, listed, settings
from hylib.plant.engine.designs import Designs
from hylib.plant.scenario import KEYS
from hylib.plant.scenario.weather import DEFAULT_TURBINE

#: The keys whose values are money.
MONEY_KEYS = tuple(name for name, key in KEYS.items() if key.is_money)
#: A cost between these shares of the set's installed cost is likely to be for equipment alone.
#: One that is lower still is more likely to be in other money, or in another unit.
_BARE_EQUIPMENT = (0.1, 0.6)
#: The costs that a set gives as shares of the installed cost.
_UPKEEP = ("electrolyser.om_fraction", "electrolyser.stack_cost_fraction")
_USUAL_DC_AC_RATIO = KEYS["solar.weather.dc_ac_ratio"].info.default


def own_costs(designs: Designs, bases: Bases) -> Findings:
    """Say what the user's own numbers are taken to be, where they stand beside a set's."""
    scenario = designs.scenario
    if not scenario.applied_costs:
        return
    # A margin is added to the cost, and so does not move it.
    own = [key for key in MONEY_KEYS if key != "sales.margin_per_kg" and designs.given(key)]
    assumed = []
    states_money = scenario.given("currency") and scenario.given("price_year")
    if not states_money and any(np.any(designs[key]) for key in own):
        assumed.append(f"to be in {scenario.money}")
    parts = (*scenario.farms, "electrolyser")
    quoted = [part for part in parts if designs.given(f"{part}.capex_per_kw")]
    if any(_is_default(designs, f"{part}.epc_fraction") for part in quoted):
        assumed.append("to include installation")
    if assumed:
        yield f"Your own costs are taken {' and '.join(assumed)}."


def outages(designs: Designs, bases: Bases) -> Findings:
    """Say that the plant never breaks down or wears, unless the user has said how much it does."""
    faults = {
        "electrolyser.availability": "outages",
        "electrolyser.degradation_per_year": "degradation",
    }
    perfect = [key for key in faults if _is_default(designs, key)]
    if perfect:
        lacks = " or ".join(faults[key] for key in perfect)
        words = ", ".join(key.removeprefix("electrolyser.") for key in perfect)
        yield f"The electrolyser has no {lacks} (see {words})."


def solar_rating(designs: Designs, bases: Bases) -> Findings:
    """Compare the capacity that solar output is per with the one that its cost is per."""
    scenario = designs.scenario
    if "solar.weather" in bases:
        weather = scenario["solar.weather"]
        design = {
            "tracking": "fixed modules",
            "dc_ac_ratio": f"{weather.dc_ac_ratio:g} kW DC per kW AC",
            "losses": f"losses of {weather.losses:.0%}",
        }
        assumed = [text for key, text in design.items() if key not in weather.model_fields_set]
        if assumed:
            yield f"The solar farm is sized in MW AC, and has {listed(assumed)}."
        return

    trace = bases.get("solar.trace")
    if not trace or trace.rating == "AC" or scenario.supply.mode == "ppa":
        return
    cost_is_per_ac = _is_built_in(designs, "solar.capex_per_kw")
    if trace.rating is None:
        if cost_is_per_ac:
            yield "Solar output is taken to be per kW AC, as the solar costs are."
        elif trace.data == "user":
            yield "Solar output and costs are taken to be per the same kW, whether DC or AC."
        return

    yield "Solar output is per kW DC, so solar.capacity_mw and the solar costs are taken as DC."
    if cost_is_per_ac:
        ratio = trace.dc_ac_ratio or _USUAL_DC_AC_RATIO
        origin = "which the file states" if trace.dc_ac_ratio else "a usual ratio, or your farm's"
        yield DataWarning(
            "solar.trace is per kW DC, but the cost set's solar.capex_per_kw is per kW AC, "
            f"which overstates the cost: set {settings({'solar.trace.dc_ac_ratio': ratio})} "
            f"({origin}), so that solar.capacity_mw is AC. Or give your own costs per kW DC",
            code="dc-trace-ac-cost",
            key="solar.trace.dc_ac_ratio",
        )


def wind(designs: Designs, bases: Bases) -> Findings:
    """Say what was assumed in turning wind speeds into output."""
    basis = bases.get("wind.weather")
    if not basis:
        return
    weather = designs["wind.weather"]
    assumed = []
    if not basis.unit_stated:
        assumed.append(f"speeds in {basis.unit}")
    if basis.shear_source in ("default", "measured"):
        assumed.append(f"a {basis.shear_source} shear of {basis.shear:.2f}")
    if not (weather.turbine or weather.power_curve):
        assumed.append(f"{DEFAULT_TURBINE} turbines")
    if "hub_height_m" not in weather.model_fields_set:
        assumed.append(f"{weather.hub_height_m:g} m hubs")
    if "losses" not in weather.model_fields_set:
        assumed.append(f"losses of {weather.losses:.0%}")
    if assumed:
        yield f"Wind takes {listed(assumed)}."


def installation(designs: Designs, bases: Bases) -> Findings:
    """Compare the user's cost of an electrolyser with the set's, which is installed.

    Installation can double an electrolyser's cost, so a quote for equipment alone stands out.
    """
    applied = designs.scenario.applied_costs
    key = "electrolyser.capex_per_kw"
    if not applied or key not in applied.built_in or not designs.given(key):
        return
    # A study may try any cost on purpose.
    if key in designs.columns or not _is_default(designs, "electrolyser.epc_fraction"):
        return
    quote = designs[key]
    installed = applied.values[key]
    low, high = _BARE_EQUIPMENT
    if low < quote / installed < high:
        epc = min(installed / quote - 1, 1)
        cure = {"electrolyser.epc_fraction": epc} | _upkeep_of_equipment(designs, epc)
        yield DataWarning(
            f"{key} = {quote:g} is far under the installed cost of {installed:.0f} in "
            f"{applied.name}, and nothing is added for installation. If it is for equipment "
            f"alone, set {settings(cure)}, or your own figures. If it is installed, set "
            "electrolyser.epc_fraction = 0",
            code="installation-left-out",
            key="electrolyser.epc_fraction",
        )


def upkeep(designs: Designs, bases: Bases) -> Findings:
    """Check that the set's O&M and stack, which are shares of an installed cost, get one."""
    # A set's installed cost with the user's EPC on top has a warning of its own.
    if _is_built_in(designs, "electrolyser.capex_per_kw"):
        return
    epc = float(np.max(designs["electrolyser.epc_fraction"]))
    cure = _upkeep_of_equipment(designs, epc)
    if epc and cure:
        yield DataWarning(
            f"the cost set measures {listed(list(cure))} against the installed cost, but here the "
            f"equipment alone counts, without its electrolyser.epc_fraction of {epc:g}, which "
            f"understates upkeep: set {settings(cure)}",
            code="upkeep-of-equipment",
            key=next(iter(cure)),
        )


def _upkeep_of_equipment(designs: Designs, epc: float) -> dict[str, float]:
    """The set's shares of the installed cost, as shares of the cost of the equipment."""
    return {key: designs[key] * (1 + epc) for key in _UPKEEP if _is_built_in(designs, key)}


def _is_built_in(designs: Designs, key: str) -> bool:
    """Whether a key's value is from one of hylib's own cost sets."""
    applied = designs.scenario.applied_costs
    return applied is not None and key in applied.built_in and not designs.given(key)


def _is_default(designs: Designs, key: str) -> bool:
    """Whether neither the user nor the cost set gives a key."""
    applied = designs.scenario.applied_costs
    return not designs.given(key) and not (applied and key in applied.values)
