"""The tables of notebook 06."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from hylib import scorecard
from hylib.inputs.learning import electrolyser_prices, projected_capacity
from hylib.learning import fit_learning_curve
from hylib.papers import glenk, hinkley, hysupply, khan, parameters, rezaei
from hylib.papers.compared.accounting import CONVENTIONS, Terms, lcoh
from hylib.papers.compared.cases import Headline, bridge
from hylib.papers.compared.money import BASIS, MONEY, Rates

PAPERS = {"Hinkley": hinkley, "Khan": khan, "HySupply": hysupply, "Glenk": glenk, "Rezaei": rezaei}
YEAR = 2030
#: The scorecard's one headline case that no paper prints: it is from a run of HySupply's code.
_NOT_PRINTED = "python.lcoh"
_TERMS = {
    "capex_per_kw": "Installed electrolyser (A$/kW)",
    "electricity_per_mwh": "Electricity used (A$/MWh)",
    "capex_scale": "Scale factor, electrolyser",
    "electricity_scale": "Scale factor, electricity",
    "utilisation": "Capacity factor",
    "operating_share": "Share of time operating",
    "sec_kwh_per_kg": "SEC (kWh/kg)",
    "degradation_per_year": "Degradation a year",
    "discount_rate": "Discount rate",
    "life_years": "Life (years)",
    "om_fraction": "O&M, of installed cost",
    "stack_cost_fraction": "Stack, of installed cost",
    "stack_life_hours": "Stack life (h)",
    "consumables_per_kg": "Water and consumables (A$/kg)",
}


def answers(cases: Mapping[str, Headline], rates: Rates, card: pd.DataFrame) -> pd.DataFrame:
    """Each case's LCOH in its own money and on the basis, beside that in the `whole_scorecard`.

    `Published` is NaN where the paper prints no cost for the case.
    """
    rows = {}
    for name, case in cases.items():
        paper = case.terms.accounting
        factor = rates.factor(paper)
        printed = np.nan if case.claim == _NOT_PRINTED else card["published"][paper][case.claim]
        rows[name] = {
            "Money": MONEY[paper],
            "Published": printed,
            "Reproduced": case.lcoh_per_kg / factor,
            "Factor": factor,
            BASIS: case.lcoh_per_kg,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def terms(cases: Mapping[str, Headline]) -> pd.DataFrame:
    """The common terms of each case, to four figures."""
    columns = {
        name: {
            label: f"{float(f'{getattr(case.terms, key):.4g}'):,g}" for key, label in _TERMS.items()
        }
        for name, case in cases.items()
    }
    return pd.DataFrame(columns)


def bridges(cases: Mapping[str, Headline]) -> pd.DataFrame:
    """A column for each step from one case to the next, and a row for each cause."""
    steps = {(start, end): bridge(cases[start], cases[end]) for start, end in pairwise(cases)}
    return pd.DataFrame(steps).rename_axis(columns=["From", "To"])


def methods(plant: Terms) -> pd.DataFrame:
    """One plant's LCOH in each paper's accounts."""
    costs = {paper: lcoh(plant.replace(accounting=paper)) for paper in PAPERS}
    return pd.DataFrame({"LCOH (A$/kg)": costs, "Method": CONVENTIONS})


def learning_band(technology: str, growth: str, rates: Rates, shares: np.ndarray) -> pd.DataFrame:
    """Quantiles of the fitted curve's prediction, in A$/kW, with a row for each year to 2030."""
    seen = electrolyser_prices(technology)
    future = projected_capacity(growth)[technology]
    built = future.combine_first(seen.groupby("year")["capacity"].first())
    prices = fit_learning_curve(seen).quantile(shares, built.to_numpy()[:, None])
    return pd.DataFrame(prices * rates.factor("Glenk"), built.index, shares)


def _installed_costs() -> dict[tuple[str, str], list[float]]:
    """The low, central and high cost of an installed electrolyser in 2030, in each paper's money.

    Hinkley and Khan print a purchase price and a share for installation. Rezaei prints the sum.
    """
    plant = hinkley.case(YEAR)
    central = plant.electrolyser_capex_per_kw * (1 + plant.electrolyser_installation_fraction)
    costs = {("PEM", "Hinkley"): [np.nan, central, np.nan]}
    for technology in ("PEM", "alkaline"):
        cases = [khan.ppa_case(technology, "solar", YEAR, cost) for cost in khan.cases.COSTS]
        costs[technology, "Khan"] = [
            case.electrolyser_capex_per_kw * (1 + case.indirect_fraction) for case in cases
        ]
    printed = rezaei.model.stated("electrolyser")["capex_per_kw"]
    costs["PEM", "Rezaei"] = [printed[name] for name in rezaei.model.COSTS]
    return costs


def forecasts(growth: str, rates: Rates) -> pd.DataFrame:
    """Each paper's installed electrolyser cost for 2030, and where Glenk's curve puts it.

    Glenk et al. (2023), section 2, define their system price to include installation.
    """
    shares = np.arange(1, 10_000) / 10_000
    rows = {}
    for (technology, paper), costs in sorted(_installed_costs().items()):
        low, central, high = rates.factor(paper) * np.array(costs)
        curve = learning_band(technology, growth, rates, shares).loc[YEAR]
        rows[technology, paper] = {
            "Low": low,
            "Central": central,
            "High": high,
            "Curve": curve[0.5],
            "Central over curve": central / curve[0.5],
            "Percentile": 100 * np.interp(central, curve, shares),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def whole_scorecard() -> pd.DataFrame:
    """Every paper's scorecard, computed afresh."""
    cards = (scorecard.score(paper.PAPER, paper.claims()) for paper in PAPERS.values())
    return pd.concat(dict(zip(PAPERS, cards, strict=True))).drop(columns="paper")


def totals(card: pd.DataFrame, roles: tuple[str, ...] = scorecard.ROLES[:2]) -> pd.DataFrame:
    """How many of each paper's numbers, in these `roles`, have each verdict."""
    counts = {name: scorecard.totals(card.loc[name]).loc[list(roles)].sum() for name in PAPERS}
    return pd.DataFrame(counts).T[list(scorecard.VERDICTS)]


def contradictions() -> pd.DataFrame:
    """Where each paper disagrees with itself."""
    return pd.concat({name: parameters.contradictions(p.PAPER) for name, p in PAPERS.items()})
