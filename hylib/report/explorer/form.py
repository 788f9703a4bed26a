"""The explorer's controls, one for each key that a scenario declares."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, get_args

import ipywidgets as w
from matplotlib.ticker import MaxNLocator

from hylib.inputs import turbines
from hylib.inputs.options import ReadOptions
from hylib.inputs.sites import find_site, sites
from hylib.plant import tables
from hylib.plant.scenario import KEYS, Scenario, cost_sets
from hylib.plant.scenario.fields import Key, Number
from hylib.report.explorer.draft import OPTIONAL, SERIES, Draft, within
from hylib.report.explorer.words import words

_CURRENCIES = ("AUD", "EUR", "GBP", "USD")  # suggested; any other may be typed
#: How far a slider reaches, by unit, when it has neither a limit nor a value to go by.
_REACH = {"$": 1e8, "$/yr": 1e7, "$/kg": 10, "MW": 300, "kg/h": 3000, "years": 50, "": 3}


def stops(number: Number, value: float | None) -> list[float]:
    """About a hundred round values for a slider, reaching to three times `value`."""
    reach = 3 * abs(value) if value else _REACH.get(number.unit, 200)
    low = number.low if number.low > -math.inf else -reach / 3
    if reach <= low:  # as for a calendar year
        reach = low + 100
    high = min(number.high, reach)
    ticks = MaxNLocator(150, steps=[1, 2, 5, 10]).tick_values(low, high)
    if number.whole:
        ticks = sorted({round(tick) for tick in ticks})
    rounded = (float(f"{round(tick, 9):.9g}") for tick in ticks)  # without floating-point noise
    return [stop for stop in rounded if number.allows(stop)]


class Control:
    """A key's box, and its slider if it is a number.

    The slider's position is an index into `stops`. Any value that is entered is added to the stops,
    so nothing is rounded.
    """

    def __init__(self, key: Key, enter: Callable[[str, Any], None], look: dict[str, Any]) -> None:
        self.key = key
        self._enter = enter
        self._showing = False  # whether a change is this program's, and not the user's
        self.stops: list[float] = []
        self._currency = ""  # that of the stops
        self.label = w.HTML(**look["label"])
        self.slider = None
        if key.name in OPTIONAL:
            self.box = w.Checkbox(indent=False, layout=look["box"]["layout"])
        elif key.name == "currency":
            self.box = w.Combobox(options=_CURRENCIES, continuous_update=False, **look["box"])
        elif _options(key, None):
            self.box = w.Dropdown(options=_options(key, None), **look["box"])
        else:
            self.box = w.Text(continuous_update=False, **look["box"])
        self.box.observe(lambda change: self._changed(change.new), "value")
        if key.number:
            self.slider = w.IntSlider(readout=False, **look["slider"])
            self.slider.observe(lambda change: self._changed(self.stops[change.new]), "value")
        else:
            self.box.add_class("hylib-wide")

    @property
    def cells(self) -> list[w.Widget]:
        """Its widgets, as one row of a grid."""
        return [cell for cell in (self.label, self.slider, self.box) if cell is not None]

    def show(self, given: Any, last: Scenario, why_greyed: str) -> None:
        """Show the given value, or else the last good plant's default."""
        name = self.key.name
        default = None if last.given(name) else last[name]
        value = default if given is None else given
        self._showing = True
        try:
            self.label.value = caption(self.key, words(name), why_greyed, last.currency)
            self.box.disabled = bool(why_greyed)
            if isinstance(self.box, w.Text):
                self.box.value = _text(given)
                self.box.placeholder = _text(_shortened(default)) or " "
            elif isinstance(self.box, w.Dropdown):
                self._choose(value, last)
            else:
                self.box.value = value
            if self.slider and self.key.number:
                if "$" in self.key.number.unit and self._currency != last.currency:
                    self.stops = []
                    self._currency = last.currency
                self.slider.disabled = bool(why_greyed)
                self._move(self.slider, self.key.number, value)
        finally:
            self._showing = False

    def _choose(self, value: Any, last: Scenario) -> None:
        """Select a value in the list, and add it if it is the user's own."""
        if self.key.name == "site" and value:
            value = find_site(value).id
        list_may_change = self.key.name in ("costs", "outlook")
        if list_may_change or value not in dict(self.box.options).values():
            options = _options(self.key, last)
            if value not in dict(options).values():
                options.append((str(value), value))
            self.box.options = tuple(options)
        self.box.value = value

    def _move(self, slider: w.IntSlider, number: Number, value: Any) -> None:
        """Put the slider at a value, with new stops if the value is beyond its ends."""
        if isinstance(value, int | float):
            if not self.stops or not self.stops[0] <= value <= self.stops[-1]:
                self.stops = stops(number, value)
            if value not in self.stops:
                self.stops = sorted([*self.stops, value])
            position = self.stops.index(value)
        else:
            self.stops = self.stops or stops(number, None)
            position = 0
        with slider.hold_sync():
            slider.max = len(self.stops) - 1
            slider.value = position

    def _changed(self, value: Any) -> None:
        if not self._showing:
            self._enter(self.key.name, value)


class Form:
    """A control for each dotted key, shown a table at a time. `enter` is called at each change."""

    def __init__(self, enter: Callable[[str, Any], None]) -> None:
        # Each layout and style is a message to the browser, so the controls share them.
        auto = w.Layout(width="auto")
        styles = {"label": w.HTML().style, "slider": w.SliderStyle(), "box": w.Text().style}
        look = {part: {"layout": auto, "style": style} for part, style in styles.items()}
        self.controls = {
            name: Control(KEYS[name], enter, look)
            for name in sorted(KEYS, key=_position)
            if name in OPTIONAL or not KEYS[name].section
        }
        names = [name for name, key in KEYS.items() if key.section and "." not in name]
        self._grids = {name: grid() for name in ["plant", *names]}
        self.table = w.ToggleButtons(
            options=[(tables.label(name), name) for name in self._grids],
            style={"button_width": "auto"},
            layout={"margin": "10px 0 4px"},
        )
        self.page = w.VBox(layout={"max_height": "320px", "overflow": "hidden auto"})
        self.table.value = "electrolyser"
        w.dlink((self.table, "value"), (self.page, "children"), lambda name: [self._grids[name]])

    def __getitem__(self, name: str) -> Control:
        return self.controls[name]

    def show(self, draft: Draft, last: Scenario, unused: Mapping[str, str]) -> dict[str, str]:
        """Show a draft, with the defaults of the last good plant.

        `unused` says why some keys or tables have no effect. The result says why each key is greyed
        out, and is blank for a key that is not.
        """
        why_greyed = {}
        cells_by_page: dict[str, list[w.Widget]] = {page: [] for page in self._grids}
        for name, control in self.controls.items():
            switched_off = [table for table in OPTIONAL if table in draft.off and table != name]
            reasons = {table: f"{table} is switched off" for table in switched_off} | dict(unused)
            own_reasons = [reason for place, reason in reasons.items() if within(name, place)]
            why_greyed[name] = own_reasons[0] if own_reasons else ""

            given = name not in draft.off if name in OPTIONAL else draft.values.get(name)
            control.show(given, last, why_greyed[name])

            # The keys of a table within a table take no room until it is switched on.
            is_hidden = any("." in table and within(name, table) for table in switched_off)
            if not is_hidden:
                top_table = name.partition(".")[0]
                page = top_table if top_table in cells_by_page else "plant"
                cells_by_page[page] += control.cells
        for page, cells in cells_by_page.items():
            self._grids[page].children = cells
        return why_greyed


def grid(cells: Iterable[w.Widget] = ()) -> w.GridBox:
    """Rows of a label, a slider and a box."""
    columns = "minmax(0, 200px) minmax(0, 1fr) 84px"
    return w.GridBox(list(cells), layout={"grid_template_columns": columns, "flex": "none"})


def caption(key: Key, label: str, why_greyed: str, currency: str) -> str:
    """A label and unit as HTML, with the key and its meaning on hover."""
    unit = key.number.unit.replace("$", currency) if key.number else ""
    ending = f"No effect, as {why_greyed}." if why_greyed else unit
    hover = f"{key.name}: {key.meaning} {ending}"
    classes = ["hylib-label"]
    if why_greyed:
        classes.append("hylib-off")
    if key.section:
        classes.append("hylib-table")
    return (
        f'<div class="{" ".join(classes)}" title="{escape(hover)}">{escape(label)} '
        f"<small>{escape(unit)}</small></div>"
    )


def _position(name: str) -> float:
    """A key's place in the form: as declared, but a file's reading options end their table."""
    names = list(KEYS)
    table, _, word = name.rpartition(".")
    if table in SERIES and word in ReadOptions.model_fields:
        last_in_table = max(index for index, other in enumerate(names) if within(other, table))
        return last_in_table + 0.5
    return names.index(name)


def _options(key: Key, scenario: Scenario | None) -> list[tuple[str, Any]]:
    """The entries of a key's list, the first of which leaves it out; none if it has no list."""
    if key.name == "costs":
        return [("None: HySupply's of 2020", None), *((name, name) for name in cost_sets.names())]
    if key.name == "outlook":
        outlooks = cost_sets.load(scenario.costs).outlooks if scenario and scenario.costs else ()
        return [("", None), *((outlook, outlook) for outlook in outlooks)]
    options: list[tuple[str, Any]] = [(choice, choice) for choice in key.choices]
    if key.name == "site":
        options = [(f"{name} ({code})", code) for code, name in sites()["name"].items()]
    elif key.name.endswith(".turbine"):
        options = [(name, name) for name in turbines.names()]
    elif bool in (key.info.annotation, *get_args(key.info.annotation)):
        options = [("yes", True), ("no", False)]
    if not options:
        return []
    return [("", None), *options]


def _shortened(default: Any) -> Any:
    """A default short enough for its box: four figures, or whole units if those are more."""
    if not isinstance(default, float):
        return default
    return round(default) if abs(default) >= 1000 else float(f"{default:.4g}")


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return json.dumps(value)
    return "" if value is None else tables.Row("", "", value).text
