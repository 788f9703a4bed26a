"""Write the pages that follow from the code and the data: `make docs`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from docs import generate_reference, generate_scorecard
from hylib.plant.scenario import KEYS, TRACES
from hylib.plant.scenario.configurations import CONFIGURATIONS
from hylib.plant.scenario.equipment import TECHNOLOGIES
from hylib.plant.scenario.fields import Key
from hylib.plant.tables import OUTPUTS

_REFERENCE = """# Scenario reference

`make docs` writes this page from the model's own declarations.

A scenario is a TOML file, or the same tables given to `hylib.Scenario`. A table that is left out
is off, and a key that is left out takes its default. Shares are fractions: `0.07` or `"7%"`.
`$` stands for the scenario's `currency`. [Methods](methods.md) says what each key does.
An unknown key is refused with the one that you most likely meant. Where it is another tool's name,
such as `wacc` or `debt_fraction`, the message also says how to convert the value.

A [cost set](costs.md) replaces the defaults below with current ones. Without one, default costs are
in Australian dollars of about 2020 and are never converted. Those from Stöckl et al. were in euros,
and are taken at A$1.65.

A *series* is a path, or a table of `path`, `allow_short` and the options in
[Your own data](your-data.md)."""
_RESULTS = """## Results

`result.summary` has the keys from `lcoh_per_kg` to `required_price_per_kg`, as far as they apply
to the plant, and so has a sweep's table. Flows are yearly means over the plant's life, and what is
shown as % is held as a fraction. Beside them are `qualifies` (1 or 0, under a scheme), `data`
(`source`, `stand-in` or `user`) and, in a summary alone, `breakdown_per_kg`. The rest are in
`result.business_case`."""
_CONFIGURATIONS = """## HySupply's configurations

`configuration = "C2"`, or its name, keeps the tables that the configuration uses and sets
`supply.mode`. One that sells surplus does so at A$45/MWh unless `sales.surplus_price_per_mwh` is
given."""


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = []
    for row in [head, ["---"] * len(head), *rows]:
        cells = [str(cell).replace("|", r"\|") for cell in row]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def reference() -> Iterator[str]:
    """Every scenario key, summary key and configuration."""
    yield _REFERENCE
    yield "## Top level"
    yield _keys_of("")
    for name, key in KEYS.items():
        if key.section and name not in TRACES and _parent(name) not in TRACES:
            yield f"## `[{name}]`\n\n{key.meaning}"
            yield _keys_of(name)
    yield _RESULTS
    outputs = [(f"`{key}`", meaning, unit) for key, (meaning, unit, *_) in OUTPUTS.items()]
    yield table(["key", "meaning", "unit"], outputs)
    yield _CONFIGURATIONS
    yield table(["code", "name"], ((code, known.name) for code, known in CONFIGURATIONS.items()))


def _parent(name: str) -> str:
    return name.rpartition(".")[0]


def _keys_of(section: str) -> str:
    """The table of a section's own keys, with the required ones first."""
    rows = []
    for name, key in KEYS.items():
        has_its_own_table = key.section and name not in TRACES
        if _parent(name) == section and not has_its_own_table:
            word = name.rpartition(".")[2]
            rows.append([f"`{word}`", _default(key, word), _takes(key), key.meaning, key.source])
    rows.sort(key=lambda row: row[1] != "required")
    return table(["key", "default", "takes", "meaning", "source of the default"], rows)


def _default(key: Key, word: str) -> str:
    if key.info.is_required():
        return "required"
    if key.info.default_factory:
        return ", ".join(f"{name} {values[word]:,g}" for name, values in TECHNOLOGIES.items())
    value = key.info.default
    if value is None:
        return ""
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, str):
        return f"`{value}`"
    return f"{value:g}"


def _takes(key: Key) -> str:
    if key.number:
        return f"{key.number.unit or 'number'}, {key.number.range.removeprefix('of ')}"
    if key.section:
        return "series"
    return ", ".join(f"`{choice}`" for choice in key.choices)


def verdicts() -> Iterator[str]:
    """The scorecard's page, with its tables as Markdown."""
    for part in generate_scorecard.parts():
        yield part if isinstance(part, str) else table(list(part), part.to_numpy())


def escape_dollars(markdown: str) -> str:
    """Keep a `$` outside code from starting an equation."""
    pieces = re.split(r"(```.*?```|`[^`]*`)", markdown, flags=re.DOTALL)
    pieces[0::2] = [prose.replace("$", r"\$") for prose in pieces[0::2]]
    return "".join(pieces)


def pages() -> dict[Path, str]:
    """Each generated page's path and text."""
    blocks_by_page = {
        "reference.md": generate_reference.parts(),
        "scenario-reference.md": reference(),
        "scorecard.md": verdicts(),
    }
    return {
        Path(__file__).with_name(name): escape_dollars("\n\n".join(blocks)) + "\n"
        for name, blocks in blocks_by_page.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
