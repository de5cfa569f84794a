"""The checks on a model's domain: its walls, its start and its dimension."""

import math
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model import limits

if TYPE_CHECKING:
    from fptsweep.model.model import Model


def check_domain(model: "Model") -> None:
    """Refuse walls that absorb nothing, a start outside them, or a target too small to find."""
    _check_walls(model)
    _check_start(model)
    if model.radius is None or model.dimension < 3:
        return
    # The chance of finding the target, or in a cell the rate, falls as this ratio to the power d − 2.
    outer = "x0" if model.length is None else "length"
    decades = math.log10(getattr(model, outer) / model.radius)
    most = limits.MAX_TRAP_DEPTH / math.log(10) / (model.dimension - 2)
    if decades > most:
        raise InputError(
            f"{outer} is 1e{decades:.0f} times the radius, and in {model.dimension} dimensions the "
            f"limit is 1e{math.floor(most)}: so small a target is next to never found. "
            "Raise `radius`."
        )


def _check_walls(model: "Model") -> None:
    if model.dimension > 1 and model.radius is None:
        if model.length is None:
            raise InputError(
                f"in {model.dimension} dimensions there is no wall at 0, and a point is never hit. "
                "Set `radius` for a target sphere, `length` for a ball to leave, or both."
            )
        if model.right == "reflecting":
            raise InputError(
                "the only wall of a ball is `right`, so it must absorb. Make it absorbing, or set "
                "`radius` to put a target inside."
            )
    if model.length is None:
        if "reflecting" in (model.left, model.right):
            domain = "an interval" if model.dimension == 1 else "a shell"
            raise InputError(f"a reflecting wall needs {domain}. Set `length`.")
    elif not any(model.exits):
        raise InputError("both walls reflect, so nothing is absorbed. Make one absorbing.")
    elif model.radius and model.radius >= model.length:
        raise InputError(
            f"radius = {model.radius:g} is not below length = {model.length:g}. Both are measured "
            "from the centre, and `length` is the outer wall. Lower `radius` or raise `length`."
        )


def _check_start(model: "Model") -> None:
    x0, radius, length = model.x0, model.radius, model.length
    if length and (x0 > length or (x0 == length and model.exits[1])):
        domain = "interval of length" if model.dimension == 1 else "outer wall at length ="
        raise InputError(
            f"x0 = {x0:g} is not inside the {domain} {length:g}. Lower x0 or raise `length`."
        )
    if radius and (x0 < radius or (x0 == radius and not _may_start_on_the_left_wall(model))):
        raise InputError(
            f"x0 = {x0:g} is {'inside' if x0 < radius else 'on'} the target of radius {radius:g}. "
            "The start is measured from the centre, not from the target. "
            "Raise x0 or lower `radius`."
        )


def _may_start_on_the_left_wall(model: "Model") -> bool:
    if model.dimension == 1:
        return model.dt > 0 and not model.on_lattice  # only a stepped flight may
    return not model.exits[0]
