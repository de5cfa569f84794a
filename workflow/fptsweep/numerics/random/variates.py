"""Random variates, drawn one at a time. Counts are floats, because they can be far past 2^63."""

import math

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import helper, inline
from fptsweep.numerics.random.elementary import log, sin_pi
from fptsweep.numerics.random.intrinsics import count_ones
from fptsweep.numerics.random.philox import next_uniforms, next_words

COUNTED_STEPS = 512  # up to here a displacement is a count of random bits
SUMMED_SITES = 64  # from this site on, the steps to the wall are drawn by rejection
_HALF_LOG_2PI = math.log(2 * math.pi) / 2


@inline
def normal(stream: np.ndarray) -> float:
    """A standard normal variate, by Box and Muller's method."""
    u, v = next_uniforms(stream)
    return math.sqrt(-2 * log(u)) * math.copysign(sin_pi(abs(2 * v - 1)), v - 0.5)


@helper
def _stirling_error(n: float) -> float:
    """ln n! − ln(√(2πn) (n/e)^n)."""
    if n < 30:
        return math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - _HALF_LOG_2PI
    square = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - square / 1680) * square) * square) / n


@helper
def log_walk_probability(steps: float, shift: float) -> float:
    """ln P(a fair walk has moved by `shift` after `steps`), with no large terms to cancel."""
    if abs(shift) >= steps:
        return -steps * math.log(2) if abs(shift) == steps else -math.inf
    speed = shift / steps
    log_one_less_square = math.log1p(-speed * speed)
    gauss = math.log(2 / (math.pi * steps)) / 2 - shift * math.atanh(speed)
    errors = _stirling_error((steps + shift) / 2) + _stirling_error((steps - shift) / 2)
    return gauss - (steps + 1) / 2 * log_one_less_square + _stirling_error(steps) - errors


@inline
def _nearest_with_parity(value: float, of: float) -> float:
    odd = of - 2 * np.floor(of / 2)
    return 2 * np.rint((value - odd) / 2) + odd


@helper
def displacement_proposal(steps: float, z: float) -> tuple[float, float]:
    """Propose a displacement from the normal variate z, and give ln of its chance to be accepted.

    The proposal is a normal law that is slightly too wide, rounded to the lattice.
    """
    slack = 1 / math.sqrt(steps)
    variance = steps * (1 + slack)
    shift = _nearest_with_parity(z * math.sqrt(variance), steps)
    proposal = math.log(2 / (math.pi * variance)) / 2 - z * z / 2
    return shift, log_walk_probability(steps, shift) - proposal - 1.2 * slack


@helper
def displacement(steps: float, stream: np.ndarray) -> float:
    """How far a fair walk moves in so many steps, which is 2 Binomial(steps, ½) − steps."""
    if steps <= COUNTED_STEPS:
        ups, left = 0, int(steps)
        while left > 0:
            for word in next_words(stream):
                if left > 0:
                    ups += count_ones(word >> uint64(max(64 - left, 0)))
                left -= 64
        return 2 * ups - steps
    while True:
        shift, log_chance = displacement_proposal(steps, normal(stream))
        if log(next_uniforms(stream)[0]) < log_chance:
            return shift


@helper
def hitting_proposal(site: float, z: float) -> tuple[float, float]:
    """Propose a number of steps n* from the normal z, and give ln of its chance to be accepted.

    From site j the proposal is Brownian motion's time j²/z², rounded. The exact law is
    P(n* = n) = (j/n) P(the walk has moved by j after n steps).
    """
    time = min((site / z) ** 2, 1e300)
    steps = _nearest_with_parity(time, site)
    if steps < site:
        return steps, -math.inf
    proposal = math.log(2 / (math.pi * time)) / 2 - z * z / 2
    log_ratio = math.log(time / steps) + log_walk_probability(steps, site) - proposal
    return steps, log_ratio - 40 / (site * site)


@helper
def hitting_steps(site: float, stream: np.ndarray) -> float:
    """The steps that a fair walk needs from `site` to 0, for sites from SUMMED_SITES on."""
    while True:
        steps, log_chance = hitting_proposal(site, normal(stream))
        if log(next_uniforms(stream)[0]) < log_chance:
            return steps


@helper
def gamma(shape: float, stream: np.ndarray) -> float:
    """A gamma variate of shape ≥ 1, by Marsaglia and Tsang's method with no cancelling terms."""
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        z = normal(stream)
        w = c * z
        if w > -1:
            u = next_uniforms(stream)[0]
            if u < 1 - 0.0331 * z**4 or log(u) < 3 * d * (math.log1p(w) - w + w * w / 2 - w**3 / 3):
                return d * (1 + w) ** 3


@helper
def poisson(mean: float, stream: np.ndarray) -> float:
    """A Poisson variate, by inversion or by Hörmann's transformed rejection (PTRS)."""
    if mean < 10:
        u, term, count = next_uniforms(stream)[0], math.exp(-mean), 0.0
        while u > term > 0:
            u, count = u - term, count + 1
            term *= mean / count
        return count
    if mean > 1e16:  # the skewness moves a count by about 1, which a float no longer resolves
        return np.rint(mean + math.sqrt(mean) * normal(stream))
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = next_uniforms(stream)
        to_edge = 0.5 - abs(u - 0.5)
        count = np.floor((2 * a / to_edge + b) * (u - 0.5) + mean + 0.43)
        if to_edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        if count < 0 or (to_edge < 0.013 and v > to_edge):
            continue
        log_mass = -mean
        if count > 0:
            deviance = count * math.log1p((count - mean) / mean) - (count - mean)
            log_mass = -deviance - _stirling_error(count) - math.log(count) / 2 - _HALF_LOG_2PI
        if math.log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (to_edge * to_edge) + b)) <= log_mass:
            return count


@helper
def failures(successes: float, odds: float, stream: np.ndarray) -> float:
    """The failures before so many successes, a negative binomial. `odds` are those of failing."""
    if successes > 6:
        return poisson(gamma(successes, stream) * odds, stream)
    scale, total = -1 / math.log1p(1 / odds), 0.0
    for done in range(0, int(successes), 2):
        u, v = next_uniforms(stream)
        total += np.floor(log(u) * scale) + (
            np.floor(log(v) * scale) if done + 1 < successes else 0
        )
    return total
