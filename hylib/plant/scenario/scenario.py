"""The description of one plant.

In go nested tables, from a file or from Python. Out comes a `Scenario`, or an `InputError` with a
line for each fault.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, PrivateAttr, ValidationError

from hylib.errors import InputError
from hylib.plant.scenario import defaults, file, rows, rules
from hylib.plant.scenario.configurations import configure
from hylib.plant.scenario.sections import KEYS, TRACES, Sections, find_key, given_keys, hint_for


class Scenario(Sections):
    """A plant, its costs and its finance.

    A scenario is checked when it is made, and cannot be changed afterwards. Read one from a file
    with `Scenario.load`, or give its tables as keywords. Make variants with `replace`. Read a
    value as `scenario.solar.capacity_mw` or as `scenario["solar.capacity_mw"]`.

    A key that is left out takes its value from the cost set that `costs` names. Only what was
    given is saved or copied, so a variant takes its defaults afresh.

    Parameters
    ----------
    **tables : mapping, number or str
        The tables and top-level keys of a scenario file. The scenario reference gives each key's
        unit and default. The keyword `configuration` (C1 to C24, or a name) keeps only the tables
        that one of HySupply's configurations uses.

    Raises
    ------
    InputError
        If a key is unknown, a value is out of range, or the tables do not make a plant.

    References
    ----------
    .. [1] The HySupply cost tool (2021), whose manual defines the configurations.

    Examples
    --------
    The cost set supplies the solar farm's cost, until a variant gives its own.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     site="North West NSW",
    ...     costs="australia-2025",
    ...     solar={"capacity_mw": 150},
    ...     electrolyser={"capacity_mw": 100},
    ... )
    >>> print(plant["solar.capex_per_kw"], plant.money)
    1621.0 2025 AUD
    >>> plant.replace({"solar.capex_per_kw": 1400}).solar.capex_per_kw
    1400.0
    """

    _applied: defaults.Applied | None = PrivateAttr(None)

    def __init__(self, /, **tables: Any) -> None:
        configurations = []
        for name, table in list(tables.items()):
            if name.strip().lower() == "configuration":
                configurations.append(tables.pop(name))
            elif isinstance(table, BaseModel):
                # A table from another scenario may hold that one's defaults.
                tables[name] = given_keys(table)
        try:
            super().__init__(**tables)
            for configuration in filter(None, configurations):
                super().__init__(**configure(self.to_dict(), configuration))
        except ValidationError as error:
            raise InputError(_explain(error)) from None
        self._applied = defaults.fill(self)
        rules.check_layout(self)
        rules.check_numbers(self.__getitem__)

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any]) -> Self:
        """Make a scenario from nested tables, laid out as in a scenario file."""
        return cls(**{str(name): table for name, table in tables.items()})

    @classmethod
    def load(cls, path: str | Path, changes: Mapping[str, Any] | None = None) -> Self:
        """Read a TOML scenario file, with any `changes` as for `replace`.

        Paths in the file are relative to it.
        """
        tables = file.read(Path(path), TRACES)
        try:
            return cls.from_dict(_changed(tables, changes or {}))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def save(self, path: str | Path) -> None:
        """Write the keys that were given as TOML, with any in-memory series as CSV beside it."""
        file.write(self, Path(path), TRACES)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some dotted keys changed. None removes a key or a whole table."""
        return self.from_dict(_changed(self.to_dict(), changes))

    @property
    def cost_basis(self) -> str:
        """A sentence on where the costs that were left out come from; blank if none was."""
        return defaults.describe(self, self._applied)

    @property
    def applied_costs(self) -> defaults.Applied | None:
        """What the cost set offered when the scenario was made, if it names one."""
        return self._applied

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Unpickle. One from an earlier release lacks the newer keys, so it is made afresh."""
        super().__setstate__(state)
        tables = [self, *(table for table in vars(self).values() if isinstance(table, BaseModel))]
        if any(type(table).model_fields.keys() - vars(table).keys() for table in tables):
            super().__setstate__(self.replace({}).__getstate__())

    def _repr_html_(self) -> str:
        return rows.as_html(self.name, rows.inputs(self, given_only=True))


def _changed(tables: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested tables, with new values for some dotted keys."""
    for name, value in changes.items():
        if name != "configuration":
            name = find_key(name, value).name
        tables = _with(tables, name.split("."), value)
    return tables


def _with(table: Any, parts: list[str], value: Any) -> Any:
    """A copy of nested tables, with `value` at the place that `parts` name."""
    if not parts or (table is None and value is None):
        return value
    if isinstance(table, BaseModel):
        table = given_keys(table)
    elif table is None:
        table = {}
    elif not isinstance(table, Mapping):  # a trace that was given as a bare path
        table = {"path": table}
    key = next((key for key in table if str(key).strip().lower() == parts[0]), parts[0])
    return {**table, key: _with(table.get(key), parts[1:], value)}


def _explain(error: ValidationError) -> str:
    """One line for each fault: the key, its value and a hint."""
    lines = []
    for fault in error.errors():
        name = ".".join(part for part in fault["loc"] if isinstance(part, str))
        kind = fault["type"]
        value = fault["input"]
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
        subject = f"[{name}]" if isinstance(value, dict) else f"{name} = {_brief(value)}"
        if kind == "default_factory_not_called":  # this only follows from another fault
            continue
        if kind == "extra_forbidden":
            lines.append(f"{subject}: unknown key; {hint_for(name, value)}")
        elif kind == "missing" and name in KEYS and not KEYS[name].choices:
            if KEYS[name].section:
                lines.append(f"the [{name}] table is missing; add it")
            else:
                lines.append(f"{name} is missing; add it. {KEYS[name].meaning}")
        elif kind == "model_type":
            lines.append(f"{subject}: must be a table of keys, such as [{name}]")
        else:
            lines.append(f"{subject}: {cause}" if name else f"the scenario {cause}")
    return "\n".join(lines)


def _brief(value: object) -> str:
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
