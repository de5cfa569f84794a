"""The lattice walk tick by tick, as in the paper's Section V. It checks the faster sampler."""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.philox import LANE, next_uniforms, open_stream
from fptsweep.numerics.random.step_counts import (
    STEP_TABLE,
    StepTable,
    step_table,
    steps_quantile,
    steps_with_cutoff,
)
from fptsweep.numerics.random.variates import displacement, log_walk_probability
from fptsweep.sampling.samples import ALIVE, LEFT, Sampler, Samples


@helper
def touch_chance(steps: float, before: float, after: float) -> float:
    """P(a path of `steps` between two sites touched 0) = C(K, Y + j)/C(K, Y), by reflection."""
    if after <= 0:
        return 1.0
    if before + after > steps:
        return 0.0
    mirrored = log_walk_probability(steps, after + before)
    return math.exp(mirrored - log_walk_probability(steps, after - before))


@kernel(f"void(u8, i8[::1], {STEP_TABLE}, f8, f8[::1], f8[::1], i1[::1])")
def walk_by_ticks(
    key: uint64,
    particles: np.ndarray,
    clock: StepTable,
    start: float,
    horizon: np.ndarray,
    time: np.ndarray,
    wall: np.ndarray,
) -> None:
    stream = np.empty(3, np.uint64)
    for i in range(len(time)):
        open_stream(stream, key, particles[i], 0)
        site, wall[i] = start, ALIVE
        for tick in range(1, int(horizon[i]) + 1):
            u, chance = next_uniforms(stream)
            if clock[4]:
                steps = steps_with_cutoff(clock, u, key, particles[i], LANE + tick)
            else:
                steps = steps_quantile(clock, u)
            after = site + displacement(steps, stream)
            if chance < touch_chance(steps, site, after):
                time[i], wall[i] = tick, LEFT
                break
            site = after


def stepwise_walk(point: Point) -> Sampler:
    start, clock = point.model.start_site, step_table(point.model.step_law)

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles))
        walk_by_ticks(key, particles, clock, start, horizon, drawn.time, drawn.wall)
        return drawn

    return sample
