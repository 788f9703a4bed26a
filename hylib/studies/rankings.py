"""Optima side by side: at each site, and for each of a series of requirements.

Each row of a table is one search of `optimise`, with its design, its summary and a `note`.
"""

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
from hylib.studies.evolution import Bounds
from hylib.studies.objectives import LCOH, VS_BEST, as_score
from hylib.studies.optimise import UnmetRequirement, as_list, find_optimum
from hylib.studies.search import Search
from hylib.studies.workers import cores


def rank_sites(
    scenario: Scenario, bounds: Bounds, *, sites: Iterable[str] | None = None, **options: Any
) -> pd.DataFrame:
    """The best design at each site, the best site first, indexed by site id. By default all 41.

    `options` are those of `optimise`, and each site has its own best power plant. Sites that do
    equally well share a rank. One that cannot meet a requirement comes last, with a `note`.
    """
    own = own_series(scenario)
    if own:
        raise InputError(f"{own[0]} would be used at every site: leave it out to rank them")
    known = all_sites()
    ids = list(known.index if sites is None else (find_site(site).id for site in sites))
    if not ids:
        raise InputError("there are no sites to rank: name some, or leave `sites` out for all")
    options["require"] = as_list(options.get("require", ()))
    searches = {site: Search(scenario.replace({"site": site}), bounds, **options) for site in ids}
    table, warnings = _optima(searches, "sites")
    objective = options.get("objective", VS_BEST)
    places = known.loc[table.index, ["name", "latitude", "longitude"]]
    table = places.join(table)
    ranks = as_score(objective, table[objective]).rank(method="min", na_option="bottom")
    table.insert(0, "rank", ranks.astype(int))
    table = table.sort_values("rank", kind="stable")
    table.attrs["currency"] = scenario.money
    costs = table[objective].to_numpy()
    if costs.size > 1 and np.isfinite(costs[0]) and same(costs, costs[0]).all():
        warnings.append(no_effect("site", scenario))
    warn_once(warnings)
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
    table, warnings = _optima(searches, "cases")
    table.attrs["currency"] = scenario.money
    warn_once(warnings)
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
    """A row for each search, and the warnings about them. The progress bar counts in `unit`."""
    rows = []
    warnings = []
    with ThreadPoolExecutor(cores()) as pool:
        found = pool.map(_row, searches.values())
        bar = tqdm(found, total=len(searches), unit=f" {unit}", disable=None, delay=2, leave=False)
        for row, its_warnings in bar:
            rows.append(row)
            warnings += its_warnings
    table = pd.DataFrame(rows, list(searches))
    note_last = sorted(table, key=lambda column: column == "note")
    return table[note_last], warnings


def _row(search: Search) -> tuple[dict[str, Any], list[DataWarning]]:
    """One search's design and summary, or the reason that it found none."""
    row: dict[str, Any] = {LCOH: np.nan}  # so that the LCOH is the first column
    try:
        best, warnings = find_optimum(search)
    except UnmetRequirement as unmet:
        row |= {search.objective: np.nan, "note": str(unmet)}
        return row, list(search.series.warnings)
    row |= best.design | best.summary
    del row["breakdown_per_kg"]
    row[VS_BEST] = best.break_even_vs_best_per_kg
    row["best_power_plant_npv"] = best.best_power_plant.npv
    row["note"] = " ".join(best.notes)
    return row, warnings
