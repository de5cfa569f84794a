"""The inverse of a Laplace transform, or of a generating function, over one octave of time.

Bromwich's integral is summed as a Fourier series of period L, for times up to L/2. A smooth filter
on its terms removes the ringing of any jump that is L/4 or more away. A function is therefore found
on (L/4, L/2] even if its transform comes from data that are cut off at 3L/4.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

_DAMPING = 30  # the next period adds exp(−30) of the function, and rounding grows by exp(15)
_TERMS = (128, 256, 512, 1024)
SHORTEST = 8  # the least period in ticks, for which 3L/4 is an even number

# From s on a vertical line, evenly spaced, and whether iπ is added to each: a row for each function.
Transform = Callable[[np.ndarray, bool], np.ndarray]


def period_for(t: np.ndarray, ticks: bool) -> np.ndarray:
    return np.maximum(2.0 ** np.ceil(np.log2(t) + 1), SHORTEST * ticks)


def exponentials(s: np.ndarray, t: np.ndarray) -> np.ndarray:
    """exp(st) for evenly spaced s, with a row for each time."""
    ratios = np.exp((s[min(1, len(s) - 1)] - s[0]) * t)
    return np.exp(s[0] * t)[:, None] * np.vander(ratios, len(s), increasing=True)


class Octave:
    """The functions must fall no more slowly than exp(−decay t).

    With ticks there is a second series, about the frequency π, for the part that alternates.
    `error` estimates the filter's error, relative to the functions' sizes.
    """

    def __init__(self, transform: Transform, period: float, decay: float, ticks: bool) -> None:
        trial = period * np.linspace(0.25, 0.5, 17)[1:]
        trial = np.ceil(trial) if ticks else trial
        for count in _TERMS:
            complete = ticks and 4 * count >= period  # then every frequency is summed
            count = int(period // 4) if complete else count
            self._s = (_DAMPING + 2j * math.pi * (np.arange(count) + 0.5)) / period - decay
            terms = np.array([transform(self._s, odd) for odd in (False, True)[: 1 + ticks]])
            self._terms, self.error = terms * (2 / period), 0.0
            if complete:
                return
            whole = self._terms
            self._terms = whole * _filter(count, 0.75)
            coarser = self(trial)
            self._terms = whole * _filter(count, 1.0)
            finer = self(trial)
            sizes = np.abs(finer).max(axis=1) + 1e-300
            self.error = float((np.abs(finer - coarser).max(axis=1) / sizes).max())
            if self.error < 1e-7:
                return

    def __call__(self, t: np.ndarray) -> np.ndarray:
        series = (self._terms @ exponentials(self._s, t).T).real
        return series[0] + (series[1] * (1 - 2 * (t % 2)) if len(series) > 1 else 0)


def _filter(count: int, part: float) -> np.ndarray:
    """It falls from 1 to 0, to rounding, over this part of the terms."""
    return special.erfc((np.arange(count) / (part * count) - 0.5) * 8 * math.sqrt(2)) / 2
