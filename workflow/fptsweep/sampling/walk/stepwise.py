"""The lattice walk tick by tick, as in the paper's Section V: the fast route's readable twin."""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.philox import next_uniforms, open_stream
from fptsweep.numerics.random.sibuya import TABLE, Table, from_uniform, sibuya_table
from fptsweep.numerics.random.variates import displacement, log_walk_probability
from fptsweep.sampling.block import ALIVE, LEFT, Block, Sampler


@helper
def touch_chance(steps: float, before: float, after: float) -> float:
    """P(a path of `steps` between two sites touched 0) = C(K, Y + j)/C(K, Y), by reflection."""
    if after <= 0:
        return 1.0
    if before + after > steps:
        return 0.0
    mirrored = log_walk_probability(steps, after + before)
    return math.exp(mirrored - log_walk_probability(steps, after - before))


@kernel(f"void(u8, i8, {TABLE}, f8, i8, f8[::1], i1[::1])")
def walk_by_ticks(
    key: uint64,
    first: int,
    clock: Table,
    start: float,
    limit: int,
    time: np.ndarray,
    wall: np.ndarray,
) -> None:
    stream = np.empty(3, np.uint64)
    for i in range(len(time)):
        open_stream(stream, key, first + i, 0)
        site, wall[i] = start, ALIVE
        for tick in range(1, limit + 1):
            u, chance = next_uniforms(stream)
            steps = from_uniform(clock, u)
            after = site + displacement(steps, stream)
            if chance < touch_chance(steps, site, after):
                time[i], wall[i] = tick, LEFT
                break
            site = after


def stepwise_walk(point: Point) -> Sampler:
    key, clock = uint64(point.key()), sibuya_table(point.model.alpha)

    def sample(block: Block) -> None:
        start = point.model.start_site
        walk_by_ticks(key, block.first, clock, start, point.ticks, block.time, block.wall)

    return sample
