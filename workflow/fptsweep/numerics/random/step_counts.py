"""K, the number of steps in a tick, drawn by inversion from any step law.

The uniform's range is cut into 2^16 equal cells. Most cells hold a single K, so sixteen random bits
and one look-up in a guide table give most draws.
"""

import math
from functools import lru_cache

import numpy as np
from numpy import uint64

from fptsweep.model.steps import SIBUYA, StepLaw
from fptsweep.numerics.jit import helper, inline, kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.philox import LANE, philox, uniforms

CELLS = 2**16
_SLOTS = 256
_TABULATED = 4096
_TRY_STRIDE = 2**40  # in the generator's counter. It is more than the most ticks of a particle.

# The entries are α; the constants (g, a, b) of `asymptotic_quantile`; P(K > k) for small k; the
# guide, which has each cell's K, or 0 if the cell holds several; and 1/cut-off, or 0 for none.
StepTable = tuple[float, tuple[float, float, float], np.ndarray, np.ndarray, float]
STEP_TABLE = "Tuple((f8, UniTuple(f8, 3), f8[::1], u2[::1], f8))"


@lru_cache(maxsize=64)
def step_table(law: StepLaw) -> StepTable:
    survival = law.survival(_TABULATED)
    # K(u) is the least k with P(K > k) < u, and cell c holds the u in (c, c + 1)/CELLS.
    edges = np.arange(CELLS + 1) / CELLS
    least = np.maximum(np.searchsorted(-survival, -edges[1:], side="right"), 1)
    most = np.searchsorted(-survival, -edges[:-1], side="left")
    guide = np.where((least == most) & (most <= _TABULATED), least, 0).astype(np.uint16)
    guide = guide[: np.argmax(guide == 1) + 1]  # K is 1 in every later cell
    # If 1 − G(1 − λ) tends to C λ^α, then P(K > k) tends to C k^(−α)/Γ(1 − α).
    log_divisor = math.lgamma(1 - law.alpha) - law.log_scale if law.alpha < 1 else 0.0
    expansion = log_divisor, *law.family.expansion(law.alpha)
    return law.alpha, expansion, survival, guide, law.cutoff_rate


def sibuya_table(alpha: float) -> StepTable:
    return step_table(StepLaw(SIBUYA, alpha))


@inline
def asymptotic_quantile(table: StepTable, log_u: float) -> float:
    """K from P(K > k) = e^(−g) y^(−α) (1 − αb/24y² + O(y^−4)), with y = k + a and no cut-off.

    The result is exact to rounding beyond the table, and within one of K inside it.
    """
    alpha, (g, a, b) = table[0], table[1]
    y = min(exp((log_u + g) * (-1 / alpha)), 1e300)
    return max(np.floor(y - b / (24 * y) - a) + 1, 1.0)


@inline
def corrected_quantile(table: StepTable, k: float, u: float) -> float:
    """Move an asymptotic quantile by one, where the tabulated survival shows it to be wrong."""
    survival, near = table[2], np.int32(min(k, _TABULATED))
    change = np.int32(survival[uint64(near)] >= u) - np.int32(survival[uint64(near - 1)] < u)
    return k + (change if k <= _TABULATED else 0)


@inline
def steps_quantile(table: StepTable, u: float) -> float:
    """The least k with P(K > k) < u, for a law with no cut-off."""
    entry = table[3][min(int(u * CELLS), len(table[3]) - 1)]
    if entry:
        return float(entry)
    return corrected_quantile(table, asymptotic_quantile(table, log(u)), u)


@helper
def steps_with_cutoff(table: StepTable, u: float, key: uint64, particle: int, draw: int) -> float:
    """K for a law with a cut-off, by bisection of the table.

    A K beyond the table is drawn by rejection from the law with no cut-off. Its tries take the
    generator's blocks at `draw` plus the multiples of _TRY_STRIDE.
    """
    alpha, (g, a, b), survival, _, cutoff_rate = table
    if survival[_TABULATED] < u:
        k, stride = uint64(0), uint64(_TABULATED // 2)
        while stride:
            k += stride * uint64(survival[k + stride] >= u)
            stride >>= uint64(1)
        return float(np.int64(k) + 1)
    y = _TABULATED + a
    log_beyond_table = -g - alpha * log(y + b / (24 * y))
    while True:
        draw += _TRY_STRIDE
        u, v = uniforms(key, particle, draw)
        steps = max(asymptotic_quantile(table, log_beyond_table + log(u)), _TABULATED + 1.0)
        if log(v) < cutoff_rate * (_TABULATED + 1 - steps):
            return steps


@helper
def _resolve_cells(
    table: StepTable,
    key: uint64,
    count: np.int64,
    who: np.ndarray,
    draw: np.ndarray,
    cell: np.ndarray,
    steps: np.ndarray,
) -> None:
    """Draw K in cells that hold several, each from 52 more bits. `cell` is overwritten by u."""
    for i in range(count):
        cell[i] = (cell[i] + uniforms(key, who[i], draw[i])[0]) * (1 / CELLS)
    if table[4]:
        for i in range(count):
            steps[i] = steps_with_cutoff(table, cell[i], key, who[i], draw[i])
        return
    for i in range(count):
        steps[i] = log(cell[i])
    for i in range(count):
        steps[i] = asymptotic_quantile(table, steps[i])
    for i in range(count):
        steps[i] = corrected_quantile(table, steps[i], cell[i])


@kernel(f"void(u8, i8[::1], i8, {STEP_TABLE}, f8[::1], f8[::1], f8[::1])")
def count_ticks(
    key: uint64,
    particles: np.ndarray,
    lane: int,
    table: StepTable,
    limits: np.ndarray,
    budget: np.ndarray,
    reached: np.ndarray,
) -> None:
    """Count the ticks in which each particle takes its `budget` of steps, up to its limit of ticks.

    If tick m completes the budget, `budget` becomes m, and `reached` becomes m − 1 plus the share of
    that tick's steps that were needed. If no tick does, `budget` becomes limit + 1, and `reached`
    the number of steps taken. The draws lie in the lanes `lane` and `lane + 1`.

    A batch of particles advances by eight ticks at a time, which is one block of the generator, so
    that few branches depend on a draw. A slot of the batch that falls free takes the next particle.
    The arrays named `mixed` list the draws whose cell holds several K.
    """
    guide, last_cell = table[3], uint64(len(table[3]) - 1)
    who, done = np.empty(_SLOTS, np.int64), np.empty(_SLOTS, np.int64)
    index, most = np.empty(_SLOTS, np.uint64), np.empty(_SLOTS, np.int64)
    spent, goal, added = np.empty(_SLOTS), np.empty(_SLOTS), np.empty(_SLOTS)
    words, resolved = np.empty(2 * _SLOTS, np.uint64), np.empty(8 * _SLOTS)
    cells = words.view(np.uint16)
    mixed_who, mixed_draw = np.empty(8 * _SLOTS, np.int64), np.empty(8 * _SLOTS, np.int64)
    mixed_place, mixed_cell, mixed_steps = (
        np.empty(8 * _SLOTS, np.uint64),
        np.empty(8 * _SLOTS),
        np.empty(8 * _SLOTS),
    )
    count, waiting = 0, 0
    while count or waiting < len(budget):
        while count < _SLOTS and waiting < len(budget):
            who[count], index[count], most[count] = particles[waiting], waiting, limits[waiting]
            done[count], spent[count], goal[count] = 0, 0.0, budget[waiting]
            count, waiting = count + 1, waiting + 1
        for i in range(count):
            words[2 * i], words[2 * i + 1] = philox(key, who[i], lane * LANE + (done[i] >> 3))
        for place in range(8 * count):  # all cells with K = 1 share one entry
            cells[place] = min(cells[place], np.uint16(last_cell))
        mixed = uint64(0)
        for i in range(count):
            total, least = uint64(0), uint64(CELLS)
            for k in range(8):
                entry = uint64(guide[cells[8 * i + k]])
                total, least = total + entry, min(least, entry)
            added[i] = np.int64(total)
            if least == 0:
                for k in range(8):
                    mixed_place[mixed] = 8 * i + k
                    mixed += uint64(guide[cells[8 * i + k]] == 0)
        for n in range(mixed):
            slot, nth = mixed_place[n] >> uint64(3), np.int64(mixed_place[n] & uint64(7))
            mixed_who[n], mixed_cell[n] = who[slot], cells[mixed_place[n]]
            mixed_draw[n] = (lane + 1) * LANE + done[slot] + nth
        _resolve_cells(table, key, np.int64(mixed), mixed_who, mixed_draw, mixed_cell, mixed_steps)
        for n in range(mixed):
            resolved[mixed_place[n]] = mixed_steps[n]
            added[mixed_place[n] >> uint64(3)] += mixed_steps[n]
        for back in range(count, 0, -1):
            j = uint64(back - 1)  # unsigned, so that no index is tested for being negative
            limit = most[j]
            if spent[j] + added[j] < goal[j] and done[j] + 8 < limit:
                spent[j], done[j] = spent[j] + added[j], done[j] + 8
                continue
            sum_, tick, at = spent[j], done[j], uint64(8) * j
            end, steps = min(tick + 8, limit), 0.0
            while tick < end:
                entry = uint64(guide[cells[at]])
                steps = float(entry) if entry else resolved[at]
                if sum_ + steps >= goal[j]:
                    break
                sum_, tick, at = sum_ + steps, tick + 1, at + uint64(1)
            if tick == end and tick < limit:  # the two sums rounded differently
                spent[j], done[j] = sum_, tick
                continue
            budget[index[j]] = tick + 1
            reached[index[j]] = tick + (goal[j] - sum_) / steps if tick < limit else sum_
            count -= 1
            who[j], done[j], spent[j], goal[j] = who[count], done[count], spent[count], goal[count]
            index[j], most[j] = index[count], most[count]


def total_steps(
    key: uint64, particles: np.ndarray, lane: int, table: StepTable, ticks: int
) -> np.ndarray:
    """The number of steps that each particle takes in so many ticks."""
    sums, limits, budget = np.full((3, len(particles)), [[0.0], [ticks], [np.inf]])
    count_ticks(key, particles, lane, table, limits, budget, sums)
    return sums
