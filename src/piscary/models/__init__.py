"""The models, one module or package each: their inputs and their arithmetic."""

import functools
import importlib
from typing import Any

from piscary.models.protocol import Model

# Imported on first use, since several need Numba or SciPy.
_CLASSES = {
    "age-structured": "age_structured.model.AgeStructured",
    "per-recruit": "per_recruit.model.PerRecruit",
    "surplus-production": "surplus_production.model.SurplusProduction",
    "year-class": "year_class.model.YearClass",
    "community": "community.model.Community",
    "bioenergetic": "bioenergetic.model.Bioenergetic",
}
MODEL_NAMES = tuple(_CLASSES)


@functools.cache
def model_named(name: str) -> type[Model[Any]]:
    """The model that a scenario's ``model`` key names."""
    module, _, attribute = _CLASSES[name].rpartition(".")
    model: type[Model[Any]] = getattr(importlib.import_module(f"{__name__}.{module}"), attribute)
    return model
