"""Find the design with the least score, by an even scan and then differential evolution.

This module knows nothing of plants. In go a `Box` of bounds, and a `Score`: a function from the
columns of some designs to a number for each, of which less is better. Out come designs. Stack
replacements put steps in a plant's cost, so the method is global and uses no gradients.
"""

from collections.abc import Callable, Collection, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

import numpy as np

from hylib.errors import InputError
from hylib.plant.engine.designs import numeric_column
from hylib.studies.cases import is_whole
from hylib.studies.diagnostics import same
from hylib.types import Array

Bounds = Mapping[str, tuple[float, float]]
#: A value for each varied key.
Design = dict[str, float]
#: Many designs: for each varied key, an array with a value for each design.
Columns = dict[str, Array]
Score = Callable[[Mapping[str, Any]], Array]

_MOST_GENERATIONS = 500
#: Rounding a design may add this share to its score.
ROUNDING = 2e-5


class Effort(NamedTuple):
    """How hard a search tries."""

    #: The number of designs in the first, even look at the whole box.
    scan: int
    #: The number of designs in each generation.
    population: int
    #: The search ends when the population's scores spread by less than this share of their mean.
    tolerance: float
    #: The search reaches this share of a range past each bound, so that it can land on one.
    margin: float
    #: Whether the best design is then refined by `descend`.
    descends: bool = False


class Box:
    """The bounds of each varied key. A *point* gives each key as a share of its range."""

    def __init__(self, bounds: Mapping[str, Any]) -> None:
        self.bounds: dict[str, Array] = {}
        for written, ends in bounds.items():
            name, column = numeric_column(written, ends)
            if column.size != 2 or column[0] > column[1]:
                raise InputError(f"{name} needs bounds (low, high), the lower first, not {ends!r}")
            self.bounds[name] = column

    def designs(self, points: Array) -> Columns:
        """The designs at some points, which have a row each. Past a bound, a key stays on it."""
        columns = {}
        for (name, ends), shares in zip(self.bounds.items(), points.T, strict=True):
            values = np.interp(shares, (0, 1), ends)
            columns[name] = np.round(values) if is_whole(name) else values
        return columns


def scan(box: Box, score: Score, effort: Effort, rng: np.random.Generator) -> Array:
    """Points that cover the box evenly, with the best first."""
    from scipy.stats import qmc

    low = -effort.margin
    high = 1 + effort.margin
    points = low + (high - low) * qmc.Sobol(len(box.bounds), rng=rng).random(effort.scan)
    return points[np.argsort(score(box.designs(points)), kind="stable")]


def evolve(box: Box, score: Score, start: Array, effort: Effort, rng: np.random.Generator) -> Array:
    """The last generation's points, with the best first. Each generation is scored as one block."""
    from scipy.optimize import differential_evolution

    found = differential_evolution(
        lambda points: score(box.designs(points.T)),
        [(-effort.margin, 1 + effort.margin)] * len(box.bounds),
        init=start[: effort.population],
        strategy="randtobest1bin",
        recombination=0.9,
        maxiter=_MOST_GENERATIONS,
        tol=effort.tolerance,
        polish=False,
        updating="deferred",
        vectorized=True,
        rng=rng,
    )
    return found.population[np.argsort(found.population_energies)]


def descend(box: Box, score: Score, start: Array) -> Array:
    """The best point near `start`, found by fitting quadratics to the score (SciPy's COBYQA).

    Where the score is smooth, this takes far fewer designs than more generations would.
    """
    from scipy.optimize import minimize

    found = minimize(
        lambda point: score(box.designs(point[None]))[0],
        np.clip(start, 0, 1),
        method="COBYQA",
        bounds=[(0, 1)] * len(start),
        options={"initial_tr_radius": 0.1, "final_tr_radius": 3e-3},
    )
    return found.x


def best_of(columns: Columns, score: Score) -> tuple[Design, float]:
    """The best of some designs, and its score."""
    scores = score(columns)
    best = scores.argmin()
    return {name: float(values[best]) for name, values in columns.items()}, scores[best]


def round_design(
    design: Design, its_score: float, box: Box, score: Score, preferred: Design
) -> Design:
    """Give each key in turn the plainest value that does as well, so that it can be printed.

    The plainest values are the key's `preferred` one, if it has one, and its bounds. Then come
    roundings to five figures or more. Each is scored, because it could cross a step in the cost.
    """
    design = dict(design)
    allowed = its_score + ROUNDING * abs(its_score)
    for name, (low, high) in box.bounds.items():
        if design[name] == low and name not in preferred:
            continue
        # With the bounds tried first, a battery of no hours is also one of no megawatts.
        plain = [preferred[name], low, high] if name in preferred else [low, high]
        for figures in range(5, 16):
            rounded = [value for value in _roundings(design[name], figures) if low <= value <= high]
            scores = _scores_with(design, name, {*plain, *rounded}, score)
            good = [v for v in plain if scores[v] <= its_score or same(scores[v], its_score)]
            good += [v for v in sorted(rounded, key=scores.__getitem__) if scores[v] <= allowed]
            if good:
                design[name] = float(good[0])
                its_score = scores[good[0]]
                break
            plain = []
    return design


def _roundings(value: float, figures: int) -> list[float]:
    """A value rounded down, and rounded up, to some significant figures."""
    ways = (Context(figures, ROUND_FLOOR), Context(figures, ROUND_CEILING))
    return [float(way.create_decimal(repr(value))) for way in ways]


def _scores_with(
    design: Design, name: str, values: Collection[float], score: Score
) -> dict[float, float]:
    """A design's score with one key at each of some values."""
    if not values:
        return {}
    columns = {key: [value] * len(values) for key, value in design.items()}
    columns[name] = list(values)
    return dict(zip(values, score(columns), strict=True))
