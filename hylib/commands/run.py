"""`hylib run`: execute notebooks, and gather their figures, the scorecard and the report."""

import argparse
import sys
import warnings
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from hylib.errors import DataWarning, InputError
from hylib.inputs import registry

if TYPE_CHECKING:
    from hylib.report.build import Build, Record
    from hylib.workbook.selection import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="a notebook's name, number, a word of its name, or its path (default: all)",
    )
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("KEY", "VALUE"),
        help="set a parameter in each chosen notebook that has it",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default="build",
        metavar="DIR",
        help="the folder for the report (default: build)",
    )
    parser.add_argument(
        "--gallery",
        type=Path,
        metavar="DIR",
        help="also refresh the gallery of figures in this folder; needs source data",
    )


def run(args: argparse.Namespace) -> int:
    """Run the notebooks, write the report, and return the exit status.

    It is 2 if bad input stopped a notebook, and 1 if anything else did or a number has drifted.
    """
    from hylib.workbook.selection import plan

    if args.gallery and args.parameter:
        raise InputError("the gallery shows the notebooks' own parameters: drop -p or --gallery")
    jobs = plan(args.names, args.parameter)
    for problem in registry.problems(registry.source_files().values()):
        warnings.warn(problem, DataWarning, stacklevel=1)

    from hylib.report import gallery, html
    from hylib.report.build import Build
    from hylib.scorecard import summary

    build = Build(args.output)
    records = _execute(jobs, build)
    card = build.write_scorecard()
    html.write_index(build, card)
    if len(card):
        print(f"Scorecard: {summary(card)}")
    print(f"Report: {args.output / build.index.name}")
    if any(map(build.used_stand_in, records)):
        print(
            "Some results use stand-in data, and are marked so. "
            f"To get the source files, {registry.HOW_TO_GET}.",
            file=sys.stderr,
        )
    errors = _failures(build, records) + _drift(build, records)
    if errors:
        for error in errors:
            print(f"hylib: error: {error}", file=sys.stderr)
        return 2 if any(record.bad_input for record in records) else 1
    if args.gallery:
        gallery.refresh(args.gallery, build, records)
        print(f"Gallery: {args.gallery / 'README.md'}")
    return 0


def _execute(jobs: "list[Job]", build: "Build") -> "list[Record]":
    """Run with a line for each notebook as it ends and, on a terminal, a bar that counts cells."""
    from tqdm import tqdm

    from hylib.report import html
    from hylib.workbook.execution import execute

    records = []
    cell_count = sum(len(job.notebook.cells) for job in jobs)
    name_width = max(len(job.name) for job in jobs)
    count_width = len(f"[{len(jobs)}/{len(jobs)}]")
    noun = "notebooks" if len(jobs) > 1 else "notebook"
    print(f"Running {len(jobs)} {noun}", file=sys.stderr)
    with (
        tqdm(total=cell_count, unit="cell", leave=False, disable=None) as bar,
        closing(execute(jobs, build, bar.update)) as finished,
    ):
        for record in finished:
            records.append(record)
            count = f"[{len(records)}/{len(jobs)}]".rjust(count_width)
            outcome = "failed" if record.error else "done"
            line = f"{count} {record.name:<{name_width}}  {outcome} in {record.seconds:.0f} s"
            bar.write(line, file=sys.stderr)
            html.write_page(build, record)
    return sorted(records, key=lambda record: record.name)


def _failures(build: "Build", records: "list[Record]") -> list[str]:
    """Return a message for each notebook that failed."""
    messages = []
    for record in records:
        if not record.error:
            continue
        message = f"{record.name} {record.error}"
        if not record.bad_input:
            message += f"\n  The whole of it is in {build.page(record.name)}"
        messages.append(message)
    return messages


def _drift(build: "Build", records: "list[Record]") -> list[str]:
    """Return a message for each scorecard row that has drifted from its recorded verdict."""
    from hylib.scorecard import drifted

    card = build.card(*(record.name for record in records))
    messages = []
    for paper, rows in card.groupby("paper"):
        distinct = rows[~rows.index.duplicated()]
        for row in drifted(distinct).itertuples():
            messages.append(
                f"{paper} has drifted: {row.claim} ({row.Index}) is {row.reproduced:g} against the "
                f"published {row.published:g}, so {row.verdict!r} and no longer {row.recorded!r}"
            )
    return messages
