"""Fill in what a scenario leaves out from its cost set, and say what was filled in."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from hylib.errors import InputError
from hylib.plant.scenario import cost_sets, rules
from hylib.plant.scenario.configurations import SURPLUS_PRICE_PER_MWH
from hylib.plant.scenario.cost_sets import Basis, CostSet
from hylib.plant.scenario.sections import KEYS, Sections

_SURPLUS = "sales.surplus_price_per_mwh"
#: The keys that cost something when they are left out.
_PRICED = (
    *(
        n
        for n, key in KEYS.items()
        if key.is_money and (key.info.default_factory or key.info.default)
    ),
    _SURPLUS,
)


@dataclass(frozen=True)
class Applied:
    """What a set offers one scenario: values by dotted key, and how they came about."""

    name: str
    values: dict[str, Any]
    borrowed: frozenset[str]
    years: range
    sentence: str


def fill(scenario: Sections) -> Applied | None:
    """Put defaults into a scenario that is being made. They do not count as given."""
    applied, values = None, {_SURPLUS: SURPLUS_PRICE_PER_MWH}
    if scenario.costs:
        chosen = cost_sets.load(scenario.costs)
        currency = scenario.currency if scenario.given("currency") else None
        basis = chosen.basis(scenario.start_year, scenario.outlook, currency, scenario.price_year)
        vars(scenario).update(
            outlook=basis.outlook, currency=basis.currency, price_year=basis.price_year
        )
        applied = _apply(chosen, scenario.electrolyser.technology, basis)
        values = applied.values
    elif scenario.outlook:
        raise InputError(f"outlook = {scenario.outlook!r} needs a cost set: {how_to_choose()}")
    left_out: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        table, _, word = name.partition(".")
        section = getattr(scenario, table)
        wanted = name != _SURPLUS or scenario.sales.sells_surplus
        if section is not None and wanted and word not in section.model_fields_set:
            left_out.setdefault(table, {})[word] = value
    for table, words in left_out.items():
        section = vars(scenario)[table] = getattr(scenario, table).model_copy()
        vars(section).update(words)
    if applied:
        _refuse_gaps(scenario, applied)
    return applied


def default_costs(scenario: Sections) -> list[str]:
    """The costs and prices that bear on a plant and were left to their defaults."""
    idle = rules.unused_inputs(scenario)
    return [n for n in _PRICED if scenario[n] and not scenario.given(n) and n not in idle]


def describe(scenario: Sections, applied: Applied | None) -> str:
    """Where the costs that were left out come from; blank if none was."""
    if applied:
        return applied.sentence
    if not default_costs(scenario):
        return ""
    return f"Costs left out take defaults of 2020, in AUD. For current ones, {how_to_choose()}."


@lru_cache
def _apply(chosen: CostSet, technology: str, basis: Basis) -> Applied:
    entries = {at: entry for at, entry in chosen.entries.items() if at[1] in ("", technology)}
    values = {name: chosen.value(name, its, basis) for name, its in entries}
    borrowed = frozenset(name for (name, _), entry in entries.items() if entry.borrowed)
    years = range(chosen.own.year, chosen.last_year + 1)
    sentence = f"Keys left out are from {chosen.describe(basis)}."
    return Applied(chosen.name, values, borrowed, years, sentence)


def _refuse_gaps(scenario: Sections, applied: Applied) -> None:
    """A cost that a set lacks would be one of 2020, in Australian dollars."""
    if lacking := [name for name in _PRICED if name not in applied.values]:
        used = default_costs(scenario)
        if scenario.sales.sells_surplus and scenario[_SURPLUS] is None:
            used.append(_SURPLUS)
        if gaps := [name for name in lacking if name in used]:
            raise InputError(
                f"{applied.name} has no {', '.join(gaps)}: give each in the scenario or the set, "
                f'or borrow them with based_on = "{cost_sets.names()[0]}" at the top of the set'
            )


def how_to_choose() -> str:
    """The advice for a scenario that names no set."""
    first, *others = (f'"{name}"' for name in cost_sets.names())
    return f"put costs = {first} (or {', '.join(others)}) at the top of the scenario"
