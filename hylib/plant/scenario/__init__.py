"""What the user asks: every input with its unit, default, meaning and source, and its checks.

In go the tables of a TOML file, or the same as Python mappings. Out comes a `Scenario`, which is
checked and immutable. Nothing here knows of the engine. A scenario is made in these steps:

    file         reads the tables, and makes their paths absolute
    sections     checks each table by itself, against the keys that `equipment`, `farms`,
                 `commercial` and `finance` declare
    defaults     fills in what was left out, from one of the `cost_sets`
    rules        checks the tables against each other
"""

from hylib.plant.scenario.scenario import Scenario
from hylib.plant.scenario.sections import FARMS, KEYS, TRACES, find_key

__all__ = ["FARMS", "KEYS", "TRACES", "Scenario", "find_key"]
