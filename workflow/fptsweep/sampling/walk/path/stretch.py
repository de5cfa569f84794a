"""The transform of the simple random walk's passage towards its exit, across a stretch of sites.

The transform E exp(−θk) is the chance that the walk survives, if each step away from the exit kills
it with the chance `kill` = 1 − exp(−θ).

Let f be the transform of the passage from a site to the next one inwards, and `lost` be 1 − f. With
x = odds (kill + (1 − kill) lost), the next f is 1/(1 + x). Here f = c/(b + c), so a site is the
linear map b, c → odds (b + kill c), b + c, which needs no division and subtracts nothing.
The kernels carry `lost` inwards, and add the logarithm of each f to `logs`.
"""

import cmath
from functools import partial
from itertools import pairwise

import numpy as np

from fptsweep.numerics.jit import inline, kernel
from fptsweep.numerics.random.intrinsics import multiply_add

_BLOCK = 1024  # the map across so many sites is one polynomial in `kill`, if that is small
_TERMS = 16
# The limit on |kill| times a block's mean time. The terms then leave out about 0.7^16/16!.
_REACH = 0.7
_SMALL = _REACH / (2 * _BLOCK**2)  # a free block's mean time is below _BLOCK²

_State = tuple[float, float, float, float]  # b and c, real and imaginary


@inline
def _inwards(odds: float, kill_re: float, kill_im: float, state: _State) -> _State:
    b_re, b_im, c_re, c_im = state
    re = multiply_add(kill_re, c_re, multiply_add(-kill_im, c_im, b_re))
    im = multiply_add(kill_re, c_im, multiply_add(kill_im, c_re, b_im))
    return odds * re, odds * im, b_re + c_re, b_im + c_im


@kernel("void(f8[::1], c16[::1], c16[::1], c16[::1])")
def sweep_sites(odds: np.ndarray, kill: np.ndarray, lost: np.ndarray, logs: np.ndarray) -> None:
    """Carry `lost` inwards site by site, for each kill.

    `bound` follows the same map at the largest |kill|, and tells when to rescale before an overflow.
    """
    count, largest, site = len(kill), 0.0, len(odds)
    kill_re, kill_im = np.empty(count), np.empty(count)
    b_re, b_im, c_re, c_im = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for n in range(count):
        kill_re[n], kill_im[n], largest = kill[n].real, kill[n].imag, max(largest, abs(kill[n]))
    while site:
        for n in range(count):
            b_re[n], b_im[n] = lost[n].real, lost[n].imag
            c_re[n], c_im[n] = 1 - b_re[n], -b_im[n]
        bound = 1.0, 0.0, 1.0, 0.0
        while site and bound[0] + bound[2] < 1e60:
            pair = site > 1  # two sites to a pass halve the stores, which limit its speed
            outer, inner = odds[site - 1], odds[site - 1 - pair]
            site -= 1 + pair
            bound = _inwards(inner, largest, 0.0, _inwards(outer, largest, 0.0, bound))
            for n in range(count):
                state = _inwards(
                    outer, kill_re[n], kill_im[n], (b_re[n], b_im[n], c_re[n], c_im[n])
                )
                if pair:
                    state = _inwards(inner, kill_re[n], kill_im[n], state)
                b_re[n], b_im[n], c_re[n], c_im[n] = state
        for n in range(count):
            whole = complex(b_re[n] + c_re[n], b_im[n] + c_im[n])
            lost[n] = complex(b_re[n], b_im[n]) / whole
            logs[n] -= cmath.log(whole)


@kernel("void(f8[::1], f8[:, :, ::1])")
def expand_blocks(odds: np.ndarray, series: np.ndarray) -> None:
    """Expand each block's map in powers of kill: its b and c from b = 1, and then from c = 1."""
    for block in range(len(series)):
        for start in range(2):
            b, c = series[block, 2 * start], series[block, 2 * start + 1]
            series[block, 3 * start, 0] = 1
            for site in range((block + 1) * _BLOCK - 1, block * _BLOCK - 1, -1):
                here, lower = odds[site], 0.0
                for n in range(_TERMS):
                    b[n], c[n], lower = here * (b[n] + lower), b[n] + c[n], c[n]


@kernel("void(c16[:, :, ::1], c16[::1], c16[::1])")
def sweep_blocks(maps: np.ndarray, lost: np.ndarray, logs: np.ndarray) -> None:
    """Carry `lost` inwards block by block. `maps` has each block's four entries for each kill."""
    for n in range(len(lost)):
        b, c = lost[n], 1 - lost[n]
        for block in range(len(maps) - 1, -1, -1):
            b, c = (
                maps[block, 0, n] * b + maps[block, 2, n] * c,
                maps[block, 1, n] * b + maps[block, 3, n] * c,
            )
            whole = b + c
            if block == 0 or not 1e-60 < abs(whole.real) + abs(whole.imag) < 1e60:
                b, c, logs[n] = b / whole, c / whole, logs[n] - cmath.log(whole)
        lost[n] = b


class Stretch:
    """Neighbouring sites, given by their odds of a step outwards, with the innermost first."""

    def __init__(self, odds: np.ndarray) -> None:
        self.odds, blocks = odds, len(odds) // _BLOCK
        self.series = np.zeros((blocks if blocks > 16 else 0, 4, _TERMS))
        if len(self.series):
            expand_blocks(odds, self.series)
        with np.errstate(all="ignore"):  # a steep block overflows, and is then swept by sites
            times = self.series[:, :, 1:3] / self.series[:, :, :2]
        times[:, 2, 0] = 0  # that series begins at the first power
        self.times = np.where(self.series.max((1, 2)) < 1e200, times.max((1, 2)), np.inf)

    def carry(self, kill: np.ndarray, lost: np.ndarray, *, summing: bool) -> np.ndarray:
        """Change `lost` to the innermost site's. If `summing`, return the sum of ln f."""
        logs = np.zeros_like(kill)
        small = (np.abs(kill) < _SMALL) & (len(self.series) > 0)
        by_sites = partial(sweep_sites, self.odds) if summing else self._near_sites
        for chosen, sweep in ((small, self._by_blocks), (~small, by_sites)):
            if chosen.any():
                state = lost[chosen], logs[chosen]
                sweep(kill[chosen], *state)
                lost[chosen], logs[chosen] = state
        return logs

    def _by_blocks(self, kill: np.ndarray, lost: np.ndarray, logs: np.ndarray) -> None:
        short = np.append(self.times * np.abs(kill).max() < _REACH, False)  # for the last sites
        powers = np.ascontiguousarray(np.vander(kill, _TERMS, increasing=True).T).view(float)
        changes = [0, *(1 + np.flatnonzero(np.diff(short))), len(short)]
        for end, begin in pairwise(reversed(changes)):
            if short[begin]:
                maps = self.series[begin:end].reshape(-1, _TERMS) @ powers
                sweep_blocks(maps.view(complex).reshape(-1, 4, len(kill)), lost, logs)
            else:
                sweep_sites(self.odds[begin * _BLOCK : end * _BLOCK], kill, lost, logs)

    def _near_sites(self, kill: np.ndarray, lost: np.ndarray, logs: np.ndarray) -> None:
        """Skip the far sites, beyond a depth at which an absorbing and a reflecting wall agree."""
        depth, twice = _BLOCK, np.tile(kill, 2)
        while 8 * depth < len(self.odds):
            ends = np.repeat([0j, 1], len(kill))
            sweep_sites(self.odds[:depth], twice, ends, np.zeros_like(twice))
            mirrored, walled = ends.reshape(2, -1)
            if np.allclose(mirrored, walled, rtol=1e-12, atol=0):
                lost[:] = mirrored
                return
            depth *= 3
        sweep_sites(self.odds, kill, lost, logs)
