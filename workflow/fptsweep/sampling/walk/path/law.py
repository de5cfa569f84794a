"""The law of k, the steps that a walk takes away from its exit, from Φ(θ) = E exp(−θk).

The first values come from a Fourier series. After them P(k < x) = ∫ Φ exp(xθ)/(exp(θ) − 1) dθ/2πi,
which is smooth in real x. One contour serves the window of x whose saddles lie within a factor of 3.
"""

import math
from typing import NamedTuple

import numpy as np

from fptsweep.sampling.walk.hyperbola import APEX_POWER, NODES, hyperbola, summed_terms, terms_of
from fptsweep.sampling.walk.path.passages import Passage

HEAD = 64
NEGLIGIBLE = 1e-12
_CIRCLE, _ALIASING = 8 * HEAD, 32.0  # nodes, and −ln of the mass that wraps round
_RATIO = 3.0
_LEAST_THETA = 1e-300
_MISMATCH = 2e-10


class PathLaw(NamedTuple):
    """The share that takes an exit, and the law of k given that exit. Each window has a row."""

    share: float
    head: np.ndarray  # P(k < x) for x = 0 to HEAD
    lows: np.ndarray
    highs: np.ndarray
    terms: np.ndarray

    def below(self, windows: np.ndarray, x: np.ndarray) -> np.ndarray:
        """P(k < x), with a window for each row of x."""
        return summed_terms(self.terms, windows, x)[0]


def path_law(passage: Passage) -> PathLaw | None:
    """The law of a passage, or None if a negligible share of the walkers takes its exit."""
    (origin,) = passage.log_transform(np.array([1j * _LEAST_THETA]))
    log_share = 0.0 if passage.open_end and passage.odds[-1] <= 1 else origin.real
    if log_share < math.log(NEGLIGIBLE) - 10:
        return None
    theta, logs, means = _tilted_means(passage, -origin.imag)
    logs -= log_share
    edges = np.maximum(np.floor(means + APEX_POWER / theta), HEAD)
    head = np.zeros(HEAD + 1)
    if np.min(logs + HEAD * theta) > math.log(NEGLIGIBLE):  # Chernoff's bound on P(k < HEAD)
        head[1:] = np.cumsum(_first_masses(passage, log_share))
    # A window is empty if it lies before the law, or in the gap before trapped walkers come out.
    reached = np.minimum.accumulate((logs + edges * theta)[::-1])[::-1] > math.log(NEGLIGIBLE)
    held = (edges[1:] > edges[:-1]) & reached[1:] & (means[1:] * theta[:-1] > NEGLIGIBLE / 100)
    spreads = np.sqrt(np.maximum(np.diff(means) * theta[:-1] / (_RATIO - 1), 0))
    terms, total = np.empty((0, 4, NODES)), head[-1]
    for i in np.flatnonzero(held):
        if total > 1 - NEGLIGIBLE:
            break
        row = _terms(passage, log_share, theta[i] / math.sqrt(_RATIO), spreads[i])
        ((low, high),) = summed_terms(row, np.zeros(1, int), edges[None, i : i + 2])[0]
        _check_join(total, low)
        terms, total = np.concatenate([terms, row]), high
    _check_join(total, 1.0)
    windows = np.flatnonzero(held)[: len(terms)]
    return PathLaw(math.exp(log_share), head, edges[:-1][windows], edges[1:][windows], terms)


def _check_join(one: float, other: float) -> None:
    """Two contours with no node in common give the law at each window's edge, and must agree."""
    if not abs(one - other) < _MISMATCH:
        raise ArithmeticError(f"the law of the walk's steps is {one} or {other} at one place")


def _tilted_means(passage: Passage, least_loss: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A falling series of θ, with ln Φ at each, and the mean of k under the weight exp(−θk).

    The mean is a derivative of ln Φ, taken by a small imaginary step. `least_loss` is the mean of k
    times the least θ. By Markov's bound, no mass lies beyond the window of the last θ.
    """
    least = _LEAST_THETA * max(NEGLIGIBLE / 100 / max(least_loss, _LEAST_THETA), 1e8)
    theta = 6 / _RATIO ** np.arange(math.log(6 / least, _RATIO))
    logs = passage.log_transform(theta * (1 + 1e-6j))
    return theta, logs.real.copy(), -logs.imag / (1e-6 * theta)


def _first_masses(passage: Passage, log_share: float) -> np.ndarray:
    theta = (_ALIASING + 2j * np.pi * np.arange(_CIRCLE // 2 + 1)) / _CIRCLE
    damped = np.fft.irfft(np.exp(passage.log_transform(theta) - log_share))[:HEAD]
    return damped * np.exp(theta[0].real * np.arange(HEAD))


def _terms(passage: Passage, log_share: float, apex: float, spread: float) -> np.ndarray:
    """The integrand has the period 2πi, so the contour ends at πi. It has died out by then."""
    (theta,), (weights,) = hyperbola(np.array([apex]), np.array([spread]))
    past = theta.imag > math.pi
    theta[past] = apex
    offsets = np.log(weights / np.expm1(theta)) + passage.log_transform(theta) - log_share
    return terms_of(np.where(past, -np.inf, offsets)[None], np.where(past, 0, theta)[None])
