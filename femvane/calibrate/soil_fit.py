"""One soil fitted to several specimens at once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from constitutive.arrays import Floats
from constitutive.driver import StalledError
from constitutive.strengths import stress_ratio
from femvane.calibrate import soil_parameters as known
from femvane.calibrate.fitting import Fit, Parameter, Values, fit
from femvane.calibrate.oedometer_specimen import OedometerSpecimen
from femvane.calibrate.soil_parameters import Constraints, make_soil
from femvane.calibrate.specimen import Specimen
from femvane.calibrate.triaxial_specimen import ISOTROPIC, TriaxialSpecimen
from femvane.case.soils.clay import Clay
from femvane.common.errors import ConvergenceError, InputError
from femvane.output.outcome import Progress

OVERCONSOLIDATION_GAIN = 0.85
"""Free OCRs are kept only if they bring the misfit below this share of that with OCR = 1."""
MAX_SWELLING = 0.99

type _Items = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class SoilFit:
    """The fit, the values that were held, and the soil that the two make."""

    found: Fit
    held: dict[str, float]
    soil: Clay

    @property
    def values(self) -> dict[str, float]:
        return self.held | self.found.values


@dataclass(frozen=True)
class SoilProblem:
    """Specimens of one soil, and what is known of it."""

    specimens: Sequence[Specimen]
    model: type[Clay]
    constraints: Constraints
    creep: bool = False
    progress: Progress | None = None

    @property
    def triaxials(self) -> list[TriaxialSpecimen]:
        return [one for one in self.specimens if isinstance(one, TriaxialSpecimen)]

    @property
    def measured_k0(self) -> float | None:
        """The mean stress ratio of the specimens that start as if consolidated at rest."""
        ratios = [
            one.stress_ratio for one in self.triaxials if one.pressure and one.ocr in (1, None)
        ]
        at_rest = [(3 - ratio) / (3 + 2 * ratio) for ratio in ratios if ratio > 2 * ISOTROPIC]
        return float(np.mean(at_rest)) if at_rest and "k0" not in self.constraints else None

    def solve(self, earlier: Values | None = None) -> SoilFit:
        """Fit, from the values of an `earlier` fit among others."""
        free, held = self.constraints.apply(self._parameters())
        held |= {"k0": k0} if (k0 := self.measured_k0) else {}

        # A specimen's own unknowns change no other's curve, so most of a Jacobian is at hand.
        @lru_cache(maxsize=len(self.specimens) * (len(free) + 2))
        def predict(specimen: Specimen, soil: _Items, own: _Items) -> list[Floats]:
            return specimen.predict(make_soil(self.model, dict(soil)), dict(own))

        def model(values: Values) -> list[Floats] | None:
            every = held | _ordered(values, held)
            soil = tuple(item for item in every.items() if "." not in item[0])
            try:
                parts = [predict(s, soil, tuple(s.own(every).items())) for s in self.specimens]
            except (InputError, StalledError):
                return None
            return [curve for part in parts for curve in part]

        series = [one for specimen in self.specimens for one in specimen.series()]
        found = fit(free, series, model, self._guesses(earlier), self.progress)
        if (ordered := _ordered(found.values, held)) != found.values:
            found = _without_plasticity(replace(found, values=ordered), free)
        return SoilFit(found, held, make_soil(self.model, held | found.values))

    def solve_with_any_history(self) -> SoilFit:
        """Normally consolidated, unless overconsolidation explains the triaxial records better."""
        normal = None
        with suppress(ConvergenceError):
            normal = self.solve()
        if normal and not (
            self.triaxials and normal.found.systematic and normal.found.misfit > 1e-3
        ):
            return normal
        for specimen in self.triaxials:
            specimen.ocr = None
        try:
            free = self.solve(normal.values if normal else None)
            if normal is None or free.found.misfit < OVERCONSOLIDATION_GAIN * normal.found.misfit:
                return free
        except ConvergenceError:
            if normal is None:
                raise
        for specimen in self.triaxials:
            specimen.ocr = 1.0
        return normal

    def _parameters(self) -> list[Parameter]:
        soil = [
            *known.INVISCID,
            *known.CREEP * self.creep,
            *[known.K0] * ("k0" in self.constraints),
        ]
        if not self.triaxials:  # an oedometer shows neither, yet its κ* depends on both
            soil = [replace(p, assumed=p in (known.STRENGTH, known.POISSON)) for p in soil]
        ratios = [abs(one.stress_ratio) for one in self.triaxials if one.pressure]
        if "k0" in self.constraints.fixed and self.triaxials != self.specimens:
            ratios.append(abs(stress_ratio(self.constraints.fixed["k0"])))
        least = min(1.02 * max(ratios, default=0.0), 0.99 * known.STRENGTH.high)
        soil[0] = replace(soil[0], low=max(soil[0].low, least))
        return soil + [own for specimen in self.specimens for own in specimen.parameters()]

    def _guesses(self, earlier: Values | None) -> list[Values]:
        """Soft and stiff soils at the measured stress ratio, with a few stress histories."""
        ratios = [ratio for one in self.triaxials if (ratio := one.greatest_ratio)]
        starts = [1.2 * abs(one.stress_ratio) for one in self.triaxials]
        strength = max([float(np.mean(ratios or [known.STRENGTH.usual])), *starts])
        fixed, bounds = self.constraints.fixed, self.constraints.bounds
        least = fixed.get("kappa_star", bounds.get("kappa_star", (0.0, 0.0))[0])
        most = fixed.get("lambda_star", bounds.get("lambda_star", (1.0, 1.0))[1])
        soils: list[Values] = [
            {
                "critical_state_ratio": strength,
                "lambda_star": (compression := min(max(usual, 3 * least), most)),
                "kappa_star": compression / 5,
                "creep_index": compression / 20,
            }
            for usual in (0.025, 0.07, 0.2)
        ]
        histories: list[dict[str, float]] = [{}]
        if any(one.ocr is None for one in self.triaxials):
            histories = [{f"{s.name}.ocr": ocr for s in self.triaxials} for ocr in (1.3, 2.5, 6)]
        yields = [one.guesses() for one in self.specimens if isinstance(one, OedometerSpecimen)]
        pasts = [
            {key: value for one in yields for key, value in one[min(i, len(one) - 1)].items()}
            for i in range(max(map(len, yields), default=1))
        ]
        guesses = [{**s, **h, **p} for s in soils for h in histories for p in pasts]
        return [*guesses, *({**earlier, **history} for history in histories if earlier)]


def _ordered(free: Values, held: Values) -> dict[str, float]:
    """The free values with κ* below λ*. Refusing the others would stall the solver at κ* = λ*."""
    values = {**held, **free}
    if "kappa_star" in free:
        values["kappa_star"] = min(values["kappa_star"], MAX_SWELLING * values["lambda_star"])
    elif "lambda_star" in free:
        values["lambda_star"] = max(values["lambda_star"], values["kappa_star"] / MAX_SWELLING)
    return {name: values[name] for name in free}


def _without_plasticity(found: Fit, free: Sequence[Parameter]) -> Fit:
    """At κ* = λ* the clay has no plastic strain, and linearised intervals mean nothing."""
    lost = [p for p in free if p.name in ("lambda_star", "kappa_star", "poisson_ratio")]
    return replace(
        found,
        intervals=found.intervals | {p.name: (p.low, p.high) for p in lost},
        undetermined=[*found.undetermined, *(p.name for p in lost)],
    )
