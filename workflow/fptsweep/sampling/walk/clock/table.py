"""Quantiles of N, the number of ticks, given that the last ends at step s. They depend on α alone.

Each small s has its whole law in a row. From `smooth_from` on, the quantile at u is N = ⌊k⌋, where
P(N < k) = u for a real k. The table holds the level ln k(k − 1) − 2α ln s, as polynomials in ln s and
the logit t = ln u/(1 − u). The level is nearly linear in both.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from fptsweep.sampling.walk.clock.law import at_least, clock_terms, first_rows, saddle_ticks
from fptsweep.sampling.walk.hyperbola import summed_terms

ORDER = 8  # coefficients along each side of a cell
GUIDE = 256  # the entries of a row's guide table, which says where a search of the row begins
BINS = 4  # in each unit of an axis. Every cell is a whole number of bins wide.
LOGIT_RANGE = 24.0  # leaves out 4e-11 at each end
_LOGIT_EDGES = np.concatenate(
    [
        [-LOGIT_RANGE, -19, -15, -12, -10, -8.5, -7, -5.75, -4.5, -3.5, -2.5, -1.5, -0.75],
        [0, 0.75, 1.5, 2.5, 3.5, 5, 7, 10, 14, 19, LOGIT_RANGE],
    ]
)
_SETTLED = 26.0  # α ln s grows by this across the table, and the limit law then holds to e^−26
_MOST_ROWS = 512
_NODES = -np.cos(np.pi * (np.arange(ORDER) + 0.5) / ORDER)


class ClockTable(NamedTuple):
    alpha: float
    smooth_from: float  # the first s that the cells cover
    rows: np.ndarray  # P(N ≥ k) by s and k. Near α = 1 they end short of the cells.
    guides: np.ndarray  # for each row, the N at the top of each range of u
    size_axis: np.ndarray  # over ln(s/smooth_from)
    logit_axis: np.ndarray  # over t, from its lowest value
    cells: np.ndarray  # by the two axes, then by the powers of their two coordinates


CLOCK_TABLE = "f8, f8, f8[:, ::1], u2[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, :, ::1]"


@lru_cache(maxsize=16)
def clock_table(alpha: float) -> ClockTable:
    # N ≤ s, and the law is smooth only once the chance α^s of that end is negligible.
    end = max(128, math.ceil(-28 / math.log(alpha)))
    rows = first_rows(alpha, min(end, _MOST_ROWS))
    tops = np.arange(1, GUIDE + 1) / GUIDE
    guides = np.array([np.searchsorted(-row[1:], -tops) for row in rows], dtype=np.uint16)
    edges = _size_edges(alpha)
    cells = _cells(alpha, end, edges)
    return ClockTable(alpha, end, rows, guides, _axis(edges), _axis(_LOGIT_EDGES), cells)


def _size_edges(alpha: float) -> np.ndarray:
    """The law's distance from its limit falls exponentially in ln s, so the cells can widen."""
    edges = [0.0]
    while edges[-1] < _SETTLED / alpha:
        edges.append(edges[-1] + round(BINS * (1 + 0.4 * edges[-1])) / BINS)
    return np.array(edges)


def _axis(edges: np.ndarray) -> np.ndarray:
    """For each bin its cell, that cell's middle, and the reciprocal of half its width."""
    widths = np.diff(edges)
    cells = np.stack([np.arange(len(widths)), edges[:-1] + widths / 2 - edges[0], 2 / widths], 1)
    return np.repeat(cells, np.rint(widths * BINS).astype(int), axis=0)


def _nodes_in(edges: np.ndarray) -> np.ndarray:
    return edges[:-1, None] + np.diff(edges)[:, None] * (1 + _NODES) / 2


def _ticks(alpha: float, s: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The k that has this level."""
    return 0.5 + np.sqrt(0.25 + np.exp(level) * s ** (2 * alpha))


def _rough_levels(alpha: float, s: float, logits: np.ndarray) -> np.ndarray:
    """A start for Newton's method, from a sweep of the saddle across the law."""
    excess = np.exp(np.append(np.arange(-30, -2, 2.0), np.arange(-2, 5 - math.log(1 - alpha), 0.4)))
    k = 1 + saddle_ticks(alpha, np.array(s), excess)[0]
    k = k[k < s]
    chance = at_least(alpha, np.full(len(k), s), k)
    usable = (np.minimum.accumulate(chance) > 1e-60) & (chance < 1 - 1e-12)
    k, chance = k[usable], chance[usable]
    levels = np.log(k * (k - 1)) - 2 * alpha * math.log(s)
    return np.interp(logits, np.log((1 - chance) / chance), levels)


def _cells(alpha: float, first: float, edges: np.ndarray) -> np.ndarray:
    logits = _nodes_in(_LOGIT_EDGES)
    rough = np.array([_rough_levels(alpha, first * math.exp(edge), logits) for edge in edges])
    blend = ((1 + _NODES) / 2)[:, None, None]
    levels = (rough[:-1, None] * (1 - blend) + rough[1:, None] * blend).reshape(-1, ORDER)
    s = np.repeat(first * np.exp(_nodes_in(edges)), len(logits))[:, None]
    goals = np.tile(logits, (len(s) // len(logits), 1))
    terms = clock_terms(alpha, s[:, 0], _ticks(alpha, s, levels)[:, ORDER // 2])
    open_rows = np.arange(len(s))
    for _ in range(12):
        k = _ticks(alpha, s[open_rows], levels[open_rows])
        chance, slope = summed_terms(terms, open_rows, k)
        miss = np.log((1 - chance) / chance) - goals[open_rows]
        levels[open_rows] += miss * chance * (1 - chance) / slope * (2 * k - 1) / (k * (k - 1))
        # Newton's method squares the miss, so this step has left about 1e-12 in probability.
        open_rows = open_rows[~(miss**2 * expit(-np.abs(goals[open_rows])) < 1e-12).all(axis=1)]
        if not len(open_rows):
            break
    else:
        raise ArithmeticError(f"the clock's quantiles did not converge at alpha = {alpha}")
    values = levels.reshape(len(edges) - 1, ORDER, len(logits), ORDER).transpose(0, 2, 1, 3)
    middles = values[:, :, :1, :1].copy()  # taken out, so that rounding scales with what varies
    to_powers = np.linalg.inv(np.vander(_NODES, increasing=True))
    cells = to_powers @ (values - middles) @ to_powers.T
    cells[:, :, :1, :1] += middles
    return np.ascontiguousarray(cells.reshape(*cells.shape[:2], -1))
