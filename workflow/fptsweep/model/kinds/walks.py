"""The kinds of compounded walk."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import WALK, Kind, named

if TYPE_CHECKING:
    from fptsweep.model.model import Model


def _check(model: "Model") -> None:
    if model.x0 == 0:
        raise InputError("x0 must be greater than 0: only a stepped flight can start at 0.")


def _check_stepwise(model: "Model") -> None:
    _check(model)
    if not (model.dt and model.free_half_line):
        raise InputError(
            "the stepwise sampler covers only a walk with dt above 0, on the half-line and with no "
            "potential. Use `sampler: auto`."
        )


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

KINDS = (CONTINUUM_WALK, LATTICE_WALK, STEPWISE_WALK)
