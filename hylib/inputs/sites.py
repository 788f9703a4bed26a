"""Look up the 41 Australian sites that have solar and wind traces.

In goes a site's id or name. Out comes its `Site`, from `data/sites.csv`.
"""

import csv
import re
from functools import cache, lru_cache
from typing import NamedTuple

import pandas as pd

from hylib.errors import InputError, nearest
from hylib.files import DATA

_STATES = {"nsw", "nt", "qld", "sa", "vic", "wa"}


class Site(NamedTuple):
    """A site. `utc_offset_hours` is the clock of its traces, which is not always the local one."""

    id: str
    name: str
    nem_region: str | None
    latitude: float
    longitude: float
    utc_offset_hours: int


def sites() -> pd.DataFrame:
    """List every site, indexed by id. Those in WA and the NT have no `nem_region`."""
    return pd.DataFrame(_sites()).set_index("id")


def find_site(name_or_id: str) -> Site:
    """Find a site by its id or name. Letter case, commas and a closing state do not matter."""
    wanted = _words(str(name_or_id))
    for site in _sites():
        name = _words(site.name)
        if wanted in (_words(site.id), name):
            return site
        without_state = name[:-1] if name[-1] in _STATES else name
        # "North West" or "Northern" alone would fit more than one site.
        if wanted == without_state and _count_names_opening(without_state) == 1:
            return site
    labels = []
    for site in _sites():
        labels += [site.id, site.name]
    raise InputError(
        f"unknown site {name_or_id!r}: did you mean {nearest(str(name_or_id), labels)!r}? "
        "`hylib data sites` lists them all"
    )


@lru_cache(maxsize=256)
def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text.lower()))  # "REZ-N1" gives ("rez", "n1").


def _count_names_opening(words: tuple[str, ...]) -> int:
    """Count the sites whose names open with these words."""
    openings = [_words(site.name)[: len(words)] for site in _sites()]
    return openings.count(words)


@cache
def _sites() -> tuple[Site, ...]:
    with (DATA / "sites.csv").open(encoding="utf-8", newline="") as file:
        return tuple(
            Site(
                row["id"],
                row["name"],
                row["nem_region"] or None,
                float(row["latitude"]),
                float(row["longitude"]),
                int(row["utc_offset_hours"]),
            )
            for row in csv.DictReader(file)
        )
