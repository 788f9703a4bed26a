"""The explorer's four charts, as one picture that is quick to draw again."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hylib.plant.result import Result
from hylib.report import plots, style

#: Left, bottom, width and height of each chart. Working out a layout takes longer than drawing.
_PLACES = [
    (0.19, 0.535, 0.30, 0.45),
    (0.625, 0.535, 0.36, 0.415),
    (0.085, 0.085, 0.26, 0.31),
    (0.445, 0.085, 0.54, 0.31),
]
_RC: dict[Any, Any] = style.RC | {"legend.columnspacing": 1.0, "legend.handlelength": 1.4}


class Charts:
    """A figure that keeps its axes and ticks, and swaps only what is drawn on them."""

    def __init__(self) -> None:
        with style.figure(1, len(_PLACES), size=(8.4, 5.8)) as (self.figure, self._axes):
            self.figure.set_layout_engine("none")
            for ax, place in zip(self._axes, _PLACES, strict=True):
                ax.set_position(place)
                ax.xaxis.set_label_coords(0.5, -0.045 / ax.get_position().height)
        self._canvas = FigureCanvasAgg(self.figure)  # `savefig` would draw everything twice

    def png(self, result: Result, week: int) -> bytes:
        """The LCOH's parts, the cash flow, duration curves and one week of operation."""
        for ax in self._axes:
            for artist in (*ax.lines, *ax.patches, *ax.collections, *ax.texts):
                artist.remove()
            ax.containers.clear()
            ax.relim()
            ax.set_autoscale_on(True)
        parts, cash, duration, operation = self._axes
        unit = f"{result.scenario.currency}/kg, real, before tax"
        picture = io.BytesIO()
        with mpl.rc_context(_RC):
            plots.draw_waterfall(parts, result.summary["breakdown_per_kg"], unit)
            plots.draw_cash_flow(cash, result)
            plots.draw_duration(duration, result)
            plots.draw_week(operation, result, week)
            self._make_room()
            self.figure.supxlabel("")
            style.mark_data(self.figure, result.summary["data"])
            self._canvas.print_png(picture, pil_kwargs={"compress_level": 1})
        return picture.getvalue()

    def _make_room(self) -> None:
        """Keep labels apart when a plant has many cost items, or long numbers."""
        parts = self._axes[0]
        size = min(mpl.rcParams["font.size"], 170 / len(parts.texts))
        for text in (*parts.texts, *parts.get_yticklabels()):
            text.set_fontsize(size)
        for ax in self._axes:
            digits = max(len(f"{limit:.0f}") for limit in ax.get_ylim())
            gap = 0.018 + 0.01 * max(digits, 4)  # as a share of the figure's width
            ax.yaxis.set_label_coords(-gap / ax.get_position().width, 0.5)
