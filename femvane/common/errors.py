"""The two ways in which a call fails."""

import difflib
from collections.abc import Iterable

from femvane.common.options import option


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, and the mend."""


class OptionError(InputError):
    """A bad argument. `option` is its name in Python, which the command line spells as a flag."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.option, self.reason = name, reason

    def __str__(self) -> str:
        return f"{option(self.option)}: {self.reason}"


class ConvergenceError(RuntimeError):
    """A solver or a fit stopped short of an answer."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt word, or else all of them."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower(), [name.lower() for name in names], n=1)
    for name in names:
        if [name.lower()] == nearest:
            return f"Did you mean {name}?"
    return f"Choose from {', '.join(names)}."
