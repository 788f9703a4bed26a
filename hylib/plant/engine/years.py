"""Sums and means over the weather years and the operating years of a block of designs.

A flow is a number, or an array whose last axes are (designs, operating years). One that is the same
in every operating year may have a last axis of length 1, and is then never spread out, to save
time. Each sum over the life has the shape (designs, 1).
"""

import numpy as np

from hylib.plant.engine.designs import Designs
from hylib.types import Array, Numeric


def by_operating_year(designs: Designs, flow: Numeric) -> Numeric:
    """A flow without its axis of weather years: their mean, or each of them in its turn."""
    if np.ndim(flow) < 3:
        return flow
    weather_years, _, operating_years = flow.shape
    if weather_years == 1:
        return flow[0]
    if designs["series_years"] == "mean":
        return flow.mean(axis=0)
    year = np.arange(designs.years.size)
    return flow[year % weather_years, :, year % operating_years].T


def present_value(designs: Designs, flow: Numeric) -> Numeric:
    """The value in year 0 of a flow at the end of each operating year."""
    return weighted_sum(flow, designs.discount_factors)


def lifetime_mean(designs: Designs, flow: Numeric) -> Numeric:
    """A flow's mean over the operating years of each design's life."""
    if _is_steady(flow):
        return flow
    return weighted_sum(flow, designs.alive) / designs["finance.life_years"]


def weighted_sum(flow: Numeric, weights: Array) -> Numeric:
    """A flow's sum over the operating years, with a weight for each."""
    if _is_steady(flow):
        return flow * weights.sum(axis=-1, keepdims=True)
    return (flow * weights).sum(axis=-1, keepdims=True)


def _is_steady(flow: Numeric) -> bool:
    return np.ndim(flow) == 0 or np.shape(flow)[-1] == 1
