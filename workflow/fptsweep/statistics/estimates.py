"""Shares, medians and means from a tally, each with its 95% interval."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fptsweep.statistics.tail import Z95
from fptsweep.statistics.tally import Histogram


class Estimate(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def wilson(count: ArrayLike, trials: int) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's interval for a share, which holds down to a count of 0."""
    seen = np.asarray(count, dtype=float)
    centre = (seen + Z95**2 / 2) / (trials + Z95**2)
    half = Z95 * np.sqrt(seen * (trials - seen) / trials + Z95**2 / 4) / (trials + Z95**2)
    return np.where(seen > 0, centre - half, 0.0), np.where(seen < trials, centre + half, 1.0)


def share(count: float, trials: int) -> Estimate:
    low, high = wilson(count, trials)
    return Estimate(count / trials, float(low), float(high))


def median(histogram: Histogram) -> Estimate:
    """The interval lies between two order statistics. An end past t_max is NaN."""
    half = Z95 / (2 * math.sqrt(histogram.particles))
    return Estimate(*(histogram.quantile(q) for q in (0.5, 0.5 - half, 0.5 + half)))


def capped_mean(histogram: Histogram, cap: float) -> Estimate:
    """The mean of min(T, cap). The cap is an edge of the bins, the horizon, or infinite."""
    below, count = histogram.edges[1:] <= cap, histogram.particles
    total, squares = histogram.totals[below].sum(), histogram.squares[below].sum()
    if beyond := count - histogram.counts[below].sum():
        total, squares = total + beyond * cap, squares + beyond * cap * cap
    mean = total / count
    half = (
        Z95 * math.sqrt(max(squares / count - mean * mean, 0) / (count - 1))
        if count > 1
        else math.nan
    )
    return Estimate(*(float(value * histogram.unit) for value in (mean, mean - half, mean + half)))
