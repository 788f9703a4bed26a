"""The explorer's layout, and what each change and button does."""

import base64
import math
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w
import pandas as pd

from hylib.errors import InputError
from hylib.files import DATA
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.model import Model
from hylib.plant.result import Result, evaluate
from hylib.plant.scenario import FARMS, KEYS, Scenario, rules
from hylib.plant.scenario.configurations import CONFIGURATIONS
from hylib.report.excel import write_excel
from hylib.report.explorer import readout
from hylib.report.explorer.charts import Charts
from hylib.report.explorer.draft import SERIES, Draft, Upload, listening
from hylib.report.explorer.form import Form, caption, grid
from hylib.report.explorer.words import in_full
from hylib.studies.optimise import find_optimum
from hylib.studies.optimum import bound_notes, shortest_text
from hylib.studies.search import Search

#: The keys that stand above the tables, always in view.
_FRONT = {
    "site": "Site",
    "costs": "Cost set",
    "currency": "Currency",
    "market": "Spot market",
    "market.dispatch": "Dispatch",
    "solar.capacity_mw": "Solar farm",
    "wind.capacity_mw": "Wind farm",
    "electrolyser.capacity_mw": "Electrolyser",
    "battery.power_mw": "Battery",
    "solar.capex_per_kw": "Solar cost",
    "wind.capex_per_kw": "Wind cost",
    "electrolyser.capex_per_kw": "Electrolyser cost",
    "finance.discount_rate": "Discount rate",
}
_BATTERY_MW = "battery.power_mw"
_BATTERY_HOURS = "battery.duration_hours"
_DESIGN = [
    "solar.capacity_mw", "wind.capacity_mw", "battery.power_mw", "battery.duration_hours",
    "storage.capacity_t", "market.strike_per_mwh",
]  # fmt: skip


class Explorer:
    """A form for a scenario, or a scenario file, that costs the plant at each change.

    Show it as the last line of a notebook cell. `result` and `scenario` are those of the last good
    plant, `error` says what is wrong with the form if anything is, and `pinned` holds the results
    that were pinned. With no scenario it starts from the hybrid example.
    """

    def __init__(self, scenario: Scenario | str | Path = DATA / "examples" / "hybrid.toml") -> None:
        start = scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
        self.result: Result
        self.error = ""
        self.pinned: list[Result] = []
        self.form, self.charts = Form(self.enter), Charts()
        self._draft = Draft(start)
        self._waiting: Callable[[], None] = lambda: None
        self._build()
        self._cost()
        self._show()

    @property
    def scenario(self) -> Scenario:
        """The last good plant."""
        return self.result.scenario

    def enter(self, key: str, value: Any) -> None:
        """Set a dotted key as its box does, or switch a table on or off."""
        before = self.scenario.money
        self._draft.enter(key, value)
        self._refresh()
        s = self.scenario
        typed = [in_full(name) for name in self._draft.values if KEYS[name].is_money and s[name]]
        if s.money != before and typed:
            kept = f"Your own figures are not converted to {s.money}: {', '.join(typed)}."
            self._tell(kept, kind="warning")

    def _refresh(self) -> None:
        # A slider sends its next value only when the last has been dealt with, so none pile up.
        self._tell()
        try:
            self._cost()
        except InputError as error:
            self.error = str(error)
        self._show()

    def _cost(self) -> None:
        with listening() as heard:
            self.result, self.error = evaluate(self._draft.scenario()), ""
        # The form greys out an unused input, which says enough.
        texts = [str(warning) for warning in heard if warning.code != "unused-input"]
        self._warnings.value = readout.messages("warning", dict.fromkeys(texts))

    def _show(self) -> None:
        s = self.scenario
        # While the form is wrong, any key may be the one to mend.
        greyed = self.form.show(self._draft, s, {} if self.error else rules.unused_inputs(s))
        for name, label in self._labels.items():
            label.value = caption(self.form[name].key, _FRONT[name], greyed[name], s.currency)
        for farm, upload in self.uploads.items():
            if greyed[f"{farm}.trace.path"] and greyed[f"{farm}.weather.path"]:
                upload.value = ()  # so that the same file can be chosen again
        for button in self.buttons.values():
            button.disabled = bool(self.error)
        kept = f"{self.error}\nThe results below are those of the last good plant."
        self._error.value = readout.messages("error", [kept] if self.error else [])
        self._asked.children = [cell for name in self._mends() for cell in self.form[name].cells]
        if self.error:
            return
        self.headline.value = readout.headline(self.result)
        self._notes.value = readout.notes(self.result)
        self._compare()
        self.configuration.unobserve(self._configure, "value")
        self.configuration.value = s.configuration
        self.configuration.observe(self._configure, "value")
        times = self.result.hourly.index
        self.week.max = math.floor((times[-1] - times[0]) / pd.Timedelta(weeks=1)) + 1
        self._draw()

    def _mends(self) -> list[str]:
        """The keys and reading options that the error names, to be offered beside it."""
        named = set(re.findall(r"\w+(?:\.\w+)+", self.error))
        for table in filter(self.error.startswith, SERIES):
            named |= {f"{table}.{word}" for word in re.findall(r"(?<=`)\w+", self.error)}
        boxes = (name for name, control in self.form.controls.items() if not control.box.disabled)
        return [name for name in boxes if name in named and name not in (*SERIES, *_FRONT)]

    def _draw(self, _: object = None) -> None:
        self.picture.value = self.charts.png(self.result, self.week.value)

    def _configure(self, change: Any) -> None:
        if change.new:
            self._draft.configure(change.new)
        self._refresh()

    def _upload(self, farm: str, change: Any) -> None:
        for file in change.new:
            self._draft.upload(farm, Upload(file["name"], bytes(file["content"])))
            self._refresh()

    def _optimise(self) -> None:
        search = self._sizing_problem()
        self._tell("Optimising…")
        best, warned = find_optimum(search)
        power_plant = best.best_power_plant
        before = search.price_against(power_plant.npv, Model(Designs(self.scenario)))
        after = best.break_even_vs_best_per_kg
        if after >= before:
            self._tell("No cheaper design was found within the sliders' reach.")
            return

        design = dict(best.design)
        if self.scenario.battery and not design[_BATTERY_MW] * design[_BATTERY_HOURS]:
            # The duration stays as it was, so that the power's slider can bring the battery back.
            design[_BATTERY_MW] = 0.0
            del design[_BATTERY_HOURS]
        self._draft.values |= design
        self._refresh()  # this shows the new plant's own warnings

        sizes = ", ".join(f"{name} = {shortest_text(value)}" for name, value in design.items())
        texts = [f"The break-even price falls from {before:.2f} to {after:.2f} with {sizes}."]
        if power_plant.npv:
            texts.append(
                "Those prices must also cover the profit of the best power plant within the "
                f"sliders' reach, whose NPV is {power_plant.npv:,.0f} {self.scenario.currency}."
            )
        if search.requirements:
            texts.append("No less of the demand is met.")
        texts += [note for name, note in bound_notes(best).items() if design.get(name)]
        if any(warning.code == "money-unclaimed" for warning in warned):
            texts.append(
                "This design leaves some of the hydrogen's price or incentives unclaimed. To size "
                'the plant for its owner, call hylib.optimise with objective="npv".'
            )
        self._tell(*texts)

    def _sizing_problem(self) -> Search:
        """The plant's sizes, each within the reach of its slider."""
        scenario = self.scenario
        varied = [name for name in _DESIGN if scenario[name] is not None]
        require = []
        if scenario.offtake:  # left free, the cheapest plant would let its customer down
            varied.append("electrolyser.capacity_mw")
            require.append(f"demand_met >= {self.result.summary['demand_met']}")
        if not varied:
            raise InputError("there is nothing to size: add a farm, a battery or a strike price")
        bounds = {name: (self.form[name].stops[0], self.form[name].stops[-1]) for name in varied}
        return Search(scenario, bounds, require)

    def _pin(self) -> None:
        self.pinned.append(self.result)
        self._compare()

    def _unpin(self) -> None:
        self.pinned.clear()
        self._compare()

    def _compare(self) -> None:
        self.cases.value = (
            readout.comparison(self.pinned, self.result).to_html(border=0, classes="hylib-cases")
            if self.pinned
            else ""
        )

    def _save(self, suffix: str) -> None:
        stem = re.sub(r"(?i)\.(toml|xlsx)$", "", self.file_name.value.strip())
        if not stem or stem.endswith(("/", "\\")):
            raise InputError("type a file name to save as")
        path = Path(stem + suffix)
        if path.parts[0] == "~":
            path = path.expanduser()

        def write() -> None:
            self._tell(f"Saving {path.name}…")
            with warnings.catch_warnings(action="ignore"):
                self.scenario.save(path) if suffix == ".toml" else write_excel(self.result, path)
            self._tell(f"Saved {path.absolute()}")

        if not path.exists():
            return write()
        self._tell(f"{path} already exists. Replace it, or change the name.", kind="warning")
        self._waiting, self.replace.layout.display = write, None
        return None

    def _press(self, action: Callable[[], None], _: object) -> None:
        try:
            action()
        except (InputError, OSError) as error:
            self._tell(str(error), kind="error")

    def _tell(self, *texts: str, kind: str = "news") -> None:
        """Say what a button did, and withdraw any offer to replace a file."""
        self.status.value = readout.messages(kind, texts)
        self._waiting, self.replace.layout.display = lambda: None, "none"

    def _button(self, label: str, action: Callable[[], None]) -> w.Button:
        button = w.Button(description=label, layout={"width": "auto"})
        button.on_click(partial(self._press, action))
        return button

    def _build(self) -> None:
        names = [(f"{code}: {layout.name}", code) for code, layout in CONFIGURATIONS.items()]
        self.configuration = w.Dropdown(
            options=[("Another configuration", None), *names], layout={"width": "auto"}
        )
        self.configuration.observe(self._configure, "value")
        self.uploads = {
            farm: w.FileUpload(description=f"Upload {farm} file", layout={"width": "50%"})
            for farm in FARMS
        }
        for farm, upload in self.uploads.items():
            upload.observe(partial(self._upload, farm), "value")
        self._labels = {name: w.HTML() for name in _FRONT}
        front = grid(
            cell
            for name, label in self._labels.items()
            for cell in (label, *self.form[name].cells[1:])
        )

        actions: dict[str, Callable[[], None]] = {
            "Optimise": self._optimise,
            "Pin": self._pin,
            "Clear pins": self._unpin,
            "Save TOML": partial(self._save, ".toml"),
            "Save Excel": partial(self._save, ".xlsx"),
        }
        self.buttons = {label: self._button(label, action) for label, action in actions.items()}
        self.replace = self._button("Replace", lambda: self._waiting())
        self.file_name = w.Text("my_plant", description="as", layout={"width": "170px"})
        self.file_name.style.description_width = "initial"
        self.file_name.observe(lambda _: self._tell(), "value")
        self.week = w.IntSlider(1, min=1, description="Week", layout={"width": "auto"})
        self.week.observe(self._draw, "value")
        self.headline, self.status, self.cases = w.HTML(), w.HTML(), w.HTML()
        self._error, self._warnings, self._notes = w.HTML(), w.HTML(), w.HTML()
        self._asked = grid()
        self._asked.layout.max_width = "430px"
        self._tell()
        shape = {"width": "100%", "max_width": "920px", "margin": "0"}
        self.picture = w.Image(format="png", layout=shape)

        uploads = w.HBox(list(self.uploads.values()))
        # Jupyter's server drops a larger message, and the kernel never hears of it.
        limit = w.HTML(
            "<small>Output or weather. Over 10 MB, type its path in the farm's table.</small>"
        )
        left = [self.configuration, uploads, limit, front, self.form.table, self.form.page]
        toolbar = [*self.buttons.values(), self.file_name, self.replace]
        right = [
            *(self._error, self._asked, self._warnings, self.headline, self.picture, self.week),
            w.HBox(toolbar, layout={"flex_flow": "row wrap"}),
            *(self.status, self.cases, self._notes, w.HTML(readout.STYLE)),
        ]
        self.widget = w.HBox(
            [
                w.VBox(left, layout={"flex": "0 1 430px", "margin": "0 16px 8px 0"}),
                w.VBox(right, layout={"flex": "1 1 480px", "min_width": "0"}),
            ],
            layout={"flex_flow": "row wrap", "align_items": "flex-start"},
        )
        self.widget.add_class("hylib-explorer")

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        fallback = "The explorer needs a running kernel: open this notebook in JupyterLab."
        still = base64.b64encode(self.picture.value).decode()  # for viewers without widgets
        return self.widget._repr_mimebundle_(**options) | {
            "text/plain": fallback,
            "image/png": still,
        }
