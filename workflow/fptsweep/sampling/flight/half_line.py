"""The Lévy flight on the half-line, with no stepping.

By Spitzer's identity, the greatest descent in n ticks has the law of Σ max(X(ℓ), 0) over the
pieces ℓ of a uniform stick-breaking of n, each with its own stable jump X(ℓ).

Both kernels advance a batch of particles together, so that the arithmetic vectorises, and drop
the finished ones after each round.
"""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.intrinsics import as_bits
from fptsweep.numerics.random.philox import draw_uniforms
from fptsweep.numerics.random.stable_variates import BATCH, jump_sizes
from fptsweep.sampling.samples import ALIVE, LEFT, Sampler, Samples

NEGLECTED_BITS = 40  # the stick left over changes the continuum law by about 2^-40


@kernel("void(u8, i8[::1], f8, f8, f8[::1], f8[::1], i1[::1])")
def stepped_passages(
    key: uint64,
    particles: np.ndarray,
    alpha: float,
    depth: float,
    horizon: np.ndarray,
    time: np.ndarray,
    wall: np.ndarray,
) -> None:
    """The first tick at which the descent reaches `depth`, in O(ln ticks) draws.

    Let tick n open a new piece with probability 1/n (Feller's coupling). For every n at once,
    the pieces so far are then a stick-breaking of n. Their sum only grows with n, so the first n
    at which it reaches the depth has the law of the first-passage tick.
    """
    who, ids = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    opened, left, jump = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    u, v, gap, sign = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    for begin in range(0, len(time), BATCH):
        count, draw = min(BATCH, len(time) - begin), 0
        for i in range(count):
            who[i], opened[i], left[i] = begin + i, 1.0, depth
        while count:
            for i in range(count):
                ids[i] = particles[uint64(who[i])]
            draw_uniforms(count, key, ids, draw, u, v)
            draw_uniforms(count, key, ids, draw + 1, gap, sign)
            for i in range(count):
                gap[i] = np.floor(opened[i] / gap[i]) + 1 - opened[i]
                jump[i] = gap[i]
            jump_sizes(alpha, jump, u, v, count)
            kept, draw = 0, draw + 2
            for i in range(count):
                descent = jump[i] if sign[i] < 0.5 else 0.0
                if descent >= left[i] and descent > 0:  # it grows as ticks^(1/2α) in the piece
                    part = gap[i] * exp(2 * alpha * log(left[i] / descent + 1e-300))
                    time[who[i]] = opened[i] - 1 + min(max(np.ceil(part), 1.0), gap[i])
                    wall[who[i]] = LEFT
                elif opened[i] + gap[i] > horizon[who[i]]:
                    wall[who[i]] = ALIVE
                else:
                    who[kept], opened[kept], left[kept] = (
                        who[i],
                        opened[i] + gap[i],
                        left[i] - descent,
                    )
                    kept += 1
            count = kept


@kernel("void(u8, i8[::1], f8, f8, f8[::1])")
def continuum_passages(
    key: uint64, particles: np.ndarray, alpha: float, scale: float, time: np.ndarray
) -> None:
    """T = scale/W^(2α), with W the greatest descent in unit time.

    Half the pieces jump upwards and add nothing. A run of them leaves a share min(1, 2u)² of
    the stick, so only the others are drawn.
    """
    who, ids = np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    stick, descent = np.empty(BATCH), np.empty(BATCH)
    u, v, piece = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH)
    margin = NEGLECTED_BITS * max(2 * alpha, 1.0)
    for begin in range(0, len(time), BATCH):
        count, draw = min(BATCH, len(time) - begin), 0
        for i in range(count):
            who[i], stick[i], descent[i] = begin + i, 1.0, 1e-300
        while count:
            for i in range(count):
                ids[i] = particles[uint64(who[i])]
            draw_uniforms(count, key, ids, draw, u, v)
            for i in range(count):
                skip, cut = u[i], v[i]
                rest = stick[i] * (4 * skip * skip if skip < 0.5 else 1.0)
                piece[i], stick[i] = rest * cut + 1e-300, rest * (1 - cut)
            draw_uniforms(count, key, ids, draw + 1, u, v)
            jump_sizes(alpha, piece, u, v, count)
            for i in range(count):  # is the stick negligible beside W^(2α)? Compare exponents.
                descent[i] += piece[i]
                power = 2 * alpha * np.int32((as_bits(descent[i]) >> 52) - 1023)
                v[i] = np.int32((as_bits(stick[i]) >> 52) - 1022) + margin - power
            kept, draw = 0, draw + 2
            for i in range(count):
                if v[i] > 0:
                    who[kept], stick[kept], descent[kept] = who[i], stick[i], descent[i]
                    kept += 1
                else:
                    time[who[i]] = descent[i]
            count = kept
    for i in range(len(time)):
        time[i] = scale * exp(-2 * alpha * log(time[i]))


def jump_scale(point: Point) -> float:
    """(DΔt)^(1/2α), the size of one tick's jump."""
    model = point.model
    return math.exp(min(max(math.log(model.diffusivity * model.dt) / (2 * model.alpha), -600), 600))


def half_line_flight(point: Point) -> Sampler:
    model = point.model

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles))
        if model.dt:
            depth = model.x0 / jump_scale(point)
            stepped_passages(key, particles, model.alpha, depth, horizon, drawn.time, drawn.wall)
        else:
            continuum_passages(key, particles, model.alpha, model.time_scale, drawn.time)
            drawn.wall[:] = LEFT
        return drawn

    return sample
