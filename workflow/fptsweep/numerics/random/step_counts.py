"""Sibuya variates by inversion: sixteen random bits and one look-up settle nearly all of them."""

import math
from functools import lru_cache

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import helper, inline, kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.philox import LANE, philox, uniforms

CELLS = 2**16
_SLOTS = 256
_TABULATED = 4096

# α, ln Γ(1 − α), P(K > k) for small k, and for each cell of u its K, or 0 if it spans several.
StepTable = tuple[float, float, np.ndarray, np.ndarray]
STEP_TABLE = "Tuple((f8, f8, f8[::1], u2[::1]))"


@lru_cache(maxsize=64)
def sibuya_table(alpha: float) -> StepTable:
    beyond = np.append(1, np.cumprod(1 - np.longdouble(alpha) / np.arange(1, _TABULATED + 1)))
    beyond = beyond.astype(float)
    # K(u) is the least k with P(K > k) < u, and a cell holds the u in (c, c + 1)/CELLS.
    edges = np.arange(CELLS + 1) / CELLS
    least = np.maximum(np.searchsorted(-beyond, -edges[1:], side="right"), 1)
    most = np.searchsorted(-beyond, -edges[:-1], side="left")
    guide = np.where((least == most) & (most <= _TABULATED), least, 0).astype(np.uint16)
    guide = guide[: np.argmax(guide == 1) + 1]  # K is 1 in every later cell
    return alpha, math.lgamma(1 - alpha) if alpha < 1 else 0.0, beyond, guide


@inline
def asymptotic_quantile(table: StepTable, log_u: float) -> float:
    """K from Γ(1 − α) P(K > k) = y^(−α) (1 − α(1 − α²)/24y² + O(y^−4)), y = k + (1 − α)/2.

    That is exact to rounding beyond the table, and within one inside it.
    """
    alpha, log_gamma, _, _ = table
    y = min(exp((log_u + log_gamma) * (-1 / alpha)), 1e300)
    return max(np.floor(y - (1 - alpha * alpha) / (24 * y) - (1 - alpha) / 2) + 1, 1.0)


@inline
def corrected_quantile(table: StepTable, k: float, u: float) -> float:
    beyond, near = table[2], np.int32(min(k, _TABULATED))
    change = np.int32(beyond[uint64(near)] >= u) - np.int32(beyond[uint64(near - 1)] < u)
    return k + (change if k <= _TABULATED else 0)


@inline
def invert(table: StepTable, u: float) -> float:
    """The least k with P(K > k) < u."""
    return corrected_quantile(table, asymptotic_quantile(table, log(u)), u)


@inline
def steps_quantile(table: StepTable, u: float) -> float:
    entry = table[3][min(int(u * CELLS), len(table[3]) - 1)]
    return float(entry) if entry else invert(table, u)


@helper
def _settle(
    table: StepTable,
    key: uint64,
    count: np.int64,
    who: np.ndarray,
    draw: np.ndarray,
    cell: np.ndarray,
    steps: np.ndarray,
) -> None:
    """K for cells that span several, each from 52 more bits. `cell` is overwritten by u."""
    for i in range(count):
        cell[i] = (cell[i] + uniforms(key, who[i], draw[i])[0]) * (1 / CELLS)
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
    """For each particle, add draws until they reach its budget, for its limit of draws at most.

    If the m-th draw does, `budget` becomes m, and `reached` m − 1 plus the part of that draw used.
    If none does, `budget` becomes limit + 1, and `reached` the sum. It uses two lanes.

    Particles advance together by eight draws, one block of the generator, so that nearly nothing
    branches on a draw. A slot that falls free takes the next particle.
    """
    guide, last_cell = table[3], uint64(len(table[3]) - 1)
    who, done = np.empty(_SLOTS, np.int64), np.empty(_SLOTS, np.int64)
    index, most = np.empty(_SLOTS, np.uint64), np.empty(_SLOTS, np.int64)
    spent, goal, added = np.empty(_SLOTS), np.empty(_SLOTS), np.empty(_SLOTS)
    words, settled = np.empty(2 * _SLOTS, np.uint64), np.empty(8 * _SLOTS)
    cells = words.view(np.uint16)
    odd_who, odd_draw = np.empty(8 * _SLOTS, np.int64), np.empty(8 * _SLOTS, np.int64)
    odd_place, odd_cell, odd_steps = (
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
        odd = uint64(0)
        for i in range(count):
            total, least = uint64(0), uint64(CELLS)
            for k in range(8):
                entry = uint64(guide[cells[8 * i + k]])
                total, least = total + entry, min(least, entry)
            added[i] = np.int64(total)
            if least == 0:
                for k in range(8):
                    odd_place[odd] = 8 * i + k
                    odd += uint64(guide[cells[8 * i + k]] == 0)
        for n in range(odd):
            slot, nth = odd_place[n] >> uint64(3), np.int64(odd_place[n] & uint64(7))
            odd_who[n], odd_cell[n] = who[slot], cells[odd_place[n]]
            odd_draw[n] = (lane + 1) * LANE + done[slot] + nth
        _settle(table, key, np.int64(odd), odd_who, odd_draw, odd_cell, odd_steps)
        for n in range(odd):
            settled[odd_place[n]] = odd_steps[n]
            added[odd_place[n] >> uint64(3)] += odd_steps[n]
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
                steps = float(entry) if entry else settled[at]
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
    key: uint64, particles: np.ndarray, lane: int, alpha: float, draws: int
) -> np.ndarray:
    """For each particle, the sum of so many Sibuya draws."""
    sums, limits, budget = np.full((3, len(particles)), [[0.0], [draws], [np.inf]])
    count_ticks(key, particles, lane, sibuya_table(alpha), limits, budget, sums)
    return sums
