"""`hylib sweep`: cost a grid or a table of designs."""

import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hylib.commands.arguments import (
    add_objective,
    add_scenario,
    load_scenario,
    pairs,
    parse_value,
    print_notes,
)
from hylib.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_TABLE_OPTIONS = ("sheet", "decimal", "encoding")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_scenario(parser)
    cases = parser.add_mutually_exclusive_group(required=True)
    cases.add_argument(
        "--vary",
        action="append",
        metavar="KEY=VALUES",
        help="a key and its values: either start:stop:count, as in solar.capacity_mw=50:300:6, or "
        "a list such as 50,100,200; site=all takes every site (repeatable)",
    )
    cases.add_argument(
        "--cases",
        metavar="FILE",
        help="a table with a column for each key and a row for each design",
    )
    parser.add_argument(
        "--output",
        required=True,
        metavar="FILE",
        help="the .csv, .xlsx or .parquet file to write; if the sweep is interrupted, the same "
        "command resumes it",
    )
    add_objective(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )
    for name in _TABLE_OPTIONS:
        parser.add_argument(f"--{name}", help=f"for the --cases file, as `hylib read --{name}`")


def run(args: Namespace) -> int:
    """Write the sweep, and print its best design."""
    from hylib.inputs.tables import read_table
    from hylib.studies.diagnostics import check_outcome
    from hylib.studies.objectives import VS_BEST, cost_key
    from hylib.studies.sweep import sweep

    scenario = load_scenario(args)
    if args.cases:
        if Path(args.cases).resolve() == Path(args.output).resolve():
            raise InputError(f"the output would overwrite {args.cases}: choose another --output")
        options = {name: getattr(args, name) for name in _TABLE_OPTIONS}
        vary = read_table(args.cases, **options)
    else:
        vary = {key: _values(key, text) for key, text in pairs(args.vary, "--vary").items()}
    try:
        table = sweep(scenario, vary, output=args.output, scheduler=args.scheduler, progress=True)
    except KeyboardInterrupt:
        print("hylib: finished designs are kept; the same command resumes", file=sys.stderr)
        raise
    print_notes(args, table.attrs["notes"])
    print(f"Wrote {len(table):,} designs to {args.output}.")
    varied = list(table.columns[: len(vary.keys())])
    objective = args.objective or VS_BEST
    if objective == VS_BEST:
        objective = cost_key(table)
    check_outcome(objective, table.columns.drop(varied))
    if "money" in table:  # sums in different money cannot be ranked together
        for money, designs in table.groupby("money", sort=False):
            print(_describe_best(designs, varied, objective, str(money)))
    else:
        print(_describe_best(table, varied, objective, table.attrs["currency"]))
    return 0


def _describe_best(table: "pd.DataFrame", varied: list[str], objective: str, money: str) -> str:
    """Say what the best value of a summary key is, and what the designs that have it share."""
    import numpy as np

    from hylib.plant import tables
    from hylib.studies.diagnostics import same
    from hylib.studies.objectives import NPV, as_score

    running = table[np.isfinite(table["lcoh_per_kg"])]
    if running.empty:
        return "None of them makes any hydrogen."
    scores = as_score(objective, running[objective])
    best = running[same(scores, scores.min())]  # all of them, if none has a value

    label, _, decimals = tables.OUTPUTS.get(objective, (objective, "", 2))
    if not label.startswith("LCOH"):
        label = label[0].lower() + label[1:]
    currency = tables.undated(money)
    unit = tables.unit(objective, currency)
    number = tables.Row("", label, float(best[objective].iloc[0]), unit, decimals).text
    basis = " and ".join(best["data"].unique()) + " data"
    if money != currency:
        basis = f"in {money}; {basis}"
    value = f"{number} {unit}".strip() + f" ({basis})"
    if len(table) > 1 and len(best) == len(table):
        return f"All {len(table):,} have the same {label}: {value}."

    differing = [key for key in varied if best[key].nunique(dropna=False) > 1]
    shared = [f"{key} = {best[key].iloc[0]}" for key in varied if key not in differing]
    extreme = "Greatest" if objective == NPV else "Least"
    text = f"{extreme} {label}: {value}"
    text += f", at {', '.join(shared)}." if shared else "."
    if differing:
        text += f" It is shared by {len(best):,} designs that differ in {', '.join(differing)}."
    return text


def _values(key: str, text: str) -> Any:
    """Return the values that the text after `--vary KEY=` stands for."""
    import numpy as np

    from hylib.plant.scenario import KEYS
    from hylib.studies.cases import check_size, key_name

    key = key_name(key)
    if key == "site":
        return _sites(text)
    if re.search(r"\d,0\d\d(?!\d)", text):
        raise InputError(f"--vary {key}={text}: commas separate values; drop any thousands mark")
    is_range = ":" in text and key in KEYS and KEYS[key].number
    if not is_range:
        return [parse_value(key, item.strip()) for item in text.split(",")]
    try:
        start, stop, count_text = text.split(":")
        ends = (float(start), float(stop))
        count = int(count_text)
        if count < 1 or not np.isfinite(ends).all():
            raise ValueError
    except ValueError:
        raise InputError(
            f"--vary {key}={text}: write start:stop:count, such as 50:300:26"
        ) from None
    check_size(count)
    return np.linspace(*ends, count).round(12)


def _sites(text: str) -> list[str]:
    """Split a list of sites at its commas, except a comma between a site's name and its state."""
    from hylib.inputs.sites import sites

    if text.lower() == "all":
        return list(sites().index)
    names: list[str] = []
    for part in text.split(","):
        item = part.strip()
        if names and item.upper() in ("NSW", "NT", "QLD", "SA", "VIC", "WA"):
            names[-1] += f", {item}"
        else:
            names.append(item)
    return names
