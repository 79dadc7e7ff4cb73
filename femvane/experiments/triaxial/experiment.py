"""The triaxial test on the upper half of a specimen: consolidation, swelling and shear."""

import math
from dataclasses import replace

import numpy as np

from constitutive.arrays import Floats
from constitutive.stepping import Schedule
from constitutive.tensors import IDENTITY, axisymmetric, mean
from femvane.case.apparatus.triaxial import TriaxialTest
from femvane.case.case import Case
from femvane.case.options import MeshOptions
from femvane.case.soils.mohr_coulomb import MohrCoulomb
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.memory import require_memory
from femvane.common.parallel import Alone
from femvane.experiments.base import Findings
from femvane.experiments.friction import MOBILISED, friction_warnings
from femvane.experiments.meshed import MeshedExperiment, volume_mean
from femvane.experiments.programme import Programme
from femvane.experiments.triaxial import corner
from femvane.experiments.triaxial.findings import DERIVED, describe, radial_profiles
from femvane.fem.output import pore_pressure
from femvane.fem.problem import Friction, Motion, Platen, Ram, Stage
from femvane.fem.solver import Step
from femvane.fem.space import Space
from femvane.interpret.yamano import GAUGE
from femvane.output.fields import Fields
from femvane.output.storage.history import Columns, Row, columns_of
from meshes.mesh import RADIAL, VERTICAL
from meshes.specimen import specimen_mesh

CELLS = 16
MOST_CELLS = 32
"""Across the radius, where more than the usual are needed to resolve a shear band."""
TOLERANCE = 1e-3
K0_TOLERANCE = 1.5e-4
"""As in the oedometer, with its steps of second order."""
AIMED_ITERATIONS = 4
"""In a soil that localises, many short steps cost far less than the long ones that fail."""
MOST_FRAMES = 100
"""In each stage of such a soil."""
FIRST_STRAIN = 2e-5
RUPTURE_STRAIN = 0.2
"""A specimen that strains by this much in one stage under a set load has failed."""
DRAINS = {"ends": ["top"], "side": ["side"], "all": ["top", "side"], "none": []}
CONSOLIDATION_TIME = 86400.0
"""Only a label for the fields: consolidation is drained, and takes no creep."""
LOCALISED_WARNING = (
    "The specimen has deformed unevenly between smooth ends, so the soil is unstable. Round-off "
    "decides where the strain gathers, and the result from there on depends on the mesh."
)
WRINKLED_WARNING = (
    "The side of the specimen has wrinkled, so its shape depends on the mesh. Soil does that where "
    "it is unstable, or has no stiffness in shear, like the Sekiguchi–Ohta clay at its corner."
)
DEEPEST_WRINKLE = 3e-3
"""Over the largest radial strain."""


class Triaxial(MeshedExperiment):
    """Strains refer to the specimen as it stood when consolidation, swelling or shear began."""

    derived_columns = DERIVED

    def __init__(self, case: Case, test: TriaxialTest) -> None:
        super().__init__(_starting_on_its_path(case, test))
        self.test = test
        self.stresses = [case.initial.vertical_stress]
        """The vertical effective stress at the start of each stage."""
        if plan := test.consolidation:
            self.stresses.append(plan.vertical_stress)
            self.stresses += [plan.vertical_stress / plan.ocr] if plan.ocr > 1 else []
        self.k0_stresses = test.vertical_stresses(case.initial.vertical_stress)
        if (least := min(self.k0_stresses)) <= 0:
            raise InputError(
                f"test.stages: the K0 stages take the vertical stress to {least:.4g} kPa. Each "
                "vertical_stress is a change, and their sum must leave it above 0."
            )
        self.programme, self.shear = Programme(test.moves(), FIRST_STRAIN), len(self.stresses) - 1
        """`shear` is the index of the first stage of shear."""
        self.stage_count = self.shear + len(self.programme.moves)
        in_band = math.ceil(0.6 * test.diameter / self.band_thickness)
        usual = round(min(max(CELLS, in_band), MOST_CELLS) * case.mesh.density)
        slenderness = min(max(test.height / test.diameter, 0.5), 2.0)
        across, up = case.mesh.cells or (usual, round(usual * slenderness))
        require_memory(across * up, 2, "mesh.cells" if case.mesh.cells else "mesh.refinement")
        radii = np.linspace(0, test.diameter / 2, across + 1)
        self.mesh = specimen_mesh(radii, np.linspace(0, test.height / 2, up + 1), mirrored=True)

    def opens_with_a_row(self, index: int) -> bool:
        return index in (0, self.shear)

    def keeps_fields(self, row: Row, step: Step, rows: list[Row]) -> bool:
        end = step.progress.fraction
        thinned = int(MOST_FRAMES * (end - step.progress.last_size)) == int(MOST_FRAMES * end)
        return super().keeps_fields(row, step, rows) and not (self._localises and thinned and end)

    @property
    def _localises(self) -> bool:
        """Whether the soil is non-associated Mohr–Coulomb, and the user has set no steps."""
        soil = self.case.soil
        unstable = isinstance(soil, MohrCoulomb) and soil.dilatancy_angle < soil.friction_angle
        return unstable and not self.case.solver.steps

    def stress_level(self, index: int) -> float:
        stresses = self.stresses[min(index, self.shear) : index + 2]
        if index >= self.shear:
            stresses = self.k0_stresses[index - self.shear :][:2] or self.k0_stresses[-1:]
        return super().stress_level(0) * max(stresses) / self.stresses[0]

    def stage(self, index: int, rows: list[Row]) -> Stage:
        earlier = [row for row in rows if row["stage"] <= index]
        cell = earlier[-1]["cell_pressure_kPa"] if earlier else float(self.state.stress[0, 0])
        if index < self.shear:
            return self._consolidation(index, cell)
        test, top, number = self.test, self.mesh.group("top"), index - self.shear
        move, stress = self.programme.moves[number], self.state.stress[0]
        consolidated = [row for row in earlier if row["stage"] <= self.shear]
        height = consolidated[-1]["height_m"] if consolidated else test.height
        stage = Stage(
            self.material,
            (RADIAL, VERTICAL),
            move.drainage,
            move.duration,
            (cell * IDENTITY, cell * IDENTITY),
            self.schedule(self.programme.schedule(number, TOLERANCE, 0.025)),
            [*self._supports(), Motion(top, VERTICAL, -move.motion * height / 2)],
            friction=self._friction(),
            drains=self.mesh.group(*DRAINS[test.drains]),
            conductivity=self.case.soil.conductivity(),
            finite_strain=test.finite_strain,
            start_time=self.shear * CONSOLIDATION_TIME,
            aimed_iterations=AIMED_ITERATIONS * self._localises,
        )
        if move.load is not None:
            deviator = earlier[-1]["deviator_kPa"] if earlier else stress[VERTICAL] - stress[RADIAL]
            ram = Ram(top, deviator, deviator + move.load)
            stage = replace(
                stage, motions=self._supports(), platens=[Platen(top, VERTICAL)], ram=ram
            )
        start = earlier[-1] if earlier else self._at_rest()
        if move.confined or corner.creeps_in_one_dimension(self.case, move, start):
            schedule = self.schedule(self.programme.schedule(number, K0_TOLERANCE, 0.025, order=2))
            stage = replace(stage, motions=[*stage.motions, self._walls()], schedule=schedule)
        return self.programme.placed(number, stage)

    def collapse(self, index: int) -> str | None:
        move = self.programme.moves[index - self.shear] if index >= self.shear else None
        if move is None or move.load is None or (move.confined and move.load >= 0):
            return None
        if move.confined:
            return f"the specimen cannot follow the unloading that stage {index + 1} asks for"
        if move.load:
            return f"the specimen cannot carry the deviator that stage {index + 1} asks for"
        return f"the specimen failed by creep rupture in stage {index + 1}"

    def has_collapsed(self, index: int, rows: list[Row]) -> bool:
        if not self.collapse(index):
            return False
        earlier = (row for row in reversed(rows) if self.shear < row["stage"] <= index)
        before = next(earlier, {"axial_strain": 0.0})["axial_strain"]
        return abs(rows[-1]["axial_strain"] - before) > RUPTURE_STRAIN

    def measure(self, space: Space, index: int, step: Step, rows: list[Row]) -> Row:
        test, body, fraction = self.test, step.progress.body, step.progress.fraction
        sizes, area = self._sizes(space, step)
        stress = volume_mean(space, step, body.soil.stress)
        # The ram adds to the ambient stress; while consolidating, that stress is all the load.
        ram = -float(space.at(self.mesh.group("top"), step.forces)[:, 1].sum()) / area
        cell, axial = step.ambient[RADIAL], step.ambient[VERTICAL] + ram
        if index < self.shear and test.consolidation and test.consolidation.ratio is None:
            cell = stress[RADIAL]
        elif index >= self.shear and self.programme.moves[index - self.shear].confined:
            cell = (stress[0] + stress[1]) / 2 - mean(stress)
            cell += volume_mean(space, step, body.total_pressure)
        water, top = pore_pressure(space, step), self.mesh.group("top")
        radii = self.mesh.points[top, 0]
        base = _simpson(space.at(top, water) * radii) / _simpson(radii)
        time = (index + fraction) * CONSOLIDATION_TIME
        if index >= self.shear:
            time = self.shear * CONSOLIDATION_TIME + self.programme.time(
                index - self.shear, fraction
            )
        return {
            "time_s": time,
            "stage": index + 1,
            "axial_strain": sizes.pop("axial_strain"),
            "deviator_kPa": float(axial - cell),
            "cell_pressure_kPa": float(cell),
            "mean_effective_stress_kPa": float((axial + 2 * cell) / 3 - base),
            "excess_pore_pressure_kPa": base,
            "pore_pressure_mid_kPa": float(space.at(self.mesh.group("bottom")[:1], water)[0]),
            **sizes,
            "soil_deviator_kPa": float(stress[VERTICAL] - (stress[0] + stress[1]) / 2),
            "soil_pressure_kPa": float(mean(stress)),
        }

    def findings(self, history: Columns, fields: Fields | None) -> Findings:
        smooth = self._with_smooth_ends(history)
        summary, derived = describe(history, smooth, self.shear + 1, self.stresses[-1])
        summary.warnings.extend(friction_warnings(self.case.soil, history.get(MOBILISED)))
        summary = corner.judged(self.case, summary, history)
        tables = {"history": history | derived}
        if smooth is not None and smooth is not history:
            tables["smooth_ends"] = smooth
        if (
            fields
            and summary.strength_kPa is not None
            and history["stage"][fields.frames[-1].step] > self.shear
        ):
            tables["radial_profile"] = radial_profiles(
                self.side_strains, tables["history"], fields, self.shear + 1
            )
        if corner.OPEN_WARNING not in summary.warnings:
            summary.warnings.extend(self._doubts_of_shape(history, tables.get("radial_profile")))
        return Findings(summary, tables)

    def _doubts_of_shape(self, history: Columns, profiles: Columns | None) -> list[str]:
        if self._has_localised(history):
            return [LOCALISED_WARNING]
        if profiles is None:
            return []
        last = profiles["radial_strain"][-len(self.mesh.group("side")) :]
        return [WRINKLED_WARNING] * (wrinkle(last) > DEEPEST_WRINKLE)

    def _has_localised(self, history: Columns) -> bool:
        """Between smooth ends only flow to a drain, or an unstable soil, makes the side uneven."""
        test = self.test
        if test.ends not in ("smooth", 0.0) or (
            "coupled" in test.drainages() and test.drains != "none"
        ):
            return False
        side = [history[f"radial_strain_{place}"][-1] for place in ("mid", "gauge", "end")]
        return bool(np.ptp(side) > 1e-4 + 0.01 * np.abs(side).max())

    def _supports(self) -> list[Motion]:
        stuck = ["top"] if self.test.ends == "rough" else []
        group = self.mesh.group
        return [Motion(group("axis", *stuck), RADIAL), Motion(group("bottom"), VERTICAL)]

    def _walls(self) -> Motion:
        """No lateral strain anywhere. At the corner, holding only the side would leave it open."""
        return Motion(np.arange(len(self.mesh.points)), RADIAL)

    def _at_rest(self) -> Row:
        """The stresses of the first row."""
        cell, _, axial = self.state.stress[0, :3].tolist()
        return {
            "cell_pressure_kPa": cell,
            "deviator_kPa": axial - cell,
            "excess_pore_pressure_kPa": 0.0,
        }

    def _friction(self) -> Friction | None:
        ends = self.test.ends
        return Friction(self.mesh.group("top"), ends) if isinstance(ends, float) and ends else None

    def _consolidation(self, index: int, cell: float) -> Stage:
        assert self.test.consolidation is not None
        path, (before, after) = self.test.consolidation.ratio, self.stresses[index : index + 2]
        walls = [] if path else [self._walls()]
        return Stage(
            self.material.without_creep(),
            (RADIAL, VERTICAL),
            "drained",
            CONSOLIDATION_TIME,
            (axisymmetric(before, cell), axisymmetric(after, path * after if path else cell)),
            Schedule(TOLERANCE, 0.01, 0.025),
            [*self._supports(), *walls],
            [Platen(self.mesh.group("top"), VERTICAL)],
            self._friction(),
            finite_strain=self.test.finite_strain,
            start_time=index * CONSOLIDATION_TIME,
        )

    def side_strains(self, origin: Floats, displacement: Floats) -> Floats:
        """The radial strain since `origin` at each node of the side, from mid-height up."""
        side = self.mesh.group("side")
        return self._radial_strains(origin[side], displacement[side])

    def _radial_strains(self, origin: Floats, displacement: Floats) -> Floats:
        radius = self.test.diameter / 2 + self.test.finite_strain * origin[:, RADIAL]
        return np.asarray((origin - displacement)[:, RADIAL] / radius)

    def _sizes(self, space: Space, step: Step) -> tuple[Row, float]:
        """Strains and height, and the area by the usual correction: volume over height."""
        test, progress, finite = self.test, step.progress, self.test.finite_strain
        origin, now = (
            space.at(self.mesh.group("side"), u)
            for u in (progress.origin, progress.body.displacement)
        )
        start, height = (test.height + 2 * finite * u[-1, VERTICAL] for u in (origin, now))
        axial, side = 2 * (origin - now)[-1, VERTICAL] / start, self._radial_strains(origin, now)
        radial, area = _simpson(side), math.pi * test.diameter**2 / 4
        volume = axial + 2 * radial
        if finite:
            before, after = (self._volume(u) for u in (origin, now))
            volume, area = 1 - after / before, after / height
            radial = 1 - math.sqrt((1 - volume) / (1 - axial))
        strains = {
            "axial_strain": axial,
            "volume_strain": volume,
            "radial_strain_mid": side[0],
            "radial_strain_gauge": _quadratic_at(side, 1 - 2 * GAUGE),
            "radial_strain_end": side[-1],
            "radial_strain_mean": radial,
            "bulge_m": (now - origin)[:, RADIAL].max(),
            "height_m": height,
        }
        return {name: float(value) for name, value in strains.items()}, area

    def _volume(self, displacement: Floats) -> float:
        """2π ∫ r² dz, from the side's displacement, by a rule that is exact for quadratic edges."""
        r, z = (self.mesh.points[self.mesh.group("side")] + displacement[:, self.mesh.axes]).T
        radius, slope = _edges(r) @ _GAUSS_SHAPES, _edges(z) @ _GAUSS_SLOPES
        return float(2 * math.pi * (radius**2 * slope @ _WEIGHTS).sum())

    def _with_smooth_ends(self, history: Columns) -> Columns | None:
        """The same test between smooth platens, where it is uniform unless water flows."""
        if self.test.ends in ("smooth", 0.0):
            return history
        test = self.test.model_copy(update={"ends": "smooth"})
        mesh = MeshOptions(cells=(4, 8) if "coupled" in test.drainages() else (1, 1))
        rows: list[Row] = []
        twin = Triaxial(self.case.on_engine().model_copy(update={"test": test, "mesh": mesh}), test)
        try:
            for reading in twin.readings(Alone(), rows, None):
                rows.append(reading.row)
                if reading.row["time_s"] > history["time_s"][-1] * (1 - 1e-12):
                    break  # a run that stopped is compared only as far as it went
        except ConvergenceError:
            return None
        return columns_of(rows)


def wrinkle(side: Floats) -> float:
    """The third largest rise or fall of the radial strain along a half of the side, over its peak.

    A barrel or a neck has one there, and a double bulge two. The tenth that is next to the platen
    is left out, since the rim is singular.
    """
    side = side[: math.ceil(0.9 * len(side))]
    slopes = np.diff(side)
    turns = np.flatnonzero(slopes[1:] * slopes[:-1] < 0) + 1
    swings = np.sort(abs(np.diff(side[[0, *turns, -1]])))
    return float(swings[-3] / max(abs(side).max(), 1e-4)) if len(swings) > 2 else 0.0


def _starting_on_its_path(case: Case, test: TriaxialTest) -> Case:
    """Unless told otherwise, a specimen starts at the stress ratio that it goes on with."""
    plan, initial = test.consolidation, case.initial
    if plan is None:
        return case
    if plan.vertical_stress < initial.vertical_stress:
        raise InputError(
            "test.consolidation.vertical_stress: must be at least initial.vertical_stress. "
            "To swell the specimen, give test.consolidation.ocr."
        )
    if plan.ratio is None or initial.k or initial.consolidation_ratio:
        return case
    initial = initial.model_copy(update={"k": plan.ratio, "consolidation_ratio": plan.ratio})
    try:
        case.soil.state(initial)
    except InputError as error:
        raise InputError(f"test.consolidation.path:{str(error).partition(':')[2]}") from None
    return case.model_copy(update={"initial": initial})


def _edges(values: Floats) -> Floats:
    """Values along a line of quadratic cells, as (cell, node)."""
    return np.column_stack([values[:-2:2], values[1::2], values[2::2]])


def _shape(place: Floats) -> Floats:
    return np.array([place * (place - 1) / 2, 1 - place**2, place * (place + 1) / 2])


_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_GAUSS_SHAPES = _shape(_PLACES)
_GAUSS_SLOPES = np.array([_PLACES - 0.5, -2 * _PLACES, _PLACES + 0.5])


def _simpson(values: Floats) -> float:
    """The mean along a line of equal quadratic cells."""
    inner = 4 * values[1::2].sum() + 2 * values[2:-1:2].sum()
    return float(values[0] + inner + values[-1]) / (3 * (len(values) - 1))


def _quadratic_at(values: Floats, fraction: float) -> float:
    cell, within = divmod(fraction * (len(values) // 2), 1)
    return float(values[2 * int(cell) :][:3] @ _shape(np.array(2 * within - 1)))


EXPERIMENT = Triaxial
