"""Sizing a plant that trades: against the last release, and against HiGHS. All is processor time.

The release minimised each design's own break-even price, and did not look for the best power plant.
Its code is taken from the git history, and runs in a process of its own.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from pathlib import Path

import hylib
from benchmarks.plant import show
from benchmarks.trading import timed

RELEASE = "e74ab0b"
ROOT = Path(__file__).parents[1]
#: This prints the time to size the trading benchmark's plant with three seeds, after compiling.
SEARCHES = """
import time, warnings
import scipy.optimize, scipy.stats
import hylib
from benchmarks.trading import BOUNDS, plant
warnings.simplefilter("ignore")
scenario = plant()
hylib.optimise(scenario, BOUNDS)
start = time.process_time()
for seed in range(3):
    hylib.optimise(scenario, BOUNDS, seed=seed)
print((time.process_time() - start) / 3)
"""
FIRM_BOUNDS = {
    "solar.capacity_mw": (0, 400),
    "wind.capacity_mw": (0, 400),
    "electrolyser.capacity_mw": (50, 150),
    "battery.power_mw": (0, 100),
    "storage.capacity_t": (0, 100),
}


def firm_trader() -> hylib.Scenario:
    """A plant with a battery, a hydrogen store and a customer, at half-hourly 2019 prices."""
    limits = {"import_limit_mw": 50, "export_limit_mw": 100}
    return hylib.Scenario(
        site="REZ-S3",
        solar={"capacity_mw": 100},
        wind={"capacity_mw": 100},
        electrolyser={"capacity_mw": 100, "min_load": 0, "stack_cost_fraction": 0},
        battery={"power_mw": 25, "duration_hours": 2, "capex_per_kwh": 250, "life_years": 20},
        storage={"capacity_t": 20},
        offtake={"kg_per_hour": 1000},
        market={"period": "2019", "dispatch": "optimal", "network_per_mwh": 10, **limits},
        finance={"tax_rate": 0, "equity_fraction": 1},
    )


def search_seconds(source: Path) -> float:
    """How long a search takes with the copy of hylib in this folder."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    if "HYLIB_DATA" in environment:
        environment["HYLIB_DATA"] = str(Path(environment["HYLIB_DATA"]).resolve())
    command = [sys.executable, "-c", SEARCHES]
    return float(subprocess.check_output(command, cwd=source, env=environment))


def against_the_release() -> None:
    """Print the time of a search now, as a share of the release's."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        show("Optimum of a trading plant", f"not compared, as git does not have {RELEASE}")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        before = search_seconds(Path(folder))
    now = search_seconds(ROOT)
    show("Optimum of a trading plant", f"{now:.2f} s, {now / before:.2f} of {RELEASE}'s time")


def against_highs() -> None:
    """Print the time to size a battery and a store together, in exact dispatches of one design."""
    plant = firm_trader()
    _, one = timed(lambda: hylib.evaluate(plant), 2)
    best, search = timed(lambda: hylib.optimise(plant, FIRM_BOUNDS, require="demand_met >= 1"), 1)
    show("HiGHS, a battery and a store", f"{one:.1f} s")
    price = best.break_even_vs_best_per_kg
    show("  optimum of five keys", f"{search:.1f} s, {search / one:.1f} × that, {price:.3f} A$/kg")


def main() -> None:
    """Print both ratios."""
    warnings.simplefilter("ignore", hylib.DataWarning)  # only the time matters
    against_the_release()
    against_highs()
