"""What summary.json holds for the triaxial test."""

from __future__ import annotations

from typing import ClassVar

from femvane.experiments.summary import SimulationSummary
from femvane.output.outcome import fact


class TriaxialSummary(SimulationSummary):
    headlines = ("strength_ratio", "deviator_kPa", "radial_strain_mid")
    curve = (("axial_strain", "Axial strain"), ("deviator_kPa", "Deviator (kPa)"))

    kind: str = "triaxial"
    strength_kPa: float | None = fact("Peak |q|/2 (kPa)")
    strength_ratio: float | None = fact("Peak |q|/2 over σ′v at the start of shear")
    deviator_kPa: float | None = fact("Deviator at the end (kPa)")
    pore_pressure_base_kPa: float | None = fact("Excess pore pressure at the base (kPa)")
    pore_pressure_mid_kPa: float | None = fact("Excess pore pressure at the centre (kPa)")
    skempton_a: float | None = fact("Skempton's A, from the base")
    radial_strain_mid: float | None = fact("Radial strain at mid-height (a bulge is negative)")
    radial_strain_mean: float | None = fact("Mean radial strain")
    radial_strain_mean_yamano: float | None = fact("Mean radial strain from two gauges")
    bulge_m: float | None = fact("Largest outward movement of the side (m)")
    secant_modulus_kPa: float | None = fact("Secant modulus halfway to the peak (kPa)")
    apparent_poisson_ratio: float | None = fact("Poisson's ratio there, from mid-height")
    strength_over_smooth: float | None = fact("Strength over that with smooth ends")
    modulus_over_smooth: float | None = fact("Modulus over that with smooth ends")
    poisson_ratio_over_smooth: float | None = fact("Poisson's ratio over that with smooth ends")
    profiles: ClassVar[tuple[str, ...]] = ("radial_profile", "smooth_ends")


SUMMARY = TriaxialSummary
