"""A block of consecutive ticks of several particles, which the walk and the flight both fill."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import inline, kernel
from fptsweep.numerics.random.philox import next_uniforms
from fptsweep.numerics.random.variates import gamma

# What a tick holds. A reset at a random time replaces the move, and a periodic one follows it.
MOVE, RESET, MOVE_THEN_RESET, DEATH = range(4)
_DRAWS_IN_TICK = 2**24


@inline
def open_tick(stream: np.ndarray, key: uint64, particle: int, tick: int) -> None:
    """Point the stream at the random numbers that belong to one tick of one particle."""
    stream[0], stream[1], stream[2] = key, particle, tick * _DRAWS_IN_TICK


@kernel("void(u8, i8[::1], i8[::1], f8, f8[::1])")
def fill_variates(
    key: uint64, particles: np.ndarray, ticks: np.ndarray, shape: float, out: np.ndarray
) -> None:
    """Fill `out` with gamma variates of a shape above 0, one for each particle and its tick."""
    stream = np.empty(3, np.uint64)
    for i in range(len(out)):
        open_tick(stream, key, particles[i], ticks[i])
        out[i] = gamma(shape + 1, stream) * next_uniforms(stream)[0] ** (1 / shape)


def gamma_variates(key: int, particles: np.ndarray, ticks: np.ndarray, shape: float) -> np.ndarray:
    """One variate for each particle and its tick. None underflows to 0, unless the shape is 0."""
    out = np.zeros(len(particles))
    if shape:
        fill_variates(uint64(key), particles, ticks, shape, out)
        np.maximum(out, 1e-300, out=out)
    return out


@dataclass(frozen=True)
class TickBlock:
    """The arrays with two axes have a row for each particle, and a column for each tick."""

    particles: np.ndarray
    first_tick: int
    events: np.ndarray  # MOVE, RESET, MOVE_THEN_RESET or DEATH
    places: np.ndarray  # of each particle before the block, and afterwards at its end
    path: np.ndarray  # to be filled with the place after each tick
    lengths: np.ndarray  # to be filled with the number of ticks that each particle has lasted
    absorbed: np.ndarray  # to be set for the particles whose last tick absorbed them

    @property
    def arguments(self) -> tuple:
        """The fields, in the order of BLOCK_SIGNATURE."""
        return tuple(vars(self).values())


BLOCK_SIGNATURE = "i8[::1], i8, i1[:, ::1], f8[::1], f8[:, ::1], i8[::1], b1[::1]"


def each_tick(particles: np.ndarray, first_tick: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The particle and the tick of every cell of a block, row by row."""
    return np.repeat(particles, count), np.tile(first_tick + np.arange(count), len(particles))


@dataclass(frozen=True)
class Motion:
    """How one process moves. Its places are in units of `spacing`, which is 1 off the lattice."""

    start: float
    spacing: float
    advance: Callable[[TickBlock], None]
