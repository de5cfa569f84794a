"""The continuum walk given that it outlives its entry t0, exactly.

On the half-line T = R x^(−2α), with x = |Z|/√2 from the path and R = (x0²/4Σ)^α/D from the clock.
So T > t0 means x < y = (R/t0)^(1/2α). That has the chance erf(y) ≤ q^k, with q = 2y/√π and any k in
[0, 1]. The clock is drawn tilted by q^k, and rejection removes the tilt again.
"""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.elementary import exp, log, sin_pi
from fptsweep.numerics.random.philox import next_uniforms, open_stream
from fptsweep.numerics.random.variates import gamma, normal
from fptsweep.sampling.far_tail.entries import best_tilts, ladder, rungs_of
from fptsweep.sampling.samples import LEFT, Sampler, Samples

_LOG_SLOPE = math.log(2 / math.sqrt(math.pi))  # of erf at 0


@helper
def _log_clock(alpha: float, power: float, log_peak: float, stream: np.ndarray) -> float:
    """ln Σ^(−α), its law tilted by Σ^(−α power).

    In Kanter's Σ^(−α) = E^(1−α) B(U), the tilt makes E a gamma variate and weights U by B^power.
    ln B(U) is `log_peak` at 0, and falls by at least α(1 − α)U²/2.
    """
    if alpha == 1:
        return 0.0
    while True:
        u, v = next_uniforms(stream)
        log_v = log(v)
        if log_v > -power * alpha * (1 - alpha) * (math.pi * u) ** 2 / 2:
            continue
        rest = sin_pi((1 - alpha) * u)
        log_b = log(sin_pi(u) / rest) + alpha * log(rest / sin_pi(alpha * u))
        if log_v < power * (log_b - log_peak):
            return log_b + (1 - alpha) * log(gamma(1 + (1 - alpha) * power, stream))


@helper
def _log_path(log_y: float, tilt: float, stream: np.ndarray) -> float:
    """ln x given x < y, with the chance erf(y)/q^tilt. Otherwise ∞."""
    log_q = log_y + _LOG_SLOPE
    u, v = next_uniforms(stream)
    if log_q < 0:  # x is nearly uniform below y
        log_x = log_y + log(u)
        return log_x if log(v) < (1 - tilt) * log_q - exp(2 * log_x) else math.inf
    if log(v) > -tilt * log_q:
        return math.inf
    log_x = log(abs(normal(stream)) * math.sqrt(0.5))
    return log_x if log_x < log_y else math.inf


@kernel("void(u8, i8[::1], f8, f8, f8[::1], f8[::1], f8[::1])")
def times_beyond(
    key: uint64,
    particles: np.ndarray,
    alpha: float,
    time_scale: float,
    entry: np.ndarray,
    tilt: np.ndarray,
    time: np.ndarray,
) -> None:
    """T given T > entry. An entry of 0 needs a tilt of 0."""
    stream = np.empty(3, np.uint64)
    log_unit = log(time_scale) - alpha * math.log(4)
    log_peak = -alpha * log(alpha) - (1 - alpha) * log(max(1 - alpha, 1e-300))
    for i in range(len(time)):
        open_stream(stream, key, particles[i], 0)
        log_entry, log_x = log(max(entry[i], 1e-300)), math.inf
        while log_x == math.inf:
            log_r = log_unit + _log_clock(alpha, tilt[i] * (0.5 / alpha), log_peak, stream)
            log_x = _log_path((log_r - log_entry) * (0.5 / alpha), tilt[i], stream)
        time[i] = max(exp(log_r - 2 * alpha * log_x), entry[i] * (1 + 2.0**-52))


def continuum_tail(point: Point) -> Sampler:
    model, entries = point.model, ladder(point)
    tilts = best_tilts(model, entries)[0]

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        rungs, time = rungs_of(particles), np.empty(len(particles))
        entry = entries[rungs]
        times_beyond(key, particles, model.alpha, model.time_scale, entry, tilts[rungs], time)
        return Samples(time, np.full(len(time), LEFT, np.int8), {"entry": entry})

    return sample
