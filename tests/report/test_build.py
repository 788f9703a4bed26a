"""The output folder, and the report and gallery that are made from it."""

import csv
import json
import re
from dataclasses import replace

import nbformat
import pandas as pd
import pytest

from hylib import scorecard
from hylib.errors import InputError
from hylib.files import write_csv
from hylib.report import gallery, html
from hylib.report.build import Build, Record, versions

TEXT = "=1+1 <script>alert(1)</script> A$1 to A$2"
HONESTY = ["headline", "calibrated", "unexplained", "at most", ""]


def leave(build, name, figure="line", data="source"):
    """Leave what a notebook would."""
    folder = build.folder / "figures" / name
    folder.mkdir(parents=True)
    for suffix in ("png", "svg", "csv"):
        (folder / f"{figure}.{suffix}").write_bytes(name.encode())
    (folder / "captions.json").write_text(json.dumps({figure: {"caption": TEXT, "data": data}}))
    row = ["x", name, TEXT, "2", "NA", -1.5, 0.1 + 0.2, 0.05, "differs", data, "", *HONESTY]
    card = pd.DataFrame([row], columns=["id", *scorecard.COLUMNS])
    write_csv(card, build.folder / "scorecards" / f"{name}.csv")
    record = Record(name, TEXT, {"site": TEXT}, [], {"a.csv": "f00d"}, versions(), "", 1, "", False)
    build.keep(record)
    return record


@pytest.fixture
def build(tmp_path):
    return Build(tmp_path / "build")


def test_the_scorecard_holds_each_row_as_its_notebook_wrote_it(build):
    leave(build, "b"), leave(build, "a")
    build.write_scorecard()
    rest = [f"'{TEXT}", "2", "NA", "-1.5", "0.30000000000000004", "0.05", "differs", "source", ""]
    rows = list(csv.reader(build.scorecard.read_text(encoding="utf-8").splitlines()))
    assert rows == [scorecard.COLUMNS, ["a", *rest, *HONESTY], ["b", *rest, *HONESTY]]


def test_a_failed_or_restarted_notebook_loses_its_results_and_no_other_file_goes(build):
    failed, _, _ = (leave(build, name) for name in "abc")
    (build.folder / "figures" / "b" / "mine.png").touch()
    build.keep(replace(failed, error="failed in cell 1"))
    build.start(["b"])
    assert list(build.write_scorecard()["paper"]) == ["c"]
    left = sorted(f"{path.parent.name}/{path.name}" for path in build.folder.glob("figures/*/*"))
    assert left == ["b/mine.png", "c/captions.json", "c/line.csv", "c/line.png", "c/line.svg"]


def test_the_index_says_what_made_it_and_keeps_text_as_text(build):
    leave(build, "a", data="stand-in")
    html.write_index(build, build.write_scorecard())
    page = build.index.read_text(encoding="utf-8")
    for expected in ("f00d", versions()["numpy"], "figures/a/line.png", "hylib data fetch"):
        assert expected in page
    assert re.findall(r'href="figures/a/line.(\w+)"', page) == ["png", "svg", "csv"]
    assert "at most -1.5" in page
    assert "<script" not in page
    assert "<math" not in page
    assert not re.search("https?://", page)


def test_a_page_holds_prose_equations_code_and_outputs(build):
    record = leave(build, "a")
    outputs = [
        nbformat.v4.new_output("stream", text=TEXT),
        nbformat.v4.new_output("display_data", {"image/png": "AAAA", "text/plain": "an image"}),
    ]
    cells = [
        nbformat.v4.new_markdown_cell(r"From A\\$1 to A\\$2, at $r$: $$\frac{a}{b}$$"),
        nbformat.v4.new_code_cell(f"print({TEXT!r})", outputs=outputs),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), build.notebook("a"))
    html.write_page(build, record)
    page = build.page("a").read_text(encoding="utf-8")
    for expected in ("From A$1 to A$2", "<mi>r</mi>", "<mfrac>", "data:image/png;base64,AAAA"):
        assert expected in page
    assert "<script" not in page


def test_a_widget_is_shown_as_its_still_picture_or_not_at_all(build):
    bundle = {"application/vnd.jupyter.widget-view+json": {}, "image/png": "AAAA"}
    bar = {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "0 of 41"}
    outputs = [nbformat.v4.new_output("display_data", data) for data in (bundle, bar)]
    cell = nbformat.v4.new_code_cell("w", outputs=outputs)
    record = replace(leave(build, "a"), title=r"At 3 A\$/kg")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), build.notebook("a"))
    html.write_page(build, record)
    page = build.page("a").read_text(encoding="utf-8")
    for expected in ("is interactive", "base64,AAAA", "<title>At 3 A$/kg</title>"):
        assert page.count(expected) == 1
    assert "0 of 41" not in page


def test_an_equation_that_cannot_be_converted_is_shown_as_written():
    assert r"<code>\left( a &lt; b</code>" in html.markdown(r"$\left( a < b$")


def test_the_gallery_replaces_only_the_notebooks_that_ran(build, tmp_path):
    folder = tmp_path / "gallery"
    gallery.refresh(folder, build, [leave(build, "a"), leave(build, "b")])
    build.start(["a"])
    gallery.refresh(folder, build, [leave(build, "a", figure="bars")])
    index = (folder / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"!\[\w+\]\((.*)\)", index) == ["a/bars.png", "b/line.png"]
    assert sorted(path.name for path in folder.glob("*/[bl]*")) == ["bars.png", "line.png"]
    assert r"&lt;/script> A\$1 to A\$2" in index


def test_the_gallery_refuses_stand_ins(build, tmp_path):
    records = [
        leave(build, "a"),
        leave(build, "b", data="stand-in"),
        replace(leave(build, "c"), data={"a.csv": "stand-in"}),
    ]
    with pytest.raises(InputError, match="b, c ran without source files"):
        gallery.refresh(tmp_path / "gallery", build, records)
    assert not (tmp_path / "gallery").exists()
