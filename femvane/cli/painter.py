"""A worker process that imports matplotlib while a run starts, and later draws its report.

It takes about half a second off a small run. Without it, the process that ran draws them.
"""

from __future__ import annotations

import gc
import importlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from typing import TYPE_CHECKING, Any

from femvane.common.memory import usable_cores
from femvane.common.pool import Worker

if TYPE_CHECKING:
    from femvane.output.outcome import Outcome, Painter, Presented


@contextmanager
def painter(wanted: bool) -> Iterator[Painter | None]:
    """A function that draws in the worker, or None if that is not wanted or has no core."""
    worker = Worker()

    def paint(result: Outcome[Any]) -> Presented:
        with suppress(Exception):  # a fault of the drawing itself is met again below
            return worker.call(result.present)
        return result.present()

    try:
        if wanted := wanted and usable_cores() > 1:
            with suppress(OSError):  # no process can be started
                worker.submit(_prepare)
        yield paint if wanted else None
    finally:
        worker.close(kill=True)


def _prepare() -> None:
    """Import what drawing needs, and load the fonts and the report's template."""
    gc.disable()  # it ends after one result
    for stream in (1, 2):  # it may run the file of a user's model again, which may print
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    from femvane.case.apparatus import TESTS
    from femvane.output.figures.export import picture
    from femvane.output.figures.panel import Panel, compose
    from femvane.output.figures.report import render_report

    picture(compose([Panel("A", "x", "σ′", lambda axes: None, size=(2, 1.5))]))
    render_report("", [], [])
    for module in ("femvane.simulation.result", "femvane.output.contours", "meshio"):
        importlib.import_module(module)
    # An element's figures load numba, which the others do without.
    for kind, part in product(TESTS.keys() - {"element"}, ("figures", "pictures", "wording")):
        importlib.import_module(f"femvane.experiments.{kind}.{part}")
