"""The numbers that the HySupply manual prints, computed at its own inputs."""

from hylib.inputs.datasets import data_label, site_trace
from hylib.papers.hysupply.cases import case, sizing_guide
from hylib.plant.result import Result, evaluate
from hylib.scorecard import Reproduced


def claims() -> dict[str, Reproduced]:
    """Each scored number, by id."""
    manual = evaluate(case("manual"))
    hybrid = evaluate(case("figure_4"))
    default = evaluate(case("python_model"))
    found = {key: Reproduced(value) for key, value in _money(manual).items()}
    shared = ("used", "surplus", "hydrogen", "generator_factor", "electrolyser_factor")
    found |= _operation(manual, "", (*shared, "generation", "excess_0830"))
    found |= _operation(hybrid, "figure4.", (*shared, "full_load", "operating"))
    found |= _operation(default, "python.", ("hydrogen", "lcoh"))
    found["revenue"] = Reproduced(manual.cash_flow.loc[1, "hydrogen_sales"], manual.summary["data"])
    for site in ("REZ-W3", "REZ-W1", "REZ-W2", "REZ-NT3"):
        trace = site_trace(site, "solar")
        found[f"solar.{site}"] = Reproduced(100 * trace.mean(), data_label(trace))
    for (tonnes, factor), size in sizing_guide().stack().items():
        found[f"figure27.{tonnes}.{factor}"] = Reproduced(size)
    return found


def _operation(result: Result, prefix: str, names: tuple[str, ...]) -> dict[str, Reproduced]:
    summary = result.summary
    values = {
        "lcoh": summary["lcoh_per_kg"],
        "generation": summary["generation_mwh_per_year"],
        "used": summary["electrolyser_mwh_per_year"],
        "surplus": summary["surplus_mwh_per_year"],
        "hydrogen": summary["hydrogen_t_per_year"],
        "generator_factor": 100 * summary["generation_capacity_factor"],
        "electrolyser_factor": 100 * summary["electrolyser_capacity_factor"],
        "full_load": 100 * summary["full_load_share"],
        "operating": 100 * summary["operating_share"],
        "excess_0830": result.hourly.loc["2019-01-01 08:00", "surplus_mw"],
    }
    return {prefix + name: Reproduced(values[name], summary["data"]) for name in names}


def _money(result: Result) -> dict[str, float]:
    """Figures 15 and 16's sums of money, none of which depends on the traces."""
    built = result.annual.loc[0]
    flows = result.cash_flow
    depreciable = flows["depreciation"].sum()
    electrolyser_kw = 1000 * result.scenario.electrolyser.capacity_mw
    without_salvage = evaluate(result.scenario.replace({"finance.salvage_fraction": 0}))
    return {
        "scaled_cost": built["electrolyser_capex"] / electrolyser_kw,
        "electrolyser_capex": built["electrolyser_capex"],
        "electrolyser_opex": result.annual.loc[1, "electrolyser_opex"],
        "stack": result.annual["stack_replacement"].max(),
        "equipment": built["solar_capex"] + built["electrolyser_capex"],
        "epc": built["epc"],
        "land": built["land"],
        "investment": built["investment"],
        "equity": -flows.loc[0, "net_cash_flow"],
        "loan": flows.loc[0, "loan"],
        "principal": flows.loc[1, "principal"],
        "decommissioning": without_salvage.annual["end_of_life"].sum(),
        "depreciable": depreciable,
        "not_depreciable": built["investment"] - depreciable,
    }
