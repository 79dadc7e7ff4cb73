"""Nodal fields over time: fields.pvd, and a VTU file a step, for pyvista and ParaView.

Points and displacements are Cartesian, in m; an axisymmetric section lies in the plane y = 0.
`effective_stress` is in cylindrical components (rr, θθ, zz, rθ, θz, rz), so that it is the same in
every sector. Stresses are in kPa, compression is positive, and `pore_pressure` is the excess.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from femvane.common.errors import InputError
from femvane.common.settings import FORMAT_VERSION
from femvane.output.folder import ResultFolder
from femvane.output.outcome import Record

type Values = Mapping[str, NDArray[np.float64]]

FIELDS = {
    "displacement": "Displacement (m)",
    "effective_stress": "Effective stress (kPa)",
    "p": "Mean effective stress p′ (kPa)",
    "q": "Deviator stress q (kPa)",
    "pore_pressure": "Excess pore pressure (kPa)",
    "plastic_volume_strain": "Plastic volume strain",
    "shear_strain": "Shear strain",
}


class VaneShape(Record):
    """The vane to draw: centred on the origin, with a blade along +x."""

    diameter_m: float
    height_m: float
    blades: int
    rod_diameter_m: float


class Layout(Record):
    """How the stored mesh makes the whole body: `sectors` copies about z, `mirrored` in z = 0."""

    format_version: int = FORMAT_VERSION
    geometry: Literal["axisymmetric", "cross-section", "3d"]
    sectors: int
    mirrored: bool
    vane: VaneShape | None = None


@dataclass(frozen=True)
class Frame:
    """The fields after one step of the history. `values()` may read them from disk."""

    step: int
    time: float
    values: Callable[[], Values]


@dataclass(frozen=True)
class Fields:
    """A mesh of second-order cells, named and ordered as in meshio and VTK, and its frames."""

    points: NDArray[np.float64]
    cells: NDArray[np.int64]
    cell_type: str
    layout: Layout
    frames: list[Frame] = field(default_factory=list)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Open a result folder's fields; each frame is read when asked for."""
        import meshio

        try:
            layout = Layout.model_validate_json((folder / "fields/layout.json").read_bytes())
            listed = re.findall(_LISTED, (folder / "fields.pvd").read_text(encoding="utf-8"))
            first = meshio.vtu.read(folder / _name(int(listed[0][1])))
        except (OSError, ValueError, IndexError, meshio.ReadError) as error:
            raise InputError(f"{folder} has no readable fields ({error}). Run it again.") from None
        frames = [_stored(folder, int(step), float(time)) for time, step in listed]
        return cls(first.points, first.cells[0].data, first.cells[0].type, layout, frames)

    def add(self, step: int, time: float, values: Values, folder: ResultFolder | None) -> None:
        """Keep a frame: on disk if there is a folder, and otherwise in memory."""
        if folder is None:
            self.frames.append(Frame(step, time, lambda: values))
            return
        self._write_frame(folder, step, values)
        self.frames.append(_stored(folder.path.absolute(), step, time))
        self.write_index(folder)

    def write(self, folder: ResultFolder) -> None:
        """Write whatever frames the folder lacks."""
        for frame in self.frames:
            if not (folder.path / _name(frame.step)).exists():
                self._write_frame(folder, frame.step, frame.values())
        self.write_index(folder)

    def write_index(self, folder: ResultFolder) -> None:
        if not (folder.path / "fields/layout.json").exists():
            folder.write("fields/layout.json", self.layout.model_dump_json(indent=2) + "\n")
        entries = "".join(
            f'<DataSet timestep="{frame.time!r}" file="{_name(frame.step)}"/>\n'
            for frame in self.frames
        )
        folder.write(
            "fields.pvd",
            '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n'
            f"<Collection>\n{entries}</Collection>\n</VTKFile>\n",
        )

    def _write_frame(self, folder: ResultFolder, step: int, values: Values) -> None:
        import meshio

        mesh = meshio.Mesh(self.points, [(self.cell_type, self.cells)], point_data=dict(values))
        meshio.vtu.write(folder.file(_name(step)), mesh, compression=None)


_LISTED = r'timestep="([^"]+)" file="fields/step-(\d+)\.vtu"'


def _name(step: int) -> str:
    return f"fields/step-{step:05d}.vtu"


def _stored(folder: Path, step: int, time: float) -> Frame:
    return Frame(step, time, partial(_read_values, folder / _name(step)))


def _read_values(path: Path) -> Values:
    import meshio

    try:
        return dict(meshio.vtu.read(path).point_data)
    except (OSError, ValueError, meshio.ReadError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the case again.") from None
