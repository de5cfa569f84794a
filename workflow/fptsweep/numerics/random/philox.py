"""Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3").

The generator maps a key and a counter to random bits, and has no state. The key belongs to the
point, and the counter is made of the particle's number and the draw's. So a particle's values depend
on nothing else. Draws for different purposes use different lanes, which are ranges of draw numbers.
"""

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import inline
from fptsweep.numerics.random.interleaving import interleaved
from fptsweep.numerics.random.intrinsics import as_float

LANE = 1 << 56
_LOW, _HALF = uint64(0xFFFFFFFF), uint64(32)
_MULTIPLIERS = uint64(0xD2511F53), uint64(0xCD9E8D57)
_KEY_STEPS = uint64(0x9E3779B9), uint64(0xBB67AE85)
_ONE = uint64(0x3FF0000000000000)


@inline
def philox(key: uint64, particle: int, draw: int) -> tuple[uint64, uint64]:
    """128 bits. The counter's words are the low and high halves of `draw`, then of `particle`."""
    a, b = uint64(draw) & _LOW, uint64(draw) >> _HALF
    c, d = uint64(particle) & _LOW, uint64(particle) >> _HALF
    k0, k1 = uint64(key) & _LOW, uint64(key) >> _HALF
    for _ in range(10):  # a word's high half is masked off only where it would matter
        first, second = _MULTIPLIERS[0] * (a & _LOW), _MULTIPLIERS[1] * (c & _LOW)
        a, b, c, d = (second >> _HALF) ^ b ^ k0, second, (first >> _HALF) ^ d ^ k1, first
        k0, k1 = k0 + _KEY_STEPS[0], k1 + _KEY_STEPS[1]
    return (a & _LOW) | (b << _HALF), (c & _LOW) | (d << _HALF)


@inline
def to_uniform(word: uint64) -> float:
    """The top 52 bits as (k + ½)/2^52: never 0 or 1, and 1 − u is exact."""
    return as_float(np.int64((word >> uint64(12)) | _ONE)) - (1 - 2.0**-53)


@inline
def uniforms(key: uint64, particle: int, draw: int) -> tuple[float, float]:
    first, second = philox(key, particle, draw)
    return to_uniform(first), to_uniform(second)


@interleaved
def draw_uniforms(
    i: int, key: uint64, particles: np.ndarray, draw: int, u: np.ndarray, v: np.ndarray
) -> None:
    """Two uniform variates for each particle, from its draw of this number."""
    u[i], v[i] = uniforms(key, particles[i], draw)


@inline
def open_stream(stream: np.ndarray, key: uint64, particle: int, lane: int) -> None:
    """Start a stream of draws in a lane. Its three words are the key, the particle and the draw."""
    stream[0], stream[1], stream[2] = key, particle, lane * LANE


@inline
def next_words(stream: np.ndarray) -> tuple[uint64, uint64]:
    stream[2] += uint64(1)
    return philox(stream[0], stream[1], stream[2])


@inline
def next_uniforms(stream: np.ndarray) -> tuple[float, float]:
    first, second = next_words(stream)
    return to_uniform(first), to_uniform(second)
