"""The `hylib` command. Results go to standard output, and all else to standard error."""

import argparse
import codecs
import io
import os
import sys
import unicodedata
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from hylib import __version__
from hylib.errors import DataWarning, InputError, StandInWarning

# Each is a module of hylib.commands with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "run": "run notebooks, and write a report of their figures and the scorecard",
    "evaluate": "cost one plant: its levelised cost of hydrogen and its business case",
    "sweep": "cost every design in a grid or a table, and write the results to a file",
    "optimise": "find the design with the least cost, or with the greatest NPV",
    "costs": "print the cost sets, with the source of each figure",
    "read": "show how hylib reads a file of generation, prices or another series",
    "data": "download weather or source data, or list the sites and turbines",
    "new": "make a working copy of the notebooks and examples",
}


def build_parser(*commands: str) -> argparse.ArgumentParser:
    """The parser, with arguments for the named commands only: importing the rest takes time."""
    parser = argparse.ArgumentParser(prog="hylib", description="What green hydrogen costs.")
    parser.add_argument("--version", action="version", version=f"hylib {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=purpose, description=purpose)
        if name in commands:
            import_module(f"hylib.commands.{name}").add_arguments(subparser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 2 for bad input, 130 if interrupted."""
    argv = sys.argv[1:] if argv is None else argv
    codecs.register_error("hylib", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="hylib")
    said: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        # Stand-ins are no fault of the input, so they get a notice and not a warning.
        line = f"hylib: {'warning: ' * (category is not StandInWarning)}{message}"
        if line not in said:
            said.add(line)
            print(line, file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        try:
            args = build_parser(*argv[:1]).parse_args(argv)
            status = import_module(f"hylib.commands.{args.command}").run(args)
            sys.stdout.flush()
            return status
        except BrokenPipeError:  # the reader, such as `head`, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except (InputError, DataWarning, StandInWarning) as error:  # as with PYTHONWARNINGS=error
            print(f"hylib: error: {error}", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print("hylib: interrupted", file=sys.stderr)
            return 130


def _respell(error: UnicodeError) -> tuple[str, int]:
    """Stand in for letters that the console lacks: H₂ becomes H2, and others become escapes."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return plain.encode("ascii", "backslashreplace").decode(), error.end
