"""Choose each design's optimal dispatch, as the best of a few that are costed in full.

A plan is the best there is for the value of a kg that it is given. But it spreads stack wear over
the hours and may need repair, so the rule can beat it. Nor does it know whether its purchases lose
a scheme's credit. So the candidates are:

1. The plan that ignores credits.
2. The rule.
3. With credits, the plan that adds them to the value of a kg within their term.
4. With a scheme's credit, the same plan, but buying nothing within the scheme's term.
5. With both kinds of credit, the plan that counts only the user's own, as the other may be lost.
6. If the best of those pays nothing into a reserve for stacks, the same plan with wear left free.

In go a block of designs and their series. Out come the block's `Trading` terms, and its operation
on those terms. Prices have the shape (designs, 1).
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hylib.lcoh import ratio
from hylib.plant.engine.capital_costs import capital_costs
from hylib.plant.engine.costed import Costed
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.first_guess import first_guess
from hylib.plant.engine.incentives import payments
from hylib.plant.engine.operation import operate
from hylib.plant.engine.optimal.planner import Trading
from hylib.plant.engine.power_only import PowerOnly
from hylib.plant.engine.running_costs import Driver, charges, marginal_costs
from hylib.plant.engine.series import Conditions
from hylib.plant.engine.years import present_value
from hylib.types import Array, Numeric

#: The price that the dispatch assumes is within this share of the one that results. That one is at
#: its least there, so its own error is about the square of this.
_TOLERANCE = 2e-3
_MOST_ROUNDS = 30


class _Candidate(NamedTuple):
    terms: Trading
    costed: Costed


def best_dispatch(
    designs: Designs,
    conditions: Conditions,
    power_only: PowerOnly,
    forgone_profit: Numeric | None = None,
    exact: bool = True,
) -> tuple[Trading, Costed]:
    """The terms on which each design does best, and its costed operation on them.

    With no offtake and no price, a kg is worth its break-even price. That price covers
    `forgone_profit`, which by default is the profit of the design's own power-only plant.
    """
    marginal = marginal_costs(designs, charges(designs, capital_costs(designs)))
    ignoring_credits = Trading(marginal, made={}, exact=exact)
    counting_credits = _terms_with_credits(designs, ignoring_credits)

    def run(terms: Trading) -> _Candidate:
        return _Candidate(terms, Costed(designs, conditions, operate(designs, conditions, terms)))

    rule = Costed(designs, conditions, operate(designs, conditions))
    price = designs["sales.hydrogen_price_per_kg"]
    loss: Callable[[Costed], Array]
    if designs.scenario.offtake or price is not None:
        if designs.scenario.offtake:
            price = marginal.per_kg  # a price plays no part, so a kg is given no value of its own
            loss = _cost_after_credits
        else:
            loss = partial(_owners_loss if counting_credits else _loss_before_tax, price=price)
        all_terms = [ignoring_credits, *counting_credits]
        plans = [run(terms._replace(price_per_kg=price)) for terms in all_terms]
    else:
        forgone = power_only.profit if forgone_profit is None else forgone_profit
        before_credits = partial(_break_even, cost=_cost, forgone=forgone)
        loss = partial(_break_even, cost=_cost_after_credits, forgone=forgone)
        guess = first_guess(rule, ignoring_credits, power_only, forgone)
        start = ignoring_credits._replace(price_per_kg=guess)
        plans = [_fixed_point(run, before_credits, start, before_credits(rule))]
        price = plans[0].terms.price_per_kg
        for terms in counting_credits:
            mean_credit = rule.present(terms.credit_per_kg) / rule.present(1.0)
            start = terms._replace(price_per_kg=price - mean_credit)
            plans.append(_fixed_point(run, loss, start, price))

    def better_of(best: _Candidate, other: _Candidate) -> _Candidate:
        is_better = _does_better(other.costed, best.costed, loss)
        return run(_mix(is_better, other.terms, best.terms)) if is_better.any() else best

    best = plans[0]
    by_rule = _Candidate(best.terms._replace(by_rule=True), rule)
    for other in (by_rule, *plans[1:]):
        best = better_of(best, other)
    with_free_wear = _terms_with_free_wear(best) if exact else None
    return better_of(best, run(with_free_wear)) if with_free_wear else best


def _terms_with_credits(designs: Designs, terms: Trading) -> list[Trading]:
    """The terms of candidates 3 to 5, where they differ from the first."""
    if not designs.scenario.incentive:
        return []
    scheme_credit = payments.top_scheme_credit_per_kg(designs) * designs.alive
    own_credit = payments.own_credit_per_kg(designs) * designs.alive
    if designs.scenario.offtake:  # it sets how much is made, so only the purchases can change
        return [terms._replace(may_buy=scheme_credit == 0)] if np.any(scheme_credit) else []

    def counting(credit: Numeric) -> Trading:
        if not terms.exact:  # with one credit for the whole term, its years can share a plan
            in_term = credit > 0
            mean_credit = ratio(present_value(designs, credit), present_value(designs, in_term))
            credit = in_term * mean_credit
        return terms._replace(credit_per_kg=credit)

    found = []
    if np.any(scheme_credit):
        all_credits = counting(scheme_credit + own_credit)
        found.append(all_credits)
        found.append(all_credits._replace(may_buy=scheme_credit == 0))
    if np.any(own_credit):
        found.append(counting(own_credit))
    return found


def _terms_with_free_wear(best: _Candidate) -> Trading | None:
    """The terms of candidate 6, if any design has been sparing a stack that outlasts the plant."""
    designs = best.costed.designs
    if designs["finance.replacements"] != "reserve":
        return None
    marginal = best.terms.marginal
    is_sparing = (best.costed.costs.present["stack_replacement"] == 0) & (marginal.per_hour > 0)
    if not np.any(is_sparing):
        return None
    all_charges = charges(designs, capital_costs(designs))
    but_for_stacks = [charge for charge in all_charges if charge.driver is not Driver.STACK]
    free_wear = best.terms._replace(marginal=marginal_costs(designs, but_for_stacks), by_rule=False)
    return _mix(is_sparing, free_wear, best.terms)


def _fixed_point(
    run: Callable[[Trading], _Candidate],
    break_even: Callable[[Costed], Array],
    terms: Trading,
    fallback: Array,
) -> _Candidate:
    """Dinkelbach's method: dispatch at a price, take the break-even price that results, and repeat.

    It starts from the price of `terms`. Whole stacks make the break-even price jump, so each design
    keeps the round in which that was least. A design that has not yet run tries `fallback`.
    """
    price = terms.price_per_kg
    best_price = price
    least = np.full(price.shape, np.inf)
    for _ in range(_MOST_ROUNDS):
        plan = run(terms._replace(price_per_kg=price))
        found = break_even(plan.costed)
        best_price = np.where(found < least, price, best_price)
        least = np.minimum(found, least)
        target = np.where(least < np.inf, least, fallback)
        is_far = (target < np.inf) & (np.abs(target - price) > _TOLERANCE * np.abs(target))
        if not is_far.any():
            break
        price = np.where(is_far, target, price)
    if np.array_equal(best_price, plan.terms.price_per_kg):
        return plan
    return run(terms._replace(price_per_kg=best_price))


def _mix(chosen: Array, one: Trading, other: Trading) -> Trading:
    """The terms of `one` for the chosen designs, and of `other` for the rest."""
    per_hour = np.where(chosen, one.marginal.per_hour, other.marginal.per_hour)
    return other._replace(
        marginal=other.marginal._replace(per_hour=per_hour),
        price_per_kg=np.where(chosen, one.price_per_kg, other.price_per_kg),
        credit_per_kg=np.where(chosen, one.credit_per_kg, other.credit_per_kg),
        may_buy=np.where(chosen, one.may_buy, other.may_buy),
        by_rule=np.where(chosen, one.by_rule, other.by_rule),
    )


def _does_better(one: Costed, other: Costed, loss: Callable[[Costed], Array]) -> Array:
    """Whether the first has the smaller loss. But with an offtake, delivering more comes first."""
    loses_less = _is_less(loss(one), loss(other))
    if not one.designs.scenario.offtake:
        return loses_less
    more = ratio(one.present_kg - other.present_kg, one.present(one.annual["demand_kg"]))
    return np.where(np.abs(more) > 1e-9, more > 0, loses_less)


def _cost(costed: Costed) -> Array:
    return np.broadcast_to(costed.costs.total, (costed.designs.size, 1))


def _cost_after_credits(costed: Costed) -> Array:
    return _cost(costed) - costed.present(costed.credits)


def _break_even(costed: Costed, cost: Callable[[Costed], Array], forgone: Numeric) -> Array:
    return costed.per_kg(cost(costed) + forgone)


def _loss_before_tax(costed: Costed, price: Numeric) -> Array:
    return _cost(costed) - price * costed.present_kg


def _owners_loss(costed: Costed, price: Numeric) -> Array:
    """Credits are not taxed, so they are weighed against other income after tax."""
    return -costed.cash_flow.npv(price)


def _is_less(first: Array, second: Array) -> Array:
    """Whether the first is less by more than rounding."""
    return (first < second) & ~np.isclose(first, second, rtol=1e-9, atol=0)
