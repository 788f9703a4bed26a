"""`hylib optimise`: find the design with the least cost, or the most NPV."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from hylib.commands.arguments import (
    add_objective,
    add_scenario,
    load_scenario,
    pairs,
    print_json,
    print_notes,
)
from hylib.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_scenario(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=LOW:HIGH",
        help="a key to choose and its bounds, as in solar.capacity_mw=0:300 (repeatable)",
    )
    parser.add_argument(
        "--require",
        action="append",
        default=[],
        metavar="CONDITION",
        help='a limit that a result must meet, such as "hydrogen_t_per_year>=5000" (repeatable)',
    )
    add_objective(parser)
    parser.add_argument("--seed", type=int, default=0, help="the search's random seed (default: 0)")
    parser.add_argument("--save", metavar="FILE.toml", help="write the best design as a scenario")
    parser.add_argument("--json", action="store_true", help="print the summary and design as JSON")


def run(args: Namespace) -> int:
    """Print the best design and its summary."""
    from hylib.studies.objectives import VS_BEST
    from hylib.studies.optimise import optimise
    from hylib.studies.optimum import bound_notes

    bounds = {key: _bounds(key, text) for key, text in pairs(args.vary, "--vary").items()}
    scenario = load_scenario(args)
    objective = args.objective or VS_BEST
    best = optimise(scenario, bounds, require=args.require, objective=objective, seed=args.seed)
    if args.save:
        best.scenario.save(args.save)
    print_notes(args, best.result.notes)
    for key, note in bound_notes(best).items():
        if best.design[key]:  # nothing lies beyond a bound of 0
            print(f"hylib: warning: {note}", file=sys.stderr)
    if args.json:
        print_json(
            args,
            best.result,
            design=best.design,
            on_bounds=best.on_bounds,
            break_even_vs_best_per_kg=best.break_even_vs_best_per_kg,
            best_power_plant=asdict(best.best_power_plant),
        )
    else:
        print(best)
    return 0


def _bounds(key: str, text: str) -> tuple[float, float]:
    """Read the text after `--vary KEY=` as the lowest and highest values to try."""
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--vary {key}={text}: write low:high, such as 0:300") from None
    return low, high
