"""The continuum flight in a ball, as a sum of modes.

On radial functions the ball's Green operator is a product of two Abel integrals. With s = r² and
b = d/2 − 1 it is 4^(−α) I₁ s^(−b−α) I₀ s^b, where I₀ is the fractional integral of order α from the
centre, and I₁ that from the surface. Both are taken on panels that shrink towards the surface.

Galerkin's method on Jacobi polynomials gives the same modes, and the tests use it as a check. Its
sums converge too slowly at early times, near the surface, and at the centre of a ball of high
dimension.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import hyp2f1, rgamma

from fptsweep.model import Model
from fptsweep.numerics.stable.interval_modes import Modes
from fptsweep.numerics.stable.panels import Panels

_DEGREE = 10


def _mean_at_centre(alpha: float, dimension: int) -> float:
    """The mean time to leave the unit ball. From the radius r it is (1 − r²)^α times this."""
    half = dimension / 2
    return math.gamma(half) / (4**alpha * math.gamma(1 + alpha) * math.gamma(half + alpha))


def _green(alpha: float, dimension: int, panels: Panels) -> np.ndarray:
    """The Green operator as a matrix. The panels' variable is the depth 1 − r below the surface."""
    depths = panels.nodes

    def from_centre(depth: np.ndarray, other: np.ndarray, distance: np.ndarray) -> np.ndarray:
        r = 1 - depth
        weight = (distance * (2 - depth - other)) ** (alpha - 1) * r ** (1 - 2 * alpha)
        return np.where(other > depth, weight * ((1 - other) / r) ** (dimension - 1), 0)

    def from_surface(depth: np.ndarray, other: np.ndarray, distance: np.ndarray) -> np.ndarray:
        weight = (distance * (2 - depth - other)) ** (alpha - 1) * (1 - other)
        return np.where(other < depth, weight, 0)

    inner, outer = np.zeros((2, len(depths), len(depths)))
    inner[:-1] = panels.integration(from_centre, depths[:-1]) * 2 / math.gamma(alpha)
    outer[1:] = panels.integration(from_surface, depths[1:]) * 2 / math.gamma(alpha)
    # The kernels' peaks are too sharp to integrate, but each operator's value on 1 is known.
    inner_total = math.gamma(dimension / 2) / math.gamma(dimension / 2 + alpha)
    outer_total = (depths * (2 - depths)) ** alpha / math.gamma(1 + alpha)
    inner += np.diag(inner_total - inner.sum(axis=1))
    outer += np.diag(outer_total - outer.sum(axis=1))
    return (outer @ inner)[1:, 1:] / 4**alpha  # at the surface every mode is 0


def _leap_rate(alpha: float, dimension: int, depth: float) -> float:
    """The rate of the jumps that leave the unit ball from that depth."""
    half = dimension / 2
    scale = 4**alpha * math.gamma(half + alpha) / math.gamma(half) * rgamma(1 - alpha)
    shape = hyp2f1(-alpha, half - alpha, half, (1 - depth) ** 2)
    return float(scale * shape * (depth * (2 - depth)) ** (-2 * alpha))


@lru_cache(maxsize=64)
def ball_modes(model: Model) -> Modes:
    """For α < 1. The surface is the right wall, and nothing leaves by the left."""
    assert model.length is not None
    alpha, dimension = model.alpha, model.dimension
    depth = (model.length - model.x0) / model.length
    speed = model.diffusivity / model.length ** (2 * alpha)
    levels = math.ceil(-math.log2(depth) + 30 / (1 + alpha))
    panels = Panels(np.concatenate([[0], 0.5 ** np.arange(levels, 0, -1), [0.75, 1]]), _DEGREE)
    times, shapes = np.linalg.eig(_green(alpha, dimension, panels))
    at_start = panels.interpolation(np.array([depth]))[0, 1:]
    weights = at_start @ shapes * np.linalg.solve(shapes, np.ones(len(times)))
    kept = times.real > np.abs(times.imag)  # the others are rounding, and over at once
    right = np.array([0.0, 1.0])
    return Modes(
        speed / times[kept],
        np.outer(right, weights[kept]),
        splitting_probabilities=right,
        mean=_mean_at_centre(alpha, dimension) * (depth * (2 - depth)) ** alpha / speed,
        leaps=right * speed * _leap_rate(alpha, dimension, depth),
        earliest=1e-9 * depth ** (2 * alpha) / speed,
    )
