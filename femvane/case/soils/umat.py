"""The [soil] table of an Abaqus UMAT."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field, SerializerFunctionWrapHandler, StrictBool, model_serializer

from femvane.case.initial import InitialState
from femvane.case.soils.compiled import CompiledSoil
from femvane.case.soils.registry import register
from femvane.common.settings import SettingError
from femvane.models.compiled.interfaces import UMAT, Interface

if TYPE_CHECKING:
    from femvane.models.compiled.law import Calling


@register
class Umat(CompiledSoil):
    """A soil whose model is an Abaqus UMAT. It is built with gfortran when it is first run.

    `source` is a file of Fortran, C or C++, a built library, or a list of them. `properties` is
    PROPS and `state` the initial STATEV: each a list, or a dict that names its values in order.
    They are in the UMAT's own `stress_unit`, `length_unit` and `time_unit`. `state` may also be a
    number of zeros. SDVINI sets the state if all of it is zero, or as `sdvini` says. `geostatic`
    adds a first step with no strain. `components` is NTENS, 4 or 6, and `vertical_axis` is the
    UMAT's own: 3, or 2 with four components. `symbol` chooses among several UMATs in the source,
    and `material_name` is CMNAME. `compiler_flags` go to the compiler. A UMAT that gives no answer
    within `timeout` is ended. `k0` is 1 unless given. `tangent` is "model" for DDSDDE,
    "differences", or "auto". `permeability` and `horizontal_permeability` are as "1e-9 m/s".

    >>> import femvane as fv
    >>> soil = fv.Umat(source="mises.f", properties={"G": 3000, "su": 30}, k0=1)
    >>> soil.with_values({"su": 40}).properties
    {'G': 3000.0, 'su': 40.0}
    """

    model: Literal["umat"] = "umat"
    material_name: str = Field("SOIL", pattern=r"^[ -~]{1,80}$")
    components: Literal[4, 6] | None = None
    sdvini: StrictBool | None = None
    geostatic: StrictBool = False
    interface: ClassVar[Interface] = UMAT
    _more_advice: ClassVar[str] = (
        "A UMAT may also need soil.components = 4, or soil.geostatic = true."
    )

    @model_serializer(mode="wrap")
    def _as_stored(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """The keys and their order in a case that has no use for these, so that it can resume."""
        unused = {"length_unit": "m", "time_unit": "s", "geostatic": False}
        table: dict[str, Any] = dump(self)
        table |= {key: table.pop(key) for key in ("compiler_flags", "timeout") if key in table}
        return {key: value for key, value in table.items() if (key, value) not in unused.items()}

    def cautions(self, initial: InitialState) -> list[str]:
        from femvane.models.compiled.outline import outline

        uncalled = dict.fromkeys(("sigini", "uexternaldb"), "which femvane does not call.")
        if self.sdvini is None and not self._wants_sdvini():
            uncalled["sdvini"] = (
                "but the UMAT starts from the values in soil.state. To call it, set soil.sdvini "
                "= true."
            )
        warnings = [
            f"{file.name} has {name.upper()}, {uncalled[name]}"
            for file in self.input_files()
            for name, _ in outline(file).routines
            if name in uncalled
        ]
        if self.called_law().components == 4 and not self.components:
            warnings.append(
                "The UMAT answers only four components, so it is called with NTENS = 4, as by an "
                "axisymmetric element of Abaqus. Set soil.components = 4 to confirm that."
            )
        return warnings + super().cautions(initial)

    def _wants_sdvini(self) -> bool:
        values = self.statev.values() if isinstance(self.statev, dict) else self.statev
        return bool(self.statev) and not any(values) if self.sdvini is None else self.sdvini

    def _particulars(self, calling: Calling, has_sdvini: bool) -> Calling:
        if self.sdvini and not has_sdvini:
            raise SettingError(("sdvini", "the source has no SDVINI. Add its file to source."))
        return replace(
            calling,
            components=self.components,
            material_name=self.material_name,
            starts=has_sdvini and self._wants_sdvini(),
            geostatic=self.geostatic,
        )
