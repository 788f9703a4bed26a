"""What a notebook needs to show its results, and to leave them for `hylib run` to gather."""

import base64
import io
import json
import math
import os
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from hylib import scorecard
from hylib.errors import InputError, StandInWarning
from hylib.files import replacing, write_csv
from hylib.report.plotted import plotted
from hylib.report.style import mark_data

_NO_MATHS = ["tex2jax_ignore", "mathjax_ignore"]
_SCORECARD_KEY = """Each row sets a number that the paper prints beside ours, which is computed at \
the paper's own inputs whatever you have changed above.

- The **verdict** is *reproduced* if ours is within the paper's rounding, *close* if it is within \
5%, and *differs* otherwise. The cause of a difference is a *contradiction* within the paper, \
*missing data*, or *unexplained*. The note says whether that cause is *shown* or only *suspected*.
- The **basis** is *printed* if our number rests only on inputs that the paper prints. It is \
*inferred* if it also rests on an input that we worked out or took from elsewhere, and \
*calibrated* if it rests on one that was chosen to match a result of the paper.
- The **data** are the *source* files, or a synthetic *stand-in* where those are not installed."""
_ROLES = {
    "headline": "*Headline results.*",
    "intermediate": "*Intermediate lines.*",
    "repeat": "*Numbers scored again, and not counted.*",
}


def output_dir() -> Path:
    """Return `$HYLIB_OUTPUT`, else `build/` beside the notebooks folder, else `build/` here."""
    chosen = os.environ.get("HYLIB_OUTPUT")
    if chosen:
        return Path(chosen)
    here = Path.cwd()
    return (here.parent if here.name == "notebooks" else here) / "build"


def scored_number(value: float) -> str:
    """Write a number to about six figures, with all its whole units and no comma in a year."""
    if abs(value) >= 1e6:
        return f"{value:,.0f}"
    if abs(value) >= 1e4:
        return f"{value:,.2f}".removesuffix(".00")
    return f"{value:.6g}"


class Page:
    """One notebook's prose, figures, tables and scorecard rows."""

    def __init__(self, name: str) -> None:
        # `hylib run` gives the file's own name, so a renamed copy keeps its results apart.
        self.name = os.environ.get("HYLIB_NOTEBOOK", name)
        self._captions: dict[str, dict[str, str]] = {}
        # Figures, tables and rows carry the label, so the warning would only repeat it.
        warnings.filterwarnings("ignore", category=StandInWarning)

    def say(self, text: str, data: str = "source") -> None:
        """Show Markdown with computed numbers in it. `$` is money and `<` is not a tag."""
        label = " *(stand-in data)*" if data == "stand-in" else ""
        display(Markdown(text.replace("<", "&lt;").replace("$", "<span>\\$</span>") + label))

    def figure(
        self,
        fig: Figure,
        name: str,
        caption: str,
        data: str = "source",
        table: pd.DataFrame | pd.Series | None = None,
    ) -> None:
        """Show a figure above its caption, and save it as `figures/<notebook>/<name>.png`.

        Beside it go `<name>.svg` and `<name>.csv`, which holds the `table` that the figure was
        drawn from or, without one, the points on its axes.
        """
        png = self._save(fig, name, caption, data, table)
        width = round(fig.get_figwidth() * 100)
        display(Image(png, width=width, alt=caption), metadata={"saved_as": name})
        self.say(caption)

    def panel(
        self,
        draw: Callable[..., Figure],
        name: str,
        caption: str,
        sliders: Mapping[str, tuple[Any, ...]],
        data: str = "source",
    ) -> None:
        """Show a figure under sliders, and draw it again whenever one of them moves.

        The figure at the starting values is saved as `figure` saves one. It is also the still
        picture that a reader sees where no sliders can run, such as in the HTML report.

        Parameters
        ----------
        draw : callable
            Takes a keyword argument for each slider, and returns a matplotlib Figure. It is
            called after later cells have run, so it should read no name that they assign again.
        name : str
            The name of the saved files.
        caption : str
            Markdown. It does not change as the sliders move, so put results in the figure.
        sliders : mapping
            For each argument of `draw`, `(label, low, high, value)` or `(label, low, high, value,
            step)`. A value outside the range widens the range. If all of a slider's numbers are
            integers, it gives integers.
        data : str
            "stand-in" marks every drawing as made from stand-in data.

        Examples
        --------
        >>> def draw(rate):
        ...     fig = Figure()
        ...     fig.subplots().plot([(1 + rate) ** -year for year in range(20)])
        ...     return fig
        >>> sliders = {"rate": ("Discount rate", 0.0, 0.15, 0.07)}
        >>> Page("mine").panel(draw, "discounting", "What a dollar is worth.", sliders)
        """
        from hylib.report.sliders import _panel, _slider  # ipywidgets is slow to import

        def marked(**values: float) -> Figure:
            return mark_data(draw(**values), data)

        controls = {argument: _slider(argument, sliders[argument]) for argument in sliders}
        starting_values = {argument: slider.value for argument, slider in controls.items()}
        fig = draw(**starting_values)
        settings = [f"{slider.description}: {slider.value:g}" for slider in controls.values()]
        caption = f"{caption} The sliders start at these values. {'; '.join(settings)}."
        png = self._save(fig, name, caption, data, table=None)

        # One output holds both forms, and each viewer shows the richest that it can.
        forms = _panel(marked, controls, png)._repr_mimebundle_()
        forms["image/png"] = base64.b64encode(png).decode()
        forms["text/plain"] = caption
        picture = {"width": round(fig.get_figwidth() * 100), "alt": caption}
        display(forms, raw=True, metadata={"saved_as": name, "image/png": picture})
        self.say(caption)

    def _save(
        self,
        fig: Figure,
        name: str,
        caption: str,
        data: str,
        table: pd.DataFrame | pd.Series | None,
    ) -> bytes:
        """Write a figure's files and its caption, and return the PNG."""
        if not isinstance(data, str):
            raise InputError(f"{name}: data is a label such as 'source'; give a table as table=")
        png, svg = _images(mark_data(fig, data))
        rows = _flat(plotted(fig) if table is None else table)
        if data == "stand-in" and "data" not in rows:
            rows = rows.assign(data=data)
        folder = output_dir() / "figures" / self.name
        write_csv(rows, folder / f"{name}.csv")
        for suffix, image in (("png", png), ("svg", svg)):
            with replacing(folder / f"{name}.{suffix}") as draft:
                draft.write_bytes(image)
        self._captions[name] = {"caption": caption, "data": data}
        with replacing(folder / "captions.json") as draft:
            draft.write_text(json.dumps(self._captions, indent=1), encoding="utf-8")
        return png

    def table(
        self, table: pd.DataFrame, caption: str, data: str = "source", decimals: int = 2
    ) -> None:
        """Show a table, whole, under its caption."""
        self.say(caption, data)
        _show_table(table, f"{{:z,.{decimals}f}}".format)

    def check(self, by_hand: float, model: float, unit: str, data: str = "source") -> None:
        """Say whether a sum worked by hand agrees with the model.

        A gap is also a warning. It is not an error, as a reader may have given the model something
        that the sum leaves out.
        """
        both = f"By hand, **{by_hand:,.4f}** {unit}; by the full model, **{model:,.4f}**."
        if math.isclose(by_hand, model, rel_tol=1e-6):
            self.say(f"{both} They agree.", data)
        else:
            self.say(f"{both} **They differ:** the model has something that the sum lacks.", data)
            warnings.warn(f"{by_hand:g} by hand, but {model:g} by the model", stacklevel=2)

    def scorecard(self, paper: str, computed: Mapping[str, scorecard.Reproduced]) -> pd.DataFrame:
        """Score a paper, show the rows, and save them as `scorecards/<notebook>.csv`."""
        card = scorecard.score(paper, computed)
        write_csv(card.reset_index(), output_dir() / "scorecards" / f"{self.name}.csv")
        self.say(f"**Scorecard.** {scorecard.summary(card)}")
        self.say(_SCORECARD_KEY)
        qualifiers = card["bound"] + " " + card["qualifier"]
        published = qualifiers + " " + card["published"].map(scored_number)
        cause = (": " + card["cause"]).where(card["cause"] != "", "")
        shown = card.assign(published=published.str.strip(), verdict=card["verdict"] + cause)
        columns = ["source", "unit", "published", "reproduced", "verdict", "basis", "data", "note"]
        for role, title in _ROLES.items():
            rows = shown[shown["role"] == role]
            if len(rows):
                self.say(title)
                _show_table(rows.set_index("claim")[columns], scored_number)
        return card


def _show_table(table: pd.DataFrame, number_format: Callable[[float], str]) -> None:
    """Show every row and column of a table as HTML."""
    if table.index.nlevels == 1 and table.columns.names == [None]:
        # The index's name then needs no row of its own.
        table = table.rename_axis(index=None, columns=[table.index.name])
    classes, css = _table_style(table)
    with pd.option_context("display.max_colwidth", None):
        html = table.to_html(float_format=number_format, na_rep="", border=0, classes=classes)
    head, end_of_head, body = html.partition("</thead>")
    # A heading such as solar.capacity_mw may break, so that the table fits the page.
    head = re.sub(r"(?<=[a-z][._])(?=[a-z][^<>]*</th>)", "<wbr>", head)
    display(HTML(f"<style>{css}</style>{head}{end_of_head}{body}"))


def _table_style(table: pd.DataFrame) -> tuple[list[str], str]:
    """Return a table's classes, and the CSS that sets its words left and gives long labels room."""
    dtypes = list(table.dtypes)
    if table.index.nlevels == 1:
        dtypes.insert(0, table.index.dtype)
    classes = list(_NO_MATHS)
    css = ""
    # Columns are counted from the right, as an index that spans rows shifts a count from the left.
    for place, dtype in enumerate(reversed(dtypes), start=1):
        holds_words = dtype.kind == "O"
        if holds_words:
            classes.append(f"words-{place}")
            css += f".words-{place} tr > :nth-last-child({place}) {{text-align: left}}"
    if any(isinstance(label, str) and len(label) > 30 for label in table.index):
        classes.append("sentences")
        css += ".sentences tbody th {min-width: 13em}"
    return classes, css


def _images(fig: Figure) -> tuple[bytes, bytes]:
    """Return a figure as PNG, and as SVG with editable text. Neither changes from run to run."""
    png = io.BytesIO()
    svg = io.BytesIO()
    fig.savefig(png, format="png", dpi=130, metadata={"Software": None})
    layout = fig.get_layout_engine()
    fig.set_layout_engine("none")  # laying it out again would double the time
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "hylib"}):
        fig.savefig(svg, format="svg", dpi=130, metadata={"Creator": None, "Date": None})
    fig.set_layout_engine(layout)
    return png.getvalue(), svg.getvalue()


def _flat(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Give a table one row of headings, with its index as columns unless that only counts rows."""
    table = pd.DataFrame(table).infer_objects()
    headings = []
    for name in table.columns:
        levels = name if isinstance(name, tuple) else (name,)
        headings.append(" ".join(map(str, levels)).strip())
    table = table.set_axis(headings, axis=1)
    counts_rows = table.index.names == [None] and table.index.equals(pd.RangeIndex(len(table)))
    return table.reset_index(drop=counts_rows, allow_duplicates=True)
