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
from hylib.report.explorer.draft import SERIES, Draft, Upload, collect_warnings
from hylib.report.explorer.form import Form, caption, grid
from hylib.report.explorer.words import in_full
from hylib.studies.optimise import find_optimum
from hylib.studies.optimum import bound_notes, shortest_text
from hylib.studies.search import Search

#: The keys that are always in view, above the tables, and their labels.
_MAIN_KEYS = {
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
        self.form = Form(self.enter)
        self.charts = Charts()
        self._draft = Draft(start)
        self._pending_save: Path | None = None  # the file that Replace would overwrite
        self._build_inputs()
        self._build_toolbar()
        self._build_outputs()
        self.widget = self._lay_out()
        self._cost()
        self._show()

    @property
    def scenario(self) -> Scenario:
        """The last good plant."""
        return self.result.scenario

    def enter(self, key: str, value: Any) -> None:
        """Set a dotted key as its box does, or switch a table on or off."""
        money_before = self.scenario.money
        self._draft.enter(key, value)
        self._refresh()
        if self.scenario.money != money_before:
            self._warn_of_unconverted_figures()

    def _warn_of_unconverted_figures(self) -> None:
        scenario = self.scenario
        typed = [name for name in self._draft.values if KEYS[name].is_money and scenario[name]]
        if typed:
            labels = ", ".join(in_full(name) for name in typed)
            text = f"Your own figures are not converted to {scenario.money}: {labels}."
            self._tell(text, kind="warning")

    def _refresh(self) -> None:
        # A slider sends its next value only when the last has been dealt with, so none pile up.
        self._tell()
        try:
            self._cost()
        except InputError as error:
            self.error = str(error)
        self._show()

    def _cost(self) -> None:
        with collect_warnings() as caught:
            self.result = evaluate(self._draft.scenario())
        self.error = ""
        # The form greys out an unused input, which says enough.
        texts = [str(warning) for warning in caught if warning.code != "unused-input"]
        self._warnings.value = readout.messages("warning", dict.fromkeys(texts))

    def _show(self) -> None:
        self._show_form()
        self._show_error()
        if not self.error:
            self._show_result()

    def _show_form(self) -> None:
        scenario = self.scenario
        # While there is an error, any key may be the one to correct, so none counts as unused.
        unused = {} if self.error else rules.unused_inputs(scenario)
        why_greyed = self.form.show(self._draft, scenario, unused)
        for name, label in self._main_labels.items():
            label.value = caption(KEYS[name], _MAIN_KEYS[name], why_greyed[name], scenario.currency)
        for farm, upload in self.uploads.items():
            if why_greyed[f"{farm}.trace.path"] and why_greyed[f"{farm}.weather.path"]:
                upload.value = ()  # so that the same file can be chosen again

    def _show_error(self) -> None:
        """Show the error, if there is one, with a control for each key that it names."""
        for button in self.buttons.values():
            button.disabled = bool(self.error)
        texts = []
        if self.error:
            texts.append(f"{self.error}\nThe results below are those of the last good plant.")
        self._error.value = readout.messages("error", texts)
        controls = [self.form[name] for name in self._keys_in_error()]
        self._error_controls.children = [cell for control in controls for cell in control.cells]

    def _keys_in_error(self) -> list[str]:
        """The keys and reading options that the error names, less those already in view."""
        named = set(re.findall(r"\w+(?:\.\w+)+", self.error))
        for table in SERIES:
            if self.error.startswith(table):  # its reading options are named in backticks
                named |= {f"{table}.{option}" for option in re.findall(r"`(\w+)", self.error)}
        named -= {*SERIES, *_MAIN_KEYS}
        enabled = [name for name, control in self.form.controls.items() if not control.box.disabled]
        return [name for name in enabled if name in named]

    def _show_result(self) -> None:
        self.headline.value = readout.headline(self.result)
        self._notes.value = readout.notes(self.result)
        self._compare()

        # The list follows the plant here, which must not count as the user's choice.
        self.configuration.unobserve(self._configure, "value")
        self.configuration.value = self.scenario.configuration
        self.configuration.observe(self._configure, "value")

        times = self.result.hourly.index
        self.week.max = math.floor((times[-1] - times[0]) / pd.Timedelta(weeks=1)) + 1
        self._draw()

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
        if self.pinned:
            table = readout.comparison(self.pinned, self.result)
            self.cases.value = table.to_html(border=0, classes="hylib-cases")
        else:
            self.cases.value = ""

    def _save(self, suffix: str) -> None:
        """Write a new file at once, but ask before replacing one."""
        stem = re.sub(r"(?i)\.(toml|xlsx)$", "", self.file_name.value.strip())
        if not stem or stem.endswith(("/", "\\")):
            raise InputError("type a file name to save as")
        path = Path(stem + suffix)
        if path.parts[0] == "~":
            path = path.expanduser()

        if path.exists():
            self._tell(f"{path} already exists. Replace it, or change the name.", kind="warning")
            self._pending_save = path
            self.replace.layout.display = None  # which shows the button
        else:
            self._write(path)

    def _replace(self) -> None:
        if self._pending_save:
            self._write(self._pending_save)

    def _write(self, path: Path) -> None:
        self._tell(f"Saving {path.name}…")
        with warnings.catch_warnings(action="ignore"):  # the explorer already shows them
            if path.name.endswith(".toml"):
                self.scenario.save(path)
            else:
                write_excel(self.result, path)
        self._tell(f"Saved {path.absolute()}")

    def _press(self, action: Callable[[], None], _: object) -> None:
        try:
            action()
        except (InputError, OSError) as error:
            self._tell(str(error), kind="error")

    def _tell(self, *texts: str, kind: str = "news") -> None:
        """Say what a button did, and withdraw any offer to replace a file."""
        self.status.value = readout.messages(kind, texts)
        self._pending_save = None
        self.replace.layout.display = "none"

    def _button(self, label: str, action: Callable[[], None]) -> w.Button:
        button = w.Button(description=label, layout={"width": "auto"})
        button.on_click(partial(self._press, action))
        return button

    def _build_inputs(self) -> None:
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
        self._main_labels = {name: w.HTML() for name in _MAIN_KEYS}

    def _build_toolbar(self) -> None:
        actions: dict[str, Callable[[], None]] = {
            "Optimise": self._optimise,
            "Pin": self._pin,
            "Clear pins": self._unpin,
            "Save TOML": partial(self._save, ".toml"),
            "Save Excel": partial(self._save, ".xlsx"),
        }
        self.buttons = {label: self._button(label, action) for label, action in actions.items()}
        self.replace = self._button("Replace", self._replace)
        self.file_name = w.Text("my_plant", description="as", layout={"width": "170px"})
        self.file_name.style.description_width = "initial"
        self.file_name.observe(lambda _: self._tell(), "value")

    def _build_outputs(self) -> None:
        self._error = w.HTML()
        self._error_controls = grid()
        self._error_controls.layout.max_width = "430px"
        self._warnings = w.HTML()
        self.headline = w.HTML()
        picture_layout = {"width": "100%", "max_width": "920px", "margin": "0"}
        self.picture = w.Image(format="png", layout=picture_layout)
        self.week = w.IntSlider(1, min=1, description="Week", layout={"width": "auto"})
        self.week.observe(self._draw, "value")
        self.status = w.HTML()
        self.cases = w.HTML()
        self._notes = w.HTML()
        self._tell()

    def _lay_out(self) -> w.HBox:
        """The form on the left and the results on the right, or below in a narrow window."""
        main_cells = []
        for name, label in self._main_labels.items():
            _, *controls = self.form[name].cells  # its own label is for use within its table
            main_cells += [label, *controls]
        # Jupyter's server drops a larger message, and the kernel never hears of it.
        upload_hint = "Output or weather. Over 10 MB, type its path in the farm's table."
        left = [
            self.configuration,
            w.HBox(list(self.uploads.values())),
            w.HTML(f"<small>{upload_hint}</small>"),
            grid(main_cells),
            self.form.table,
            self.form.page,
        ]
        toolbar = [*self.buttons.values(), self.file_name, self.replace]
        right = [
            self._error,
            self._error_controls,
            self._warnings,
            self.headline,
            self.picture,
            self.week,
            w.HBox(toolbar, layout={"flex_flow": "row wrap"}),
            self.status,
            self.cases,
            self._notes,
            w.HTML(readout.STYLE),
        ]
        columns = [
            w.VBox(left, layout={"flex": "0 1 430px", "margin": "0 16px 8px 0"}),
            w.VBox(right, layout={"flex": "1 1 480px", "min_width": "0"}),
        ]
        widget = w.HBox(columns, layout={"flex_flow": "row wrap", "align_items": "flex-start"})
        widget.add_class("hylib-explorer")
        return widget

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        fallback = "The explorer needs a running kernel: open this notebook in JupyterLab."
        still = base64.b64encode(self.picture.value).decode()  # for viewers without widgets
        return self.widget._repr_mimebundle_(**options) | {
            "text/plain": fallback,
            "image/png": still,
        }
