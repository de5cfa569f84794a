"""The kinds of `sampler: tail`: walkers that are each made to outlive an entry time."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import FLIGHT, WALK
from fptsweep.model.kinds.walks import CONTINUUM_WALK

if TYPE_CHECKING:
    from fptsweep.model.model import Model

TAIL = "tail"


def can_sample_tail(model: "Model") -> bool:
    """Whether the model could have `sampler: tail`, whichever sampler it has."""
    return model.process == WALK and not _obstacle(model)


def _obstacle(model: "Model") -> str | None:
    """The first key that takes the model away from the plain walk on the free half-line."""
    allowed = ("alpha", "x0", "dt", "diffusivity", "beta", "sampler", "target")
    return next((name for name in model.settings() if name not in allowed), None)


def _check(model: "Model") -> None:
    if name := _obstacle(model):
        obstacle = {"length": "a second wall", "potential": "a potential"}.get(name, f"`{name}`")
        raise InputError(
            f"`sampler: tail` draws from the power-law tail of the free half-line, and {obstacle} "
            "changes that law. Use `sampler: auto`."
        )
    CONTINUUM_WALK.check(model)


CONTINUUM_TAIL = replace(
    CONTINUUM_WALK,
    method=TAIL,
    check=_check,
    sampler="far_tail.continuum:continuum_tail",
    cost="far_tail.cost:continuum",
    columns=("entry",),
    revision=1,
)
LATTICE_TAIL = replace(
    CONTINUUM_TAIL,
    covers=lambda model: model.dt > 0,
    sampler="far_tail.lattice:lattice_tail",
    cost="far_tail.cost:lattice",
)

KINDS = (CONTINUUM_TAIL, LATTICE_TAIL)
NOT_COVERED = {
    (FLIGHT, TAIL): "it conditions the walk's clock, which a flight does not have, and "
    "plain samples reach a flight's tail"
}
