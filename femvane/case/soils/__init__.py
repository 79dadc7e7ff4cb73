"""The [soil] table of a case. Importing a model's module registers it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from femvane.case.soils import clay, elastic, mohr_coulomb, udsm, umat  # noqa: F401
from femvane.case.soils.base import Soil
from femvane.case.soils.python import PythonSoil, names_a_class
from femvane.case.soils.registry import MODELS
from femvane.common.errors import suggest
from femvane.common.settings import SettingError, choose
from femvane.models.interface import SoilModel
from femvane.models.loading import split

_registered = choose("model", MODELS, clay.SekiguchiOhta)


def as_soil(given: Any) -> Any:
    """The soil that a [soil] table, or an instance of a user's `SoilModel`, stands for."""
    if isinstance(given, SoilModel):
        return PythonSoil.of(given)
    if isinstance(given, type) and issubclass(given, SoilModel):
        raise SettingError(("", f"give the model with its parameters, as {given.__name__}(…)."))
    if isinstance(given, Mapping) and names_a_class(given.get("model")):
        return PythonSoil(**given)
    return _registered(given)


AnySoil = Annotated[SerializeAsAny[Soil], BeforeValidator(as_soil)]
"""The type of a field that holds a [soil] table of any model."""


def anchor_paths(soil: object, folder: Path) -> None:
    """Make the paths in a [soil] table relative to its file's folder."""

    def anchored(path: object) -> object:
        return str(folder.absolute() / Path(path).expanduser()) if isinstance(path, str) else path

    if not isinstance(soil, dict):
        return
    if names_a_class(soil.get("model")):
        if split(soil["model"])[0]:
            soil["model"] = anchored(soil["model"])
    elif source := soil.get("source"):
        soil["source"] = [*map(anchored, source)] if isinstance(source, list) else anchored(source)


def placed(soil: object, key: str) -> str:
    """A dotted key to set. The order of a UMAT's table is that of PROPS, so none may be added."""
    parts = key.replace("[", ".").replace("]", "").split(".")
    if len(parts) != 3 or parts[:2] not in (["soil", "properties"], ["soil", "state"]):
        return key
    table = soil.get(parts[1]) if isinstance(soil, dict) and "source" in soil else None
    if not isinstance(table, dict):
        return key
    names = {str(index + 1): name for index, name in enumerate(table)} | {n: n for n in table}
    if parts[2] not in names:
        raise SettingError((key, f"there is no such entry. {suggest(parts[2], table)}"))
    return ".".join([*parts[:2], names[parts[2]]])
