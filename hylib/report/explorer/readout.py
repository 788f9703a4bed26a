"""What the explorer says, as HTML in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from hylib.inputs.sites import find_site
from hylib.plant import tables
from hylib.plant.result import Result
from hylib.plant.scenario import KEYS
from hylib.plant.scenario.rows import assumptions_html
from hylib.report.explorer.words import in_full

STYLE = """<style>
.hylib-explorer .widget-html-content { line-height: 1.4; min-width: 0 }
.hylib-explorer .widget-slider .slider-container { min-width: 0 }
.hylib-label { line-height: 28px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
.hylib-label small, .hylib-figures small { opacity: 0.7 }
.hylib-explorer input { text-overflow: ellipsis }
.hylib-wide { grid-column: span 2 }
.hylib-explorer .widget-toggle-buttons button { padding: 0 7px; margin: 1px }
.hylib-off { opacity: 0.4 }
.hylib-table { font-weight: bold }
.hylib-figures { display: flex; flex-wrap: wrap; gap: 0.2em 1.6em; align-items: flex-end }
.hylib-figures small { display: block }
.hylib-figures b { font-size: 1.15em }
.hylib-figures div:first-child b { font-size: 1.9em; line-height: 1.1 }
.hylib-error, .hylib-warning, .hylib-news { border-left: 4px solid #0072B2; padding: 0.2em 0.6em;
    margin: 0.2em 0; white-space: pre-wrap; overflow-wrap: anywhere }
.hylib-error { border-color: #D55E00; background: #D55E0018 }
.hylib-warning { border-color: #E69F00 }
.hylib-cases td, .hylib-cases th { padding: 0.1em 0.6em; text-align: right }
.hylib-cases tbody th { text-align: left; font-weight: normal }
.hylib-cases tbody tr:nth-child(odd) { background: #8C8C8C18 }
</style>"""
_KEY_FIGURES = [
    "lcoh_per_kg", "break_even_per_kg", "required_price_per_kg", "lcoh_after_incentives_per_kg",
    "hydrogen_t_per_year", "demand_met", "electrolyser_capacity_factor", "investment", "npv", "irr",
]  # fmt: skip


def headline(result: Result) -> str:
    """The plant's name, where its output is from, and its key figures."""
    s = result.scenario
    site = s.site and find_site(s.site).name

    def own(farm: str) -> str:
        return next((f"your {kind}" for kind in ("trace", "weather") if s[f"{farm}.{kind}"]), "")

    sources = [f"{farm}: {own(farm) or site}" for farm in s.farms]
    about = "; ".join([*sources, f"{result.summary['data']} data"])
    basis = (
        "Prices are real; only the required price, which earns the owner's return, is after loan "
        "and tax. Value and return are nominal."
    )
    figures = "".join(
        f"<div><small>{escape(row.label)}</small><b>{row.text}</b> {escape(row.unit)}</div>"
        for row in _key_figures(result)
    )
    return (
        f"<b>{escape(s.name)}</b> ({escape(about)})"
        f'<div style="font-size:smaller">{assumptions_html(result.assumptions)}</div>'
        f'<div class="hylib-figures">{figures}</div>'
        f"<small>{escape(' '.join([*tables.remarks(result), basis]))}</small>"
    )


def messages(kind: str, texts: Iterable[str]) -> str:
    """Messages of one kind: `error`, `warning` or `news`, less the command line's flags."""
    texts = (re.sub(r"`(\w+)` \(--[\w-]+\)", r"\1", text) for text in texts)
    return "".join(f'<div class="hylib-{kind}">{escape(text)}</div>' for text in texts)


def notes(result: Result) -> str:
    """How the series were read, folded away."""
    items = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    return items and f"<details><summary>Notes on the series</summary><ul>{items}</ul></details>"


def comparison(pinned: Sequence[Result], now: Result) -> pd.DataFrame:
    """A column for each case: its key figures, then the inputs in which the cases differ."""
    cases = {f"Pin {number}": result for number, result in enumerate(pinned, start=1)}
    cases["Now"] = now
    scenarios = [result.scenario for result in cases.values()]
    differ = [
        name
        for name, key in KEYS.items()
        if not key.section and len({s[name] for s in scenarios}) > 1
        if any(s.given(name) for s in scenarios)
    ]
    columns = {}
    for title, result in cases.items():
        column = {f"{r.label} ({r.unit})": r.text for r in _key_figures(result)}
        column["Data"] = result.summary["data"]
        inputs = {name: result.scenario[name] for name in differ}
        texts = {k: tables.Row("", k, v).text for k, v in inputs.items() if v is not None}
        columns[title] = column | texts
    rows = dict.fromkeys(row for column in columns.values() for row in column if row not in differ)
    table = pd.DataFrame(columns, index=[*rows, *differ]).fillna("")
    currency = now.scenario.currency if len({s.currency for s in scenarios}) == 1 else "money"
    labels = {name: f"{in_full(name)} ({tables.unit(name, currency)})" for name in differ}
    return table.rename(index={name: label.removesuffix(" ()") for name, label in labels.items()})


def _key_figures(result: Result) -> list[tables.Row]:
    found, currency = result.business_case | result.summary, result.scenario.currency
    rows = (
        tables.Row("", label, found[key], tables.unit(key, currency), decimals)
        for key in _KEY_FIGURES
        for label, _, decimals in [tables.OUTPUTS[key]]
        if key in found
    )
    return [_in_millions(row, result) for row in rows]


def _in_millions(row: tables.Row, result: Result) -> tables.Row:
    if row.unit != result.scenario.currency:
        return row
    decimals = 1 if result.summary["investment"] > 1e7 else 3
    return row._replace(value=row.value / 1e6, unit=f"million {row.unit}", decimals=decimals)
