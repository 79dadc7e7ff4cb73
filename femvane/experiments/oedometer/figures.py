"""The oedometer: the compression curve, and each load against time."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from femvane.case.apparatus.oedometer import OedometerTest
from femvane.case.case import Case
from femvane.experiments.curves import PORE_PRESSURE, groups, span_at_least
from femvane.experiments.oedometer.summary import OedometerSummary
from femvane.output.history import Columns, rows
from femvane.output.panel import Panel, Sheets
from femvane.output.style import COLOURS, GREY, log_x

STRESS = "Vertical effective stress (kPa)"
TIME = "Time under the load (s)"
_LABELLED_LOADS = len(COLOURS)
"""Beyond this many the colours repeat, and a legend would mislead."""
_DECADES = 6


def sheets(case: Case, summary: OedometerSummary, tables: Mapping[str, Columns]) -> Sheets:
    """One figure, `oedometer`."""
    assert isinstance(case.test, OedometerTest)
    history, void_ratio = tables["history"], case.test.void_ratio
    measure = "Void ratio e" if void_ratio else "Vertical strain (%)"
    panels = [
        Panel("Compression", STRESS, measure, partial(_compression, history, void_ratio, summary)),
        Panel("Earth pressure at rest", STRESS, "K0 = σ′h/σ′v", partial(_k0, history), "k0"),
    ]
    held = rows(history, history["time_in_step_s"] > 0)
    if len(held["step"]):
        panels.append(Panel("Settlement", TIME, "Settlement (mm)", partial(_settlement, held)))
        if case.test.drainage == "coupled":
            water = partial(_against_time, held, held["excess_pore_pressure_kPa"])
            panels.append(
                Panel("Farthest from the drains", TIME, PORE_PRESSURE, water, "pore-pressure")
            )
    return {"oedometer": panels}


def _compression(
    history: Columns, void_ratio: float | None, summary: OedometerSummary, axes: Axes
) -> None:
    """e = e0 − (1 + e0) ε. The ends of the loads are the points that a laboratory plots."""
    strain, stress = history["vertical_strain"], history["vertical_effective_stress_kPa"]
    measure = void_ratio - (1 + void_ratio) * strain if void_ratio else 100 * strain
    ends = np.flatnonzero(np.diff(history["load_step"], append=np.inf))
    ends = ends if summary.converged else ends[:-1]
    axes.plot(stress, measure, color=GREY, linewidth=1, label="Mean in the soil")
    axes.plot(history["vertical_stress_kPa"][ends], measure[ends], "o-", label="End of each load")
    _log_stress(axes, stress)
    axes.yaxis.set_inverted(not void_ratio)


def _k0(history: Columns, axes: Axes) -> None:
    axes.plot(history["vertical_effective_stress_kPa"], history["k0"])
    _log_stress(axes, history["vertical_effective_stress_kPa"])
    span_at_least(axes, 0.1)


def _log_stress(axes: Axes, stress: np.ndarray) -> None:
    log_x(axes)
    axes.set_xlim(stress.min() / 1.3, stress.max() * 1.3)
    if stress.max() < 300 * stress.min():
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _settlement(held: Columns, axes: Axes) -> None:
    _against_time(held, 1e3 * held["settlement_m"], axes)
    axes.invert_yaxis()


def _against_time(held: Columns, values: np.ndarray, axes: Axes) -> None:
    loads = list(groups(held | {"values": values}, "load_step"))
    for number, load in loads:
        label = f"{number:g}: {load['vertical_stress_kPa'][-1]:.4g} kPa"
        label = label if len(loads) <= _LABELLED_LOADS else ""
        axes.plot(load["time_in_step_s"], load["values"], label=label)
    log_x(axes)
    time = held["time_in_step_s"]
    axes.set_xlim(left=max(0.8 * time.min(), time.max() / 10**_DECADES))
