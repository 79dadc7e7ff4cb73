"""The drawing of a section with its critical surfaces and slices, in the case's own unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from femvane.output.figures.panel import Panel
from femvane.output.figures.style import COLOURS, GREY, literal
from femvane.slope.case.layer import Layer
from femvane.slope.case.lines import Line
from femvane.slope.methods.section import Section
from femvane.slope.methods.slip import Slip
from femvane.slope.methods.strength import Condition
from femvane.slope.result.plots import STYLES

_SOILS = ("#efe3c8", "#d5c9b1", "#dfe5d0", "#e3cfc4", "#cfd3d9", "#c9bc9c")
_WATER, _INK = COLOURS[0], "#2b2f36"
_WIDTH = 8.0  # inches


@dataclass(frozen=True)
class _Pen:
    """Draws what is given in metres on axes in the unit of the case."""

    axes: Axes
    metres: float

    def line(self, x: Floats, y: Floats, **style: Any) -> None:
        self.axes.plot(x / self.metres, y / self.metres, **style)

    def band(self, x: Floats, low: Floats, high: Floats, **style: Any) -> None:
        self.axes.fill_between(x / self.metres, low / self.metres, high / self.metres, **style)

    def arrow(self, tail: Floats, tip: Floats) -> None:
        style = {"arrowstyle": "-|>", "color": _INK, "shrinkA": 0, "shrinkB": 0}
        (x0, y0), (x1, y1) = tail / self.metres, tip / self.metres
        self.axes.annotate("", (x1, y1), (x0, y0), arrowprops=style)

    def text(self, x: float, y: float, text: str) -> None:
        position = x / self.metres, y / self.metres
        self.axes.text(*position, text, ha="center", va="bottom", size="small", clip_on=True)


def section_panel(slips: Mapping[Condition, Slip], governing: Condition) -> Panel:
    """The section to scale, with each condition's surface and the slices of the governing one."""
    case = slips[governing].model.section.case
    section, unit = Section.of(case), literal(case.length_unit)
    left, right, bottom, top = _window(section, list(slips.values()))
    size = 0.035 * max(right - left, top - bottom)
    top += size * (2.8 if section.line_loads else 1.8 if section.surcharges else 0.5)

    def paint(axes: Axes) -> None:
        pen = _Pen(axes, case.metres)
        _draw_soil(pen, section)
        _draw_water(pen, section)
        _draw_loads(pen, section, size)
        for name, slip in slips.items():
            _draw_slip(pen, slip, name == governing)
        x, y = np.array([[left, right], [bottom, top]]) / case.metres
        axes.set(xlim=x, ylim=y, aspect="equal")
        axes.grid(False)

    inches = _WIDTH, min((_WIDTH - 0.9) * (top - bottom) / (right - left), 6) + 0.9
    title = f"{case.main_method.capitalize()} method"
    return Panel(title, f"x ({unit})", f"Elevation ({unit})", paint, "section", inches, "below")


def _window(section: Section, slips: list[Slip]) -> tuple[float, float, float, float]:
    """The whole section, unless it dwarfs the slides."""
    x = np.concatenate([slip.model.section.facing * slip.slices.edge_x[0] for slip in slips])
    lowest = min(slip.slices.edge_y.min() for slip in slips)
    margin = max(1.5 * np.ptp(x), 2 * np.ptp(section.ground.y))
    pond = section.now.pond.level if section.now.pond else section.base
    return (
        max(section.ground.x[0], x.min() - margin),
        min(section.ground.x[-1], x.max() + margin),
        max(section.base, lowest - margin / 2),
        max(section.ground.y.max(), section.before.ground.y.max(), pond),
    )


def _draw_soil(pen: _Pen, section: Section) -> None:
    for index, (layer, top) in enumerate(zip(section.case.layers, section.now.tops, strict=True)):
        floor, colour = np.full(len(top.x), section.base), _SOILS[index % len(_SOILS)]
        label = f"{literal(layer.name or f'Layer {index + 1}')}: {_strengths(layer)}"
        pen.band(top.x, floor, np.maximum(top.y, floor), fc=colour, ec=GREY, lw=0.4, label=label)
    pen.line(section.ground.x, section.ground.y, color=_INK, linewidth=1.4, zorder=3)
    if section.case.before and section.case.before.ground is not None:
        old = section.before.ground
        pen.line(old.x, old.y, color=GREY, linestyle=":", linewidth=1, label="Original ground")


def _strengths(layer: Layer) -> str:
    parts = [f"γ {layer.unit_weight:.3g} kN/m³"]
    if layer.friction_angle is not None:
        parts.append(
            f"c′ {layer.cohesion or 0:.3g} kPa, φ′ {np.degrees(layer.friction_angle):.3g}°"
        )
    if layer.undrained_strength is not None:
        growth = f" + {layer.strength_gradient:.3g} kPa/m" if layer.strength_gradient else ""
        parts.append(f"su {layer.undrained_strength:.4g} kPa{growth}")
    others = {"vane su": layer.vane, "Sekiguchi–Ohta su": layer.soil, f"ru {layer.ru}": layer.ru}
    return ", ".join(parts + [text for text, given in others.items() if given])


def _draw_water(pen: _Pen, section: Section) -> None:
    if line := section.now.piezometric_line:
        pen.line(line.x, line.y, color=_WATER, linestyle="--", lw=1, label="Piezometric line")
    if pond := section.now.pond:
        x = _along(section.boundaries[-1], *pond.span)
        bed = np.minimum(section.ground(x), pond.level)
        pen.band(x, bed, np.full(len(x), pond.level), fc="#cfe6f5", lw=0, label="Outside water")


def _draw_loads(pen: _Pen, section: Section, size: float) -> None:
    ground = section.ground
    for left, right, pressure in section.surcharges:
        x = _along(ground, left, right)
        pen.band(x, ground(x), ground(x) + 0.7 * size, fc="none", ec=GREY, hatch="|||", lw=0.7)
        pen.text(x[[0, -1]].mean(), ground(x).max() + 0.8 * size, f"{pressure:.4g} kPa")
    for position, vertical, horizontal in section.line_loads:
        if force := float(np.hypot(vertical, horizontal)):
            tip = np.array([position, ground(position)])
            tail = tip - 2 * size * np.array([horizontal, -vertical]) / force
            pen.arrow(tail, tip)
            pen.text(tail[0], max(tail[1], tip[1]) + 0.1 * size, f"{force:.4g} kN/m")


def _along(line: Line, left: float, right: float) -> Floats:
    return np.unique(np.clip(line.x, left, right))


def _draw_slip(pen: _Pen, slip: Slip, governs: bool) -> None:
    section = slip.model.section
    x, y = section.facing * slip.slices.edge_x[0], slip.slices.edge_y[0]
    top = section.ground(slip.slices.edge_x[0])
    if governs:
        pen.line(np.array([x, x]), np.array([y, top]), color=_INK, linewidth=0.3, alpha=0.6)
    label, colour = STYLES[slip.model.condition]
    factor = f"F = {slip.factor:.3f}" if np.isfinite(slip.factor) else "no solution"
    style = {"lw": 2, "zorder": 4} if governs else {"lw": 1.2, "ls": "--", "zorder": 5}
    outline = np.append(x[0], x), np.append(top[0], y)
    pen.line(*outline, color=colour, label=f"{label}: {factor}", **style)
