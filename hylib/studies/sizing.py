"""Size the electrolyser to its farms: for their peak, or for the curtailment that costs least.

The methods are those of Rezaei et al. (2024), sections 2.1 and 2.4.
"""

import numpy as np
import pandas as pd

from hylib.errors import InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.hourly import first_year
from hylib.plant.engine.model import Model
from hylib.plant.engine.performance import max_draw_mw
from hylib.plant.engine.series import conditions
from hylib.plant.scenario import Scenario
from hylib.studies.diagnostics import warn_once
from hylib.types import Numeric

_CAPACITY = "electrolyser.capacity_mw"


def size_for_peak(scenario: Scenario) -> Scenario:
    """The plant with the smallest electrolyser that can take its farms' highest output.

    That is the output after coupling loss, taken at the highest load allowed, overload included.
    """
    warn_once(conditions(scenario).warnings)
    return scenario.replace({_CAPACITY: _peak_size_mw(scenario)})


def _peak_size_mw(scenario: Scenario) -> float:
    """The farms' highest output, over the most that each MW of electrolyser can draw."""
    one_mw = Designs(scenario.replace({_CAPACITY: 1}))
    flows = first_year(one_mw, conditions(scenario))
    peak_mw = flows["generation_mw"].max() * (1 - scenario.supply.coupling_loss)
    if not peak_mw > 0:
        raise InputError("there is no peak to size for: give the plant a [solar] or [wind] farm")
    steady_load = scenario.electrolyser.max_load
    highest_load = one_mw.get("electrolyser.overload.max_load", steady_load)
    draw_mw = max_draw_mw(one_mw) * highest_load / steady_load
    return float(peak_mw / draw_mw)


def curtailment_curve(scenario: Scenario, shares: Numeric = None) -> pd.DataFrame:
    """The summary with each of `shares` shaved off the size for peak; by default 0 to 95%.

    The index is the share. The columns are `electrolyser.capacity_mw` and the summary keys.
    """
    shares = np.arange(96) / 100 if shares is None else np.ravel(shares).astype(float)
    outside = shares[~((shares >= 0) & (shares < 1))]
    if outside.size:
        raise InputError(f"a curtailment of {outside[0]:g} is not a fraction from 0 up to 1")
    sizes = {_CAPACITY: _peak_size_mw(scenario) * (1 - shares)}
    model = Model(Designs(scenario, sizes))
    warn_once(diagnose(model))
    return pd.DataFrame(sizes | model.summary(), index=pd.Index(shares, name="curtailment"))


def size_for_curtailment(scenario: Scenario, shares: Numeric = None) -> Scenario:
    """The plant with the electrolyser that gives the least LCOH on its `curtailment_curve`."""
    curve = curtailment_curve(scenario, shares)
    cheapest = curve.iloc[curve["lcoh_per_kg"].argmin()]
    return scenario.replace({_CAPACITY: float(cheapest[_CAPACITY])})
