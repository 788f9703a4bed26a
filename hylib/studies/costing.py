"""Cost every case of a study, and find the varied keys that change nothing.

In go `Cases`. Out comes each numeric summary key, as a flat array with a value for each case.
"""

from collections import defaultdict
from collections.abc import Collection
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from hylib.errors import DataWarning
from hylib.lcoh import ratio
from hylib.plant.engine.bases.prices import relabelled
from hylib.plant.engine.designs import Designs
from hylib.studies import best_power_plant, diagnostics, workers
from hylib.studies.cases import Block, Cases
from hylib.studies.objectives import BREAK_EVEN, VS_BEST, finds_its_price
from hylib.studies.output import Output
from hylib.types import Array

Summary = dict[str, Array]

#: A key is said to have no effect once it has changed nothing in this many pairs of cases.
PAIRS = 32


class CostedCases(NamedTuple):
    """The summary of every case, and the warnings about them."""

    summary: Summary
    warnings: list[DataWarning]
    #: Each case's discounted hydrogen.
    present_kg: Array
    #: The present profit of each case's own power plant, or 0 where that would not pay.
    power_profit: Array


def cost_cases(
    cases: Cases, file: Output | None = None, scheduler: Any = None, progress: bool | None = False
) -> CostedCases:
    """Cost the cases. A key that only some plants have is NaN for the others."""
    columns: Summary = defaultdict(lambda: np.full(cases.size, np.nan))
    keys_by_block = {}
    warnings_by_block = {}
    with closing(_summaries(dict(enumerate(cases.blocks)), file, scheduler, progress)) as summaries:
        for number, summary in summaries:
            warnings_by_block[number] = summary.pop("warnings").tolist()
            keys_by_block[number] = list(summary)
            for key, values in summary.items():
                columns[key][cases.blocks[number].rows] = values

    # Blocks finish in any order, which must not decide the order of the columns or the warnings.
    in_order: Summary = {}
    warnings = []
    for number in range(len(cases.blocks)):
        in_order |= {key: columns[key] for key in keys_by_block[number]}
        for message, code, key in warnings_by_block[number]:
            warnings.append(DataWarning(message, code=code, key=key))
    if len(cases.moneys) > 1:
        blocks = (Designs(block.scenario, block.columns) for block in cases.blocks)
        warnings += relabelled(cases.base, blocks)
    warnings = diagnostics.relevant(warnings, cases.scenarios)
    present_kg = in_order.pop("present_kg")
    power_profit = in_order.pop("power_profit")
    return CostedCases(in_order, warnings, present_kg, power_profit)


def prices_against_best(
    cases: Cases, costed: CostedCases, file: Output | None, scheduler: Any, progress: bool | None
) -> Array:
    """Each case's break-even price against the best power plant among the cases."""
    best_profit = best_power_plant.among_cases(cases, costed.power_profit)
    profit_given_up = best_profit - costed.power_profit
    prices = costed.summary[BREAK_EVEN] + ratio(profit_given_up, costed.present_kg)

    # A plant that trades for its break-even price would run for more hours at this higher one, so
    # it is dispatched again. Those blocks are numbered on from the others, in the file too.
    again = {
        number: replace(block, best_power_plant_npv=best_profit[block.rows])
        for number, block in enumerate(cases.blocks, start=len(cases.blocks))
        if finds_its_price(block.scenario) and profit_given_up[block.rows].any()
    }
    if again:
        with closing(_summaries(again, file, scheduler, progress)) as summaries:
            for number, summary in summaries:
                prices[again[number].rows] = summary[VS_BEST]
    return prices


def tabulate(cases: Cases, summary: Summary) -> pd.DataFrame:
    """The cases beside their results, and the data and money that those rest on."""
    columns = cases.table() | summary
    columns["data"] = cases.column(lambda block: block.series.data)
    is_mixed = len(cases.moneys) > 1
    if is_mixed:
        columns["money"] = cases.column(lambda block: block.scenario.money)
    table = pd.DataFrame(columns, copy=False)
    table.attrs["currency"] = "mixed money" if is_mixed else cases.moneys[0]
    notes = (note for block in cases.blocks for note in block.series.notes)
    table.attrs["notes"] = tuple(dict.fromkeys(notes))
    return table


def unused_keys(
    cases: Cases, outcomes: Collection[str] = (), summary: Summary | None = None
) -> dict[str, DataWarning]:
    """The varied keys that change none of `outcomes`, or no result at all, each with a warning.

    Given a grid's `summary`, no case needs to be costed again.
    """
    unused = {}
    for name in cases.names:
        if name == "name" or not cases.varies(name):  # a name is there to label its row
            continue
        if summary and cases.shape:
            contrasts = _contrasts_in_grid(summary, cases.shape, cases.names.index(name))
        else:
            contrasts = _contrasts_costed_again(cases, name)
        warning = diagnostics.check_effect(name, cases.scenarios[0], contrasts, outcomes)
        if warning:
            unused[name] = warning
    return unused


def halves(summary: Summary) -> tuple[Summary, Summary]:
    """The summary of the first half of some cases, and that of the second half."""
    first = {key: values[: values.size // 2] for key, values in summary.items()}
    second = {key: values[values.size // 2 :] for key, values in summary.items()}
    return first, second


def _contrasts_in_grid(summary: Summary, shape: list[int], axis: int) -> diagnostics.Contrasts:
    """One result at a time: the whole grid, against its first slice along one axis."""
    for key, values in summary.items():
        grid = values.reshape(shape)
        yield {key: grid}, {key: grid.take([0], axis)}


def _contrasts_costed_again(cases: Cases, name: str) -> diagnostics.Contrasts:
    """Pairs of cases that differ in one key alone. One pair is usually enough to show an effect."""
    for count in (1, PAIRS):
        yield halves(cost_cases(cases.pairs(name, count)).summary)


def _summaries(
    blocks: dict[int, Block], file: Output | None, scheduler: Any, progress: bool | None
) -> workers.Finished:
    """Each block's number and summary: first those that `file` has kept, and then the rest."""
    to_do = {}
    for number, block in blocks.items():
        saved = file.saved(number) if file else None
        if saved:
            yield number, saved
        else:
            to_do[number] = block

    total = sum(block.rows.size for block in blocks.values())
    done = total - sum(block.rows.size for block in to_do.values())
    finished = workers.on_cluster(to_do, scheduler) if scheduler else workers.on_threads(to_do)
    with closing(finished), _progress_bar(total, done, progress) as bar:
        for number, summary in finished:
            if file:
                file.save(number, summary)
            yield number, summary
            bar.update(to_do[number].rows.size)


def _progress_bar(total: int, done: int, progress: bool | None) -> tqdm:
    return tqdm(
        desc="Resuming" if done else "Sweeping",
        total=total,
        initial=done,
        unit=" designs",
        unit_scale=total >= 10_000,
        disable=None if progress is None else not progress,
        delay=0 if progress else 2,
        leave=bool(progress),
    )
