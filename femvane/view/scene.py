"""A cut through the fields, with its hardware, colour bar and caption, drawn in a plotter."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv

from constitutive.arrays import Floats
from femvane.output.fields import Fields, Frame
from femvane.output.history import Columns, Row
from femvane.view import body, hardware
from femvane.view.cuts import OPENING, cut
from femvane.view.outline import lines, outline
from femvane.view.quantities import Quantity, linear_scale, log_scale, logarithm

INK, STEEL = "#20242a", "#b9c6d6"
_FONT = str(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"))  # VTK's lacks Greek
_ROOM = (0.72, 0.80)
"""The shares of the window's width and height that the body may fill."""


class Scene:
    """One quantity in one cut, for one frame or several, on a scale that they share."""

    def __init__(
        self,
        fields: Fields,
        history: Columns,
        frames: Sequence[Frame],
        quantity: Quantity,
        kind: str,
    ) -> None:
        self.layout, self.quantity, self.kind = fields.layout, quantity, kind
        self.rows = [
            {name: float(column[f.step]) for name, column in history.items()} for f in frames
        ]
        # Strain round a vane spans decades, and is interpolated as its logarithm.
        logarithmic = self.layout.vane is not None and quantity.field == "shear_strain"
        values, displacements = [], []
        for frame in frames:
            stored = frame.values()
            values.append(logarithm(quantity.of(stored)) if logarithmic else quantity.of(stored))
            displacements.append(stored["displacement"])
        self.cut = cut(body.part(fields, values, displacements), self.layout, kind, quantity.odd)
        surface = self.cut.surface
        self.outline = outline(surface, rims=kind in ("section", "slices"))
        self.values = np.asarray(surface.point_data[body.VALUE]).reshape(surface.n_points, -1)
        noise = 1e-6 if "kPa" in quantity.label else 1e-12
        self.scale = (
            log_scale(self.values[:, -1]) if logarithmic else linear_scale(self.values, noise)
        )

    def extremes(self) -> tuple[float, float]:
        """The least and greatest values on the cut, in the last frame."""
        ends = np.array([self.values[:, -1].min(), self.values[:, -1].max()], dtype=float)
        low, high = 10**ends if self.scale.logarithmic else ends
        return float(low), float(high)

    def draw(self, plotter: Any, index: int) -> None:
        """Put a frame in the plotter, in place of the one before."""
        surface, scale = self.cut.surface, self.scale
        soil = pv.PolyData(self._points(index), surface.faces)
        soil.point_data[body.VALUE] = self.values[:, index]
        # Mostly ambient light, so that a colour on the body is the colour on the bar.
        light = {"lighting": not self.cut.flat, "ambient": 0.8, "diffuse": 0.27, "render": False}
        actor = plotter.add_mesh(
            soil, name="soil", scalars=body.VALUE, cmap=scale.colours, n_colors=scale.bands,
            clim=(scale.low, scale.high), show_scalar_bar=False, **light,
        )  # fmt: skip
        pieces = self._hardware(index, soil.points)
        if pieces:
            steel = pv.merge(pieces, merge_points=False)
            plotter.add_mesh(
                steel, name="steel", color=STEEL, ambient=0.45, diffuse=0.6, render=False
            )
        creases = [lines(piece.points, outline(piece, rims=False)) for piece in pieces]
        edges = pv.merge([lines(soil.points, self.outline), *creases], merge_points=False)
        edges.points += 5e-4 * soil.length * np.array(self.cut.eye)  # clear of the faces
        plotter.add_mesh(edges, name="edges", color=INK, line_width=2, lighting=False, render=False)
        _write(plotter, "caption", caption(self.rows[index]), 0.905, 0.024)
        if not plotter.scalar_bars:
            _write(plotter, "title", self.quantity.label, 0.945, 0.032)
            self._colour_bar(plotter, actor)
            self._aim(plotter)

    def _points(self, index: int) -> Floats:
        """A specimen's base stays where it was, though the solver holds its middle."""
        points = body.moved(self.cut.surface, index)
        if self.layout.vane is None:
            points[:, 2] -= points[:, 2].min()
        return points

    def _hardware(self, index: int, points: Floats) -> list[pv.PolyData]:
        if vane := self.layout.vane:
            top = max(points[:, 2].max(), vane.height_m / 2) + 0.3 * vane.diameter_m
            return hardware.vane(vane, self.rows[index]["rotation_deg"], top)
        if self.kind == "slices":
            return []
        return hardware.platens(points, OPENING if self.kind == "cutaway" else None)

    def _colour_bar(self, plotter: Any, actor: Any) -> None:
        bar = plotter.add_scalar_bar(
            " ", mapper=actor.mapper, vertical=True, n_labels=0, n_colors=self.scale.bands,
            position_x=0.815, position_y=0.16, width=0.1, height=0.6, render=False,
        )  # fmt: skip
        bar.SetTitle("")  # with no title or padding, the colours reach the labels at both ends
        bar.SetTextPad(0)
        low, high = self.scale.low, self.scale.high
        slack = 0.01 * (high - low)
        beyond = {
            low: "≤ " * bool(self.values.min() < low - slack),
            high: "≥ " * bool(self.values.max() > high + slack),
        }
        for value, label in self.scale.ticks.items():
            height = 0.16 + 0.6 * (value - low) / (high - low)
            _write(plotter, f"tick {label}", beyond.get(value, "") + label, height, 0.024, 0.865)

    def _aim(self, plotter: Any) -> None:
        """Fit the first and last frames into the room that the bar and the caption leave."""
        soil = [self._points(index) for index in (0, len(self.rows) - 1)]
        steel = [piece.points for points in soil for piece in self._hardware(0, points)]
        eye = np.array(self.cut.eye) / np.linalg.norm(self.cut.eye)
        right = np.array([1.0, 0.0, 0.0]) if eye[2] == 1 else np.cross([0, 0, 1], eye)
        right /= np.linalg.norm(right)
        frame = np.array([right, np.cross(eye, right), eye])
        seen = np.concatenate(soil + steel) @ frame.T
        (width, height, depth), aspect = np.ptp(seen, axis=0), np.divide(*plotter.window_size)
        half = max(width / (aspect * _ROOM[0]), height / _ROOM[1]) / 2
        centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 + [0.17 * half * aspect, 0.09 * half, 0]
        plotter.enable_parallel_projection()
        focus = centre @ frame
        plotter.camera_position = [focus + 4 * (half + depth) * eye, focus, frame[1]]
        plotter.camera.parallel_scale = half
        plotter.reset_camera_clipping_range()


def caption(row: Row) -> str:
    """Where the test stands at this row of its history."""
    if "rotation_deg" in row:
        state = f"rotation {row['rotation_deg']:.2f}°, torque {row['torque_Nm']:.3g} N m"
    elif "load_step" in row:
        seconds = float(f"{row['time_in_step_s']:.3g}")
        state = f"{row['vertical_stress_kPa']:.4g} kPa, held for {seconds:g} s"
    else:
        strain, deviator = 100 * row["axial_strain"], row["deviator_kPa"]
        state = f"axial strain {strain:.2f} %, deviator {deviator:.1f} kPa"
    return f"Step {row['step']:.0f}: {state}".replace("-", "−")


def _write(plotter: Any, name: str, text: str, y: float, size: float, x: float = 0.03) -> None:
    """Text at a place, and of a size, given as shares of the window."""
    actor = plotter.add_text(
        text, position=(x, y), color=INK, name=name, viewport=True, font_file=_FONT, render=False
    )
    actor.GetTextProperty().SetFontSize(round(size * plotter.window_size[1]))
    actor.GetTextProperty().SetVerticalJustificationToCentered()
