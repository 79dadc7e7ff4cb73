"""The element test: stress against strain, the stress path, and a user's stages against time."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from constitutive.tensors import COMPONENTS, ROOT_2, deviator
from femvane.case.apparatus.element import ElementTest
from femvane.case.case import Case
from femvane.experiments.curves import (
    PORE_PRESSURE,
    PRESSURE,
    critical_state_line,
    level,
    qualified,
    span_at_least,
)
from femvane.experiments.element.summary import ElementSummary
from femvane.output.history import Columns
from femvane.output.panel import Panel, Sheets


def sheets(case: Case, summary: ElementSummary, tables: Mapping[str, Columns]) -> Sheets:
    """One figure, `element`."""
    assert isinstance(case.test, ElementTest)
    history, path = tables["history"], case.test.path
    strain = "Strain along the path (%)" if path else "Shear strain (%)"
    response = partial(_response, case, summary, history)
    panels = [
        Panel(
            path or "Stress and strain", strain, "Shear stress over σ′v0", response, "stress-strain"
        ),
        Panel("Stress path", PRESSURE, "Deviator q (kPa)", partial(_path, case, history)),
    ]
    if path is None:
        time = "Time (s)"
        strains = partial(_components, history, "strain_{}", 100.0)
        stresses = partial(_components, history, "stress_{}_kPa", 1.0)
        panels += [
            Panel("Strains", time, "Strain (%)", strains),
            Panel("Stresses", time, "Effective stress (kPa)", stresses),
        ]
        if history["excess_pore_pressure_kPa"].any():
            panels.append(Panel("Pore pressure", time, PORE_PRESSURE, partial(_water, history)))
    return {"element": panels}


def _response(case: Case, summary: ElementSummary, history: Columns, axes: Axes) -> None:
    ratio = history["shear_stress_kPa"] / case.initial.vertical_stress
    axes.plot(100 * history["path_strain"], ratio, label=f"Simulated, peak {ratio.max():.4f}")
    for value, name, dashes in (
        (summary.closed_form_ratio, "Closed form", "--"),
        (summary.paper_ratio, "Nishihara's τh/cosh β", ":"),
    ):
        level(axes, value, f"{name}, {value or 0:.4f}{qualified(case)}", dashes)
    span_at_least(axes, 0.01)


def _path(case: Case, history: Columns, axes: Axes) -> None:
    """q is σz − σx while the stress is triaxial, and otherwise the invariant, which has no sign."""
    stress = np.column_stack([history[f"stress_{name}_kPa"] for name in COMPONENTS])
    q = deviator(stress * np.repeat([1.0, ROOT_2], 3))
    triaxial = np.allclose(q, abs(history["deviator_kPa"]), atol=1e-6 * abs(stress).max())
    q = history["deviator_kPa"] if triaxial else q
    axes.plot(
        history["mean_effective_stress_kPa"],
        q,
        "o-",
        markevery=[0],
        label="Simulated, from the dot",
    )
    span_at_least(axes, 1.0)
    if triaxial:  # off that plane, an anisotropic clay does not fail at q = M p′
        critical_state_line(axes, case, -1.0 if q[-1] < 0 else 1.0)


def _components(history: Columns, column: str, scale: float, axes: Axes) -> None:
    """Those that are not zero throughout. A component equal to another shares its line."""
    lines: dict[str, np.ndarray] = {}
    size = max(abs(history[column.format(name)]).max() for name in COMPONENTS)
    for name in COMPONENTS:
        values = history[column.format(name)]
        same = [key for key, line in lines.items() if np.allclose(line, values, atol=1e-9 * size)]
        if same:
            lines[f"{same[0]} = {name}"] = lines.pop(same[0])
        elif abs(values).max() > 1e-9 * size:
            lines[name] = values
    for label, values in lines.items():
        axes.plot(history["time_s"], scale * values, label=label)


def _water(history: Columns, axes: Axes) -> None:
    axes.plot(history["time_s"], history["excess_pore_pressure_kPa"])
    span_at_least(axes, 0.1)
