"""The curves of each kind of simulation, drawn from its tables alone."""

import importlib
from collections.abc import Mapping

from matplotlib.figure import Figure

from femvane.io.case import Case
from femvane.io.history import Columns
from femvane.summaries import SimulationSummary


def draw(
    case: Case, summary: SimulationSummary, tables: Mapping[str, Columns]
) -> dict[str, Figure]:
    """The figures by file name. A panel whose table a stopped run did not write is left out."""
    if len(tables.get("history", {}).get("step", ())) < 2:
        return {}
    module = importlib.import_module(f"{__name__}.{summary.kind}")
    figures: dict[str, Figure] = module.draw(case, summary, tables)
    return figures
