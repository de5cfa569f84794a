"""A table of quantiles that turns one uniform variate into a wall and the steps n* to it.

The uniform's range is cut into cells, each with one exit and a range of k, the steps away from that
exit. In a cell, k is the floor of a polynomial. A cell is halved until that is close enough, or
until it holds a single k.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.polynomial.polynomial import polyval, polyvander

from fptsweep.model import Model
from fptsweep.numerics.jit import kernel
from fptsweep.numerics.random.intrinsics import multiply_add
from fptsweep.sampling.samples import ALIVE
from fptsweep.sampling.walk.path.law import HEAD, NEGLIGIBLE, PathLaw, path_law
from fptsweep.sampling.walk.path.passages import passages_of

_TOLERANCE = 2e-11  # in probability
_ORDER = 8
_GUIDE = 4096
_NODES = (1 - np.cos(np.pi * np.arange(_ORDER) / (_ORDER - 1))) / 2
_BOTTOM, _SCALE, _LEAST, _MOST, START, WALL, _POWERS = range(7)  # a cell's columns


class PathTable(NamedTuple):
    tops: np.ndarray  # of each cell's range of the uniform
    guide: np.ndarray  # for each part of that range, its first cell
    cells: np.ndarray


@kernel("void(f8[::1], i4[::1], f8[:, ::1], f8[::1], i1[::1])")
def step_quantiles(
    tops: np.ndarray, guide: np.ndarray, cells: np.ndarray, steps: np.ndarray, wall: np.ndarray
) -> None:
    """Replace each uniform variate in `steps` by n*, and fill in its wall."""
    for i in range(len(steps)):
        u = steps[i]
        at = uint64(guide[uint64(np.int32(u * _GUIDE))])
        while tops[at] <= u:
            at += uint64(1)
        x, k = (u - cells[at, _BOTTOM]) * cells[at, _SCALE] - 1, 0.0
        for power in range(_ORDER - 1, -1, -1):
            k = multiply_add(k, x, cells[at, _POWERS + power])
        k = min(cells[at, _LEAST] + max(np.floor(k), 0.0), cells[at, _MOST])
        steps[i], wall[i] = cells[at, START] + 2 * k, np.int32(cells[at, WALL])


@lru_cache(maxsize=64)
def path_table(model: Model) -> PathTable:
    parts, total = [], 0.0
    for passage in passages_of(model):
        if law := path_law(passage):
            cells = _cells(law)
            cells[:, _BOTTOM] = total + law.share * cells[:, _BOTTOM]
            cells[:, START], cells[:, WALL] = passage.start, passage.wall
            parts.append(cells)
            total += law.share
    if model.escapes:
        parts.append(_rows(np.array([total]), np.zeros(1), np.ones(1)))
        parts[-1][:, START], parts[-1][:, WALL] = 1, ALIVE
    cells = np.concatenate(parts)
    # Rounding may have left the cells a little out of order, or their sum a little off 1.
    bounds = np.maximum.accumulate(np.clip(np.append(cells[:, _BOTTOM], 1), 0, 1))
    bounds[0] = 0
    widths = np.diff(bounds)
    cells, tops = cells[widths > 0], bounds[1:][widths > 0]
    cells[:, _BOTTOM], cells[:, _SCALE] = np.append(0, tops[:-1]), 2 / widths[widths > 0]
    guide = np.searchsorted(tops, np.arange(_GUIDE) / _GUIDE, side="right").astype(np.int32)
    return PathTable(tops, guide, cells)


def _rows(bottoms: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
    cells = np.zeros((len(lows), _POWERS + _ORDER))
    cells[:, _BOTTOM], cells[:, _LEAST], cells[:, _MOST] = bottoms, lows, highs - 1
    return cells


def _cells(law: PathLaw) -> np.ndarray:
    """One exit's cells, in the order of k. A cell's bottom is P(k < its least), given the exit."""
    first = np.flatnonzero(np.diff(law.head) > NEGLIGIBLE / HEAD)
    parts = [_rows(law.head[first], first, first + 1)]
    windows, lows, highs = np.arange(len(law.lows)), law.lows, law.highs
    while len(windows):
        cells, masses, fitting = _fit(law, windows, lows, highs)
        parts.append(cells[fitting & (masses > NEGLIGIBLE / HEAD)])
        windows, lows, highs = windows[~fitting], lows[~fitting], highs[~fitting]
        middles = np.floor((lows + highs) / 2)
        if (middles == lows).any() or len(windows) > 10_000:
            raise ArithmeticError("the quantiles of the walk's steps did not converge")
        windows, lows, highs = (
            np.tile(windows, 2),
            np.append(lows, middles),
            np.append(middles, highs),
        )
    cells = np.concatenate(parts)
    return cells[np.argsort(cells[:, _LEAST])]


def _fit(
    law: PathLaw, windows: np.ndarray, lows: np.ndarray, highs: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fit cells. Return them, their masses, and whether each is accurate between its nodes."""
    offsets = (highs - lows)[:, None] * _NODES
    below = law.below(windows, lows[:, None] + offsets)
    cells, masses = _rows(below[:, 0], lows, highs), below[:, -1] - below[:, 0]
    fitting = (masses < NEGLIGIBLE) | (highs - lows == 1)
    cells[:, _POWERS : _POWERS + 2] = offsets[:, -1:] / 2  # a line will do for those
    tried = np.flatnonzero(~fitting & (np.diff(below) > 1e-3 * masses[:, None]).all(axis=1))
    below, offsets = below[tried], offsets[tried]
    x = 2 * (below - below[:, :1]) / masses[tried, None] - 1
    powers = np.linalg.solve(polyvander(x, _ORDER - 1), offsets[..., None])
    halfway = polyval((x[:, 1:] + x[:, :-1]) / 2, powers.swapaxes(0, 1), tensor=False)
    found = law.below(windows[tried], lows[tried, None] + np.clip(halfway, 0, offsets[:, -1:]))
    misses = np.abs(found - (below[:, 1:] + below[:, :-1]) / 2).max(axis=1)
    cells[tried, _POWERS:], fitting[tried] = powers[..., 0], misses < _TOLERANCE
    return cells, masses, fitting
