"""The law of one tick's jump X, which keeps its relative accuracy far into its tail.

It is tabulated in w = ln(|X|^μ/DΔt), μ = 2α, from the moments
E exp(sw) = 2^(μs) Γ((1 + μs)/2) Γ(1 − s)/(√π Γ(1 − μs/2)).
"""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import loggamma

_STEP, _POINTS = 1 / 128, 2**15
_LOWEST, _HIGHEST = -50, 24  # outside, the leading power is exact to 1e-10
_NOISE = 1e-15


def _inverted(mu: float, tilt: float, w: np.ndarray) -> np.ndarray:
    """Invert the moments along Re s = `tilt`, into the density of w and the chance to exceed w.

    For a negative tilt the second row is that chance less 1.
    """
    spacing = 2 * math.pi / (_POINTS * _STEP)
    s = tilt + 1j * spacing * np.arange(int(32 / spacing))
    logs = loggamma((1 + mu * s) / 2) + loggamma(1 - s) - loggamma(1 - mu * s / 2)
    moments = np.exp(mu * s * math.log(2) + logs) / math.sqrt(math.pi)
    tilted = np.fft.irfft(np.conj([moments, moments / s]), _POINTS) / _STEP
    tilted[np.abs(tilted) < _NOISE] = 0
    return tilted[:, np.rint(w / _STEP).astype(int)] * np.exp(-tilt * w)


@lru_cache(maxsize=32)
def _tables(mu: float) -> tuple[np.ndarray, np.ndarray]:
    """Splines of the density and the tail of w. Both are multiplied by 1 + exp(w) to level them."""
    w = _STEP * np.arange(_LOWEST / _STEP, _HIGHEST / _STEP + 2)
    values = np.hstack([_inverted(mu, -0.2, w[w < 0]), _inverted(mu, 0.5, w[w >= 0])])
    values[1, w < 0] += 1
    density, tail = (CubicSpline(w / _STEP, row * (1 + np.exp(w))).c for row in values)
    return density, tail


class Jump:
    """The symmetric stable law of one tick's jump."""

    def __init__(self, alpha: float, duration: float) -> None:
        """`duration` is DΔt."""
        self.mu, self._log_duration = 2 * alpha, math.log(duration)
        self._density, self._tail = _tables(self.mu)
        self.size = math.exp(min(max(self._log_duration / self.mu, -600), 600))
        # The density is flat below this distance, which at small α is far less than the size.
        self.core = (
            0.3 * self.size * math.exp((math.lgamma(1 / self.mu) - math.lgamma(3 / self.mu)) / 2)
        )

    def _read(self, cubics: np.ndarray, distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        w = self.mu * np.log(np.maximum(distance, 1e-300)) - self._log_duration
        place = (np.clip(w, _LOWEST, _HIGHEST) - _LOWEST) / _STEP
        cell = place.astype(np.intp)
        place -= cell
        value = cubics[0].take(cell)
        for terms in cubics[1:]:
            value = value * place + terms.take(cell)
        return value / (1 + np.exp(np.minimum(w, 700))), w

    def density(self, distance: np.ndarray) -> np.ndarray:
        """The density of X at a positive distance."""
        value, w = self._read(self._density, distance)
        value[w < _LOWEST] *= np.exp((w[w < _LOWEST] - _LOWEST) / self.mu)
        return value * (self.mu / 2) / distance

    def beyond(self, x: np.ndarray) -> np.ndarray:
        """P(X > x)."""
        tail = np.where(np.isinf(x), 0.0, self._read(self._tail, np.abs(x))[0] / 2)
        return np.where(x > 0, tail, np.where(x < 0, 1 - tail, 0.5))

    def quantile(self, longer: np.ndarray) -> np.ndarray:
        """The length that |X| exceeds with the chance `longer`, by Newton's method from a grid."""
        log_grid = (np.linspace(_LOWEST, 40, 9001) + self._log_duration) / self.mu
        tail = np.minimum.accumulate(np.clip(2 * self.beyond(np.exp(log_grid)), 1e-300, 1))
        log_length = np.interp(-np.log(longer), -np.log(tail), log_grid)
        for _ in range(2):
            length = np.exp(log_length)
            slope = np.maximum(2 * length * self.density(length), 1e-300)
            step = (2 * self.beyond(length) - longer) / slope
            # A large step can only come from rounding, since the grid is fine.
            log_length += np.where(np.abs(step) < 1e-2 / self.mu, step, 0)
        return np.exp(log_length)
