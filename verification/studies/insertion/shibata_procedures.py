"""Shibata's four procedures: isotropic or anisotropic consolidation, with a wait or without."""

from dataclasses import dataclass

import numpy as np

from femvane.case.apparatus.vane import VaneTest
from femvane.case.case import load_case
from femvane.experiments.vane.findings import time_factor
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys
from verification.studies.insertion._waiting import FULL, waited

SLOW = True
PER_MINUTE, PER_SECOND = 5e-7 / 60, 5e-7
"""The two readings of his kaolin's cv, in m²/s."""
ANISOTROPIC = 0.5
PROCEDURES = {
    "CI(U)": (1.0, 0.0),
    "CI(C)": (1.0, FULL),
    "CA(U)": (ANISOTROPIC, 0.0),
    "CA(C)": (ANISOTROPIC, FULL),
}
"""K, and the time factor of the wait."""
TO_HIS_ALPHA = (1 + 0.5 / 3) / (1 + 0.5 * 0.30)
"""His strengths take α = 0.30, and the conventional one 1/3."""


@dataclass(frozen=True)
class Measured:
    """Over σ1c: τf and the σN′ that he inferred, in CI(U) and CI(C), and the slope of τv with K."""

    plasticity_index: float
    strengths: tuple[float, float]
    normal_stresses: tuple[float, float]
    slope: float

    def strength(self, procedure: str) -> float | None:
        """His Table 2, and for CA(U) his equation 13. CA(C) is only in a figure."""
        lower = self.strengths[0] + (ANISOTROPIC - 1) * self.slope / (1 + 0.5 * 0.30)
        return {"CI(U)": self.strengths[0], "CI(C)": self.strengths[1], "CA(U)": lower}.get(
            procedure
        )


KAOLIN = Measured(27.3, (0.49, 0.49), (0.96, 0.96), 0.35)
OSLO = Measured(11.0, (0.35, 0.48), (1.03, 1.41), 0.34)
RUNS = {
    "Kaolin, cv per minute": (KAOLIN, PER_MINUTE, "coupled"),
    "Kaolin, cv per second": (KAOLIN, PER_SECOND, "coupled"),
    "Oslo, no flow": (OSLO, PER_MINUTE, "undrained"),
    "Oslo, cv per minute": (OSLO, PER_MINUTE, "coupled"),
}


def _test(clay: Measured, cv: float, drainage: str, procedure: str) -> tuple[float, float]:
    """τf and σN′ over σ1c."""
    ratio, wait = PROCEDURES[procedure]
    keys: Keys = {
        "soil.plasticity_index": clay.plasticity_index,
        "initial.k": ratio,
        "test.drainage": drainage,
    }
    unit = load_case("vane-shibata", {**keys, "soil.permeability": "1 m/s"})
    assert isinstance(unit.test, VaneTest)
    permeability = cv / (time_factor(unit, unit.test, 1.0) * unit.test.diameter**2)
    found = waited(
        wait, COARSE, keys, {"soil.permeability": f"{permeability} m/s"}, example="vane-shibata"
    ).summary
    return TO_HIS_ALPHA * found.strength_ratio, found.normal_stress_kPa / 100


def _checks(name: str, clay: Measured, found: dict[str, tuple[float, float]]) -> list[Check]:
    checks = [
        Check(f"{name}: τf in {procedure}", measured, strength, None)
        for procedure, (strength, _) in found.items()
        if (measured := clay.strength(procedure))
    ]
    for procedure, inferred in zip(("CI(U)", "CI(C)"), clay.normal_stresses, strict=True):
        checks.append(Check(f"{name}: σN′ in {procedure}", inferred, found[procedure][1], None))
    gain, measured = found["CA(C)"][0] / found["CA(U)"][0], clay.strengths[1] / clay.strengths[0]
    return [*checks, Check(f"{name}: CA(C)/CA(U) against his CI(C)/CI(U)", measured, gain, None)]


def run() -> Finding:
    figure, axes = panels(("Kaolin", "τf/σ1c"), ("Oslo clay", "τf/σ1c"))
    checks, gains = [], {}
    for name, (clay, cv, drainage) in RUNS.items():
        found = {procedure: _test(clay, cv, drainage, procedure) for procedure in PROCEDURES}
        checks += _checks(name, clay, found)
        gains[name] = found["CI(C)"][0] / found["CI(U)"][0]
        axes[clay is OSLO].plot(list(found), [each[0] for each in found.values()], "o", label=name)
    for panel, clay in zip(axes, (KAOLIN, OSLO), strict=True):
        measured = [clay.strength(procedure) or np.nan for procedure in PROCEDURES]
        panel.plot(list(PROCEDURES), measured, "k_", markersize=24, label="Shibata")
        panel.set_ylim(0, 0.8)
        panel.set_xticks(range(len(PROCEDURES)), list(PROCEDURES))
    name = "Kaolin, cv per second"
    checks.append(Check(f"{name}: CI(C)/CI(U) within his scatter", 1.0, gains[name], 0.05))
    return Finding(
        "Shibata's four procedures",
        "τf = 2T/(π D² H (1 + 0.30 D/H)),   σN′ = τf/tan φm′   (Shibata 1967)",
        [
            "His vane of 8 × 16 mm turns by 20° in its specimen, at K = 1 (CI) or 0.5 (CA). It "
            "turns at once (U), or once the pore pressure of insertion has gone (C). Nothing is "
            "tuned.",
            "In his kaolin the wait made no difference. So it is here if cv is read per second, "
            "because the pore pressure then goes during the turn. As printed, the wait matters.",
            "His Oslo clay is met in CI(U) and CI(C) only with no flow during the turn, although "
            "he concluded that it drained. With flow the model is too strong, and the wait adds "
            "too little. That clay was quick, and this one has no sensitivity.",
            "He inferred σN′ from the tan φm′ of direct shear, which was only 0.34 in the Oslo "
            "clay. The model mobilises far more friction, so its σN′ at the peak is lower than "
            "his. His specimen's drain was shut during the turn; here it is open.",
        ],
        checks,
        figure,
        given="the correlations with the plasticity index, and an area ratio of 0.12, since he "
        "gives no thickness. He gives no cv for the Oslo clay, so it takes his kaolin's.",
    )
