"""Optima side by side: at each site, and for each of a series of requirements."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from hylib.errors import DataWarning, InputError
from hylib.inputs.sites import find_site
from hylib.inputs.sites import sites as all_sites
from hylib.plant.scenario import Scenario
from hylib.studies.diagnostics import no_effect, own_series, same, warn_once
from hylib.studies.optimise import UnmetRequirement, as_list, conclude
from hylib.studies.search import OBJECTIVE, Bounds, Search
from hylib.studies.workers import cores


def rank_sites(
    scenario: Scenario, bounds: Bounds, *, sites: Iterable[str] | None = None, **options: Any
) -> pd.DataFrame:
    """The best design at each site, cheapest first, indexed by site id. By default all 41.

    `options` are those of `optimise`. Sites that cost the same share a rank. A site that cannot
    meet a requirement comes last, with the reason under `note`.
    """
    if own := own_series(scenario):
        raise InputError(f"{own[0]} would be used at every site: leave it out to rank them")
    known = all_sites()
    ids = list(known.index if sites is None else (find_site(site).id for site in sites))
    if not ids:
        raise InputError("there are no sites to rank: name some, or leave `sites` out for all")
    options["require"] = as_list(options.get("require", ()))
    searches = {site: Search(scenario.replace({"site": site}), bounds, **options) for site in ids}
    table, doubts = _optima(searches, "sites")
    objective = options.get("objective", OBJECTIVE)
    table = known.loc[table.index, ["name", "latitude", "longitude"]].join(table)
    table = table.sort_values(objective, kind="stable")
    table.insert(0, "rank", table[objective].rank(method="min", na_option="bottom").astype(int))
    table.attrs["currency"] = scenario.money
    costs = table[objective].to_numpy()
    if costs.size > 1 and np.isfinite(costs[0]) and same(costs, costs[0]).all():
        doubts.append(no_effect("site", scenario))
    warn_once(doubts)
    return table


def compare_requirements(
    scenario: Scenario,
    bounds: Bounds,
    cases: Mapping[Any, str | Iterable[str]],
    *,
    require: str | Iterable[str] = (),
    **options: Any,
) -> pd.DataFrame:
    """The best design under each named set of requirements, on top of those in `require`.

    A case that cannot be met has the reason under `note`. `options` are those of `optimise`.
    """
    always = as_list(require)
    searches = {
        label: Search(scenario, bounds, always + as_list(more), **options)
        for label, more in cases.items()
    }
    table, doubts = _optima(searches, "cases")
    table.attrs["currency"] = scenario.money
    warn_once(doubts)
    return table


def frontier(
    scenario: Scenario,
    bounds: Bounds,
    levels: Iterable[float] = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    *,
    key: str = "electrolyser_capacity_factor",
    **options: Any,
) -> pd.DataFrame:
    """The best design that reaches at least each level of a summary key, indexed by level.

    By default this is cost against capacity factor. The rest is as for `compare_requirements`.
    """
    cases = {level: f"{key} >= {level}" for level in levels}
    return compare_requirements(scenario, bounds, cases, **options).rename_axis("at_least")


def _optima(searches: Mapping[Any, Search], unit: str) -> tuple[pd.DataFrame, list[DataWarning]]:
    """A row for each search, and the doubts about them."""

    def solve(search: Search) -> tuple[dict[str, Any], list[DataWarning]]:
        try:
            best, doubts = conclude(search)
        except UnmetRequirement as unmet:
            row = {"lcoh_per_kg": np.nan, search.objective: np.nan, "note": str(unmet)}
            return row, list(search.series.warnings)
        summary = {key: value for key, value in best.summary.items() if key != "breakdown_per_kg"}
        return {"lcoh_per_kg": None, **best.design, **summary, "note": " ".join(best.notes)}, doubts

    with ThreadPoolExecutor(cores()) as pool:
        found = pool.map(solve, searches.values())
        bar = tqdm(found, total=len(searches), unit=f" {unit}", disable=None, delay=2, leave=False)
        solved = list(bar)
    table = pd.DataFrame([row for row, _ in solved], list(searches))
    table = table[sorted(table, key=lambda column: column == "note")]
    return table, [text for _, doubts in solved for text in doubts]
