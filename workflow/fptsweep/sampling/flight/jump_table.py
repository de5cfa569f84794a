"""A stable jump from one random word, by a table of its quantiles.

It takes a quarter of the time of Chambers, Mallows and Stuck's formula, and is within 1e-9 of it
in probability. Each halving of the chance, towards either end, has the same number of cells.
"""

from functools import lru_cache

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import inline
from fptsweep.numerics.random.intrinsics import as_bits, as_float, multiply_add
from fptsweep.numerics.stable.jump_law import Jump

_TERMS, _CELL_BITS, _HALVINGS = 6, 5, 53
_SHIFT = 52 - _CELL_BITS
_FIRST_KEY = (1023 - _HALVINGS - 1) << _CELL_BITS
_ONE = 1023 << 52
_NODES = (1 + np.cos((np.arange(_TERMS) + 0.5) * np.pi / _TERMS)) / 2
NO_QUANTILES = np.empty((0, _TERMS))


@inline
def tabled_jump(u: float, quantiles: np.ndarray) -> float:
    """The quarter of (0, 1) in which u lies gives the sign, and the side of the median length."""
    folded = abs(2 * u - 1)
    bits = as_bits(min(folded, 1 - folded))
    row = uint64(2 * ((bits >> _SHIFT) - _FIRST_KEY) + (folded > 0.5))
    t = as_float(((bits << _CELL_BITS) & (2**52 - 1)) | _ONE) - 1
    length = quantiles[row, 0]
    for n in range(1, _TERMS):
        length = multiply_add(length, t, quantiles[row, n])
    return np.copysign(length, u - 0.5)


@lru_cache(maxsize=32)
def quantile_table(alpha: float) -> np.ndarray:
    """The table for DΔt = 1. Its rows hold a polynomial for a short jump and a long one, in turn."""
    keys = _FIRST_KEY + np.arange((_HALVINGS << _CELL_BITS) + 1)
    edges = (keys << _SHIFT).view(float)
    chance = edges[:-1, None] + np.diff(edges)[:, None] * _NODES
    longer = np.stack([1 - chance, chance], axis=1).reshape(-1, _TERMS)
    lengths = Jump(alpha, 1.0).quantile(longer)
    return np.ascontiguousarray(np.linalg.solve(np.vander(_NODES), lengths.T).T)
