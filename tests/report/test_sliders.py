"""A panel: its sliders redraw its figure, and it leaves a still picture."""

import base64

import pandas as pd
import pytest
from ipywidgets import widget_serialization

from hylib.errors import InputError
from hylib.report import notebook, style
from hylib.report.notebook import Page

WIDGET = "application/vnd.jupyter.widget-view+json"


class Shown:
    """A panel as a notebook would show it, and the figures that it has drawn."""

    def __init__(self, outputs, sliders, data="source"):
        self.drawn = []
        Page("a").panel(self.draw, "cost", "A line.", sliders, data)
        self.forms = outputs[-2]
        widget = widget_serialization["from_json"](
            f"IPY_MODEL_{self.forms[WIDGET]['model_id']}", None
        )
        *self.sliders, self.message, self.picture = widget.children

    def draw(self, rate, years=10):
        if rate == 0:
            raise InputError("rate < 0.01")
        with style.figure(size=(2, 2)) as (fig, ax):
            ax.plot([years], [rate])
        self.drawn.append(fig)
        return fig


@pytest.fixture
def outputs(tmp_path, monkeypatch):
    monkeypatch.setenv("HYLIB_OUTPUT", str(tmp_path))
    monkeypatch.delenv("HYLIB_NOTEBOOK", raising=False)
    shown = []
    monkeypatch.setattr(notebook, "display", lambda output, **options: shown.append(output))
    return shown


def test_a_slider_redraws_and_the_saved_picture_stays_at_the_start(outputs, tmp_path):
    sliders = {"rate": ("Rate", 0, 0.1, 0.0625), "years": ("Years", 5, 30, 20)}
    panel = Shown(outputs, sliders, "stand-in")
    still = base64.b64decode(panel.forms["image/png"])
    assert bytes(panel.picture.value) == still
    assert "Rate: 0.0625; Years: 20." in outputs[-1].data

    panel.sliders[1].value = 25.0
    assert isinstance(panel.sliders[1].value, int)
    assert panel.drawn[-1].axes[0].lines[0].get_xydata().tolist() == [[25, 0.0625]]
    assert panel.drawn[-1].get_supxlabel() == "Made from stand-in data"
    assert bytes(panel.picture.value) != still
    assert (tmp_path / "figures/a/cost.png").read_bytes() == still
    assert pd.read_csv(tmp_path / "figures/a/cost.csv")["x"].tolist() == [20]


@pytest.mark.parametrize(("value", "low", "high"), [(0.5, 0.02, 0.5), (0.01, 0.01, 0.1)])
def test_a_value_outside_the_range_widens_it(outputs, value, low, high):
    [slider] = Shown(outputs, {"rate": ("Rate", 0.02, 0.1, value)}).sliders
    assert (slider.min, slider.max, slider.value) == (low, high, value)


def test_values_that_the_model_refuses_show_why_and_not_the_old_picture(outputs):
    panel = Shown(outputs, {"rate": ("Rate", 0, 0.1, 0.05)})
    panel.sliders[0].value = 0
    assert "rate &lt; 0.01" in panel.message.value
    assert panel.picture.layout.visibility == "hidden"
    panel.sliders[0].value = 0.02
    assert panel.message.value == ""
    assert panel.picture.layout.visibility == "visible"


@pytest.mark.parametrize(
    ("declared", "cause"),
    [
        ((0, 1, 0.5), r"give \(label, low, high, value\)"),
        (("Rate", 0, 1, None), "None is not a finite number"),
        (("Rate", 1, 0, 0.5), "low, 1, is not below high, 0"),
        (("Rate", 0, 1, 0.5, 0), "the step, 0, is not above 0"),
    ],
)
def test_a_slider_that_is_badly_declared_is_named(outputs, declared, cause):
    with pytest.raises(InputError, match=f"slider rate: {cause}"):
        Shown(outputs, {"rate": declared})
