"""Nanoseconds a flight."""

import math

from fptsweep.model.point import Point


def half_line(point: Point) -> float:
    return 180 if point.model.dt else 400 * max(2 * point.model.alpha, 1)


def jumping(point: Point) -> float:
    model = point.model
    assert model.length is not None
    getoor = (model.x0 * (model.length - model.x0)) ** model.alpha / model.diffusivity
    edge = math.sqrt(model.length ** (2 * model.alpha) / (model.diffusivity * model.dt))
    return 30 + 17 * min(getoor / model.dt + edge, point.ticks)
