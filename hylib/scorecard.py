"""Set what the workbook computes against what the papers print.

This is the only module that reads published results: `data/papers/<paper>/published.csv`, with
the columns `id, claim, source, unit, published, tolerance, verdict, note, role, basis, cause,
bound, qualifier`. `tolerance` is the paper's own rounding. `qualifier` is the word, such as
"about", with which the paper gives a round number; it sets that row's tolerance. `verdict`, `basis`
and `cause` are those recorded on source data. docs/replication.md explains each.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from hylib.files import DATA

COLUMNS = [
    "paper", "claim", "source", "unit", "published", "reproduced", "tolerance", "verdict", "data",
    "note", "role", "basis", "cause", "bound", "qualifier",
]  # fmt: skip
VERDICTS = ("reproduced", "close", "differs")
ROLES = ("headline", "intermediate", "repeat")
BASES = ("printed", "inferred", "calibrated")  # from the strongest to the weakest
CAUSES = ("contradiction", "missing data", "unexplained")
BOUNDS = ("at least", "at most")
CLOSE = 0.05
_UNSTATED = {
    "note": "",
    "role": "intermediate",
    "basis": "printed",
    "cause": "",
    "bound": "",
    "qualifier": "",
}


class Reproduced(NamedTuple):
    """A computed number, and whether the data behind it are `source` or `stand-in`."""

    value: float
    data: str = "source"


def published(paper: str) -> pd.DataFrame:
    """A paper's printed numbers by id, for scoring and for markers on figures."""
    path = DATA / "papers" / paper / "published.csv"
    table = pd.read_csv(path, index_col="id", dtype=dict.fromkeys(_UNSTATED, str))
    absent = {column: default for column, default in _UNSTATED.items() if column not in table}
    table = table.assign(**absent).fillna(_UNSTATED)
    implied = table["published"].map(_rounding_of_round_number)
    table["tolerance"] = implied.where(table["qualifier"] != "", table["tolerance"])
    return table


def _rounding_of_round_number(number: float) -> float:
    """Half a unit of the last digit that is not zero: 5 for "about 30", 0.5 for "about 15"."""
    last_place = Decimal(str(number)).normalize().as_tuple().exponent
    return float(f"0.5e{last_place}")


def verdict(printed: float, computed: float, tolerance: float, bound: str = "") -> str:
    """`reproduced` within the paper's rounding, `close` within 5%, else `differs`.

    Where the paper says "at least" or "at most", only the wrong side of that `bound` is a gap.
    """
    over = computed - printed
    gap = {"": abs(over), "at least": -over, "at most": over}[bound]
    if gap <= tolerance or np.isclose(gap, tolerance, rtol=1e-9, atol=0):
        return "reproduced"
    return "close" if gap <= CLOSE * abs(printed) else "differs"


def score(paper: str, computed: Mapping[str, Reproduced]) -> pd.DataFrame:
    """A paper's scorecard, indexed by id. `computed` must hold exactly its published ids."""
    table = published(paper)
    unmatched = set(table.index) ^ set(computed)
    if unmatched:
        raise KeyError(f"{paper}: either unpublished or not computed: {sorted(unmatched)}")
    table["paper"] = paper
    table["reproduced"] = [float(f"{computed[key].value:.10g}") for key in table.index]
    table["data"] = [computed[key].data for key in table.index]
    numbers = table[["published", "reproduced", "tolerance", "bound"]].itertuples(index=False)
    found = pd.Series([verdict(*row) for row in numbers], table.index)
    moved = (table["verdict"] != found) & (table["data"] == "stand-in")
    table.loc[moved, "note"] = (
        "Made from a stand-in; on source data: " + table["verdict"] + ". " + table["note"]
    ).str.strip()[moved]
    table.loc[table["verdict"] != found, "cause"] = "unexplained"
    table.loc[moved, "cause"] = "missing data"
    return table.assign(verdict=found, cause=table["cause"].where(found == "differs", ""))[COLUMNS]


def totals(card: pd.DataFrame) -> pd.DataFrame:
    """Counts by role, with each printed number once: the verdicts, and how many of them rest on
    a `calibrated` input or are `unexplained`."""
    marks = pd.DataFrame({"numbers": True} | {v: card["verdict"] == v for v in VERDICTS})
    marks["calibrated"] = card["basis"] == "calibrated"
    marks["unexplained"] = card["cause"] == "unexplained"
    return marks.groupby(card["role"].to_numpy()).sum().reindex(ROLES[:2], fill_value=0)


def summary(card: pd.DataFrame) -> str:
    """`totals` in words."""
    counts = totals(card)
    whole = counts.sum()
    roles = []
    for role, row in counts.iterrows():
        verdicts = ", ".join(f"{row[name]} {name}" for name in VERDICTS)
        roles.append(f"{row['numbers']} {role} ({verdicts})")
    return (
        f"{whole['numbers']} printed numbers: {' and '.join(roles)}. Resting on a calibrated "
        f"input: {whole['calibrated']}. Unexplained: {whole['unexplained']}."
    )


def drifted(card: pd.DataFrame) -> pd.DataFrame:
    """The rows of one paper's scorecard that use source data and left their recorded verdict."""
    recorded = published(card["paper"].iloc[0])["verdict"]
    card = card.assign(recorded=recorded)
    return card[(card["data"] == "source") & (card["verdict"] != card["recorded"])]
