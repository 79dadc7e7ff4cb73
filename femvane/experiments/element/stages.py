"""Each stage's own results in an element test on the user's path."""

from collections.abc import Mapping

import numpy as np

from constitutive.arrays import Floats
from constitutive.tensors import COMPONENTS, DEVIATORIC, MANDEL, ROOT_2
from femvane.case.apparatus.element import ElementStage, ElementTest
from femvane.case.case import Case
from femvane.case.soils.elastic import Elastic
from femvane.experiments import stage_results as own
from femvane.experiments.base import first_crossing
from femvane.experiments.element.summary import ElementStageResult, ElementSummary
from femvane.experiments.stages import Control, Part, as_ended, parts
from femvane.output.storage.history import Columns


def staged(case: Case, summary: ElementSummary, tables: Mapping[str, Columns]) -> ElementSummary:
    """The summary with its stages. A strength needs a driven shear, or failure under a load."""
    assert isinstance(case.test, ElementTest)
    test = case.test
    if not test.stages:
        return summary
    ended = as_ended(stages_of(test, tables["history"]), summary)
    taken = list(zip(ended, test.stages * test.repeat, strict=False))
    stages = [_stage(case, part, stage, stage.drainage or test.drainage) for part, stage in taken]
    peaks = [own.own_peak(_resistance(part)) for part, stage in taken if _shears(part, stage)]
    strength = max((peak for peak in peaks if peak > 0), default=None)
    ratio = strength and strength / case.initial.vertical_stress
    update = {"stages": stages, "strength_kPa": strength, "strength_ratio": ratio}
    return summary.model_copy(update=update | own.by_direction(stages))


def stages_of(test: ElementTest, history: Columns) -> list[Part]:
    """The user's stages. A named path has none."""
    return parts(history, [control_of(stage) for stage in test.stages or []] * test.repeat)


def stress_of(table: Columns) -> Floats:
    """The Mandel vector in each row."""
    stress = np.column_stack([table[f"stress_{name}_kPa"] for name in COMPONENTS])
    return np.asarray(stress * MANDEL)


def control_of(stage: ElementStage) -> Control:
    """A stage that changes nothing is relaxation if it holds no stress but the lateral ones."""
    if any(stage.strain.values()):
        return "motion"
    if any(stage.stress.values()):
        return "load"
    return "creep" if stage.stress.keys() - {"xx", "yy"} else "relaxation"


def _stage(case: Case, part: Part, stage: ElementStage, drainage: str) -> ElementStageResult:
    sealed, sense, found, strength = drainage == "undrained", _axial_sense(stage), own.Secants(), {}
    if stage.stress.get("xx") == stage.stress.get("yy") == 0:
        found = own.secants(part.rows, "strain_xx", sense, sealed, finite=False)
    strain, stress = _along_the_stage(part)
    shears = _shears(part, stage)
    if shears and not isinstance(case.soil, Elastic):
        strength = own.strength_of(strain, _resistance(part))
    level = own.halfway(stress, strain, abs(part.rows["mean_effective_stress_kPa"][0]))
    modulus = None
    if level is not None and (shears or any(stage.stress.get(name) for name in ("xy", "xz", "yz"))):
        reached = first_crossing(stress, level, strain)
        modulus = (level - stress[0]) / reached if reached > 0 else None
    creeping = "path_strain" if sealed else "volume_strain"
    return ElementStageResult(
        **own.heading(part, drainage),
        **own.specimen_stage(part, sealed, found, creeping),
        **strength,
        direction=own.direction_of(sense),
        shear_strain=own.change(part, "path_strain"),
        shear_modulus_kPa=modulus,
        relaxation_kPa=own.relaxation(part, "shear_stress_kPa"),
    )


def _axial_sense(stage: ElementStage) -> float:
    """1 or −1 if the stage distorts the element along z, and shears it on no plane."""
    given = {str(name): size for name, size in (stage.strain or stage.stress).items()}
    if any(stage.strain.get(name) or stage.stress.get(name) for name in ("xy", "xz", "yz")):
        return 0.0
    return float(np.sign(2 * given.get("zz", 0) - given.get("xx", 0) - given.get("yy", 0)))


def _shears(part: Part, stage: ElementStage) -> bool:
    """Whether it drives a distortion. One that also sets a change of volume compresses instead."""
    volume = sum(size for name, size in stage.strain.items() if name[0] == name[1])
    confined = abs(volume) > 1e-12 and not any(name[0] == name[1] for name in stage.stress)
    driven = part.control == "motion" or part.gave_way
    return driven and not confined and _along_the_stage(part)[0][-1] > 1e-12


def _along_the_stage(part: Part) -> tuple[Floats, Floats]:
    """γ since the stage began, and τ, along its whole distortion. Elastic soil has τ = G γ."""
    strain = np.column_stack([part.rows[f"strain_{name}"] for name in COMPONENTS])
    distortion = (strain - strain[0]) / MANDEL @ DEVIATORIC
    direction = distortion[-1] / max(np.linalg.norm(distortion[-1]), 1e-300)
    return ROOT_2 * distortion @ direction, stress_of(part.rows) @ direction / ROOT_2


def _resistance(part: Part) -> Floats:
    """The history's shear stress, positive where it resists this stage's distortion."""
    return np.asarray(np.copysign(part.rows["shear_stress_kPa"], _along_the_stage(part)[1]))
