"""What a study warns of: the warnings about its plants, and varied keys that change nothing."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from hylib.errors import DataWarning, InputError, nearest
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import conditions
from hylib.plant.result import Result, evaluate
from hylib.plant.scenario import Scenario, rules
from hylib.plant.scenario.equipment import TECHNOLOGIES

_NOT_NUMBERS = ("breakdown_per_kg", "data", "money")


def warn_once(found: Iterable[DataWarning]) -> None:
    """Warn the caller of a study, once for each code and key."""
    first_of_kind: dict[tuple[str, str], DataWarning] = {}
    for warning in found:
        first_of_kind.setdefault((warning.code, warning.key), warning)
    for warning in first_of_kind.values():
        warnings.warn(warning, stacklevel=3)


def evaluate_quietly(scenario: Scenario) -> tuple[Result, list[DataWarning]]:
    """What `evaluate` gives, and what it would warn of."""
    result = Result(model := Model(Designs(scenario)))
    if not np.isfinite(result.summary["lcoh_per_kg"]):
        evaluate(scenario)  # which says why the plant never runs
    return result, diagnose(model)


def check_outcome(key: str, summary: Iterable[str]) -> None:
    """Refuse a key that is not a number in a summary."""
    if key not in (known := [name for name in summary if name not in _NOT_NUMBERS]):
        raise InputError(
            f"{key} is not in this plant's summary; did you mean {nearest(key, known)}?"
        )


def same(one: Any, other: Any) -> np.ndarray:
    """Whether results are equal but for rounding error."""
    return np.isclose(one, other, rtol=1e-11, atol=1e-11, equal_nan=True)


def moved(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """The numeric keys in which two summaries differ."""
    numeric = (key for key, value in one.items() if not isinstance(value, str | dict))
    return [key for key in numeric if not same(one[key], other.get(key, np.nan)).all()]


def no_effect(
    name: str, scenario: Scenario, outcome: str = "", moves: Collection[str] = ()
) -> DataWarning:
    """Say that a varied key changes no result, or only those in `moves` and not the `outcome`."""
    message = f"{name} has no effect on the summary, at the values tried"
    if moves:
        message = f"{name} has no effect on {outcome}, only on {', '.join(moves)}"
    else:
        for key, reason in (_reasons(scenario) | rules.unused_inputs(scenario)).items():
            if f"{name}.".startswith(f"{key}."):
                message = f"{name} has no effect, as {reason}"
                break
    return DataWarning(message, code="unused-input", key=name)


def shared(found: Iterable[DataWarning], scenarios: Iterable[Scenario]) -> list[DataWarning]:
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


def _reasons(s: Scenario) -> dict[str, str]:
    """Why some keys would have no effect, beyond those that `evaluate` warns of."""
    prices = ("sales.margin_per_kg", "sales.hydrogen_price_per_kg")
    found = dict.fromkeys(prices, "it bears on the business case, and not on the summary")
    if len(conditions(s).years) == 1:
        found["series_years"] = "the series cover only one year"
    if len(own := own_series(s)) == len(s.farms):
        found["site"] = f"the output is from {' and '.join(own)}" if own else "there is no farm"
    if all(s.given(f"electrolyser.{word}") for word in TECHNOLOGIES["PEM"]):
        words = ", ".join(TECHNOLOGIES["PEM"])
        found["electrolyser.technology"] = f"it only picks defaults, and {words} are all given"
    return found
