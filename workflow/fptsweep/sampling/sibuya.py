"""Sibuya variates by inversion: sixteen random bits and one look-up settle nearly all of them."""

import math
from functools import lru_cache

import numpy as np
from numpy import uint64

from fptsweep.jit import helper, inline
from fptsweep.sampling.elementary import exp, log
from fptsweep.sampling.philox import LANE, philox, uniforms

CELLS = 2**16
BATCH = 64  # cells drawn at a time: eight of the generator's blocks
_TABULATED = 4096

# α, ln Γ(1 − α), P(K > k) for small k, and for each cell of u its K, or minus its least K.
Table = tuple[float, float, np.ndarray, np.ndarray]
TABLE = "Tuple((f8, f8, f8[::1], i2[::1]))"


@lru_cache(maxsize=64)
def sibuya_table(alpha: float) -> Table:
    beyond = np.append(1, np.cumprod(1 - np.longdouble(alpha) / np.arange(1, _TABULATED + 1)))
    beyond = beyond.astype(float)
    # K(u) is the least k with P(K > k) < u, and a cell holds the u in (c, c + 1)/CELLS.
    edges = np.arange(CELLS + 1) / CELLS
    least = np.maximum(np.searchsorted(-beyond, -edges[1:], side="right"), 1)
    most = np.searchsorted(-beyond, -edges[:-1], side="left")
    guide = np.where((least == most) & (most <= _TABULATED), least, -least).astype(np.int16)
    return alpha, math.lgamma(1 - alpha) if alpha < 1 else 0.0, beyond, guide


@inline
def invert(table: Table, u: float, least: int) -> float:
    """The least k ≥ `least` with P(K > k) < u."""
    alpha, log_gamma, beyond, _ = table
    if u > beyond[_TABULATED]:
        while beyond[least] >= u:
            least += 1
        return float(least)
    # Γ(1 − α) P(K > k) = y^(−α) (1 − α(1 − α²)/24y² + O(y^−4)) with y = k + (1 − α)/2.
    y = min(exp(-(log(u) + log_gamma) / alpha), 1e300)
    return np.floor(y - (1 - alpha * alpha) / (24 * y) - (1 - alpha) / 2) + 1


@inline
def from_uniform(table: Table, u: float) -> float:
    entry = table[3][int(u * CELLS)]
    return float(entry) if entry > 0 else invert(table, u, -entry)


@helper
def spend(
    table: Table,
    budget: float,
    limit: int,
    key: uint64,
    particle: int,
    lane: int,
    words: np.ndarray,
) -> tuple[int, float, float]:
    """Add draws until they reach `budget`, for `limit` draws at most.

    Returns the number of the draw that did (else limit + 1), the sum before it, and that draw.
    `words` is room for a batch of cells. A cell that spans several K gets 52 more bits.
    """
    guide, cells = table[3], words.view(np.uint16)
    spent, done = 0.0, 0
    while done < limit:
        for block in range(len(words) // 2):
            draw = lane * LANE + done // 8 + block
            words[2 * block], words[2 * block + 1] = philox(key, particle, draw)
        place, end = uint64(0), uint64(min(BATCH, limit - done))
        while place < end:
            room, run, entry = int(min(budget - spent, 2.0**53)), 0, 0
            while place < end:
                entry = guide[cells[place]]
                if entry < 0 or run + entry >= room:
                    break
                run, place = run + entry, place + uint64(1)
            spent += run
            if place == end:
                break
            steps = float(entry)
            if entry < 0:
                fine = uniforms(key, particle, (lane + 1) * LANE + done + int(place))[0]
                steps = invert(table, (cells[place] + fine) / CELLS, -entry)
            place += uint64(1)
            if spent + steps >= budget:
                return done + int(place), spent, steps
            spent += steps
        done += BATCH
    return limit + 1, spent, 0.0
