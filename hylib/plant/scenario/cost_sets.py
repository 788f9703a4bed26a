"""Cost sets: files of sourced defaults for a scenario's keys. `docs/costs.md` has the format.

In goes a set's name or path. Out comes a `CostSet`, which gives each key's figure for any start
year, outlook, currency and price year.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hylib.errors import InputError, nearest
from hylib.files import DATA
from hylib.inputs import money
from hylib.plant.scenario import file
from hylib.plant.scenario.equipment import TECHNOLOGIES
from hylib.plant.scenario.fields import Key, Number
from hylib.plant.scenario.sections import as_outlook, find_key, is_set_file

_FOLDER = DATA / "costs"
_NAMES = sorted(path.stem for path in _FOLDER.glob("*-*.toml"))
_OUTLOOKS = ("current-policies",)
_TABLES = (
    *("solar", "wind", "electrolyser", "battery", "compression", "storage"),
    *("supply", "market", "sales", "additional", "finance"),
)


class _Header(BaseModel):
    """The keys at the top of a set's file."""

    model_config = ConfigDict(extra="forbid")

    title: str = ""
    currency: str
    price_year: int
    year: int | None = None
    outlooks: list[str] | None = Field(None, min_length=1)
    based_on: str | None = None
    sources: dict[str, str] = {}


class Entry(BaseModel):
    """One figure as its source gives it. `value` and `times` may vary by outlook, then by year."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    value: Any
    times: Any = 1
    currency: str
    price_year: int
    source: str
    borrowed: bool = False
    note: str = ""


@dataclass(frozen=True)
class Basis:
    """Which of a set's figures are wanted, and in what money."""

    year: int
    outlook: str
    currency: str
    price_year: int


@dataclass(frozen=True, eq=False)
class CostSet:
    """A set's figures, with those that it borrows from the set that it is based on."""

    name: str
    title: str
    #: The basis that holds where a scenario chooses no other.
    own: Basis
    outlooks: tuple[str, ...]
    #: By scenario key and technology. The technology is blank, except for the electrolyser's keys.
    entries: dict[tuple[str, str], Entry]
    sources: dict[str, str]
    #: Whether it comes with hylib. Such a set's costs are installed, and solar's are per kW AC.
    is_built_in: bool
    #: For a user's set, the set that it is based on, by each entry that it takes from there.
    lenders: dict[tuple[str, str], "CostSet"]

    def basis(
        self,
        year: int | None = None,
        outlook: str | None = None,
        currency: str | None = None,
        price_year: int | None = None,
    ) -> Basis:
        """The set's own basis, with what is given in its place."""
        if outlook is not None and outlook not in self.outlooks:
            raise InputError(
                f"outlook = {outlook!r}: {self.name} has only {', '.join(map(repr, self.outlooks))}"
            )
        currency = currency and money.currency_code(currency)
        given = {"year": year, "outlook": outlook, "currency": currency, "price_year": price_year}
        chosen: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
        return replace(self.own, **chosen)

    def value(self, name: str, technology: str, basis: Basis) -> Any:
        """A key's figure. Money is put into the set's own, and from there into the basis's."""
        key = find_key(name)
        entry = self.entries[name, technology]
        if not key.number:
            return entry.value
        figure = _projected(entry.value, basis) * _projected(entry.times, basis)
        if key.is_money:
            figure *= self._conversion((name, technology), basis)
        return round(figure) if key.number.whole else figure

    def origin(self, place: tuple[str, str]) -> "CostSet":
        """The set whose own file has an entry."""
        return self.lenders[place].origin(place) if place in self.lenders else self

    def projected_years(self, place: tuple[str, str], outlook: str) -> range | None:
        """The years over which an entry is projected, or None if it is the same in all."""
        entry = self.entries[place]
        projections = [_of_outlook(part, outlook) for part in (entry.value, entry.times)]
        years = [year for part in projections if isinstance(part, dict) for year in part]
        return range(min(years), max(years) + 1) if years else None

    def _conversion(self, place: tuple[str, str], basis: Basis) -> float:
        """What one unit of an entry's money is worth in that of `basis`."""
        own = self.own
        entry = self.entries[place]
        try:
            if place in self.lenders:  # so that the figure is the same as in the lender
                to_own = self.lenders[place]._conversion(place, own)
            else:
                to_own = money.conversion(
                    entry.currency, entry.price_year, own.currency, own.price_year
                )
            to_basis = money.conversion(
                own.currency, own.price_year, basis.currency, basis.price_year
            )
        except InputError as error:
            raise InputError(
                f"{self.name} cannot be put into currency = {basis.currency!r} of "
                f"price_year = {basis.price_year}: {error}"
            ) from None
        return to_own * to_basis

    def describe(self, basis: Basis) -> str:
        """The set, outlook and years in words, with any index and rate that convert it."""
        own = self.own
        factors = []
        if basis.price_year != own.price_year:
            index = money.inflation(own.currency, own.price_year, basis.price_year)
            factors.append(f"{index:.4f} for consumer prices to {basis.price_year}")
        rate = money.exchange_rate(own.currency, basis.currency, basis.price_year)
        if rate != 1:
            factors.append(f"{rate:.5g} {basis.currency} per {own.currency} in {basis.price_year}")

        text = self.name
        if len(self.outlooks) > 1:
            text += f" ({basis.outlook})"
        text += f", for a start in {basis.year}, in {basis.price_year} {basis.currency}"
        if factors:
            text += f": its {own.price_year} {own.currency} times {', times '.join(factors)}"
        return text

    @property
    def last_year(self) -> int:
        """The year in which its projections end."""
        years = [self.own.year]
        for entry in self.entries.values():
            for projection in (entry.value, entry.times):
                years += [year for year, _ in _points(projection) if year]
        return max(years)


def names() -> list[str]:
    """The sets that come with hylib."""
    return list(_NAMES)


def load(name_or_path: str | Path) -> CostSet:
    """A set that comes with hylib, by its name, or any set by the path of its file."""
    return _find(str(name_or_path), Path(), ())


def _find(name: str, folder: Path, children: tuple[Path, ...]) -> CostSet:
    """A set by its name, or by a path from `folder`. `children` are the files based on it."""
    if is_set_file(name):
        return _load((folder / Path(name).expanduser()).resolve(), children)
    return _bundled(name.strip().lower())


@cache
def _bundled(name: str) -> CostSet:
    if name not in names():
        raise InputError(
            f"{name!r} is not a cost set; did you mean {nearest(name, names())!r}? There are "
            f"{', '.join(names())}; for your own, give the path of a .toml file"
        )
    return _load(_FOLDER / f"{name}.toml", ())


def _load(path: Path, children: tuple[Path, ...]) -> CostSet:
    """The set in a file, which is read again only once it, or the set under it, has changed."""
    if path in children:
        raise InputError(f"{path} is based on itself; remove a based_on")
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"cannot read the cost set {path}: {error.strerror}") from None
    stamp = (status.st_mtime_ns, status.st_size)
    base = None
    based_on = _read(path, stamp).get("based_on")
    if based_on:
        base = _find(str(based_on), path.parent, (*children, path))
    return _build(path, stamp, base)


@lru_cache
def _read(path: Path, stamp: tuple[int, int]) -> dict[str, Any]:
    return {name.strip().lower(): part for name, part in file.read(path, ()).items()}


@lru_cache
def _build(path: Path, stamp: tuple[int, int], base: CostSet | None) -> CostSet:
    """The set in a file, laid over its `base`."""
    content = _read(path, stamp)
    entries = {}
    lenders = {}
    sources = {}
    is_built_in = path.parent == _FOLDER
    outlooks: tuple[str, ...] = _OUTLOOKS
    if base:
        for place, entry in base.entries.items():
            entries[place] = entry.model_copy(update={"borrowed": True})
            if not is_built_in:
                lenders[place] = base
        sources = base.sources
        outlooks = base.outlooks

    with _naming(path):
        header = _Header(**{name: part for name, part in content.items() if name not in _TABLES})
        figures = list(_figures(content))
    if header.outlooks:
        outlooks = tuple(map(as_outlook, header.outlooks))
    shared = {"currency": header.currency, "price_year": header.price_year, "source": path.name}
    for name, technologies, given in figures:
        is_entry = isinstance(given, dict) and "value" in given
        stated = given if is_entry else {"value": given}
        with _naming(path, name):
            key = find_key(name, stated["value"])
            entry = _checked(key, Entry.model_validate(shared | stated), outlooks)
        for technology in technologies:
            entries[key.name, technology] = entry
            lenders.pop((key.name, technology), None)

    own = Basis(
        year=header.year or (base.own.year if base else header.price_year),
        outlook=outlooks[0],
        currency=money.currency_code(header.currency),
        price_year=header.price_year,
    )
    name = path.stem if is_built_in else path.name
    sources = sources | header.sources
    return CostSet(name, header.title, own, outlooks, entries, sources, is_built_in, lenders)


@contextmanager
def _naming(path: Path, key: str = "") -> Iterator[None]:
    """Turn a fault in a set into an error that names the file and the key."""
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        name = f"{key}.{fault['loc'][0]}".lstrip(".")
        causes = {"missing": "is missing; add it", "extra_forbidden": "has no place in a cost set"}
        raise InputError(f"{path}: {name} {causes.get(fault['type'], fault['msg'])}") from None
    except ValueError as error:
        raise InputError(f"{path}: {key}: {error}" if key else f"{path}: {error}") from None


def _figures(content: Mapping[str, Any]) -> Iterator[tuple[str, list[str], Any]]:
    """Each figure of a file: its dotted key, the technologies that it is for, and what was given.

    A figure for one technology comes after that for all, and so takes its place.
    """
    by_lower_case = {technology.lower(): technology for technology in TECHNOLOGIES}
    for table in _TABLES:
        figures = content.get(table, {})
        if not isinstance(figures, dict):
            raise ValueError(f"{table} must be a table of keys, such as [{table}]")
        technologies = list(TECHNOLOGIES) if table == "electrolyser" else [""]
        for_one = {}
        for word, given in figures.items():
            technology = by_lower_case.get(word.lower())
            if technology and table == "electrolyser" and isinstance(given, dict):
                for_one[word] = technology
            else:
                yield f"{table}.{word}", technologies, given
        for heading, technology in for_one.items():
            for word, given in figures[heading].items():
                yield f"{table}.{word}", [technology], given


def _checked(key: Key, entry: Entry, outlooks: tuple[str, ...]) -> Entry:
    """The entry with its numbers parsed, if a scenario could take each of them."""
    if key.info.is_required() or not (key.number or key.choices) or key.name.endswith("technology"):
        raise ValueError("describes the plant, so it belongs in the scenario")
    if not key.number:
        return entry.model_copy(update={"value": key.choose(entry.value)})
    value = _parsed(entry.value, key.number, outlooks)
    times = _parsed(entry.times, Number(""), outlooks)
    for (_, figure), (_, factor) in product(_points(value), _points(times)):
        key.number.parse(figure * factor)
    return entry.model_copy(update={"value": value, "times": times})


def _parsed(projection: Any, number: Number, outlooks: tuple[str, ...]) -> Any:
    """A projection with its numbers parsed. It is a number, or a table by year or by outlook."""
    if not isinstance(projection, dict):
        return number.parse(projection)
    if projection and all(year.isdecimal() and len(year) == 4 for year in projection):
        return {int(year): number.parse(projection[year]) for year in sorted(projection)}
    by_outlook = {as_outlook(outlook): inner for outlook, inner in projection.items()}
    if set(by_outlook) != set(outlooks):
        raise ValueError(
            f"has {', '.join(by_outlook) or 'nothing'}; give a `value`, figures by year such as "
            f"2030 = 900, or figures for each of the outlooks ({', '.join(outlooks)})"
        )
    return {outlook: _parsed(by_outlook[outlook], number, outlooks) for outlook in outlooks}


def _points(projection: Any, year: int | None = None) -> Iterator[tuple[int | None, Any]]:
    """Each figure of every outlook, with its year if it has one."""
    if isinstance(projection, dict):
        for label, inner in projection.items():
            yield from _points(inner, label if isinstance(label, int) else None)
    else:
        yield year, projection


def _projected(projection: Any, basis: Basis) -> float:
    """A figure on a straight line between its years, and level beyond them."""
    chosen = _of_outlook(projection, basis.outlook)
    if not isinstance(chosen, dict):
        return float(chosen)
    return float(np.interp(basis.year, list(chosen), list(chosen.values())))


def _of_outlook(projection: Any, outlook: str) -> Any:
    """The number, or the table by year, that holds for an outlook."""
    while isinstance(projection, dict):
        first = next(iter(projection))
        if isinstance(first, int):
            break
        projection = projection.get(outlook, projection[first])  # a base set may lack the outlook
    return projection
