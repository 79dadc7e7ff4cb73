"""The [soil] table of a case. Importing a model's module registers it."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from femvane.case.soils import clay, elastic  # noqa: F401
from femvane.case.soils.base import Soil
from femvane.case.soils.registry import MODELS
from femvane.common.settings import choose

AnySoil = Annotated[
    SerializeAsAny[Soil], BeforeValidator(choose("model", MODELS, clay.SekiguchiOhta))
]
"""The type of a field that holds a [soil] table of any model."""
