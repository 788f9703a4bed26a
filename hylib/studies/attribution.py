"""Share a change in cost among its causes."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb


def shapley(value: Callable[[frozenset[str]], float], causes: Sequence[str]) -> dict[str, float]:
    """Each cause's share of the change from `value` of none of them to `value` of all.

    `value` is given the causes that have been switched. A share is the change that switching one
    cause makes, averaged over every order of switching (Shapley, 1953). The shares sum to the
    whole change, and take 2^n evaluations.
    """
    count = len(causes)
    values = {}
    for size in range(count + 1):
        for switched in map(frozenset, combinations(causes, size)):
            values[switched] = value(switched)

    def share(cause: str) -> float:
        return sum(
            (values[others | {cause}] - before) / (count * comb(count - 1, len(others)))
            for others, before in values.items()
            if cause not in others
        )

    return {cause: share(cause) for cause in causes}
