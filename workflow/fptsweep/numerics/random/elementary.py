"""log, exp and sin without branches or library calls, so that loops over them vectorise.

Each is a Taylor polynomial on a reduced range, good to three units in the last place.
"""

import math

from fptsweep.numerics.jit import inline
from fptsweep.numerics.random.intrinsics import as_bits, as_float, multiply_add

_LN2_HIGH = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)  # its product with k is exact
_LN2_LOW = -4.2009150726810846e-11  # ln 2 − _LN2_HIGH
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = 0x4338000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD

_ATANH = tuple(2 / (2 * n + 1) for n in range(1, 11))
_EXP = tuple(1 / math.factorial(n) for n in range(2, 14))
_SIN = tuple((-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(1, 11))


@inline
def _polynomial(x: float, terms: tuple[float, ...]) -> float:
    """Horner's rule on the even and the odd terms side by side, which halves its latency."""
    square, even, odd = x * x, terms[-2], terms[-1]
    for n in range(len(terms) - 4, -1, -2):
        even, odd = multiply_add(even, square, terms[n]), multiply_add(odd, square, terms[n + 1])
    return multiply_add(odd, x, even)


@inline
def log(x: float) -> float:
    """For normal positive x = 2^k m with m in [√½, √2): k ln 2 + 2 atanh((m − 1)/(m + 1))."""
    bits = as_bits(x)
    power = (bits - _ROOT_HALF_BITS) >> 52
    excess = as_float(bits - (power << 52)) - 1
    k = as_float(power + _ROUNDER_BITS) - _ROUNDER
    s = excess / (2 + excess)
    small = multiply_add(s, multiply_add(s * s, _polynomial(s * s, _ATANH), -excess), k * _LN2_LOW)
    return multiply_add(k, _LN2_HIGH, excess + small)


@inline
def exp(x: float) -> float:
    """2^k exp(r) with |r| ≤ ln(2)/2. x is held within ±708, so the result is never 0 or ∞."""
    x = x if x < 708.0 else 708.0
    x = x if x > -708.0 else -708.0
    shifted = multiply_add(x, 1 / math.log(2), _ROUNDER)
    k = shifted - _ROUNDER
    r = multiply_add(k, -_LN2_LOW, multiply_add(k, -_LN2_HIGH, x))
    value = 1 + multiply_add(r * r, _polynomial(r, _EXP), r)
    return as_float(as_bits(value) + (as_bits(shifted) << 52))


@inline
def sin_pi(x: float) -> float:
    """sin(πx) for x in [0, 1]."""
    x = x if x < 1 - x else 1 - x
    return multiply_add(x, math.pi, x * x * x * _polynomial(x * x, _SIN))
