"""The errors and warnings that hylib raises for its users."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the value, the cause and the cure; the command line exits 2."""


class DataWarning(UserWarning):
    """Input that was usable, but repaired or suspect.

    `code` is a short name for the kind of warning, such as "unused-input". It stays the same from
    release to release, while the message may change. `key` is the scenario key or reading option
    concerned, or is blank where there is none.
    """

    def __init__(self, *args: object, code: str = "", key: str = "") -> None:
        super().__init__(*args)
        self.code = code
        self.key = key


class StandInWarning(UserWarning):
    """A source data set is absent, and a synthetic stand-in takes its place."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """Return the choice that most resembles `word`, whatever their letter case."""
    by_lower = {choice.lower(): choice for choice in choices}
    return by_lower[get_close_matches(word.lower(), by_lower, n=1, cutoff=0)[0]]
