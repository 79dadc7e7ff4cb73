"""The summary of each kind of simulation. A field's title is its label on the terminal.

A result that a stopped run did not reach is None.
"""

from typing import Any

from pydantic import Field

from femvane.outcome import Record, Summary


def _fact(label: str) -> Any:
    return Field(None, title=label)


class SimulationSummary(Summary):
    """`stopped` says why and where, if the run did not reach its end."""

    kind: str = "simulation"
    converged: bool = False
    stopped: str | None = None
    steps: int = 0
    solve_seconds: float = 0.0
    unknowns: int = 0
    supplied: dict[str, float] = Field(default_factory=dict)


class ElementSummary(SimulationSummary):
    kind: str = "element"
    strength_kPa: float | None = _fact("Peak shear strength (kPa)")
    strength_ratio: float | None = _fact("Peak strength over σ′v0")
    closed_form_ratio: float | None = _fact("Closed form at the critical state, inviscid")
    paper_ratio: float | None = _fact("The paper's approximation, τh/cosh β")


class VaneSummary(SimulationSummary):
    kind: str = "vane"
    peak_torque_Nm: float | None = _fact("Peak torque (N m)")
    failure_rotation_deg: float | None = _fact("Rotation to 99 % of the peak (deg)")
    time_to_failure_s: float | None = _fact("Time to that rotation (s)")
    strength_kPa: float | None = _fact("Strength by the conventional formula (kPa)")
    strength_ratio: float | None = _fact("That strength over σ′v0")
    horizontal_strength_ratio: float | None = _fact("Closed-form τh over σ′v0, inviscid, undrained")
    paper_strength_ratio: float | None = _fact("The paper's vane: (6τv + τh)/7 for H = 2D")
    end_face_alpha: float | None = _fact("End-face α at the peak (uniform: 1/3)")
    end_face_exponent: float | None = _fact("Exponent n in τ ∝ rⁿ")
    side_share: float | None = _fact("Share of the torque carried by the side")
    time_factor: float | None = _fact("cv tf/D² (undrained below 0.05)")


class TriaxialSummary(SimulationSummary):
    kind: str = "triaxial"
    strength_kPa: float | None = _fact("Peak |q|/2 (kPa)")
    strength_ratio: float | None = _fact("That over σ′v at the start of shear")
    deviator_kPa: float | None = _fact("Deviator at the end (kPa)")
    pore_pressure_base_kPa: float | None = _fact("Excess pore pressure at the base (kPa)")
    pore_pressure_mid_kPa: float | None = _fact("Excess pore pressure at the centre (kPa)")
    skempton_a: float | None = _fact("Skempton's A, from the base")
    radial_strain_mid: float | None = _fact("Radial strain at mid-height (a bulge is negative)")
    radial_strain_mean: float | None = _fact("Mean radial strain")
    radial_strain_mean_yamano: float | None = _fact("Mean from Yamano's two gauges")
    bulge_m: float | None = _fact("Largest outward movement of the side (m)")
    secant_modulus_kPa: float | None = _fact("Secant modulus halfway to the peak (kPa)")
    apparent_poisson_ratio: float | None = _fact("Poisson's ratio there, from mid-height")
    strength_over_smooth: float | None = _fact("Strength over that with smooth ends")
    modulus_over_smooth: float | None = _fact("Modulus over that with smooth ends")
    poisson_ratio_over_smooth: float | None = _fact("Poisson's ratio over that with smooth ends")


class LoadStep(Record):
    """The end of one load. `creep_slope` is dε/d ln t there."""

    vertical_stress_kPa: float
    vertical_strain: float
    k0: float
    excess_pore_pressure_kPa: float
    creep_slope: float


class OedometerSummary(SimulationSummary):
    kind: str = "oedometer"
    settlement_m: float | None = _fact("Settlement at the end (m)")
    k0: float | None = _fact("σ′h/σ′v at the end")
    loads: list[LoadStep] = Field(default_factory=list)


SUMMARIES: dict[str, type[SimulationSummary]] = {
    "element": ElementSummary,
    "vane": VaneSummary,
    "triaxial": TriaxialSummary,
    "oedometer": OedometerSummary,
}
