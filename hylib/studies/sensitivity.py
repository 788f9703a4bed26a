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
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.model import Model as PlantModel
from hylib.plant.scenario import Scenario, find_key
from hylib.studies import diagnostics
from hylib.studies.cases import is_whole
from hylib.studies.objectives import AFTER_INCENTIVES, LCOH

Model: TypeAlias = Scenario | Callable[..., float]
Bounds: TypeAlias = tuple[float, float]

#: The warning that takes an unusual value of each key for a slip. A study tries those on purpose.
_UNLIKELY_VALUE = {
    "electrolyser.capex_per_kw": "installation-left-out",
    "market.exchange_rate": "exchange-rate-unlikely",
    "incentive.exchange_rate": "exchange-rate-unlikely",
}


def sensitivity(
    model: Model,
    vary: Mapping[str, Bounds] | Iterable[str],
    *,
    inputs: Mapping[str, Any] | None = None,
    change: float = 0.3,
    outcome: str | None = None,
) -> pd.DataFrame:
    """Move one input at a time to a low and a high value, and see how far the result moves.

    The other inputs stay at their base values. For each input::

        swing = | result at the high value - result at the low value |

    Parameters
    ----------
    model : Scenario or function
        A plant, whose inputs are its dotted keys; or any function of named inputs that returns a
        number.
    vary : mapping or list
        Either a range (low, high) for each input, or a list of inputs to move down and up by
        `change`.
    inputs : mapping, optional
        A function's base case. For a scenario, changes to make first.
    change : float, default 0.3
        How far each listed input moves, as a share of its base value. [fraction]
    outcome : str, optional
        The summary key to follow. By default it is the LCOH, or the LCOH after incentives if an
        input, such as a credit, moves only that.

    Returns
    -------
    DataFrame
        A row for each input, with the widest swing first. The columns are `low`, `base`, `high`,
        `result_low`, `result_base`, `result_high` and `swing`. A scenario's outcome is named in
        the table's corner. `hylib.tornado` draws the table.

    Warns
    -----
    DataWarning
        If a scenario's input has no effect on the outcome.

    Examples
    --------
    >>> import hylib
    >>> def cost_per_kg(price_per_kwh, kwh_per_kg):
    ...     return price_per_kwh * kwh_per_kg
    >>> base = {"price_per_kwh": 0.06, "kwh_per_kg": 50}
    >>> ranges = {"price_per_kwh": (0.03, 0.09), "kwh_per_kg": (45, 55)}
    >>> hylib.sensitivity(cost_per_kg, ranges, inputs=base)["swing"].round(2).to_dict()
    {'price_per_kwh': 3.0, 'kwh_per_kg': 0.6}
    """
    if not 0 < change <= 1:
        raise InputError(f"change = {change!r} must be a share above 0 and up to 1, such as 0.3")
    names = [vary] if isinstance(vary, str) else list(vary)
    if not names:
        raise InputError("name at least one input to vary")
    bases = {name: _base(model, inputs, name) for name in names}
    at_base = _run(model, inputs, {})

    ranges = {}
    runs = {}
    for name, base in bases.items():
        if isinstance(vary, Mapping):
            ranges[name] = _checked(name, vary[name])
        else:
            ranges[name] = _either_side(name, base, change, _is_whole(model, name))
        runs[name] = _at_ends(model, inputs, name, ranges[name])
    key = outcome or _default_outcome(runs.values())

    rows = {}
    warnings = list(at_base.warnings)
    for name, (at_low, at_high) in runs.items():
        low, high = ranges[name]
        results = [at_low[key], at_base[key], at_high[key]]
        swing = abs(at_high[key] - at_low[key])
        rows[name] = (low, bases[name], high, *results, swing)
        warnings += [*at_low.warnings, *at_high.warnings]
        if isinstance(model, Scenario) and diagnostics.same(results, at_base[key]).all():
            warnings.append(_no_effect(name, key, at_low, at_high))
    diagnostics.warn_once(warnings)

    columns = ["low", "base", "high", "result_low", "result_base", "result_high", "swing"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float)
    if isinstance(model, Scenario):
        table.columns.name = key
        table.attrs["currency"] = at_base.scenario.money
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

    _base(model, inputs, name)  # this refuses an input that is unknown, or is not a number
    if _is_whole(model, name):
        raise InputError(f"{name} takes whole numbers, so it cannot be solved for; sweep it")
    low, high = _checked(name, bounds)
    ends = _at_ends(model, inputs, name, (low, high))
    key = outcome or _default_outcome([ends])

    def result(value: float) -> float:
        return _run(model, inputs, {name: value})[key]

    at_low, at_high = (run[key] for run in ends)
    if isinstance(model, Scenario):
        at_middle = result((low + high) / 2)
        if diagnostics.same([at_middle, at_high], at_low).all():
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
        if key == AFTER_INCENTIVES and key not in self.summary:  # a plant with no incentives
            key = LCOH
        diagnostics.check_outcome(key, self.summary)
        return float(self.summary[key])


def _run(model: Model, inputs: Mapping[str, Any] | None, changes: dict[str, float]) -> _Run:
    values = {**(inputs or {}), **changes}
    if isinstance(model, Scenario):
        plant = PlantModel(Designs(model.replace(values)))
        result = diagnostics.checked_result(plant)
        expected = {_UNLIKELY_VALUE.get(find_key(name).name) for name in changes}
        warnings = [warning for warning in diagnose(plant) if warning.code not in expected]
        return _Run(result.summary, result.scenario, warnings)
    return _Run({LCOH: float(model(**values))})


def _at_ends(model: Model, inputs: Mapping[str, Any] | None, name: str, ends: Bounds) -> list[_Run]:
    try:
        return [_run(model, inputs, {name: value}) for value in ends]
    except InputError as error:
        raise InputError(f"cannot vary {name} from {ends[0]:g} to {ends[1]:g}: {error}") from None


def _default_outcome(runs: Iterable[list[_Run]]) -> str:
    """The summary key to follow, given each input's runs at its low and high value."""
    for low, high in runs:
        changed = diagnostics.changed_keys(low.summary, high.summary)
        if AFTER_INCENTIVES in changed and LCOH not in changed:
            return AFTER_INCENTIVES
    return LCOH


def _no_effect(name: str, key: str, low: _Run, high: _Run) -> DataWarning:
    changed = diagnostics.changed_keys(low.summary, high.summary)
    return diagnostics.no_effect(find_key(name).name, low.scenario, key, changed)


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
    return isinstance(model, Scenario) and is_whole(name)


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
