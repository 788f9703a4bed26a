"""Start a kernel of this interpreter for one notebook, and read what it leaves behind."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec

from hylib.report.build import Build
from hylib.workbook.selection import Job

_LONGEST_SOCKET_PATH = 95  # bytes; macOS allows 103, and Jupyter adds a suffix


class KernelFiles:
    """The private folder of one kernel."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.data_log = folder / "data.log"
        self.errors = folder / "errors.log"
        self.data_log.touch()
        self.errors.touch()

    def address(self) -> dict[str, str]:
        """Return the options for Unix sockets or, where those cannot be had, none, for TCP ports.

        Sockets are safer: Jupyter picks ports before the kernel binds them, so another program can
        take one in between.
        """
        stem = self.folder / "socket"
        if os.name != "posix" or len(os.fsencode(stem)) > _LONGEST_SOCKET_PATH:
            return {}
        return {"transport": "ipc", "ip": str(stem)}

    def data_used(self) -> dict[str, str]:
        """Return the sha256, or "stand-in", of each source file that the notebook read."""
        hashes = {}
        for line in self.data_log.read_text(encoding="utf-8").splitlines():
            name, sha256 = line.split()
            hashes[name] = sha256
        return dict(sorted(hashes.items()))

    def last_error(self) -> str:
        """Return the last line that the kernel wrote to standard error."""
        return self.errors.read_text(errors="replace").strip().rpartition("\n")[2]


def own_kernel(
    job: Job, build: Build, files: KernelFiles, kernels: list[AsyncKernelManager]
) -> type[AsyncKernelManager]:
    """Return a kernel manager that heeds neither registered kernels nor the IPython profile.

    A manager adds itself to `kernels` as it starts, so that the caller can stop it.
    """
    environment = _environment(job, build, files)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options, **files.address())

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            kernels.append(self)
            with files.errors.open("wb") as errors:
                await super().start_kernel(
                    **options,
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
                    cwd=job.path.parent,
                    env=environment,
                )

    return OwnKernel


def _environment(job: Job, build: Build, files: KernelFiles) -> dict[str, str]:
    """Return a kernel's environment variables."""
    environment = dict(os.environ)
    for variable in ("HYLIB_DATA", "HYLIB_CACHE"):
        folder = environment.get(variable)
        if folder:  # made absolute, as the kernel runs in the notebook's folder
            environment[variable] = str(Path(folder).expanduser().absolute())
    return environment | {
        "HYLIB_DATA_LOG": str(files.data_log),
        "HYLIB_NOTEBOOK": job.name,
        "HYLIB_OUTPUT": str(build.folder),
        "IPYTHONDIR": str(files.folder),
    }
