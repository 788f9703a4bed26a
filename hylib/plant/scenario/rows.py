"""Labelled rows, such as a scenario's keys, as text and HTML.

In goes a list of `Row`s. Out comes a title, any assumptions and remarks, and a small table for
each group of rows.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from hylib.plant.scenario.sections import KEYS, Sections


class Row(NamedTuple):
    """One labelled value. `decimals` is None where it is shown as it was given."""

    group: str
    label: str
    value: Any
    unit: str = ""
    decimals: int | None = None

    @property
    def text(self) -> str:
        """The value as it is shown."""
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            return str(self.value)
        if not math.isfinite(self.value):
            return "none"
        if self.decimals is None:
            return f"{self.value:.10g}"
        shown = self.value * 100 if self.unit == "%" else self.value
        return f"{shown:z,.{self.decimals}f}"


def inputs(scenario: Sections, given_only: bool = False) -> list[Row]:
    """A scenario's keys and values, by table."""
    rows = []
    for name, key in KEYS.items():
        value = None if key.section else scenario[name]
        if value is not None and (scenario.given(name) or not given_only):
            table, _, rest = name.partition(".")
            unit = key.number.unit.replace("$", scenario.currency) if key.number else ""
            rows.append(Row(table if rest else "", rest or name, value, unit))
    return rows


def as_text(
    title: str, rows: list[Row], remarks: Iterable[str] = (), assumptions: Sequence[str] = ()
) -> str:
    """Rows as aligned plain text, under any assumptions and remarks."""
    label_width = max(len(row.label) for row in rows)
    value_width = max(len(row.text) for row in rows)
    lines = [title]
    if assumptions:
        lines.append("Assumed:")
    for sentence in assumptions:
        lines += textwrap.wrap(sentence, 100, initial_indent="  - ", subsequent_indent="    ")
    lines += [textwrap.fill(remark, 100) for remark in remarks]
    for group, members in groupby(rows, lambda row: row.group):
        lines += ["", group]
        for row in members:
            line = f"  {row.label:<{label_width}}  {row.text:>{value_width}} {row.unit}"
            lines.append(line.rstrip())
    return "\n".join(lines)


def as_html(
    title: str, rows: list[Row], remarks: Iterable[str] = (), assumptions: Sequence[str] = ()
) -> str:
    """Rows as small HTML tables side by side, with all text escaped."""
    left = ' style="text-align:left"'
    blocks = []
    for group, members in groupby(rows, lambda row: row.group):
        body = "".join(
            f"<tr><td{left}>{escape(row.label)}</td>"
            f'<td style="text-align:right">{escape(row.text)}</td>'
            f"<td{left}>{escape(row.unit)}</td></tr>"
            for row in members
        )
        head = f'<thead><tr><th colspan="3"{left}>{escape(group or "plant")}</th></tr></thead>'
        blocks.append(f'<table style="margin:0">{head}<tbody>{body}</tbody></table>')
    paragraphs = "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f"{assumptions_html(assumptions)}{paragraphs}"
        '<div style="display:flex;flex-wrap:wrap;gap:1em 2em;align-items:flex-start">'
        f"{''.join(blocks)}</div></div>"
    )


def assumptions_html(assumptions: Sequence[str]) -> str:
    """A result's assumptions as a list, with all text escaped; blank if there are none."""
    if not assumptions:
        return ""
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in assumptions)
    return f'<div>Assumed:<ul style="margin:0 0 .5em">{items}</ul></div>'
