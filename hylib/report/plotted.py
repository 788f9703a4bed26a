"""Read back the numbers on a figure's axes, for a figure that comes without its table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

_COLUMNS = ["panel", "series", "kind", "label", "x", "y", "value"]


class _Mark(NamedTuple):
    """Something that is drawn: its points as (x, y) pairs, and any value that each one shows."""

    artist: Any
    kind: str
    points: Any
    value: Any = None


def plotted(fig: Figure) -> pd.DataFrame:
    """Return a row for each point of each line, bar, marker, mesh, contour and area.

    A bar's `x` and `y` are the middle of its end, and its `value` is its length. A mesh's or a
    marker's `value` is what its colour shows, and a contour's is its level. An area is its outline.
    Where an axis shows dates or names, `label` has the point's.
    """
    panels = [ax for ax in fig.axes if ax.get_label() != "<colorbar>"]
    tables = []
    for panel_number, ax in enumerate(panels, start=1):
        title = ax.get_title("left") or ax.get_title() or str(panel_number)
        title = " ".join(title.split())
        for mark_number, mark in enumerate(_marks(ax), start=1):
            x, y = _numbers(mark.points).reshape(-1, 2).T
            columns = {
                "panel": title,
                "series": _series_name(mark, mark_number),
                "kind": mark.kind,
                "label": _point_labels(ax, x, y),
                "x": x,
                "y": y,
                "value": np.nan if mark.value is None else _numbers(mark.value),
            }
            table = pd.DataFrame(columns)
            if len(table):
                tables.append(table)
    if not tables:
        return pd.DataFrame(columns=_COLUMNS)
    return pd.concat(tables, ignore_index=True)


def _marks(ax: Axes) -> Iterator[_Mark]:
    """Yield all that is drawn on the axes from data."""
    for line in ax.lines:
        if line.get_transform() == ax.transData:  # and so not a rule across the axes
            yield _Mark(line, "line", line.get_xydata())
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            yield _bar_mark(bars)
    for collection in ax.collections:
        colour_values = collection.get_array()
        if isinstance(collection, PathCollection):
            yield _Mark(collection, "marker", collection.get_offsets(), colour_values)
        elif isinstance(collection, QuadMesh) and colour_values is not None:
            yield _mesh_mark(collection, colour_values)
        elif isinstance(collection, ContourSet):
            for level, path in zip(collection.levels, collection.get_paths(), strict=False):
                yield _Mark(collection, "contour", path.vertices, level)
        elif collection.get_transform() == ax.transData:
            for path in collection.get_paths():
                yield _Mark(collection, "area", path.vertices)


def _bar_mark(bars: BarContainer) -> _Mark:
    # A bar's own coordinates run from 0 to 1 across its width and its height.
    middle_of_end = (1, 0.5) if bars.orientation == "horizontal" else (0.5, 1)
    ends = [bar.get_patch_transform().transform(middle_of_end) for bar in bars]
    return _Mark(bars, "bar", ends, bars.datavalues)


def _mesh_mark(mesh: QuadMesh, colour_values: np.ndarray) -> _Mark:
    points = np.asarray(mesh.get_coordinates())
    are_corners = points.shape[:2] != colour_values.shape
    if are_corners:
        points = (points[1:, 1:] + points[:-1, :-1]) / 2
    is_rgb = colour_values.ndim >= 3  # colours that were given as such stand for no value
    return _Mark(mesh, "mesh", points, None if is_rgb else colour_values.ravel())


def _series_name(mark: _Mark, number: int) -> str:
    """Return a mark's name in the legend or, if it has none, its kind and number."""
    name = mark.artist.get_label()
    if name and not name.startswith("_"):
        return name
    return f"{mark.kind} {number}"


def _point_labels(ax: Axes, x: np.ndarray, y: np.ndarray) -> Any:
    """Return each point's date or name from the first axis that shows those, or else ""."""
    for axis, places in ((ax.xaxis, x), (ax.yaxis, y)):
        labels = _as_shown(axis, places)
        if labels is not None:
            return labels
    return ""


def _as_shown(axis: Axis, places: np.ndarray) -> Any:
    """Return places on an axis as its dates or its ticks' names, or None if it shows numbers."""
    locator = axis.get_major_locator()
    if isinstance(locator, mdates.DateLocator):
        times = pd.to_datetime(places, unit="D", origin=pd.Timestamp(mdates.get_epoch()))
        return times.round("s").astype(str)
    if isinstance(locator, FixedLocator) or axis.have_units():
        ticks = axis.get_majorticklocs()
        names = axis.get_major_formatter().format_ticks(list(ticks))
        count_from_0 = np.array_equal(ticks, range(len(ticks)))
        have_letters = any(character.isalpha() for character in "".join(names))
        if count_from_0 and have_letters:
            name_at = dict(enumerate(names))
            return pd.Series(places).round().map(name_at).to_numpy()
    return None


def _numbers(values: Any) -> np.ndarray:
    """Return an array of floats, with NaN wherever a value is masked."""
    return np.ma.filled(np.ma.asarray(values, float), np.nan)
