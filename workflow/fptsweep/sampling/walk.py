"""The lattice walk by the fast route: the path and the clock are independent.

First draw n*, the steps that the plain walk needs. Then spend them on Sibuya ticks.
"""

import math

import numpy as np
from numpy import uint64

from fptsweep.jit import helper, kernel
from fptsweep.point import Point
from fptsweep.sampling.block import ALIVE, LEFT, RIGHT, Block, Sampler
from fptsweep.sampling.exits import exit_tables
from fptsweep.sampling.philox import next_uniforms, open_stream
from fptsweep.sampling.sibuya import BATCH, TABLE, Table, sibuya_table, spend
from fptsweep.sampling.variates import SUMMED_SITES, failures, hitting_steps

_PATH_LANE, _CLOCK_LANE = 0, 2  # spend uses two lanes


@kernel(f"void(u8, i8, f8, {TABLE}, f8[::1])")
def free_steps(key: uint64, first: int, site: float, halves: Table, steps: np.ndarray) -> None:
    """n* on the half-line: each site down takes 2 Sibuya(½) − 1 steps."""
    stream, words = np.empty(3, np.uint64), np.empty(BATCH // 4, np.uint64)
    for i in range(len(steps)):
        if site < SUMMED_SITES:
            steps[i] = (
                2 * spend(halves, math.inf, int(site), key, first + i, _PATH_LANE, words)[1] - site
            )
        else:
            open_stream(stream, key, first + i, _PATH_LANE)
            steps[i] = hitting_steps(site, stream)


@helper
def _crossings(start: int, odds: np.ndarray, mirror: bool, stream: np.ndarray) -> float:
    """n* from the steps across each bond, with sites counted from the exit.

    A site left D times towards the exit is left U ~ NegBin(D) times the other way. The next site
    then has D = U, and one more if the walk began beyond. Sites past the table have its last odds.
    """
    total, towards, site = 0.0, 1.0, 1
    while towards > 0:
        here = odds[min(site, len(odds) - 1)]
        away = failures(towards, here, stream) if here > 0 else 0.0
        total += towards + away
        if mirror and site == len(odds) - 1:  # those steps were stays
            break
        site += 1
        towards = away + (site <= start)
    return total


@kernel("void(u8, i8, f8, i8, i8, f8[::1], f8[::1], b1, f8[::1], i1[::1])")
def bounded_steps(
    key: uint64,
    first: int,
    left_share: float,
    from_left: int,
    from_right: int,
    left_odds: np.ndarray,
    right_odds: np.ndarray,
    mirror: bool,
    steps: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Choose the exit, then n* for the walk conditioned on it. No right odds means escape."""
    stream = np.empty(3, np.uint64)
    for i in range(len(steps)):
        open_stream(stream, key, first + i, _PATH_LANE)
        if next_uniforms(stream)[0] < left_share:
            steps[i], wall[i] = _crossings(from_left, left_odds, mirror, stream), LEFT
        elif len(right_odds):
            steps[i], wall[i] = _crossings(from_right, right_odds, mirror, stream), RIGHT
        else:
            wall[i] = ALIVE


@kernel(f"void(u8, i8, {TABLE}, i8, f8[::1], f8[::1], i1[::1])")
def spend_steps(
    key: uint64,
    first: int,
    clock: Table,
    limit: int,
    time: np.ndarray,
    embedded: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Turn the n* in `time` into the tick m with N(m − 1) < n* ≤ N(m), and the place in it."""
    words = np.empty(BATCH // 4, np.uint64)
    for i in range(len(time)):
        if wall[i] == ALIVE:
            continue
        steps = time[i]
        if clock[0] == 1:
            embedded[i] = steps
        else:
            tick, before, last = spend(clock, steps, limit, key, first + i, _CLOCK_LANE, words)
            time[i], embedded[i] = tick, tick - 1 + (steps - before) / last
        if time[i] > limit:
            wall[i] = ALIVE


def lattice_walk(point: Point) -> Sampler:
    model, key = point.model, uint64(point.key())
    clock, start = sibuya_table(model.alpha), model.start_site
    if not model.free_half_line:
        share, left_odds, right_odds = exit_tables(model)
        starts = int(start), model.sites_in_reach() - int(start)
        mirror = "reflecting" in (model.left, model.right)

    def sample(block: Block) -> None:
        if model.free_half_line:
            free_steps(key, block.first, start, sibuya_table(0.5), block.time)
            block.wall[:] = LEFT
        else:
            odds = left_odds, right_odds
            bounded_steps(key, block.first, share, *starts, *odds, mirror, block.time, block.wall)
        spend_steps(key, block.first, clock, point.ticks, block.time, block.embedded, block.wall)

    return sample
