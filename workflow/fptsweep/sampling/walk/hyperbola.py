"""Probabilities from a generating function, by the trapezoid rule on a hyperbola.

The hyperbola crosses the real axis near the integrand's saddle, and opens to the left at 5π/8. The
laws here are sums of mixtures of geometric variates. For those the integrand stays below its value
at the saddle at all angles from π/2 to 3π/4, so the rule's error falls as exp(−π²/4h).
"""

import math

import numpy as np

from fptsweep.numerics.jit import kernel
from fptsweep.numerics.random.elementary import exp, sin_pi

NODES = 72
# A hyperbola's apex is the saddle of the integrand divided by w to this power, so it stays clear of 0.
APEX_POWER = 2.0
_STEP, _TILT = 0.07, math.pi / 8
_NEGLIGIBLE = -200.0  # a floor on the exponents, which keeps every product a normal float


def hyperbola(apex: np.ndarray, spread: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes w of the upper half, and weights such that ∫ f dw/2πi = Re Σ weight f(w).

    Both have a row for each apex. `spread` is the standard deviation of the law tilted to the
    apex, times the apex.
    """
    t = _STEP * np.arange(NODES)
    path = math.sin(_TILT) * (1 - np.cosh(t)) + 1j * math.cos(_TILT) * np.sinh(t)
    speed = (math.cos(_TILT) * np.cosh(t) + 1j * math.sin(_TILT) * np.sinh(t)) * _STEP / math.pi
    speed[0] /= 2
    scale = (apex * 3 / np.maximum(spread, 1.5))[:, None]
    return apex[:, None] + scale * path, scale * speed


def log1p(z: np.ndarray) -> np.ndarray:
    """ln(1 + z). NumPy's own complex log1p loses the digits of a small z."""
    x, y = z.real, z.imag
    return np.log1p(x * (2 + x) + y * y) / 2 + 1j * np.arctan2(y, 1 + x)


def terms_of(offsets: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Rows of terms exp(offset + x rate), laid out for `summed_terms`."""
    return np.stack([offsets.real, offsets.imag / math.pi, rates.real, rates.imag / math.pi], 1)


@kernel("void(f8[:, :, ::1], i8[::1], f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def _sum_terms(
    terms: np.ndarray, rows: np.ndarray, x: np.ndarray, values: np.ndarray, slopes: np.ndarray
) -> None:
    count = terms.shape[2]
    real, imaginary = np.empty(count), np.empty(count)
    for i in range(len(rows)):
        row = terms[rows[i]]
        size, turn, growth, spin = row[0], row[1], row[2], row[3]
        for point in range(x.shape[1]):
            at = x[i, point]
            for j in range(count):
                real[j] = exp(max(size[j] + at * growth[j], _NEGLIGIBLE))
            for j in range(count):
                angle = turn[j] + at * spin[j]
                angle -= 2 * np.rint(angle / 2)
                imaginary[j] = real[j] * math.copysign(sin_pi(abs(angle)), angle)
                real[j] *= sin_pi(0.5 - abs(angle))
            value = slope = 0.0
            for j in range(count):
                value += real[j]
                slope += real[j] * growth[j] - imaginary[j] * spin[j] * math.pi
            values[i, point], slopes[i, point] = value, slope


def summed_terms(
    terms: np.ndarray, rows: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Re Σ exp(offset + x rate) and its slope in x. Row i of x uses the terms' row `rows[i]`."""
    values, slopes = np.empty((2, *x.shape))
    _sum_terms(terms, rows, np.ascontiguousarray(x), values, slopes)
    return values, slopes
