"""What `progress=True` shows: a bar in a notebook, and elsewhere a line now and then."""

import sys
import time
from collections.abc import Callable
from html import escape
from typing import Any

from femvane.common.errors import OptionError
from femvane.common.parallel import is_root

type Progress = Callable[[float, str], None]
"""Is told the fraction of the work that is done, and a remark."""


def reporter(progress: Progress | bool | None) -> Progress | None:
    """The function to call for a `progress` argument, which may be a switch."""
    if progress is None or progress is False:
        return None
    if progress is True:
        return _at_most_every(0.2, _bar()) if _in_notebook() else _at_most_every(2.0, _line)
    if not callable(progress):
        raise OptionError("progress", "must be True, or a function of a fraction and a remark.")
    return progress


def _at_most_every(seconds: float, show: Progress) -> Progress:
    """The first call and the one that ends the work are always shown."""
    last, ended = -float("inf"), False

    def report(fraction: float, remark: str) -> None:
        nonlocal last, ended
        if is_root() and (time.monotonic() - last > seconds or (fraction >= 1 and not ended)):
            last, ended = time.monotonic(), fraction >= 1
            show(fraction, remark)

    return report


def _line(fraction: float, remark: str) -> None:
    print(f"{fraction:4.0%}  {remark}", file=sys.stderr, flush=True)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _bar() -> Progress:
    display: Any = sys.modules["IPython.display"].display
    handle = None

    def show(fraction: float, remark: str) -> None:
        nonlocal handle
        forms = {
            "text/plain": f"{fraction:.0%}, {remark}",
            "text/html": f'<progress value="{fraction:.3f}"></progress> {escape(remark)}',
        }
        if handle is None:
            handle = display(forms, raw=True, display_id=True)
        else:
            handle.update(forms, raw=True)

    return show
