"""What flights cost."""

import math

from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost


def half_line(point: Point) -> Cost:
    return Cost(180 if point.model.dt else 400 * max(2 * point.model.alpha, 1))


def jumping(point: Point) -> Cost:
    model = point.model
    assert model.length is not None
    getoor = (model.x0 * (model.length - model.x0)) ** model.alpha / model.diffusivity
    edge = math.sqrt(model.length ** (2 * model.alpha) / (model.diffusivity * model.dt))
    return Cost(30 + 17 * min(getoor / model.dt + edge, point.ticks))
