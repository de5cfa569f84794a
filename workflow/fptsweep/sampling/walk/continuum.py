"""The walk's continuum limit, exactly: T = (τ/Σ)^α/D, with τ the plain diffusion's time."""

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.diffusion.quantiles import exit_quantiles
from fptsweep.numerics.jit import kernel
from fptsweep.numerics.random.elementary import log, sin_pi
from fptsweep.numerics.random.interleaving import interleaved
from fptsweep.numerics.random.philox import draw_uniforms
from fptsweep.numerics.random.stable_variates import BATCH, clock_times
from fptsweep.sampling.samples import ALIVE, LEFT, Sampler, Samples


@interleaved
def _brownian_times(i: int, x0: float, tau: np.ndarray, v: np.ndarray) -> None:
    sine = sin_pi(v[i] / 2)
    tau[i] = x0 * x0 / (-4 * log(tau[i]) * sine * sine)


@kernel("void(u8, i8[::1], i8, f8[::1], f8[::1])")
def fill_uniforms(
    key: uint64, particles: np.ndarray, draw: int, u: np.ndarray, v: np.ndarray
) -> None:
    """Two uniform variates for each particle, from its draw of this number."""
    draw_uniforms(len(u), key, particles, draw, u, v)


@kernel("void(u8, i8[::1], f8, f8[::1])")
def half_line_times(key: uint64, particles: np.ndarray, x0: float, tau: np.ndarray) -> None:
    """The diffusion's time τ = x0²/2Z², with the normal Z from Z² = −2 ln u sin²(πv/2)."""
    v = np.empty(BATCH)
    for begin in range(0, len(tau), BATCH):
        part = tau[begin : begin + BATCH]
        draw_uniforms(len(part), key, particles[begin:], 0, part, v)
        _brownian_times(len(part), x0, part, v)


@kernel("void(u8, i8[::1], f8, f8, f8[::1])")
def run_on_clock(
    key: uint64, particles: np.ndarray, alpha: float, speed: float, time: np.ndarray
) -> None:
    """Replace each diffusion time τ in `time` by the walk's time T. `speed` is D."""
    u, v = np.empty(BATCH), np.empty(BATCH)
    for begin in range(0, len(time), BATCH):
        part = time[begin : begin + BATCH]
        draw_uniforms(len(part), key, particles[begin:], 1, u, v)
        clock_times(alpha, part, u, v, len(part))
        for i in range(len(part)):
            part[i] *= 1 / speed


def continuum_walk(point: Point) -> Sampler:
    """τ has a closed form on the free half-line, and elsewhere comes from a table of quantiles."""
    model = point.model
    exits = None if model.free_half_line else exit_quantiles(model)

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles))
        if exits is None:
            half_line_times(key, particles, model.x0, drawn.time)
            drawn.wall[:] = LEFT
        else:
            choice, u = np.empty((2, len(particles)))
            fill_uniforms(key, particles, 0, choice, u)
            drawn.wall[:], drawn.time[:] = ALIVE, 1.0
            for wall, (low, high, quantiles) in exits.items():
                chosen = np.flatnonzero((low <= choice) & (choice < high))
                drawn.wall[chosen], drawn.time[chosen] = wall, quantiles(u[chosen])
        run_on_clock(key, particles, model.alpha, model.diffusivity, drawn.time)
        return drawn

    return sample
