"""The two ways in which a call fails."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, and the mend."""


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
