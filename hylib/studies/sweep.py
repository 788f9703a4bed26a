"""Cost a grid or a table of designs.

In go a scenario and the values to try. Out comes a table with a row for each design.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from hylib.errors import DataWarning
from hylib.plant.scenario import Scenario
from hylib.studies.cases import Cases, Vary
from hylib.studies.costing import cost_cases, prices_against_best, tabulate, unused_keys
from hylib.studies.diagnostics import warn_once
from hylib.studies.objectives import VS_BEST
from hylib.studies.output import Output


def sweep(
    scenario: Scenario,
    vary: Vary,
    *,
    output: str | Path | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Cost many designs of one scenario. Each row is what `evaluate` gives for that design.

    Parameters
    ----------
    scenario : Scenario
        The plant. Keys that are not varied keep its values.
    vary : mapping or DataFrame
        A list of values for each key, of which every combination is tried, with the last key
        changing fastest. Or a table with a column for each key and a row for each case.
    output : str or Path, optional
        A .csv, .xlsx or .parquet file to write as well. With it, the same call resumes a sweep
        that was interrupted.
    scheduler : Dask client or address, optional
        A cluster to run on. Without it, all of this machine's cores are used.
    progress : bool, optional
        Whether to show a progress bar. By default, a long interactive sweep has one.

    Returns
    -------
    DataFrame
        A row for each design, with the varied keys, each numeric summary key, and `data`. A plant
        that never runs has an infinite LCOH. If any design's farms and battery would pay with no
        electrolyser, `break_even_vs_best_per_kg` is the price at which each row beats the best
        such power plant among the rows. Where the rows differ in currency or price year, a last
        column, `money`, gives each one's.

    Warns
    -----
    DataWarning
        If a varied key changes no result.

    Examples
    --------
    A larger farm keeps the electrolyser busier.

    >>> import hylib
    >>> plant = hylib.Scenario(
    ...     site="New England", solar={"capacity_mw": 100}, electrolyser={"capacity_mw": 100}
    ... )
    >>> table = hylib.sweep(plant, {"solar.capacity_mw": [100, 150, 200]})
    >>> len(table), table["electrolyser_capacity_factor"].is_monotonic_increasing
    (3, True)
    """
    cases = Cases(scenario, vary)
    file = Output(output, cases.size, cases.digest()) if output else None
    costed = cost_cases(cases, file, scheduler, progress)
    results = dict(costed.summary)
    if costed.power_profit.any():
        results[VS_BEST] = prices_against_best(cases, costed, file, scheduler, progress)
    table = tabulate(cases, results)
    if isinstance(vary, pd.DataFrame):
        table.index = vary.index
    if file:
        file.finish(table)

    warnings = list(costed.warnings)
    if "money" in table and "costs" in cases.names:
        message = (
            f"the rows are in different money ({', '.join(cases.moneys)}): "
            "set currency and price_year to compare them"
        )
        warnings.append(DataWarning(message, code="mixed-money", key="costs"))
    warnings += unused_keys(cases, summary=costed.summary).values()
    warn_once(warnings)
    return table
