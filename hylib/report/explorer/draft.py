"""What the explorer's user has entered, which may or may not make a plant."""

import json
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hylib.errors import DataWarning, InputError
from hylib.files import replacing
from hylib.inputs.options import ReadOptions
from hylib.inputs.weather import is_weather, read_weather
from hylib.plant.scenario import FARMS, KEYS, Scenario
from hylib.plant.scenario.configurations import CONFIGURATIONS
from hylib.plant.scenario.trace import Trace, Values, read_trace

#: The tables that a plant may do without.
OPTIONAL = tuple(name for name, key in KEYS.items() if key.section and key.info.default is None)
#: The tables that name a file: traces and weather.
SERIES = tuple(name for name, key in KEYS.items() if key.section and issubclass(key.section, Trace))
#: The keys of such a table that describe its one file, and not the farm.
_FILE_OPTIONS = (
    *ReadOptions.model_fields,
    "allow_short",
    "latitude",
    "longitude",
    "elevation_m",
    "height_m",
)
_SELLS_SURPLUS = "sales.sells_surplus"
_SURPLUS_PRICE = "sales.surplus_price_per_mwh"
#: A first size for equipment that is switched on, as a share of the electrolyser's.
_FIRST_SIZES = {"solar.capacity_mw": 1.0, "wind.capacity_mw": 1.0, "battery.power_mw": 0.25}


def within(name: str, table: str) -> bool:
    """Whether a dotted name is this table, or a key inside it."""
    return f"{name}.".startswith(f"{table}.")


@contextmanager
def collect_warnings() -> Iterator[list[DataWarning]]:
    """Yield a list that holds the block's data warnings once it ends."""
    collected: list[DataWarning] = []
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", DataWarning)
        yield collected
    for warning in caught or ():
        if isinstance(warning.message, DataWarning):
            collected.append(warning.message)


@dataclass(frozen=True)
class Upload:
    """A file that came from the browser."""

    name: str
    content: bytes = field(repr=False)

    def __str__(self) -> str:
        return self.name

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """The file under its own name, in a folder that lasts as long as the block."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, Path(self.name).name)
            with replacing(path) as draft:
                draft.write_bytes(self.content)
            yield path


class Draft:
    """Values by dotted key, and the tables that are switched off. Those keep their values."""

    def __init__(self, scenario: Scenario) -> None:
        given = (name for name, key in KEYS.items() if not key.section and scenario.given(name))
        self.values: dict[str, Any] = {name: scenario[name] for name in given}
        self.off = {name for name in OPTIONAL if scenario[name] is None}
        self._electrolyser_mw = scenario.electrolyser.capacity_mw
        self._surplus_price: Any = None  # remembered while a configuration sells no surplus

    def active(self, name: str) -> bool:
        """Whether a key is outside every table that is switched off."""
        return not any(within(name, table) for table in self.off)

    def enter(self, name: str, value: Any) -> None:
        """Set a key, or switch a table on or off. Blank text leaves a key to its default."""
        if name in OPTIONAL:
            self._switch(name, on=bool(value))
            return
        if isinstance(value, str):
            value = _parse(name, value.strip())
        if value is None:
            self.values.pop(name, None)
        else:
            self.values[name] = value

    def _switch(self, table: str, on: bool) -> None:
        if not on:
            self.off.add(table)
            return
        self.off.discard(table)
        for size, share in _FIRST_SIZES.items():
            if self.active(size) and within(size, table):
                self.values.setdefault(size, share * self._electrolyser_mw)

    def upload(self, farm: str, file: Upload) -> None:
        """Use a file of output or of weather for a farm, and forget the last file's options."""
        trace = f"{farm}.trace"
        weather = f"{farm}.weather"
        with file.on_disk() as path:
            table = weather if is_weather(path) else trace
        for word in _FILE_OPTIONS:
            self.values.pop(f"{table}.{word}", None)
        self.values[f"{table}.path"] = file
        self.off |= {trace, weather}
        self.enter(farm, True)
        self.enter(table, True)

    def configure(self, code: str) -> None:
        """Switch tables on and off to make one of HySupply's configurations."""
        chosen = CONFIGURATIONS[code]
        for farm in FARMS:
            self.enter(farm, farm in chosen.farms)
        self.enter("battery", chosen.battery)
        self.enter("market", False)
        self.values["supply.mode"] = chosen.mode

        self.values.pop(_SELLS_SURPLUS, None)
        self._surplus_price = self.values.pop(_SURPLUS_PRICE, self._surplus_price)
        if not chosen.sells_surplus:
            return
        if self._surplus_price is None:
            self.values[_SELLS_SURPLUS] = True  # at the default price
        else:
            self.values[_SURPLUS_PRICE] = self._surplus_price

    def scenario(self) -> Scenario:
        """The plant that has been entered. It holds uploads as series, so it needs no file."""
        return Scenario.from_dict(self._table(""))

    def _table(self, table: str) -> dict[str, Any]:
        """A table's values, nested as in a scenario file. The top level's name is blank."""
        content = {}
        for name, key in KEYS.items():
            parent, _, word = name.rpartition(".")
            if parent != table or name in self.off:
                continue
            if name in self.values:
                content[word] = self.values[name]
            elif key.section:
                inner = self._table(name)
                if isinstance(inner.get("path"), Upload):
                    inner = _with_upload_read(name, inner)
                if inner or name in OPTIONAL or key.info.is_required():
                    content[word] = inner
        return content


def _parse(name: str, text: str) -> Any:
    """The value that text stands for. Other text is left for the scenario to refuse."""
    number = KEYS[name].number
    with suppress(ValueError):
        if number:
            return number.parse(text)
        if name.endswith((".points", ".power_curve")):
            return json.loads(text)
    return text or None


def _with_upload_read(name: str, table: dict[str, Any]) -> dict[str, Any]:
    """A series' table, with the values of its upload in place of the file and its options."""
    options = {word: value for word, value in table.items() if word in _FILE_OPTIONS}
    others = {word: value for word, value in table.items() if word not in _FILE_OPTIONS}
    keys, caught = _read(name, table["path"], **options)
    for warning in caught:  # the reading is cached, so its warnings must be given again
        warnings.warn(warning, stacklevel=1)
    return others | keys


@lru_cache(maxsize=len(SERIES))
def _read(name: str, upload: Upload, **options: Any) -> tuple[dict[str, Any], list[DataWarning]]:
    """An upload as keys that hold its values, and the warnings that reading it gave.

    Messages name the file as the user does, and not by its temporary path.
    """
    section: Any = KEYS[name].section
    keys: dict[str, Any] = {}
    with upload.on_disk() as file, collect_warnings() as caught:
        try:
            given = section(path=str(file), **options)
            if name.endswith(".weather"):
                farm = name.removesuffix(".weather")
                values = read_weather(file, farm, **given.options)
            else:
                values = read_trace(name, given)
                keys["unit"] = "pu"
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"{name}.{fault['loc'][0]} = {fault['input']!r}: {cause}") from None
        except InputError as error:
            cause = str(error).removeprefix(f"{name}: ").replace(str(file), upload.name)
            raise InputError(f"{name}: {cause}") from None

    values.attrs["notes"] = (f"Read from {upload.name}.", *values.attrs["notes"])
    keys["path"] = Values(values)
    # The options that the reader did not use up still apply to the values.
    keys |= {word: value for word, value in options.items() if word not in given.options}
    renamed = []
    for warning in caught:
        text = str(warning).replace(str(file), upload.name)
        renamed.append(DataWarning(text, code=warning.code, key=warning.key))
    return keys, renamed
