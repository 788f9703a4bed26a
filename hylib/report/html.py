"""The report: `index.html` and a page for each executed notebook. It needs no network or script."""

import re
from html import escape
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
import pygments
from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from hylib import scorecard
from hylib.files import replacing
from hylib.report.build import Build, Record
from hylib.report.notebook import scored_number

_ERROR_TAG = "papermill-error-cell-tag"


def write_page(build: Build, record: Record) -> None:
    """Write an executed notebook as HTML, with its figures inside it."""
    executed = build.notebook(record.name)
    cells = nbformat.read(executed, as_version=4).cells if executed.exists() else []
    # papermill marks a failure with cells of its own; the page has a notice for that.
    cells = [cell for cell in cells if _ERROR_TAG not in cell.metadata.get("tags", [])]
    _render("notebook.html", build.page(record.name), build=build, record=record, cells=cells)


def write_index(build: Build, card: pd.DataFrame) -> None:
    """Write the scorecard by paper, the gallery, and what made them."""
    records = build.records()
    data_files: set[tuple[str, str]] = set()
    versions: set[tuple[str, str]] = set()
    for record in records:
        data_files.update(record.data.items())
        versions.update(record.versions.items())
    _render(
        "index.html",
        build.index,
        build=build,
        records=records,
        card=card,
        papers=dict(list(card.groupby("paper", sort=False))),
        scorecard=scorecard,
        data=sorted(data_files),
        versions=sorted(versions, key=lambda pair: (pair[0].lower(), pair[1])),
    )


def markdown(text: str) -> Markup:
    """Render a notebook's Markdown as HTML, with its equations as MathML."""
    # Jupyter needs money as \\$, since Markdown and then MathJax each take a backslash.
    text = text.replace("\\\\$", "\\$")
    renderer = _MathML(escape=False, exclude_anchor_links=True)
    return Markup(MarkdownWithMath(renderer=renderer).render(text))


def _caption(text: str) -> Markup:
    """Render Markdown in which `$` is money and `<` is not a tag."""
    return markdown(re.sub(r"\\*\$", r"\\$", text).replace("<", "&lt;"))


class _MathML(IPythonRenderer):
    """A renderer that writes equations as MathML, which a browser shows without a script."""

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        if name.startswith("equation"):
            return _mathml(body, "block")
        return _mathml(f"\\begin{{{name}}}{body}\\end{{{name}}}", "block")


def _mathml(latex: str, display: str) -> str:
    """Convert an equation to MathML or, if that fails, show its LaTeX as code."""
    try:
        mathml = convert(latex.replace("{aligned}", "{align*}"), display=display)
    except Exception:  # latex2mathml's errors share no narrower base
        return f"<code>{escape(latex)}</code>"
    return re.sub(r"<mi>(ln|log|exp)</mi>", r'<mi class="function">\1</mi>', mathml)


def _python(source: str) -> Markup:
    return Markup(pygments.highlight(source, PythonLexer(), HtmlFormatter(cssclass="code")))


def _money(title: str) -> str:
    """Remove from a Markdown heading the backslashes that keep `$` from being maths."""
    return re.sub(r"\\+\$", "$", title)


def _render(template: str, path: Path, **context: Any) -> None:
    """Fill in a template with the names in `context`, and write it to `path`."""
    environment = Environment(
        loader=PackageLoader("hylib.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        caption=_caption,
        markdown=markdown,
        money=_money,
        number=scored_number,
        python=_python,
        plain=strip_ansi,
    )
    code_style = Markup(HtmlFormatter(style="friendly").get_style_defs(".code"))
    text = environment.get_template(template).render(code_style=code_style, **context)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
