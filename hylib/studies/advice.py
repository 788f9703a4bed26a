"""Warnings that a search's objective may not answer the owner's question.

In go a finished search and its optimum. Out come `DataWarning`s that name a better objective.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hylib.errors import DataWarning
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.incentives.payments import has_support
from hylib.studies.cases import is_whole
from hylib.studies.diagnostics import same
from hylib.studies.evolution import Columns
from hylib.studies.objectives import (
    AFTER_INCENTIVES,
    BREAK_EVEN,
    HYDROGEN_PRICE,
    LCOH,
    NPV,
    VS_BEST,
)
from hylib.studies.optimum import Optimum
from hylib.studies.search import Search

#: The neighbours of a design have one key moved by one of these shares of its range.
_STEPS = np.array([-1, -0.4, -0.15, -0.05, 0.05, 0.15, 0.4, 1])
#: Or they have every size in MW multiplied by one of these.
_SCALES = (1.1, 1.3, 2)
#: A neighbour is worth a warning if it gains more than this share of the NPV or the price.
_MATERIAL = 0.01


def objective_warnings(search: Search, best: Optimum) -> Iterator[DataWarning]:
    """Each way in which the objective has led to a design that the owner may not want."""
    if search.objective == VS_BEST:
        yield from _money_unclaimed(search, best)
    elif search.objective == NPV:
        yield from _power_plant_earns_more(best)
    elif search.objective in (LCOH, AFTER_INCENTIVES, "required_price_per_kg"):
        yield from _counts_power_profit(search, best)


def _money_unclaimed(search: Search, best: Optimum) -> Iterator[DataWarning]:
    """The default objective sees neither the price of hydrogen nor any incentive."""
    has_price = NPV in best.summary
    if not (has_price or has_support(Designs(best.scenario))):
        return
    columns = _with_neighbours(search, best)
    currency = best.scenario.currency
    if has_price:
        summary = search.summary(columns, {LCOH, NPV, *search.outcomes})
        worth = summary[NPV]
    else:
        summary = search.summary(columns, {LCOH, AFTER_INCENTIVES, *search.outcomes})
        with np.errstate(invalid="ignore"):  # a neighbour that never runs has no price
            support_per_kg = summary[LCOH] - summary[AFTER_INCENTIVES]
            worth = support_per_kg - summary[VS_BEST]

    is_allowed = np.isfinite(summary[LCOH]) & (search.shortfall(summary) == 0)
    gains = np.where(is_allowed, worth - worth[0], 0)
    row = int(gains.argmax())
    if not gains[row] > _MATERIAL * abs(worth[0]):
        return
    if has_price:
        gain = f"the NPV is {gains[row]:,.0f} {currency} higher"
        cure = 'use objective="npv"'
    else:
        gain = f"the price after incentives is {gains[row]:.2f} {currency}/kg lower"
        cure = f'give {HYDROGEN_PRICE} and use objective="npv"'
    changes = " and ".join(
        f"{name} = {column[row]:.5g}"
        for name, column in columns.items()
        if column[row] != column[0]
    )
    yield DataWarning(
        "the design with the least break-even price leaves money unclaimed: "
        f"with {changes}, {gain}. To size the plant for its owner, {cure}",
        code="money-unclaimed",
        key="objective",
    )


def _with_neighbours(search: Search, best: Optimum) -> Columns:
    """The best design, and then some within the bounds that differ from it.

    A larger electrolyser may pay only with more power, so the plant is also scaled as a whole.
    """
    bounds = search.box.bounds
    designs = [best.design]
    for name, (low, high) in bounds.items():
        if name != HYDROGEN_PRICE and name not in search.unused:  # such as the size of a credit
            values = best.design[name] + _STEPS * (high - low)
            designs += [best.design | {name: value} for value in values]
    sizes = {name: size for name, size in best.design.items() if name.endswith("_mw")}
    for factor in _SCALES:
        designs.append(best.design | {name: factor * size for name, size in sizes.items()})

    table = pd.DataFrame(designs, dtype=float)
    for name, (low, high) in bounds.items():
        table[name] = table[name].clip(low, high)
        if is_whole(name):
            table[name] = table[name].round()
    return {name: column.to_numpy() for name, column in table.drop_duplicates().items()}


def _power_plant_earns_more(best: Optimum) -> Iterator[DataWarning]:
    """The search must make some hydrogen, even at a price at which none is worth making."""
    price = best.scenario[HYDROGEN_PRICE]
    support_per_kg = best.summary[LCOH] - best.summary.get(AFTER_INCENTIVES, best.summary[LCOH])
    if price + support_per_kg < best.break_even_vs_best_per_kg:
        if best.best_power_plant.npv:
            alternative = "build the best power plant, with no electrolyser"
        else:
            alternative = "build nothing"
        yield DataWarning(
            f"at {HYDROGEN_PRICE} = {price:g}, even the best design does not break even: "
            f"before tax, it pays more to {alternative}",
            code="hydrogen-does-not-pay",
            key=HYDROGEN_PRICE,
        )


def _counts_power_profit(search: Search, best: Optimum) -> Iterator[DataWarning]:
    """A cost net of power sales can be lowered by selling more power, and making less hydrogen."""
    if not same(best.summary[BREAK_EVEN], best.summary[LCOH]):
        yield DataWarning(
            f"{search.objective} counts the profit that the farms would make anyway, so it favours "
            f'a small electrolyser on a large farm: use the default objective, or "npv"',
            code="objective-counts-power-profit",
            key="objective",
        )
