"""The Lévy flight from the end of one tick to the end of the next: a jump, and then the force's flow."""

import math
from types import FunctionType

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import Kernel, kernel
from fptsweep.numerics.random.philox import uniforms
from fptsweep.numerics.random.stable_variates import jump_sizes
from fptsweep.numerics.stable.flow import FARTHEST, carried, flow_of
from fptsweep.numerics.stable.force import FORCE_TYPE, Force, private
from fptsweep.sampling.flight.flow_table import flow_table, looked_up
from fptsweep.sampling.trajectories.ticks import (
    BLOCK_SIGNATURE,
    DEATH,
    MOVE_THEN_RESET,
    RESET,
    Motion,
    TickBlock,
)

Pair = tuple[float, float]
_WHOLE_LINE = (-math.inf, math.inf)
_SIGNATURE = (
    "void(u8, f8, f8, f8, UniTuple(f8, 2), UniTuple(f8, 2), {flow}, " + BLOCK_SIGNATURE + ")"
)


@kernel(_SIGNATURE.format(flow="none"))
def advance_flights(
    key: uint64,
    alpha: float,
    duration: float,
    start: float,
    mirrors: Pair,
    exits: Pair,
    flow: tuple[np.ndarray, np.ndarray, int, float, float, Force] | None,
    particles: np.ndarray,
    first_tick: int,
    events: np.ndarray,
    places: np.ndarray,
    path: np.ndarray,
    lengths: np.ndarray,
    absorbed: np.ndarray,
) -> None:
    """A flight that lands on or past one of the `exits` is absorbed. `duration` is DΔt."""
    ticks = events.shape[1]
    sign, jump, u, v = np.empty(ticks), np.empty(ticks), np.empty(ticks), np.empty(ticks)
    for i in range(len(particles)):
        for column in range(ticks):
            side, v[column] = uniforms(key, particles[i], first_tick + column)
            sign[column], u[column], jump[column] = side - 0.5, abs(2 * side - 1), duration
        jump_sizes(alpha, jump, u, v, ticks)
        x = places[i]
        for column in range(ticks):
            event = events[i, column]
            if event != RESET and event != DEATH:
                x = min(x + math.copysign(min(jump[column], FARTHEST), sign[column]), FARTHEST)
                x = 2 * mirrors[0] - x if x < mirrors[0] else x
                x = 2 * mirrors[1] - x if x > mirrors[1] else x
                absorbed[i] = x <= exits[0] or x >= exits[1]
                if flow is not None:
                    cells, guide, first_key, dt, end, force = flow
                    if not absorbed[i]:
                        tabulated = looked_up(x, cells, guide, first_key)
                        x = carried(x, dt, end, force) if math.isnan(tabulated) else tabulated
                    elif 0 < x < end:  # it landed inside, and the force took it to the wall
                        x = 0.0 if x <= exits[0] else end
            if event == RESET or (event == MOVE_THEN_RESET and not absorbed[i]):
                x = start
            path[i, column], lengths[i] = x, column + 1
            if absorbed[i] or event == DEATH:
                break
        places[i] = x


# This is the same code under a second name, so that a free flight does not wait for the flow to compile.
advance_forced_flights = Kernel(
    FunctionType(advance_flights.function.__code__, globals(), "advance_forced_flights"),
    _SIGNATURE.format(flow=f"Tuple((f8[:, ::1], i4[::1], i8, f8, f8, {FORCE_TYPE}))"),
)


def flight_motion(point: Point) -> Motion:
    model, key = point.model, uint64(point.key("trajectory moves"))
    walls = np.array([0.0, model.length or math.inf])
    mirrors = tuple(np.where(model.exits, _WHOLE_LINE, walls))
    advance_all, forcing = advance_flights, None
    if model.potential is not None:
        flow = flow_of(model)
        walls = np.array([flow.low, flow.high])
        advance_all = advance_forced_flights
        forcing = (*flow_table(model), flow.dt, flow.end, private(flow.force))
    exits = tuple(np.where(model.exits, walls, _WHOLE_LINE))
    flight = model.alpha, model.diffusivity * model.dt, model.x0

    def advance(block: TickBlock) -> None:
        advance_all(key, *flight, mirrors, exits, forcing, *block.arguments)

    return Motion(model.x0, 1.0, advance)
