"""Stable variates from uniforms, a batch at a time.

Each formula is cut into short loops. One long loop vectorises too, but runs at half the speed,
since the processor cannot look far enough ahead to overlap its iterations.
"""

import numpy as np

from fptsweep.numerics.jit import helper
from fptsweep.numerics.random.elementary import exp, log, sin_pi
from fptsweep.numerics.random.interleaving import interleaved

BATCH = 512  # a few such arrays stay in the processor's fastest cache
_TINY = 1e-200  # keeps 0 · ln 0 at 0 where α = 1


@helper
def take_logs(values: np.ndarray, count: int) -> None:
    for i in range(count):
        values[i] = log(values[i])


@interleaved
def _kanter_ratios(i: int, alpha: float, tau: np.ndarray, u: np.ndarray, v: np.ndarray) -> None:
    v[i] = -log(v[i]) / (sin_pi((1 - alpha) * u[i]) + _TINY)
    tau[i] /= sin_pi(alpha * u[i])


@interleaved
def _kanter_logs(i: int, alpha: float, tau: np.ndarray, v: np.ndarray) -> None:
    tau[i] = alpha * log(tau[i]) + (1 - alpha) * log(v[i])


@interleaved
def _kanter_product(i: int, tau: np.ndarray, u: np.ndarray) -> None:
    tau[i] = exp(tau[i]) * sin_pi(u[i])


@helper
def clock_times(alpha: float, tau: np.ndarray, u: np.ndarray, v: np.ndarray, count: int) -> None:
    """Replace τ by (τ/Σ)^α with Σ positive stable. v is overwritten.

    By Kanter's formula that is sin(πu) (τ/sin(απu))^α (−ln v/sin((1 − α)πu))^(1−α).
    """
    _kanter_ratios(count, alpha, tau, u, v)
    _kanter_logs(count, alpha, tau, v)
    _kanter_product(count, tau, u)


@helper
def jump_sizes(alpha: float, span: np.ndarray, u: np.ndarray, v: np.ndarray, count: int) -> None:
    """Replace each span of time by |X(span)|, for the symmetric stable process of order 2α.

    This is Chambers, Mallows and Stuck's formula at the angle πu/2, with each cosine written as
    the sine of what is left to π/2. v is overwritten.
    """
    take_logs(v, count)
    for i in range(count):
        v[i] = sin_pi(0.5 - abs(alpha - 0.5) * u[i]) / -v[i]
    for i in range(count):
        span[i] /= sin_pi(0.5 - 0.5 * u[i])
    take_logs(v, count)
    take_logs(span, count)
    for i in range(count):
        span[i] = exp((span[i] + (1 - 2 * alpha) * v[i]) * (0.5 / alpha))
    for i in range(count):
        span[i] *= sin_pi(alpha * u[i])
