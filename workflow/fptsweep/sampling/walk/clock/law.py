"""The law of N, the number of ticks that have ended, given that a tick ends at step s.

With G = 1 − (1 − z)^α, P(N ≥ k) = [z^s] G^k (1 − z)^(−α) / [z^s] (1 − z)^(−α). As an integral over
λ = 1 − z that is smooth in real s and k, which lets a table interpolate it.
"""

import math

import numpy as np

from fptsweep.sampling.walk.hyperbola import APEX_POWER, hyperbola, log1p, summed_terms, terms_of


def saddle_ticks(alpha: float, s: np.ndarray, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The k whose apex is λ = (2 + excess)/(s + 2 + excess), and that λ."""
    apex = (APEX_POWER + excess) / (s + APEX_POWER + excess)
    return excess * np.expm1(-alpha * np.log(apex)) / alpha, apex


def _contours(alpha: float, s: np.ndarray, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each s and k, the nodes and weights of the hyperbola through the saddle."""
    log_excess, step = np.full(len(s), 5.0), 4.0
    for _ in range(10):  # bisection
        log_excess += np.where(saddle_ticks(alpha, s, np.exp(log_excess))[0] < k, step, -step)
        step /= 2
    apex = saddle_ticks(alpha, s, np.exp(log_excess))[1]
    odds = 1 / np.expm1(-alpha * np.log(apex))
    curvature = s * (apex / (1 - apex)) ** 2 + k * alpha * odds * (1 - alpha - alpha * odds)
    return hyperbola(apex, np.sqrt(np.maximum(curvature, 0)))


def _log_renewal(alpha: float, s: np.ndarray) -> np.ndarray:
    """ln of s^(1 − α) Γ(s + α)/(Γ(α) s!), to rounding from s = 128 on."""
    square, inverse = (1 - alpha) ** 2 / 4, (s + alpha / 2) ** -2.0
    series = (1 - 4 * square) / 24 - (square**2 - 5 * square / 6 + 7 / 48) / 20 * inverse
    return (alpha - 1) * (np.log1p(alpha / (2 * s)) + series * inverse) - math.lgamma(alpha)


def clock_terms(alpha: float, s: np.ndarray, k: np.ndarray) -> np.ndarray:
    """For each s, the terms that sum to P(N ≥ x) for x near its k."""
    nodes, weights = _contours(alpha, s, k)
    s = s[:, None]
    log_scaled = np.log(nodes * s)
    offsets = np.log(weights * s) - (s + 1) * log1p(-nodes) - alpha * log_scaled
    return terms_of(
        offsets - _log_renewal(alpha, s), log1p(-np.exp(alpha * log_scaled) * s**-alpha)
    )


def at_least(alpha: float, s: np.ndarray, k: np.ndarray) -> np.ndarray:
    """P(N ≥ k), for s from 128 on."""
    return summed_terms(clock_terms(alpha, s, k), np.arange(len(s)), k[:, None])[0][:, 0]


def first_rows(alpha: float, end: int) -> np.ndarray:
    """P(N ≥ k) for each s below `end`, in columns k = 0 to `end`.

    Over s, N has the law of a chain that rises by one with the chance α(N + 1)/(s + α).
    """
    rows, rates = np.zeros((end, end + 1)), alpha * np.arange(1, end + 1)
    rows[:, 0] = 1
    for s in range(end - 1):
        rows[s + 1, 1:] = rows[s, 1:] - np.diff(rows[s]) * rates / (s + alpha)
    return rows
