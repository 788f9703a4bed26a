"""The docs' examples run, their links lead somewhere, and the generated pages are current."""

import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import openpyxl
import pytest

from docs import generate, generate_scorecard, generate_tutorial
from hylib import cli, scorecard
from hylib.files import DATA

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
#: The pages whose examples run in a working copy. The tutorial starts from an empty folder.
MANUAL = [page for page in PAGES if page.name != "tutorial.md"]


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page):
    lines = "\n".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("hylib ")]


@pytest.fixture
def working_copy(tmp_path, monkeypatch, no_source_data):
    for folder in ("examples", "data/examples"):
        shutil.copytree(DATA / "examples", tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page, "python")], ids=name)
def test_the_python_examples_run(page, working_copy):
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, name(page), "exec"), namespace)
    assert namespace.keys() - {"__builtins__"}


@pytest.mark.parametrize("page", [page for page in MANUAL if commands(page)], ids=name)
def test_the_commands_parse_and_those_on_the_examples_run(page, working_copy):
    for arguments in commands(page):
        assert cli.build_parser(arguments[0]).parse_args(arguments).command == arguments[0]
        if arguments[1:] and arguments[1].startswith("examples/"):
            assert cli.main(arguments) == 0


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("[df]*/README.md")], ids=name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / unquote(path) if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_tutorial_runs_without_a_warning_and_shows_what_it_prints(tmp_path):
    page = generate_tutorial.PAGE.read_text("utf-8")
    assert generate_tutorial.follow(page, tmp_path) == page, "run `make docs`"

    sheet = openpyxl.load_workbook(tmp_path / "plant.xlsx", data_only=True)["Summary"]
    results = dict(sheet.iter_rows(max_col=2, values_only=True))
    last_output = blocks(generate_tutorial.PAGE, "text")[-1]
    assert results["Net present value"] > 0
    assert f"{results['Net present value']:,.0f} USD" in last_output


def test_the_tutorial_quotes_only_results_that_it_shows():
    prose = generate_tutorial.BLOCK.sub("", generate_tutorial.PAGE.read_text("utf-8"))
    output = "".join(blocks(generate_tutorial.PAGE, "text"))
    quoted = set(re.findall(r"\d+\.\d+", prose))
    assert quoted
    assert quoted <= set(re.findall(r"\d+\.\d+", output))


def test_the_glossary_has_each_term_once_and_in_order():
    lines = (ROOT / "docs" / "glossary.md").read_text("utf-8").splitlines()
    _, *terms = (line.split(" | ")[0].lower() for line in lines if line.startswith("| "))
    assert terms == sorted(set(terms))


def test_the_generated_pages_are_current():
    for path, text in generate.pages().items():
        assert path.read_text("utf-8") == text, "run `make docs`"


def test_the_readme_has_the_scorecards_totals():
    totals = scorecard.totals(generate_scorecard.recorded())
    section = (ROOT / "README.md").read_text("utf-8").partition("## Scorecard")[2]
    rows = [re.findall(r"\| (\d+)", line) for line in section.partition("\n## ")[0].splitlines()]
    assert [list(map(int, row)) for row in rows if row] == totals.to_numpy().tolist()
