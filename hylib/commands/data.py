"""`hylib data`: show, download or summarise the source data sets, or download a site's weather."""

import argparse
import re
import sys
import warnings
from pathlib import Path
from urllib.parse import quote

from hylib.errors import DataWarning, InputError, nearest
from hylib.files import replacing
from hylib.inputs import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")
    actions.add_parser("status", help="show which files of source data you have")
    fetch = actions.add_parser("fetch", help="download the source data that you lack")
    fetch.add_argument("names", nargs="*", metavar="SET", help="data sets to get (default: all)")
    fetch.add_argument(
        "--mirror", metavar="URL", help="download from this copy of the source data folder"
    )
    actions.add_parser("sites", help="list the sites that have solar and wind traces")
    actions.add_parser("turbines", help="list the turbines that have a power curve")
    weather = actions.add_parser("weather", help="download a site's weather from NASA POWER")
    weather.add_argument("latitude", type=float, metavar="LAT", help="degrees; south is negative")
    weather.add_argument("longitude", type=float, metavar="LON", help="degrees; west is negative")
    weather.add_argument(
        "--years", type=_years, help="a year, or a span such as 2015-2024 (default: the last ten)"
    )
    weather.add_argument(
        "--output",
        type=Path,
        default="site.csv",
        metavar="FILE",
        help="the CSV file to write (default: site.csv)",
    )
    weather.add_argument(
        "--scenario", type=Path, metavar="FILE", help="also write a new scenario that uses it"
    )
    weather.add_argument(
        "--url", help="the address of the hourly service, if it has moved or you use a mirror"
    )
    summarise = actions.add_parser(
        "summarise", help="recompute, from source data, the statistics that stand-ins are made from"
    )
    summarise.add_argument(
        "--output", type=Path, metavar="DIR", help="where to write them (default: data/stand_ins)"
    )


def run(args: argparse.Namespace) -> int:
    """Carry out the chosen action, and return its exit status."""
    actions = {
        "status": _status,
        "fetch": _fetch,
        "sites": _sites,
        "turbines": _turbines,
        "weather": _weather,
        "summarise": _summarise,
    }
    return actions[args.action](args)


def _data_sets() -> dict[str, list[registry.SourceFile]]:
    """Return the source files by data set, which is the first folder in a file's name."""
    sets: dict[str, list[registry.SourceFile]] = {}
    for file in sorted(registry.source_files().values()):
        folder = file.name.partition("/")[0]
        sets.setdefault(folder, []).append(file)
    return sets


def _status(_: argparse.Namespace) -> int:
    """Print a line for each data set, with how many of its files are present."""
    for problem in registry.problems(registry.source_files().values()):
        warnings.warn(DataWarning(problem, code="source-unusable"), stacklevel=1)
    print(f"Source folder: {registry.source_dir()}\n")
    print(f"{'data set':<16}{'files':>8}{'MB':>6}  {'in use':<18}publisher")
    complete = True
    for name, files in _data_sets().items():
        present = [file for file in files if registry.state(file) == "present"]
        in_use = "source"
        if len(present) < len(files):
            in_use = "partly stand-in" if present else "stand-in"
            complete = False
        count = f"{len(present)}/{len(files)}"
        megabytes = sum(file.size_bytes for file in files) / 1e6
        print(f"{name:<16}{count:>8}{megabytes:>6.1f}  {in_use:<18}{files[0].publisher}")
    if not complete:
        print(f"\nSome source files are absent. To get them, {registry.HOW_TO_GET}.")
    return 0


def _fetch(args: argparse.Namespace) -> int:
    """Download the files that are lacking, and return 1 if any is still lacking afterwards."""
    files = _files_of(args.names)
    lacking = [file for file in files if registry.state(file) != "present"]
    if args.mirror:
        mirror = args.mirror.rstrip("/")
        lacking = [file._replace(url=f"{mirror}/{quote(file.name)}") for file in lacking]
    fetched = _download(lacking)
    present = len(files) - len(lacking) + fetched
    print(f"Fetched {fetched}; {present} of {len(files)} files are in {registry.source_dir()}")
    return 0 if present == len(files) else 1


def _files_of(names: list[str]) -> list[registry.SourceFile]:
    """Return the files of the named data sets, or of all of them if none is named."""
    sets = _data_sets()
    for name in names:
        if name not in sets:
            raise InputError(f"unknown data set {name!r}: did you mean {nearest(name, sets)!r}?")
    files = []
    for name, members in sets.items():
        if not names or name in names:
            files += members
    return files


def _download(files: list[registry.SourceFile]) -> int:
    """Try each file in turn, unless the network is down, and return how many arrived."""
    from tqdm import tqdm

    total_bytes = sum(file.size_bytes for file in files)
    fetched = 0
    with tqdm(total=total_bytes, unit="B", unit_scale=True, leave=False, disable=None) as bar:
        for number, file in enumerate(files, start=1):
            bar.write(f"[{number}/{len(files)}] {file.name}", file=sys.stderr)
            try:
                registry.fetch(file)
                fetched += 1
            except registry.DownloadError as error:
                bar.write(f"hylib: error: {error}", file=sys.stderr)
                if error.offline:
                    break
            bar.update(file.size_bytes)
    return fetched


def _sites(_: argparse.Namespace) -> int:
    from hylib.inputs.sites import sites

    print(sites().fillna("").reset_index().to_string(index=False))
    return 0


def _turbines(_: argparse.Namespace) -> int:
    from hylib.inputs import turbines

    print(*turbines.names(), sep="\n")
    return 0


def _years(text: str) -> range:
    """Read `--years` as a range that includes its last year."""
    found = re.fullmatch(r"(?P<first>\d{4})(?: ?[-–:] ?(?P<last>\d{4}))?", text.strip())
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not a year, or a span such as 2015-2024")
    first = int(found["first"])
    last = int(found["last"] or first)
    return range(first, last + 1)


def _weather(args: argparse.Namespace) -> int:
    """Download a site's weather to a file, and return 1 if the download fails."""
    from hylib.inputs.weather import nasa, write_weather

    if args.output.suffix.lower() != ".csv" or args.output.is_dir():
        raise InputError(f"--output is {args.output}; name a file that ends in .csv")
    if args.scenario and (args.scenario.exists() or args.scenario.suffix.lower() != ".toml"):
        raise InputError(f"--scenario is {args.scenario}; name a new file that ends in .toml")
    years = nasa.recent_years() if args.years is None else args.years
    download = nasa.Download(args.latitude, args.longitude, years, args.url or nasa.URL)
    try:
        with replacing(args.output) as draft:  # an unwritable path fails before the download
            weather = download.run(report=lambda line: print(line, file=sys.stderr, flush=True))
            write_weather(weather, draft)
    except registry.DownloadError as error:
        print(f"hylib: error: {error}. {args.output} was not written.", file=sys.stderr)
        kept = ", ".join(map(str, download.kept_years()))
        if kept:
            print(f"Kept {kept}. Run the same command to resume from there.", file=sys.stderr)
        return 1
    download.forget()
    place = _place(args.latitude, args.longitude)
    print(f"Wrote {len(weather):,} hours at {place} to {args.output}")
    if args.scenario:
        _write_scenario(args.scenario, args.output, f"Plant at {place}")
        print(f"Wrote {args.scenario}; cost it with: hylib evaluate {args.scenario}")
    return 0


def _place(latitude: float, longitude: float) -> str:
    """Write a position as on a map, such as 23.7°S 133.9°E."""
    north_or_south = "S" if latitude < 0 else "N"
    east_or_west = "W" if longitude < 0 else "E"
    return f"{abs(latitude):g}°{north_or_south} {abs(longitude):g}°{east_or_west}"


def _write_scenario(path: Path, weather: Path, name: str) -> None:
    """Save a plant to start from: solar, wind and an electrolyser of 100 MW each."""
    from hylib.plant.scenario import Scenario

    Scenario(
        name=name,
        solar={"capacity_mw": 100, "weather": {"path": weather, "tracking": "single-axis"}},
        wind={"capacity_mw": 100, "weather": {"path": weather, "hub_height_m": 100}},
        electrolyser={"capacity_mw": 100},
    ).save(path)


def _summarise(args: argparse.Namespace) -> int:
    from hylib.inputs import datasets

    print(*datasets.write_summaries(args.output or datasets.STAND_INS), sep="\n")
    return 0
