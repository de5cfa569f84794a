"""A stepped flight's survival over its first ticks, from Spitzer's identity.

With M(n) the greatest descent in n ticks, Σ zⁿ E exp(−s M(n)) = exp(Σ z^k a(k, s)/k), where
a(k, s) = E exp(−s max(X(k), 0)). The series is summed by FFT, and the transform in s is inverted
by Abate and Whitt's Euler method. The absolute error is about 1e-8, which is enough to fit data.
"""

import math
from functools import cache

import numpy as np
from scipy.special import comb, loggamma

TICKS = 512
_ZETA_STEP = 0.04
_ZETA = 0.25 + 1j * _ZETA_STEP * np.arange(-500, 501)
_DAMPING = 18.4
EULER_NODES = _DAMPING / 2 + 1j * math.pi * np.arange(27)  # s times the depth
_EULER = np.concatenate([[0.5], np.ones(15), np.cumsum(comb(11, np.arange(11)))[::-1] / 2**11])
# f(1) = Re Σ weights g(nodes), if g(s)/s is the transform of f
EULER_WEIGHTS = math.exp(_DAMPING / 2) * (-1.0) ** np.arange(len(_EULER)) * _EULER / EULER_NODES
_RADIUS = 1e-12 ** (np.arange(TICKS + 1) / (4 * TICKS))


@cache
def _powers_of_ticks() -> np.ndarray:
    return np.exp(-np.outer(_ZETA, np.log(np.arange(1, TICKS + 1))))


def stepped_flight_survival(alpha: float, scale: float) -> np.ndarray:
    """S after 0 to TICKS ticks, for the time scale x0^(2α)/D given in ticks."""
    mu = 2 * alpha
    # E exp(−w|X|) = (1/2πi) ∫ Γ(ζ) w^(−μζ)/cos(πμζ/2) dζ
    logs = loggamma(_ZETA) + _ZETA * (math.log(scale) - mu * np.log(EULER_NODES)[:, None])
    terms = np.exp(logs) / np.cos(math.pi * mu * _ZETA / 2)
    a = 0.5 + terms @ _powers_of_ticks() * (_ZETA_STEP / (4 * math.pi))
    series = np.pad(a / np.arange(1, TICKS + 1), ((0, 0), (1, 0))) * _RADIUS
    transforms = np.fft.ifft(np.exp(np.fft.fft(series, 4 * TICKS)))[:, : TICKS + 1] / _RADIUS
    survival = (EULER_WEIGHTS @ transforms).real
    return np.minimum.accumulate(np.clip(survival, 1e-300, 1))
