"""The first time at which a monotonic curve reaches a level."""

from collections.abc import Callable

import numpy as np

_EARLIEST, _SMALLEST = 1e-300, 1e-320


def first_time(
    curve: Callable[[np.ndarray], np.ndarray],
    levels: np.ndarray,
    *,
    rising: bool,
    guess: float,
    latest: float,
    ticks: bool,
    precision: float,
    pause: float = np.inf,
) -> np.ndarray:
    """Infinity where that is after `latest`. No time after `pause` is tried before it is."""

    def excess(t: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """It is 0 or more once the level is reached."""
        logs = np.log(np.maximum(curve(t), _SMALLEST)) - np.log(levels)
        return (logs if rising else -logs) + (2e-13 if ticks else 0)  # a tick may hit it exactly

    low, high = np.zeros(len(levels)), np.full(len(levels), np.inf)
    t = np.full(len(levels), min(guess, latest, pause))
    earliest, open_ = 1.0 if ticks else _EARLIEST, np.arange(len(levels))
    for tried in range(100):
        t = np.ceil(t) if ticks else t
        reached = excess(t, levels[open_]) >= 0
        high[open_[reached]], low[open_[~reached]] = t[reached], t[~reached]
        going = np.where(reached, (low[open_] == 0) & (t > earliest), np.isinf(high[open_]))
        going &= reached | (t < latest)
        if not going.any():
            break
        factor, t, reached = 16.0 if tried < 8 else 2.0**24, t[going], reached[going]
        later = np.minimum(t * factor, np.where(t < pause, min(pause, latest), latest))
        t, open_ = np.where(reached, np.maximum(t / factor, earliest), later), open_[going]
    open_ = np.flatnonzero((low > 0) & np.isfinite(high))
    if ticks:
        while len(open_ := open_[high[open_] - low[open_] > np.maximum(precision * low[open_], 1)]):
            t = np.floor((low[open_] + high[open_]) / 2)
            reached = excess(t, levels[open_]) >= 0
            high[open_[reached]], low[open_[~reached]] = t[reached], t[~reached]
    elif len(open_):
        from scipy.optimize.elementwise import find_root  # reading a config need not load SciPy

        start = low[open_]
        found = find_root(
            lambda log, start, levels: excess(start * np.exp(log), levels),
            (np.full(len(start), -1e-9), np.log(high[open_] / start) + 1e-9),
            args=(start, levels[open_]),
            tolerances={"xatol": precision, "xrtol": 0},
        )
        high[open_] = np.where(found.success, start * np.exp(found.x), high[open_])
    return high
