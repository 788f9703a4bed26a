"""Run every benchmark, or those named: `python -m benchmarks plant readers`."""

import sys
import warnings
from importlib import import_module

from hylib.errors import StandInWarning

warnings.simplefilter("ignore", StandInWarning)
for name in sys.argv[1:] or ("plant", "trading", "sizing", "readers", "explorer", "firm_bound"):
    print(f"\n{name}")
    import_module(f"benchmarks.{name}").main()
