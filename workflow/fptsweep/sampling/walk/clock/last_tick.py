"""The tick that holds step n, drawn without the ticks before it.

The tick before it ends at step s with the chance w_α(s) w_(1−α)(n − 1 − s), where
w_γ(i) = Γ(i + γ)/(Γ(γ) i!). The range of s is cut in the middle. In each half, s is drawn by
inversion from the factor that has its peak there. Rejection then accounts for the other factor, and
accepts about four tries in five or more.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy import uint64

from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.elementary import exp
from fptsweep.numerics.random.philox import LANE, uniforms
from fptsweep.numerics.random.stable_variates import take_logs

_BATCH = 256
_TABULATED = 256  # from here two terms of a series are good to 1e-12
_RISE, _FALL = 0, 1


@lru_cache(maxsize=64)
def gamma_ratios(alpha: float) -> np.ndarray:
    """Two functions of i, each less two terms of its series, for γ = α and then for γ = 1 − α.

    The rise is (Γ(i + γ)/Γ(i))^(1/γ). Its power γ goes as the sum of w_γ below i.
    The fall is (i!/Γ(i + 1 − γ))^(1/γ). Its power −γ goes as w_(1−γ)(i), or P(K > i) at γ = α.
    """
    i, table = np.arange(1.0, _TABULATED), np.zeros((2, 2, _TABULATED + 1))
    for side, gamma in enumerate((alpha, 1 - alpha)):
        rise = math.lgamma(1 + gamma) + np.append(0, np.cumsum(np.log1p(gamma / i[:-1])))
        fall = -math.lgamma(1 - gamma) - np.append(0, np.cumsum(np.log1p(-gamma / i)))
        exact = {_RISE: np.append(0, np.exp(rise / gamma)), _FALL: np.exp(fall / gamma)}
        for row, values in exact.items():
            x = np.append(0, i) + (row - 0.5) * (1 - gamma)
            table[row, side, :-1] = values - x - (1 - gamma**2) / (24 * np.maximum(x, 1))
    return table.reshape(2, -1)


@helper
def _ratios(
    table: np.ndarray,
    row: np.int64,
    gamma: np.ndarray,
    place: np.ndarray,
    count: int,
    i: np.ndarray,
    out: np.ndarray,
) -> None:
    """The rise or the fall at each i. `place[0]` is where each γ begins in the table."""
    lean, begin, at = row - 0.5, place[0], place[1]
    for n in range(count):
        x = i[n] + lean * (1 - gamma[n])
        at[n] = begin[n] + np.int32(min(i[n], _TABULATED))
        out[n] = x + (1 - gamma[n] * gamma[n]) / (24 * max(x, 1.0))
    for n in range(count):
        out[n] += table[uint64(row), np.uint32(at[n])]


@kernel("void(u8, i8[::1], i8, f8, f8[:, ::1], f8[::1], f8[::1], f8[::1])")
def split_steps(
    key: uint64,
    particles: np.ndarray,
    lane: int,
    alpha: float,
    table: np.ndarray,
    steps: np.ndarray,
    inside: np.ndarray,
    spare: np.ndarray,
) -> None:
    """Replace each n in `steps` by s, the step at which the tick before it ended.

    `inside` gets n − 1 − s, and `spare` an independent exponential variate that rejection leaves over.
    Each stage is a loop of its own, so that it is vectorised. A rejected try joins the next batch.
    """
    who, tries = np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64)
    ids = np.empty(_BATCH, np.int64)
    n, u, v, gamma = np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH)
    size, near, one, other = np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH)
    place = np.empty((2, _BATCH), np.int32)
    late, rise, fall = place[0], np.int64(_RISE), np.int64(_FALL)
    count: Any = np.int64(0)  # for a plain 0, Numba would compile the helpers twice
    waiting = 0
    while count or waiting < len(steps):
        fresh = min(_BATCH - count, len(steps) - waiting)
        for i in range(fresh):
            at, particle = uint64(count + i), uint64(waiting + i)
            who[at], tries[at], n[at] = particle, 0, steps[particle]
        count, waiting = count + fresh, waiting + fresh
        for i in range(count):  # on AMD's processors, a loop with such a look-up is not vectorised
            ids[i] = particles[uint64(who[i])]
        for i in range(count):
            u[i], v[i] = uniforms(key, ids[i], lane * LANE + tries[i])
        for i in range(count):  # the envelopes' masses are as (1 − α) ⌊n/2⌋ to α ⌈n/2⌉
            half = np.floor(n[i] / 2)
            early_mass, late_mass = (1 - alpha) * half, alpha * (n[i] - half)
            early, total = u[i] * (early_mass + late_mass) < early_mass, early_mass + late_mass
            late[i], size[i] = (0, half) if early else (_TABULATED + 1, n[i] - half)
            u[i] = (u[i] if early else 1 - u[i]) * total / (early_mass if early else late_mass)
        take_logs(u, count)
        for i in range(count):
            gamma[i] = 1 - alpha if late[i] else alpha
            u[i] = exp(u[i] * (1 / (1 - alpha) if late[i] else 1 / alpha))
        _ratios(table, rise, gamma, place, count, size, one)
        for i in range(count):  # this quantile is right, or too great by one
            u[i] *= one[i]
            near[i] = min(np.floor(u[i] + (1 - gamma[i]) / 2), size[i] - 1)
        _ratios(table, rise, gamma, place, count, near, one)
        for i in range(count):
            near[i] = max(near[i] - (1.0 if u[i] < one[i] else 0.0), 0.0)
            size[i], u[i] = n[i] - size[i], n[i] - 1 - near[i]
        _ratios(table, fall, gamma, place, count, size, one)
        _ratios(table, fall, gamma, place, count, u, other)
        for i in range(count):
            one[i] /= other[i]
            near[i], u[i] = (u[i], near[i]) if late[i] else (near[i], u[i])
        take_logs(one, count)
        take_logs(v, count)
        kept = uint64(0)
        for i in range(count):
            at, margin = uint64(who[i]), gamma[i] * one[i] - v[i]
            steps[at], inside[at], spare[at] = near[i], u[i], margin
            who[kept], tries[kept], n[kept] = who[i], tries[i] + 1, n[i]
            kept += uint64(margin < 0)
        count = np.int64(kept)


@kernel("void(f8, f8[:, ::1], f8[::1], f8[::1])")
def parts_used(alpha: float, table: np.ndarray, inside: np.ndarray, spare: np.ndarray) -> None:
    """Replace each r in `inside` by (r + 1)/K, the share of the last tick's K steps that was used.

    K is a Sibuya count given K > r. It is drawn by inversion, from the variate in `spare`.
    """
    place, gamma = np.empty((2, _BATCH), np.int32), np.empty(_BATCH)
    held, edge, fall = np.empty(_BATCH), np.empty(_BATCH), np.int64(_FALL)
    for i in range(_BATCH):
        place[0, i], gamma[i] = 0, alpha
    for begin in range(0, len(inside), _BATCH):
        r, y = inside[begin : begin + _BATCH], spare[begin : begin + _BATCH]
        _ratios(table, fall, gamma, place, len(r), r, edge)
        for i in range(len(r)):
            y[i] = min(edge[i] * exp(y[i] * (1 / alpha)), 1e308)
            held[i] = max(np.floor(y[i] - (1 - alpha) / 2), 0.0)
        _ratios(table, fall, gamma, place, len(r), held, edge)
        for i in range(len(r)):
            r[i] = (r[i] + 1) / max(held[i] + (0.0 if y[i] < edge[i] else 1.0), r[i] + 1)
