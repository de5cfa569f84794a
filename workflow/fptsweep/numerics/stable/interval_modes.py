"""The continuum flight between two absorbing walls, as a sum of modes.

The modes are those of the interval's Green function, which Riesz's formula gives in closed form.
Panels that shrink towards a wall follow the power d^α there, however near to it the start is.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import betainc, binom, exprel, hyp2f1

from fptsweep.model import Model
from fptsweep.numerics.stable.far_field import leap_rate
from fptsweep.numerics.stable.panels import Panels

_DEGREE = 10


def _riesz(alpha: float, top: np.ndarray) -> np.ndarray:
    """∫ s^(α−1) (1 + s)^(−1/2) ds from 0. Past 2 it is a series, as hyp2f1 fails near α = ½."""
    near = np.minimum(top, 2.0)
    values = near**alpha / alpha * hyp2f1(0.5, alpha, alpha + 1, -near)
    far, power, k = top[top > 2], alpha - 0.5, np.arange(1, 45)
    series, span = np.append(0, binom(-0.5, k) / (power - k)), np.log(far / 2)
    first = span * exprel(power * span) - polyval(0.5, series)
    values[top > 2] += 2**power * first + far**power * polyval(1 / far, series)
    return values


def _green(alpha: float, x: np.ndarray, y: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """The Green function of (0, 2)."""
    top = np.maximum(x * (2 - x) * y * (2 - y), 0) / distance**2
    return distance ** (2 * alpha - 1) * _riesz(alpha, top) / (4**alpha * math.gamma(alpha) ** 2)


def _getoor(alpha: float, x: np.ndarray | float) -> np.ndarray | float:
    """Getoor's mean time to leave (0, 2)."""
    return (x * (2 - x)) ** alpha / math.gamma(1 + 2 * alpha)


def _modes(alpha: float, start: float) -> tuple[np.ndarray, np.ndarray]:
    """The modes of (0, 2) for a start up to 1: their rates, and weights for the near and far wall."""
    levels = math.ceil(-math.log2(start) + 30 / (1 + alpha))
    edges = np.concatenate([[0], 0.5 ** np.arange(levels, 0, -1), [0.75, 1]])
    panels = Panels(edges, _DEGREE)
    x = panels.nodes[1:]  # at the wall every mode is 0

    direct, mirrored = (panels.integration(partial(_green, alpha), z) for z in (x, 2 - x))
    if alpha < 0.6:  # the peak at x = y is too sharp to integrate, but each row's sum is known
        direct[:, 1:] += np.diag(_getoor(alpha, x) - (direct + mirrored).sum(axis=1))
    direct, mirrored = direct[:, 1:], mirrored[:, 1:]
    at_start = panels.interpolation(np.array([start]))[0, 1:]
    halves = (  # the even modes and the odd
        (direct + mirrored, np.ones(len(x)), [0.5, 0.5]),
        ((direct - mirrored)[:-1, :-1], 1 - 2 * betainc(alpha, alpha, x[:-1] / 2), [0.5, -0.5]),
    )
    rates, weights = [], []
    for green, initial, walls in halves:
        times, shapes = np.linalg.eig(green)
        weight = at_start[: len(green)] @ shapes * np.linalg.solve(shapes, initial)
        kept = times.real > np.abs(times.imag)  # the others are rounding errors
        rates.append(1 / times[kept])
        weights.append(np.outer(walls, weight[kept]))
    return np.concatenate(rates), np.hstack(weights)


@dataclass(frozen=True, eq=False)
class Modes:
    """P(T > t and the exit is by the wall w) = Re Σ weights[w] exp(−rates t).

    Before `earliest` the flight has left by one jump or not at all, at the rates `leaps`.
    """

    rates: np.ndarray
    weights: np.ndarray
    splitting_probabilities: np.ndarray
    mean: float
    leaps: np.ndarray
    earliest: float

    @property
    def slowest(self) -> float:
        return float(self.rates.real.min())

    def total(
        self, term: Callable[[np.ndarray, np.ndarray], np.ndarray], t: np.ndarray
    ) -> np.ndarray:
        """Σ weights term(rates, t), a row for each wall."""
        t = np.minimum(t, 800 / self.slowest)
        chunks = np.array_split(t, 1 + len(t) // 500)
        return np.hstack([(self.weights @ term(self.rates[:, None], c)).real for c in chunks])

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        values = self.total(lambda rate, t: np.exp(-rate * t), t)
        early = t < self.earliest
        values[:, early] = self.splitting_probabilities[:, None] - np.outer(self.leaps, t[early])
        return np.clip(values, 0, self.splitting_probabilities[:, None])


@lru_cache(maxsize=64)
def modes_of(model: Model) -> Modes:
    """The modes of a continuum flight with α < 1 in its interval."""
    assert model.length is not None
    alpha, half = model.alpha, model.length / 2
    distances = np.array([model.x0, model.length - model.x0]) / half
    start, speed = float(distances.min()), model.diffusivity / half ** (2 * alpha)
    rates, weights = _modes(alpha, start)
    return Modes(
        rates * speed,
        weights[np.argsort(distances, kind="stable")],
        splitting_probabilities=betainc(alpha, alpha, distances[::-1] / 2),
        mean=float(_getoor(alpha, start)) / speed,
        leaps=speed * leap_rate(alpha) * distances ** (-2 * alpha),
        earliest=1e-9 * start ** (2 * alpha) / speed,
    )
