"""The kinds for `radius` in one dimension, where it only moves the left wall.

Each hands its work to the kind that covers the same model with x measured from that wall.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import Kind

if TYPE_CHECKING:
    from fptsweep.model.model import Model


def _covers(kind: Kind, model: "Model") -> bool:
    if not model.wall_is_moved:
        return False
    try:
        return kind.covers(model.from_wall)
    except InputError as error:
        note = f"(This message measures x, x0 and length from the wall at {model.radius:g}.)"
        raise InputError(f"{error} {note}") from None


def with_moved_wall(kind: Kind) -> Kind:
    """The kind that covers the same models as the given one, with their left wall at `radius`."""
    return replace(
        kind,
        covers=lambda model: _covers(kind, model),
        check=lambda model: None,  # `from_wall` has passed the checks of its own kind
        sampler="moved_wall:moved_wall",
        cost="moved_wall:cost",
        law="moved_wall:law",
        tail="moved_wall:tail",
        retracted=lambda model, revision: None,
    )
