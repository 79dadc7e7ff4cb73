"""What summary.json holds for the element test."""

from __future__ import annotations

from femvane.experiments.summary import SimulationSummary
from femvane.output.outcome import fact


class ElementSummary(SimulationSummary):
    headlines = ("strength_ratio", "strength_kPa")
    curve = (("path_strain", "Strain"), ("shear_stress_kPa", "Shear stress (kPa)"))

    kind: str = "element"
    strength_kPa: float | None = fact("Peak shear strength (kPa)")
    strength_ratio: float | None = fact("Peak strength over σ′v0")
    closed_form_ratio: float | None = fact("Closed form: critical state, inviscid, intact")
    paper_ratio: float | None = fact("Nishihara's approximation τh/cosh β")


SUMMARY = ElementSummary
