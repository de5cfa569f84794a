"""The stepped flight in two or more dimensions. Only its distance from the centre is followed."""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import kernel
from fptsweep.numerics.random.elementary import exp, log, sin_pi
from fptsweep.numerics.random.philox import LANE, uniforms
from fptsweep.numerics.random.stable_variates import BATCH, clock_times, take_logs
from fptsweep.sampling.samples import ALIVE, LEFT, RIGHT, Sampler, Samples

# A flight this far away is given up. Its chance of coming back within t_max is below 1e-100.
_FARTHEST = 1e150


@kernel("void(u8, i8[::1], f8, f8, i8, f8, f8, f8, f8[::1], f8[::1], i1[::1])")
def fly_in_space(
    key: uint64,
    particles: np.ndarray,
    alpha: float,
    duration: float,
    dimension: int,
    x0: float,
    inner: float,
    outer: float,
    horizon: np.ndarray,
    time: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Jump until a particle lands within `inner` or beyond `outer`. `duration` is DΔt.

    A jump is a standard normal vector times √(2Σ) (DΔt)^(1/2α), with Σ positive stable. Its first
    component points along the radius. Of the others only the sum of squares matters, and each pair
    of them adds twice an exponential variate to it.
    """
    who, tick = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    name, limit = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    r, u, v = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    size, across = np.empty(BATCH), np.empty(BATCH)
    pairs, unpaired = (dimension - 1) // 2, float((dimension - 1) % 2)
    count, waiting = 0, 0
    while count or waiting < len(time):
        while count < BATCH and waiting < len(time):
            who[count], tick[count], r[count] = waiting, 0, x0
            name[count], limit[count] = particles[waiting], horizon[waiting]
            count, waiting = count + 1, waiting + 1
        for i in range(count):
            u[i], v[i] = uniforms(key, name[i], tick[i])
            size[i], across[i] = 1.0, 1.0
        clock_times(alpha, size, u, v, count)  # Σ^(−α)
        for i in range(count):
            size[i] = exp(log(duration / size[i]) * (0.5 / alpha))
        for first in range(0, pairs, 2):
            both = first + 1 < pairs
            for i in range(count):
                one, other = uniforms(key, name[i], (2 + first // 2) * LANE + tick[i])
                across[i] *= one * other if both else one
        for i in range(count):
            u[i], v[i] = uniforms(key, name[i], LANE + tick[i])
        take_logs(across, count)
        take_logs(u, count)
        for i in range(count):  # Box and Muller's pair: one along the radius, and one across
            cosine = math.copysign(sin_pi(abs(0.5 - v[i])), 0.5 - v[i])
            twice = 2 * min(size[i], _FARTHEST)
            along = r[i] + twice * math.sqrt(-u[i]) * cosine
            squares = -across[i] - unpaired * u[i] * (1 - cosine * cosine)
            r[i], tick[i] = math.sqrt(along * along + twice * twice * squares), tick[i] + 1
        for i in range(count - 1, -1, -1):
            if r[i] <= inner or r[i] >= outer or tick[i] >= limit[i]:
                time[who[i]] = tick[i]
                wall[who[i]] = LEFT if r[i] <= inner else RIGHT if r[i] >= outer else ALIVE
                count -= 1
                who[i], tick[i], r[i] = who[count], tick[count], r[count]
                name[i], limit[i] = name[count], limit[count]


def radial_flight(point: Point) -> Sampler:
    model = point.model
    flight = model.alpha, model.diffusivity * model.dt, model.dimension, model.x0
    walls = model.radius or -1.0, model.length or _FARTHEST

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles))
        fly_in_space(key, particles, *flight, *walls, horizon, drawn.time, drawn.wall)
        if model.length is None:
            drawn.wall[drawn.wall == RIGHT] = ALIVE
        return drawn

    return sample
