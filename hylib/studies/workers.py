"""Cost blocks of designs on this machine's cores, or on a Dask cluster.

In go numbered `Block`s. Out come their numbers and summaries, in the order in which they finish.
"""

import os
import pickle
import warnings
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any

import numpy as np

from hylib.errors import InputError
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.diagnostics import diagnose
from hylib.plant.engine.model import Model
from hylib.plant.engine.series import Conditions
from hylib.plant.scenario import Scenario
from hylib.studies.cases import Block
from hylib.studies.objectives import VS_BEST
from hylib.types import Array

Finished = Generator[tuple[int, dict[str, Array]], None, None]
_CONNECT_SECONDS = 10


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def cost(
    scenario: Scenario,
    series: Conditions,
    columns: dict[str, Array],
    best_power_plant_npv: Array | None,
) -> dict[str, Array]:
    """All that a thread or remote worker does for a `Block`.

    Beside the summary come `warnings`, `present_kg`, and the `power_profit` of each design's own
    power plant.
    """
    designs = Designs(scenario, columns)
    if best_power_plant_npv is not None:
        model = Model(designs, series, best_power_plant_npv=best_power_plant_npv[:, None])
        return model.summary([VS_BEST])
    model = Model(designs, series)
    # As rows of text, the warnings can be kept in a chunk's file with the numbers.
    rows = [(str(warning), warning.code, warning.key) for warning in diagnose(model)]
    shape = (designs.size, 1)
    return model.summary() | {
        "warnings": np.array(rows, str),
        "present_kg": np.full(shape, model.present_kg)[:, 0],
        "power_profit": np.full(shape, model.power_only.profit)[:, 0],
    }


def on_threads(blocks: Mapping[int, Block]) -> Finished:
    """Yield each block's number and summary as it finishes. The kernel releases the GIL."""
    pool = ThreadPoolExecutor(cores())
    try:
        pending = {}
        for number, block in blocks.items():
            npv = block.best_power_plant_npv
            future = pool.submit(cost, block.scenario, block.series, block.columns, npv)
            pending[future] = number
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(blocks: Mapping[int, Block], scheduler: Any) -> Finished:
    """As `on_threads`, through a Dask scheduler's address or a client. Workers need hylib."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install ".[cluster]"') from None

    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            try:
                client = distributed.Client(
                    scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
            stack.enter_context(client)
        sent: dict[int, Any] = {}

        def send_once(shared: object) -> Any:
            # As a task, and not scattered: the scheduler can then replace a dead worker's copy.
            if id(shared) not in sent:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    sent[id(shared)] = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            return sent[id(shared)]

        pending = {}
        for number, block in blocks.items():
            scenario = send_once(block.scenario)
            series = send_once(block.series)
            npv = block.best_power_plant_npv
            future = client.submit(cost, scenario, series, block.columns, npv, pure=False)
            pending[future] = number
        stack.callback(lambda: client.cancel(list(pending)))
        for future in distributed.as_completed(list(pending), loop=client.loop):
            yield pending.pop(future), future.result()
