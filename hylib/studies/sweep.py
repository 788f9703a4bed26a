"""Cost many designs."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from hylib.errors import DataWarning, InputError
from hylib.plant.scenario import Scenario
from hylib.studies import diagnostics, workers
from hylib.studies.cases import Cases, Vary
from hylib.studies.output import Output
from hylib.types import Array

_PAIRS = 32  # of cases, that must all agree before a key is said to have no effect


def sweep(
    scenario: Scenario,
    vary: Vary,
    *,
    output: str | Path | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """A row for each design: the varied keys, each numeric summary key, and `data`.

    `vary` maps scenario keys to lists, of which every combination is tried, the last key changing
    fastest; or it is a DataFrame with a column for each key and a row for each case. A plant that
    never runs has an infinite LCOH. A varied key that changes no result draws a warning. Where
    the rows differ in currency or price year, a last column, `money`, gives each one's.

    With `output` (.csv, .xlsx or .parquet) the table is also written, and the same call resumes
    an interrupted sweep. `scheduler` is a Dask client or address; without it, all cores are used.
    `progress` shows a bar always or never; by default, a long interactive sweep has one.
    """
    cases = Cases(scenario, vary)
    file = Output(output, cases.size, cases.digest()) if output else None
    results, texts = cost_all(cases, file, scheduler, progress)
    table = tabulate(cases, results)
    if isinstance(vary, pd.DataFrame):
        table.index = vary.index
    if file:
        file.finish(table)
    if "money" in table and "costs" in cases.names:
        message = (
            f"the rows are in different money ({', '.join(cases.moneys)}): "
            "set currency and price_year to compare them"
        )
        texts.append(DataWarning(message, code="mixed-money", key="costs"))
    diagnostics.warn_once([*texts, *without_effect(cases, results=results).values()])
    return table


def cost_all(
    cases: Cases, file: Output | None = None, scheduler: Any = None, progress: bool | None = False
) -> tuple[dict[str, Array], list[DataWarning]]:
    """A column for each numeric summary key, and the doubts about the cases."""
    results: dict[str, Array] = defaultdict(lambda: np.full(cases.size, np.nan))
    keys, texts = {}, {}

    def keep(number: int, summary: dict[str, Array]) -> None:
        rows = summary.pop("warnings").tolist()
        texts[number] = [DataWarning(message, code=code, key=key) for message, code, key in rows]
        keys[number] = list(summary)
        for key, values in summary.items():
            results[key][cases.blocks[number].rows] = values

    todo = {}
    for number, block in enumerate(cases.blocks):
        if saved := file and file.saved(number):
            keep(number, saved)
        else:
            todo[number] = block
    done = cases.size - sum(block.rows.size for block in todo.values())
    finished = workers.on_cluster(todo, scheduler) if scheduler else workers.on_threads(todo)
    with closing(finished), _bar(cases.size, done, progress) as bar:
        for number, summary in finished:
            if file:
                file.save(number, summary)
            keep(number, summary)
            bar.update(todo[number].rows.size)
    return (
        {key: results[key] for number in sorted(keys) for key in keys[number]},
        diagnostics.shared((text for n in sorted(texts) for text in texts[n]), cases.scenarios),
    )


def tabulate(cases: Cases, results: dict[str, Array]) -> pd.DataFrame:
    """The cases beside their results, and what they rest on."""
    basis = {"data": cases.column(lambda block: block.series.data)}
    if len(cases.moneys) > 1:
        basis["money"] = cases.column(lambda block: block.scenario.money)
    table = pd.DataFrame({**cases.table(), **results, **basis}, copy=False)
    table.attrs["currency"] = cases.moneys[0] if len(cases.moneys) == 1 else "mixed money"
    table.attrs["notes"] = tuple({note: 0 for b in cases.blocks for note in b.series.notes})
    return table


def without_effect(
    cases: Cases, outcomes: Collection[str] = (), results: dict[str, Array] | None = None
) -> dict[str, DataWarning]:
    """The varied keys that change none of `outcomes`, or no result at all, each with a warning."""
    idle = {}
    for name in cases.names:
        if name != "name" and cases.varies(name):  # a name is there to label its row
            with suppress(InputError):  # a key whose change leaves no plant has an effect
                for one, other in _contrasts(cases, name, results):
                    moves = diagnostics.moved(one, other)
                    if any(key in outcomes or not outcomes for key in moves):
                        break
                else:
                    wanted = " or ".join(outcomes)
                    idle[name] = diagnostics.no_effect(name, cases.scenarios[0], wanted, moves)
    return idle


def _contrasts(
    cases: Cases, name: str, results: dict[str, Array] | None
) -> Iterator[tuple[dict[str, Array], ...]]:
    """Results of cases that differ in one key alone, a few at first.

    A grid's `results` hold those already. Otherwise some cases are costed again.
    """
    if results and cases.shape:
        for key, values in results.items():
            grid = values.reshape(cases.shape)
            yield {key: grid}, {key: grid.take([0], cases.names.index(name))}
    else:
        for count in (1, _PAIRS):
            found = cost_all(cases.pairs(name, count))[0]
            yield tuple(
                {key: v.reshape(2, -1)[half] for key, v in found.items()} for half in (0, 1)
            )


def _bar(total: int, done: int, progress: bool | None) -> tqdm:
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
