"""Choose each design's optimal dispatch: the price of a kg, and whether the rule does better.

A plan spreads stack wear over the hours, and may need repair, so the rule can beat it. Both are
costed in full, and each design takes the better. In go a block of designs and their series. Out
come the block's `Trading` terms, and its operation on those terms. Prices have the shape
(designs, 1).
"""

from collections.abc import Callable

import numpy as np

from hylib.lcoh import ratio
from hylib.plant.engine.capital_costs import capital_costs
from hylib.plant.engine.costed import Costed
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.first_guess import first_guess
from hylib.plant.engine.operation import operate
from hylib.plant.engine.optimal.planner import Trading
from hylib.plant.engine.power_only import PowerOnly
from hylib.plant.engine.running_costs import charges, marginal_costs
from hylib.plant.engine.series import Conditions
from hylib.types import Array, Numeric

#: The price that the dispatch assumes is within this share of the one that results. That one is at
#: its least there, so its own error is about the square of this.
_TOLERANCE = 2e-3
_MOST_ROUNDS = 30


def best_dispatch(
    designs: Designs, conditions: Conditions, power_only: PowerOnly
) -> tuple[Trading, Costed]:
    """The terms on which each design does best, and its costed operation on them."""
    marginal = marginal_costs(designs, charges(designs, capital_costs(designs)))
    terms = Trading(price_per_kg=0.0, marginal=marginal, by_rule=False, made={})

    def run(trading: Trading | None) -> Costed:
        return Costed(designs, conditions, operate(designs, conditions, trading))

    def run_at(price: Numeric) -> Costed:
        return run(terms._replace(price_per_kg=price))

    rule = run(None)
    price = designs["sales.hydrogen_price_per_kg"]
    if designs.scenario.offtake:
        price = marginal.per_kg  # a price plays no part, so a kg is given no value of its own
        plan = run_at(price)
        by_rule = _serves_better(rule, plan)
    elif price is not None:
        plan = run_at(price)
        by_rule = _is_less(_loss(rule, price), _loss(plan, price))
    else:

        def break_even(costed: Costed) -> Array:
            return costed.per_kg(_cost(costed) + power_only.profit)

        guess = first_guess(rule, terms, power_only)
        price, plan = _fixed_point(run_at, break_even, guess, break_even(rule))
        by_rule = _is_less(break_even(rule), break_even(plan))

    terms = terms._replace(price_per_kg=price, by_rule=by_rule)
    return terms, run(terms) if by_rule.any() else plan


def _fixed_point(
    run_at: Callable[[Array], Costed],
    break_even: Callable[[Costed], Array],
    price: Array,
    fallback: Array,
) -> tuple[Array, Costed]:
    """Dinkelbach's method: dispatch at a price, take the break-even price that results, and repeat.

    Whole stacks make that price jump, so each design keeps the round in which it was least. A
    design that has not yet run at any price tries `fallback`.
    """
    best_price = price
    least = np.full(price.shape, np.inf)
    for _ in range(_MOST_ROUNDS):
        last_price = price
        plan = run_at(price)
        found = break_even(plan)
        best_price = np.where(found < least, price, best_price)
        least = np.minimum(found, least)
        target = np.where(least < np.inf, least, fallback)
        is_far = (target < np.inf) & (np.abs(target - price) > _TOLERANCE * np.abs(target))
        if not is_far.any():
            break
        price = np.where(is_far, target, price)
    if not np.array_equal(best_price, last_price):
        plan = run_at(best_price)
    return best_price, plan


def _cost(costed: Costed) -> Array:
    return np.broadcast_to(costed.costs.total, (costed.designs.size, 1))


def _loss(costed: Costed, price: Numeric) -> Array:
    """Present costs less present sales of hydrogen."""
    return _cost(costed) - price * costed.present_kg


def _serves_better(one: Costed, other: Costed) -> Array:
    """Whether the first delivers more or, if both deliver the same, costs less."""
    more = ratio(one.present_kg - other.present_kg, one.present(one.annual["demand_kg"]))
    return np.where(np.abs(more) > 1e-9, more > 0, _is_less(_cost(one), _cost(other)))


def _is_less(first: Array, second: Array) -> Array:
    """Whether the first is less by more than rounding."""
    return (first < second) & ~np.isclose(first, second, rtol=1e-9, atol=0)
