"""The kinds of compounded walk."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import WALK, Kind, named
from fptsweep.model.kinds.moved_wall import with_moved_wall
from fptsweep.model.limits import LAST_ARRIVAL

if TYPE_CHECKING:
    from fptsweep.model.model import Model


def _check(model: "Model") -> None:
    if model.dimension > 1 and model.dt:
        raise InputError(
            f"the walk's lattice has one dimension, and `dimension` is {model.dimension}. "
            "Use `dt: 0`, the continuum limit."
        )
    if model.x0 == 0 and model.dimension == 1:
        raise InputError("x0 must be greater than 0: only a stepped flight can start at 0.")


def _check_stepwise(model: "Model") -> None:
    _check(model)
    if not (model.dt and model.free_half_line):
        raise InputError(
            "the stepwise sampler covers only a walk with dt above 0, on the half-line and with no "
            "potential. Use `sampler: auto`."
        )


def _in_open_plane(model: "Model") -> bool:
    unforced = model.potential is None or model.fades
    return model.dimension == 2 and not model.dt and model.length is None and unforced


def _retracted(model: "Model", revision: int) -> str | None:
    if revision > 1 or model.potential is None:
        return None
    return named("numerics.diffusion", "first_revision:fault")(model)


CONTINUUM_WALK = Kind(
    process=WALK,
    method="auto",
    covers=lambda model: not model.dt,
    check=_check,
    sampler="walk.continuum:continuum_walk",
    cost="walk.cost:continuum",
    law="walk.spectral:walk_law",
    tail="tails:walk_tail",
    exponent=lambda alpha: 1 + 1 / (2 * alpha),
    revision=2,
    retracted=_retracted,
)
LATTICE_WALK = replace(
    CONTINUUM_WALK,
    covers=lambda model: model.dt > 0,
    sampler="walk.lattice:lattice_walk",
    cost="walk.cost:lattice",
    columns=("fpt_embedded",),
    revision=2,
)
STEPWISE_WALK = replace(
    CONTINUUM_WALK,
    method="stepwise",
    covers=lambda model: True,
    check=_check_stepwise,
    sampler="walk.stepwise:stepwise_walk",
    cost="walk.cost:stepwise",
    revision=1,
)

PLANE_WALK = replace(
    CONTINUUM_WALK,
    covers=_in_open_plane,
    sampler="walk.plane:plane_walk",
    latest=LAST_ARRIVAL,
    revision=1,
    retracted=lambda model, revision: None,
)

_ON_A_LINE = (CONTINUUM_WALK, LATTICE_WALK, STEPWISE_WALK)
KINDS = (*map(with_moved_wall, _ON_A_LINE), PLANE_WALK, *_ON_A_LINE)
