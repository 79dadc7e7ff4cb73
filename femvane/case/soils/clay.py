"""The [soil] tables of the critical-state clays, and what presets supply."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from constitutive import correlations
from constitutive.strengths import BoundedStrengths, Strengths
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.case.soils.elastic import PoissonRatio
from femvane.case.soils.parameters import Fitted
from femvane.case.soils.registry import register
from femvane.common.errors import suggest
from femvane.common.settings import Number, SettingError
from femvane.common.units import ANGLE, Angle, Length, Strain, Time

if TYPE_CHECKING:
    from constitutive import clay
    from constitutive.protocol import Material


INDEX_RANGE = (5.0, 150.0)
"""The plasticity indices over which the correlations are used."""


class Clay(Soil):
    """A critical-state clay. A preset or a plasticity index supplies what is left out."""

    preset_name: str | None = Field(None, alias="preset")
    plasticity_index: Number | None = None
    friction_angle: Angle | None = None
    critical_state_ratio: Annotated[Number, Fitted(1.2, 0.3, 2.6, (0.01, 2.99), spread=0.3)]
    lambda_star: Annotated[Number, Fitted(0.08, 0.002, 0.6, (1e-5, 0.99))]
    kappa_star: Annotated[Number, Fitted(0.015, 0.0002, 0.3, (1e-6, 0.99))]
    poisson_ratio: PoissonRatio
    creep_index: Annotated[Number | None, Fitted(0.004, 1e-5, 0.05, (1e-8, 0.5), on="creep")] = None
    reference_time: Annotated[
        Time | None, Fitted(86400.0, 0.1, 1e9, (1e-6, 1e15), spread=3.0, on="creep")
    ] = None
    viscosity: Literal["flow-surface", "isotache"] = "flow-surface"
    sensitivity: Annotated[Number, Fitted(3.0, 1.0, 100.0, (1.0, 1000.0), on="softening")] = 1.0
    remoulding_strain: Annotated[
        Strain | None, Fitted(2.0, 0.02, 100.0, (1e-3, 1e4), spread=1.5, on="softening")
    ] = Field(None, gt=0)
    shear_band_thickness: Length | None = Field(None, gt=0)
    failure_surface: Literal["none", "matsuoka-nakai"] = "none"

    def __init__(self, /, **values: Any) -> None:
        given = _with_critical_state_ratio({k: v for k, v in values.items() if v is not None})
        supplied = _supply(given)
        try:
            super().__init__(**given | supplied)
        except SettingError as error:
            raise _with_ways_to_give_friction(error, given | supplied) from None
        self._supplied = supplied

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """A named clay, such as "boston-blue-clay", with any parameter changed."""
        return cls(preset=name, **changes)

    @classmethod
    def from_plasticity_index(cls, plasticity_index: float, **changes: Any) -> Self:
        """The clay that correlates with a plasticity index in per cent."""
        return cls(plasticity_index=plasticity_index, **changes)

    def usual_k0(self) -> float:
        return 1 - math.sin(correlations.friction_angle(self.critical_state_ratio))

    def ratio_after_swelling(self, k0: float, ocr: float) -> float:
        ratio = self.critical_state_ratio
        index = self.plasticity_index or correlations.equivalent_plasticity_index(ratio)
        return swelled_ratio(k0, ocr, index, ratio)

    @property
    def has_clock(self) -> bool:
        """Whether it creeps by the flow surface, which follows the time since loading began."""
        return bool(self.creep_index) and self.viscosity == "flow-surface"

    @property
    def is_bounded(self) -> bool:
        """Whether a failure surface keeps it within its friction angle."""
        return self.failure_surface != "none"

    def check_for_mesh(self) -> None:
        if self.sensitivity > 1 and self.shear_band_thickness is None:
            reason = (
                "is needed with sensitivity on a mesh, or the result would depend on the cells. "
                'Add, say, "2 mm".'
            )
            raise SettingError(("soil.shear_band_thickness", reason))

    @model_serializer(mode="wrap")
    def _as_stored(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """With the keys and the order of release 0.1.0, by which a sweep finds its cases again."""
        usual = {"viscosity": "flow-surface", "sensitivity": 1.0, "failure_surface": "none"}
        table = dump(self)
        table = {key: table[key] for key in ("model", "poisson_ratio") if key in table} | table
        return {k: v for k, v in table.items() if k not in usual or v != usual[k]}

    def _built(self, model: type[clay.Clay]) -> Material:
        """The model at a point, with this soil's viscosity, sensitivity and failure surface."""
        from constitutive.remoulding import Remoulding

        self._check_laws()
        intact = model(
            self.critical_state_ratio,
            self.lambda_star,
            self.kappa_star,
            self.poisson_ratio,
            self.creep_index or 0.0,
            1.0 if self.reference_time is None else self.reference_time,
            self.viscosity == "isotache",
            self.is_bounded,
        )
        if self.sensitivity == 1 or self.remoulding_strain is None:
            return intact
        length = (self.shear_band_thickness or 0.0) / 2
        return Remoulding(intact, self.sensitivity, self.remoulding_strain, length)

    def _check_laws(self) -> None:
        if self.viscosity == "isotache" and self.creep_index is None:
            raise SettingError(("creep_index", 'is needed with viscosity. Add, say, "auto".'))
        if self.creep_index and self.reference_time is None:
            raise SettingError(("reference_time", 'is needed with creep_index. Add, say, "1 day".'))
        if not 1 <= self.sensitivity <= 1000:
            reason = "is the intact strength over the remoulded. Give 1 (no softening) to 1000."
            raise SettingError(("sensitivity", reason))
        if self.sensitivity > 1 and self.remoulding_strain is None:
            reason = (
                "is needed with sensitivity: the shear strain at 95 % remoulding. Add, say, 10."
            )
            raise SettingError(("remoulding_strain", reason))


@register
class ModifiedCamClay(Clay):
    """Modified Cam-Clay. It takes the same arguments as SekiguchiOhta.

    >>> import femvane as fv
    >>> fv.ModifiedCamClay.preset("boston-blue-clay", lambda_star=0.1).lambda_star
    0.1
    """

    model: Literal["modified-cam-clay"] = "modified-cam-clay"

    def material(self) -> Material:
        from constitutive.cam_clay import model as cam_clay

        return self._built(cam_clay.ModifiedCamClay)


@register
class SekiguchiOhta(Clay):
    """The anisotropic clay of Sekiguchi and Ohta, with viscosity and remoulding if they are given.

    Args:
        preset: "boston-blue-clay". It supplies what is left out.
        plasticity_index: In %, in place of `preset`. It supplies what is left out by correlation.
        friction_angle, critical_state_ratio: φ′, as "30 deg", or else M.
        lambda_star, kappa_star: λ/(1 + e0) and κ/(1 + e0).
        poisson_ratio: Drained.
        k0: Of the normally consolidated clay. Absent: 1 − sin φ′.
        creep_index: α, the volume strain per unit of ln t, or "auto". Absent: no viscosity.
        reference_time: As "1 day". It is needed with `creep_index`.
        viscosity: "flow-surface", or "isotache", which responds to a step in rate.
        sensitivity: The intact strength over the remoulded one.
        remoulding_strain: The shear strain at 95 % remoulding. It is needed with `sensitivity`.
        shear_band_thickness: As "2 mm". It is needed with `sensitivity` on a mesh.
        failure_surface: "matsuoka-nakai" keeps the stress within φ′ in every direction.
        permeability, horizontal_permeability: As "1e-9 m/s". Absent, the second is the first.

    >>> import femvane as fv
    >>> clay = fv.SekiguchiOhta.preset("boston-blue-clay")
    >>> round(clay.strengths().horizontal, 3)
    0.239
    """

    model: Literal["sekiguchi-ohta"] = "sekiguchi-ohta"

    def strengths(self, initial: InitialState | None = None) -> Strengths:
        """The closed-form undrained strengths over σ′v, normally consolidated unless `initial`."""
        initial = initial or InitialState(vertical_stress="100 kPa")
        self.state(initial)
        past, now = self.stress_ratios(initial)
        irreversibility = 1 - self.kappa_star / self.lambda_star
        kind = BoundedStrengths if self.is_bounded else Strengths
        return kind(self.critical_state_ratio, irreversibility, past, initial.ocr, now)

    def material(self) -> Material:
        from constitutive.sekiguchi_ohta import model as sekiguchi_ohta

        return self._built(sekiguchi_ohta.SekiguchiOhta)


def swelled_ratio(k0: float, ocr: float, plasticity_index: float, critical_ratio: float) -> float:
    """K = K0 OCR^m after swelling, up to the passive ratio (3 + 2M)/(3 − M)."""
    passive = (3 + 2 * critical_ratio) / (3 - critical_ratio)
    swelled = k0 * math.pow(ocr, correlations.swelling_exponent(plasticity_index))
    return min(swelled, max(passive, k0))


def _with_critical_state_ratio(values: dict[str, Any]) -> dict[str, Any]:
    if "friction_angle" not in values:
        return values
    try:
        angle = ANGLE.parse(values["friction_angle"])
    except ValueError as error:
        raise SettingError(("friction_angle", str(error))) from None
    if not 0 < angle < math.pi / 2:
        raise SettingError(("friction_angle", "must lie between 0 and 90 deg."))
    ratio = correlations.critical_state_ratio(angle)
    stated = values.get("critical_state_ratio", ratio)
    if not (isinstance(stated, int | float) and math.isclose(stated, ratio, rel_tol=1e-9)):
        raise SettingError(("critical_state_ratio", "differs from friction_angle. Give only one."))
    return values | {"critical_state_ratio": ratio}


def _with_ways_to_give_friction(error: SettingError, values: Mapping[str, Any]) -> SettingError:
    if "critical_state_ratio" in values:
        return error
    ways = (
        'this key is missing. Add it, in the form "30 deg", or else critical_state_ratio. '
        "A preset or a plasticity_index also supplies it."
    )
    missing = ("friction_angle", ways)
    return SettingError(*(missing if p[0] == "critical_state_ratio" else p for p in error.problems))


def _supply(values: Mapping[str, Any]) -> dict[str, float]:
    """What the preset or the plasticity index adds. κ* and α keep their ratio to λ*."""
    source = _source(values)
    offered = asdict(source) if source else {}
    compression = _number(values.get("lambda_star", offered.get("lambda_star")))
    if source and compression:
        offered["kappa_star"] *= compression / source.lambda_star
    supplied = {key: value for key, value in offered.items() if key not in values}
    if values.get("creep_index") == "auto":
        supplied["creep_index"] = correlations.CREEP_RATIO * (compression or 0.0)
    return supplied


def _source(values: Mapping[str, Any]) -> correlations.ClayParameters | None:
    if "preset" in values and "plasticity_index" in values:
        raise SettingError(("plasticity_index", "cannot be used with preset. Give only one."))
    if "preset" in values:
        name = str(values["preset"])
        if name not in correlations.PRESETS:
            raise SettingError(("preset", f"no such clay. {suggest(name, correlations.PRESETS)}"))
        return correlations.PRESETS[name]
    if "plasticity_index" in values:
        index, (low, high) = _number(values["plasticity_index"]), INDEX_RANGE
        if index is None or not low <= index <= high:
            reason = f"must be a number from {low:g} to {high:g}, in per cent"
            raise SettingError(("plasticity_index", f"{reason}; beyond, give the parameters."))
        return correlations.from_plasticity_index(index)
    return None


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None
