"""Decorators that compile the engine's loops with Numba, and cache the machine code on disk."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}

#: For a small function that is copied into each compiled loop that calls it.
inlined = njit(inline="always", **_OPTIONS)


def compiled(*uses: Any, **options: Any) -> Callable[[Any], Any]:
    """Compile a function. `uses` are the other modules whose compiled code it calls.

    Numba compiles a cached function again only when its own file changes. So the function is
    cached under a name that holds a checksum of those modules, and an edit to one takes effect.
    """
    sources = b"".join(Path(inspect.getfile(module)).read_bytes() for module in uses)

    def compile_function(function: Any) -> Any:
        function.__qualname__ += f"_{zlib.crc32(sources):x}"
        return njit(**_OPTIONS, **options)(function)

    return compile_function
