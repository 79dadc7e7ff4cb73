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
from femvane.output.outcome import Record
from femvane.output.storage import vtu
from femvane.output.storage.folder import ResultFolder
from femvane.output.storage.growing import GrowingFile

type Values = Mapping[str, NDArray[np.float64]]

FIELD_FILES = INDEX, LAYOUT = "fields.pvd", "fields/layout.json"
_LISTED = r'timestep="([^"]+)" file="fields/step-(\d+)\.vtu"'
_INDEX_END = "</Collection>\n</VTKFile>\n"

FIELDS = {
    "displacement": "Displacement (m)",
    "effective_stress": "Effective stress (kPa)",
    "p": "Mean effective stress p′ (kPa)",
    "q": "Deviator stress q (kPa)",
    "pore_pressure": "Excess pore pressure (kPa)",
    "plastic_volume_strain": "Plastic volume strain",
    "shear_strain": "Shear strain",
    "remoulding": "Degree of remoulding",
    "plastic_shear_strain": "Plastic shear strain",
    "mobilised_friction_angle": "Mobilised friction angle (deg)",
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
        try:
            layout = Layout.model_validate_json((folder / LAYOUT).read_bytes())
            listed = re.findall(_LISTED, (folder / INDEX).read_text(encoding="utf-8"))
            if not listed:
                raise ValueError(f"{INDEX} lists no step")
            mesh = vtu.read_mesh(folder / frame_name(int(listed[0][1])))
        except (OSError, ValueError) as error:
            raise InputError(f"{folder} has no readable fields ({error}). Run it again.") from None
        return cls(*mesh, layout, [_stored(folder, int(n), float(time)) for time, n in listed])

    def keep(self, step: int, time: float, values: Values, folder: ResultFolder | None) -> None:
        """Add a frame: by its file if the folder has that, and otherwise in memory."""
        if folder is None:
            self.frames.append(Frame(step, time, partial(_with_friction, values)))
        else:
            self.frames.append(_stored(folder.path.absolute(), step, time))

    def write(self, folder: ResultFolder) -> None:
        """Write whatever frames the folder lacks."""
        mesh = vtu.encode_mesh(self.points, self.cells, self.cell_type)
        for frame in self.frames:
            if not folder.has(frame_name(frame.step)):
                folder.write(frame_name(frame.step), vtu.encode_frame(mesh, frame.values()))
        folder.write(LAYOUT, self.layout.model_dump_json(indent=2) + "\n")
        folder.write(INDEX, _index_start(self.frames) + _INDEX_END)


class FrameWriter:
    """Puts each new frame of a run on disk, after those that `fields` already has there."""

    def __init__(self, fields: Fields, folder: ResultFolder) -> None:
        self.fields, self.folder = fields, folder
        self.mesh = vtu.encode_mesh(fields.points, fields.cells, fields.cell_type)
        self.index = self._begin_index() if fields.frames else None
        if self.index is None:
            folder.remove(INDEX)
        kept = {frame_name(frame.step) for frame in fields.frames}
        for name in set(frame_files(folder.path)) - kept:  # those beyond a checkpoint
            folder.remove(name)

    def add(self, step: int, time: float, values: Values) -> None:
        self.folder.write(frame_name(step), vtu.encode_frame(self.mesh, _with_friction(values)))
        self.fields.keep(step, time, values, self.folder)
        if self.index:
            self.index.append(_entry(self.fields.frames[-1]))
        else:
            self.index = self._begin_index()

    def _begin_index(self) -> GrowingFile:
        self.folder.write(LAYOUT, self.fields.layout.model_dump_json(indent=2) + "\n")
        return GrowingFile(self.folder, INDEX, _index_start(self.fields.frames), _INDEX_END)


def frame_name(step: int) -> str:
    return f"fields/step-{step:05d}.vtu"


def frame_files(folder: Path) -> list[str]:
    """The names in a folder that are those of frames, whoever wrote them."""
    names = (f"fields/{path.name}" for path in folder.glob("fields/step-*.vtu"))
    return [name for name in names if re.fullmatch(r"fields/step-\d{5,}\.vtu", name)]


def _index_start(frames: list[Frame]) -> str:
    start = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
    return start + "".join(map(_entry, frames))


def _entry(frame: Frame) -> str:
    return f'<DataSet timestep="{float(frame.time)!r}" file="{frame_name(frame.step)}"/>\n'


def _stored(folder: Path, step: int, time: float) -> Frame:
    return Frame(step, time, partial(_read_values, folder / frame_name(step)))


def _with_friction(values: Values) -> Values:
    """The fields with the angle that their stress mobilises. Earlier releases did not store it."""
    if "mobilised_friction_angle" in values or "effective_stress" not in values:
        return dict(values)
    from constitutive.friction import mobilised_friction_angle  # it loads numba

    mandel = values["effective_stress"][:, [0, 1, 2, 3, 5, 4]] * np.sqrt([1, 1, 1, 2, 2, 2])
    return {**values, "mobilised_friction_angle": mobilised_friction_angle(mandel)}


def _read_values(path: Path) -> Values:
    try:
        return _with_friction(vtu.read_values(path))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the case again.") from None
