"""Stable variates from uniforms, in forms that vectorise."""

from fptsweep.jit import inline
from fptsweep.sampling.elementary import exp, log, sin_pi

_TINY = 1e-200  # keeps 0 · ln 0 at 0 where α = 1


@inline
def clock_time(alpha: float, tau: float, u: float, v: float) -> float:
    """(τ/Σ)^α with Σ positive stable, by Kanter's formula for Σ^(−α)."""
    spread = log(-log(v) / (sin_pi((1 - alpha) * u) + _TINY))
    return sin_pi(u) * exp(alpha * log(tau / sin_pi(alpha * u)) + (1 - alpha) * spread)


@inline
def jump_size(alpha: float, duration: float, u: float, v: float) -> float:
    """|X(duration)| for the symmetric stable process of order 2α (Chambers, Mallows and Stuck).

    The angle is πu/2, and each cosine is written as the sine of what is left to π/2.
    """
    tilted = sin_pi(0.5 - abs(alpha - 0.5) * u) / -log(v)
    power = log(duration / sin_pi(0.5 - 0.5 * u)) + (1 - 2 * alpha) * log(tilted)
    return sin_pi(alpha * u) * exp(power * (0.5 / alpha))
