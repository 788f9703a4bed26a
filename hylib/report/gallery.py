"""The gallery that the project commits: a folder of figures a notebook, and an index page."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from hylib.errors import InputError
from hylib.files import replacing
from hylib.inputs.registry import HOW_TO_GET
from hylib.report.build import Build, Record

_HEAD = """# Figures

Every figure of the workbook, made from source data at the notebooks' own parameters.
`make figures` writes this page and the folders beside it."""


def refresh(gallery: Path, build: Build, records: Sequence[Record]) -> None:
    """Replace these notebooks' figures in the gallery, unless any of them rests on a stand-in."""
    refused = [record.name for record in records if build.used_stand_in(record)]
    if refused:
        raise InputError(
            f"{gallery} is unchanged, as {', '.join(sorted(refused))} ran without source files: "
            + HOW_TO_GET
        )
    for record in records:
        _replace_folder(gallery / record.name, build, record)
    sections = [_section(listing) for listing in sorted(gallery.glob("*/index.json"))]
    with replacing(gallery / "README.md") as draft:
        draft.write_text("\n\n".join([_HEAD, *sections]) + "\n", encoding="utf-8")


def _replace_folder(folder: Path, build: Build, record: Record) -> None:
    """Copy a notebook's figures, remove those that it no longer makes, and list the captions."""
    listing = folder / "index.json"
    earlier = json.loads(listing.read_bytes())["captions"] if listing.exists() else {}
    captions = {}
    for figure in build.figures(record.name):
        captions[figure.path.name] = figure.caption
        with replacing(folder / figure.path.name) as draft:
            draft.write_bytes(figure.path.read_bytes())
    for name in earlier.keys() - captions.keys():
        (folder / name).unlink(missing_ok=True)
    listing.unlink(missing_ok=True)
    if captions:
        with replacing(listing) as draft:
            text = json.dumps({"title": record.title, "captions": captions}, indent=1)
            draft.write_text(text + "\n", encoding="utf-8")


def _section(listing: Path) -> str:
    """Return the Markdown that shows one notebook's figures, given the path of its list."""
    content = json.loads(listing.read_bytes())
    parts = [f"## {_as_text(content['title'])}"]
    for name, caption in content["captions"].items():
        link = quote(f"{listing.parent.name}/{name}")
        parts += [f"![{Path(name).stem}]({link})", _as_text(caption)]
    return "\n\n".join(parts)


def _as_text(markdown: str) -> str:
    """Keep `$` from starting maths, and `<` from starting a tag."""
    return re.sub(r"\\*\$", r"\\$", markdown).replace("<", "&lt;")
