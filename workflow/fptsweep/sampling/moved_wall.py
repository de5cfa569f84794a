"""In one dimension `radius` only moves the left wall, so the model measured from there serves."""

from dataclasses import replace

from fptsweep.model.kinds.kind import named
from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.samples import Sampler


def moved_wall(point: Point) -> Sampler:
    model = point.model.from_wall
    return named("sampling", model.kind.sampler)(replace(point, model=model))


def cost(point: Point) -> Cost:
    model = point.model.from_wall
    return named("sampling", model.kind.cost)(replace(point, model=model))
