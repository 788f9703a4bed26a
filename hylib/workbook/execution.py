"""Execute notebooks side by side with papermill, each in a kernel of this interpreter."""

import logging
import os
import tempfile
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import papermill
from jupyter_client import AsyncKernelManager
from nbformat import NotebookNode

from hylib.errors import InputError
from hylib.report.build import Build, Record, versions
from hylib.workbook.kernel import KernelFiles, own_kernel
from hylib.workbook.selection import Job


def execute(
    jobs: Sequence[Job], build: Build, on_cell: Callable[[], object]
) -> Generator[Record, None, None]:
    """Run every job and yield its record as it ends. However this ends, no kernel outlives it.

    `on_cell` is called as each cell starts, to show progress.
    """
    for job in jobs:
        if build.notebook(job.name).resolve() == job.path:
            raise InputError(f"the output would overwrite {job.path}: choose another --output")
    build.start(job.name for job in jobs)
    logging.getLogger("papermill").disabled = True  # failures are reported once, from the records
    kernels: list[AsyncKernelManager] = []
    with ThreadPoolExecutor(_workers()) as pool:
        futures = [pool.submit(_run, job, build, kernels, on_cell) for job in jobs]
        try:
            for future in as_completed(futures):
                record = future.result()
                build.keep(record)
                yield record
        finally:
            _stop(futures, kernels)
            for job in jobs:
                if not build.has_record(job.name):
                    build.forget(job.name)


def _stop(futures: list[Future[Record]], kernels: list[AsyncKernelManager]) -> None:
    """Cancel the jobs that have not begun, and kill kernels until the others have ended."""
    begun = []
    for future in futures:
        was_cancelled = future.cancel()
        if not was_cancelled:
            begun.append(future)
    # A job may start its kernel after a round of killing, so one round is not enough.
    while wait(begun, timeout=0.1).not_done:
        for kernel in kernels:
            process = getattr(kernel.provisioner, "process", None)
            if process:
                process.kill()


def _workers() -> int:
    """Return how many notebooks to run at once: one for each core, but from 2 to 6."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(max(cores or 1, 2), 6)  # a kernel holds several hundred MB


def _run(
    job: Job, build: Build, kernels: list[AsyncKernelManager], on_cell: Callable[[], object]
) -> Record:
    """Execute one notebook and return its record, in which any failure is described."""
    start_seconds = time.monotonic()
    began = datetime.now(UTC)
    cells_started = 0
    where = "before its first cell"
    error = ""
    bad_input = False

    def on_cell_start(cell: NotebookNode, **_: Any) -> None:
        nonlocal where, cells_started
        if "injected-parameters" not in cell.metadata.get("tags", []):
            cells_started += 1
            first_line = cell.source.strip().partition("\n")[0]
            where = f"in cell {cells_started} (`{first_line}`)"
            on_cell()

    # papermill reads the output's path as a format string, so its braces are doubled.
    output = str(build.notebook(job.name)).replace("{", "{{").replace("}", "}}")
    with tempfile.TemporaryDirectory(prefix="hylib-", ignore_cleanup_errors=True) as scratch:
        files = KernelFiles(Path(scratch))
        try:
            papermill.execute_notebook(
                job.notebook,
                output,
                parameters=job.changes,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=own_kernel(job, build, files, kernels),
                on_cell_start=on_cell_start,
            )
        except papermill.PapermillExecutionError as failure:
            bad_input = failure.ename == InputError.__name__
            cause = failure.evalue if bad_input else f"{failure.ename}: {failure.evalue}"
            error = f"failed {where}: {cause}"
        except (RuntimeError, OSError) as failure:  # the kernel died, or never started
            error = f"failed {where}: {failure}"
            cause = files.last_error() if cells_started == 0 else ""
            if cause:
                error += f" ({cause})"
        data = files.data_used()
    return Record(
        name=job.name,
        title=_title(job.notebook) or job.name,
        parameters=job.defaults | job.changes,
        changed=sorted(job.changes),
        data=data,
        versions=versions(),
        began=f"{began:%Y-%m-%d %H:%M} UTC",
        seconds=round(time.monotonic() - start_seconds, 1),
        error=error,
        bad_input=bad_input,
    )


def _title(notebook: NotebookNode) -> str:
    """Return a notebook's first top-level heading, or "" if it has none."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for line in cell.source.splitlines():
                if line.startswith("# "):
                    return line.removeprefix("# ").strip()
    return ""
