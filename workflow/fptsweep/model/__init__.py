"""What is simulated: models, points, formulas and their limits."""

from fptsweep.model.kinds.kind import FLIGHT, WALK
from fptsweep.model.model import DEFAULTS, FIELDS, WALLS, Model, read_field

__all__ = ["DEFAULTS", "FIELDS", "FLIGHT", "WALK", "WALLS", "Model", "read_field"]
