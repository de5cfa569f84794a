"""The Lévy flight jump by jump: for intervals and positions, and the half-line sampler's twin."""

import math

import numpy as np
from numpy import uint64

from fptsweep.jit import kernel
from fptsweep.model.point import Point
from fptsweep.sampling.block import ALIVE, LEFT, RIGHT, Block, Sampler
from fptsweep.sampling.philox import uniforms
from fptsweep.sampling.stable import BATCH, jump_sizes


@kernel("void(u8, i8, f8, f8, f8, f8, f8, i8, f8[::1], i1[::1], f8[::1])")
def fly(
    key: uint64,
    first: int,
    alpha: float,
    duration: float,
    x0: float,
    low: float,
    high: float,
    limit: int,
    time: np.ndarray,
    wall: np.ndarray,
    position: np.ndarray,
) -> None:
    """Jump until a particle lands on or past `low` or `high`. `duration` is DΔt.

    A slot that falls free takes the next particle, so the vectors stay full to the end.
    """
    who, tick = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    x, u, v = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    sign, jump = np.empty(BATCH), np.empty(BATCH)
    count, waiting = 0, 0
    while count or waiting < len(time):
        while count < BATCH and waiting < len(time):
            who[count], tick[count], x[count] = waiting, 0, x0
            count, waiting = count + 1, waiting + 1
        for i in range(count):
            u[i], v[i] = uniforms(key, first + who[i], tick[i])
            tick[i] += 1
        for i in range(count):
            sign[i] = 2 * u[i] - 1
            u[i], jump[i] = abs(sign[i]), duration
        jump_sizes(alpha, jump, u, v, count)
        for i in range(count):
            x[i] += math.copysign(jump[i], sign[i])
        for i in range(count - 1, -1, -1):
            if x[i] <= low or x[i] >= high or tick[i] == limit:
                time[who[i]], position[who[i]] = tick[i], x[i]
                wall[who[i]] = LEFT if x[i] <= low else RIGHT if x[i] >= high else ALIVE
                count -= 1
                who[i], tick[i], x[i] = who[count], tick[count], x[count]


def jumping_flight(point: Point, purpose: str = "", *, walls: bool = True) -> Sampler:
    """Leaves each particle's last position in the block's `embedded`."""
    model, key = point.model, uint64(point.key(purpose))
    ends = (0.0, model.length or math.inf) if walls else (-math.inf, math.inf)
    flight = model.alpha, model.diffusivity * model.dt, model.x0, *ends, point.ticks

    def sample(block: Block) -> None:
        fly(key, block.first, *flight, block.time, block.wall, block.embedded)

    return sample
