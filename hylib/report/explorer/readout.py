"""What the explorer says, as HTML in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

from hylib.inputs.sites import find_site
from hylib.plant import tables
from hylib.plant.result import Result
from hylib.plant.scenario import KEYS, Scenario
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
    scenario = result.scenario
    sources = [f"{farm}: {_source_of_output(scenario, farm)}" for farm in scenario.farms]
    about = "; ".join([*sources, f"{result.summary['data']} data"])
    basis = (
        "Prices are real. Only the required price, which earns the owner's return, is after loan "
        "and tax. The net present value and the rate of return are from the nominal cash flow."
    )
    figures = "".join(
        f"<div><small>{escape(row.label)}</small><b>{row.text}</b> {escape(row.unit)}</div>"
        for row in _key_figures(result)
    )
    return (
        f"<b>{escape(scenario.name)}</b> ({escape(about)})"
        f'<div style="font-size:smaller">{assumptions_html(result.assumptions)}</div>'
        f'<div class="hylib-figures">{figures}</div>'
        f"<small>{escape(' '.join([*tables.remarks(result), basis]))}</small>"
    )


def _source_of_output(scenario: Scenario, farm: str) -> str | None:
    for kind in ("trace", "weather"):
        if scenario[f"{farm}.{kind}"]:
            return f"your {kind}"
    return scenario.site and find_site(scenario.site).name


def messages(kind: str, texts: Iterable[str]) -> str:
    """Messages of one kind: `error`, `warning` or `news`. Command-line flags are left out."""
    texts = (re.sub(r"`(\w+)` \(--[\w-]+\)", r"\1", text) for text in texts)
    return "".join(f'<div class="hylib-{kind}">{escape(text)}</div>' for text in texts)


def notes(result: Result) -> str:
    """How the series were read, folded away."""
    if not result.notes:
        return ""
    items = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    return f"<details><summary>Notes on the series</summary><ul>{items}</ul></details>"


def comparison(pinned: Sequence[Result], now: Result) -> pd.DataFrame:
    """A column for each case: its key figures, then the inputs in which the cases differ."""
    cases = {f"Pin {number}": result for number, result in enumerate(pinned, start=1)}
    cases["Now"] = now
    scenarios = [result.scenario for result in cases.values()]
    differing = _differing_keys(scenarios)

    columns = {}
    for title, result in cases.items():
        column = {f"{row.label} ({row.unit})": row.text for row in _key_figures(result)}
        column["Data"] = result.summary["data"]
        for name in differing:
            value = result.scenario[name]
            if value is not None:
                column[name] = tables.Row("", name, value).text
        columns[title] = column
    all_rows = dict.fromkeys(row for column in columns.values() for row in column)
    result_rows = [row for row in all_rows if row not in differing]
    table = pd.DataFrame(columns, index=[*result_rows, *differing]).fillna("")

    currencies = {scenario.currency for scenario in scenarios}
    currency = now.scenario.currency if len(currencies) == 1 else "money"
    labels = {}
    for name in differing:
        unit = tables.unit(name, currency)
        labels[name] = f"{in_full(name)} ({unit})" if unit else in_full(name)
    return table.rename(index=labels)


def _differing_keys(scenarios: Sequence[Scenario]) -> list[str]:
    """The keys that differ between scenarios, unless they are only different defaults."""
    differing = []
    for name, key in KEYS.items():
        if key.section:
            continue
        values = {scenario[name] for scenario in scenarios}
        if len(values) > 1 and any(scenario.given(name) for scenario in scenarios):
            differing.append(name)
    return differing


def _key_figures(result: Result) -> list[tables.Row]:
    values = result.business_case | result.summary
    rows = []
    for key in _KEY_FIGURES:
        if key in values:
            label, _, decimals = tables.OUTPUTS[key]
            unit = tables.unit(key, result.scenario.currency)
            rows.append(_in_millions(tables.Row("", label, values[key], unit, decimals), result))
    return rows


def _in_millions(row: tables.Row, result: Result) -> tables.Row:
    if row.unit != result.scenario.currency:
        return row
    decimals = 1 if result.summary["investment"] > 1e7 else 3
    return row._replace(value=row.value / 1e6, unit=f"million {row.unit}", decimals=decimals)
