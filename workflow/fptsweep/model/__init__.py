"""What is simulated: models, points, formulas and their limits."""

from fptsweep.model.keys import DEFAULTS, FIELDS, KEYS, read_field
from fptsweep.model.kinds.kind import FLIGHT, WALK
from fptsweep.model.model import WALLS, Model

__all__ = ["DEFAULTS", "FIELDS", "FLIGHT", "KEYS", "WALK", "WALLS", "Model", "read_field"]
