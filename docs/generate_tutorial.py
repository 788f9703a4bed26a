"""Follow the tutorial in an empty folder, and put what its commands print on the page.

The page's blocks are taken in order. A `toml` or `python` block is a file, named in its first line.
An `sh` block is one command. A `text` block shows what the last command printed. A comment above
it, such as `<!-- excerpt: Best design, Summary -->`, keeps only the paragraphs that start so.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = Path(__file__).with_name("tutorial.md")
BLOCK = re.compile(
    r"^(?:<!-- excerpt: (?P<excerpt>[^\n]*) -->\n)?```(?P<language>\w+)\n(?P<body>.*?)^```",
    re.DOTALL | re.MULTILINE,
)
_PROGRESS_BAR = re.compile(r"^Sweeping: .*", re.MULTILINE)
_PROGRAMS = {"python": [sys.executable], "hylib": [sys.executable, "-m", "hylib"]}


def follow(page: str, folder: Path) -> str:
    """Carry out a page's steps in a folder, and return the page with their output."""
    pieces = []
    copied_up_to = 0
    printed = ""
    for block in BLOCK.finditer(page):
        body = block["body"]
        if block["language"] == "sh":
            printed = _run(body, folder)
        elif block["language"] == "text":
            pieces.append(page[copied_up_to : block.start("body")])
            pieces.append(_excerpt(printed, block["excerpt"]))
            copied_up_to = block.end("body")
        else:
            file_name = body.splitlines()[0].removeprefix("# ")
            (folder / file_name).write_text(body, encoding="utf-8")
    return "".join(pieces) + page[copied_up_to:]


def _run(command: str, folder: Path) -> str:
    """What a command prints for a user with no source data. It must neither fail nor warn."""
    program, *arguments = shlex.split(command)
    environment = os.environ | {"HYLIB_CACHE": str(folder / ".cache"), "PYTHONUTF8": "1"}
    environment.pop("HYLIB_DATA", None)
    process = subprocess.run(
        [*_PROGRAMS[program], *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    complaints = _PROGRESS_BAR.sub("", process.stderr).strip()
    if process.returncode or complaints:
        raise RuntimeError(f"`{command.strip()}` failed or warned:\n{process.stderr}")
    return process.stdout


def _excerpt(printed: str, headings: str | None) -> str:
    """The paragraphs that start with the listed headings, or all of them if none is listed."""
    if headings is None:
        return printed
    starts = tuple(headings.split(", "))
    paragraphs = printed.strip().split("\n\n")
    return "\n\n".join(each for each in paragraphs if each.startswith(starts)) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PAGE.write_text(follow(PAGE.read_text("utf-8"), Path(scratch)), encoding="utf-8")
