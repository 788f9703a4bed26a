"""The explorer's notebook in real JupyterLab, on loopback, driven by headless Chromium."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hylib
from hylib.files import DATA, NOTEBOOKS
from tests.lab import running

TEXT = "A$3 and US$2 <b>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def page(folder):
    notebook = nbformat.read(NOTEBOOKS / "09_explorer.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(f"page.say({TEXT!r})"))
    with running(notebook, folder / "09_explorer.ipynb") as page:
        page.locator(".hylib-figures").wait_for()
        page.locator(".jp-OutputArea-output", has_text="and US").wait_for()
        yield page


def beside(page, key, place):
    """The widget that is `place` cells on from a key's label."""
    label = page.locator(f'.widget-html:has([title^="{key}:"]):visible').first
    return label.locator(f"xpath=following-sibling::*[{place}]")


def shows_lcoh_of(page, scenario):
    lcoh = f"{hylib.evaluate(scenario).summary['lcoh_per_kg']:.2f}"
    expect(page.locator(".hylib-figures b").first).to_have_text(lcoh)
    return lcoh


def type_in(page, key, text):
    box = beside(page, key, 2).locator("input")
    box.fill(text)
    box.press("Enter")


def test_availability_is_in_the_electrolysers_table_and_is_assumed_when_left_out(page):
    plant = hylib.Scenario.load(DATA / "examples" / "hybrid.toml")
    key = "electrolyser.availability"
    at_first = shows_lcoh_of(page, plant)

    beside(page, key, 1).locator(".noUi-base").click()  # in the middle of its track
    box = beside(page, key, 2).locator("input")
    expect(box).not_to_have_value("0.94")
    assert shows_lcoh_of(page, plant.replace({key: float(box.input_value())})) != at_first

    type_in(page, key, "")
    always_available = plant.replace({key: None})
    shows_lcoh_of(page, always_available)
    (assumed,) = (line for line in hylib.evaluate(always_available).assumptions if "outage" in line)
    expect(page.locator(".widget-html:has(.hylib-figures)")).to_contain_text(assumed)

    type_in(page, key, "94%")
    shows_lcoh_of(page, plant)


def test_a_slider_and_an_upload_give_the_lcoh_that_evaluate_gives(page, folder):
    plant = hylib.Scenario.load(DATA / "examples" / "hybrid.toml")
    seen = [shows_lcoh_of(page, plant)]
    picture = page.locator(".hylib-explorer img")
    first_picture = picture.get_attribute("src")

    slider = beside(page, "solar.capacity_mw", 1)
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=30)
    page.mouse.up()
    expect(beside(page, "solar.capacity_mw", 2).locator("input")).to_have_value("300")
    plant = plant.replace({"solar.capacity_mw": 300})
    seen.append(shows_lcoh_of(page, plant))
    expect(picture).not_to_have_attribute("src", first_picture)

    type_in(page, "finance.discount_rate", "7")
    expect(page.locator(".hylib-error")).to_contain_text("did you mean 0.07?")
    shows_lcoh_of(page, plant)
    type_in(page, "finance.discount_rate", "0.08137")  # between the slider's stops
    plant = plant.replace({"finance.discount_rate": 0.08137})
    seen.append(shows_lcoh_of(page, plant))

    hours = pd.date_range("2019-01-01", periods=8760, freq="h", name="time")
    kilowatts = pd.Series(2000 + 1500 * np.sin(np.arange(8760) / 17), hours, name="power (kW)")
    kilowatts.to_csv(folder / "farm.csv")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload wind file").click()
    chooser.value.set_files(folder / "farm.csv")
    expect(page.locator(".hylib-error")).to_contain_text("capacity_kw")
    box = beside(page, "wind.trace.capacity_kw", 1).locator("input")
    box.fill("12000")  # a poor site, so that the LCOH is unlike any before it
    box.press("Enter")
    plant = plant.replace({"wind.trace": {"path": folder / "farm.csv", "capacity_kw": 12000}})
    seen.append(shows_lcoh_of(page, plant))
    assert len(set(seen)) == 4

    page.get_by_role("button", name="Save TOML").click()
    expect(page.locator(".hylib-news")).to_contain_text("Saved")
    saved = hylib.evaluate(hylib.Scenario.load(folder / "my_plant.toml"))
    wanted = hylib.evaluate(plant).summary["lcoh_per_kg"]
    assert saved.summary["lcoh_per_kg"] == pytest.approx(wanted, rel=1e-12)

    said = page.locator(".jp-OutputArea-output", has_text="and US")
    assert said.inner_text().strip() == TEXT
    assert not said.locator("mjx-container, b").count()
