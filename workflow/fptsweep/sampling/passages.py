"""The plain walk's ways out, and the transform of the steps that each takes.

From site j it takes n* = j + 2k steps to reach 0, with k its steps away from 0.
"""

import cmath
from dataclasses import dataclass

import numpy as np

from fptsweep.jit import inline, kernel
from fptsweep.model import Model
from fptsweep.sampling.bits import multiply_add
from fptsweep.sampling.block import LEFT, RIGHT
from fptsweep.sampling.hyperbola import log1p

_State = tuple[float, float, float, float]  # b and c, real and imaginary


@inline
def _inwards(odds: float, kill_re: float, kill_im: float, state: _State) -> _State:
    """b, c = odds (b + kill c), b + c."""
    b_re, b_im, c_re, c_im = state
    re = multiply_add(kill_re, c_re, multiply_add(-kill_im, c_im, b_re))
    im = multiply_add(kill_re, c_im, multiply_add(kill_im, c_re, b_im))
    return odds * re, odds * im, b_re + c_re, b_im + c_im


@kernel("void(f8[::1], c16[::1], c16[::1], c16[::1])")
def sweep_sites(odds: np.ndarray, kill: np.ndarray, lost: np.ndarray, logs: np.ndarray) -> None:
    """Carry `lost` inwards over the sites, and add the logarithms of their f to `logs`.

    f is the transform of the passage from a site to the next one in, and `lost` is 1 − f. With
    x = odds (kill + (1 − kill) lost), the next f is 1/(1 + x). Here f = c/(b + c), which needs no
    division and subtracts nothing. `bound` runs alike at the largest |kill|, to foresee overflow.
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


@dataclass(frozen=True)
class Passage:
    """Sites are counted from the exit. Past the last one is another exit, or its odds for ever."""

    wall: int
    start: float
    odds: np.ndarray  # of a step away from the exit, from site 1 on
    open_end: bool

    def log_transform(self, theta: np.ndarray) -> np.ndarray:
        """ln E[exp(−θk); the walk leaves here]."""
        kill, lost, logs = -np.expm1(-theta), np.ones_like(theta), np.zeros_like(theta)
        inside = int(min(self.start, len(self.odds)))
        if self.open_end:  # x is its own successor: x² + (1 − odds) x = odds kill
            far = self.odds[-1]
            root = np.sqrt((1 - far) ** 2 + 4 * far * kill) + abs(1 - far)
            x = 2 * far * kill / root if far < 1 else root / 2
            lost, logs = x / (1 + x), -(self.start - inside) * log1p(x)
        sweep_sites(self.odds[inside:], kill, lost, np.zeros_like(theta))
        sweep_sites(self.odds[:inside], kill, lost, logs)
        return logs


def passages_of(model: Model) -> list[Passage]:
    """A reflecting end is a mirror: a stay crosses it, and the wall's image is a second exit."""
    start = model.start_site
    if model.free_half_line:
        return [Passage(LEFT, start, np.ones(1), True)]
    log_odds, walls = model.up_log_odds(model.sites_in_reach()), (LEFT, RIGHT)
    if model.length is None:
        return [Passage(LEFT, start, np.exp(log_odds[1:]), True)]
    if not model.exits[1]:
        log_odds, walls = np.append(log_odds, -log_odds[::-1]), (LEFT, LEFT)
    elif not model.exits[0]:
        start += len(log_odds)
        log_odds, walls = np.append(-log_odds[::-1], log_odds), (RIGHT, RIGHT)
    return [
        Passage(walls[0], start, np.exp(log_odds[1:-1]), False),
        Passage(walls[1], len(log_odds) - 1 - start, np.exp(-log_odds[-2:0:-1]), False),
    ]
