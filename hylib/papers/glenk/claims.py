"""The paper's printed numbers, computed at its own inputs."""

from hylib.inputs.learning import TECHNOLOGIES
from hylib.papers.glenk import model, tables
from hylib.papers.glenk.model import GROWTH, SCENARIOS, Case
from hylib.scorecard import Reproduced


def claims() -> dict[str, Reproduced]:
    """Every number in the scorecard, by its id."""
    base = model.case()
    data = model.wholesale_prices().attrs["data"]
    observed = {key: Reproduced(x) for key, x in (_learning(base) | _projections(base)).items()}
    return observed | {key: Reproduced(x, data) for key, x in _costs(base).items()}


def _learning(base: Case) -> dict[str, float]:
    found = {}
    by_year = tables.regressions(base, by="year")
    for (quantity, technology), fit in tables.regressions(base).iterrows():
        key = f"{quantity}_{technology}"
        found[f"factor_{key}"] = 100 * fit["factor"]
        found[f"margin_{key}"] = 100 * fit["margin"]
        found[f"r2_{key}"] = fit["adjusted_r2"]
        found[f"yearly_{key}"] = 100 * (1 - by_year.loc[(quantity, technology), "factor"])
    found |= {f"r2_supplement_{name}": found[f"r2_energy_{name}"] for name in ("alkaline", "SOEC")}
    recent = tables.regressions(base, years=(2010, 2020)).loc["price", "factor"]
    found |= {f"recent_price_{name}": 100 * recent[name] for name in ("alkaline", "PEM")}
    plotted = base.replace(technology="alkaline", early_alkaline_kwh_per_kg=None)
    found["learning_rate_plotted"] = 100 * model.curve(plotted, "energy").learning_rate
    for technology in TECHNOLOGIES:
        prices = model.observations(base.replace(technology=technology), "price")
        found[f"price_2020_{technology}"] = prices.groupby("year")["cost"].mean()[2020] / 1000
    return found


def _projections(base: Case) -> dict[str, float]:
    built = tables.table1()
    rates = tables.growth_rates()
    found = {f"capacity_total_{growth}": built.loc[GROWTH[growth], "total"] for growth in SCENARIOS}
    for (technology, growth), case in model.nine(base).items():
        key = f"{technology}_{growth}"
        found[f"capacity_{key}"] = built.loc[GROWTH[growth], technology]
        found[f"growth_{key}"] = rates.loc[GROWTH[growth], technology]
        found[f"price_{key}"] = case.capex_per_kw
        found[f"energy_{key}"] = case.sec_kwh_per_kg
    return found


def _costs(base: Case) -> dict[str, float]:
    found = {}
    costs = tables.costs(base)
    for (technology, growth), row in costs.iterrows():
        found[f"lcoh_{technology}_{growth}"] = row["lcoh_per_kg"]
        found[f"utilisation_{technology}_{growth}"] = row["utilisation"]
    plotted = base.replace(technology="alkaline", early_alkaline_kwh_per_kg=None)
    cheap, dear = tables.price_effects(base).mean()
    today = tables.credits(base).loc["all", "mean"]
    milder = tables.credits(base.replace(**tables.MILDER)).loc["all", "mean"]
    net_zero = tables.costs(base.replace(**tables.CHEAP), ("net-zero",))
    variable = 100 * costs["variable_per_kg"] / costs["lcoh_per_kg"]
    return found | {
        "range_least": costs["lcoh_per_kg"].min(),
        "range_most": costs["lcoh_per_kg"].max(),
        "above_target": costs["lcoh_per_kg"].min(),
        "within_fossil": costs["lcoh_per_kg"].max(),
        "variable_least": variable.min(),
        "variable_most": variable.max(),
        "lcoh_plotted": model.lcoh(plotted),
        "change_cheap": cheap,
        "change_dear": dear,
        "credit": today["credit_per_kg"],
        "intensity": today["kg_co2"],
        "intensity_milder": milder["kg_co2"],
        "lcoh_net_zero": net_zero["lcoh_per_kg"].max(),
    }
