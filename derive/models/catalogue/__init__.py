"""The built-in models. A file holds equations, assumptions and notation, and never a result."""

from __future__ import annotations

from derive.models.catalogue import (
    compartments,
    harvesting,
    interference,
    leslie,
    prey_dependent,
    ratio_dependent,
    threshold,
)
from derive.models.model import Model

MODELS: dict[str, Model] = {
    model.name: model
    for family in (harvesting, prey_dependent, ratio_dependent, threshold, leslie, interference, compartments)
    for model in family.MODELS
}
