"""The stepped flight on the half-line with no potential, at any tick.

With φ = exp(−DΔt k^(2α)), Spitzer's identity for the greatest descent M(n) in n ticks reads
Σ exp(−λn) E exp(−sM(n)) = exp(−I)/(1 − exp(−λ)), where
I = (1/π) ∫₀^∞ ln(1 + (1 − φ)/(exp(λ) − 1)) s dk/(s² + k²).
Euler's method inverts that in s, and a contour in λ for a whole window of ticks at once.
"""

import math
from functools import cache

import numpy as np
from scipy.special import expm1

from fptsweep.model import Model
from fptsweep.theory.flight.spitzer import EULER_NODES, EULER_WEIGHTS
from fptsweep.theory.law import Law

_FIRST_TICKS, _WINDOW = 16, 8
_PURE_POWER = 1e20  # after so many time scales S falls as 1/√t, to within rounding
_S = np.append(EULER_NODES, EULER_NODES.conj())
_WEIGHTS = np.append(EULER_WEIGHTS, EULER_WEIGHTS.conj()) / 2


@cache
def _rule() -> tuple[np.ndarray, np.ndarray]:
    """The nodes k of the integral I, and its weights for each s.

    The nodes crowd around k = |s|, where the integrand has its poles.
    """
    v = np.arange(-670, 620)
    bend = np.tanh(v / 200)
    k, step = np.exp(3.3 + 0.07 * v - 10 * bend), 0.07 - 0.05 * (1 - bend**2)
    return k, step / math.pi * _S[:, None] * k / (_S[:, None] ** 2 + k**2)


def _log1p(z: np.ndarray) -> np.ndarray:
    """ln(1 + z). It is several times as fast as SciPy's, and as accurate unless 1 + z is small."""
    x, y = z.real, z.imag
    return np.log1p(x * (2 + x) + y * y) / 2 + 1j * np.arctan2(y, 1 + x)


def _contour(window: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes λ and weights w, with a(n) = Re Σ w exp(λn) A(λ) if A = Σ a(n) exp(−λn).

    The contour is a circle in exp(−λ) for the first ticks, and a hyperbola for each later window.
    """
    if window == 0:
        points = 8 * _FIRST_TICKS
        nodes = (30 + 2j * math.pi * (np.arange(points // 2) + 0.5)) / points
        return nodes, np.full(len(nodes), 2 / points)
    step, size = 0.125, 4 / _FIRST_TICKS * float(_WINDOW) ** -window
    angles = 1j * step * (np.arange(43) + 0.5) - math.pi / 4
    return size * (1 + np.sin(angles)), size * step / math.pi * np.cos(angles)


class FreeSteppedLaw(Law):
    tolerance = 1e-7

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._scale = model.time_scale / model.dt
        self.early_error = 1e-9 if model.alpha == 1 else 0.0
        self._windows: dict[int, tuple[np.ndarray, dict[str, np.ndarray]]] = {}

    def _window(self, window: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A window's nodes, and its weights for S, a tick's probability and the running sum of S."""
        if window not in self._windows:
            nodes, weights = _contour(window)
            k, rule = _rule()
            lost = -np.expm1(-(k ** (2 * self.model.alpha)) / self._scale)
            exponent = rule @ _log1p(np.outer(lost, 1 / expm1(nodes)))
            stays = _WEIGHTS @ np.exp(-exponent)
            # The two forms differ by a constant, which adds nothing to any tick after 0. The
            # smaller one loses fewer digits.
            early = _FIRST_TICKS * float(_WINDOW) ** window < self._scale
            mass = -(_WEIGHTS @ expm1(-exponent)) if early else -stays
            survival = weights * stays / -expm1(-nodes)
            curves = {"survival": survival, "mass": weights * mass, "sum": survival / expm1(nodes)}
            self._windows[window] = nodes, curves
        return self._windows[window]

    def _curve(self, name: str, ticks: np.ndarray) -> np.ndarray:
        within = np.minimum(ticks, _PURE_POWER * max(self._scale, 1))
        windows = np.ceil(np.log(np.maximum(within / _FIRST_TICKS, 1)) / math.log(_WINDOW))
        values = np.empty(len(ticks))
        for window in np.unique(windows):
            nodes, curves = self._window(int(window))
            chosen = np.flatnonzero(windows == window)
            for part in np.array_split(chosen, 1 + len(chosen) // 10_000):
                values[part] = (np.exp(np.outer(within[part], nodes)) @ curves[name]).real
        power = {"survival": -0.5, "mass": -1.5, "sum": 0.5}[name]
        return np.maximum(values, 0) * (ticks / within) ** power

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.stack([np.minimum(self._curve("survival", t), 1), np.zeros(len(t))])

    def density(self, t: np.ndarray) -> np.ndarray:
        return self._curve("mass", t) / self.model.dt

    def capped_mean(self, cap: float) -> float:
        return float(self._curve("sum", np.array([cap]))[0]) * self.model.dt


def stepped_amplitude(model: Model) -> float:
    """A in S(t) → A/√t, for x0 > 0."""
    ticks = _PURE_POWER * max(model.time_scale / model.dt, 1)
    return float(FreeSteppedLaw(model).survival(np.array([ticks]))[0]) * math.sqrt(ticks * model.dt)
