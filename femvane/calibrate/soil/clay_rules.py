"""What a fit knows of a critical-state clay: κ* < λ*, M above any q/p′ at rest, where to start."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from constitutive.correlations import friction_angle
from constitutive.strengths import stress_ratio
from femvane.calibrate.combinations import Combination, rate_of_loss
from femvane.calibrate.fitting import Fit, Parameter, Values, as_sensitivity
from femvane.calibrate.outcome import Estimate
from femvane.calibrate.soil.rules import Rules
from femvane.case.soils.base import Soil
from femvane.case.soils.clay import Clay
from femvane.common.errors import InputError
from femvane.common.options import option

STRENGTH = "critical_state_ratio"


class ClayRules(Rules):
    """The rules of every model that derives from `Clay`."""

    by_oedometer = ("lambda_star", "creep_index", "preconsolidation_stress_kPa")
    ordered = (("kappa_star", "lambda_star", 0.99),)
    combinations = {
        f"{name}/lambda_star": Combination((name, "lambda_star"), np.divide)
        for name in ("kappa_star", "creep_index")
    } | rate_of_loss("remoulding_strain")

    def check(self) -> None:
        flags = f"{option('fix')} or {option('bounds')}"
        swelling, compression = self._range("kappa_star")[0], self._range("lambda_star")[1]
        if swelling >= compression:
            raise InputError(
                f"kappa_star, {swelling:g}, must be less than lambda_star, {compression:g}. "
                f"Change {flags}."
            )
        most = self.constraints.range(STRENGTH, (0.0, 3.0))[1]
        for specimen in self.sheared:
            if specimen.pressure and abs(specimen.stress_ratio) >= most:
                raise InputError(
                    f"{specimen.name} starts at q/p′ = {specimen.stress_ratio:.3g}, beyond the M "
                    f"of {most:.3g} that {flags} allows. Raise it."
                )

    def adapted(self, parameters: list[Parameter]) -> list[Parameter]:
        ratios = [abs(one.stress_ratio) for one in self.sheared if one.pressure]
        at_rest = any(one.kind != "triaxial" for one in self.specimens)
        if "k0" in self.constraints.fixed and at_rest:
            ratios.append(abs(stress_ratio(self.constraints.fixed["k0"])))
        least = 1.02 * max(ratios, default=0.0)
        # An oedometer shows neither M nor ν, yet its κ* depends on both.
        unseen = () if self.sheared else (STRENGTH, "poisson_ratio")
        return [
            replace(
                as_sensitivity(p) if p.name == "sensitivity" else p,
                assumed=p.name in unseen,
                low=max(p.low, min(least, 0.99 * p.high)) if p.name == STRENGTH else p.low,
            )
            for p in parameters
        ]

    def guesses(self, free: Sequence[Parameter]) -> list[Values]:
        """Soft and stiff clays at the measured stress ratio."""
        ratios = [ratio for one in self.sheared if (ratio := one.greatest_ratio)]
        ratios = ratios or [p.usual for p in free if p.name == STRENGTH] or [0.0]
        starts = [1.2 * abs(one.stress_ratio) for one in self.sheared]
        least, most = self._range("kappa_star")[0], self._range("lambda_star")[1]
        soils: list[Values] = [
            {
                STRENGTH: max([float(np.mean(ratios)), *starts]),
                "lambda_star": (compression := min(max(usual, 3 * least), most)),
                "kappa_star": compression / 5,
                "creep_index": compression / 20,
            }
            for usual in (0.025, 0.07, 0.2)
        ]
        return [*soils, {}] if self.constraints.model.start else soils

    def at_limit(self, found: Fit) -> Fit:
        """At κ* = λ* the clay has no plastic strain, and linearised intervals mean nothing."""
        names = ("lambda_star", "kappa_star", "poisson_ratio")
        lost = [parameter for parameter in found.parameters if parameter.name in names]
        return replace(
            found,
            intervals=found.intervals | {p.name: (p.low, p.high) for p in lost},
            undetermined=[*found.undetermined, *(p.name for p in lost)],
            uncertainty=None,
        )

    def derived(self, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        if STRENGTH not in estimates:
            return {}
        angle = estimates[STRENGTH].mapped(lambda m: math.degrees(friction_angle(m)))
        return {"friction_angle_deg": angle}

    def notes(self, soil: Soil) -> list[str]:
        assert isinstance(soil, Clay)
        if soil.sensitivity == 1:
            return []
        return [
            "remoulding_strain is measured in the specimen's mean strain. If the specimen sheared "
            "in a band, the strain in that band was larger. A test on a mesh also needs "
            "shear_band_thickness, which these records cannot show."
        ]

    def warnings(self, soil: Soil) -> list[str]:
        assert isinstance(soil, Clay)
        warnings = []
        if soil.k0 and abs(stress_ratio(soil.k0)) >= soil.critical_state_ratio:
            warnings.append(f"A clay of this M cannot rest at k0 = {soil.k0:g}. Bring k0 nearer 1.")
        if soil.kappa_star > 0.7 * soil.lambda_star:
            warnings.append(
                f"kappa_star is {soil.kappa_star / soil.lambda_star:.2f} of lambda_star, where 0.1 "
                "to 0.4 is usual. This soil fits these records, but do not use it for "
                "consolidation unless an oedometer record or "
                f"{option('fix', {'lambda_star': '…'})} supports it."
            )
        return warnings

    def _range(self, key: str) -> tuple[float, float]:
        return self.constraints.range(key, (0.0, 1.0))
