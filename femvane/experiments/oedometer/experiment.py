"""The oedometer. Each load is two stages: put on with no time to drain, and then held."""

import math
from dataclasses import replace

import numpy as np

from constitutive.stepping import Schedule
from constitutive.tensors import axisymmetric
from femvane.case.apparatus.oedometer import OedometerTest
from femvane.case.case import Case
from femvane.common.memory import require_memory
from femvane.experiments.base import Findings, ratio
from femvane.experiments.meshed import MeshedExperiment, volume_mean
from femvane.experiments.oedometer.summary import LoadStep, OedometerSummary
from femvane.fem.problem import Motion, Stage
from femvane.fem.solver import Step
from femvane.fem.space import Space
from femvane.output.fields import Fields
from femvane.output.history import Columns, Row
from meshes.grid import stretched
from meshes.mesh import VERTICAL
from meshes.specimen import specimen_mesh

CELLS = 24
GRADING = 12.0
"""The cell farthest from the drain is this many times as thick as the one beside it."""
TOLERANCE = 1.5e-4
FIRST_TIME_FACTOR = 1e-6


class Oedometer(MeshedExperiment):
    def __init__(self, case: Case, test: OedometerTest) -> None:
        super().__init__(case)
        self.test, self.stage_count = test, 2 * len(test.loads)
        self.loads = [case.initial.vertical_stress, *test.loads]
        self.durations = np.broadcast_to(test.duration, len(test.loads)).tolist()
        mirrored = test.drains == "both"
        self.drainage_path = test.height / 2 if mirrored else test.height
        across, up = case.mesh.cells or (1, round(CELLS * case.mesh.density))
        require_memory(across * up, 2, "mesh.cells")
        # The ring is smooth, so its radius matters only to the picture.
        radii = np.linspace(0, 1.5 * test.height, across + 1)
        mesh = specimen_mesh(radii, stretched(0, self.drainage_path, up, GRADING), mirrored)
        # Each level is one node, or a pressure that varied across the ring would be undetermined.
        _, first, level = np.unique(mesh.points[:, 1], return_index=True, return_inverse=True)
        self.mesh = replace(mesh, periodic_nodes=first[level])

    def stress_level(self, index: int) -> float:
        before, load = self.loads[index // 2 : index // 2 + 2]
        return max(abs(load - before), 0.1 * load)

    def stage(self, index: int, rows: list[Row]) -> Stage:
        number, holding = divmod(index, 2)
        before, load = (axisymmetric(stress, 0.0) for stress in self.loads[number : number + 2])
        schedule = Schedule(TOLERANCE, 0.01, 0.02)
        if holding:
            schedule = self.schedule(Schedule(TOLERANCE, self._first_step(number), 0.05))
        elif self.test.drainage == "coupled":
            schedule = Schedule(TOLERANCE, 1.0, 1.0)
        return Stage(
            self.material if holding else self.material.without_creep(),
            (VERTICAL,),
            self.test.drainage,
            self.durations[number] * holding,
            (load if holding else before, load),
            schedule,
            [Motion(self.mesh.group("bottom"), VERTICAL)],
            drains=self.mesh.group("top"),
            conductivity=self.case.soil.conductivity(),
        )

    def measure(self, space: Space, index: int, step: Step, rows: list[Row]) -> Row:
        (number, holding), body, fraction = (
            divmod(index, 2),
            step.progress.body,
            step.progress.fraction,
        )
        elapsed = self.durations[number] * holding * fraction
        strain = -body.displacement[self.mesh.group("top")[0], VERTICAL] / self.drainage_path + 0.0
        stress = volume_mean(space, step, body.soil.stress)
        load = np.interp(max(fraction, holding), [0, 1], self.loads[number : number + 2])
        return {
            "time_s": sum(self.durations[:number]) + elapsed,
            "load_step": number + 1 if rows else 0,
            "time_in_step_s": elapsed,
            "vertical_stress_kPa": float(load),
            "vertical_strain": float(strain),
            "settlement_m": float(strain * self.test.height),
            "excess_pore_pressure_kPa": float(body.pore_pressure[self.mesh.group("bottom")[0]]),
            "vertical_effective_stress_kPa": float(stress[VERTICAL]),
            "k0": ratio(stress[0], stress[VERTICAL]),
        }

    def keeps_fields(self, row: Row, step: Step, rows: list[Row]) -> bool:
        """The start, the end of each load, and three frames a decade of time between."""
        if not rows or row["time_s"] <= rows[-1]["time_s"]:
            return not rows
        now, before = (math.log10(max(r["time_in_step_s"], 1e-300)) for r in (row, rows[-1]))
        return step.progress.fraction == 1 or math.floor(3 * now) != math.floor(3 * before)

    def findings(self, history: Columns, fields: Fields | None) -> Findings:
        ends = np.flatnonzero(np.diff(history["load_step"], append=np.inf))[1:]
        summary = OedometerSummary(
            settlement_m=history["settlement_m"][-1],
            k0=history["k0"][-1],
            loads=[_load_step(history, int(end)) for end in ends],
        )
        return Findings(summary, {"history": history})

    def _first_step(self, number: int) -> float:
        soil = self.case.soil
        consolidation = soil.conductivity()[VERTICAL] * soil.constrained_modulus(self.case.initial)
        first = FIRST_TIME_FACTOR * ratio(
            self.drainage_path**2 / self.durations[number], consolidation
        )
        return min(max(first or 1e-6, 1e-12), 1e-6)


def _load_step(history: Columns, end: int) -> LoadStep:
    """The creep slope spans the load's last doubling of time: one step's would be noisy."""
    strain, time = history["vertical_strain"], history["time_in_step_s"]
    held = (history["load_step"] == history["load_step"][end]) & (time > 0)
    earlier = np.flatnonzero(held & (time <= time[end] / 2))
    start = earlier[-1] if len(earlier) else end
    span = math.log(time[end] / time[start]) if start < end else 0.0
    return LoadStep(
        vertical_stress_kPa=history["vertical_stress_kPa"][end],
        vertical_strain=strain[end],
        k0=history["k0"][end],
        excess_pore_pressure_kPa=history["excess_pore_pressure_kPa"][end],
        creep_slope=ratio(strain[end] - strain[start], span),
    )


EXPERIMENT = Oedometer
