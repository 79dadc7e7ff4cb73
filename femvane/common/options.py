"""Names an option in a message, as its reader would write it.

The library knows an option by the name of its Python argument. The command line sets another
spelling, so that the same message names the flag.
"""

import shlex
from collections.abc import Callable

type Spelling = Callable[[str, object], str]

_FUNCTIONS = {"slope": "analyse_slope"}
"""The commands whose function has another name."""


def as_argument(name: str, value: object) -> str:
    """`height`, or with a value `height='20 mm'`."""
    return name if value is None else f"{name}={value!r}"


_spelling: Spelling = as_argument


def option(name: str, value: object = None) -> str:
    """An option, with any value to advise: `True` for a switch, a dict for KEY=VALUE pairs.

    A field of `TableOptions` goes by its own name, as `option("units", {"torque": "Nm"})`.
    """
    return _spelling(name, value)


def call(command: str, argument: object) -> str:
    """A command as the reader would run it: on the command line, or by its function."""
    if _spelling is as_argument:
        return f"femvane.{_FUNCTIONS.get(command, command)}({str(argument)!r})"
    return f"femvane {command} {shlex.quote(str(argument))}"


def spell_options(spelling: Spelling) -> None:
    """Use this spelling in every later message of the process."""
    global _spelling
    _spelling = spelling


def current_spelling() -> Spelling:
    """The spelling in use, for a worker process to adopt."""
    return _spelling
