"""Supply the conventions that publishers keep but their files do not state.

A `Table` goes in, and the `Publisher` whose headings it has comes out. Each publisher's layout is
one row of `publishers.csv`.
"""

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
        """Tell whether a table has this publisher's words around it, and all of its headings."""
        if self.says.lower() not in table.about[0].lower():
            return False
        for pattern in self.headings.split(";"):
            if pattern and not any(column.named(pattern) for column in table.columns):
                return False
        return True

    def headed(self, table: Table) -> Table:
        """Return the table, with the headings that its publisher leaves out."""
        names = self.columns.split(";")
        if not self.columns or len(names) != len(table.columns):
            return table
        columns = [
            replace(column, labels=column.labels or (name,))
            for column, name in zip(table.columns, names, strict=True)
        ]
        return replace(table, columns=columns)


@cache
def publishers() -> list[Publisher]:
    text = files(__package__).joinpath("publishers.csv").read_text(encoding="utf-8")
    return [Publisher(**row) for row in csv.DictReader(text.splitlines())]


def find_publisher(table: Table) -> Publisher:
    """Find the first publisher that wrote such a table, or else give one with no conventions."""
    for publisher in publishers():
        if publisher.wrote(table):
            return publisher
    return Publisher()
