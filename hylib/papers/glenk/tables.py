"""The paper's results, as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hylib.inputs.learning import TECHNOLOGIES
from hylib.learning import LearningCurve, fit_learning_curve
from hylib.papers.glenk import model
from hylib.papers.glenk.model import GROWTH, SCENARIOS, Case
from hylib.types import Array

QUANTITIES = ("price", "energy")
#: The changes of section 5, as factors on the mean and the volatility of the wholesale price.
MILDER = {"mean_factor": 0.75, "volatility_factor": 1.25}
CHEAP = {"mean_factor": 0.5, "volatility_factor": 1.5}
DEAR = {"mean_factor": 1.5, "volatility_factor": 0.5}
Curves = Mapping[tuple[str, str], LearningCurve]


def curves(base: Case, **options: Any) -> Curves:
    """The six fits, by quantity and technology. `options` go to `fit_learning_curve`."""
    return {
        (quantity, technology): fit_learning_curve(
            model.observations(base.replace(technology=technology), quantity), **options
        )
        for quantity in QUANTITIES
        for technology in TECHNOLOGIES
    }


def regressions(base: Case, **options: Any) -> pd.DataFrame:
    """The statistics of `curves`."""
    fits = curves(base, **options)
    rows = {key: fit.summary() | {"margin": _margin(fit)} for key, fit in fits.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def _margin(curve: LearningCurve) -> float:
    """The paper's ± is the lower side of the 95% interval."""
    return curve.factor - curve.factor_interval()[0]


def fitted(fits: Curves) -> pd.DataFrame:
    """Each observation beside its curve, and the curve's 95% bands there."""
    tables = {}
    for key, curve in fits.items():
        seen = curve.observations.sort_values("capacity")
        low, high = curve.band(seen["capacity"], kind="prediction")
        tables[key] = seen.assign(
            **_along(curve, seen["capacity"]),
            prediction_low=low,
            prediction_high=high,
            factor=curve.factor,
            margin=_margin(curve),
        )
    return _stacked(tables)


def paths() -> dict[str, pd.DataFrame]:
    """Cumulative MW by year and technology, under each growth scenario's name."""
    return {GROWTH[growth]: model.path(growth) for growth in SCENARIOS}


def projected(fits: Curves, built: Mapping[str, pd.DataFrame], since: int = 2010) -> pd.DataFrame:
    """The observations from a year on, and each curve along each path of cumulative MW."""
    tables = {}
    history = model.history()
    for (quantity, technology), curve in fits.items():
        parts = [curve.observations[["year", "capacity", "cost"]]]
        for growth, path in built.items():
            mw = path[technology].combine_first(history[technology]).dropna()
            parts.append(mw.reset_index(name="capacity").assign(growth=growth, **_along(curve, mw)))
        table = pd.concat(parts)
        tables[quantity, technology] = table[table["year"] >= since]
    return _stacked(tables)


def _along(curve: LearningCurve, mw: pd.Series) -> dict[str, Array]:
    return dict(zip(("fit", "low", "high"), (curve.predict(mw), *curve.band(mw)), strict=True))


def _stacked(tables: Mapping[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(tables, names=["quantity", "technology", None]).droplevel(2).reset_index()
    return table.rename(columns={"cost": "observed", "capacity": "capacity_mw"})


def robustness(base: Case) -> pd.DataFrame:
    """The factor and its margin, in per cent, under the paper's other specifications."""
    fits = {
        "Per doubling, all years": regressions(base),
        "Per doubling, 2010–2020": regressions(base, years=(2010, 2020)),
        "Per doubling, with a time trend": regressions(base, covariates=["year"]),
        "Per year": regressions(base, by="year"),
    }
    return pd.concat({name: 100 * fit[["factor", "margin"]] for name, fit in fits.items()}, axis=1)


def table1() -> pd.DataFrame:
    """Cumulative MW in 2030, by growth scenario."""
    table = pd.DataFrame(
        {t: {GROWTH[g]: model.capacity(t, g).iloc[-1] for g in GROWTH} for t in TECHNOLOGIES}
    )
    return table.assign(total=table.sum(axis=1))


def growth_rates() -> pd.DataFrame:
    """The steady yearly growth from 2020 that reaches Table 1, in per cent."""
    built = model.history().iloc[-1]
    return 100 * ((table1()[built.index] / built) ** (1 / 10) - 1)


def costs(base: Case, growths: tuple[str, ...] = SCENARIOS) -> pd.DataFrame:
    """The inputs and the break-even result of each technology under each growth scenario."""
    prices = model.buying_prices(base, model.wholesale_prices())
    rows = {
        key: case.model_dump(include={"capex_per_kw", "sec_kwh_per_kg"})
        | model.solve(case, prices)._asdict()
        for key, case in model.nine(base, growths).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def early_points(base: Case) -> pd.DataFrame:
    """Alkaline energy use and LCOH, with and without the two calibrated observations."""
    variants = {"As run": base, "Plotted points only": base.replace(early_alkaline_kwh_per_kg=None)}
    shown = ["sec_kwh_per_kg", "lcoh_per_kg"]
    return pd.concat({k: costs(v).loc["alkaline", shown] for k, v in variants.items()}, axis=1)


def price_surface(case: Case, factors: Array) -> Array:
    """The LCOH with each of `factors` on volatility (rows) and on the mean price (columns)."""
    return (
        _surface(model.settled(case), factors)["lcoh_per_kg"].to_numpy().reshape(len(factors), -1)
    )


def surfaces(base: Case, growths: tuple[str, ...]) -> pd.DataFrame:
    """Each technology's LCOH as the mean and the volatility of the price move by up to half."""
    found = {
        k: _surface(v, np.linspace(0.5, 1.5, 11)) for k, v in model.nine(base, growths).items()
    }
    return pd.concat(found).droplevel(2).rename(index=GROWTH)


def _surface(case: Case, factors: Array) -> pd.DataFrame:
    wholesale = model.wholesale_prices()
    return case.sweep(
        lambda each: {"lcoh_per_kg": model.lcoh(each, model.buying_prices(each, wholesale))},
        volatility_factor=factors,
        mean_factor=factors,
    )


def price_effects(base: Case) -> pd.DataFrame:
    """The change in each LCOH, in per cent, at the two corners of Figure 4 that the text quotes."""
    corners = {"Mean −50%, volatility +50%": CHEAP, "Mean +50%, volatility −50%": DEAR}
    moved = {name: costs(base.replace(**shape))["lcoh_per_kg"] for name, shape in corners.items()}
    return 100 * (pd.DataFrame(moved).div(costs(base)["lcoh_per_kg"], axis=0) - 1)


def credits(base: Case) -> pd.DataFrame:
    """The nominal credit that meets the target, and the carbon intensity that earns it."""
    needed = pd.Series({key: model.credit_needed(case) for key, case in model.nine(base).items()})
    needed.loc["all", "mean"] = needed.mean()
    return pd.DataFrame({"credit_per_kg": needed, "kg_co2": needed.map(model.intensity_allowed)})


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """One of these tables, with words and units in place of names."""
    return table.rename(index=GROWTH, columns=_HEADINGS)


_HEADINGS = {
    "capex_per_kw": "Price (US$/kW)",
    "sec_kwh_per_kg": "Energy use (kWh/kg)",
    "lcoh_per_kg": "LCOH (US$/kg)",
    "strike_price_per_mwh": "Strike price (US$/MWh)",
    "utilisation": "Utilisation",
    "variable_per_kg": "Variable (US$/kg)",
    "fixed_per_kg": "Fixed (US$/kg)",
    "capital_per_kg": "Capital (US$/kg)",
    "credit_per_kg": "Credit needed (US$/kg)",
    "kg_co2": "Limit (kg CO₂/kg)",
}
