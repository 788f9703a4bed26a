"""`hylib costs`: list the cost sets, or print one with the source of each figure."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from textwrap import fill

from hylib.errors import InputError
from hylib.plant.scenario import KEYS, cost_sets
from hylib.plant.scenario.sections import as_outlook

_WIDTH = 100


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "set",
        nargs="?",
        metavar="SET",
        help="a cost set's name or .toml file (default: list the sets)",
    )
    parser.add_argument(
        "--start-year",
        type=int,
        metavar="YEAR",
        help="show the costs of a plant that opens this year",
    )
    parser.add_argument(
        "--outlook", type=as_outlook, help="which of the set's projections to follow"
    )
    parser.add_argument("--currency", metavar="CODE", help="convert to this currency, such as EUR")
    parser.add_argument(
        "--price-year", type=int, metavar="YEAR", help="restate in this year's money"
    )


def run(args: Namespace) -> int:
    """Print the set that was named, or else the list of sets."""
    choices = (args.start_year, args.outlook, args.currency, args.price_year)
    if args.set:
        chosen = cost_sets.load(args.set)
        lines = list(_contents(chosen, chosen.basis(*choices)))
    elif any(choices):
        raise InputError(f"name the set to convert: one of {', '.join(cost_sets.names())}")
    else:
        lines = list(_list_of_sets())
    print(*lines, sep="\n")
    return 0


def _list_of_sets() -> Iterator[str]:
    for name in cost_sets.names():
        chosen = cost_sets.load(name)
        own = chosen.own
        covers = f"{own.price_year} {own.currency}; {own.year} to {chosen.last_year}"
        if len(chosen.outlooks) > 1:
            covers += f"; outlooks: {', '.join(chosen.outlooks)}"
        yield f"{name:<16}{chosen.title}"
        yield f"{'':<16}{covers}"
    yield ""
    yield "`hylib costs SET` prints a set's figures, each with its source."


def _contents(chosen: cost_sets.CostSet, basis: cost_sets.Basis) -> Iterator[str]:
    """Yield a line for each figure and its note, by table, and then the sources in full."""
    yield chosen.describe(basis)
    last_heading = ""
    for name, technology in sorted(chosen.entries, key=_order):
        table = name.partition(".")[0]
        heading = f"{table}, {technology}" if technology else table
        if heading != last_heading:
            yield ""
            yield heading
            last_heading = heading
        yield _figure(chosen, name, technology, basis)
        note = chosen.entries[name, technology].note
        if note:
            yield _wrapped(note, 6)

    cited = {entry.source for entry in chosen.entries.values()}
    sources = [f"{source}: {text}" for source, text in chosen.sources.items() if source in cited]
    if sources:
        yield ""
        yield "sources"
    for source in sources:
        yield _wrapped(source, 2)


def _order(place: tuple[str, str]) -> tuple[int, str, int]:
    """Sort entries by table, then by technology, then by key, as the scenario declares them."""
    name, technology = place
    declared = list(KEYS)
    return declared.index(name.partition(".")[0]), technology, declared.index(name)


def _figure(chosen: cost_sets.CostSet, name: str, technology: str, basis: cost_sets.Basis) -> str:
    """Return the line for one figure, with its unit and source."""
    key = KEYS[name]
    entry = chosen.entries[name, technology]
    value = chosen.value(name, technology, basis)
    unit = ""
    if key.number:
        rounded = float(f"{value:.5g}")
        value = f"{rounded:,.10g}"
        unit = key.number.unit.replace("$", basis.currency)
    credit = f"borrowed: {entry.source}" if entry.borrowed else entry.source
    if key.is_money:
        credit += f", in {entry.price_year} {entry.currency}"
    return f"  {name.partition('.')[2]:<23}{value:>9} {unit:<11} {credit}"


def _wrapped(text: str, indent: int) -> str:
    return fill(text, _WIDTH, initial_indent=" " * indent, subsequent_indent=" " * 6)
