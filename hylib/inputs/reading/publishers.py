"""Conventions that publishers keep but their files do not state, from `publishers.csv`."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

from hylib.inputs.reading.model import Table


@dataclass(frozen=True)
class Publisher:
    """How a publisher's files are known, and what they leave unsaid. A file's own word wins."""

    name: str = ""
    headings: str = ""  # Patterns for the plain words of headings, between semicolons.
    says: str = ""  # Words in the text around the table.
    zone: str = ""
    unit: str = ""  # With the currency, for prices.
    stamps: str = ""  # "start" or "end".
    dates: str = ""  # "day first" or "month first", for dates that could be either.
    price: str = ""  # A pattern for the price's heading, where nothing in it says so.
    columns: str = ""  # Headings between semicolons, for a file that has none.
    rating: str = ""  # "DC" or "AC": the capacity that its solar output is per.

    def wrote(self, table: Table) -> bool:
        patterns = filter(None, self.headings.split(";"))
        found = (any(column.named(pattern) for column in table.columns) for pattern in patterns)
        return self.says.lower() in table.about[0].lower() and all(found)

    def headed(self, table: Table) -> Table:
        """The table, with the headings that its publisher leaves out."""
        names = self.columns.split(";")
        if not self.columns or len(names) != len(table.columns):
            return table
        pairs = zip(table.columns, names, strict=True)
        return replace(table, columns=[replace(x, labels=x.labels or (name,)) for x, name in pairs])


@cache
def publishers() -> list[Publisher]:
    text = files(__package__).joinpath("publishers.csv").read_text(encoding="utf-8")
    return [Publisher(**row) for row in csv.DictReader(text.splitlines())]


def find_publisher(table: Table) -> Publisher:
    """The first whose marks the table has, else one with no conventions."""
    return next((each for each in publishers() if each.wrote(table)), Publisher())
