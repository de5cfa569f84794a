"""The kinds of Lévy flight."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import FLIGHT, Kind

if TYPE_CHECKING:
    from fptsweep.model.model import Model

SPARRE_ANDERSEN = 1.5


def _check(model: "Model") -> None:
    if model.x0 == 0 and not model.dt:
        raise InputError("x0 must be greater than 0: only a stepped flight can start at 0.")
    if model.target == "point":
        raise InputError("a Lévy flight has no sampler for a point target. Use `target: wall`.")
    if model.potential is not None or "reflecting" in (model.left, model.right):
        raise InputError(
            "a Lévy flight has no path on which to feel a potential or a reflecting wall. "
            "Use `process: compounded`."
        )
    if model.length is not None and model.dt == 0:
        raise InputError(
            "a Lévy flight on an interval has no exact continuum sampler. Set dt above 0."
        )


HALF_LINE_FLIGHT = Kind(
    process=FLIGHT,
    method="auto",
    covers=lambda model: model.length is None,
    check=_check,
    sampler="flight:half_line_flight",
    cost="flight_cost:half_line",
    law="flight:flight_law",
    exponent=lambda alpha: SPARRE_ANDERSEN,
)
JUMPING_FLIGHT = replace(
    HALF_LINE_FLIGHT,
    covers=lambda model: model.length is not None,
    sampler="flight_steps:jumping_flight",
    cost="flight_cost:jumping",
)

KINDS = (HALF_LINE_FLIGHT, JUMPING_FLIGHT)
