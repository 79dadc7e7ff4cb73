"""The one registry of soil models, by the name that `soil.model` gives."""

from femvane.case.soils.base import Soil

MODELS: dict[str, type[Soil]] = {}


def register[S: Soil](model: type[S]) -> type[S]:
    """Make a model known by the default of its `model` field. It serves as a decorator."""
    MODELS[model.model_fields["model"].default] = model
    return model
