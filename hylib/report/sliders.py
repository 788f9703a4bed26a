"""A figure that is drawn again whenever one of its sliders moves."""

import io
import math
from collections.abc import Callable, Mapping
from html import escape
from numbers import Integral, Real
from typing import Any, NamedTuple

import ipywidgets as widgets
from matplotlib.figure import Figure

from hylib.errors import InputError


class _Slider(NamedTuple):
    label: str
    low: float
    high: float
    value: float
    step: float | None = None


def _panel(draw: Callable[..., Figure], sliders: Mapping[str, Any], png: bytes) -> widgets.VBox:
    """Put sliders above a picture that starts as `png`. `sliders` holds widgets by argument."""
    picture = widgets.Image(value=png, format="png", layout={"max_width": "min(100%, 900px)"})
    message = widgets.HTML()
    message.add_class("mathjax_ignore")  # $ is money

    def redraw(change: Any) -> None:
        values = {argument: slider.value for argument, slider in sliders.items()}
        image = io.BytesIO()
        try:
            draw(**values).savefig(image, format="png", dpi=130)
        except Exception as error:  # Jupyter would hide it, and leave the old picture standing.
            message.value = f"<b>These values give no figure:</b> {escape(str(error))}"
            picture.layout.visibility = "hidden"
            return
        picture.value = image.getvalue()
        picture.layout.visibility = "visible"
        message.value = ""

    for slider in sliders.values():
        slider.observe(redraw, names="value")
    panel = widgets.VBox(
        [*sliders.values(), message, picture], layout={"align_items": "flex-start"}
    )
    return panel.add_class("hylib-panel")


def _slider(argument: str, declared: tuple[Any, ...]) -> widgets.IntSlider | widgets.FloatSlider:
    """Return the widget for `(label, low, high, value)`, which a step may follow."""
    label, low, high, value, step = _checked(argument, declared)
    shared = {
        "description": label,
        "min": min(low, value),
        "max": max(high, value),
        "value": value,
        "style": {"description_width": "300px"},
        "layout": {"width": "680px", "max_width": "100%"},
    }
    if all(isinstance(number, Integral) for number in (low, high, value, step or 1)):
        return widgets.IntSlider(step=step or 1, **shared)
    if step is None:
        step = 10 ** math.floor(math.log10((high - low) / 50))
    decimals = max(_decimals(step), _decimals(value))
    return widgets.FloatSlider(step=step, readout_format=f".{decimals}f", **shared)


def _checked(argument: str, declared: tuple[Any, ...]) -> _Slider:
    if not isinstance(declared, tuple | list) or len(declared) not in (4, 5):
        raise InputError(f"slider {argument}: give (label, low, high, value), not {declared!r}")
    for number in declared[1:]:
        if not isinstance(number, Real) or not math.isfinite(number):
            raise InputError(f"slider {argument}: {number!r} is not a finite number")
    slider = _Slider(*declared)
    if slider.low >= slider.high:
        raise InputError(f"slider {argument}: low, {slider.low}, is not below high, {slider.high}")
    if slider.step is not None and slider.step <= 0:
        raise InputError(f"slider {argument}: the step, {slider.step}, is not above 0")
    return slider


def _decimals(number: float) -> int:
    """Return how many decimal places a number needs, up to six."""
    return len(f"{number:.6f}".rstrip("0").partition(".")[2])
