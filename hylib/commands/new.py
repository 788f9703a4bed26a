"""`hylib new`: a writable copy of the notebooks and examples."""

import argparse
import shlex
from pathlib import Path

from hylib.files import DATA, NOTEBOOKS, replacing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="the folder to copy to; its own files are kept"
    )


def run(args: argparse.Namespace) -> int:
    """Copy each notebook and example that the folder does not yet have."""
    originals = [*NOTEBOOKS.glob("*.ipynb"), *(DATA / "examples").glob("[!.]*.*")]
    copied = 0
    for original in sorted(originals):
        copy = args.folder / original.parent.name / original.name
        if copy.exists() or copy.is_symlink():
            print(f"Kept your {copy}")
            continue
        with replacing(copy) as draft:  # the bytes alone: the originals may be read-only
            draft.write_bytes(original.read_bytes())
        copied += 1
    print(f"Copied {copied} files to {args.folder}. Next:\n")
    print(f"    cd {shlex.quote(str(args.folder))}\n    hylib run\n    jupyter lab notebooks")
    return 0
