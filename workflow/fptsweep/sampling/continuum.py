"""The walk's continuum limit, exactly: T = (τ/Σ)^α/D, with τ the plain diffusion's time."""

import numpy as np
from numpy import uint64

from fptsweep.diffusion.quantiles import exit_quantiles
from fptsweep.jit import kernel
from fptsweep.point import Point
from fptsweep.sampling.block import ALIVE, LEFT, Block, Sampler
from fptsweep.sampling.elementary import log, sin_pi
from fptsweep.sampling.philox import uniforms
from fptsweep.sampling.stable import clock_time

_BATCH = 512  # short loops over arrays that stay in the first cache run best


@kernel("void(u8, i8, i8, f8[::1], f8[::1])")
def fill_uniforms(key: uint64, first: int, draw: int, u: np.ndarray, v: np.ndarray) -> None:
    for i in range(len(u)):
        u[i], v[i] = uniforms(key, first + i, draw)


@kernel("void(u8, i8, f8, f8[::1])")
def half_line_times(key: uint64, first: int, x0: float, tau: np.ndarray) -> None:
    """τ = x0²/2Z², with Z² = 2E sin²(πv/2)."""
    for i in range(len(tau)):
        u, v = uniforms(key, first + i, 0)
        sine = sin_pi(v / 2)
        tau[i] = x0 * x0 / (-4 * log(u) * sine * sine)


@kernel("void(u8, i8, f8, f8, f8[::1])")
def run_on_clock(key: uint64, first: int, alpha: float, speed: float, time: np.ndarray) -> None:
    """Replace each τ in `time` by T."""
    u, v = np.empty(_BATCH), np.empty(_BATCH)
    for begin in range(0, len(time), _BATCH):
        part = time[begin : begin + _BATCH]
        for i in range(len(part)):
            u[i], v[i] = uniforms(key, first + begin + i, 1)
        for i in range(len(part)):
            part[i] = clock_time(alpha, part[i], u[i], v[i]) * (1 / speed)


def continuum_walk(point: Point) -> Sampler:
    model, key = point.model, uint64(point.key())
    exits = None if model.free_half_line else exit_quantiles(model)

    def sample(block: Block) -> None:
        if exits is None:
            half_line_times(key, block.first, model.x0, block.time)
            block.wall[:] = LEFT
        else:
            choice, u = np.empty((2, len(block.time)))
            fill_uniforms(key, block.first, 0, choice, u)
            block.wall[:], block.time[:] = ALIVE, 1.0
            for wall, (low, high, quantiles) in exits.items():
                chosen = np.flatnonzero((low <= choice) & (choice < high))
                block.wall[chosen], block.time[chosen] = wall, quantiles(u[chosen])
        run_on_clock(key, block.first, model.alpha, model.diffusivity, block.time)

    return sample
