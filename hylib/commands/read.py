"""`hylib read`: show how a generation or price file is understood."""

import argparse
import json
import textwrap
from typing import TYPE_CHECKING, Any

from hylib.inputs.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

# Each kind's reader in hylib.inputs.series, and the unit of what it gives.
KINDS = {
    "generation": ("read_generation", "per unit"),
    "price": ("read_prices", "per MWh"),
    "intensity": ("read_intensity", "t CO2e/MWh"),
    "demand": ("read_demand", "kg/h"),
    "irradiance": ("read_irradiance", "W/m2"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "file", metavar="FILE", help='a file, or a pattern in quotes such as "prices_*.csv"'
    )
    parser.add_argument("--kind", required=True, choices=KINDS, help="what the file holds")
    parser.add_argument("--json", action="store_true", help="print the same facts as JSON")
    for name, field in ReadOptions.model_fields.items():
        flag = "--" + name.replace("_", "-")
        purpose = str(field.description).replace("%", "%%")  # argparse formats help with %
        if name == "dayfirst":
            parser.add_argument(flag, nargs="?", const="true", metavar="true|false", help=purpose)
        else:
            parser.add_argument(flag, help=purpose)


def run(args: argparse.Namespace) -> int:
    """Read the file, and print what was found in it."""
    from hylib.inputs import series

    reader_name, unit = KINDS[args.kind]
    reader = getattr(series, reader_name)
    options = {name: getattr(args, name) for name in ReadOptions.model_fields}
    facts = describe(reader(args.file, **options), unit)
    print(json.dumps(facts, indent=2) if args.json else _as_text(facts))
    return 0


def describe(series: "pd.Series", unit: str) -> dict[str, Any]:
    """Return a series' span, range and notes, under the keys that `--json` prints."""
    step = series.attrs["step_minutes"]
    return {
        "steps": len(series),
        "step_minutes": step,
        "days": len(series) * step / 1440,
        "first": series.index[0].isoformat(),
        "last": series.index[-1].isoformat(),
        "unit": f"{series.attrs.get('currency', '')} {unit}".strip(),
        "mean": float(series.mean()),
        "min": float(series.min()),
        "max": float(series.max()),
        "notes": list(series.attrs["notes"]),
    }


def _as_text(facts: dict[str, Any]) -> str:
    summary = (
        "{steps:,} steps of {step_minutes} minutes ({days:,.6g} days)\n"
        "first {first}, last {last}\n"
        "mean {mean:.6g} {unit}, from {min:.6g} to {max:.6g}\n"
    ).format(**facts)
    notes = (textwrap.fill(f"- {note}", 100, subsequent_indent="  ") for note in facts["notes"])
    return "\n".join([summary, *notes])
