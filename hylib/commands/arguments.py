"""What the commands that take a scenario file have in common."""

import json
import math
import sys
import tomllib
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from hylib.errors import InputError

if TYPE_CHECKING:
    from hylib.plant.result import Result
    from hylib.plant.scenario import Scenario


def add_scenario(parser: ArgumentParser) -> None:
    """Add the scenario file, `--set` and `--verbose`."""
    parser.add_argument(
        "file", metavar="FILE.toml", help="the scenario file that describes the plant"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key for this run, as in solar.capacity_mw=180, or remove it with KEY=none "
        "(repeatable)",
    )
    parser.add_argument(
        "--verbose", action="store_true", help="also print notes on how the series were read"
    )


def add_objective(parser: ArgumentParser) -> None:
    """Add `--objective`."""
    parser.add_argument(
        "--objective",
        metavar="KEY",
        help="what makes a design best: a result to minimise, such as lcoh_per_kg, or npv to "
        "maximise the NPV at the scenario's hydrogen price (default: break_even_vs_best_per_kg, "
        "which is the LCOH unless selling the power would pay)",
    )


def load_scenario(args: Namespace) -> "Scenario":
    """Load the scenario that the arguments describe."""
    from hylib.plant.scenario import Scenario

    changes = {key: parse_value(key, text) for key, text in pairs(args.set, "--set").items()}
    return Scenario.load(args.file, changes)


def pairs(texts: Iterable[str], flag: str) -> dict[str, str]:
    """Split each KEY=VALUE that was given with `flag`, and return the values by key."""
    found: dict[str, str] = {}
    for text in texts:
        key, _, value = text.partition("=")
        key = key.strip().lower()
        value = value.strip()
        if not key or not value:
            raise InputError(f"{flag} {text}: write KEY=VALUE, such as solar.capacity_mw=180")
        if key in found:
            raise InputError(f"{flag} has {key} twice, as {found[key]} and {value}; keep one")
        found[key] = value
    return found


def parse_value(key: str, text: str) -> Any:
    """Read a key's value as TOML would or, failing that, as plain text."""
    from hylib.plant.scenario.file import parse_toml

    if key in ("name", "currency"):
        return text
    if text.lower() == "none":
        return None
    try:
        return parse_toml(f"value = {text}")["value"]
    except InputError as error:
        raise InputError(f"{key} {error}") from None
    except tomllib.TOMLDecodeError:
        return text


def print_notes(args: Namespace, notes: Iterable[str]) -> None:
    """Print routine remarks on a result, if `--verbose` asks for them."""
    if args.verbose:
        for note in notes:
            print(f"hylib: note: {note}", file=sys.stderr)


def print_json(args: Namespace, result: "Result", **more: Any) -> None:
    """Print a summary and its assumptions as strict JSON. A number that is not finite is null.

    The remarks that text output has under its title go to standard error.
    """
    from hylib.plant.tables import remarks

    for remark in remarks(result):
        print(f"hylib: note: {remark}", file=sys.stderr)
    content = result.summary | more | {"assumptions": list(result.assumptions)}
    print(json.dumps(_finite(content), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    """Return nested tables with None in place of each number that is not finite."""
    if isinstance(value, dict):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
