"""The survival between two absorbing walls, for many starts at once.

A fit needs this law at hundreds of pairs of α and start, where the theory's own would take minutes.
It is a sum over the modes of (−Δ)^α on (−1, 1), found by Galerkin's method. The basis is
(1 − x²)^α times the Jacobi polynomials P_n^(α,α), in which the operator is diagonal with the entries
Γ(2α + n + 1)/n!. The walk has the modes of α = 1, with their rates raised to the power α.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import poch, roots_jacobi

from fptsweep.model import FLIGHT

_DEGREE = 500
_EVEN_DEGREES = np.arange(0, _DEGREE + 1, 2)  # odd modes add nothing to the survival
# The initial state jumps at the walls. Fading out the high degrees removes the Gibbs oscillations.
_FILTER = np.exp(-36 * (_EVEN_DEGREES / _DEGREE) ** 7)


def box_hazards(process: str, alpha: float, far_walls: np.ndarray, tau: np.ndarray) -> np.ndarray:
    """−ln S at the times `tau`, with D = 1 and a wall at the distance 1 from the start.

    There is a row for each distance of the other wall. The error of S grows with that distance: it
    is below 1e-8 at 50, and about 1e-3 at 500.
    """
    order = alpha if process == FLIGHT else 1.0
    rates, vectors = _modes(order)
    at_starts = _FILTER[:, None] * _basis(order, 1 - 2 / (1 + far_walls))
    weights = at_starts.T @ vectors * vectors[0] * rates
    weights /= weights.sum(axis=1, keepdims=True)
    rates = rates ** (alpha / order)
    rows = []
    for far, weight in zip(far_walls, weights, strict=True):
        t = tau * (2 / (1 + far)) ** (2 * alpha)
        faster = np.exp(-np.minimum(np.outer(t, rates - rates[0]), 50))
        rows.append(rates[0] * t - np.log(faster @ weight))
    return np.maximum.accumulate(np.maximum(rows, 0), axis=1)


@lru_cache(maxsize=2)
def _modes(order: float) -> tuple[np.ndarray, np.ndarray]:
    """The even modes' rates, the slowest first, and their coefficients in `_basis` as columns."""
    nodes, weights = roots_jacobi(_DEGREE + 2, 2 * order, 2 * order)
    basis = _basis(order, nodes[nodes > 0])
    lifetimes, vectors = np.linalg.eigh(2 * (basis * weights[nodes > 0]) @ basis.T)
    return 1 / lifetimes[::-1], vectors[:, ::-1]


def _basis(order: float, x: np.ndarray) -> np.ndarray:
    """The even Jacobi polynomials at x, scaled so that the operator's matrix is the identity."""
    n = np.arange(1, _DEGREE + 1)
    recurrence = np.append(0, np.sqrt(n * (n + 2 * order) / (4 * (n + order) ** 2 - 1)))
    values = np.zeros((_DEGREE + 2, len(x)))  # the last row stands for the degree −1
    values[0] = math.sqrt(math.gamma(order + 1.5) / (math.sqrt(math.pi) * math.gamma(order + 1)))
    for k in range(_DEGREE):
        values[k + 1] = (x * values[k] - recurrence[k] * values[k - 1]) / recurrence[k + 1]
    return values[_EVEN_DEGREES] / np.sqrt(poch(_EVEN_DEGREES + 1, 2 * order))[:, None]
