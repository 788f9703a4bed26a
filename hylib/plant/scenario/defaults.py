"""Fill in what a scenario leaves out from its cost set, and say what was filled in.

In goes a scenario that is being made, which is changed in place. Out comes what the set offered.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from hylib.errors import InputError
from hylib.plant.scenario import cost_sets, rules
from hylib.plant.scenario.configurations import SURPLUS_PRICE_PER_MWH
from hylib.plant.scenario.cost_sets import Basis, CostSet
from hylib.plant.scenario.fields import Key
from hylib.plant.scenario.sections import KEYS, Sections

_SURPLUS = "sales.surplus_price_per_mwh"


def _has_default_cost(key: Key) -> bool:
    return key.is_money and bool(key.info.default_factory or key.info.default)


#: The keys that cost something when they are left out.
_PRICED = (*(name for name, key in KEYS.items() if _has_default_cost(key)), _SURPLUS)


@dataclass(frozen=True)
class Applied:
    """What a set offers one scenario: values by dotted key, and how they came about."""

    name: str
    values: dict[str, Any]
    #: The keys whose figures are from another set or another source.
    borrowed: frozenset[str]
    #: The keys whose figures are from one of hylib's own sets.
    built_in: frozenset[str]
    #: The start years that the set covers.
    years: range
    #: The start year that was read.
    year: int
    #: The keys whose own projections do not reach that year, each with the nearest that they do.
    held_flat: dict[str, int]
    #: Which set was used, and how it was converted.
    sentence: str


def fill(scenario: Sections) -> Applied | None:
    """Put defaults into a scenario that is being made. They do not count as given."""
    if not scenario.costs:
        if scenario.outlook:
            raise InputError(f"outlook = {scenario.outlook!r} needs a cost set: {how_to_choose()}")
        _put(scenario, {_SURPLUS: SURPLUS_PRICE_PER_MWH})
        return None
    chosen = cost_sets.load(scenario.costs)
    currency = scenario.currency if scenario.given("currency") else None
    basis = chosen.basis(scenario.start_year, scenario.outlook, currency, scenario.price_year)
    vars(scenario).update(
        outlook=basis.outlook, currency=basis.currency, price_year=basis.price_year
    )
    applied = _apply(chosen, scenario.electrolyser.technology, basis)
    _put(scenario, applied.values)
    _refuse_gaps(scenario, applied)
    return applied


def _put(scenario: Sections, values: dict[str, Any]) -> None:
    """Set each key that was left out of a table that the scenario has.

    Writing through `vars` gets past the tables' immutability, and does not mark a key as given.
    """
    left_out: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        table, _, word = name.partition(".")
        section = getattr(scenario, table)
        is_wanted = name != _SURPLUS or scenario.sales.sells_surplus
        if section is not None and is_wanted and word not in section.model_fields_set:
            left_out.setdefault(table, {})[word] = value
    for table, words in left_out.items():
        section = getattr(scenario, table).model_copy()  # as a default table is shared
        vars(section).update(words)
        vars(scenario)[table] = section


def default_costs(scenario: Sections) -> list[str]:
    """The costs and prices that bear on a plant and were left to their defaults."""
    unused = rules.unused_inputs(scenario)
    used = [name for name in _PRICED if scenario[name] and name not in unused]
    return [name for name in used if not scenario.given(name)]


def describe(scenario: Sections, applied: Applied | None) -> str:
    """Where the costs that were left out come from; blank if none was."""
    if applied:
        return applied.sentence
    if not default_costs(scenario):
        return ""
    newer = cost_sets.names()[0]
    return f'Costs left out take defaults of 2020, in AUD. For current ones, set costs = "{newer}".'


@lru_cache
def _apply(chosen: CostSet, technology: str, basis: Basis) -> Applied:
    values = {}
    borrowed = set()
    built_in = set()
    held_flat = {}
    for place, entry in chosen.entries.items():
        name, for_technology = place
        if for_technology not in ("", technology):
            continue
        values[name] = chosen.value(name, for_technology, basis)
        if entry.borrowed:
            borrowed.add(name)
        projected = chosen.projected_years(place, basis.outlook)
        if chosen.origin(place).is_built_in:
            built_in.add(name)
        elif projected and basis.year not in projected:
            held_flat[name] = projected[0] if basis.year < projected[0] else projected[-1]
    return Applied(
        name=chosen.name,
        values=values,
        borrowed=frozenset(borrowed),
        built_in=frozenset(built_in),
        years=range(chosen.own.year, chosen.last_year + 1),
        year=basis.year,
        held_flat=held_flat,
        sentence=f"Keys left out are from {chosen.describe(basis)}.",
    )


def _refuse_gaps(scenario: Sections, applied: Applied) -> None:
    """Refuse a cost that the set lacks, as it would be one of 2020, in Australian dollars."""
    lacking = [name for name in _PRICED if name not in applied.values]
    if not lacking:
        return
    needed = default_costs(scenario)
    if scenario.sales.sells_surplus and scenario[_SURPLUS] is None:
        needed.append(_SURPLUS)
    gaps = [name for name in lacking if name in needed]
    if gaps:
        raise InputError(
            f"{applied.name} has no {', '.join(gaps)}: give each in the scenario or the set, "
            f'or borrow them with based_on = "{cost_sets.names()[0]}" at the top of the set'
        )


def how_to_choose() -> str:
    """The advice for a scenario that names no set."""
    first, *others = (f'"{name}"' for name in cost_sets.names())
    return f"put costs = {first} (or {', '.join(others)}) at the top of the scenario"
