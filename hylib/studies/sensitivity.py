"""Change one input at a time: how far the result moves, and what value meets a target.

A model is either a `Scenario`, whose inputs are its dotted keys, or any function of named inputs
that returns a number, with its base case given as `inputs`.

For a scenario, `inputs` are changes to make first, and the result is the summary key `outcome`. By
default that is the LCOH; after incentives if an input, such as a credit, moves only that.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hylib.errors import DataWarning, InputError, nearest
from hylib.plant.scenario import Scenario, find_key
from hylib.studies import diagnostics

Model: TypeAlias = Scenario | Callable[..., float]
Bounds: TypeAlias = tuple[float, float]
_LCOH, _AFTER = "lcoh_per_kg", "lcoh_after_incentives_per_kg"


def sensitivity(
    model: Model,
    vary: Mapping[str, Bounds] | Iterable[str],
    *,
    inputs: Mapping[str, Any] | None = None,
    change: float = 0.3,
    outcome: str | None = None,
) -> pd.DataFrame:
    """The result with each input at its low and its high value, and the others at their base.

    `vary` maps names to (low, high), or lists names to move down and up by the share `change`.
    There is a row for each input, the widest swing first, with the columns `low`, `base`, `high`,
    `result_low`, `result_base`, `result_high` and `swing`. A scenario's outcome is named in the
    table's corner, and an input that has no effect on it draws a warning.
    """
    if not 0 < change <= 1:
        raise InputError(f"change = {change!r} must be a share above 0 and up to 1, such as 0.3")
    names = [vary] if isinstance(vary, str) else list(vary)
    if not names:
        raise InputError("name at least one input to vary")
    bases = {name: _base(model, inputs, name) for name in names}
    at_base, ranges, ends = _run(model, inputs, {}), {}, {}
    for name, base in bases.items():
        if isinstance(vary, Mapping):
            ranges[name] = _checked(name, vary[name])
        else:
            ranges[name] = _either_side(name, base, change, _is_whole(model, name))
        ends[name] = _at_ends(model, inputs, name, ranges[name])
    key, rows, texts = _outcome(outcome, ends.values()), {}, list(at_base.warnings)
    for name, (at_low, at_high) in ends.items():
        (low, high), results = ranges[name], [run[key] for run in (at_low, at_base, at_high)]
        rows[name] = (low, bases[name], high, *results, abs(results[2] - results[0]))
        texts += [*at_low.warnings, *at_high.warnings]
        if isinstance(model, Scenario) and diagnostics.same(results, results[1]).all():
            texts.append(_no_effect(name, key, at_low, at_high))
    columns = ["low", "base", "high", "result_low", "result_base", "result_high", "swing"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float)
    if isinstance(model, Scenario):
        table.columns.name, table.attrs["currency"] = key, at_base.scenario.money
    diagnostics.warn_once(texts)
    return table.rename_axis("input").sort_values("swing", ascending=False, kind="stable")


def solve_for(
    model: Model,
    name: str,
    target: float,
    bounds: Bounds,
    *,
    inputs: Mapping[str, Any] | None = None,
    outcome: str | None = None,
) -> float:
    """The value of one input, within `bounds`, at which the result equals `target`.

    The results at the two bounds must lie on either side of the target. Brent's method then finds
    a value between them. A result that steps over the target is an error, not an answer.
    """
    from scipy.optimize import brentq

    _base(model, inputs, name)
    if _is_whole(model, name):
        raise InputError(f"{name} takes whole numbers, so it cannot be solved for; sweep it")
    low, high = _checked(name, bounds)
    ends = _at_ends(model, inputs, name, (low, high))
    key = _outcome(outcome, [ends])

    def result(value: float) -> float:
        return _run(model, inputs, {name: value})[key]

    at_low, at_high = (run[key] for run in ends)
    if (
        isinstance(model, Scenario)
        and diagnostics.same([at_high, result((low + high) / 2)], at_low).all()
    ):
        raise InputError(f"{_no_effect(name, key, *ends)}, so it cannot be solved for")
    if not (at_low <= target <= at_high or at_high <= target <= at_low):
        raise InputError(
            f"{name} gives {at_low:.4g} at {low:g} and {at_high:.4g} at {high:g}; "
            f"choose bounds whose results lie on either side of the target, {target:g}"
        )
    # arctan keeps the sign, and lets a bound have an infinite result.
    found = float(brentq(lambda value: np.arctan(result(value) - target), low, high, maxiter=500))
    solved = _run(model, inputs, {name: found})
    if not np.isclose(solved[key], target, rtol=1e-4):
        raise InputError(
            f"the result steps over {target:g} where {name} passes {found:g}, so no value meets "
            "the target exactly; take one just to either side"
        )
    diagnostics.warn_once(solved.warnings)
    return found


@dataclass(frozen=True)
class _Run:
    """One run of a model. A function's number stands where a scenario's LCOH would."""

    summary: dict[str, Any]
    scenario: Any = None
    warnings: Iterable[DataWarning] = ()

    def __getitem__(self, key: str) -> float:
        if key == _AFTER and key not in self.summary:  # a plant with no incentives
            key = _LCOH
        diagnostics.check_outcome(key, self.summary)
        return float(self.summary[key])


def _run(model: Model, inputs: Mapping[str, Any] | None, changes: dict[str, float]) -> _Run:
    if isinstance(model, Scenario):
        result, texts = diagnostics.evaluate_quietly(model.replace({**(inputs or {}), **changes}))
        return _Run(result.summary, result.scenario, texts)
    return _Run({_LCOH: float(model(**{**(inputs or {}), **changes}))})


def _at_ends(model: Model, inputs: Mapping[str, Any] | None, name: str, ends: Bounds) -> list[_Run]:
    try:
        return [_run(model, inputs, {name: value}) for value in ends]
    except InputError as error:
        raise InputError(f"cannot vary {name} from {ends[0]:g} to {ends[1]:g}: {error}") from None


def _outcome(asked: str | None, ends: Iterable[list[_Run]]) -> str:
    """The summary key to follow, given each input's runs at its low and high value."""
    moves = (diagnostics.moved(low.summary, high.summary) for low, high in ends)
    return asked or (_AFTER if any(_AFTER in m and _LCOH not in m for m in moves) else _LCOH)


def _no_effect(name: str, key: str, low: _Run, high: _Run) -> DataWarning:
    moves = diagnostics.moved(low.summary, high.summary)
    return diagnostics.no_effect(find_key(name).name, low.scenario, key, moves)


def _base(model: Model, inputs: Mapping[str, Any] | None, name: str) -> float:
    """An input's value in the base case; NaN for one that is left out."""
    if isinstance(model, Scenario):
        value = model.replace(inputs or {})[name]
    elif not inputs:
        raise InputError(f"give the function's base case, as inputs={{{name!r}: ..., ...}}")
    elif name not in inputs:
        raise InputError(f"there is no input {name!r}; did you mean {nearest(name, inputs)!r}?")
    else:
        value = inputs[name]
    if isinstance(value, bool) or not isinstance(value, int | float | np.number | None):
        raise InputError(f"{name} is {value!r:.60} in the base case; only a number can be varied")
    return np.nan if value is None else np.asarray(value).item()


def _is_whole(model: Model, name: str) -> bool:
    """Whether an input takes only whole numbers, as a life in years does."""
    number = find_key(name).number if isinstance(model, Scenario) else None
    return number is not None and number.whole


def _either_side(name: str, base: float, change: float, whole: bool) -> Bounds:
    if not abs(base) > 0:
        raise InputError(f"{name} is 0 or left out in the base case; give it a (low, high) range")
    step = max(round(change * base), 1) if whole else change * abs(base)
    return base - step, base + step


def _checked(name: str, bounds: Any) -> Bounds:
    is_pair = np.shape(bounds) == (2,) and all(isinstance(end, Real) for end in bounds)
    if not (is_pair and -np.inf < bounds[0] < bounds[1] < np.inf):
        raise InputError(f"{name} needs a range (low, high), the lower first, not {bounds!r}")
    return bounds[0], bounds[1]
