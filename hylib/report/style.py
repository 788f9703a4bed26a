"""The one look that every figure has."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colour-blind safe palette.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#8C8C8C"
BLACK = "#222222"
PALETTE = [BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, YELLOW]

COLOURS = {
    "solar": ORANGE,
    "wind": SKY,
    "battery": PURPLE,
    "grid": GREY,
    "electrolyser": GREEN,
    "hydrogen": BLUE,
    "alkaline": BLUE,
    "PEM": GREEN,
    "SOEC": RED,
    "published": BLACK,
}

LEGEND_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}

RC: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.titlesize": 11,
    "font.size": 9,
    "grid.color": "#E6E6E6",
    "image.cmap": "viridis_r",  # the cheaper, the brighter
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,  # A$ and US$ are money, and users' text stays text
}


@contextmanager
def figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7, 4), **subplots: Any
) -> Iterator[tuple[Figure, Any]]:
    """Yield a figure and its axes to draw on in the house style, leaving pyplot's state alone."""
    with mpl.rc_context(RC):
        fig = Figure(figsize=size)
        yield fig, fig.subplots(rows, columns, **subplots)
        for ax in fig.axes:
            _make_tick_labels(ax)


def _make_tick_labels(ax: Axes) -> None:
    """Make tick labels now, in the house style, and write those of a log axis as plain numbers."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), mpl.ticker.LogFormatter):
            axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
            axis.set_minor_formatter(mpl.ticker.NullFormatter())
        axis.get_major_ticks()


def mark_published(ax: Axes, x: Any, y: Any, label: str | None = "Published") -> None:
    """Draw a paper's printed values as open diamonds over our curves."""
    ax.plot(x, y, "D", mfc="none", mec=COLOURS["published"], ms=6, mew=1.1, label=label, zorder=5)


def mark_data(fig: Figure, data: str) -> Figure:
    """Say on the figure itself that it was made from a stand-in, if it was."""
    note = "Made from stand-in data"
    if data == "stand-in" and fig.get_supxlabel() != note:
        fig.supxlabel(note, x=0.995, ha="right", fontsize=8, color=RED)
    return fig
