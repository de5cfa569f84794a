"""The paper's expressions for the half-line at D = 1, each summed as it stands."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import loggamma


def sine_integral_density(alpha: float, x0: float, t: float) -> float:
    """(2/π) ∫ k^(2α − 1) exp(−t k^2α) sin(k x0) dk."""

    def envelope(k: float) -> float:
        return k ** (2 * alpha - 1) * math.exp(-t * k ** (2 * alpha))

    head = quad(lambda k: envelope(k) * math.sin(k * x0), 0, 1, epsabs=1e-13)[0]
    return 2 / math.pi * (head + quad(envelope, 1, np.inf, weight="sin", wvar=x0, epsabs=1e-12)[0])


def fox_h_density(alpha: float, x0: float, t: float) -> float:
    """The H-function with upper pairs (½ − α, α), (1 − α, α) and lower pair (0, 1), by its
    Mellin–Barnes integral of Γ(s) Γ(½ + α − αs)/Γ(1 − α + αs)."""
    scale, step = (2 / x0) ** (2 * alpha), 0.05
    s = 1 + 1j * step * np.arange(-1200, 1201)
    logs = loggamma(s) + loggamma(0.5 + alpha - alpha * s) - loggamma(1 - alpha + alpha * s)
    h = np.exp(logs - s * math.log(scale * t)).sum().real * step / (2 * math.pi)
    return float(scale / math.sqrt(math.pi) * h)


def images_survival(alpha: float, x0: float, t: float) -> float:
    """A free stable law less its mirror image leaves P(|X(t)| < x0)."""
    from scipy.stats import levy_stable

    return float(2 * levy_stable.cdf(x0 / t ** (0.5 / alpha), 2 * alpha, 0) - 1)


def interval_series_density(
    alpha: float, x0: float, length: float, t: float, sign: int, terms: int
) -> float:
    k = (2 * np.arange(terms) + 1) * math.pi / length
    rates = k ** (2 * alpha)
    return float((4 / (k * length) * rates * np.exp(sign * rates * t) * np.sin(k * x0)).sum())
