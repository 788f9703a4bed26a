"""A paper's panel of sliders in real JupyterLab."""

import io
import time

import nbformat
from playwright.sync_api import expect

from hylib.files import NOTEBOOKS
from hylib.papers import hinkley
from tests.lab import PATIENCE, running

# The bytes of a picture. There are none if it is replaced while it is being read.
READ_PICTURE = """async (image) => {
    try {
        const response = await fetch(image.src);
        return Array.from(new Uint8Array(await response.arrayBuffer())).join(",");
    } catch {
        return "";
    }
}"""


def notebook_up_to_its_panel(name):
    notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
    while "page.panel(" not in notebook.cells[-1].source:
        notebook.cells.pop()
    return notebook


def assert_comes_to_show(picture, **changes):
    """Wait until the picture is Figure 11 for 2015, as drawn here and not by the notebook."""
    no_battery = hinkley.case(2015).replace(**changes)
    with_battery = hinkley.case(2015, battery=True).replace(**changes)
    png = io.BytesIO()
    hinkley.figures.storage({2015: no_battery}, {2015: with_battery}).savefig(png, dpi=130)
    expected = ",".join(map(str, png.getvalue()))

    deadline = time.monotonic() + PATIENCE
    while picture.evaluate(READ_PICTURE) != expected:
        assert time.monotonic() < deadline, f"the picture never showed {changes}"
        time.sleep(0.5)


def test_a_slider_that_is_clicked_or_typed_in_redraws_the_figure(tmp_path):
    name = "01_hinkley_2016.ipynb"
    with running(notebook_up_to_its_panel(name), tmp_path / name) as page:
        panel = page.locator(".hylib-panel")
        picture = panel.locator("img")
        expect(panel.locator(".widget-slider")).to_have_count(6)
        picture.scroll_into_view_if_needed()
        expect(picture).to_be_visible()

        life = panel.locator(".widget-slider", has_text="Battery life")
        track = life.locator(".noUi-base")
        track.click(position={"x": track.bounding_box()["width"] - 1, "y": 1})
        expect(life.locator(".widget-readout")).to_have_text("25")
        assert_comes_to_show(picture, battery_life_years=25)

        cost = panel.locator(".widget-slider", has_text="Battery cost").locator(".widget-readout")
        cost.fill("200")
        cost.press("Enter")
        assert_comes_to_show(picture, battery_life_years=25, battery_capex_per_kwh=200)
