"""Which sampler serves a model. This module imports no compiler, so that a plan stays cheap."""

from dataclasses import dataclass
from importlib import import_module

from fptsweep.model import FLIGHT, Model
from fptsweep.model.point import Point
from fptsweep.sampling.block import Sampler


@dataclass(frozen=True)
class Route:
    """Raise `revision` whenever a sampler draws differently. Shards of older revisions stay in
    use, except those in `retracted`, which are known to be wrong."""

    module: str
    name: str
    revision: int = 1
    retracted: tuple[int, ...] = ()

    def sampler(self, point: Point) -> Sampler:
        return getattr(import_module(f"fptsweep.sampling.{self.module}"), self.name)(point)


LATTICE_WALK = Route("walk", "lattice_walk")
STEPWISE_WALK = Route("stepwise", "stepwise_walk")
CONTINUUM_WALK = Route("continuum", "continuum_walk")
HALF_LINE_FLIGHT = Route("flight", "half_line_flight")
JUMPING_FLIGHT = Route("flight_steps", "jumping_flight")


def route_of(model: Model) -> Route:
    if model.process == FLIGHT:
        return HALF_LINE_FLIGHT if model.length is None else JUMPING_FLIGHT
    if not model.dt:
        return CONTINUUM_WALK
    return STEPWISE_WALK if model.sampler == "stepwise" else LATTICE_WALK


def columns_of(model: Model) -> list[str]:
    embedded = ["fpt_embedded"] if route_of(model) == LATTICE_WALK else []
    return ["particle", "fpt", "absorbed", *embedded, "wall"]
