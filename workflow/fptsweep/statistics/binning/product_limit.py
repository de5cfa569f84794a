"""The survival and density of particles that entered late, from their life table alone."""

import math

import numpy as np
from scipy.special import gammaincinv

from fptsweep.statistics.binning.life_table import LifeTable

_FEWEST_LEFT = 5  # the curve ends at the first row that fewer particles outlive
_FIRST_EVENTS = 30


def product_limit(rows: LifeTable) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Estimate the survival S by the product-limit (Kaplan–Meier) method.

    It returns edges from 0, S at each later edge, and the mass between the edges, or None if too
    few particles are at risk.

    S and the mass have three rows: the estimate, and the two ends of its 95% band.
    """
    left = rows.at_risk - rows.events
    end = int(np.append(left < _FEWEST_LEFT, True).argmax())
    if not rows.events[:end].any():
        return None
    events, at_risk = rows.events[:end], rows.at_risk[:end]
    depth = np.cumsum(-np.log1p(-events / at_risk))
    variance = np.cumsum(events / at_risk / left[:end])  # Greenwood's
    chosen = _spread(rows, depth)
    depth, variance = np.append(0, depth[chosen]), np.append(0, variance[chosen])
    survival = np.exp(-np.array([depth[1:], *_bounds(depth[1:], variance[1:])[::-1]]))
    steps = np.diff(depth)
    dying = -np.expm1(-np.array([steps, *_bounds(steps, np.diff(variance))]))
    before = np.hstack([np.ones((3, 1)), survival[:, :-1]])
    # The two factors of a mass are independent, so their errors in logarithms add as squares.
    errors = np.hypot(np.log(before / before[0]), np.log(dying / dying[0]))
    mass = before[0] * dying[0] * np.exp(np.array([[0], [-1], [1]]) * errors)
    return np.append(0, rows.high[chosen]), survival, mass


def _spread(rows: LifeTable, depth: np.ndarray) -> np.ndarray:
    """Choose about a hundred rows, evenly in ln t, ln S and S, with arrivals between any two."""
    last, arrived = len(depth) - 1, np.cumsum(rows.events[: len(depth)])
    first = int(np.searchsorted(arrived, 1 if rows.dt else min(_FIRST_EVENTS, arrived[-1])))
    logs = np.log(rows.high[: len(depth)])
    shares = np.linspace(0, -math.expm1(-depth[-1]), 16)[1:-1]
    chosen = np.concatenate(
        [
            np.searchsorted(logs, np.linspace(logs[first], logs[-1], 40)),
            np.searchsorted(depth, np.linspace(0, depth[-1], 50)),
            np.searchsorted(depth, -np.log1p(-shares)),
        ]
    )
    chosen = np.unique(np.clip(chosen, first, last))
    return chosen[np.diff(arrived[chosen], prepend=0) > 0]


def _bounds(depth: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bound −ln S as a Poisson count of the same relative variance would be bounded.

    The estimate of S is unbiased, so that of −ln S is too large by half its variance.
    """
    centre = depth - variance / 2
    count = centre**2 / variance
    return (
        centre * gammaincinv(count, 0.025) / count,
        np.maximum(centre * gammaincinv(count + 1, 0.975) / count, depth),
    )
