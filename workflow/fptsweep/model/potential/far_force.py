"""The force far out on the half-line, and how far a walker can feel it."""

import math

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model.potential.energy import Energy

LEVEL = 1e-10  # a force has died out where βV is this close to its limit
_DAMPING = 50.0  # what lies past the reach changes a result by e^-50


def after_last(flags: np.ndarray) -> int:
    """The index after the last flag that is set, or 0 if none is."""
    return int(np.flatnonzero(flags)[-1]) + 1 if flags.any() else 0


def far_slope(energy: Energy, end: float, stretch: float) -> float:
    """The limit of W′, from its change over the last two stretches before `end`."""
    x = np.geomspace(end / stretch**2, end, 129)
    with np.errstate(all="ignore"):
        slopes = np.diff(energy(x)) / np.diff(x)
        first, second, third = slopes[[1, 64, 127]]
        size, ratio = abs(third), (third - second) / (second - first)
        smooth = np.abs(np.diff(slopes)).sum() - abs(slopes[-1] - slopes[0]) <= 1e-6 * size
        # A chord does not show a force that oscillates about a constant.
        settled = not np.ptp(energy.slope(x)) > 1e-5 * size + 2 * np.ptp(slopes)
        limit = third + (third - second) * ratio / (1 - ratio)  # Aitken's extrapolation
    if size > 0 and np.ptp(slopes) <= 1e-7 * size:
        if settled:
            return float(third)
    elif size > 0 and smooth:
        if ratio > 0.98 and size > abs(second) and np.sign(third) == np.sign(first):
            return math.copysign(math.inf, third)
        if settled and 0 <= ratio <= 0.98 and limit / third > 0.6:
            return float(limit)
    elif size > 3 * abs(first) and (slopes * np.sign(third)).min() > 0.5 * abs(first):
        return math.copysign(math.inf, third)
    if np.ptp(energy(x)) <= LEVEL + energy.noise(x).max():
        return 0.0
    raise InputError(
        f'potential "{energy.formula}": with no far wall, V must settle to a constant, or its force '
        "must tend to a constant other than 0 or grow without bound. This one oscillates, or its "
        "force dies out too slowly. Set `length` to add a wall."
    )


def level_from(heights: np.ndarray, noise: np.ndarray, tolerance: float) -> int:
    """The index of the point from which βV stays within the tolerance of its last value."""
    return after_last(np.abs(heights - heights[-1]) > tolerance + noise + noise[-1])


def damped_from(grid: np.ndarray, heights: np.ndarray, far: float, x0: float, rate: float) -> int:
    """The index of the point past which nothing is felt at x0. It may lie beyond the grid.

    A mode of eigenvalue `rate` is damped by exp(−∫ √(W′² − 4 rate) dx) on its way out and back,
    counted from the last place where it could dwell.
    """
    widths = np.diff(grid)
    with np.errstate(over="ignore"):
        outward = np.minimum(np.diff(heights) / widths * math.copysign(1, far), 1e150)
    # Modes at the edge of a continuous spectrum are hardly damped: go much further for them.
    rate, needed = (rate, _DAMPING) if math.isinf(far) else (0.0, 8 * _DAMPING)
    start = int(np.searchsorted(grid, x0, side="right"))
    dwelling = max(start, after_last(outward <= 2 * math.sqrt(rate)))
    damping = np.cumsum(np.sqrt(outward[dwelling:] ** 2 - 4 * rate) * widths[dwelling:])
    if far > 0 and dwelling < len(grid):  # the end must also lie above every barrier on the way
        needed += heights[: dwelling + 1].max() - heights[dwelling]
    return dwelling + int(np.searchsorted(damping, needed)) + 1


def constant_from(grid: np.ndarray, heights: np.ndarray, noise: np.ndarray, x0: float) -> int:
    """The index of a point past x0 from which W′ is constant to the grid's end."""
    widths = np.diff(grid)
    with np.errstate(over="ignore", invalid="ignore"):
        slopes, doubt = np.diff(heights) / widths, (noise[1:] + noise[:-1]) / widths
        changing = np.abs(slopes - slopes[-1]) > 1e-11 * abs(slopes[-1]) + doubt + doubt[-1]
    return max(int(np.searchsorted(grid, x0, side="right")), after_last(changing)) + 2
