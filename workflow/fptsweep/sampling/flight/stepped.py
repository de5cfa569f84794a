"""The Lévy flight tick by tick: a jump, a mirror at a reflecting wall, and then the force's flow."""

import math
from types import FunctionType

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import Kernel, kernel
from fptsweep.numerics.random.philox import uniforms
from fptsweep.numerics.random.stable_variates import BATCH, jump_sizes
from fptsweep.numerics.stable.flow import FARTHEST, carried, flow_of
from fptsweep.numerics.stable.force import FORCE_TYPE, Force, private
from fptsweep.sampling.flight.flow_table import flow_table, looked_up
from fptsweep.sampling.flight.half_line import jump_scale
from fptsweep.sampling.flight.jump_table import NO_QUANTILES, quantile_table, tabled_jump
from fptsweep.sampling.samples import ALIVE, LEFT, RIGHT, Sampler, Samples

Pair = tuple[float, float]
_WHOLE_LINE = (-math.inf, math.inf)
_SIGNATURE = (
    "void(u8, i8[::1], f8, f8, f8[:, ::1], f8, UniTuple(f8, 2), UniTuple(f8, 2), {flow},"
    " f8[::1], f8[::1], i1[::1], f8[::1])"
)


@kernel(_SIGNATURE.format(flow="none"))
def fly(
    key: uint64,
    particles: np.ndarray,
    alpha: float,
    duration: float,
    quantiles: np.ndarray,
    x0: float,
    mirrors: Pair,
    exits: Pair,
    flow: tuple[np.ndarray, np.ndarray, int, float, float, Force] | None,
    horizon: np.ndarray,
    time: np.ndarray,
    wall: np.ndarray,
    landing: np.ndarray,
) -> None:
    """Jump until a particle lands on or past one of the `exits`. `duration` is DΔt.

    A slot that falls free takes the next particle, so the vectors stay full to the end. With a
    table of `quantiles` one draw serves two ticks, and particles join only before the first.
    """
    who, tick = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    name, limit = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    x, u, v = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    sign, jump = np.empty(BATCH), np.empty(BATCH)
    low, high = exits
    count, waiting, drawn = 0, 0, False
    while count or waiting < len(time):
        if not drawn:
            while count < BATCH and waiting < len(time):
                who[count], tick[count], x[count] = waiting, 0, x0
                name[count], limit[count] = particles[waiting], horizon[waiting]
                count, waiting = count + 1, waiting + 1
            for i in range(count):
                u[i], v[i] = uniforms(key, name[i], tick[i])
        if len(quantiles):
            chances, drawn = v if drawn else u, not drawn
            for i in range(count):
                jump[i] = tabled_jump(chances[i], quantiles)
        else:
            for i in range(count):
                sign[i] = 2 * u[i] - 1
                u[i], jump[i] = abs(sign[i]), duration
            jump_sizes(alpha, jump, u, v, count)
            for i in range(count):
                jump[i] = math.copysign(jump[i], sign[i])
        for i in range(count):
            y, tick[i] = x[i] + jump[i], tick[i] + 1
            y = 2 * mirrors[0] - y if y < mirrors[0] else y
            x[i] = 2 * mirrors[1] - y if y > mirrors[1] else y
        for i in range(count - 1, -1, -1):
            if x[i] <= low or x[i] >= high or tick[i] >= limit[i]:
                time[who[i]], landing[who[i]] = tick[i], x[i]
                wall[who[i]] = LEFT if x[i] <= low else RIGHT if x[i] >= high else ALIVE
                count -= 1
                who[i], tick[i], x[i], v[i] = who[count], tick[count], x[count], v[count]
                name[i], limit[i] = name[count], limit[count]
        if flow is not None:
            cells, guide, first_key, dt, end, force = flow
            for i in range(count):
                u[i] = looked_up(x[i], cells, guide, first_key)
            for i in range(count):
                x[i] = carried(x[i], dt, end, force) if math.isnan(u[i]) else u[i]


# The same code under a second name, so that a flight with no force does not wait for the flow to compile.
fly_forced = Kernel(
    FunctionType(fly.function.__code__, globals(), "fly_forced"),
    _SIGNATURE.format(flow=f"Tuple((f8[:, ::1], i4[::1], i8, f8, f8, {FORCE_TYPE}))"),
)


def _point_of_no_return(point: Point) -> float:
    """The place from which an outward force lets fewer than 1e-18 of the flights return by t_max."""
    model = point.model
    log_reach = math.log(1e18 * model.diffusivity * point.t_max) / (2 * model.alpha)
    grid, heights = model.landscape.grid, model.landscape.heights
    last_rise = grid[1:][np.diff(heights) >= 0].max(initial=model.x0)
    return 2 * max(math.exp(min(log_reach, math.log(FARTHEST / 4))), last_rise, model.x0)


def landings(point: Point, *, walls: bool = True, quantiles: np.ndarray = NO_QUANTILES) -> Sampler:
    """A sampler whose extra column `landing` is the place where each particle last landed."""
    model = point.model
    sides = np.array([0.0, model.length or math.inf])
    mirrors = np.where(np.logical_not(model.exits) & walls, sides, _WHOLE_LINE)
    flow = None if model.potential is None else flow_of(model)
    if flow:
        sides, table = np.array([flow.low, flow.high]), flow_table(model)
    exits = np.where(np.array(model.exits) & walls, sides, _WHOLE_LINE)
    if model.escapes:
        exits[1] = _point_of_no_return(point)
    flight = model.alpha, model.diffusivity * model.dt, quantiles, model.x0
    domain = tuple(mirrors), tuple(exits)

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        step, forcing = fly, None
        if flow:
            step, forcing = fly_forced, (*table, flow.dt, flow.end, private(flow.force))
        drawn = Samples.empty(len(particles), "landing")
        outputs = drawn.time, drawn.wall, drawn.extras["landing"]
        step(key, particles, *flight, *domain, forcing, horizon, *outputs)
        if model.length is None:
            drawn.wall[drawn.wall == RIGHT] = ALIVE
        return drawn

    return sample


def tabled_flight(point: Point) -> Sampler:
    """Draw jumps from a table. One that would overflow is cut to 1e300, which changes no result."""
    unit, size = quantile_table(point.model.alpha), jump_scale(point)
    with np.errstate(over="ignore"):
        quantiles = unit * np.minimum(size, FARTHEST / unit[:, -1:])
    return landings(point, quantiles=quantiles)


def jumping_flight(point: Point) -> Sampler:
    """Draw exact jumps. The extra column `leapover` is 0 if the force took the last step."""
    land, length = landings(point), point.model.length or math.inf

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = land(particles, key, horizon)
        landing = drawn.extras["landing"]
        past = np.maximum(np.maximum(-landing, landing - length), 0.0)
        drawn.extras["leapover"] = np.where(drawn.wall == ALIVE, np.nan, past)
        return drawn

    return sample
