"""A flight's first arrival at a point, exactly: T = (x0²/(4EΣ′))^α/(DB).

E is exponential, B is Beta(1 − 1/2α, 1/2α), and Σ′ is the positive stable law tilted by Σ^(−1/2).
"""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.philox import next_uniforms, open_stream
from fptsweep.sampling.far_tail.continuum import _log_clock
from fptsweep.sampling.samples import LEFT, Sampler, Samples


@helper
def _log_beta(a: float, stream: np.ndarray) -> float:
    """ln Beta(a, 1 − a) by Jöhnk's method. Near a = 0 the variate itself would underflow."""
    while True:
        u, v = next_uniforms(stream)
        log_x = log(u) / a
        total = exp(log_x) + exp(log(v) / (1 - a))
        if total <= 1:
            return log_x - log(total)


@kernel("void(u8, i8[::1], f8, f8, f8[::1])")
def arrival_times(
    key: uint64, particles: np.ndarray, alpha: float, scale: float, time: np.ndarray
) -> None:
    """Draw the times. One that would overflow comes out as 3e307, which is past any t_max."""
    stream = np.empty(3, np.uint64)
    log_unit = log(scale) - alpha * math.log(4)
    log_peak = -alpha * log(alpha) - (1 - alpha) * log(max(1 - alpha, 1e-300))
    for i in range(len(time)):
        open_stream(stream, key, particles[i], 0)
        log_wait = log(-log(next_uniforms(stream)[0]))
        log_time = log_unit - alpha * log_wait - _log_beta(1 - 0.5 / alpha, stream)
        time[i] = exp(log_time + _log_clock(alpha, 0.5 / alpha, log_peak, stream))


def arriving_flight(point: Point) -> Sampler:
    model = point.model

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles))
        arrival_times(key, particles, model.alpha, model.time_scale, drawn.time)
        drawn.wall[:] = LEFT
        return drawn

    return sample
