"""`hylib evaluate`: cost one plant."""

from argparse import ArgumentParser, Namespace

from hylib.commands.arguments import add_scenario, load_scenario, print_json, print_notes


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument("--excel", metavar="FILE", help="also write an .xlsx workbook")


def run(args: Namespace) -> int:
    """Print the plant's summary and business case."""
    from hylib.plant.result import evaluate

    result = evaluate(load_scenario(args))
    if args.excel:
        from hylib.report.excel import write_excel

        write_excel(result, args.excel)
    print_notes(args, result.notes)
    if args.json:
        print_json(args, result, business_case=result.business_case)
    else:
        print(result)
    return 0
