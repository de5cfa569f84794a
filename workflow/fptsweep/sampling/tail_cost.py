"""What the particles of `sampler: tail` cost."""

from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost


def continuum(point: Point) -> Cost:
    return Cost(130 if point.model.alpha == 1 else 400)
