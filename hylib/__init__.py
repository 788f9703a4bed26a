"""What green hydrogen costs: a plant model, design studies and five publications reproduced."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

__version__ = "0.3.0"

# Each name is imported on first use, so that `hylib --help` does not wait for pandas or numba.
_HOMES = {
    "DataWarning": "hylib.errors",
    "Explorer": "hylib.report.explorer",
    "InputError": "hylib.errors",
    "Result": "hylib.plant.result",
    "Scenario": "hylib.plant.scenario",
    "StandInWarning": "hylib.errors",
    "break_even": "hylib.breakeven",
    "compare_requirements": "hylib.studies.rankings",
    "evaluate": "hylib.plant.result",
    "fit_learning_curve": "hylib.learning",
    "fixed_tilt": "hylib.pv",
    "frontier": "hylib.studies.rankings",
    "optimise": "hylib.studies.optimise",
    "rank_sites": "hylib.studies.rankings",
    "read_generation": "hylib.inputs.series",
    "read_learning_table": "hylib.inputs.learning",
    "read_prices": "hylib.inputs.series",
    "sensitivity": "hylib.studies.sensitivity",
    "size_for_curtailment": "hylib.studies.sizing",
    "size_for_peak": "hylib.studies.sizing",
    "solve_for": "hylib.studies.sensitivity",
    "sweep": "hylib.studies.sweep",
    "tornado": "hylib.report.tornado",
    "uncertainty": "hylib.studies.uncertainty",
    "write_excel": "hylib.report.excel",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name.isidentifier() and not name.startswith("_") and find_spec(f"hylib.{name}"):
        return import_module(f"hylib.{name}")
    raise AttributeError(f"module 'hylib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
