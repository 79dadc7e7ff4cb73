"""What summary.json holds for the vane test."""

from __future__ import annotations

from typing import ClassVar

from femvane.experiments.summary import SimulationSummary
from femvane.output.outcome import fact

SIDE_NOTE = (
    "The paper puts τv on the side. A thin shear band cannot strain in its own plane, so the "
    "normal stresses do not stay as τv assumes, and the simulated side tends to τh."
)


class VaneSummary(SimulationSummary):
    kind: str = "vane"
    peak_torque_Nm: float | None = fact("Peak torque (N m)")
    failure_rotation_deg: float | None = fact("Rotation to 99 % of the peak (deg)")
    time_to_failure_s: float | None = fact("Time to that rotation (s)")
    strength_kPa: float | None = fact("Strength by the conventional formula (kPa)")
    strength_ratio: float | None = fact("That strength over σ′v0")
    horizontal_strength_ratio: float | None = fact("Closed-form τh over σ′v0, inviscid, undrained")
    paper_strength_ratio: float | None = fact("The paper's vane: (6τv + τh)/7 for H = 2D")
    end_face_alpha: float | None = fact("End-face α at the peak (uniform: 1/3)")
    end_face_exponent: float | None = fact("Exponent n in τ ∝ rⁿ")
    side_share: float | None = fact("Share of the torque carried by the side")
    time_factor: float | None = fact("cv tf/D² (undrained below 0.05)")
    profiles: ClassVar[tuple[str, ...]] = (
        "end_face",
        "side",
        "between_blades",
        "end_face_by_angle",
    )

    def notes(self) -> list[str]:
        return [] if self.paper_strength_ratio is None else [SIDE_NOTE]


SUMMARY = VaneSummary
