"""The Lévy flight on the half-line.

The continuum law is from M. Kwaśnicki, "Spectral analysis of subordinate Brownian motions on the
half-line" (arXiv:1006.0524): S(t) = (2√α/π) ∫ F(k x0) exp(−Dtk^μ) dk/k with μ = 2α and
F(y) = sin(y + θ) − ∫ g(s) exp(−ys) ds. Here it is summed as a Mellin–Barnes integral,
S = (1/2πi) ∫ M(w) τ^(−w) dw with τ = Dt/x0^μ, whose cost does not grow with the range of t.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gamma, poch

from fptsweep.model import Model
from fptsweep.theory.flight.arrival import ArrivalLaw
from fptsweep.theory.flight.stepped.half_line import FreeSteppedLaw
from fptsweep.theory.law import Law, MellinLaw
from fptsweep.theory.walk.spectral import walk_law

_STEP = 0.2  # in ln s
_BLOCK = 32  # about the square root of the number of nodes
_LATE, _EARLY = 0.25, -0.5  # Re w, on either side of the pole at 0 that gives S(0) = 1
_EARLIEST, _LATEST = 1e-12, 1e22  # beyond these τ the limiting forms are closer than the sum


def _log_size(x: np.ndarray) -> np.ndarray:
    """ln |e^x − 1|."""
    return np.maximum(x, 0) + np.log(-np.expm1(-np.abs(x)))


def _log_g(alpha: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """v = ln s and ln g(s), on `count` points from v = −40."""
    mu, reach = 2 * alpha, 220
    wide = _STEP * (np.arange(-reach, count + reach) + 0.5) - 40  # never 0
    blur = _STEP / (2 * math.pi * np.cosh(_STEP * np.arange(-reach, reach + 1)))
    inner = np.convolve(_log_size(mu * wide) - _log_size(2 * wide), blur, mode="valid")
    v = wide[reach:-reach]
    small = np.exp(-mu * np.abs(v))
    bump = -mu * np.abs(v) - np.log(
        (1 - small) ** 2 + 4 * small * math.sin(math.pi * alpha / 2) ** 2
    )
    return v, math.log(math.sqrt(2 * mu) * math.sin(math.pi * alpha) / (2 * math.pi)) + bump + inner


@lru_cache(maxsize=256)
def _mellin(alpha: float, real: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes w up the line Re w = `real`, and weights with (1/2πi) ∫ M h dw = Re Σ weights h(w)."""
    mu = 2 * alpha
    count = 2 ** math.ceil(math.log2(2 * math.pi / (_STEP * mu * 0.025)))
    step = 2 * math.pi / (count * _STEP * mu)
    w = real + 1j * step * np.arange(math.ceil(27 / step))
    z = -mu * w
    v, log_g = _log_g(alpha, count)
    moments = np.fft.ifft(np.exp(log_g + (1 + mu * real) * v)) * count * _STEP  # ∫ g s^(−z) ds
    moments = moments[np.arange(len(w)) % count] * np.exp(1j * mu * w.imag * v[0])
    transform = gamma(z) * (np.sin((2 - mu) * math.pi / 8 + math.pi * z / 2) - moments)
    weights = 2 * math.sqrt(alpha) / math.pi**2 * step * transform * gamma(w)
    weights[0] /= 2
    return w, weights


def _power_sum(log_tau: np.ndarray, w: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Re Σ weights τ^(−w). The nodes are evenly spaced, so all blocks of them share their ratios."""
    blocks = np.pad(weights, (0, -len(w) % _BLOCK)).reshape(-1, _BLOCK)
    firsts, ratios = (np.exp(-np.outer(log_tau, x)) for x in (w[::_BLOCK], w[:_BLOCK] - w[0]))
    return np.einsum("tb,tb->t", firsts, np.einsum("tn,bn->tb", ratios, blocks)).real


class FlightLaw(MellinLaw):
    """The continuum flight with α < 1."""

    def _sum(self, tau: np.ndarray, order: int) -> np.ndarray:
        """S for order 0, −τS′ for order 1, and (1/τ) ∫ S dτ for order −1."""
        values = np.empty(len(tau))
        for real, part in ((_LATE, tau >= 1), (_EARLY, tau < 1)):
            w, weights = _mellin(self.model.alpha, real)
            weights = weights * {0: 1, 1: w, -1: 1 / (1 - w)}[order]
            chunks = np.array_split(np.log(tau[part]), 1 + part.sum() // 2000)
            sums = [_power_sum(chunk, w, weights) for chunk in chunks]
            values[part] = np.concatenate(sums) + (real < 0 and order < 1)
        return values

    def _curve(self, t: np.ndarray, order: int) -> np.ndarray:
        tau = t / self.model.time_scale
        inside = np.clip(tau, _EARLIEST, _LATEST)
        values = self._sum(inside, order)
        amplitude = 1 / (math.gamma(1 + self.model.alpha) * math.sqrt(math.pi))
        late, early = tau > _LATEST, tau < _EARLIEST
        values[late] = amplitude * 0.5**order / np.sqrt(tau[late])
        alpha = self.model.alpha
        jumps = math.gamma(2 * alpha) * math.sin(math.pi * alpha) / math.pi * tau[early]
        values[early] = {0: 1 - jumps, 1: jumps, -1: 1 - jumps / 2}[order]
        return np.clip(values, 0, 1)


class SparreAndersenLaw(Law):
    """A stepped flight from the wall survives n ticks with probability C(2n, n)/4ⁿ."""

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.stack([poch(t + 1, -0.5) / math.sqrt(math.pi), np.zeros(len(t))])

    def density(self, t: np.ndarray) -> np.ndarray:
        return self.survival(t) / ((2 * t - 1) * self.model.dt)

    def capped_mean(self, cap: float) -> float:
        return 2 * cap * float(self.survival(np.array([cap]))[0]) * self.model.dt


def flight_law(model: Model) -> Law:
    if model.dt:
        return FreeSteppedLaw(model) if model.x0 else SparreAndersenLaw(model)
    return FlightLaw(model) if model.alpha < 1 else walk_law(model)  # both are Brownian at α = 1


def arrival_law(model: Model) -> Law:
    return ArrivalLaw(model) if model.alpha < 1 else walk_law(model)  # Brownian paths do not leap
