"""What a study warns of: the warnings about its plants, and varied keys that change nothing.

A study gathers `DataWarning`s as a list while it works, and raises them once, at its end.
"""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hylib.errors import DataWarning, InputError, nearest
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import conditions
from hylib.plant.result import Result, evaluate
from hylib.plant.scenario import Scenario, rules
from hylib.plant.scenario.equipment import TECHNOLOGIES

#: Pairs of summaries, of designs that differ in one key alone.
Contrasts = Iterator[tuple[Mapping[str, Any], Mapping[str, Any]]]

NO_NPV = "there is no npv without a price for the hydrogen: give sales.hydrogen_price_per_kg"
_NOT_NUMBERS = ("breakdown_per_kg", "data", "money")


def warn_once(found: Iterable[DataWarning]) -> None:
    """Warn the caller of a study, once for each code and key."""
    first_of_kind: dict[tuple[str, str], DataWarning] = {}
    for warning in found:
        first_of_kind.setdefault((warning.code, warning.key), warning)
    for warning in first_of_kind.values():
        warnings.warn(warning, stacklevel=3)


def checked_result(model: Model) -> Result:
    """What `evaluate` gives for one design, but with no warnings raised."""
    result = Result(model)
    if not np.isfinite(result.summary["lcoh_per_kg"]):
        evaluate(result.scenario)  # this raises the error that says why the plant never runs
    return result


def check_outcome(key: str, summary: Iterable[str]) -> None:
    """Refuse a key that is not a number in a summary."""
    known = [name for name in summary if name not in _NOT_NUMBERS]
    if key in known:
        return
    if key == "npv":
        raise InputError(NO_NPV)
    raise InputError(f"{key} is not in this plant's summary; did you mean {nearest(key, known)}?")


def same(one: Any, other: Any) -> np.ndarray:
    """Whether results are equal but for rounding error."""
    return np.isclose(one, other, rtol=1e-11, atol=1e-11, equal_nan=True)


def changed_keys(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """The numeric keys in which two summaries differ."""
    numeric = (key for key, value in one.items() if not isinstance(value, str | dict))
    return [key for key in numeric if not same(one[key], other.get(key, np.nan)).all()]


def check_effect(
    name: str, scenario: Scenario, contrasts: Contrasts, outcomes: Collection[str] = ()
) -> DataWarning | None:
    """A warning if a key changes none of the `outcomes`, or with none given, no result at all."""
    changed: list[str] = []
    try:
        for one, other in contrasts:
            changed = changed_keys(one, other)
            if any(key in outcomes or not outcomes for key in changed):
                return None
    except InputError:  # a key whose change leaves no valid plant has an effect
        return None
    return no_effect(name, scenario, " or ".join(outcomes), changed)


def no_effect(
    name: str, scenario: Scenario, outcome: str = "", changed: Collection[str] = ()
) -> DataWarning:
    """Say that a varied key changes no result, or only the `changed` keys and not the `outcome`."""
    reason = _why_unused(name, scenario)
    if changed:
        message = f"{name} has no effect on {outcome}, only on {', '.join(changed)}"
    elif reason:
        message = f"{name} has no effect, as {reason}"
    else:
        message = f"{name} has no effect on the summary, at the values tried"
    return DataWarning(message, code="unused-input", key=name)


def relevant(found: Iterable[DataWarning], scenarios: Iterable[Scenario]) -> list[DataWarning]:
    """Warnings about some plants, less those of a key that is unused in only some of them.

    A PPA's price does nothing for a plant that owns its farms, but the two may well be compared.
    """
    unused = [set(rules.unused_inputs(scenario)) for scenario in scenarios]
    used_by_some = set.union(*unused) - set.intersection(*unused)
    return [one for one in found if not (one.code == "unused-input" and one.key in used_by_some)]


def own_series(scenario: Scenario) -> list[str]:
    """The keys that give a farm's output in place of the site's."""
    keys = (f"{farm}.{kind}" for farm in scenario.farms for kind in ("trace", "weather"))
    return [key for key in keys if scenario[key]]


def _why_unused(name: str, scenario: Scenario) -> str:
    """Why a key, or the table that holds it, has no effect. It is blank if that is not known."""
    for key, reason in (_reasons(scenario) | rules.unused_inputs(scenario)).items():
        if name == key or name.startswith(f"{key}."):
            return reason
    return ""


def _reasons(scenario: Scenario) -> dict[str, str]:
    """Why some keys would have no effect, beyond those that `evaluate` warns of."""
    reasons = {"sales.margin_per_kg": "it bears on the business case, and not on the summary"}
    if len(conditions(scenario).years) == 1:
        reasons["series_years"] = "the series cover only one year"

    own = own_series(scenario)
    if not scenario.farms:
        reasons["site"] = "there is no farm"
    elif len(own) == len(scenario.farms):
        reasons["site"] = f"the output is from {' and '.join(own)}"

    defaults = TECHNOLOGIES["PEM"]  # every technology has the same keys
    if all(scenario.given(f"electrolyser.{key}") for key in defaults):
        keys = ", ".join(defaults)
        reasons["electrolyser.technology"] = f"it only picks defaults, and {keys} are all given"
    return reasons
