"""Continuum laws as tables of the cumulative hazard −ln S over α and time, quick enough to be fitted.

τ is the time in units of the time scale x0^(2α)/D, so one table serves every D.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import BarycentricInterpolator, CubicSpline, PchipInterpolator

from fptsweep.measured.fitting.box_modes import box_hazards
from fptsweep.measured.geometry import Geometry
from fptsweep.model import Model
from fptsweep.theory.functions import law_of

LEAST_ALPHA = 0.04
LOG_TAU = np.concatenate([np.arange(-14, -5, 0.5), np.arange(-5, 6, 0.08), np.arange(6, 30.1, 0.5)])
_FINE_LOG_TAU = np.arange(-20, 40, 0.1)  # a barrier or a force can put the arrivals anywhere
_CHEBYSHEV_NODES = 28
_LEAST_SURVIVAL = 1e-11  # below this, a law with a force may be lost in rounding
_WIDEST_QUICK_BOX = 50  # the ratio of the walls' distances up to which `box_hazards` holds to 1e-8

# From the indices of some of a table's rows, and a row of ln τ for each, to −ln S at those times.
Curves = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class LawTable:
    """`rows(alphas)` gives −ln S at the times `log_tau`, with one row for each α."""

    log_tau: np.ndarray
    rows: Callable[[np.ndarray], np.ndarray]

    def curves(self, alphas: np.ndarray) -> Curves:
        return interpolated(self.log_tau, self.rows(alphas))


def interpolated(grid: np.ndarray, rows: np.ndarray) -> Curves:
    """Interpolate rows of −ln S in ln τ. Beyond the grid, both 1 − S and S go on as powers of τ."""
    rows = np.maximum(rows, 1e-14)
    cubics = PchipInterpolator(grid, np.log(rows), axis=1).c
    slopes = (rows[:, -1] - rows[:, -2]) / (grid[-1] - grid[-2])

    def at(indices: np.ndarray, log_tau: np.ndarray) -> np.ndarray:
        inside = np.clip(log_tau, grid[0], grid[-1])
        piece = np.searchsorted(grid[1:-1], inside)
        (a, b, c, d), x = cubics[:, piece, indices[:, None]], inside - grid[piece]
        beyond = log_tau - inside
        log = ((a * x + b) * x + c) * x + d + np.minimum(beyond, 0)
        return np.exp(log) + slopes[indices, None] * np.maximum(beyond, 0)

    return at


def log_typical_tau(grid: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """ln τ of each row's median, or of an earlier time if most particles never arrive."""
    return grid[(rows >= np.minimum(math.log(2), rows[:, -1:] / 2)).argmax(axis=1)]


def alpha_nodes(count: int) -> np.ndarray:
    """Values of α that lie closer together at both ends, where the laws change fastest."""
    return LEAST_ALPHA + (1 - LEAST_ALPHA) * np.sin(np.linspace(0, math.pi / 2, count)) ** 2


@cache
def half_line_table(process: str) -> LawTable:
    """The law on the free half-line, interpolated between Chebyshev nodes in ln α."""
    count = _CHEBYSHEV_NODES
    logs = math.log(LEAST_ALPHA) * np.sin(np.linspace(0, math.pi / 2, count)) ** 2
    survival = [law_of(Model(a, 1, process)).survival(np.exp(LOG_TAU)) for a in np.exp(logs)]
    weights = (-1.0) ** np.arange(count) * np.r_[0.5, np.ones(count - 2), 0.5]
    polynomial = BarycentricInterpolator(logs, -np.log(survival), wi=weights)
    return LawTable(LOG_TAU, lambda alphas: polynomial(np.log(alphas)))


@lru_cache(maxsize=32)
def geometry_table(process: str, geometry: Geometry) -> LawTable:
    """The law in any other geometry. It raises InputError if the process has none there.

    An exponential tail spans too many orders of magnitude for one polynomial in α, so this is a spline.
    """
    alphas = alpha_nodes(40)
    rows = [_exact_hazard(process, alpha, geometry) for alpha in alphas]
    return LawTable(_FINE_LOG_TAU, CubicSpline(alphas, rows))


def _exact_hazard(process: str, alpha: float, geometry: Geometry) -> np.ndarray:
    times = np.exp(_FINE_LOG_TAU) * geometry.unit_length ** (2 * alpha)
    near, far = geometry.wall_distances or (1.0, math.inf)
    if far <= _WIDEST_QUICK_BOX * near:
        return box_hazards(process, alpha, np.array([far / near]), times / near ** (2 * alpha))[0]
    survival = law_of(geometry.model_of(process, alpha)).survival(times)
    known = survival[survival > _LEAST_SURVIVAL]
    logs = np.log(np.maximum(-np.log(known), 1e-300))
    later = np.arange(1, len(times) - len(known) + 1)  # there −ln S goes on as a power of τ
    return np.exp(np.append(logs, logs[-1] + later * min(logs[-1] - logs[-2], 0.2)))
