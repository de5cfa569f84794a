"""The tick in which step n falls, drawn at a cost that does not grow with n."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import helper, inline, kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.intrinsics import double_polynomial
from fptsweep.numerics.random.philox import LANE, uniforms
from fptsweep.numerics.random.stable_variates import take_logs
from fptsweep.numerics.random.step_counts import STEP_TABLE, StepTable, sibuya_table, steps_quantile
from fptsweep.sampling.walk.clock.last_tick import gamma_ratios, parts_used, split_steps
from fptsweep.sampling.walk.clock.table import (
    BINS,
    CLOCK_TABLE,
    GUIDE,
    LOGIT_RANGE,
    clock_table,
)

_BATCH = 256


@inline
def _locate(axis: np.ndarray, x: float) -> tuple[uint64, float]:
    """The cell of x, and its place there from −1 to 1. An x past an end is moved to it."""
    x = min(max(x, 0.0), len(axis) / BINS - 1e-9)
    at = uint64(np.int32(x * BINS))
    return uint64(np.int32(axis[at, 0])), (x - axis[at, 1]) * axis[at, 2]


@kernel(f"void({CLOCK_TABLE}, f8[::1], f8[::1], f8[::1])")
def tick_quantiles(
    alpha: float,
    smooth_from: float,
    rows: np.ndarray,
    guides: np.ndarray,
    size_axis: np.ndarray,
    logit_axis: np.ndarray,
    cells: np.ndarray,
    steps: np.ndarray,
    chance: np.ndarray,
    ticks: np.ndarray,
) -> None:
    """Find the greatest N with P(at least N ticks) ≥ chance, or −1 if no table covers that s."""
    small, large = np.empty(_BATCH, np.uint64), np.empty(_BATCH, np.uint64)
    row, column = np.empty(_BATCH, np.uint64), np.empty(_BATCH, np.uint64)
    size, level, across = np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH)
    origin = math.log(smooth_from)
    for begin in range(0, len(steps), _BATCH):
        smalls = larges = uint64(0)
        for at in range(uint64(begin), uint64(min(begin + _BATCH, len(steps)))):
            small[smalls], large[larges], ticks[at] = at, at, -1.0
            size[larges], level[larges] = steps[at], chance[at]
            smalls += uint64(steps[at] < len(rows))
            larges += uint64(steps[at] >= smooth_from)
        for i in range(smalls):
            s, u = uint64(np.int32(steps[small[i]])), chance[small[i]]
            n = uint64(guides[s, uint64(np.int32(u * GUIDE))])
            while rows[s, n + uint64(1)] >= u:
                n += uint64(1)
            ticks[small[i]] = np.int64(n)
        count: Any = np.int64(larges)
        for i in range(count):
            level[i] = (1 - level[i]) / level[i]
        take_logs(size, count)
        take_logs(level, count)
        for i in range(larges):
            row[i], across[i] = _locate(size_axis, size[i] - origin)
            column[i], level[i] = _locate(logit_axis, level[i] + LOGIT_RANGE)
        for i in range(larges):
            level[i] = double_polynomial(cells[row[i], column[i]], across[i], level[i])
        for i in range(count):
            level[i] = exp(level[i] + 2 * alpha * size[i])
        for i in range(larges):
            ticks[large[i]] = np.floor(0.5 + math.sqrt(0.25 + level[i]))


@helper
def _ticks_by_runs(clock: StepTable, steps: float, key: uint64, particle: int, draw: int) -> float:
    """Count the ticks by rejection: run the clock afresh until a tick ends exactly at `steps`.

    A whole run of ticks that have one step each is drawn at once.
    """
    alpha, left, ticks = clock[0], steps, 0.0
    scale = 1 / math.log(alpha)
    while True:
        draw += 1
        u, v = uniforms(key, particle, draw)
        run = np.floor(log(u) * scale)
        if run >= left:
            return ticks + left
        left, ticks = left - run - max(steps_quantile(clock, v * (1 - alpha)), 2.0), ticks + run + 1
        if left < 0:
            left, ticks = steps, 0.0


@kernel("void(u8, i8[::1], i8, f8[::1])")
def fill_chances(key: uint64, particles: np.ndarray, lane: int, chance: np.ndarray) -> None:
    """One uniform variate for each particle, from the first draw of a lane."""
    for i in range(len(chance)):
        chance[i] = uniforms(key, particles[i], lane * LANE)[0]


@kernel(f"void(u8, i8[::1], i8, {STEP_TABLE}, f8[::1], f8[::1])")
def fill_gap(
    key: uint64,
    particles: np.ndarray,
    lane: int,
    clock: StepTable,
    steps: np.ndarray,
    ticks: np.ndarray,
) -> None:
    """Draw the N that no table covers, which happens near α = 1 between the rows and the cells.

    At most 28 ticks on average then hold several steps, so it is cheap to run the clock.
    """
    for i in range(len(steps)):
        if ticks[i] < 0:
            ticks[i] = _ticks_by_runs(clock, steps[i], key, particles[i], lane * LANE)


def tabulated_clock(
    alpha: float,
) -> Callable[[uint64, np.ndarray, int, np.ndarray, np.ndarray], None]:
    """A function that does the work of `count_ticks` from tables, with no limit on the ticks."""
    table, ratios = clock_table(alpha), gamma_ratios(alpha)

    def count_from_tables(
        key: uint64, particles: np.ndarray, lane: int, budget: np.ndarray, reached: np.ndarray
    ) -> None:
        chance, ticks = np.empty((2, len(budget)))
        split_steps(key, particles, lane, alpha, ratios, budget, reached, chance)
        parts_used(alpha, ratios, reached, chance)
        fill_chances(key, particles, lane + 1, chance)
        tick_quantiles(*table, budget, chance, ticks)
        if len(table.rows) < table.smooth_from:
            fill_gap(key, particles, lane + 1, sibuya_table(alpha), budget, ticks)
        reached += ticks
        np.add(ticks, 1, out=budget)

    return count_from_tables
