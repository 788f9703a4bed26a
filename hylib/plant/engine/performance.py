"""What an electrolyser draws and yields: at nominal load, and over its load range.

In goes a block of designs. Out come numbers or columns of shape (designs, 1), and tables for the
kernel. SEC is the specific energy consumption, in kWh of electricity for each kg of hydrogen.
"""

from functools import lru_cache

import numpy as np

from hylib.electrolyser import (
    HEATING_VALUE_KWH_PER_KG,
    hydrogen_kg,
    mainz_efficiency,
    quadratic_sec,
)
from hylib.errors import InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.scenario.equipment import LOWEST_SEC, MAX_LOAD, PartLoad
from hylib.types import Array, Numeric

_POINTS_PER_UNIT = 4000
_LEAST_AT_NOMINAL = 0.9  # no relative SEC is under this at nominal load, and most efficiencies are
_GRID = np.arange(MAX_LOAD * _POINTS_PER_UNIT + 1) / _POINTS_PER_UNIT


def nominal_sec(designs: Designs) -> Numeric:
    """The new system's electricity per kg at nominal load, in kWh."""
    sec = designs["electrolyser.sec_kwh_per_kg"]
    if designs["electrolyser.part_load.curve"]:
        heating_value = designs["electrolyser.part_load.heating_value"]
        year = designs["electrolyser.part_load.year"]
        improvement = designs["electrolyser.part_load.improvement_per_year"]
        sec = HEATING_VALUE_KWH_PER_KG[heating_value] / mainz_efficiency(1, year, improvement)
    return sec / designs["electrolyser.sec_correction"]


def compressor_share(designs: Designs) -> Numeric:
    """The compressor's draw for each unit of the electrolyser's."""
    if not designs.scenario.compression:
        return 0.0
    return designs["compression.energy_kwh_per_kg"] / nominal_sec(designs)


def rated_draw_mw(designs: Designs) -> Numeric:
    """What the electrolyser and compressor draw at nominal load."""
    return designs["electrolyser.capacity_mw"] * (1 + compressor_share(designs))


def max_draw_mw(designs: Designs) -> Numeric:
    """The most that the electrolyser and compressor draw, short of overload."""
    return rated_draw_mw(designs) * designs["electrolyser.max_load"]


def kg_per_mwh(designs: Designs, stack_health: Numeric = 1.0) -> Numeric:
    """Hydrogen for each MWh that the electrolyser and compressor draw, at nominal load."""
    return hydrogen_kg(stack_health / (1 + compressor_share(designs)), nominal_sec(designs))


def peak_kg_per_hour(designs: Designs) -> Numeric:
    """The most that the new electrolyser can make, at any load that it may run at."""
    section = designs.scenario.electrolyser
    peak = designs["electrolyser.max_load"]
    if section.overload:
        may_overload = designs["electrolyser.overload.max_share"] > 0
        peak = np.where(may_overload, designs["electrolyser.overload.max_load"], peak)
    if section.part_load:
        loads, outputs, _ = curve_tables(section.part_load)
        peak = np.interp(peak, loads, np.maximum.accumulate(outputs))
    return hydrogen_kg(designs["electrolyser.capacity_mw"] * peak, nominal_sec(designs))


@lru_cache(maxsize=16)
def curve_tables(curve: PartLoad | None) -> Array:
    """Three rows: an even grid, the output at that load, and the load for that output.

    All are fractions of nominal, and the rows are empty for a fixed SEC. The last row is the
    highest load up to which output stays within the grid's value, so that a nearly full store can
    hold the electrolyser back.
    """
    if curve is None:
        return np.empty((3, 0))
    if curve.points:
        _check_relative(curve.points, curve.at_nominal)
        output = _GRID / np.maximum(quadratic_sec(curve.points, _GRID), LOWEST_SEC)
    else:
        output = _GRID * mainz_efficiency(_GRID) / mainz_efficiency(1)
    load_for_output = np.interp(_GRID, np.maximum.accumulate(output), _GRID)
    return np.stack([_GRID, output, load_for_output])


def _check_relative(points: tuple[tuple[float, float], ...], nominal: float) -> None:
    """Refuse efficiencies typed where relative SEC is wanted."""
    if nominal < _LEAST_AT_NOMINAL:
        converted = [[load, round(nominal / value, 3)] for load, value in points]
        raise InputError(
            f"electrolyser.part_load.points give {nominal:.2f} at load 1, where SEC relative to "
            "nominal is 1. If they are efficiencies, divide the one at load 1 by each: "
            f"points = {converted}; sec_kwh_per_kg is 33.33 (lower heating value) or 39.4 "
            f"(higher) over {nominal:.2f}"
        )
