"""The kinds of Lévy flight."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import FLIGHT, Kind
from fptsweep.model.kinds.moved_wall import with_moved_wall
from fptsweep.model.limits import LAST_ARRIVAL

if TYPE_CHECKING:
    from fptsweep.model.model import Model

SPARRE_ANDERSEN = 1.5  # the exponent of the density's tail for any flight on the half-line
NEAREST_START = 1e-6  # the least distance of a continuum flight from a wall, over `length`


def _check(model: "Model") -> None:
    if model.dt:
        return
    if model.potential is not None or "reflecting" in (model.left, model.right):
        raise InputError(
            "a Lévy flight with a potential or a reflecting wall has no exact sampler for `dt: 0`. "
            "Set a small dt, such as 0.01."
        )
    if model.x0 == 0:
        raise InputError("x0 must be greater than 0: only a stepped flight can start at 0.")
    if (
        model.length
        and min(model.x0, model.length - model.x0) < 0.999 * NEAREST_START * model.length
    ):
        raise InputError(
            f"x0 = {model.x0:.12g} is within {NEAREST_START:g} lengths of a wall, too near for a "
            "Lévy flight's modes at `dt: 0`. Move it inwards, leave `length` out, or set dt above 0."
        )


def _check_stepwise(model: "Model") -> None:
    if model.dimension > 1:
        raise InputError(
            "`sampler: stepwise` records leapovers in one dimension only. Use `sampler: auto`, "
            "which follows a flight in more dimensions jump by jump too."
        )
    if not model.dt or model.target == "point":
        raise InputError(
            "`sampler: stepwise` follows a flight jump by jump until it passes a wall, and so needs "
            "dt above 0 and `target: wall`. Set those, or use `sampler: auto`."
        )


def _check_arrival(model: "Model") -> None:
    if model.alpha <= 0.5:
        raise InputError(
            f"at alpha = {model.alpha:g} a Lévy flight never arrives at a point: it leaps over it "
            "for ever. Raise alpha above 0.5, or use `target: wall`."
        )
    if model.dt:
        raise InputError(
            "a stepped Lévy flight never lands exactly on a point. Use `dt: 0`, or `target: wall`."
        )
    if not model.free_half_line:
        raise InputError(
            "a Lévy flight's arrival at a point is known only on the free line. Leave out `length` "
            "and `potential`, or use `target: wall`."
        )
    _check(model)


def _check_radial(model: "Model") -> None:
    where = f"a Lévy flight in {model.dimension} dimensions"
    if model.target == "point":
        raise InputError(f"{where} never arrives at a point. Use `target: wall`, with a `radius`.")
    all_absorb = "reflecting" not in (model.left, model.right)
    if model.potential is not None or (model.radius and not all_absorb):
        raise InputError(
            f"{where} is built with absorbing walls and no potential only. Leave out `potential` "
            "and any reflecting wall, or use `process: compounded` with `dt: 0`."
        )
    if model.dt:
        return
    if model.radius is not None:
        raise InputError(
            f"{where} has no exact sampler for `dt: 0` with a target sphere. "
            "Set a small dt, such as 0.01."
        )
    assert model.length is not None
    if model.length - model.x0 < 0.999 * NEAREST_START * model.length:
        raise InputError(
            f"x0 = {model.x0:.12g} is within {NEAREST_START:g} lengths of the wall, too near for a "
            "Lévy flight's modes at `dt: 0`. Move it inwards, or set dt above 0."
        )


HALF_LINE_FLIGHT = Kind(
    process=FLIGHT,
    method="auto",
    covers=lambda model: model.free_half_line,
    check=_check,
    sampler="flight.half_line:half_line_flight",
    cost="flight.cost:half_line",
    law="flight.half_line:flight_law",
    tail="tails:flight_tail",
    exponent=lambda alpha: SPARRE_ANDERSEN,
)
ARRIVING_FLIGHT = replace(
    HALF_LINE_FLIGHT,
    covers=lambda model: model.target == "point",
    check=_check_arrival,
    sampler="flight.arrival:arriving_flight",
    cost="flight.cost:arriving",
    law="flight.half_line:arrival_law",
    tail="tails:arrival_tail",
    exponent=lambda alpha: 2 - 1 / (2 * alpha),
    latest=LAST_ARRIVAL,
)
INTERVAL_FLIGHT = replace(
    HALF_LINE_FLIGHT,
    covers=lambda model: not model.dt,
    sampler="flight.interval:interval_flight",
    cost="flight.cost:interval",
    law="flight.interval:interval_law",
)
JUMPING_FLIGHT = replace(
    HALF_LINE_FLIGHT,
    covers=lambda model: all(model.exits) and model.potential is None,
    sampler="flight.stepped:jumping_flight",
    cost="flight.cost:jumping",
    law="flight.stepped.law:stepped_law",
)
TABLED_FLIGHT = replace(
    JUMPING_FLIGHT,
    covers=lambda model: True,
    sampler="flight.stepped:tabled_flight",
    cost="flight.cost:tabled",
)
STEPWISE_FLIGHT = replace(
    JUMPING_FLIGHT,
    method="stepwise",
    covers=lambda model: True,
    check=_check_stepwise,
    columns=("leapover",),
)

BALL_FLIGHT = replace(
    INTERVAL_FLIGHT,
    covers=lambda model: model.dimension > 1 and not model.dt,
    check=_check_radial,
    sampler="flight.interval:ball_flight",
    law="flight.ball:ball_law",
    tail="tails:radial_flight_tail",
    revision=1,
)
RADIAL_FLIGHT = replace(
    BALL_FLIGHT,
    covers=lambda model: model.dimension > 1,
    sampler="flight.radial:radial_flight",
    cost="flight.cost:radial",
    law="flight.ball:no_stepped_law",
)

_ON_A_LINE = (
    ARRIVING_FLIGHT,
    HALF_LINE_FLIGHT,
    INTERVAL_FLIGHT,
    JUMPING_FLIGHT,
    TABLED_FLIGHT,
    STEPWISE_FLIGHT,
)
KINDS = (*map(with_moved_wall, _ON_A_LINE), BALL_FLIGHT, RADIAL_FLIGHT, *_ON_A_LINE)
