"""Time the plant model and the studies against the baselines, all in one run."""

import os
import platform
import re
import subprocess
import sys
import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import hylib
from benchmarks.baselines import python_loop, scalar_loop
from hylib.studies.workers import cores

#: The plants of the first release, so that timings stay comparable as the examples change.
EXAMPLE = Path(__file__).parent.parent / "tests" / "released" / "0.1.0" / "hybrid.toml"
BOUNDS = {
    "solar.capacity_mw": (0, 300),
    "wind.capacity_mw": (0, 300),
    "battery.power_mw": (0, 50),
    "battery.duration_hours": (1, 8),
}
_MILLION = """
import resource, sys, hylib
from benchmarks.plant import EXAMPLE, grid
hylib.sweep(hylib.Scenario.load(EXAMPLE), grid(100, 100, 10, 10), progress=False)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / (1e6 if sys.platform == "darwin" else 1e3))
"""
_ASSEMBLY = f"""
import hylib
from hylib.plant.engine.kernel import dispatch
hylib.evaluate(hylib.Scenario.load({str(EXAMPLE)!r}))
print(dispatch.inspect_asm(dispatch.signatures[0]))
"""


def grid(*counts: int) -> dict[str, np.ndarray]:
    """An even grid over the bounds."""
    return {
        key: np.linspace(*ends, n) for (key, ends), n in zip(BOUNDS.items(), counts, strict=True)
    }


def seconds(work: Callable[[], object], repeat: int = 5, number: int = 1) -> float:
    """The best of several timings."""
    return min(timeit.repeat(work, repeat=repeat, number=number)) / number


def python(*arguments: str, **environment: str) -> str:
    """What a new Python process prints."""
    command, env = [sys.executable, *arguments], os.environ | environment
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout


def show(name: str, figure: str) -> None:
    """Print one line of the report."""
    print(f"{name:<44}{figure}", flush=True)


def baselines(plant: hylib.Scenario) -> float:
    """Check that the baselines do the model's work, time them, and return the compiled time."""
    result = hylib.evaluate(plant)
    traces = [
        (result.hourly[f"{f}_mw"] / plant[f"{f}.capacity_mw"]).to_numpy() for f in plant.farms
    ]
    lists = [trace.tolist() for trace in traces]
    design = (100.0, 100.0, 10.0, 100.0, 25.0, 100.0, 0.85)
    np.testing.assert_allclose(
        scalar_loop(*traces, *design)[0], result.summary["electrolyser_mwh_per_year"]
    )
    # Sizes vary as in a sweep, or the processor would learn one design's branches by heart.
    designs = [
        (s, w, *design[2:]) for s in np.linspace(10, 300, 20) for w in np.linspace(10, 300, 20)
    ]
    scalar = seconds(lambda: [scalar_loop(*traces, *one) for one in designs]) / len(designs)
    plain = seconds(lambda: python_loop(*lists, *design))
    show("Machine", f"{platform.machine()}, {cores()} cores, {result.summary['data']} data")
    show("Plain Python loop", f"{plain * 1e6:,.0f} µs a design")
    show("Scalar compiled loop", f"{scalar * 1e6:.1f} µs a design")
    return scalar


def ten_years(plant: hylib.Scenario) -> None:
    """Show what ten weather years cost against one, in time and in memory."""
    hourly, vary = hylib.evaluate(plant).hourly, grid(20, 20, 5, 5)

    def costs(years: int) -> np.ndarray:
        index = pd.date_range("2011", periods=8760 * years, freq="h")
        traces = {
            f"{farm}.trace": pd.Series(
                np.tile(hourly[f"{farm}_mw"] / plant[f"{farm}.capacity_mw"], years), index
            )
            for farm in plant.farms
        }
        long = plant.replace(traces)
        tracemalloc.start()
        hylib.sweep(long, vary, progress=False)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        swept = seconds(lambda: hylib.sweep(long, vary, progress=False))
        return np.array([swept, seconds(lambda: hylib.evaluate(long).summary, number=20), peak])

    ratios = costs(10) / costs(1)
    figure = "sweep {:.1f} ×, evaluate {:.1f} ×, peak memory {:.1f} ×".format(*ratios)
    show("Ten weather years against one", figure)


def main() -> None:
    """Print every figure."""
    plant = hylib.Scenario.load(EXAMPLE)
    scalar = baselines(plant)

    def sweep(name: str, scenario: hylib.Scenario, vary: dict, repeat: int = 3) -> float:
        size = np.prod([len(values) for values in vary.values()])
        each = seconds(lambda: hylib.sweep(scenario, vary, progress=False), repeat) / size
        show(name, f"{each * 1e6:.1f} µs a design, {scalar / each:.1f} × the scalar loop's rate")
        return each

    small = sweep("Sweep of 100,000", plant, grid(50, 50, 8, 5))
    large = sweep("Sweep of 1,000,000", plant, grid(100, 100, 10, 10), repeat=1)
    show("  time a design, against 100,000", f"{large / small:.2f} ×")
    if sys.platform != "win32":
        show("  peak memory of the process", f"{float(python('-c', _MILLION)):.0f} MB")
    sweep(
        "Sweep of 1,000 sizes at 100 costs",
        plant,
        {"solar.capex_per_kw": range(800, 1800, 10), **grid(10, 10, 5, 2)},
    )
    for example in ("grid", "firm"):
        sizes = dict(list(grid(100, 100, 1, 1).items())[:2])
        sweep(
            f"Sweep of 10,000, {example}.toml",
            hylib.Scenario.load(EXAMPLE.with_stem(example), {"start_year": 2028}),
            sizes,
        )

    warm = seconds(lambda: hylib.evaluate(plant).summary, number=100)
    show("Warm evaluate", f"{warm * 1e3:.2f} ms, {warm / scalar:.0f} scalar loops")
    ten_years(plant)
    least = hylib.sweep(plant, grid(50, 50, 8, 5), progress=False)["break_even_per_kg"].min()
    gap = hylib.optimise(plant, BOUNDS).summary["break_even_per_kg"] / least - 1
    search = seconds(lambda: hylib.optimise(plant, BOUNDS), 3)
    show("Optimum of four keys", f"{search:.2f} s, {gap:+.3%} against the grid of 100,000")
    show("The same at all 41 sites", f"{seconds(lambda: hylib.rank_sites(plant, BOUNDS), 1):.1f} s")
    for arguments in (["evaluate", str(EXAMPLE)], ["--help"]):
        whole = seconds(lambda arguments=arguments: python("-m", "hylib", *arguments), 3)
        show(f"hylib {arguments[0]}, whole process", f"{whole:.2f} s")

    with tempfile.TemporaryDirectory() as empty:  # cached code cannot be inspected
        assembly = python("-c", _ASSEMBLY, NUMBA_CACHE_DIR=empty)
    packed = re.findall(r"minpd.*%([xyz]mm)|fmin\w*\s+v\d+\.(2d)", assembly)
    registers = sorted({name for pair in packed for name in pair if name})
    show(
        "Vector minima in the compiled kernel",
        f"{len(packed)}, on {', '.join(registers) or 'none'}",
    )
