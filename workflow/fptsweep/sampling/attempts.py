"""Samplers that cut a particle short: for good at its death, or for a new attempt at a reset."""

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import inline, kernel
from fptsweep.numerics.random.elementary import log
from fptsweep.numerics.random.philox import uniforms
from fptsweep.sampling.samples import ALIVE, Sampler, Samples, scattered

_DEATHS, _RESETS = uint64(0x6465617468), uint64(0x7265736574)  # each turns a stream into another
_BATCH = 4096  # when few particles are left, several attempts of each are drawn at once


@inline
def _lifetime(stream: uint64, particle: int, mean: float, ticks: bool) -> float:
    """An exponential time, or the whole ticks that it outlasts."""
    life = -mean * log(uniforms(stream, particle, 0)[0])
    return np.floor(life) if ticks else life


@kernel("void(u8, i8[::1], f8, b1, f8[::1])")
def fill_lifetimes(
    stream: uint64, ids: np.ndarray, mean: float, ticks: bool, lives: np.ndarray
) -> None:
    for i in range(len(lives)):
        lives[i] = _lifetime(stream, ids[i], mean, ticks)


def draw_mortal(
    inner: Sampler,
    mean_life: float,
    ticks: bool,
    ids: np.ndarray,
    stream: uint64,
    horizon: np.ndarray,
) -> Samples:
    """The dead are ALIVE in the sense of the samples: they are never absorbed."""
    lives = np.empty(len(ids))
    fill_lifetimes(stream ^ _DEATHS, ids, mean_life, ticks, lives)
    drawn = inner(ids, stream, np.clip(lives, ticks, horizon))
    return Samples(drawn.time, np.where(drawn.time <= lives, drawn.wall, np.int8(ALIVE)))


@kernel("i8(f8[::1], f8[::1], i1[::1], f8, i8[::1], i8[::1], f8[::1], f8[::1], i1[::1])")
def settle_attempts(
    lives: np.ndarray,
    times: np.ndarray,
    walls: np.ndarray,
    pause: float,
    searching: np.ndarray,
    next_ids: np.ndarray,
    horizon: np.ndarray,
    clock: np.ndarray,
    wall: np.ndarray,
) -> int:
    """Add each particle's attempts to its clock in order, up to the first that arrives.

    Those that go on are moved to the front of `searching` and `next_ids`, and counted.
    """
    each, left = len(lives) // len(searching), 0
    for place in range(len(searching)):
        particle, going = uint64(searching[place]), True
        for number in range(place * each, (place + 1) * each):
            i = uint64(number)
            arrives = (walls[i] != ALIVE) & (times[i] <= lives[i])
            clock[particle] += times[i] if arrives else lives[i] + pause
            wall[particle] = walls[i] if arrives else ALIVE
            going = (not arrives) & (clock[particle] < horizon[particle])
            if not going:
                break
        searching[uint64(left)], next_ids[uint64(left)] = particle, next_ids[place] + each
        left += going
    return left


def draw_resetting(
    inner: Sampler,
    interval: float,
    random: bool,
    ticks: bool,
    ids: np.ndarray,
    stream: uint64,
    horizon: np.ndarray,
) -> Samples:
    """Draw attempts from the inner sampler until one arrives before its reset.

    `interval` is the time between resets, or its mean. With ticks, a random reset takes a tick.
    """
    found = Samples(np.zeros(len(ids)), np.empty(len(ids), dtype=np.int8))
    searching, next_ids, done, latest = np.arange(len(ids)), scattered(ids), 0, horizon.max()
    while len(searching):
        each = max(1, min(_BATCH // len(searching), 1 + done // 2))
        attempts = next_ids if each == 1 else (next_ids[:, None] + np.arange(each)).ravel()
        lives = np.full(len(attempts), interval)
        if random:
            fill_lifetimes(stream ^ _RESETS, attempts, interval, ticks, lives)
        drawn = inner(attempts, stream, np.clip(lives, ticks, latest))
        state = searching, next_ids, horizon, found.time, found.wall
        left = settle_attempts(lives, drawn.time, drawn.wall, float(random and ticks), *state)
        searching, next_ids, done = searching[:left], next_ids[:left], done + each
    return found
