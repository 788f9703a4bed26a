"""The cheapest way to run one store, when each step's cost depends only on the change in level.

In go each step's `Options`. Out come the store's levels. The store may be a battery or a tank.

The costs are convex and piecewise linear, so each step is a few *pieces*: stretches of change, each
with a length and a cost per unit. The value of what is in store is then concave and piecewise
linear too. It is kept as a *value list*: the first units in store, and what each is worth, then the
next units, and so on down. One pass back through the steps keeps that list up to date, and notes
the level up to which each piece is worth taking. One pass forward then takes the pieces. Both are
exact.
"""

from typing import NamedTuple

import numpy as np
from numba import uint32

from hylib.plant.engine.compiled import compiled
from hylib.types import Array

_GRAIN = 2.0**-24  # unit costs are rounded to this, so that those equal but for rounding are a tie
_TINY = 1e-10  # the least change that makes a piece
# Positions are unsigned, which spares each look-up a test for counting from the end.
_POSITIONS = ("t", "option", "piece", "count", "previous", "first", "last", "position", "later")
_compiled = compiled(locals=dict.fromkeys(_POSITIONS, uint32))


class Options(NamedTuple):
    """Changes of level, rising within each step, and the cost of each.

    Those of step t are at `starts[t]:starts[t + 1]`. The first is at most 0, the last at least 0.
    Any but the first is passed over if its cost is infinite or its change does not rise.
    """

    starts: np.ndarray
    change: Array
    cost: Array


@_compiled
def cheapest(options: Options, capacity: float, cyclic: bool) -> tuple[Array, float]:
    """The level before each step and after the last, and the cost, on the options' convex hulls.

    The store starts empty, or if it is `cyclic` ends as it began. A best cycle is empty at some
    step, so the middle one of three laps that start and end empty is a best cycle. Ties go to
    lower levels.
    """
    starts, change, cost = options
    first_pieces, unit_cost, length = _convex_pieces(starts, change, cost)
    least_change = change[starts[:-1]]
    targets = _target_levels(first_pieces, unit_cost, length, least_change, capacity, cyclic)

    levels = np.zeros(len(starts))
    level = 0.0
    total = 0.0
    for lap in range(2 if cyclic else 1):
        levels[0] = level
        total = 0.0
        for t in range(len(least_change)):
            # Start from the step's least change, and add each piece as far as its target.
            level += least_change[t]
            total += cost[starts[t]]
            for piece in range(first_pieces[t], first_pieces[t + 1]):
                taken = min(max(targets[lap, piece] - level, 0.0), length[piece])
                level += taken
                total += taken * unit_cost[piece]
            level = min(max(level, 0.0), capacity)
            levels[t + 1] = level
    return levels, total


@_compiled
def _convex_pieces(
    starts: np.ndarray, change: Array, cost: Array
) -> tuple[np.ndarray, Array, Array]:
    """Each step's lower convex hull: where its pieces begin, and their unit costs and lengths."""
    first_pieces = np.zeros_like(starts)
    unit_cost = np.empty(len(cost))
    length = np.empty(len(cost))
    count = 0
    for t in range(len(starts) - 1):
        previous = starts[t]
        for option in range(starts[t] + 1, starts[t + 1]):
            if cost[option] == np.inf or change[option] <= change[previous] + _TINY:
                continue
            run = change[option] - change[previous]
            rise = cost[option] - cost[previous]
            previous = option
            # A piece that is no dearer than the one before it is merged with that one.
            while count > first_pieces[t] and rise <= (unit_cost[count - 1] + _GRAIN) * run:
                count -= 1
                run += length[count]
                rise += unit_cost[count] * length[count]
            unit_cost[count] = np.rint(rise / run / _GRAIN) * _GRAIN
            length[count] = run
            count += 1
        first_pieces[t + 1] = count
    return first_pieces, unit_cost[:count], length[:count]


@_compiled
def _target_levels(
    first_pieces: np.ndarray,
    unit_cost: Array,
    length: Array,
    least_change: Array,
    capacity: float,
    cyclic: bool,
) -> Array:
    """For each lap and piece, the level up to which what is stored is worth more than it costs."""
    laps = 3 if cyclic else 1
    targets = np.empty((laps, len(unit_cost)))

    # The value list is at first:last, from the most valuable units. It creeps up these arrays.
    values = np.empty(laps * len(unit_cost) + 2)
    amounts = np.empty(laps * len(unit_cost) + 2)
    first = 0
    last = 1
    values[0] = -np.inf if cyclic else 0.0  # what is left at the end
    amounts[0] = capacity

    for lap in range(laps - 1, -1, -1):
        for t in range(len(least_change) - 1, -1, -1):
            # A unit that is in store before this step spares one of the step's pieces, so it is
            # worth that piece's cost. Merge the pieces into the list, the dearest first.
            position = first
            worth_more = 0.0
            merged = 0.0
            for piece in range(first_pieces[t + 1] - 1, first_pieces[t] - 1, -1):
                while position < last and values[position] > unit_cost[piece]:
                    worth_more += amounts[position]
                    position += 1
                targets[lap, piece] = worth_more - merged
                merged += length[piece]
                if position < last and values[position] == unit_cost[piece]:
                    amounts[position] += length[piece]
                else:
                    _insert(values, position, last, unit_cost[piece])
                    _insert(amounts, position, last, length[piece])
                    last += 1
            # Cut the list back to the store's size. At its head goes what the step could add to an
            # empty store, and at its tail what the step could take from a full one.
            first = _cut_head(amounts, first, last, merged + least_change[t])
            last = _cut_tail(amounts, first, last, -least_change[t])
    return targets


@_compiled
def _insert(items: Array, position: int, last: int, item: float) -> None:
    """Put an item at a position, and move those from there to `last` up by one."""
    for later in range(position, last + 1):
        items[later], item = item, items[later]


@_compiled
def _cut_head(amounts: Array, first: int, last: int, excess: float) -> int:
    """Take `excess` off the start of `amounts[first:last]`, and return the new `first`."""
    while last - first > 1 and amounts[first] <= excess:
        excess -= amounts[first]
        first += 1
    amounts[first] -= excess
    return first


@_compiled
def _cut_tail(amounts: Array, first: int, last: int, excess: float) -> int:
    """Take `excess` off the end of `amounts[first:last]`, and return the new `last`."""
    while last - first > 1 and amounts[last - 1] <= excess:
        last -= 1
        excess -= amounts[last]
    amounts[last - 1] -= excess
    return last
