"""The [soil] table of a user-defined soil model of PLAXIS."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field

from femvane.case.soils.compiled import CompiledSoil
from femvane.case.soils.registry import register
from femvane.common.settings import Count
from femvane.models.compiled.interfaces import UDSM, Interface

if TYPE_CHECKING:
    from femvane.models.compiled.law import Calling

PROPERTIES = 50
"""The length of Props in PLAXIS. A model may keep what it derives in those that are not given."""


@register
class Udsm(CompiledSoil):
    """A soil whose model is a User_Mod of PLAXIS. It is built with gfortran when it is first run.

    `source` is a Fortran file or a list of them, and `model_number` is iMod. `properties` is Props:
    a list, or a dict that names its values in order, in the model's own `stress_unit`,
    `length_unit` and `time_unit`. The model counts and sets its state variables; `state` may name
    the first of them, and give the values that its task 1 starts from. `vertical_axis` is the
    model's own: 2 as in PLAXIS 2D, or 3 as in PLAXIS 3D. `symbol`, `compiler_flags`, `tangent`,
    `k0` and `timeout`, as "60 s", are those of a `Umat`. `permeability` and
    `horizontal_permeability` are as "1e-9 m/s".

    >>> import femvane as fv
    >>> soil = fv.Udsm(source=["usrmod.for", "usrlib.for"], properties={"G": 3000, "su": 30})
    >>> soil.model_number, soil.vertical_axis, soil.time_unit
    (1, 2, 'day')
    """

    model: Literal["udsm"] = "udsm"
    model_number: Count = Field(1, ge=1, le=10_000)
    vertical_axis: Count = Field(2, ge=1, le=3)
    time_unit: str = "day"

    interface: ClassVar[Interface] = UDSM

    def _particulars(self, calling: Calling, has_sdvini: bool) -> Calling:
        padded = calling.properties + (0.0,) * (PROPERTIES - len(calling.properties))
        return replace(calling, properties=padded, model_number=self.model_number, starts=True)
